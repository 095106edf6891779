"""The problem `cost-delay`."""
