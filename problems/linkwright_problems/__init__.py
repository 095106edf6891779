"""The built-in problems, one package each, and the graph kernels that they share."""
