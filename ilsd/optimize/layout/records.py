"""The arrays that the compiled search reads and writes. Lengths and levels are in ft or m."""

from typing import Any, NamedTuple

import numpy as np

# An array of one of the record types below. Compiled code reads a field as an attribute.
Records = Any


def _define(**fields: type) -> "np.dtype[np.void]":
    return np.dtype(list(fields.items()), align=True)


# Water on its way: the flow is `steady + ca * intensity(minutes)`.
_LOAD = {"steady": float, "ca": float, "minutes": float}

ARC = _define(
    upper=int,  # corner
    lower=int,
    length=float,
    upper_ground=float,
    lower_ground=float,
    allowed=bool,  # a pipe may be laid in this direction
    may_drain=bool,  # and it may take its upper corner's water
    required=bool,
    sheds=bool,  # with no pipe in the street, its water runs to this arc's lower corner
    **_LOAD,  # what drains along the street
    damage_cost=float,
    design_flow_row=int,  # -1 unless the design flow is fixed
    existing=bool,  # the rest describe a pipe that exists
    replaceable=bool,
    capacity=float,
    friction=float,  # head lost, over the square of the flow
    rise=float,
    size=int,  # the smallest that may follow it
)
CORNER = _define(
    first_arc=int,  # its arcs are `entering[first_arc:last_arc]`
    last_arc=int,
    **_LOAD,
    tailwater=float,  # of an outfall; minus infinity if it is free
    max_outflow=float,  # of an outfall or a pond; infinity for no limit
    max_storage=float,
    storage_price=float,
)
# For an arc and a size: the highest and lowest crown at each end.
LEVEL_LIMITS = _define(up_ceiling=float, up_floor=float, down_ceiling=float, down_floor=float)
# For a flow and a size. `breach` is 0 if the size may carry the flow, and grows with the shortfall.
SLOPES = _define(minimum=np.float32, maximum=np.float32, friction=np.float32, breach=np.float32)
# For a quick flow: the design flow that the real method would give, and the water's speed a minute.
FLOW = _define(design=float, speed=float, first_size=int)
# For a size and a depth to the invert.
PRICE = _define(per_length=float, manhole=float)
CONSTANTS = _define(
    corner_count=int,
    first_flow=float,  # of the first row of the tables by flow
    rows_per_log=float,  # rows for each unit of the flow's natural logarithm
    rows_per_depth=float,
    rows_per_minute=float,
    rows_per_safety=float,
    min_drop=float,
    max_drop=float,
    freeboard=float,
    may_shrink=bool,
    follows_water=bool,  # the grade line is followed
    loss_factor=float,  # the head lost in the heaviest storm, over that in the design storm
    loss_length=float,  # a manhole loses as much head as this many diameters of pipe
    sizes_tried=int,
    tries_larger=bool,  # a larger pipe may pay even where it ends no higher
    max_dive=float,  # a size is passed over if it ends this far below the highest level allowed
    size_weight=float,
    height_price=float,  # $ to lay a usual pipe one ft or m deeper
    breach_cost=float,  # $ for breaking a limit at all, and as much again for each unit of it
    foot=float,
    usual_flow=float,  # of one corner or street
    reversal_chance=float,
)

# One way to build a pipe and all above it. `cost` is beyond that of the cheapest way.
PARTIAL = _define(cost=float, crown=float, invert=float, max_tailwater=float, size=int)
# `cost` is what the pipe adds to the cheapest way to build all above it. A dry one has no partials.
PIPE = _define(cost=float, partial_count=int, **_LOAD)


class PriceModel(NamedTuple):
    """All that the quick price knows of a problem. No search changes it."""

    constants: Records  # one CONSTANTS
    arcs: Records  # ARC
    corners: Records  # CORNER
    entering: Records  # numbers of arcs, grouped by their lower corner
    limits: Records  # LEVEL_LIMITS, by arc and size
    rise: Records  # by size
    flows: Records  # FLOW
    slopes: Records  # SLOPES, by flow and size
    prices: Records  # PRICE, by size and depth
    runoff: Records  # flow for each unit of CA, by duration
    risk: Records  # by safety factor
    steepenings: Records  # multiples of the minimum slope to try
    height_values: Records  # $ that a ft or m of height may save downstream, rising


class ChainState(NamedTuple):
    """A layout under search, priced, and the room that its search works in.

    The pipes have slots: one for each corner's drain, and then one for each arc as a head pipe.
    """

    drain: Records  # as in Layout
    arc: Records
    pipes: Records  # PIPE, by slot
    partials: Records  # PARTIAL, by slot and height value
    scores: Records  # by height value, for the pipe being priced
    feeders: Records  # for the pipe being priced, each feeder's slot and its partial in use
    marks: Records  # by corner: whether it is to be priced again, and the last trial that passed it
    path: Records  # the arcs that a move reverses
    saved_corners: Records  # what a trial has overwritten
    saved_pipes: Records
    saved_partials: Records
    best_costs: Records  # of the best few layouts seen
    best_drains: Records
    best_arcs: Records
    counters: Records  # the random state, the number of the trial, and how many corners are saved
