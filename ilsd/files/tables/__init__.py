"""The one table reader: bytes become a grid of cells, and the grid becomes typed rows."""
