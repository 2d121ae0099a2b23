"""Qualitative constraint networks of time and space (Condotta and Le Berre 2012)."""
