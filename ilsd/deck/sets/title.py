"""Card set 1: TITLE."""

from ilsd.deck import columns
from ilsd.deck.cards.cursor import Cursor


def read_title(cursor: Cursor) -> str:
    """Read the TITLE card."""
    return str(cursor.take(columns.TITLE).values["title"])
