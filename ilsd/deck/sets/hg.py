"""Card set 7: HG."""

import math
from typing import Any, NamedTuple

from ilsd.deck import columns
from ilsd.deck.cards.cursor import Card, Cursor, Lost
from ilsd.deck.cards.fields import NO_AREA_CHECK
from ilsd.deck.cards.messages import Line
from ilsd.deck.sets import shapes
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


class Inflows(NamedTuple):
    card: Card  # HG card 1
    inflows: tuple[Inflow, ...]


def read_inflows(cursor: Cursor, routing_step: float) -> Inflows:
    if (line := cursor.peek()) and shapes.starts_inflow(line) and "." in line.text[10:]:
        cursor.report(line, f"{columns.HG_1.name} is missing before this card")
        raise Lost
    first = cursor.take(columns.HG_1)
    count, inflows = first.values["inflow_count"], list[Inflow]()
    countable = isinstance(count, int)
    while line := cursor.peek():
        awaited = not len(inflows) >= count
        if _starts_inflow(cursor, line, awaited, "rain" in first.values):
            inflow = _catchment(cursor) if _from_rain(cursor) else _supplied(cursor, routing_step)
            if inflow is not None:
                inflows.append(inflow)
                continue
        elif (awaited or _may_be_flows(line)) and _inflows_remain(cursor):
            text = "extra card, or an HG card 2 or 4 is missing before it"
            note = "Columns 6-10 hold no manhole. If these are flows, DUR and DDT call for fewer."
            cursor.report(cursor.next_line(""), text, note=note)
        else:
            break
        countable = False
        while not shapes.starts_inflow(cursor.peek()) and not _starts_rain(cursor):
            cursor.next_line("")
    if countable and len(inflows) != count:
        text = f"{{field}} is {count}, but the cards describe {len(inflows)}"
        cursor.error(first, "inflow_count", text)
    return Inflows(first, tuple(inflows))


def _from_rain(cursor: Cursor) -> bool:
    """Where IHY is unreadable, a card 5 for the same manhole shows a catchment."""
    kind, manhole = shapes.manhole_columns(cursor.peek())
    if kind in ("", "0", "1"):
        return kind == "1"
    return shapes.manhole_columns(cursor.peek(1)) == ("", manhole)


def _starts_rain(cursor: Cursor) -> bool:
    """At RAIN card 1, or at the end. Only RAIN card 2 is blank in the manhole columns."""
    line, following = cursor.peek(), cursor.peek(1)
    if line is None:
        return True
    option = shapes.manhole_columns(line)[0]
    if following is None:
        return (
            option in ("", "0", "1", "2", "3")
            and not shapes.manhole_columns(line)[1].isdigit()
            and cursor.lines[-1] is not line
        )
    return shapes.continues_sewer(following) and shapes.holds_moisture(following)


def _starts_inflow(cursor: Cursor, line: Line, awaited: bool, rain_follows: bool) -> bool:
    kind, manhole = shapes.manhole_columns(line)
    if not awaited:
        # RAIN card 1 can look like an HG card 4, but no card 5 follows it.
        lone = kind == "1" and shapes.manhole_columns(cursor.peek(1)) != ("", manhole)
        return shapes.starts_inflow(line) and not (rain_follows and lone)
    if shapes.starts_inflow(line):
        return True
    if not manhole or (rain_follows and _starts_rain(cursor)):
        return False
    # A slip in the manhole number: take the card, and let its fields say what is wrong.
    return "." not in kind + manhole or (manhole[:-1].isdigit() and _has_gaps(line))


def _may_be_flows(line: Line) -> bool:
    return "." in shapes.manhole_columns(line)[1] and not shapes.manhole_columns(line)[0]


def _has_gaps(line: Line) -> bool:
    """Whether a field is blank among the typed ones, as is usual on card 2 and rare on card 3."""
    width = columns.HG_3.item.width
    return any(not line.text[k : k + width].strip() for k in range(0, len(line.text[:72]), width))


def _inflows_remain(cursor: Cursor) -> bool:
    return any(shapes.starts_inflow(cursor.peek(ahead)) for ahead in range(1, 20))


def _supplied(cursor: Cursor, routing_step: float) -> Inflow | None:
    card = cursor.take(columns.HG_2)
    values = {key: value for key, value in card.values.items() if key != "kind"}
    inflow: Inflow
    if "peak" in values:
        inflow = TriangularInflow(**values)
        cursor.credit(inflow, card)
        return inflow
    if values.pop("peak_ratio", None) is not None:
        cursor.warn(card, "peak_ratio", "{field} has no effect without a peak flow (QP)")
    duration, interval = values.pop("duration"), values.get("interval", routing_step)
    for key, value in (("duration", duration), ("interval", values.get("interval", 1.0))):
        if value <= 0:
            cursor.error(card, key, f"{{field}} must be above 0, not {value:g}")
    if not (duration > 0 and interval > 0):
        return None
    if duration / interval > MAX_STEPS:
        cursor.error(card, "duration", f"{{field}} is over the limit of {MAX_STEPS:,} steps of DDT")
        return None
    count = whole_steps(duration, interval) + 1
    counted_by = f"DUR/DDT + 1 for manhole {card.typed('manhole')}"
    plain = cursor.take_plain_series(columns.HG_3, count)
    beyond = None if plain else cursor.past_blank_cards(columns.HG_3, count)
    blanks_count = beyond is not None and _after_flows(beyond)
    found = None if plain or blanks_count else _flows_before_next_inflow(cursor, count)
    if found is not None:
        text = f"{counted_by} calls for {count} flows on HG card 3, but there are {found}"
        note = "A triangle needs its peak (QP) in columns 61-70, and no card 3." * (not found)
        cursor.error(card, "duration", text, note=note)
        return None
    flows, cards = plain or cursor.take_series(columns.HG_3, count, counted_by, blanks_count)
    inflow = TabulatedInflow(flows=flows, **values)
    cursor.credit(inflow, card, *cards)
    return inflow


def _after_flows(cursor: Cursor) -> bool:
    line = cursor.peek()
    return _starts_rain(cursor) or bool(line and "." in line.text and shapes.starts_inflow(line))


def _flows_before_next_inflow(cursor: Cursor, count: int) -> int | None:
    """How many flows there are, if whole cards of them are missing."""
    for span, line in zip(columns.HG_3.spans(count), cursor.coming(), strict=False):
        if line.text[6:10].isdigit() or "." not in line.text[:10]:
            full = len(line.text[: len(span) * columns.HG_3.item.width].split()) == len(span)
            whole_card = full and len(line.text[:72].split()) <= len(span)
            if shapes.starts_inflow(line) and "." in line.text and not whole_card:
                return span.start
    return None


def _catchment(cursor: Cursor) -> Catchment | None:
    areas = cursor.take(columns.HG_4)
    manhole, line = areas.typed("manhole"), cursor.peek()
    kind, named = shapes.manhole_columns(line)
    if kind or not named:
        text = f"inflow to manhole {manhole}: HG card 5 is missing after this card"
        cursor.report(areas.line, text)
        return None
    if line and named.isdigit() and manhole.isdigit() and int(named) != int(manhole):
        text = f"this card is for manhole {named}, but HG card 5 for manhole {manhole} belongs here"
        cursor.report(cursor.next_line(""), text, note="Its number is wrong, or it is missing.")
        return None
    timing = cursor.take(columns.HG_5)
    values = areas.pick("manhole", "area") | timing.pick(
        "soil_group", "moisture", "impervious_loss", "pervious_loss", "rain_factor"
    )
    for surface in (*SURFACES, "noncontributing"):
        values[surface] = _area(cursor, areas, surface)
    for surface in TIMED_SURFACES:
        values |= _entry(cursor, timing, f"{surface}_entry")
    catchment = Catchment(**values, print_hydrograph="print_hydrograph" in areas.values)
    cursor.credit(catchment, areas, timing)
    return catchment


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
