"""Card set 3: DI, the design information."""

from dataclasses import replace

from ilsd.deck import columns
from ilsd.deck.cards.card import Card
from ilsd.deck.cards.cursor import Cursor
from ilsd.model.problem import Criteria
from ilsd.model.units import Units


def read_criteria(cursor: Cursor, units: Units) -> tuple[Criteria, Card]:
    """Read the DI set, and return the criteria with card 4, which counts the manholes."""
    cards = [cursor.take(form) for form in (columns.DI_1, columns.DI_2, columns.DI_3)]
    count_card = cursor.take(columns.DI_4)
    given = {key: value for card in cards for key, value in card.values.items()}
    smaller = "allow_smaller_downstream" in count_card.values
    criteria = replace(Criteria.defaults(units), **given, allow_smaller_downstream=smaller)
    return cursor.credit(criteria, *cards), count_card
