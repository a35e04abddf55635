"""From rain and inlet hydrographs to the flow in each sewer."""
