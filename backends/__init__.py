"""From the IR to solvers and file formats, and the processes that run them."""
