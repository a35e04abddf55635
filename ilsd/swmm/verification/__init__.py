"""Run a design in EPA SWMM, and gather the worst that each manhole and each sewer meets."""

from collections.abc import Iterator
from dataclasses import dataclass

from ilsd.model.network import Manhole
from ilsd.model.result import Design
from ilsd.optimize.rules import Progress
from ilsd.swmm.verification.runs import Runs, of_export, of_host
from ilsd.swmm.verification.verdict import ManholeCheck, SewerCheck, failures, verdict, warnings


@dataclass(frozen=True)
class Verification:
    """What SWMM made of a design, in the design's units."""

    design: Design
    holds: bool
    verdict: str
    storms: tuple[float, ...]  # the durations run; none if the design has only one storm
    continuity_error: float  # per cent, in the run where it is largest
    manholes: tuple[ManholeCheck, ...]
    sewers: tuple[SewerCheck, ...]  # in the design's order
    assumptions: tuple[str, ...]
    warnings: tuple[str, ...]

    @property
    def flooded(self) -> tuple[Manhole, ...]:
        return tuple(manhole.id for manhole in self.manholes if manhole.flooded)


def verified(design: Design, progress: Progress | None = None) -> Verification:
    """Run the design in EPA SWMM. Raises InputError if the `swmm` extra is not installed."""
    problem = design.problem
    runs = of_host(design) if problem.host else of_export(design, progress)
    manholes, sewers = tuple(_manholes(runs)), tuple(_sewers(design, runs))
    continuity = max((run.continuity_error for run in runs.by_storm.values()), key=abs)
    failed = list(
        failures(problem, manholes, sewers, runs.judges_freeboard, runs.surcharged, continuity)
    )
    return Verification(
        design,
        holds=not failed,
        verdict=verdict(problem, manholes, sewers, failed),
        storms=tuple(sorted(filter(None, runs.by_storm))),
        continuity_error=continuity,
        manholes=manholes,
        sewers=sewers,
        assumptions=tuple(runs.assumptions),
        warnings=tuple(warnings(problem, manholes, sewers, continuity)),
    )


def _manholes(runs: Runs) -> Iterator[ManholeCheck]:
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
            max_stored=max(each.max_stored for each, _ in nodes) * (manhole in runs.basins),
            storm_duration=storm,
        )


def _sewers(design: Design, runs: Runs) -> Iterator[SewerCheck]:
    for s in design.sewers:
        link = runs.links[s.upstream]
        peaks = {storm: run.links[link].peak_flow for storm, run in runs.by_storm.items()}
        storm = max(peaks, key=peaks.__getitem__)
        yield SewerCheck(
            s.id, s.upstream, s.downstream, s.design_flow, s.capacity, peaks[storm], storm
        )
