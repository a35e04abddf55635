"""EPA SWMM 5 models."""
