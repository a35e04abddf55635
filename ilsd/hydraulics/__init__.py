"""Flow in pipes and through manholes."""
