"""Typed records: the problem and its finished design. No card columns, no I/O."""
