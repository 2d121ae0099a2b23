"""The rewriting systems of Dao (2000) and of Djelloul, Dao and Frühwirth (2007), rule by rule.

This shares only `language` with the solver behind `rewrite`, so that each is an oracle for the other.
"""
