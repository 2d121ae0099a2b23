"""What an SMT-LIB solver reads and prints: commands as they come, and models in full."""
