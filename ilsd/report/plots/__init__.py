"""Drawings of a design. Only this package imports matplotlib."""
