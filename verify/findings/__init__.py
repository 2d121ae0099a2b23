"""From a fault to a bug report: shrink the instance, run the solver alone, and write the folder."""
