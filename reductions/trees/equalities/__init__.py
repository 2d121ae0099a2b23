"""The existential part of a query, reduced to IR."""
