"""Card set 6: NETWORK."""

import math
from typing import Any, NamedTuple

from ilsd.deck import columns
from ilsd.deck.cards.cursor import Card, Cursor, Lost
from ilsd.deck.cards.fields import FIXED_CROWN
from ilsd.deck.cards.messages import Line
from ilsd.deck.cards.numbers import read_number
from ilsd.deck.sets import shapes
from ilsd.model.limits import MAX_MANHOLES
from ilsd.model.network import Outlet, Sewer

UNKNOWN: Any = math.nan


class Network(NamedTuple):
    sewers: tuple[Sewer, ...]
    outlet: Outlet
    whole: bool  # no sewer is lost, so its shape and its count can be judged


def read_network(cursor: Cursor) -> Network:
    sewers, whole = [], True
    while line := cursor.peek():
        following = cursor.peek(1)
        if shapes.continues_sewer(line):
            text = "NETWORK card 1 is missing before this card, or this is an extra card"
            cursor.report(line, text, note="Columns 1-10 are blank, as on a card 2 or 3.")
            while shapes.continues_sewer(cursor.peek()):
                cursor.next_line("")
            whole = False
        elif shapes.continues_sewer(following) or shapes.manhole_columns(line)[1].strip("0"):
            if shapes.counts_inflows(line) and shapes.starts_inflow(following):
                break
            sewers.append(_sewer(cursor))
            if len(sewers) == MAX_MANHOLES:
                cursor.report(line, f"the network is over the limit of {MAX_MANHOLES:,} manholes")
                raise Lost
        elif shapes.counts_inflows(line) and shapes.starts_inflow(following):
            break
        elif shapes.starts_sewer(following) and shapes.continues_sewer(cursor.peek(2)):
            text = "extra card: it is no sewer, and the outlet's card must be the last of NETWORK"
            cursor.report(cursor.next_line(""), text)
            whole = False
        else:
            card = cursor.take(columns.NETWORK_4)
            return Network(tuple(sewers), cursor.credit(Outlet(**card.values), card), whole)
    if line is None:
        cursor.next_line(f"the outlet's {columns.NETWORK_4.name}")
    assert line is not None
    cursor.report(line, f"the outlet's {columns.NETWORK_4.name} is missing before this HG card 1")
    return Network(tuple(sewers), Outlet(UNKNOWN, UNKNOWN), whole=False)


def _sewer(cursor: Cursor) -> Sewer:
    first = cursor.take(columns.NETWORK_1)
    values = dict(first.values)
    for end in ("upstream", "downstream"):
        _set_crown(cursor, first, end, values)
    cards = [first]
    if _is_second_card(cursor.peek(), cursor.peek(1)):
        cards.append(cursor.take(columns.NETWORK_2))
        values |= _pipe(cards[-1])
    else:
        values["length"] = UNKNOWN
        name = " to ".join(shapes.manhole_columns(first.line))
        cursor.report(
            first.line, f"sewer {name}: NETWORK card 2, its length, is missing after this card"
        )
    if _is_third_card(cursor.peek()):
        cards.append(third := cursor.take(columns.NETWORK_3))
        option = third.values.get("storage", 0)
        storage = columns.STORAGE_OPTIONS[option if isinstance(option, int) else 0]
        values |= third.values | {"storage": storage}
    sewer = Sewer(**values)
    cursor.credit(sewer, *cards)
    return sewer


def _is_second_card(line: Line | None, following: Line | None) -> bool:
    if line is None:
        return False
    if not shapes.continues_sewer(line):
        # A length that has slipped to the left is still this sewer's card.
        return not shapes.manhole_columns(line)[0].isdigit() and not shapes.continues_sewer(
            following
        )
    lone_option = shapes.holds_storage_option(line) and not shapes.continues_sewer(following)
    return not (lone_option and shapes.typed(line, columns.NETWORK_3, "storage"))


def _is_third_card(line: Line | None) -> bool:
    """Any card with blank manhole columns, unless it plainly holds another sewer's length."""
    option = shapes.typed(line, columns.NETWORK_3, "storage")
    if not shapes.continues_sewer(line) or not option:
        return shapes.continues_sewer(line)
    value = read_number(option, "F")
    return not (isinstance(value, float) and value >= 10)


def _set_crown(cursor: Cursor, card: Card, end: str, values: dict[str, Any]) -> None:
    """The crown field is a ceiling, unless the sewer exists or the invert field says -99."""
    crown, invert = f"{end}_max_crown", f"{end}_min_invert"
    fixed = values.get(invert) == FIXED_CROWN
    if fixed:
        del values[invert]
    if not fixed and "diameter" not in values:
        if crown not in values and card.typed(crown):
            text = "a typed zero in {field} takes the default, no limit; type 1.E-9 for a true zero"
            cursor.warn(card, crown, text)
    elif card.typed(crown):
        values[f"{end}_crown"] = values.pop(crown, 0.0)
    elif fixed:
        cursor.error(card, crown, "{field} is blank, but the -99. beside it fixes that crown")


def _pipe(card: Card) -> dict[str, Any]:
    values, given = card.pick("length", "roughness"), card.values
    if len(given) > len(values):
        top = given.get("layer_soils[0]", Sewer.layer_soils[0])
        second = given.get("layer_soils[1]", top)
        values["layer_soils"] = top, second, given.get("layer_soils[2]", second)
        values["layer_depths"] = tuple(given.get(f"layer_depths[{k}]", math.inf) for k in (0, 1))
    return values
