"""Formulas and CSPs to IR: as they are, through Roussel's normal form, and in the classic CSP encodings."""
