"""Engines for several objectives, on pymoo."""
