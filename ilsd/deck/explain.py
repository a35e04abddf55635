"""What each card says, and what would not have fitted the 1984 program."""

import math
from collections.abc import Iterator

from ilsd.costs.built_in import sizes_on_sale
from ilsd.deck.cards.card import Card
from ilsd.deck.cards.fields import FIXED_CROWN, Field
from ilsd.deck.reader import Deck
from ilsd.model.inflows import TabulatedInflow
from ilsd.model.prices import PriceFunctions, PriceTables
from ilsd.model.problem import Problem
from ilsd.model.rain import Hyetograph
from ilsd.model.text import printable
from ilsd.model.tree import isonodal_lines
from ilsd.model.units import Units


def explain_cards(deck: Deck) -> Iterator[str]:
    """Yield a line for each card, and one for the value of each of its fields."""
    for source in deck.cards:
        card = source if isinstance(source, Card) else source.card()
        yield f"line {card.line.number}: {card.form.name}"
        for field in card.form.fields:
            columns = f"{field.first}-{field.last}"
            value = _value(card, field, deck.problem.units)
            yield f"  {columns:>5}  {field.name:<10}  {field.meaning}: {value}"


def _value(card: Card, field: Field, units: Units) -> str:
    value = card.values.get(field.key)
    # A fixed or existing crown of zero is the one typed zero that takes no default.
    crown_at_zero = (
        field.key.endswith("_crown") and card.typed(field.key) and _is_fixed(card, field)
    )
    if value is None and crown_at_zero:
        value = 0.0
    if value == math.inf:
        return "no limit"
    shown = field.default_in(units) if value is None else value
    text = printable(shown) if isinstance(shown, str) else f"{shown:.10g} {field.unit_in(units)}"
    return f"{text.rstrip()} (default)" if value is None else text.rstrip()


def _is_fixed(card: Card, crown: Field) -> bool:
    invert = card.values.get(crown.key.replace("max_crown", "min_invert"))
    return "diameter" in card.values or invert == FIXED_CROWN


def list_exceeded_1984_limits(problem: Problem) -> Iterator[str]:
    """Yield each array limit that the guide states, and that this problem exceeds."""
    prices, storm = problem.prices, problem.rain.storm if problem.rain else None
    tables = prices if isinstance(prices, PriceTables) else None
    sizes = [len(each.sizes) for each in tables.classes] if tables else []
    flows = [len(each.flows) for each in problem.inflows if isinstance(each, TabulatedInflow)]
    if isinstance(prices, PriceFunctions):
        sizes = [len(sizes_on_sale(prices))]
    lines = isonodal_lines(problem.sewers)
    found = (
        ("the number of manholes besides the outlet", [len(problem.sewers)], 50),
        ("the number of manholes on the longest path", [len(lines)], 10),
        ("the number of manholes on one isonodal line", map(len, lines), 5),
        ("the highest manhole number", list(map(int, problem.grounds())), 9999),
        ("the number of routing steps, TLMT/DT,", [problem.criteria.steps], 59),
        ("the number of lattice points", [problem.criteria.lattice_points], 9),
        ("the number of pipe sizes", sizes, 24),
        ("the number of depth ranges", [len(s.rates) for s in tables.soils] if tables else [], 10),
        ("the number of flows in one hydrograph", flows, 60),
        (
            "the number of hyetograph values",
            [len(storm.depths)] if isinstance(storm, Hyetograph) else [],
            60,
        ),
    )
    for what, counts, limit in found:
        if (count := max(counts, default=0)) > limit:
            yield f"{what} is {count}; the 1984 program allowed {limit}"
