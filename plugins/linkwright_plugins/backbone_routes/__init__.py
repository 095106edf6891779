"""A backbone as its demands' routes."""
