"""SMT-LIB text to sorted terms."""
