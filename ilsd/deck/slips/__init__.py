"""For a deck that does not count out: find the spacing, or the lost or extra card."""
