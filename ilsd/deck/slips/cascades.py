"""Tell the slips in a deck from the errors that only follow from them."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from ilsd.deck.cards.cursor import Cursor
from ilsd.deck.cards.fields import SEQUENCE_START
from ilsd.deck.cards.messages import CardLine, CardMessage
from ilsd.model.limits import MOST_ERRORS_SHOWN

# Each one tried costs a reading of the whole deck.
MOST_REPEATS_TRIED = 3
LONGEST_TRIED = 20_000  # lines


def keep_first_causes(cursor: Cursor) -> list[CardMessage]:
    """Return the cursor's messages, less those that only follow from a tab or a lost card."""
    return _merge_misfits(_blame_tabs(cursor))


def find_repeats(lines: Sequence[CardLine], error_lines: Sequence[int]) -> list[CardLine]:
    """Return the cards that repeat the one before them, those nearest to an error first."""
    if len(lines) > LONGEST_TRIED:
        return []
    found = [
        line
        for before, line in pairwise(line for line in lines if not line.blank)
        if line.text[:SEQUENCE_START] == before.text[:SEQUENCE_START]
    ]
    near = error_lines[:MOST_ERRORS_SHOWN]
    found.sort(key=lambda line: min((abs(line.number - number) for number in near), default=0))
    return found[:MOST_REPEATS_TRIED]


def _merge_misfits(messages: list[CardMessage]) -> list[CardMessage]:
    """Keep one error for a card on which several fields do not fit: it is out of place."""
    misfits = [message for message in messages if message.misfit and message.error]
    counts = Counter(message.line for message in misfits)
    first = {m.line: m for m in reversed(misfits) if counts[m.line] > 1}
    kept = [message for message in messages if message.line not in first]
    return kept + [message.out_of_place() for message in first.values()]


def _blame_tabs(cursor: Cursor) -> list[CardMessage]:
    """Report tabs in place of all misfits, since a tab hides the columns."""
    title = [card.line for card in cursor.cards[:1]]
    reached = cursor.lines[: cursor.position or None]
    tabbed = [line for line in reached if "\t" in line.text and line not in title]
    if not tabbed:
        return cursor.messages
    note = "Columns cannot be counted across a tab; put blanks in its place."
    tabs = [
        CardMessage(line, "the card holds a tab", column, column, note=note)
        for line in tabbed
        for column in [line.text.index("\t") + 1]
    ]
    return tabs + [message for message in cursor.messages if not message.misfit]
