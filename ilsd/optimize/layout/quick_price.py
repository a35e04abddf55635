"""The quick price of one pipe, given those above it. Every function here is compiled.

Each pipe lies as high as it can. A larger pipe can lie flatter, and so keeps the pipes below it
shallow; what that is worth is not known yet. So a pipe keeps a few partial designs, each the best
under one guess at the value of height. A broken limit is priced and not refused, so that the
search can find its way from a layout with no design to one that has.
"""

import math

from ilsd.model.layout import NO_ARC
from ilsd.optimize.layout.compiling import ZERO, compiled
from ilsd.optimize.layout.records import ChainState, PriceModel, Records

# A limit is broken only by more than this, which is above the error of the tables.
SLACK = 1e-4


@compiled
def price_corner(model: PriceModel, state: ChainState, corner: int) -> None:
    """Price a corner's drain, or at an outfall what arrives, from the pipes that enter."""
    place, pipe, drain = model.corners[corner], state.pipes[corner], state.drain[corner]
    pipe.steady, pipe.ca, pipe.minutes = place.steady, place.ca, place.minutes
    count = ZERO
    for position in range(place.first_arc, place.last_arc):
        arc = model.entering[position]
        street, in_use = model.arcs[arc], state.arc[arc // 2]
        is_drain = state.drain[street.upper] == arc
        slot = street.upper if is_drain else model.constants[0].corner_count + arc
        if in_use == arc and state.pipes[slot].partial_count:
            _add_load(pipe, state.pipes[slot])
            state.feeders[count, 0], state.feeders[count, 1] = slot, 0
            count += 1
        elif street.sheds and in_use != arc ^ 1:
            _add_load(pipe, street)
    if drain == NO_ARC:
        _price_outfall(model, state, corner, count)
        return
    street = model.arcs[drain]
    # An optional street gets a pipe only for water at this corner, which may be its own.
    sheds_here = model.arcs[drain ^ 1].sheds
    if count or street.required or pipe.steady or pipe.ca or sheds_here:
        _add_load(pipe, street)
        price_pipe(model, state, corner, drain, count)
    else:
        pipe.cost, pipe.partial_count = 0.0, 0


@compiled
def _add_load(total: Records, part: Records) -> None:
    total.steady += part.steady
    total.ca += part.ca
    total.minutes = max(total.minutes, part.minutes)


@compiled
def _price_breach(constants: Records, amount: float) -> float:
    """Return the price of breaking a limit by this many feet, or by this share of a flow."""
    return float(constants.breach_cost * (1.0 + amount) if amount > SLACK else 0.0)


@compiled
def _find_flow_row(constants: Records, runoff: Records, row_count: int, pipe: Records) -> int:
    """Return the row of the tables by flow, rounding up."""
    flow = pipe.steady + pipe.ca * _interpolate(runoff, pipe.minutes * constants.rows_per_minute)
    rows = math.log(max(flow / constants.first_flow, 1.0)) * constants.rows_per_log
    return min(int(rows + 1.0), row_count - 1)


@compiled
def _interpolate(table: Records, row: float) -> float:
    row = min(row, len(table) - 1.0)
    low = min(int(row), len(table) - 2)
    return float(table[low] + (row - low) * (table[low + 1] - table[low]))


@compiled
def _price_outfall(model: PriceModel, state: ChainState, corner: int, feeder_count: int) -> None:
    constants, place, pipe = model.constants[0], model.corners[corner], state.pipes[corner]
    flow = model.flows[_find_flow_row(constants, model.runoff, len(model.flows), pipe)].design
    pipe.cost = _price_breach(constants, flow / place.max_outflow - 1.0)
    for feeder in range(feeder_count):
        slot, cheapest = state.feeders[feeder, 0], math.inf
        for number in range(state.pipes[slot].partial_count):
            partial = state.partials[slot, number]
            too_high = (place.tailwater - partial.max_tailwater) / constants.foot
            cheapest = min(cheapest, partial.cost + _price_breach(constants, too_high))
        pipe.cost += cheapest


@compiled
def _price_pond(constants: Records, runoff: Records, place: Records, pipe: Records) -> float:
    """Hold the pipe's load to the pond's maximum outflow, and return the price of the volume."""
    volume, minutes = 0.0, max(pipe.minutes, 20.0)  # about the length of a supplied hydrograph
    for _ in range(5 if pipe.ca else 1):
        flow = pipe.steady + pipe.ca * _interpolate(runoff, minutes * constants.rows_per_minute)
        volume = max(volume, (flow - place.max_outflow) * minutes * 60.0)
        minutes *= 1.6
    pipe.steady, pipe.ca, pipe.minutes = place.max_outflow, 0.0, 0.0
    too_much = volume / place.max_storage - 1.0
    return float(volume * place.storage_price + _price_breach(constants, too_much))


@compiled
def price_pipe(
    model: PriceModel, state: ChainState, slot: int, arc: int, feeder_count: int
) -> None:
    """Fill a slot with a pipe's partial designs. Its load and its feeders are in place."""
    constants, street, pipe = model.constants[0], model.arcs[arc], state.pipes[slot]
    row = _find_flow_row(constants, model.runoff, len(model.flows), pipe)
    pipe.cost, may_shrink = 0.0, constants.may_shrink
    place = model.corners[street.upper]
    if slot == street.upper and model.flows[row].design > place.max_outflow:
        pipe.cost, may_shrink = _price_pond(constants, model.runoff, place, pipe), True
        row = _find_flow_row(constants, model.runoff, len(model.flows), pipe)
    if pipe.ca:
        pipe.minutes += street.length / model.flows[row].speed
    if street.design_flow_row >= 0:
        row = street.design_flow_row
    state.scores[:] = math.inf

    # Start with each feeder's cheapest design, and then raise the lowest feeder, while it can rise.
    while True:
        cost, smallest, lowest_feeder = 0.0, ZERO, ZERO
        crown = invert = math.inf
        highest_invert, max_level = -math.inf, street.upper_ground - constants.freeboard
        lowest_height = math.inf
        for feeder in range(feeder_count):
            partial = state.partials[state.feeders[feeder, 0], state.feeders[feeder, 1]]
            cost += partial.cost
            smallest = smallest if may_shrink else max(smallest, partial.size)
            crown, invert = min(crown, partial.crown), min(invert, partial.invert)
            highest_invert = max(highest_invert, partial.invert)
            max_level = min(max_level, partial.max_tailwater)
            height = partial.crown + (partial.max_tailwater if constants.follows_water else 0.0)
            if height < lowest_height:
                lowest_height, lowest_feeder = height, feeder
        if street.existing:
            _try_existing(model, state, slot, arc, row, cost, max_level)
        else:
            start = (crown, invert, highest_invert, max_level)
            _try_sizes(model, state, slot, arc, row, cost, smallest, start)
        if not feeder_count:
            break
        state.feeders[lowest_feeder, 1] += 1
        rising = state.pipes[state.feeders[lowest_feeder, 0]]
        if state.feeders[lowest_feeder, 1] == rising.partial_count:
            break

    partials, count = state.partials[slot], 1
    for number in range(1, len(partials)):
        if partials[number].cost != partials[count - 1].cost:
            partials[count] = partials[number]
            count += 1
    cheapest = partials[0].cost
    for number in range(count):
        partials[number].cost -= cheapest
    pipe.cost += cheapest
    pipe.partial_count = count


@compiled
def _try_sizes(
    model: PriceModel,
    state: ChainState,
    slot: int,
    arc: int,
    row: int,
    cost_above: float,
    smallest: int,
    start: tuple[float, float, float, float],
) -> None:
    """Offer a few sizes of new pipe below one choice of feeders.

    `start` has their lowest crown, lowest and highest invert, and the highest level that they bear.
    """
    constants, street = model.constants[0], model.arcs[arc]
    crown_above, invert_above, highest_invert, max_level = start
    last_size, tried, cheapest = len(model.rise) - 1, 0, math.inf
    for size in range(max(smallest, model.flows[row].first_size), last_size + 1):
        slopes, limits, rise = model.slopes[row, size], model.limits[arc, size], model.rise[size]
        top = min(limits.up_ceiling, crown_above, invert_above - constants.min_drop + rise)
        dive = min(top, limits.down_ceiling) - (top - slopes.minimum * street.length)
        if (slopes.breach or dive > constants.max_dive) and (tried or size < last_size):
            continue
        head_loss = slopes.friction * (street.length + constants.loss_length * rise)
        max_tailwater = max_level - constants.loss_factor * head_loss
        # Water stands at the crown at least, so a pipe that would lift it too high is sunk.
        ceiling = min(limits.down_ceiling, max_tailwater if constants.follows_water else math.inf)
        down = top
        for steepening in model.steepenings:
            slope = min(slopes.minimum * steepening, slopes.maximum)
            down = min(ceiling, top - slope * street.length)
            up = min(top, down + slopes.maximum * street.length)
            depths = street.upper_ground - up + rise, street.lower_ground - down + rise
            cost = cost_above + _price_laying(constants, model.prices, size, street.length, depths)
            too_deep = max(limits.up_floor - up, limits.down_floor - down, 0.0) / constants.foot
            cost += _price_breach(constants, too_deep + slopes.breach)
            # Too great a drop is mended by laying the feeder deeper.
            too_great = highest_invert - (up - rise) - constants.max_drop
            cost += constants.height_price * max(too_great, 0.0)
            if street.damage_cost:
                safety = math.sqrt((up - down) / street.length / slopes.friction)
                risk = _interpolate(model.risk, safety * constants.rows_per_safety)
                cost += street.damage_cost * risk
            if cost < cheapest:  # the sizes are counted from the cheapest
                cheapest, tried = cost, 0
            end = (down, down - rise, max_tailwater)
            _offer(
                constants, model.height_values, state.scores, state.partials[slot], cost, size, end
            )
        tried += 1
        nothing_to_gain = down == limits.down_ceiling and not constants.tries_larger
        if tried == constants.sizes_tried or nothing_to_gain:
            return


@compiled
def _try_existing(
    model: PriceModel,
    state: ChainState,
    slot: int,
    arc: int,
    row: int,
    cost: float,
    max_level: float,
) -> None:
    """Offer the pipe that exists, or if it is overloaded and may go, a larger one on its line."""
    constants, street, limits = model.constants[0], model.arcs[arc], model.limits[arc, 0]
    flow, size = model.flows[row].design, street.size
    overload, head_loss = flow - street.capacity, street.friction * flow**2
    if overload > 0 and street.replaceable:
        slope = (limits.up_ceiling - limits.down_ceiling) / street.length
        while size < len(model.rise) - 1 and model.slopes[row, size].friction > slope:
            size += 1
        upper_depth = street.upper_ground - limits.up_ceiling + street.rise
        depths = upper_depth, street.lower_ground - limits.down_ceiling + street.rise
        cost += _price_laying(constants, model.prices, size, street.length, depths)
        head_loss = model.slopes[row, size].friction * street.length
    else:
        cost += _price_breach(constants, overload / max(street.capacity, constants.usual_flow))
    max_tailwater = max_level - constants.loss_factor * head_loss
    end = (limits.down_ceiling, limits.down_ceiling - street.rise, max_tailwater)
    _offer(constants, model.height_values, state.scores, state.partials[slot], cost, size, end)


@compiled
def _price_laying(
    constants: Records, prices: Records, size: int, length: float, depths: tuple[float, float]
) -> float:
    """Return the cost of a pipe, its trench and its manhole, for the depths of its two inverts."""
    last = prices.shape[1] - 2  # deeper than the table, its last two rows are extended
    row = (depths[0] + depths[1]) / 2 * constants.rows_per_depth
    low = max(min(int(row), last), 0)
    above, below = prices[size, low].per_length, prices[size, low + 1].per_length
    cost = (above + (row - low) * (below - above)) * length
    row = depths[0] * constants.rows_per_depth
    low = max(min(int(row), last), 0)
    above, below = prices[size, low].manhole, prices[size, low + 1].manhole
    return float(cost + above + (row - low) * (below - above))


@compiled
def _offer(
    constants: Records,
    height_values: Records,
    scores: Records,
    partials: Records,
    cost: float,
    size: int,
    end: tuple[float, float, float],
) -> None:
    """Keep a design under each value of height for which it is the best so far.

    `end` has its crown, its invert and the highest tailwater that it bears, at its lower end.
    """
    crown, invert, max_tailwater = end
    # A large pipe forces large pipes below it, so its height counts for less.
    height = crown - constants.size_weight * (crown - invert)
    height += max_tailwater if constants.follows_water else 0.0
    for number in range(len(scores)):
        score = cost - height_values[number] * height
        if score < scores[number]:
            scores[number], partial = score, partials[number]
            partial.cost, partial.size, partial.crown, partial.invert = cost, size, crown, invert
            partial.max_tailwater = max_tailwater if constants.follows_water else math.inf
