"""From what enters the manholes to the hydrograph in each sewer."""
