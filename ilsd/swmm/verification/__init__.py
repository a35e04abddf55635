"""Run a design in EPA SWMM, and gather the worst that each manhole and each sewer meets."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from ilsd.criteria.simulated import is_short_of_freeboard
from ilsd.model.network import Manhole
from ilsd.model.result import Design
from ilsd.optimize.rules import Progress
from ilsd.swmm.continuity import list_continuity_warnings
from ilsd.swmm.verification.releases import (
    OutfallCheck,
    PondCheck,
    list_release_failures,
    list_release_warnings,
)
from ilsd.swmm.verification.runs import StormRuns, run_export, run_own_model
from ilsd.swmm.verification.verdict import (
    ManholeCheck,
    SewerCheck,
    list_failures,
    list_warnings,
    write_verdict,
)


@dataclass(frozen=True)
class Verification:
    """SWMM made this of a design. The figures are in the design's units.

    Fields:
        design: The design that was run.
        holds: True if SWMM found nothing that fails it.
        verdict: The result, as a sentence or two.
        storms: Durations that were run, min; none if the design has only one storm.
        continuity_error: SWMM's error in the volume of water, in the run where it is largest, %.
        manholes: What SWMM found at each manhole.
        sewers: What SWMM found in each sewer, in the design's order.
        assumptions: What the model assumes.
        warnings: Each place that floods, is doubtful or was not tested.
        ponds: What SWMM found in each routed pond.
        outfalls: What SWMM found at each outfall that has a `max_outflow`.
    """

    design: Design
    holds: bool
    verdict: str
    storms: tuple[float, ...]
    continuity_error: float
    manholes: tuple[ManholeCheck, ...]
    sewers: tuple[SewerCheck, ...]
    assumptions: tuple[str, ...]
    warnings: tuple[str, ...]
    ponds: tuple[PondCheck, ...] = ()
    outfalls: tuple[OutfallCheck, ...] = ()

    @property
    def flooded(self) -> tuple[Manhole, ...]:
        """Return the ids of the manholes that flood."""
        return tuple(manhole.id for manhole in self.manholes if manhole.flooded)


def verify_design(design: Design, progress: Progress | None = None) -> Verification:
    """Run the design in EPA SWMM. Raises InputError if the `swmm` extra is not installed."""
    problem = design.problem
    runs = run_own_model(design) if problem.host else run_export(design, progress)
    manholes, sewers = tuple(_check_manholes(runs)), tuple(_check_sewers(design, runs))
    ponds, outfalls = tuple(_check_ponds(design, runs)), tuple(_check_outfalls(design, runs))
    short = _find_short_of_freeboard(design, runs)
    continuity = max((run.levels.continuity_error for run in runs.storms), key=abs)
    failed = list(
        list_failures(
            problem, manholes, sewers, short & {*runs.judges_freeboard}, runs.surcharged, continuity
        )
    )
    failed += list_release_failures(problem, ponds, outfalls)
    warnings = list(list_warnings(problem, manholes, sewers, short))
    warnings += list_release_warnings(design, ponds, outfalls)
    doubts = list_continuity_warnings(continuity, own_model=problem.host is not None)
    warnings += [doubt for doubt in doubts if doubt not in design.warnings]
    return Verification(
        design,
        holds=not failed,
        verdict=write_verdict(design, manholes, sewers, failed),
        storms=tuple(sorted({run.minutes for run in runs.storms if run.minutes})),
        continuity_error=continuity,
        manholes=manholes,
        sewers=sewers,
        assumptions=tuple(runs.assumptions),
        warnings=tuple(warnings),
        ponds=ponds,
        outfalls=outfalls,
    )


def _find_short_of_freeboard(design: Design, runs: StormRuns) -> set[Manhole]:
    """Return the manholes that lack their freeboard in some storm, and flood in none."""
    found = set()
    for manhole, name in runs.nodes.items():
        nodes = [run.levels.nodes[name] for run in runs.storms]
        worst = max(nodes, key=lambda node: (node.flooded, node.max_head))
        if is_short_of_freeboard(design.problem, worst, design.levels.max_levels.get(name)):
            found.add(manhole)
    return found


def _check_manholes(runs: StormRuns) -> Iterator[ManholeCheck]:
    for manhole, name in runs.nodes.items():
        nodes = [(run.levels.nodes[name], run) for run in runs.storms]
        node, worst = max(nodes, key=lambda n: (n[0].flood_volume, n[0].flooded, n[0].max_head))
        yield ManholeCheck(
            manhole,
            rim=node.rim,
            max_level=node.max_head,
            freeboard=node.freeboard,
            flooded=node.flooded,
            flood_volume=node.flood_volume,
            max_stored=max(each.max_stored for each, _ in nodes) if manhole in runs.ponds else 0.0,
            storm_duration=worst.minutes,
            in_check_storm=worst.is_check,
        )


def _check_sewers(design: Design, runs: StormRuns) -> Iterator[SewerCheck]:
    for s in design.sewers:
        link = runs.links[s.upstream]
        peaks = {run.minutes: run.levels.links[link].peak_flow for run in runs.design_storms}
        storm = max(peaks, key=peaks.__getitem__)
        yield SewerCheck(
            s.id, s.upstream, s.downstream, s.design_flow, s.capacity, peaks[storm], storm
        )


def _check_ponds(design: Design, runs: StormRuns) -> Iterator[PondCheck]:
    permits = {sewer.upstream: sewer.max_outflow for sewer in design.problem.sewers}
    for pond in design.ponds:
        node = runs.nodes[pond.id]
        levels = {run.minutes: run.levels.nodes[node].max_head for run in runs.design_storms}
        in_check_storms = [run.levels.nodes[node].max_head for run in runs.storms if run.is_check]
        yield PondCheck(
            pond.id,
            pond.rim,
            pond.max_level,
            swmm_level=max(levels.values()),
            peak_outflow=pond.peak_outflow,
            swmm_outflow=max(run.releases[pond.id] for run in runs.design_storms),
            max_outflow=permits[pond.id] if permits[pond.id] < math.inf else None,
            storm_duration=max(levels, key=levels.__getitem__),
            check_level=pond.check_level,
            swmm_check_level=max(in_check_storms, default=None),
        )


def _check_outfalls(design: Design, runs: StormRuns) -> Iterator[OutfallCheck]:
    for outlet in design.problem.outlets:
        if outlet.max_outflow is not None and outlet.manhole in runs.storms[0].releases:
            peaks = {run.minutes: run.releases[outlet.manhole] for run in runs.design_storms}
            storm = max(peaks, key=peaks.__getitem__)
            yield OutfallCheck(outlet.manhole, outlet.max_outflow, peaks[storm], storm)
