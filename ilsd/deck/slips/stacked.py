"""Find a second deck in the file."""

import re
from collections.abc import Sequence
from contextlib import suppress
from itertools import islice

from ilsd.deck.cards.card import LostPlace
from ilsd.deck.cards.cursor import Cursor
from ilsd.deck.cards.messages import CardLine
from ilsd.deck.sets.di import read_criteria
from ilsd.deck.sets.model import read_model

_MODEL = re.compile(r"[ 0+]{0,4}[12](?:[ 0+]{1,8}[01]?)?(?: {62,}\S+)?")
MOST_TRIED = 20


def find_next_deck(lines: Sequence[CardLine], start: int) -> int | None:
    """Return the position of the next title: the card before a MODEL card and four DI cards."""
    models = (k for k in range(start + 1, len(lines)) if _MODEL.fullmatch(lines[k].text))
    for model in islice(models, MOST_TRIED):
        trial = Cursor(lines, model, strict=True)
        with suppress(LostPlace):
            read_criteria(trial, read_model(trial)[1])
            if not trial.misfits:
                return model - 1
    return None
