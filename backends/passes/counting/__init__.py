"""Refuting an IR by counting: more pigeons than holes, for which CDCL needs exponential time (Haken 1985)."""
