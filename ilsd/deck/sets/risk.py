"""Card set 5: RISK."""

import math
from typing import Any

from ilsd.deck import columns
from ilsd.deck.cards.cursor import Cursor
from ilsd.model.risk import Risk, RiskEquations, RiskIntegration


def read_risk(cursor: Cursor) -> dict[str, Any]:
    """Read the RISK set, and return its arguments of Problem."""
    first = cursor.take(columns.RISK_1)
    count, common = first.steering("equation_count"), first.pick("damage_cost", "service_period")
    cards = [cursor.take(form) for form in columns.RISK_3[:count] or [columns.RISK_2]]
    risk: Risk
    if count:
        if "service_period" not in common:
            cursor.error(first, "service_period", "risk equations need the {field}", misfit=True)
        equations = tuple(card.terms(f"equations[{k}]") for k, card in enumerate(cards))
        risk = RiskEquations(equations, **{"service_period": math.nan} | common)
    else:
        risk = RiskIntegration(**cards[0].values, **common)
    return {"risk": cursor.credit(risk, first, *cards), "print_risk": "print_risk" in first.values}
