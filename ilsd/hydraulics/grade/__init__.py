"""The steady grade line, and the losses at manholes."""
