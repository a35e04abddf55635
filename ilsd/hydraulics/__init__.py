"""Flow in circular pipes and through manholes."""
