"""Run a design in EPA SWMM, and gather the worst that each manhole and each sewer meets."""

from collections.abc import Iterator
from dataclasses import dataclass

from ilsd.model.network import Manhole
from ilsd.model.result import Design
from ilsd.optimize.rules import Progress
from ilsd.swmm.continuity import list_continuity_warnings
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

    @property
    def flooded(self) -> tuple[Manhole, ...]:
        """Return the ids of the manholes that flood."""
        return tuple(manhole.id for manhole in self.manholes if manhole.flooded)


def verify_design(design: Design, progress: Progress | None = None) -> Verification:
    """Run the design in EPA SWMM. Raises InputError if the `swmm` extra is not installed."""
    problem = design.problem
    runs = run_own_model(design) if problem.host else run_export(design, progress)
    manholes, sewers = tuple(_check_manholes(runs)), tuple(_check_sewers(design, runs))
    continuity = max((run.continuity_error for run in runs.by_storm.values()), key=abs)
    failed = list(
        list_failures(problem, manholes, sewers, runs.judges_freeboard, runs.surcharged, continuity)
    )
    warnings = list(list_warnings(problem, manholes, sewers))
    doubts = list_continuity_warnings(continuity, own_model=problem.host is not None)
    warnings += [doubt for doubt in doubts if doubt not in design.warnings]
    return Verification(
        design,
        holds=not failed,
        verdict=write_verdict(problem, manholes, sewers, failed),
        storms=tuple(sorted(filter(None, runs.by_storm))),
        continuity_error=continuity,
        manholes=manholes,
        sewers=sewers,
        assumptions=tuple(runs.assumptions),
        warnings=tuple(warnings),
    )


def _check_manholes(runs: StormRuns) -> Iterator[ManholeCheck]:
    for manhole, name in runs.nodes.items():
        nodes = [(run.nodes[name], storm) for storm, run in runs.by_storm.items()]
        node, storm = max(nodes, key=lambda n: (n[0].flood_volume, n[0].flooded, n[0].max_head))
        yield ManholeCheck(
            manhole,
            rim=node.rim,
            max_level=node.max_head,
            freeboard=node.freeboard,
            flooded=node.flooded,
            flood_volume=node.flood_volume,
            max_stored=max(each.max_stored for each, _ in nodes) if manhole in runs.basins else 0.0,
            storm_duration=storm,
        )


def _check_sewers(design: Design, runs: StormRuns) -> Iterator[SewerCheck]:
    for s in design.sewers:
        link = runs.links[s.upstream]
        peaks = {storm: run.links[link].peak_flow for storm, run in runs.by_storm.items()}
        storm = max(peaks, key=peaks.__getitem__)
        yield SewerCheck(
            s.id, s.upstream, s.downstream, s.design_flow, s.capacity, peaks[storm], storm
        )
