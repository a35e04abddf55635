"""Gutters, inlets and the major system: what happens to the water above the pipes."""
