"""Printouts, JSON, CSV, SWMM models and drawings."""
