"""LandXML's structures as the rows of a table of manholes."""

import re
from collections import defaultdict
from collections.abc import Sequence

from ilsd.files.drawings import ElementLayout
from ilsd.files.tables.reader import Row
from ilsd.landxml.parts import Part, PartReader

_HEADINGS = {"id": "name", "ground": "elevRim", "x": "Center", "y": "Center"}
# Civil 3D ends a pipe that meets no structure at a "Dummy Null Structure", such as EndNullStruct0.
_NULL = re.compile(r"null ?struct", re.IGNORECASE)


def read_structures(
    structures: Sequence[Part], pipes: Sequence[Row], reader: PartReader
) -> list[Row]:
    """Return a row for each structure. One that ends a pipe and has no rim is an open outfall."""
    layout, rows = ElementLayout.of(reader.file, _HEADINGS), []
    left = {pipe.values.get("from") for pipe in pipes}
    met = left | {pipe.values.get("to") for pipe in pipes}
    crowns = _list_crowns(pipes, structures[0].units.system.sizes_per_length) if structures else {}
    for part in structures:
        rim = _read_rim(part, crowns.get(part.id, []), reader)
        outfall = part.get_property("outfall")
        is_open = outfall is not None and outfall.get("value") == "open"
        if rim is None and part.id not in left and part.id in crowns:
            rim, is_open = round(max(crowns[part.id]), 9), True
        elif rim is None and part.id in left and not reader.options.repair:
            note = "Civil 3D puts a null structure wherever a pipe meets no structure."
            text = "a pipe leaves this structure, which has no rim"
            reader.error(part, text, note if _is_null(part) else "", "structures lack a rim")
        if part.id not in met and _is_null(part):
            continue
        tailwater = part.get_property("tailwater")
        values = {
            "id": part.id,
            "ground": rim,
            "outfall": "open" if is_open else None,
            "tailwater": reader.read_number(part, tailwater, "value", part.units.level_scale),
            **dict(zip("xy", reader.read_center(part) or (), strict=False)),
        }
        rows.append(layout.make_row(part.element.line, str(part.element), values, reader.faults))
    return rows


def _list_crowns(pipes: Sequence[Row], sizes_per_length: float) -> dict[str, list[float]]:
    """Return the crowns of the pipes that meet each structure, as far as they are known."""
    crowns = defaultdict(list)
    for pipe in pipes:
        for end, invert in (("from", "upstream_invert"), ("to", "downstream_invert")):
            if pipe.values.keys() >= {end, invert, "diameter"}:
                rise = pipe.values["diameter"] / sizes_per_length
                crowns[pipe.values[end]].append(pipe.values[invert] + rise)
    return crowns


def _is_null(part: Part) -> bool:
    return bool(_NULL.search(f"{part.element.get('name')} {part.element.get('desc')}"))


def _read_rim(part: Part, crowns: Sequence[float], reader: PartReader) -> float | None:
    """Return the rim, or None for a 0 that stands for none. Near the sea a rim of 0 may be true."""
    rim = reader.read_number(part, part.element, "elevRim", part.units.level_scale)
    is_true_zero = not _is_null(part) and crowns and max(crowns) <= 0
    return None if rim == 0 and not is_true_zero else rim
