"""Holds the rows of an exported model, and writes them as lines."""

from typing import Any

Cells = tuple[Any, ...]
Sections = dict[str, list[Cells]]  # by the section's name

# The sections in the order that they are written, with the headings of their columns.
HEADINGS = {
    "JUNCTIONS": "Name Invert MaxDepth InitDepth",
    "OUTFALLS": "Name Invert Type Stage",
    "STORAGE": "Name Invert MaxDepth InitDepth Shape Curve",
    "CONDUITS": "Name From To Length Roughness InOffset OutOffset InitFlow MaxFlow",
    "ORIFICES": "Name From To Type Offset Coefficient Gated CloseTime",
    "XSECTIONS": "Link Shape Rise Span - - Barrels Culvert",
    "LOSSES": "Link Entry Exit Average",
    "CURVES": "Name Type Depth Area",
    "INFLOWS": "Node Constituent Series",
    "TIMESERIES": "Name Hours Flow",
    "COORDINATES": "Node X Y",
}


def join_sections(*parts: Sections) -> Sections:
    """Return the rows of all the parts, in the sections that have any."""
    rows = {name: [row for part in parts for row in part.get(name, ())] for name in HEADINGS}
    return {name: each for name, each in rows.items() if each}


def format_row(row: Cells) -> str:
    """Return the line for a row, in columns."""
    cells = [f"{round(cell, 8):.12g}" if isinstance(cell, float) else str(cell) for cell in row]
    return " ".join([cell.ljust(11) for cell in cells]).rstrip()
