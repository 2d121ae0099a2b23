"""The solver behind `rewrite`: a backtracking search that yields solved forms."""
