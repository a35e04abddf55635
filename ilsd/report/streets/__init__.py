"""The design sheet, the inlets, the major system and low flows, as rows and as tables."""
