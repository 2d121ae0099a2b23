"""Algebraic closure, and the procedures that decide a network with no backend."""
