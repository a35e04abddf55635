"""The tables that go with a design, as rows for CSV, workbooks and maps."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from ilsd.model.guesses import map_guessed_fields
from ilsd.model.network import Manhole
from ilsd.model.result import Design, SewerDesign
from ilsd.model.settings import NONE, SETTINGS, settings_of
from ilsd.model.tree import feeders_of

Row = dict[str, Any]


def outlet_types(design: Design) -> dict[Manhole, str]:
    """Return "outfall" for each outlet, or "boundary" where a SWMM model goes on below it."""
    inner = {name for name, node in design.levels.nodes.items() if not node.outfall}
    ends = (outlet.manhole for outlet in design.problem.outlets)
    return {end: "boundary" if str(end) in inner else "outfall" for end in ends}


def manhole_rows(design: Design) -> list[Row]:
    """The outfalls, then the manholes from there upstream."""
    problem, feeders = design.problem, feeders_of(design.sewers)
    leaving, grounds = {sewer.upstream: sewer for sewer in design.sewers}, problem.grounds()
    rows, ends = [], outlet_types(design)
    for manhole, level in _water_levels(design).items():
        sewer, ground = leaving.get(manhole), grounds[manhole]
        inverts = [feeder.downstream_invert for feeder in feeders[manhole]]
        invert = min([*inverts, sewer.upstream_invert] if sewer else inverts)
        x, y = problem.coordinates.get(manhole, (None, None))
        rows.append(
            {
                "id": manhole,
                "type": ("basin" if sewer.storage else "manhole") if sewer else ends[manhole],
                "x": x,
                "y": y,
                "ground": ground,
                "invert": invert,
                "depth": ground - invert,
                "pipes_in": ", ".join(feeder.id for feeder in feeders[manhole]) or None,
                "pipe_out": sewer.id if sewer else None,
                "storage": sewer.storage if sewer else 0.0,
                "water_level": level,
                "freeboard": None if level is None else ground - level,
            }
        )
    return mark_guessed(rows, "manhole", design)


def guess_rows(design: Design) -> list[Row]:
    """Return a row for each guess that fills a gap of the survey."""
    return [dict(vars(guess)) for guess in design.problem.guesses]


def mark_guessed(rows: list[Row], element: str, design: Design) -> list[Row]:
    """Add the column `guessed` to the rows of sewers or manholes, if the design has any guess."""
    if not design.problem.guesses:
        return rows
    guessed = map_guessed_fields(design.problem.guesses)
    return [
        row | {"guessed": " ".join(guessed.get((element, row["id"]), ())) or None} for row in rows
    ]


def _water_levels(design: Design) -> dict[Manhole, float | None]:
    """Return the peak level in each manhole, outlets first. A free outfall may have none."""
    manholes = [outlet.manhole for outlet in design.problem.outlets]
    manholes += [sewer.upstream for sewer in design.sewers]
    levels = {manhole: design.levels.nodes[str(manhole)].max_head for manhole in manholes}
    return {manhole: level if math.isfinite(level) else None for manhole, level in levels.items()}


def quantity_rows(design: Design) -> list[Row]:
    """A pipe's cost holds its trench and its upstream manhole, so those two have none here."""
    problem, units, grounds = design.problem, design.problem.units, design.problem.grounds()
    sewers = _count_new_barrels(design)
    laid = [sewer for sewer in sewers if sewer.action != "kept"]
    rows = list(_pipe_quantities(design, sewers))
    extra = getattr(problem.prices, "extra_width", 0.0)
    upper = [grounds[sewer.upstream] - sewer.upstream_invert for sewer in laid]
    lower = [grounds[sewer.downstream] - sewer.downstream_invert for sewer in laid]
    trenches = [
        sewer.length
        * sewer.barrels
        * (sewer.bore + extra)
        * (up + down)
        / 2
        / units.excavation_unit
        for sewer, up, down in zip(laid, upper, lower, strict=True)
    ]
    if laid:
        rows.append(_item("trench", trenches, units.excavation))
        rows.append(_item("manhole depth", upper, units.length))
    if loops := [p for p in design.upgrade.pipes if not p.in_sewers] if design.upgrade else []:
        lengths, cost = [p.length * p.new_barrels for p in loops], sum(p.cost for p in loops)
        rows.append(_item("pipe in loops, with its trench", lengths, units.length, cost))
    if basins := [sewer.added_storage for sewer in design.sewers if sewer.added_storage]:
        rows.append(_item("storage", basins, units.volume, design.storage_cost))
    if problem.risk:
        rows.append(_item("expected damage", cost=design.damage_cost))
    return [*rows, _item("total", cost=design.total_cost)]


def _count_new_barrels(design: Design) -> list[SewerDesign]:
    """Return the sewers, with only the barrels to be laid where the old pipe stays beside them."""
    relief = design.relief_barrels
    return [
        replace(sewer, action="relief", barrels=relief[sewer.id]) if sewer.id in relief else sewer
        for sewer in design.sewers
    ]


def _pipe_quantities(design: Design, all_sewers: Sequence[SewerDesign]) -> Iterator[Row]:
    alike: dict[tuple[str, str, float, int], list[SewerDesign]] = defaultdict(list)
    for sewer in all_sewers:
        what = f"{sewer.action} {'pipe' if sewer.shape == 'circular' else sewer.shape}"
        alike[what, sewer.material or "", sewer.diameter, sewer.pipe_class].append(sewer)
    for (what, material, diameter, pipe_class), sewers in sorted(alike.items()):
        lengths = [sewer.length * sewer.barrels for sewer in sewers]
        row = _item(what, lengths, design.problem.units.length, math.fsum(s.cost for s in sewers))
        yield row | {"diameter": diameter, "material": material or None, "pipe_class": pipe_class}


def _item(
    what: str, amounts: Sequence[float] = (), unit: str | None = None, cost: float | None = None
) -> Row:
    row: Row = {"item": what, "diameter": None, "material": None, "pipe_class": None}
    row |= {"count": len(amounts) or None, "quantity": math.fsum(amounts) if amounts else None}
    return row | {"unit": unit, "cost": cost}


def setting_rows(design: Design) -> list[Row]:
    return [
        {
            "setting": key,
            "value": NONE if value is None else value,
            "unit": SETTINGS[key].unit_in(design.problem.units) or None,
            "meaning": SETTINGS[key].meaning,
        }
        for key, value in settings_of(design.problem).items()
    ]


SCHEDULES = {"manholes": manhole_rows, "quantities": quantity_rows, "settings": setting_rows}
