"""What an engineer should be told about the ponds of a finished design."""

from collections.abc import Iterator

from ilsd.model.network import Sewer
from ilsd.model.notices import Notice
from ilsd.model.ponds import PondDesign
from ilsd.model.problem import Problem
from ilsd.model.result import Design, SewerDesign
from ilsd.model.units import MINUTES_PER_HOUR
from ilsd.optimize.designs import RoutedDesign

# Each storm is routed from an empty pond. A slower one may not be empty when the rain returns.
SLOW_DRAIN_HOURS = 72.0


def warn_of_ponds(routed: RoutedDesign, design: Design) -> Iterator[Notice]:
    """Yield what each pond takes for granted, and what is doubtful in it."""
    problem, ponds = design.problem, {pond.id: pond for pond in design.ponds}
    in_any_storm = routed.flows.storage_in_any_storm.tolist()
    for given, sewer, most in zip(
        routed.rules.sewers.records, design.sewers, in_any_storm, strict=True
    ):
        if pond := ponds.get(sewer.upstream):
            yield from _warn_of_draining(pond)
            continue
        if most > 1.01 * sewer.storage + 1:
            yield _warn_of_longer_storm(sewer, most, problem)
        if sewer.storage and sewer.design_flow:
            yield _note_flow_control(given, sewer, problem)


def _warn_of_draining(pond: PondDesign) -> Iterator[Notice]:
    if pond.drain_time is None:
        hours, time = float("inf"), "over 30 days"
    else:
        hours = pond.drain_time / MINUTES_PER_HOUR
        time = f"{hours:.0f} hours"
    if hours > SLOW_DRAIN_HOURS:
        yield Notice(
            f"the pond at manhole {pond.id} takes {time} to drain, so the next storm may not find "
            "it empty, as its routing assumes",
            f"ponds take over {SLOW_DRAIN_HOURS:.0f} hours to drain",
            f"manhole {pond.id} ({time})",
            hours,
        )


def _warn_of_longer_storm(sewer: SewerDesign, most: float, problem: Problem) -> Notice:
    manhole, own, volume = sewer.upstream, sewer.storage, problem.units.volume
    return Notice(
        f"the basin at manhole {manhole} is sized for its own storm, {own:.0f} "
        f"{volume}; the longer storm of a sewer below it needs {most:.0f}",
        "basins are too small for the longer storm of a sewer below them",
        f"manhole {manhole} ({most:.0f} {volume} for {own:.0f})",
        most - own,
    )


def _note_flow_control(given: Sewer, sewer: SewerDesign, problem: Problem) -> Notice:
    """Say that a volume by Eq. 18 assumes an outlet which nobody has designed."""
    flow = f"{sewer.design_flow:.4g} {problem.units.flow}"
    remedy = "ponds.method = routed designs a shape and an outlet"
    if (given.max_area, given.side_slope, given.max_pond_depth) != (None, None, None):
        remedy += ", and only then do its max_area, side_slope and max_pond_depth apply"
    return Notice(
        f"the storage at manhole {sewer.upstream} assumes a flow control that passes {flow} at any "
        f"depth, which a plain pipe or orifice does not; {remedy}",
        "ponds assume a flow control that passes one flow at any depth; ponds.method = routed "
        "designs an outlet",
        f"manhole {sewer.upstream} ({flow})",
        sewer.storage,
    )
