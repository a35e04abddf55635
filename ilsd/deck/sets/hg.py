"""Card set 7: HG."""

import math
from typing import Any, NamedTuple

from ilsd.deck import columns
from ilsd.deck.cards.card import Card, LostPlace
from ilsd.deck.cards.cursor import Cursor
from ilsd.deck.cards.fields import NO_AREA_CHECK
from ilsd.deck.cards.lists import take_list
from ilsd.deck.cards.numbers import read_number
from ilsd.model.inflows import (
    SURFACES,
    TIMED_SURFACES,
    Catchment,
    FlowPath,
    Inflow,
    TabulatedInflow,
    TriangularInflow,
)
from ilsd.model.limits import MAX_STEPS
from ilsd.model.problem import whole_steps


class InflowSet(NamedTuple):
    """What the HG set says."""

    card: Card  # HG card 1
    inflows: tuple[Inflow, ...]

    @property
    def need_rain(self) -> bool:
        return any(isinstance(inflow, Catchment) for inflow in self.inflows)


def read_inflows(cursor: Cursor, routing_step: float) -> InflowSet:
    """Read the HG set by counting its cards."""
    first = cursor.take(columns.HG_1)
    count = first.steering("inflow_count")
    return InflowSet(first, tuple(_inflow(cursor, routing_step) for _ in range(count)))


def rain_follows(cursor: Cursor, inflows: InflowSet) -> bool:
    """Tell whether a RAIN set is to be read next."""
    flagged = "rain" in inflows.card.values
    if inflows.need_rain and not flagged:
        text = "{field} must be 1, since there are catchments (HG card 4)"
        cursor.error(inflows.card, "rain", text)
    return inflows.need_rain or (flagged and cursor.peek() is not None)


def _inflow(cursor: Cursor, routing_step: float) -> Inflow:
    line, field = cursor.peek(), columns.HG_4.by_key["kind"]
    kind = line.columns(field.first, field.last) if line else ""
    if kind and read_number(kind, field.kind) == 1:
        areas, timing = cursor.take(columns.HG_4), cursor.take(columns.HG_5)
        if timing.values["same_manhole"] != areas.values["manhole"]:
            raise LostPlace
        return build_catchment(cursor, areas, timing)
    card = cursor.take(columns.HG_2)
    if "peak" in card.values:
        return build_triangle(cursor, card)
    if (count := count_flows(cursor, card, routing_step)) is None:
        raise LostPlace
    return read_flows(cursor, card, count)


def build_triangle(cursor: Cursor, card: Card) -> TriangularInflow:
    """Return the triangular hydrograph of a card 2."""
    values = {key: value for key, value in card.values.items() if key != "kind"}
    return cursor.credit(TriangularInflow(**values), card)


def count_flows(cursor: Cursor, card: Card, routing_step: float) -> int | None:
    """Return how many flows follow a card 2 that has no peak, or None if that is unknown."""
    if "peak_ratio" in card.values:
        cursor.warn(card, "peak_ratio", "{field} has no effect without a peak flow (QP)")
    for key, value in card.pick("duration", "interval").items():
        if value <= 0:
            cursor.error(card, key, f"{{field}} must be above 0, not {value:g}")
    duration, interval = card.values["duration"], card.values.get("interval", routing_step)
    if not (duration > 0 and interval > 0):
        return None
    if duration / interval > MAX_STEPS:
        cursor.error(card, "duration", f"{{field}} is over the limit of {MAX_STEPS:,} steps of DDT")
        return None
    return whole_steps(duration, interval) + 1


def flows_counted_by(card: Card) -> str:
    """Return the words for what sets the number of flows."""
    return f"DUR/DDT + 1 for manhole {card.typed('manhole')}"


def read_flows(
    cursor: Cursor, card: Card, count: int, skip_blanks: bool = False
) -> TabulatedInflow:
    """Read the flows that follow a card 2."""
    flows, cards = take_list(cursor, columns.HG_3, count, flows_counted_by(card), skip_blanks)
    values = card.pick("manhole", "start", "interval", "base_before", "base_after")
    return cursor.credit(TabulatedInflow(flows=flows, **values), card, *cards)


def build_catchment(cursor: Cursor, areas: Card, timing: Card) -> Catchment:
    """Return the catchment of a card 4 and its card 5."""
    values = areas.pick("manhole", "area") | timing.pick(
        "soil_group", "moisture", "impervious_loss", "pervious_loss", "rain_factor"
    )
    for surface in (*SURFACES, "noncontributing"):
        values[surface] = _area(cursor, areas, surface)
    for surface in TIMED_SURFACES:
        values |= _entry(cursor, timing, f"{surface}_entry")
    catchment = Catchment(**values, print_hydrograph="print_hydrograph" in areas.values)
    return cursor.credit(catchment, areas, timing)


def _area(cursor: Cursor, card: Card, key: str) -> float | None:
    area, percent = card.values.get(key), card.values.get(f"{key}%")
    if key == "noncontributing" and NO_AREA_CHECK in (area, percent):
        return None
    if area is not None and percent is not None:
        if not math.isnan(area + percent):
            cursor.error(card, f"{key}%", "{field} and the area before it are both given; keep one")
        return math.nan
    if percent is None:
        return float(area or 0.0)
    return float(round(card.values["area"] * percent / 100, 12))


def _entry(cursor: Cursor, card: Card, key: str) -> dict[str, Any]:
    path_keys = f"{key}.length", f"{key}.slope_percent"
    path = card.pick(*path_keys)
    if not path:
        return card.pick(key)
    if key in card.values:
        if not math.isnan(card.values[key] + sum(path.values())):
            cursor.error(card, key, "{field} and a flow path are both given; keep one")
        return {}
    for missing in set(path_keys) - set(path):
        cursor.error(card, missing, "{field} is blank, but a flow path needs a length and a slope")
        return {}
    return {key: FlowPath(*path.values())}
