"""The shape, size and roughness of each pipe. Sizes have their own units, which may be absent."""

from collections.abc import Sequence
from typing import Any

from ilsd.landxml.document import Element
from ilsd.landxml.parts import Part, PartReader
from ilsd.landxml.sections import SIZE_ATTRIBUTES, choose_section
from ilsd.landxml.units import find_length_scale, infer_size_unit
from ilsd.model.notices import Notice
from ilsd.model.text import join_words

# The attribute of the file's Units that applies to each attribute of a shape.
_UNIT_OF = {
    "diameter": "diameterUnit",
    "height": "heightUnit",
    "width": "widthUnit",
    "span": "widthUnit",
}


class SizeReader:
    """Reads sections in the project's unit of size, inches or metres."""

    def __init__(self, pipes: Sequence[Part], reader: PartReader) -> None:
        self._reader = reader
        self._unstated_diameters = reader.options.diameter_unit or self._infer_unit(
            pipes, "diameter"
        )
        self._unstated_others = self._infer_unit(pipes, "height")

    def read_section(self, pipe: Part) -> dict[str, Any]:
        """Return a pipe's diameter, shape, span, barrels and roughness. None is a blank."""
        reader, shape = self._reader, pipe.element.find(*SIZE_ATTRIBUTES)
        if pipe.element.find("Channel"):
            reader.error(pipe, "this is an open channel, and ilsd has closed pipes only")
            return {}
        values: dict[str, Any] = {"roughness": reader.read_number(pipe, shape, "mannings") or None}
        if barrels := reader.read_number(pipe, pipe.get_property("barrels"), "value"):
            values["barrels"] = int(barrels) if barrels.is_integer() else barrels
        attributes = SIZE_ATTRIBUTES[shape.tag] if shape else ()
        sizes = [self._read_size(pipe, shape, each) for each in attributes if shape and each]
        if shape is None or min(sizes) <= 0:
            if not reader.options.repair:
                text = f"a pipe needs a {join_words(SIZE_ATTRIBUTES)}, with sizes above 0"
                reader.error(pipe, text, gap="pipes lack a size")
            return values | {"to_design": False} if reader.options.repair else values
        section = choose_section(shape.tag, sizes[0], sizes[-1])
        if (own := pipe.get_property("shape")) and own.get("value") == "arch":
            section = section._replace(shape="arch", span=sizes[-1], stand_in="")
        if section.stand_in:
            text = f"pipe {pipe.id} is an {shape.tag}, and is taken as {section.stand_in}"
            reader.warn(pipe, Notice(text, "pipes have a shape for which another stands in", ""))
        return values | {"diameter": sizes[0], "shape": section.shape, "span": section.span}

    def _read_size(self, pipe: Part, shape: Element, attribute: str) -> float:
        system = pipe.units.system
        if attribute == "diameter":
            stated = self._reader.options.diameter_unit or pipe.units.get_unit("diameterUnit")
            unit = stated or self._unstated_diameters
        else:
            unit = _get_stated_unit(pipe, attribute) or self._unstated_others
        scale = find_length_scale(unit or "meter", attribute, system) * system.sizes_per_length
        return self._reader.read_number(pipe, shape, attribute, round(scale, 12)) or 0.0

    def _infer_unit(self, pipes: Sequence[Part], attribute: str) -> str:
        """Return the unit of the diameters or the heights that have none, and say what it is."""
        reader, found = self._reader, []
        for pipe in pipes:
            if not _get_stated_unit(pipe, attribute):
                size = reader.read_number(pipe, pipe.element.find(*SIZE_ATTRIBUTES), attribute)
                found += [(pipe, size)] if size and size > 0 else []
        if not found:
            return ""
        first, sizes, is_round = found[0][0], [size for _, size in found], attribute == "diameter"
        unit = infer_size_unit(sizes, first.units.stated.tag == "Metric", is_round)
        lacking = f"the file states no {_UNIT_OF[attribute]}"
        span = " to ".join(f"{size:g}" for size in sorted({min(sizes), max(sizes)}))
        remedy = "network.diameter_unit states it" if is_round else "state it in the file's Units"
        if unit is None:
            reader.error(first, f"{lacking}, and {attribute}s of {span} do not tell it; {remedy}")
            reader.faults.raise_any()
        reader.warn(first, f"{lacking}; for {attribute}s of {span} it is taken as {unit}; {remedy}")
        return unit or ""


def _get_stated_unit(pipe: Part, attribute: str) -> str:
    """Return the stated unit of a size. Those of heights and widths stand in for each other."""
    kinds = (
        ["diameterUnit"]
        if attribute == "diameter"
        else [_UNIT_OF[attribute], "widthUnit", "heightUnit"]
    )
    return next(filter(None, map(pipe.units.get_unit, kinds)), "")
