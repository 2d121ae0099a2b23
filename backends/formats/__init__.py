"""File formats for outside solvers: how to write an IR, and how to read the answer back."""
