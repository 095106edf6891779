"""Branch exchange and exhaustive search."""
