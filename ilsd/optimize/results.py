"""From the arrays of a finished search to the records of a design."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ilsd.model.arrays import Floats
from ilsd.model.network import Sewer
from ilsd.model.ponds import PondDesign
from ilsd.model.problem import Problem
from ilsd.model.result import SewerDesign
from ilsd.optimize.designs import RoutedDesign

# A flow within this share of a capacity fits.
ROUNDING = 1e-9


def describe_sewers(
    problem: Problem, design: RoutedDesign, ponds: Sequence[PondDesign] = ()
) -> Iterator[SewerDesign]:
    """Yield the record of each sewer, from the outlet upstream.

    `problem` is the user's own: in that of the design's rules, a sewer to be replaced is new.
    """
    of_method, pond_at = design.flows.columns(), {pond.id: pond for pond in ponds}
    columns = _tabulate(design) | of_method
    rows = zip(*(column.tolist() for column in columns.values()), strict=True)
    for sewer, row in zip(design.rules.tree.ordered(problem.sewers), rows, strict=True):
        values = dict(zip(columns, row, strict=True))
        values |= {name: None for name in of_method if math.isnan(values[name])}
        if problem.risk is None:
            values["risk"] = None
        if values["existing"]:
            values |= _describe_existing(problem, sewer)
        arriving = values["peak_inflow" if values["existing"] else "design_flow"]
        if pond := pond_at.get(sewer.upstream):
            values |= _describe_pond(sewer, pond)
            arriving = values["design_flow"]
        yield SewerDesign(
            sewer.upstream,
            sewer.downstream,
            float(sewer.length),
            conditions=_list_conditions(values, arriving) if sewer.existing else (),
            id=sewer.name,
            action="kept" if values["existing"] else "replaced" if sewer.existing else "new",
            **values,
        )


def _tabulate(design: RoutedDesign) -> dict[str, Floats]:
    """Return an array for each field of SewerDesign, with the levels on the user's datum."""
    rules, pipes, flows = design.rules, design.pipes, design.flows
    all_sewers = rules.all_sewers
    up, down = (crown + rules.problem.outlet.ground for crown in (design.up, design.down))
    capacity = pipes.capacity()
    head = (pipes.friction_slope(flows.flow) - pipes.slope) * pipes.length
    over = (flows.flow > capacity * (1 + ROUNDING)) & (
        rules.problem.sizing_rule is None or design.kept
    )
    return rules.catalogue.describe_pipes(design.size) | {
        "existing": design.kept,
        "slope": pipes.slope,
        # Rounded only to shed the noise of the change of datum.
        "upstream_crown": up.round(10),
        "upstream_invert": (up - pipes.rise).round(10),
        "downstream_crown": down.round(10),
        "downstream_invert": (down - pipes.rise).round(10),
        "design_flow": flows.flow,
        "capacity": capacity,
        "storage": flows.storage,
        "cost": design.installation,
        "risk": rules.costs.risk(all_sewers, capacity, flows.flow),
        "pipe_class": rules.costs.pipe_class(design.size, design.up, design.down) * ~design.kept,
        "peak_inflow": flows.peak,
        "added_storage": rules.basins.added_storage(all_sewers, flows.storage),
        "storage_cost": design.storage_cost,
        "damage_cost": rules.costs.expected_damage(all_sewers, capacity, flows.flow),
        "surcharge_head": np.where(over, head, 0.0),
    }


def _describe_existing(problem: Problem, sewer: Sewer) -> dict[str, Any]:
    assert sewer.diameter is not None
    return {
        "diameter": float(sewer.diameter),
        "roughness": problem.roughness_of(sewer),
        "material": None,
        **{name: getattr(sewer, name) for name in ("barrels", "shape", "span")},
    }


def _describe_pond(sewer: Sewer, pond: PondDesign) -> dict[str, Any]:
    """Return the values of a routed pond, in place of those of Eq. 18."""
    free_volume = pond.built_volume if pond.existing else sewer.existing_storage * sewer.existing
    return {
        "storage": pond.volume,
        "added_storage": max(pond.built_volume - free_volume, 0.0),
        "storage_cost": pond.cost,
        "basin_storm_duration": pond.storm_duration,
    }


def _list_conditions(values: dict[str, float], arriving: float) -> tuple[str, ...]:
    holds = {
        "flat": values["slope"] == 0,
        "uphill": values["slope"] < 0,
        "overloaded": arriving > values["capacity"] * (1 + ROUNDING),
    }
    return tuple(condition for condition, true in holds.items() if true)
