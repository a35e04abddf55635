"""From the best choice of a search to the records of a design."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from ilsd.model.levels import WaterLevels
from ilsd.model.network import Sewer
from ilsd.model.problem import Renewal
from ilsd.model.result import Design
from ilsd.model.upgrade import NodeFlood, OutfallPeak, PipeChange, Upgrade
from ilsd.optimize.dddp.iteration import optimize_by_dddp
from ilsd.optimize.rules import Rules
from ilsd.optimize.solve import describe_design, input_warnings, list_warnings
from ilsd.optimize.upgrade.evaluator import list_floods
from ilsd.optimize.upgrade.options import UpgradeOptions
from ilsd.optimize.upgrade.remedies import KEPT, RELIEF, Remedy
from ilsd.optimize.upgrade.trials import UpgradeTrials
from ilsd.optimize.water_levels import LevelSource

# Levels and sizes are rounded to this many decimals only to shed the noise of arithmetic.
DECIMALS = 7


def build_upgraded_design(
    trials: UpgradeTrials, source: LevelSource, explain: Callable[[str], str]
) -> Design:
    """Return the design of the best choice. `explain` gives the cause of a flood that is left."""
    options, evaluator, levels = trials.options, trials.evaluator, trials.result.levels
    problem, count = options.problem, options.tree.size
    changes = options.list_changes(trials.best)

    # The flows are routed as if the new pipes existed, since nothing about them is left to choose.
    built = (build_sewer(options, number, trials.best[number], levels) for number in range(count))
    routed = optimize_by_dddp(Rules(replace(problem, sewers=tuple(built), network=Renewal())))
    routed = replace(routed, kept=~np.isin(np.arange(count), list(changes)))
    claim = f"best found, no least cost is proven; SWMM runs: {evaluator.runs}"
    routed = routed.summarize(evaluator.runs, optimality=claim)
    design = describe_design(problem, routed)

    pipes = tuple(_describe_changes(options, changes))
    sewers = list(design.sewers)
    for number, remedy in changes.items():
        if number < count:
            sewers[number] = replace(
                sewers[number],
                cost=remedy.cost,
                material=remedy.material,
                pipe_class=remedy.pipe_class,
            )
    upgrade = compare_runs(evaluator.before, levels, pipes, explain)
    design = replace(design, sewers=tuple(sewers), upgrade=upgrade)
    design = replace(design, levels=source.find_levels(design))
    return replace(design, warnings=(*input_warnings(problem), *list_warnings(routed, design)))


def compare_runs(
    before: WaterLevels,
    after: WaterLevels,
    pipes: tuple[PipeChange, ...],
    explain: Callable[[str], str | None],
) -> Upgrade:
    """Return the floods and the outfalls' peaks before and after these changes."""
    old, new = list_floods(before), list_floods(after)
    floods = tuple(
        NodeFlood(
            name, old.get(name, 0.0), new.get(name, 0.0), explain(name) if name in new else None
        )
        for name in old | new
    )
    outfalls = tuple(
        OutfallPeak(name, node.peak_inflow, after.nodes[name].peak_inflow)
        for name, node in before.nodes.items()
        if node.outfall
    )
    volumes = sum(old.values(), 0.0), sum(new.values(), 0.0)
    return Upgrade(tuple(old), tuple(new), *volumes, floods, outfalls, pipes, before)


def build_sewer(options: UpgradeOptions, number: int, option: int, levels: WaterLevels) -> Sewer:
    """Return a sewer as it will be. A design flow that was SWMM's peak is SWMM's new peak."""
    sewer, remedy = options.sewers[number], options.remedies[number][option]
    if sewer.design_flow is not None:
        sewer = replace(sewer, design_flow=levels.links[sewer.name].peak_flow)
    if remedy.kind == KEPT:
        return sewer
    pipe = remedy.pipe
    return replace(
        sewer,
        diameter=round(pipe.diameter * options.problem.units.sizes_per_length, DECIMALS),
        barrels=pipe.barrels,
        roughness=pipe.roughness,
        shape="circular",
        span=None,
        upstream_crown=round(pipe.upstream_invert + pipe.diameter, DECIMALS),
        downstream_crown=round(pipe.downstream_invert + pipe.diameter, DECIMALS),
    )


def _describe_changes(options: UpgradeOptions, changes: dict[int, Remedy]) -> Iterator[PipeChange]:
    for number, remedy in changes.items():
        old, pipe = options.sewers[number], remedy.pipe
        link = options.model.links[old.name]
        lowering = max(
            link.upstream_invert - pipe.upstream_invert,
            link.downstream_invert - pipe.downstream_invert,
        )
        yield PipeChange(
            id=old.name,
            upstream=link.upstream,
            downstream=link.downstream,
            length=old.length,
            remedy=remedy.kind,
            old_shape=link.shape,
            old_diameter=old.diameter or 0.0,
            old_barrels=old.barrels,
            diameter=round(pipe.diameter * options.problem.units.sizes_per_length, DECIMALS),
            barrels=pipe.barrels,
            new_barrels=pipe.barrels - old.barrels if remedy.kind == RELIEF else pipe.barrels,
            roughness=pipe.roughness,
            material=remedy.material,
            upstream_invert=pipe.upstream_invert,
            downstream_invert=pipe.downstream_invert,
            lowered_by=round(max(lowering, 0.0), DECIMALS),
            cost=remedy.cost,
            in_sewers=number < options.tree.size,
        )
