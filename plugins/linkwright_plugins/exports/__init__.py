"""Pages, pictures and tables of a result."""
