"""Formulas in conjunctive normal form, built from Python."""

from reductions.phnf.cnf import cnf

__all__ = ["cnf"]
