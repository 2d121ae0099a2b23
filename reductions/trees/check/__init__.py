"""Checking a witness, with no code from the solver."""
