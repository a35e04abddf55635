"""The 1984 optimizer."""
