"""The built-in encodings, operators, engines, solvers and file formats. Each package is a plugin."""
