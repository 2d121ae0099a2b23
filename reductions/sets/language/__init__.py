"""Set formulas: their model, their text, and their Python builders."""
