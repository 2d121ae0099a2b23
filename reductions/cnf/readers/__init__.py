"""DIMACS and XCSP3."""
