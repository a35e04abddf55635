"""Card set 6: NETWORK."""

import math
from typing import Any, NamedTuple

from ilsd.deck import columns
from ilsd.deck.cards.card import Card, LostPlace
from ilsd.deck.cards.cursor import Cursor
from ilsd.deck.cards.fields import FIXED_CROWN
from ilsd.deck.cards.messages import CardLine
from ilsd.model.network import Outlet, Sewer

UNKNOWN: Any = math.nan
# A blank ground is a zero only where another manhole's lies within so many feet or metres of it.
NEAR_ZERO = 15.0


class NetworkSet(NamedTuple):
    """What the NETWORK set says."""

    sewers: tuple[Sewer, ...]
    outlet: Outlet
    whole: bool  # no sewer is lost, so its shape and its count can be judged


def read_network(cursor: Cursor, count_card: Card | None) -> NetworkSet:
    """Read the NETWORK set by counting its cards."""
    if count_card is None:
        raise LostPlace  # nothing would show a miscount
    sewers: list[Sewer] = []
    while _names_manhole(cursor.peek(), "downstream"):
        if len(sewers) >= count_card.values["manhole_count"]:
            raise LostPlace
        first, second = cursor.take(columns.NETWORK_1), cursor.take(columns.NETWORK_2)
        line = cursor.peek()
        goes_on = line and not (
            _names_manhole(line, "upstream") or _names_manhole(line, "downstream")
        )
        third = cursor.take(columns.NETWORK_3) if goes_on else None
        if not third and _is_storage_option(first, second):
            raise LostPlace
        sewers.append(build_sewer(cursor, first, second, third))
    network = NetworkSet(tuple(sewers), read_outlet(cursor), whole=True)
    check_network(cursor, network, count_card)
    return network


def _is_storage_option(first: Card, second: Card) -> bool:
    """Tell whether a sewer that has lost its card 2 would take a storage option for its length."""
    return second.typed("length") in (("1", "2", "3") if "diameter" in first.values else ("1",))


def _names_manhole(line: CardLine | None, key: str) -> bool:
    """Tell whether a manhole stands in those columns. To Fortran a zero was a blank."""
    field = columns.NETWORK_1.by_key[key]
    return bool(line and line.text[field.first - 1 : field.last].strip(" 0"))


def build_sewer(cursor: Cursor, first: Card, second: Card | None, third: Card | None) -> Sewer:
    """Return the sewer of a card 1 and the cards that follow it."""
    values = first.values | (_pipe(second) if second else {"length": UNKNOWN})
    for end in ("upstream", "downstream"):
        _set_crown(cursor, first, end, values)
    if third:
        option = third.values.get("storage", 0)
        storage = columns.STORAGE_OPTIONS[option if isinstance(option, int) else 0]
        values |= third.values | {"storage": storage}
    return cursor.credit(Sewer(**values), *filter(None, (first, second, third)))


def read_outlet(cursor: Cursor) -> Outlet:
    """Read card 4, which ends the set."""
    if cursor.peek() is None:
        cursor.next_line(f"the outlet's {columns.NETWORK_4.name}")
    card = cursor.take(columns.NETWORK_4)
    return cursor.credit(Outlet(**card.values), card)


def check_network(cursor: Cursor, network: NetworkSet, count_card: Card | None) -> None:
    """Check the sewers that were read against the count of manholes."""
    _refuse_forgotten_grounds(cursor, network)
    count, found = count_card and count_card.values["manhole_count"], len(network.sewers) + 1
    if count_card and network.whole and isinstance(count, int) and count != found:
        text = f"{{field}} is {count}, but the NETWORK cards describe {found}, with the outlet"
        cursor.error(count_card, "manhole_count", text)
        if cursor.strict:
            raise LostPlace


def _refuse_forgotten_grounds(cursor: Cursor, network: NetworkSet) -> None:
    manholes: list[Sewer | Outlet] = [*network.sewers, network.outlet]
    cards = [card for each in manholes if each.ground == 0 for card in cursor.cards_of(each)[:1]]
    lowest = min((abs(each.ground) for each in manholes if each.ground), default=0.0)
    for card in cards if lowest > NEAR_ZERO else ():
        if not card.typed("ground"):
            cursor.messages.remove(card.blank_as_zero("ground"))
            note = "No other manhole lies near zero. If this one does, type 0."
            cursor.error(card, "ground", "{field} is blank", note=note, misfit=True)


def _set_crown(cursor: Cursor, card: Card, end: str, values: dict[str, Any]) -> None:
    """Set the crown field as a ceiling, or as fixed if the sewer exists or the invert says -99."""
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
