"""The exact optimizer."""
