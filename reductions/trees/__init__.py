"""First-order formulas over trees (Dao 2000; Djelloul, Dao and Frühwirth 2007)."""
