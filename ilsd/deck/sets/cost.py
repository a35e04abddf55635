"""Card set 4: COST, with its groups PICOT, EXCAV, MHCOT and COSTFN."""

from dataclasses import replace
from typing import Any

from ilsd.deck import columns
from ilsd.deck.cards.card import Card, LostPlace
from ilsd.deck.cards.cursor import Cursor
from ilsd.deck.cards.fields import SEQUENCE_START, Series
from ilsd.deck.cards.lists import take_list
from ilsd.model.prices import (
    BuiltInFunctions,
    BuiltInTables,
    DepthRates,
    PipeClass,
    PriceFunctions,
    Prices,
    PriceTables,
)


def read_costs(cursor: Cursor) -> tuple[dict[str, Any], Card]:
    """Read the COST set, and return its arguments of Problem with card 1."""
    start, first = len(cursor.cards), cursor.take(columns.COST_1)
    option = first.steering("option")
    prices: Prices
    if option == 1:
        prices = _tables(cursor)
    elif option == 2:
        prices = _functions(cursor)
    else:
        prices = BuiltInFunctions() if option == 3 else BuiltInTables()
    cursor.credit(prices, *cursor.cards[start:])
    settings = {"prices": prices, "print_prices": "print_prices" in first.values}
    return settings | first.pick("storage_price"), first


def _read_counts(cursor: Cursor, card: Card, key: str, count: int, counted_by: str) -> list[int]:
    """Return a count for each class or soil: as many as were announced, and no more."""
    typed = [name for name in card.values if name.startswith(f"{key}[")]
    if typed != [f"{key}[{k}]" for k in range(count)] and all(
        isinstance(card.values[name], int) for name in typed
    ):
        text = f"{counted_by} is {count}, but this card has counts for {len(typed)}"
        cursor.report(card.line, text, place=card.form.name)
        raise LostPlace
    return [card.steering(f"{key}[{k}]") for k in range(count)]


def _tables(cursor: Cursor) -> PriceTables:
    class_count = cursor.take(columns.PICOT_1).steering("class_count")
    class_depths, _ = take_list(cursor, columns.PICOT_2, class_count - 1, "NCLASS")
    size_counts = _read_counts(
        cursor, cursor.take(columns.PICOT_3), "size_count", class_count, "NCLASS"
    )
    classes = []
    for number, count in enumerate(size_counts, start=1):
        sizes, size_cards = take_list(cursor, columns.PICOT_4, count, f"NPIPE({number})")
        prices, price_cards = take_list(cursor, columns.PICOT_5, count, f"NPIPE({number})")
        classes.append(cursor.credit(PipeClass(sizes, prices), *size_cards, *price_cards))

    trench = cursor.take(columns.EXCAV_1)
    range_counts = _read_counts(
        cursor, trench, "range_count", trench.steering("soil_count"), "NEXTYP"
    )
    soils = [
        _depth_rates(cursor, columns.EXCAV_2, columns.EXCAV_3, count, f"NDEPTH({number})")
        for number, count in enumerate(range_counts, start=1)
    ]
    intervals = cursor.take(columns.MHCOT_1).steering("range_count")
    manholes = _depth_rates(cursor, columns.MHCOT_2, columns.MHCOT_3, intervals, "NMAND")
    return PriceTables(
        tuple(classes), tuple(soils), manholes, class_depths, **trench.pick("extra_width")
    )


def _depth_rates(
    cursor: Cursor, limits: Series, prices: Series, count: int, counted_by: str
) -> DepthRates:
    depths, depth_cards = take_list(cursor, limits, count - 1, counted_by)
    rates, rate_cards = take_list(cursor, prices, count, counted_by)
    return cursor.credit(DepthRates(rates, depths), *depth_cards, *rate_cards)


def _functions(cursor: Cursor) -> PriceFunctions:
    trench = cursor.take(columns.COSTFN_1)
    manhole, pipe = cursor.take(columns.COSTFN_2), cursor.take(columns.COSTFN_3)
    soils = [trench.terms(f"soils[{k}]") for k in range(columns.MAX_SOILS)]
    while len(soils) > 1 and not any(
        map(trench.typed, (f"soils[{len(soils) - 1}][{k}]" for k in range(len(soils[-1]))))
    ):
        soils.pop()
    functions = PriceFunctions(tuple(soils), manhole.terms("manhole"), pipe.terms("pipe"))
    count = pipe.steering("size_count")
    if _skip_cards_of_no_sizes(cursor, count):
        return replace(functions, built_in_count=count)
    return replace(functions, sizes=take_list(cursor, columns.COSTFN_4, count, "NSIZE").values)


def _skip_cards_of_no_sizes(cursor: Cursor, count: int) -> bool:
    """Pass the blanks or zeros that ask for the built-in sizes. A second card may be left out."""
    start = cursor.position
    for line in cursor.lines[start : start + len(columns.COSTFN_4.spans(count))]:
        if not line.blank and line.text[:SEQUENCE_START].strip(" 0."):
            break
        cursor.position += 1
    return cursor.position > start
