"""Hereditarily finite sets with atoms and cardinalities (Hibti, Legeard and Lombardi 1997)."""
