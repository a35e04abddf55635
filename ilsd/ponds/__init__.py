"""Ponds with a shape and an outlet: route them through the storms, and size them."""
