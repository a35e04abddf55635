"""What cards cannot hold of a problem, and the nearest problem that they can."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import count
from typing import NamedTuple

from ilsd.deck import columns
from ilsd.hydrology.runoff.intensity import alternating_blocks, depth
from ilsd.model.errors import InputError
from ilsd.model.inflows import Inflow, RationalCatchment, SteadyInflow, TabulatedInflow
from ilsd.model.limits import MAX_MANHOLES
from ilsd.model.network import Manhole, Outlet, Sewer
from ilsd.model.origin import list_outside_parts
from ilsd.model.prices import CustomPrices, PriceFunctions, PriceTables
from ilsd.model.problem import Problem
from ilsd.model.rain import (
    BlockStorm,
    CurveStorm,
    FormulaStorm,
    IntensityFormula,
    Storm,
    TriangularStorm,
)
from ilsd.model.setting_table import REPAIR
from ilsd.model.settings import SETTINGS, changed_since_1984, spell_value
from ilsd.model.text import mention_more

_PUNCHED_CRITERIA = {key for form in columns.SETS["DI"] for key in getattr(form, "by_key", ())}


class Punchable(NamedTuple):
    """The nearest problem that cards can hold, and what it has lost."""

    problem: Problem
    renumbered: dict[Manhole, int]  # the manholes whose names are no numbers
    left_out: list[str]  # each reads on from "cards cannot hold"


def make_punchable(problem: Problem) -> Punchable:
    """Return the nearest problem that cards can hold.

    Raise InputError, which lists them, if it would lose parts that the design cannot do without.
    """
    if needed := list(_indispensable(problem)):
        raise InputError("\n".join(f"cards cannot hold {what}" for what in needed))
    number = _number_manholes(problem)
    renumbered = {name: new for name, new in number.items() if str(name) != str(new)}
    outlet = problem.outlet
    numbered = replace(
        problem,
        sewers=tuple(_convert_sewer(sewer, outlet, number) for sewer in problem.sewers),
        outlet=Outlet(number[outlet.manhole], outlet.ground),
        inflows=tuple(_convert_inflow(inflow, number) for inflow in problem.inflows),
        rain=problem.rain and replace(problem.rain, storm=_convert_storm(problem.rain.storm)),
    )
    return Punchable(numbered, renumbered, list(_list_dispensable(problem, renumbered)))


def _indispensable(problem: Problem) -> Iterator[str]:
    prices, sewers = problem.prices, problem.sewers
    fixed_flows = any(sewer.design_flow is not None for sewer in sewers)
    if isinstance(prices, CustomPrices) or problem.sizing_rule or fixed_flows:
        yield "custom prices, a sizing rule or fixed design flows"
    if problem.candidates:
        yield "candidate streets: the guide gives no cards for ILSD-3 and ILSD-4"
    if problem.other_outlets:
        yield f"more than one outlet, and there are {len(problem.outlets)}"
    if isinstance(prices, PriceTables) and prices.materials:
        yield "pipe materials"
    if isinstance(prices, PriceTables | PriceFunctions) and len(prices.soils) > columns.MAX_SOILS:
        yield f"more than {columns.MAX_SOILS} soils"
    if odd := [sewer for sewer in sewers if sewer.shape != "circular" or sewer.barrels > 1]:
        yield f"a box, an arch or several barrels, as in {odd[0]}"
    if rational := [each for each in problem.inflows if isinstance(each, RationalCatchment)]:
        yield f"a catchment with a runoff coefficient, as in the {rational[0]}"
    storm = problem.rain.storm if problem.rain else None
    if isinstance(storm, CurveStorm) and _convert_storm(storm) is storm:
        yield "a table of intensities that gives each sewer its own storm; use a formula"
    if built := [sewer for sewer in sewers if sewer.stage_area]:
        yield f"the shape of an existing pond, as at manhole {built[0].upstream}"
    if problem.outlet.max_outflow is not None:
        yield "an outfall's permitted discharge"
    if problem.outlet.open:
        yield "an open outfall"
    if problem.streets:
        yield "streets and their inlets"


def _list_dispensable(problem: Problem, renumbered: dict[Manhole, int]) -> Iterator[str]:
    if renumbered:
        pairs = [f"{name} is {new}" for name, new in renumbered.items()]
        more = mention_more(len(pairs) - 3, ", and so on")
        yield f"the names of manholes, so {', '.join(pairs[:3])}{more}"
    if any(sewer.name != f"{sewer.upstream}-{sewer.downstream}" for sewer in problem.sewers):
        yield "the names of sewers"
    changed = changed_since_1984(problem)
    if problem.outlet.tailwater is not None:
        changed["criteria.tailwater"] = problem.outlet.tailwater
    flags = [
        f"--set {key}={spell_value(value)}"
        for key, value in changed.items()
        if SETTINGS[key].place[1] not in _PUNCHED_CRITERIA and key != REPAIR
    ]
    if flags:
        yield f"some of the settings; run the deck with {' '.join(flags)}"
    of_ponds = ((s.max_area, s.side_slope, s.max_pond_depth) for s in problem.sewers)
    if any(limits != (None, None, None) for limits in of_ponds):
        yield "a pond's own max_area, side_slope or max_pond_depth"
    if any(sewer.loss is not None for sewer in problem.sewers):
        yield "a manhole's own loss coefficient"
    if any(sewer.keep for sewer in problem.sewers):
        yield "which sewers an upgrade must keep"
    if any(isinstance(inflow, SteadyInflow) for inflow in problem.inflows):
        yield "dry-weather flows, which become level hydrographs"
    if isinstance(problem.prices, PriceTables) and problem.prices.stand_in:
        yield "the mark that the prices are stand-ins; the deck gives them as your own"
    if problem.coordinates:
        yield "coordinates; give them with --coordinates"
    if problem.print_inflows:
        yield "which inflows to print; name them with --hydrographs"
    yield from list_outside_parts(problem)


def _number_manholes(problem: Problem) -> dict[Manhole, int]:
    """Number the manholes. A name that is a number keeps it; others take the lowest free."""
    names = {manhole: str(manhole) for manhole in problem.grounds()}
    numbers = {
        manhole: int(name)
        for manhole, name in names.items()
        if name.isascii() and name.isdigit() and name[0] != "0" and int(name) <= MAX_MANHOLES
    }
    taken = set(numbers.values())
    free = (number for number in count(1) if number not in taken)
    return {manhole: numbers.get(manhole) or next(free) for manhole in names}


def _convert_sewer(sewer: Sewer, outlet: Outlet, number: dict[Manhole, int]) -> Sewer:
    lowest = sewer.downstream_min_invert
    ends_freely = sewer.downstream == outlet.manhole and sewer.downstream_crown is None
    if ends_freely and outlet.min_invert is not None:
        lowest = outlet.min_invert if lowest is None else max(lowest, outlet.min_invert)
    return replace(
        sewer,
        upstream=number[sewer.upstream],
        downstream=number[sewer.downstream],
        downstream_min_invert=lowest,
    )


def _convert_inflow(inflow: Inflow, number: dict[Manhole, int]) -> Inflow:
    manhole = number[inflow.manhole]
    if isinstance(inflow, SteadyInflow):
        flow = inflow.flow
        return TabulatedInflow(manhole, (flow, flow), base_before=flow, base_after=flow)
    return replace(inflow, manhole=manhole)


def _convert_storm(storm: Storm) -> Storm:
    """Return the same rain under one of the four rain options, where there is one."""
    if isinstance(storm, BlockStorm):
        return alternating_blocks(storm)
    if not isinstance(storm, CurveStorm):
        return storm
    curve, period = storm.curve, storm.return_period
    if storm.duration is not None:
        fallen = float(depth(curve, storm.duration))
        return TriangularStorm(fallen, storm.duration, storm.peak_ratio, period)
    if isinstance(curve, IntensityFormula):
        terms = curve.a, curve.b, 0.0, curve.c, curve.exponent_on_sum
        return FormulaStorm(period or 1.0, *terms, storm.peak_ratio)
    return storm
