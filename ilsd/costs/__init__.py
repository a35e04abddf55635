"""Installation prices and flood risk."""
