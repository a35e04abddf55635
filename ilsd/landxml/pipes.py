"""LandXML's pipes as the rows of a table. Their inverts are on the structures at their ends."""

import math
import re
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from ilsd.files.drawings import ElementLayout
from ilsd.files.tables.grid import clean_cell
from ilsd.files.tables.reader import Row
from ilsd.landxml.document import Element
from ilsd.landxml.parts import Part, PartReader
from ilsd.landxml.sizes import SizeReader
from ilsd.model.text import mention_more

_HEADINGS = {
    "id": "name",
    "from": "refStart",
    "to": "refEnd",
    "length": "length",
    "diameter": "diameter",
    "span": "span",
    "roughness": "mannings",
    "upstream_invert": "its upstream Invert",
    "downstream_invert": "its downstream Invert",
    "design_flow": "flowIn",
}
# Walls that are about twice as rough as concrete. Corrugated plastic is mostly smooth inside.
_CORRUGATED_METAL = re.compile(r"\b(cmp|csp)\b|corrugated (metal|steel|alum)", re.IGNORECASE)


class PipeReader:
    """Joins each pipe to its structures."""

    def __init__(
        self, structures: Sequence[Part], pipes: Sequence[Part], reader: PartReader
    ) -> None:
        self._pipes, self._reader = pipes, reader
        self._sizes = SizeReader(pipes, reader)
        self._in_network = {(part.network, part.element.get("name")): part for part in structures}
        self._by_id = {part.id: part for part in structures}
        # By structure and pipe name, which is empty where an invert names no pipe.
        self._inverts: dict[tuple[Element, str], list[Element]] = defaultdict(list)
        for part in structures:
            for invert in part.element.find_all("Invert"):
                self._inverts[part.element, invert.get("refPipe")].append(invert)

    def read_rows(self) -> list[Row]:
        """Return a row for each pipe, and warn of what the file says that is not used."""
        layout, faults = ElementLayout.of(self._reader.file, _HEADINGS), self._reader.faults
        rows = [
            layout.make_row(pipe.element.line, str(pipe.element), self._read_values(pipe), faults)
            for pipe in self._pipes
        ]
        self._warn_of_roughness(rows)
        self._warn_of_flows(rows)
        return rows

    def _read_values(self, pipe: Part) -> dict[str, Any]:
        reader, names = self._reader, [pipe.element.get(end) for end in ("refStart", "refEnd")]
        ends = [self._find_structure(pipe, name) for name in names]
        inverts = [self._find_invert(pipe, *each) for each in zip(ends, ("out", "in"), strict=True)]
        if [each and each.get("flowDir").lower() for each in inverts] == ["in", "out"]:
            for pair in (names, ends, inverts):  # it was drawn against its flow
                pair.reverse()
        values: dict[str, Any] = {"id": pipe.id, **self._sizes.read_section(pipe)}
        keys = ("from", "upstream_invert"), ("to", "downstream_invert")
        for (end_key, invert_key), name, end, invert in zip(
            keys, names, ends, inverts, strict=True
        ):
            values[end_key] = end.id if end else clean_cell(name) or None
            if end:
                values[invert_key] = reader.read_number(end, invert, "elev", end.units.level_scale)
        if not all(names) and not reader.options.repair:
            reader.error(pipe, "a pipe needs its refStart and its refEnd", gap="pipes lack an end")
        length = reader.read_number(pipe, pipe.element, "length", pipe.units.length_scale)
        values["length"] = length or self._measure_curve(pipe, ends)
        if reader.options.takes_flows and (scale := pipe.units.flow_scale):
            flow = reader.read_number(pipe, pipe.element.find("PipeFlow"), "flowIn")
            values["design_flow"] = flow * scale if flow else None
        return values

    def _find_structure(self, pipe: Part, name: str) -> Part | None:
        return self._in_network.get((pipe.network, name)) or self._by_id.get(clean_cell(name))

    def _find_invert(self, pipe: Part, structure: Part | None, way: str) -> Element | None:
        """Return the invert that names the pipe, or else the one nameless one that fits."""
        if structure is None:
            return None
        if named := self._inverts[structure.element, pipe.element.get("name")]:
            return named[0]
        nameless = self._inverts[structure.element, ""][:100]
        fitting = [each for each in nameless if each.get("flowDir").lower() in (way, "both")]
        return fitting[0] if len({each.get("elev") for each in fitting}) == 1 else None

    def _measure_curve(self, pipe: Part, ends: Sequence[Part | None]) -> float | None:
        """Return the length of the arc through a curved pipe's Center, or None if it has none."""
        if not (middle := self._reader.read_center(pipe)):
            return None
        start, end = (each and self._reader.read_center(each) for each in ends)
        if not (start and end):
            return None
        first, second = complex(*middle) - complex(*start), complex(*end) - complex(*middle)
        turn = second * first.conjugate()
        half_angle = abs(math.atan2(turn.imag, turn.real))  # of the arc, by the inscribed angle
        if not 1e-9 < half_angle < math.pi - 1e-3:
            return None
        return math.dist(start, end) * half_angle / math.sin(half_angle)

    def _warn_of_roughness(self, rows: Sequence[Row]) -> None:
        rough = [
            pipe
            for pipe, row in zip(self._pipes, rows, strict=True)
            if "roughness" not in row.values and _CORRUGATED_METAL.search(_describe(pipe))
        ]
        if rough:
            text = (
                f"pipe {rough[0].id}{mention_more(len(rough) - 1)}: the file gives corrugated "
                "metal no Manning's n, so criteria.roughness is used; about 0.024 is usual"
            )
            self._reader.warn(rough[0], text)

    def _warn_of_flows(self, rows: Sequence[Row]) -> None:
        """Say what became of the file's flows, where the project has none of its own."""
        reader = self._reader
        if not reader.options.takes_flows:
            return
        for attribute, text in (
            ("flowIn", "the file's flows are not read, since it states no flowUnit"),
            (
                "areaCatchment",
                "the file's catchment areas are not read; give a table of catchments",
            ),
        ):
            for pipe, row in zip(self._pipes, rows, strict=True):
                given = reader.read_number(pipe, pipe.element.find("PipeFlow"), attribute)
                if given and "design_flow" not in row.values:
                    reader.warn(pipe, text)
                    break
        if fixed := [
            p for p, r in zip(self._pipes, rows, strict=True) if "design_flow" in r.values
        ]:
            text = "with no inflow given, the file's own flows are taken as fixed design flows"
            reader.warn(fixed[0], text)


def _describe(pipe: Part) -> str:
    materials = (child.get("material") for child in pipe.element.children)
    return " ".join([pipe.element.get("desc"), *materials])
