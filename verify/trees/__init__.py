"""Judges of the tree solver that share none of its reasoning."""
