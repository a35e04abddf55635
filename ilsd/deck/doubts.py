"""Cards that read, but probably not as they were meant, since the guide is lost or at odds."""

from collections.abc import Iterator, Sequence

from ilsd.deck import columns
from ilsd.deck.cards.card import Card, SeriesCard
from ilsd.deck.cards.fields import CardForm
from ilsd.deck.cards.messages import CardMessage
from ilsd.files.decoding import guess_encoding
from ilsd.model.problem import Problem
from ilsd.model.risk import RiskEquations

# Dollars for a cubic foot. A higher price is more likely a damage cost.
DEAREST_STORAGE = 30.0
# Cubic feet or metres. A smaller volume is more likely a price.
SMALLEST_BASIN = 10.0


def _columns(form: CardForm, key: str) -> str:
    return f"{form.by_key[key].first}-{form.by_key[key].last}"


LOST_TABLE = (
    "guide's table of this card is lost. We read QB in columns {}, QE in {} and QP in {}; a deck "
    "punched in another order would look like this"
).format(*(_columns(columns.HG_2, key) for key in ("base_before", "base_after", "peak")))


def doubt_cards(cards: Sequence[Card | SeriesCard], problem: Problem) -> Iterator[CardMessage]:
    """Yield a warning for each card that seems to be punched in another order."""
    for card in cards:
        if isinstance(card, Card) and card.form is columns.HG_2:
            yield from _doubt_level_peak(card)
        elif isinstance(card, Card) and card.form is columns.NETWORK_3:
            for typed_in, meant in _find_prose_order(card, problem):
                text = (
                    f"{card.typed(typed_in)} is read as the {{field}}; if it is the "
                    f"{card.form.by_key[meant].label}, which the guide's prose puts here, move it "
                    f"to columns {_columns(card.form, meant)}"
                )
                yield card.message(typed_in, text, error=False)


def _doubt_level_peak(card: Card) -> Iterator[CardMessage]:
    peak = card.values.get("peak")
    if peak and peak in card.pick("base_before", "base_after").values():
        text = f"{{field}} equals a base flow, {peak:g}; the {LOST_TABLE}"
        yield card.message("peak", text, error=False)


def _find_prose_order(card: Card, problem: Problem) -> Iterator[tuple[str, str]]:
    """Yield each field that seems meant for the next, with that field.

    The guide's prose puts STORC, DAMC and RISKF one field to the left of its table.
    """
    values = card.values
    priced = values.get("storage") == columns.STORAGE_OPTIONS.index("detention")
    volume, price = values.get("existing_storage"), values.get("storage_price")
    as_damage = bool(problem.risk and price) and (
        not priced or values["storage_price"] * problem.units.foot**3 >= DEAREST_STORAGE
    )
    if priced and volume and volume < SMALLEST_BASIN and (price is None or as_damage):
        yield "existing_storage", "storage_price"
    as_equation = isinstance(problem.risk, RiskEquations) and (
        "risk_equation" not in values and card.typed("damage_cost") in ("1", "2", "3", "4")
    )
    if as_damage and (as_equation or "damage_cost" not in values):
        yield "storage_price", "damage_cost"
    if as_equation:
        yield "damage_cost", "risk_equation"


def doubt_title(title: Card, data: bytes) -> Iterator[CardMessage]:
    """Yield a warning if the title's letters rest on a guessed encoding."""
    if not title.line.text.isascii() and (encoding := guess_encoding(data)):
        text = (
            f"nothing shows the encoding of the {{field}}, so it is read as {encoding}; "
            "if it comes out wrong, name the right one with --encoding"
        )
        yield title.message("title", text, error=False)
