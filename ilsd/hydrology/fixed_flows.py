"""Fixed design flows, which replace the computed flow in one sewer and no other."""

from collections.abc import Iterator
from dataclasses import replace

from ilsd.hydraulics.pipes import Pipes
from ilsd.hydrology.methods import FlowModel
from ilsd.hydrology.routing.interface import basin_limits
from ilsd.model.arrays import Floats
from ilsd.model.notices import Notice
from ilsd.model.result import Design
from ilsd.model.tree import Tree

# A flow that was copied from a rounded sheet differs from the computed one by less than this.
NOTABLY_MORE = 1.05


def compute_unfixed_peaks(design: Design) -> Floats:
    """Return the peak that would reach each of the design's sewers if no flow were fixed."""
    freed = tuple(replace(sewer, design_flow=None) for sewer in design.problem.sewers)
    router = FlowModel(replace(design.problem, sewers=freed), Tree(design.sewers)).router()
    router.route(Pipes.of(design), basin_limits(design))
    return router.peak


def fixed_flow_warnings(design: Design) -> Iterator[Notice]:
    """Warn where a fixed flow hides a higher computed one, or is lost at the next manhole."""
    problem, unit = design.problem, design.problem.units.flow
    fixed = {sewer.upstream for sewer in problem.sewers if sewer.design_flow is not None}
    if not fixed:
        return
    not_fixed = {sewer.upstream for sewer in problem.sewers} - fixed
    for sewer, computed in zip(design.sewers, compute_unfixed_peaks(design).tolist(), strict=True):
        if sewer.upstream not in fixed:
            continue
        name, given = f"sewer {sewer.upstream} to {sewer.downstream}", sewer.design_flow
        figures = f"{name}: its design_flow is fixed at {given:.4g} {unit}"
        if computed > NOTABLY_MORE * given:
            yield Notice(
                f"{figures}, but {computed:.4g} {unit} reaches it; the pipe and the HGL are worked "
                "out for the lower flow. Leave design_flow blank to use the computed one",
                "sewers have a design_flow that is fixed below the flow that reaches them",
                f"{name} ({given:.4g} for {computed:.4g} {unit})",
                computed - given,
            )
        elif given > NOTABLY_MORE * computed and sewer.downstream in not_fixed:
            yield Notice(
                f"{figures}, but only the computed {computed:.4g} {unit} goes on below manhole "
                f"{sewer.downstream}; give the extra flow as an inflow, or fix the flows below too",
                "sewers have a fixed design_flow that is not passed on",
                f"{name} ({given:.4g} for {computed:.4g} {unit})",
                given - computed,
            )
