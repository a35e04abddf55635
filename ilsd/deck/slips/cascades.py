"""Tell the slips in a deck from the errors that only follow from them."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from ilsd.deck.cards.cursor import Cursor
from ilsd.deck.cards.fields import SEQUENCE_START
from ilsd.deck.cards.messages import Line, Message
from ilsd.model.limits import MOST_ERRORS_SHOWN

# Each one tried costs a reading of the whole deck.
MOST_REPEATS_TRIED = 3
LONGEST_TRIED = 20_000  # lines


def first_causes(cursor: Cursor) -> list[Message]:
    return _one_for_a_misplaced_card(_with_tabs(cursor))


def repeats(lines: Sequence[Line], error_lines: Sequence[int]) -> list[Line]:
    """Cards that repeat the one before them, those nearest to an error first."""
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


def _one_for_a_misplaced_card(messages: list[Message]) -> list[Message]:
    """A card on which several fields do not fit has slipped, or is another card."""
    misfits = [message for message in messages if message.misfit and message.error]
    counts = Counter(message.line for message in misfits)
    first = {m.line: m for m in reversed(misfits) if counts[m.line] > 1}
    kept = [message for message in messages if message.line not in first]
    return kept + [message.out_of_place() for message in first.values()]


def _with_tabs(cursor: Cursor) -> list[Message]:
    """A tab hides the columns, so whatever seems misplaced on a deck with tabs follows from it."""
    title = [card.line for card in cursor.cards[:1]]
    reached = cursor.lines[: cursor.position or None]
    tabbed = [line for line in reached if "\t" in line.text and line not in title]
    if not tabbed:
        return cursor.messages
    note = "Columns cannot be counted across a tab; put blanks in its place."
    tabs = [
        Message(line, "the card holds a tab", column, column, note=note)
        for line in tabbed
        for column in [line.text.index("\t") + 1]
    ]
    return tabs + [message for message in cursor.messages if not message.misfit]
