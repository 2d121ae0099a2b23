"""Checks of tamis against itself and against other solvers."""
