"""Card sets 1 to 5: TITLE, MODEL, DI, COST and RISK."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

from ilsd.deck import columns
from ilsd.deck.cards.cursor import Card, Cursor, Lost
from ilsd.deck.cards.fields import Series
from ilsd.model.prices import (
    BuiltInFunctions,
    BuiltInTables,
    DepthRates,
    PipeClass,
    PriceFunctions,
    Prices,
    PriceTables,
)
from ilsd.model.problem import Criteria
from ilsd.model.risk import RiskEquations, RiskIntegration
from ilsd.model.units import ENGLISH


class Header(NamedTuple):
    settings: dict[str, Any]  # arguments of Problem
    cost_card: Card | None = None
    count_card: Card | None = None  # DI card 4

    @staticmethod
    def unknown() -> "Header":
        """Stands in for cards that could not be read, so that the rest can still be checked."""
        criteria = replace(Criteria.defaults(ENGLISH), time_step=math.nan)
        return Header({"units": ENGLISH, "criteria": criteria, "prices": BuiltInTables()})


def read_header(cursor: Cursor) -> Header:
    title = cursor.take(columns.TITLE).values["title"]
    model = cursor.take(columns.MODEL)
    units = columns.UNIT_SYSTEMS[model.values.get("units") == 1]
    design_cards = [cursor.take(form) for form in (columns.DI_1, columns.DI_2, columns.DI_3)]
    count_card = cursor.take(columns.DI_4)
    given = {key: value for card in design_cards for key, value in card.values.items()}
    smaller = "allow_smaller_downstream" in count_card.values
    criteria = replace(Criteria.defaults(units), **given, allow_smaller_downstream=smaller)
    cost_card = cursor.take(columns.COST_1)
    settings = {
        "title": title,
        "units": units,
        "criteria": cursor.credit(criteria, *design_cards),
        "prices": _prices(cursor, cost_card),
        "print_prices": "print_prices" in cost_card.values,
        **cost_card.pick("storage_price"),
    }
    if model.steering("model") == 2:
        settings |= _risk(cursor)
    return Header(settings, cost_card, count_card)


def _prices(cursor: Cursor, cost_card: Card) -> Prices:
    option, start = cost_card.steering("option"), len(cursor.cards) - 1
    prices: Prices
    if option == 1:
        prices = _tables(cursor)
    elif option == 2:
        prices = _functions(cursor)
    else:
        prices = BuiltInFunctions() if option == 3 else BuiltInTables()
    cursor.credit(prices, *cursor.cards[start:])
    return prices


def _counts(cursor: Cursor, card: Card, key: str, count: int, counted_by: str) -> list[int]:
    """A count for each class or soil: as many as were announced, and no more."""
    typed = [name for name in card.values if name.startswith(f"{key}[")]
    if typed != [f"{key}[{k}]" for k in range(count)] and all(
        isinstance(card.values[name], int) for name in typed
    ):
        text = f"{counted_by} is {count}, but this card has counts for {len(typed)}"
        cursor.report(card.line, text, place=card.form.name)
        raise Lost
    return [card.steering(f"{key}[{k}]") for k in range(count)]


def _tables(cursor: Cursor) -> PriceTables:
    class_count = cursor.take(columns.PICOT_1).steering("class_count")
    class_depths, _ = cursor.take_series(columns.PICOT_2, class_count - 1, "NCLASS")
    size_counts = _counts(cursor, cursor.take(columns.PICOT_3), "size_count", class_count, "NCLASS")
    classes = []
    for number, count in enumerate(size_counts, start=1):
        sizes, size_cards = cursor.take_series(columns.PICOT_4, count, f"NPIPE({number})")
        prices, price_cards = cursor.take_series(columns.PICOT_5, count, f"NPIPE({number})")
        classes.append(cursor.credit(PipeClass(sizes, prices), *size_cards, *price_cards))

    trench = cursor.take(columns.EXCAV_1)
    range_counts = _counts(cursor, trench, "range_count", trench.steering("soil_count"), "NEXTYP")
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
    depths, depth_cards = cursor.take_series(limits, count - 1, counted_by)
    rates, rate_cards = cursor.take_series(prices, count, counted_by)
    table = DepthRates(rates, depths)
    cursor.credit(table, *depth_cards, *rate_cards)
    return table


def _terms(card: Card, key: str) -> tuple[float, ...]:
    names = [name for name in card.form.by_key if name.startswith(f"{key}[")]
    return tuple(card.values.get(name, 0.0) for name in names)


def _functions(cursor: Cursor) -> PriceFunctions:
    trench = cursor.take(columns.COSTFN_1)
    manhole, pipe = cursor.take(columns.COSTFN_2), cursor.take(columns.COSTFN_3)
    soils = [_terms(trench, f"soils[{k}]") for k in range(columns.MAX_SOILS)]
    while len(soils) > 1 and not any(
        map(trench.typed, (f"soils[{len(soils) - 1}][{k}]" for k in range(len(soils[-1]))))
    ):
        soils.pop()
    functions = PriceFunctions(tuple(soils), _terms(manhole, "manhole"), _terms(pipe, "pipe"))
    count = pipe.steering("size_count")
    if count and cursor.at_blank():
        cursor.next_line(columns.COSTFN_4.name, may_be_blank=True)
        return replace(functions, built_in_count=count)
    return replace(functions, sizes=cursor.take_series(columns.COSTFN_4, count, "NSIZE")[0])


def _risk(cursor: Cursor) -> dict[str, Any]:
    first = cursor.take(columns.RISK_1)
    count, common = first.steering("equation_count"), first.pick("damage_cost", "service_period")
    cards = [cursor.take(form) for form in columns.RISK_3[:count] or [columns.RISK_2]]
    risk: RiskEquations | RiskIntegration
    if count:
        if "service_period" not in common:
            cursor.error(first, "service_period", "risk equations need the {field}", misfit=True)
        equations = tuple(_terms(card, f"equations[{k}]") for k, card in enumerate(cards))
        risk = RiskEquations(equations, **{"service_period": math.nan} | common)
    else:
        risk = RiskIntegration(**cards[0].values, **common)
    return {"risk": cursor.credit(risk, first, *cards), "print_risk": "print_risk" in first.values}
