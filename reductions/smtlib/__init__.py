"""SMT-LIB scripts over datatypes and finite sets."""
