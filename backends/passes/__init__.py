"""IR-to-IR passes, each of which replaces something that a solver may lack."""
