"""Equipment bits followed by link bits."""
