"""Certificates of unsat: making a proof, and checking it against the IR."""

from verify.certificates.certifier import Certifier

__all__ = ["Certifier"]
