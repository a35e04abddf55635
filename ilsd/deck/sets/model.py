"""Card set 2: MODEL."""

from ilsd.deck import columns
from ilsd.deck.cards.card import Card
from ilsd.deck.cards.cursor import Cursor
from ilsd.model.units import Units


def read_model(cursor: Cursor) -> tuple[Card, Units]:
    """Read the MODEL card."""
    card = cursor.take(columns.MODEL)
    return card, columns.UNIT_SYSTEMS[card.values.get("units") == 1]
