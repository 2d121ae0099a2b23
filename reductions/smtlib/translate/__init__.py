"""A check as a formula over trees or over sets."""
