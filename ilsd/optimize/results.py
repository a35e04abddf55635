"""From the arrays of a finished search to the records of a design."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ilsd.hydraulics.pipes import Pipes
from ilsd.hydrology.methods import Router
from ilsd.model.arrays import Bools, Floats, Ints
from ilsd.model.network import Sewer
from ilsd.model.problem import Problem
from ilsd.model.result import SewerDesign
from ilsd.optimize.rules import Rules
from ilsd.optimize.settle import Draft

# A flow within this share of a capacity fits.
ROUNDING = 1e-9


class Laid(NamedTuple):
    """Every pipe of a design, with its true flows, in the order and the datum of the rules."""

    rules: Rules
    size: Ints
    up: Floats
    down: Floats
    pipes: Pipes
    flows: Router
    installation: Floats
    kept: Bools  # exists, and stays as it is

    @staticmethod
    def of(draft: Draft) -> "Laid":
        rules, size, up, down = draft.rules, draft.size, draft.up, draft.down
        pipes = rules.catalogue.pipes(rules.all_sewers, size, up - down)
        kept = rules.sewers.existing
        return Laid(rules, size, up, down, pipes, draft.flows, draft.installation, kept)


def sewer_designs(problem: Problem, laid: Laid) -> Iterator[SewerDesign]:
    """`problem` is the user's: in that of the rules, a sewer that may be replaced is new."""
    of_method = laid.flows.columns()
    columns = _columns(laid) | of_method
    rows = zip(*(column.tolist() for column in columns.values()), strict=True)
    for sewer, row in zip(laid.rules.tree.ordered(problem.sewers), rows, strict=True):
        values = dict(zip(columns, row, strict=True))
        values |= {name: None for name in of_method if math.isnan(values[name])}
        if problem.risk is None:
            values["risk"] = None
        if values["existing"]:
            values |= _as_built(problem, sewer)
        yield SewerDesign(
            sewer.upstream,
            sewer.downstream,
            float(sewer.length),
            conditions=_conditions(values) if sewer.existing else (),
            id=sewer.name,
            action="kept" if values["existing"] else "replaced" if sewer.existing else "new",
            **values,
        )


def _columns(laid: Laid) -> dict[str, Floats]:
    rules, pipes, flows, all_sewers = laid.rules, laid.pipes, laid.flows, laid.rules.all_sewers
    up, down = (crown + rules.problem.outlet.ground for crown in (laid.up, laid.down))
    capacity = pipes.capacity()
    head = (pipes.friction_slope(flows.flow) - pipes.slope) * pipes.length
    over = (flows.flow > capacity * (1 + ROUNDING)) & (
        rules.problem.sizing_rule is None or laid.kept
    )
    return rules.catalogue.described(laid.size) | {
        "existing": laid.kept,
        "slope": pipes.slope,
        # Rounded only to shed the noise of the change of datum.
        "upstream_crown": up.round(10),
        "upstream_invert": (up - pipes.rise).round(10),
        "downstream_crown": down.round(10),
        "downstream_invert": (down - pipes.rise).round(10),
        "design_flow": flows.flow,
        "capacity": capacity,
        "storage": flows.storage,
        "cost": laid.installation,
        "risk": rules.costs.risk(all_sewers, capacity, flows.flow),
        "pipe_class": rules.costs.pipe_class(laid.size, laid.up, laid.down) * ~laid.kept,
        "peak_inflow": flows.peak,
        "added_storage": rules.basins.added_storage(all_sewers, flows.storage),
        "storage_cost": rules.basins.storage_cost(all_sewers, flows.storage),
        "damage_cost": rules.costs.expected_damage(all_sewers, capacity, flows.flow),
        "surcharge_head": np.where(over, head, 0.0),
    }


def _as_built(problem: Problem, sewer: Sewer) -> dict[str, Any]:
    assert sewer.diameter is not None
    return {
        "diameter": float(sewer.diameter),
        "roughness": problem.roughness_of(sewer),
        "material": None,
        **{name: getattr(sewer, name) for name in ("barrels", "shape", "span")},
    }


def _conditions(values: dict[str, float]) -> tuple[str, ...]:
    arriving = values["peak_inflow" if values["existing"] else "design_flow"]
    holds = {
        "flat": values["slope"] == 0,
        "uphill": values["slope"] < 0,
        "overloaded": arriving > values["capacity"] * (1 + ROUNDING),
    }
    return tuple(condition for condition, true in holds.items() if true)
