"""Minimising the cost of soft constraints (weighted MaxSAT), on any backend."""
