"""Formulas in conjunctive normal form, built from Python."""

from reductions.cnf.formula import cnf

__all__ = ["cnf"]
