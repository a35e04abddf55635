"""Printouts, JSON, CSV and drawings."""
