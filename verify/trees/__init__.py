"""Oracles for the tree solver that share none of its reasoning."""
