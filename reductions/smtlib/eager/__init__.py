"""The encoding `eager`: quantifier-free datatypes and functions as clauses."""
