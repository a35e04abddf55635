"""From a file's bytes to the fields of its cards."""
