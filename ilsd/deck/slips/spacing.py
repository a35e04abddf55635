"""The ways in which blank lines may be spacing, and no cards."""

from collections.abc import Iterator, Sequence
from itertools import islice

from ilsd.deck.cards.messages import CardLine

# Each one costs a reading of the cards concerned.
MOST_TRIED = 150


def try_spacings(lines: Sequence[CardLine]) -> Iterator[list[CardLine]]:
    """Yield the lines as they are, then as if double spaced, then with ever fewer blank ones."""
    blanks = [k for k, line in enumerate(lines) if line.blank]
    choices: list[list[int]] = [
        [],
        *([k for k in blanks if k % 2 == parity] for parity in (1, 0)),
        *islice(_runs(blanks), MOST_TRIED),
        *([k for k in blanks if k != kept] for kept in blanks[:MOST_TRIED]),
        blanks,
    ]
    for dropped in dict.fromkeys(map(frozenset, choices)):
        yield [line for k, line in enumerate(lines) if k not in dropped]


def _runs(blanks: list[int]) -> Iterator[list[int]]:
    for length in range(1, len(blanks)):
        yield from (blanks[start : start + length] for start in range(len(blanks) - length + 1))
