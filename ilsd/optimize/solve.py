"""From a problem to its finished design."""

import math
from collections.abc import Iterator

import numpy as np

from ilsd.checks import problem_warnings
from ilsd.costs.built_in import stand_in
from ilsd.model.problem import Problem
from ilsd.model.result import Design, SewerDesign
from ilsd.optimize.cautions import design_warnings
from ilsd.optimize.dddp.iteration import dddp
from ilsd.optimize.rules import Progress, Rules
from ilsd.optimize.settle import Draft, outflow_limit


def solve(problem: Problem, progress: Progress | None = None) -> Design:
    source = getattr(problem, "source", None)
    warnings: list[str] = list(source.warnings) if source else problem_warnings(problem)
    rules = Rules(problem, progress)
    outcome = dddp(rules)
    if problem.optimizer == "exact":
        from ilsd.optimize.exact.search import exact  # late, so that DDDP starts sooner

        outcome = exact(rules, outcome)
    draft = outcome.draft
    sewers = tuple(_sewer_designs(draft))

    if (built_in := stand_in(problem.prices)) and not rules.sewers.existing.all():
        warnings.append(f"{built_in} are stand-ins: those of the 1984 program were never published")
    warnings += outcome.warnings
    limit = outflow_limit(rules, rules.everyone, draft.capacity)
    pipes = rules.catalogue.pipes(rules.everyone, draft.size, draft.up - draft.down)
    warnings += rules.flows.warnings(draft.flows, pipes, limit)
    warnings += design_warnings(draft, sewers)
    return Design(
        problem,
        problem.optimizer,
        outcome.iterations,
        sewers,
        tuple(warnings),
        outcome.proven,
        outcome.optimality,
    )


def _sewer_designs(draft: Draft) -> Iterator[SewerDesign]:
    rules, flows, size = draft.rules, draft.flows, draft.size
    everyone, diameter, fall = rules.everyone, rules.catalogue.diameter[size], draft.up - draft.down
    up, down = (crown + rules.problem.outlet.ground for crown in (draft.up, draft.down))
    pipe_class = rules.costs.pricer.pipe_class(
        *rules.levels.depths(everyone, size, draft.up, draft.down)
    )
    head = rules.catalogue.fall_for(everyone, size, flows.flow) - fall
    surcharged = rules.sewers.existing & (flows.flow > draft.capacity * (1 + 1e-9))
    columns = {
        "diameter": rules.catalogue.sizes[size],
        "slope": fall / rules.sewers.length,
        # Rounded only to shed the noise of the change of datum.
        "upstream_crown": up.round(10),
        "upstream_invert": (up - diameter).round(10),
        "downstream_crown": down.round(10),
        "downstream_invert": (down - diameter).round(10),
        "design_flow": flows.flow,
        "capacity": draft.capacity,
        "storage": flows.storage,
        "cost": draft.installation,
        "risk": rules.costs.risk(everyone, draft.capacity, flows.flow),
        "pipe_class": np.where(rules.sewers.existing, 0, pipe_class + 1),
        "peak_inflow": flows.peak,
        "added_storage": rules.basins.added_storage(everyone, flows.storage),
        "storage_cost": draft.storage_cost,
        "damage_cost": draft.damage,
        "surcharge_head": np.where(surcharged, head, 0.0),
        "roughness": rules.sewers.roughness,
    }
    of_method = flows.columns()
    columns |= of_method
    rows = zip(*(column.tolist() for column in columns.values()), strict=True)
    for sewer, row in zip(rules.sewers.records, rows, strict=True):
        values = dict(zip(columns, row, strict=True))
        if rules.problem.risk is None:
            values["risk"] = None
        values |= {name: None for name in of_method if math.isnan(values[name])}
        yield SewerDesign(
            sewer.upstream,
            sewer.downstream,
            float(sewer.length),
            sewer.existing,
            conditions=_conditions(values) if sewer.existing else (),
            id=sewer.name,
            action="kept" if sewer.existing else "new",
            **values,
        )


def _conditions(values: dict[str, float]) -> tuple[str, ...]:
    holds = {
        "flat": values["slope"] == 0,
        "uphill": values["slope"] < 0,
        "overloaded": values["peak_inflow"] > values["capacity"] * (1 + 1e-9),
        "surcharged": values["surcharge_head"] > 0,
    }
    return tuple(condition for condition, true in holds.items() if true)
