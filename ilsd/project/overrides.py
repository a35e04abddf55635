"""Values that `--set` puts in the place of a project file's own, before the file is read."""

from collections.abc import Mapping
from copy import deepcopy
from dataclasses import replace
from typing import Any

from ilsd.files.faults import Faults
from ilsd.files.messages import Place
from ilsd.project.rain import CURVE, read_curve
from ilsd.project.sections import Section
from ilsd.project.sources import ProjectFiles

FLAG = Place("--set")


def apply_overrides(top: Section, overrides: Mapping[str, Any]) -> Section:
    """Return the file with each value at its dotted key. A value of None removes its key."""
    if not overrides:
        return top
    raw, lines = deepcopy(dict(top.raw)), dict(top.lines)
    for key, value in overrides.items():
        *path, name = key.split(".")
        holder = raw
        for depth, part in enumerate(path, start=1):
            if part not in holder:
                lines[".".join(path[:depth])] = FLAG
            if not isinstance(holder := holder.setdefault(part, {}), dict):
                whole = ".".join(path[:depth])
                top.faults.error(FLAG, f"{key} cannot be set, since {whole} has no keys here")
                top.faults.raise_any()
        if value is None:
            holder.pop(name, None)
        else:
            holder[name], lines[key] = value, FLAG
    return Section("", raw, lines, top.faults)


def refuse_mere_labels(written: Section, changed: Section, sources: ProjectFiles) -> None:
    """Report a new return period that leaves the rain as it was, which would be a false pass."""
    quiet = Faults()
    tables = replace(sources.tables, faults=quiet)
    for name in ("rain", "major"):
        old, new = (top.raw.get(name) for top in (written, changed))
        if not (isinstance(old, dict) and isinstance(new, dict)) or old == new:
            continue
        storm = ("idf", "hyetograph", "depth")
        if new.get("return_period") in (None, old.get("return_period")):
            continue
        if any(old.get(key) != new.get(key) for key in storm) or old.keys().isdisjoint(storm):
            continue
        curves = []
        for raw in (old, new):
            section = Section(name, {k: raw[k] for k in CURVE if k in raw}, changed.lines, quiet)
            has_curve = "idf" in section.read(CURVE)
            curves.append(read_curve(section, replace(sources, tables=tables)) if has_curve else "")
        if curves[0] is not None and curves[0] == curves[1]:
            changed.error(
                f"{name}.return_period",
                f"{name}.return_period would only change a label: this rain is of one storm",
                f"Set {name}.idf too, or give a formula with m or a table of return periods.",
            )
