"""Measurements. Run one as `python -m benchmarks.NAME`; it prints a Markdown table for `docs/figures.md`."""
