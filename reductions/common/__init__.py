"""Helpers that more than one problem uses."""
