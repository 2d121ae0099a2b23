"""One adapter for each solver library. A library is imported only when its adapter is."""
