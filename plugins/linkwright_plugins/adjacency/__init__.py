"""A bit per candidate link."""
