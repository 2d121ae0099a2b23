"""Qualitative networks, built from Python."""

from reductions.qualitative.model import network

__all__ = ["network"]
