"""Backbones by MILP."""
