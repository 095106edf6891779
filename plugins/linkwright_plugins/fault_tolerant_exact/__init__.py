"""Fault-tolerant networks by cutting planes."""
