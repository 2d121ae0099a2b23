"""The problems, their readers and their encodings into the IR. Nothing here imports a solver."""
