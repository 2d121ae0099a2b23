"""Processes that can be killed, so that limits hold whatever a solver does."""
