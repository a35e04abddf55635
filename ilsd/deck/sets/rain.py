"""Card set 8: RAIN."""

import math
from dataclasses import replace
from typing import Any

from ilsd.deck import columns
from ilsd.deck.cards.card import Card, LostPlace, SeriesCard
from ilsd.deck.cards.cursor import Cursor
from ilsd.deck.cards.lists import take_list
from ilsd.model.rain import (
    DEFAULT_RAIN_STEP,
    FormulaStorm,
    Hyetograph,
    Losses,
    Rain,
    Storm,
    TriangularStorm,
)
from ilsd.model.units import Units

_FORMULA = ("c2", "period_exponent", "duration_exponent", "sum_exponent", "peak_ratio")
# For each rain option: the fields of card 1 that it needs, and the others that it uses.
_USES = {
    0: (("return_period", "c1"), _FORMULA),
    1: (("depth_count",), ("interval", "depth", "return_period")),
    2: (("depth", "duration"), ("peak_ratio", "return_period")),
    3: (("return_period", "c1", "duration"), _FORMULA),
}


def read_rain(cursor: Cursor, units: Units) -> Rain:
    """Read the RAIN set by counting its cards."""
    first = cursor.take(columns.RAIN_1)
    option = first.steering("option")
    needed, optional = _USES[option]
    like_card_2 = not (first.typed("option") or first.typed("interval"))
    for key in needed:
        if key not in first.values:
            text = f"rain option {option} needs the {{field}}"
            cursor.error(first, key, text, misfit=like_card_2)
    step = first.values.get("time_step", first.values.get("interval", DEFAULT_RAIN_STEP))
    used = {
        "option",
        "time_step" if "time_step" in first.values else "interval",
        *needed,
        *optional,
    }
    for key in [key for key in first.values if key not in used]:
        cursor.warn(first, key, f"{{field}} has no effect under rain option {option}")
    values = dict.fromkeys(needed, math.nan) | first.pick(*needed, *optional)

    second = cursor.take(columns.RAIN_2)
    losses = cursor.credit(replace(Losses.defaults(units), **second.values), second)
    cards: list[SeriesCard] = []
    storm: Storm
    if option == 1:
        if not isinstance(count := values.pop("depth_count"), int):
            raise LostPlace
        depths, cards = take_list(cursor, columns.RAIN_3, count, "NRI")
        storm = Hyetograph(depths, **values)
    elif option == 2:
        storm = TriangularStorm(**values)
    else:
        storm = _formula(cursor, first, values)
    return cursor.credit(Rain(cursor.credit(storm, first, *cards), losses, step), first)


def _formula(cursor: Cursor, card: Card, values: dict[str, Any]) -> FormulaStorm:
    exponents = [values.pop(key) for key in ("duration_exponent", "sum_exponent") if key in values]
    if len(exponents) != 1:
        text = "the intensity formula needs either {field} or exponent b' (EXPC), and not both"
        cursor.error(card, "duration_exponent", text)
    return FormulaStorm(
        duration_exponent=exponents[0] if exponents else math.nan,
        exponent_on_sum="sum_exponent" in card.values,
        excess_duration=values.pop("duration", None),
        **{"c2": 0.0, "period_exponent": 0.0} | values,
    )
