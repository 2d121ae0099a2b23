"""How instances are solved, in three parts.

- `pipeline` solves one instance in the process that calls it: encode, solve, decode, check.
- `runner` does that in a `worker`, a process that its `guard` kills at a limit.
- `scheduler` spreads work over many runners, on this machine or on a Dask `cluster`.
"""
