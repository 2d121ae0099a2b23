"""The backend `order`: an adapter, and in `native` a CDCL solver with a theory of order."""
