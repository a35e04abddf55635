"""The card sets before NETWORK, which are known by their order alone."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

from ilsd.deck.cards.card import Card
from ilsd.deck.cards.cursor import Cursor
from ilsd.deck.sets.cost import read_costs
from ilsd.deck.sets.di import read_criteria
from ilsd.deck.sets.model import read_model
from ilsd.deck.sets.risk import read_risk
from ilsd.deck.sets.title import read_title
from ilsd.model.prices import BuiltInTables
from ilsd.model.problem import Criteria
from ilsd.model.units import ENGLISH


class Header(NamedTuple):
    """What the sets before NETWORK say."""

    settings: dict[str, Any]  # arguments of Problem
    cost_card: Card | None = None
    count_card: Card | None = None  # DI card 4

    @staticmethod
    def unknown() -> "Header":
        """Return a stand-in for unreadable cards, so that the rest can still be checked."""
        criteria = replace(Criteria.defaults(ENGLISH), time_step=math.nan)
        return Header({"units": ENGLISH, "criteria": criteria, "prices": BuiltInTables()})


def read_header(cursor: Cursor) -> Header:
    """Read the sets TITLE, MODEL, DI, COST and RISK."""
    title = read_title(cursor)
    model, units = read_model(cursor)
    criteria, count_card = read_criteria(cursor, units)
    costs, cost_card = read_costs(cursor)
    risk = read_risk(cursor) if model.steering("model") == 2 else {}
    settings = {"title": title, "units": units, "criteria": criteria, **costs, **risk}
    return Header(settings, cost_card, count_card)
