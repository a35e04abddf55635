"""The rational method."""
