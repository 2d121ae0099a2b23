"""Many files under many settings, in parallel, into a results file that survives any interruption."""
