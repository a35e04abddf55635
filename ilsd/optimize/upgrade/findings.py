"""The warnings on a SWMM model's design: what fails, and what is only no worse than it was."""

from collections.abc import Callable, Iterator, Mapping

from ilsd.criteria.existing import ExistingPipe
from ilsd.criteria.node_limits import NodeLimits
from ilsd.criteria.simulated import (
    HEAD_TOLERANCE_FEET,
    TOLERANCE,
    find_surcharged,
    list_flow_criteria,
)
from ilsd.model.levels import BROKEN_CONTINUITY, WaterLevels
from ilsd.model.new_pipes import NewPipe
from ilsd.model.notices import Notice
from ilsd.model.problem import Problem
from ilsd.model.result import Design
from ilsd.model.swmm_model import SwmmModel
from ilsd.model.text import format_amount
from ilsd.optimize.upgrade.options import UpgradeOptions
from ilsd.optimize.upgrade.result import build_sewer
from ilsd.optimize.upgrade.trials import UpgradeTrials
from ilsd.optimize.upgrade.tuning import TUNING

# An outfall's peak that grows by more than this factor draws a warning.
NOTABLY_MORE = 1.1
# More barrels than this are seldom built side by side.
MANY_BARRELS = 4


def list_findings(
    design: Design, trials: UpgradeTrials, explain: Callable[[str], str]
) -> Iterator[str]:
    """Yield every warning on an upgraded design. `explain` gives the cause of a fault."""
    problem, options, result = design.problem, trials.options, trials.result
    model, before = options.model, trials.evaluator.before
    pipes = options.list_new_pipes(trials.best)
    if result.failing:
        counts = len(result.floods), len(result.failing) - len(result.floods)
        yield "the criteria are not met: nodes that flood: {}; others that fail: {}".format(*counts)
        yield from list_faults(problem, model, before, result.levels, pipes, explain)
    if result.rank.overspent:
        yield f"the design costs {result.cost:,.0f}, which is over network.budget"
    if abs(error := result.levels.continuity_error) > BROKEN_CONTINUITY:
        yield f"with the new pipes SWMM's continuity error is {error:,.1f}%, so nothing is proven"
    yield from list_sealed_nodes(problem, model, result.levels)
    yield from _list_higher_peaks(design)
    yield from _list_many_barrels(design)
    yield from _list_held_nodes(problem, trials.evaluator.limits)
    for number in options.all_sewers.tolist():
        yield from _list_breaches(options, number, trials)


def list_faults(
    problem: Problem,
    model: SwmmModel,
    before: WaterLevels,
    levels: WaterLevels,
    pipes: Mapping[str, NewPipe],
    explain: Callable[[str], str] | None = None,
) -> Iterator[Notice]:
    """Yield a warning for each node that fails. Give `explain` where a search has left it so."""
    units, limits = problem.units, NodeLimits(problem, model, before)
    tolerance = HEAD_TOLERANCE_FEET * units.foot
    failing = limits.find_failing(levels, pipes, tolerance)
    surcharged = find_surcharged(problem, levels, pipes)
    for name in (name for name in levels.nodes if name in failing):
        node, earlier = levels.nodes[name], before.nodes[name]
        severity = node.max_head - limits.max_level[name]
        if node.flooded:
            severity = node.flood_volume
            figure = f"{format_amount(severity)} {units.volume}"
            state, kind = "floods", "flood"
            if explain:
                figure += f" ({format_amount(earlier.flood_volume)} before)"
                state, kind = "still floods", "still flood"
            if not earlier.flooded:
                state, kind = "was dry, but now floods", "were dry, but now flood"
            elif severity > earlier.flood_volume * (1 + TUNING.flood_noise):
                state, kind = "floods more than before", "flood more than before"
            text, kind = f"{state} in SWMM, by {figure}", f"{kind} in SWMM"
        elif severity > tolerance:
            figure = f"{node.freeboard:.2f} {units.length}"
            text = f"has {figure} of its {problem.criteria.freeboard:g} of freeboard in SWMM"
            kind = "are short of freeboard in SWMM"
        elif name not in surcharged:  # its sewer breaks a limit, which has a warning of its own
            continue
        else:
            figure, severity = f"level {node.max_head:.2f} {units.length}", 0.0
            text = "has a sewer that surcharges in SWMM, which the criteria forbid"
            kind = "have sewers that surcharge in SWMM"
        cause = f"; {explain(name)}" if explain else ""
        yield Notice(f"node {name} {text}{cause}", f"nodes {kind}", f"{name}, {figure}", severity)


def list_sealed_nodes(problem: Problem, model: SwmmModel, levels: WaterLevels) -> Iterator[Notice]:
    """Yield a warning for each node that stays dry only by its surcharge depth."""
    for name, node in levels.nodes.items():
        height = node.max_head - model.nodes[name].ground
        if height > TOLERANCE and not (node.outfall or node.flooded):
            figure = f"{height:.2f} {problem.units.length}"
            yield Notice(
                f"node {name} is dry only because the model seals it with a surcharge depth: the "
                f"head is {figure} above its ground",
                "nodes are dry only because the model seals them",
                f"{name}, {figure}",
                height,
            )


def _list_higher_peaks(design: Design) -> Iterator[Notice]:
    for outfall in design.upgrade.outfalls if design.upgrade else ():
        if outfall.peak_after > NOTABLY_MORE * outfall.peak_before:
            rise = f"from {outfall.peak_before:,.4g} to {outfall.peak_after:,.4g}"
            yield Notice(
                f"the peak at outfall {outfall.id} rises {rise} {design.problem.units.flow}; check "
                "that what lies below can take it",
                "outfalls have higher peaks",
                f"{outfall.id}, {rise}",
                outfall.peak_after - outfall.peak_before,
            )


def _list_many_barrels(design: Design) -> Iterator[Notice]:
    for pipe in design.upgrade.pipes if design.upgrade else ():
        if pipe.barrels > max(MANY_BARRELS, pipe.old_barrels):
            yield Notice(
                f"conduit {pipe.id} takes {pipe.barrels} barrels, for want of height; one box of "
                "that capacity may be cheaper, and network.max_parallel sets a limit",
                "conduits take many barrels",
                f"{pipe.id}, {pipe.barrels}",
                pipe.barrels,
            )


def _list_held_nodes(problem: Problem, limits: NodeLimits) -> Iterator[Notice]:
    for name, room in limits.held.items():
        figure = f"{room:.2f} {problem.units.length}"
        yield Notice(
            f"node {name} has only {figure} of freeboard in dry weather (criteria.freeboard), so "
            "it is held to no worse than now",
            "nodes lack their freeboard even in dry weather, and are held to no worse than now",
            f"{name}, {figure}",
            -room,
        )


def _list_breaches(options: UpgradeOptions, number: int, trials: UpgradeTrials) -> Iterator[Notice]:
    """Yield each criterion that a conduit breaks as it will be, at its worse end."""
    problem, site, levels = options.problem, options.sites[number], trials.result.levels
    sewer = build_sewer(options, number, trials.best[number], levels)
    name = sewer.name
    pipe = ExistingPipe(problem, sewer, site.old.grounds, levels.links[name].peak_flow)
    for criterion, value, excess in pipe.list_breaches(site.has_rims):
        figure = f"{value:.3g} {criterion.unit(problem)}".rstrip()
        text = f"conduit {name} has a {criterion.quantity} of {figure}"
        kind = f"conduits break {criterion.describe(problem)}"
        if criterion in list_flow_criteria(problem):
            ending = "that is at SWMM's peak flow, and no remedy was found that is worth its cost"
        else:
            ending = "the model came with that fault, so it is held to no worse than now"
            kind += ", and are held to no worse than now"
        text += f", against {criterion.describe(problem)}; {ending}"
        yield Notice(text, kind, f"{name}, {figure}", excess)
