"""Backbones by Lagrangean relaxation."""
