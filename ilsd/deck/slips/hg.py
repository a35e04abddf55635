"""HG cards that do not count out, told apart by their look: one slip stays one error."""

from ilsd.deck import columns
from ilsd.deck.cards.card import LostPlace
from ilsd.deck.cards.cursor import Cursor
from ilsd.deck.cards.messages import CardLine
from ilsd.deck.sets import hg
from ilsd.deck.slips import shapes
from ilsd.model.inflows import Catchment, Inflow

# More than NK says. Counting further would only delay the error.
MOST_EXTRA_INFLOWS = 5000


def read_inflows(cursor: Cursor, routing_step: float) -> hg.InflowSet:
    """Read the HG set by the look of its cards."""
    if (line := cursor.peek()) and shapes.starts_inflow(line) and "." in line.text[10:]:
        cursor.report(line, f"{columns.HG_1.name} is missing before this card")
        raise LostPlace
    if line and shapes.continues_sewer(line):
        text = f"{columns.HG_1.name} belongs here, after the outlet's card, but NK is blank"
        cursor.report(line, text, note="If this is a sewer's card, move it above the outlet's.")
        raise LostPlace
    first = cursor.take(columns.HG_1)
    count, inflows = first.values["inflow_count"], list[Inflow]()
    countable = isinstance(count, int)
    while line := cursor.peek():
        awaited = not len(inflows) >= count
        if len(inflows) > count + MOST_EXTRA_INFLOWS:
            text = f"{{field}} is {count}, but the cards describe {len(inflows):,} or more"
            cursor.error(first, "inflow_count", text)
            raise LostPlace
        if _starts_inflow(cursor, line, awaited, "rain" in first.values):
            inflow = (
                _catchment(cursor) if _is_from_rain(cursor) else _supplied(cursor, routing_step)
            )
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
        shapes.skip_while(
            cursor, lambda: not shapes.starts_inflow(cursor.peek()) and not _starts_rain(cursor)
        )
    if countable and len(inflows) != count:
        text = f"{{field}} is {count}, but the cards describe {len(inflows)}"
        cursor.error(first, "inflow_count", text)
    return hg.InflowSet(first, tuple(inflows))


def _is_from_rain(cursor: Cursor) -> bool:
    """Tell whether this is a catchment. If IHY is unreadable, a card 5 that follows shows it."""
    kind, manhole = shapes.manhole_columns(cursor.peek())
    if kind in ("", "0", "1"):
        return kind == "1"
    return shapes.manhole_columns(cursor.peek(1)) == ("", manhole)


def _starts_rain(cursor: Cursor) -> bool:
    """Tell whether RAIN card 1 or the end is next. Only RAIN card 2 has blank manhole columns."""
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


def _starts_inflow(cursor: Cursor, line: CardLine, awaited: bool, rain_follows: bool) -> bool:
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


def _may_be_flows(line: CardLine) -> bool:
    return "." in shapes.manhole_columns(line)[1] and not shapes.manhole_columns(line)[0]


def _has_gaps(line: CardLine) -> bool:
    """Tell whether a field is blank among the typed ones: usual on card 2, and rare on card 3."""
    width = columns.HG_3.item.width
    return any(not line.text[k : k + width].strip() for k in range(0, len(line.text[:72]), width))


def _inflows_remain(cursor: Cursor) -> bool:
    return any(shapes.starts_inflow(cursor.peek(ahead)) for ahead in range(1, 20))


def _supplied(cursor: Cursor, routing_step: float) -> Inflow | None:
    card = cursor.take(columns.HG_2)
    if "peak" in card.values:
        return hg.build_triangle(cursor, card)
    if (count := hg.count_flows(cursor, card, routing_step)) is None:
        return None
    if _counts_out(cursor, count):
        return hg.read_flows(cursor, card, count)
    if (found := _count_flows_before_next_inflow(cursor, count)) is None:
        return hg.read_flows(cursor, card, count, skip_blanks=True)
    text = (
        f"{hg.flows_counted_by(card)} calls for {count} flows on HG card 3, but there are {found}"
    )
    note = "" if found else "A triangle needs its peak (QP) in columns 61-70, and no card 3."
    cursor.error(card, "duration", text, note=note)
    return None


def _counts_out(cursor: Cursor, count: int) -> bool:
    """Tell whether there are blank lines among the flows, and they are needed as cards."""
    beyond = cursor.trial()
    beyond.position += len(columns.HG_3.spans(count))
    blank = [line.blank for line in cursor.lines[cursor.position : beyond.position]]
    if beyond.position > len(cursor.lines) or blank[-1] or not any(blank):
        return False
    line = beyond.peek()
    return _starts_rain(beyond) or bool(line and "." in line.text and shapes.starts_inflow(line))


def _count_flows_before_next_inflow(cursor: Cursor, count: int) -> int | None:
    """Return how many flows there are, if whole cards of them are missing."""
    if cursor.peek() is None:
        return 0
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
    return hg.build_catchment(cursor, areas, cursor.take(columns.HG_5))
