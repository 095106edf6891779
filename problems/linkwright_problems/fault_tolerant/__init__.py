"""The problem `fault-tolerant`."""
