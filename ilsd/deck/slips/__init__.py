"""Find the lost or extra card behind a run of errors."""
