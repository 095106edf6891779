"""The problem `backbone`."""
