"""Chooses the storms in which to test a design, without trusting the design's own choice."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from ilsd.criteria.review.self_check import NOTABLY_HIGHER
from ilsd.hydrology.rational.areas import RationalInflows
from ilsd.hydrology.replay import in_partial_areas, in_worst_storms
from ilsd.hydrology.runoff.catchments import ROOF_TIME, build_runoff
from ilsd.hydrology.runoff.resolution import quickest_entry
from ilsd.hydrology.runoff.sources import InflowSources
from ilsd.hydrology.runoff.storms import longest_storm
from ilsd.model.result import Design
from ilsd.model.tree import Tree
from ilsd.swmm.export.storms import governing_storms

# Each storm is a run of SWMM, so past this many, storms of near durations share one.
MAX_STORMS = 30
# Each storm is at most this many times as long as the one before. The storms that the steady
# methods find worst are run besides, so this range only has to catch what they cannot see.
MAX_RATIO = 1.6


class StormPlan(NamedTuple):
    """These storms test a design. Each is given as the design whose inflows to take."""

    storms: dict[float | None, Design]  # by minutes; by None if the rain leaves no choice
    notes: list[str]  # on how they were chosen


def plan_storms(design: Design) -> StormPlan:
    """Return the governing storms, those that the design missed, and a range around them all."""
    governing = governing_storms(design)
    if not governing:
        return StormPlan({None: design}, [])
    kept, missed = thin_storms(governing), thin_storms(_find_missed_storms(design))
    shortest, longest = _find_range(design, [*kept, *missed])
    added = [*missed, *fill_gaps(sorted({shortest, *kept, *missed, longest})), shortest, longest]
    # The 1984 clock may be too coarse for a short storm, or end before a long one.
    problem = design.problem
    finer = replace(design, problem=replace(problem, flows=replace(problem.flows, storms="worst")))
    storms = dict.fromkeys(added, finer) | dict.fromkeys(kept, design)

    notes = [
        f"{len(storms)} storms of {min(storms):.3g} to {max(storms):.4g} min were run: from the "
        "shortest inlet time to beyond the longest storm that governs"
    ]
    if len(kept) < len(governing):
        gap = max(min(abs(storm / wanted - 1) for storm in storms) for wanted in governing)
        notes.append(
            f"{len(kept)} of the {len(governing)} governing storms were run; the duration of "
            f"each other one is within {gap:.1%} of one that was"
        )
    if missed:
        rational = problem.flows.method == "rational"
        notes.append(
            f"{'flows.partial_area = share' if rational else 'flows.storms = worst'} finds more "
            "water than was designed for, so these of its storms were run too: "
            f"{', '.join(f'{storm:.4g}' for storm in missed)} min"
        )
    return StormPlan({minutes: storms[minutes] for minutes in sorted(storms)}, notes)


def thin_storms(storms: Sequence[float]) -> list[float]:
    """Return at most MAX_STORMS of these rising durations, dropping those that crowd most."""
    kept = list(storms)
    while len(kept) > MAX_STORMS:
        del kept[min(range(1, len(kept) - 1), key=lambda k: kept[k + 1] / kept[k - 1])]
    return kept


def fill_gaps(storms: Sequence[float]) -> Iterator[float]:
    """Yield durations between these rising ones, in equal ratios of at most MAX_RATIO.

    >>> list(fill_gaps([5.0, 45.0, 60.0]))
    [7.8, 12.0, 18.7, 29.0]
    """
    for shorter, longer in pairwise(storms):
        parts = math.ceil(math.log(longer / shorter, MAX_RATIO) - 1e-9)
        for part in range(1, parts):
            yield round(shorter * (longer / shorter) ** (part / parts), 1)


def _find_range(design: Design, known: Sequence[float]) -> tuple[float, float]:
    """Return the shortest inlet time, and a duration one step beyond all that could govern."""
    problem = design.problem
    assert problem.rain and problem.rain.curve
    sources = InflowSources(problem, Tree(design.sewers))
    if problem.flows.method == "rational":
        areas = RationalInflows(sources)
        shortest = float(areas.times[areas.ca > 0].min(initial=min(known)))
        shortest = max(shortest, problem.flows.min_inlet_time, 1.0)
    else:
        shortest = quickest_entry(build_runoff(sources.rained_on, problem, ROOF_TIME))
    slowest = max(*known, *(sewer.time_of_concentration or 0.0 for sewer in design.sewers))
    longest = min(float(math.floor(MAX_RATIO * slowest)), longest_storm(problem.rain.curve))
    return min(shortest, *known), max(longest, *known)


def _find_missed_storms(design: Design) -> list[float]:
    """Return the worst storm of each sewer and pond that the design's storms leave too small."""
    methods, sewers = design.problem.flows, design.sewers
    if methods.method == "rational" and methods.partial_area != "share":
        true = in_partial_areas(design)
    elif methods.method == "hydrograph" and methods.storms == "own":
        true = in_worst_storms(design)
    else:
        return []
    flows = true.flow > [NOTABLY_HIGHER * sewer.design_flow for sewer in sewers]
    volumes = true.storage > [NOTABLY_HIGHER * sewer.storage for sewer in sewers]
    durations = *true.storm_duration[flows].tolist(), *true.basin_storm_duration[volumes].tolist()
    return sorted({duration for duration in durations if duration > 0})
