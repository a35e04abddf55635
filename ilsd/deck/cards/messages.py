"""Errors and warnings that point at a place in a deck."""

from collections.abc import Sequence
from typing import NamedTuple

from ilsd.checks.grouping import ALL_LISTED, NAMED, group_warnings, strip_figures
from ilsd.deck.cards.fields import SEQUENCE_START
from ilsd.files.decoding import CARD_WIDTH
from ilsd.files.messages import Message, Place
from ilsd.model.errors import InputError
from ilsd.model.limits import MOST_ERRORS_SHOWN
from ilsd.model.text import printable


class CardLine(NamedTuple):
    """One line of a deck."""

    number: int  # in the file
    text: str  # with no trailing blanks

    def columns(self, first: int, last: int) -> str:
        """Return the text in these columns, counted from 1."""
        return self.text[first - 1 : last].strip()

    @property
    def blank(self) -> bool:
        """Tell whether the line is empty but for a sequence number."""
        return not self.text[:SEQUENCE_START].strip() and "." not in self.text


class CardMessage(NamedTuple):
    """An error or a warning on a card, as the reader weighs it before the file is named."""

    line: CardLine
    text: str
    first: int = 1
    last: int = 0  # 0 marks the whole card
    place: str = ""  # the card and its columns, in words
    note: str = ""
    error: bool = True
    misfit: bool = False  # would be explained by a card out of place
    severity: float = 0.0  # among warnings of its kind

    def out_of_place(self) -> "CardMessage":
        """Return this as the one error of a card that may not be the card that was expected."""
        hint = "If the card is right as it stands, one above it is missing, extra or miscounted."
        note = self.note if "is missing" in self.text else f"{self.note} {hint}".strip()
        return self._replace(note=note, error=True)

    def locate(self, name: str) -> Message:
        """Return the message at its place in the deck of this name."""
        echo = printable(self.line.text[: 2 * CARD_WIDTH], " ")
        marked = self.first - 1, self.last or max(len(echo), 1)
        place = Place(name, self.line.number, self.place, echo, marked, fixed_columns=True)
        return Message(place, self.text, self.note, self.error)


def format_warnings(warnings: Sequence[CardMessage], name: str) -> str:
    """Return the warnings for the terminal, where the worst of a kind stands for the many."""
    shown = []
    for worst, *others in group_warnings(
        warnings, lambda each: strip_figures(each.text), lambda each: each.severity
    ):
        lines = ", ".join(str(each.line.number) for each in others[: NAMED - 1])
        count = f" (one of {len(others) + 1:,} like it; next, lines {lines}; {ALL_LISTED})"
        text = worst.text + count if others else worst.text
        shown.append(str(worst._replace(text=text).locate(name)))
    return "\n".join(shown)


def build_deck_error(messages: Sequence[CardMessage], name: str) -> InputError:
    """Return the errors in the file's order, with any warnings on their cards."""
    lines = {message.line.number for message in messages if message.error}
    relevant = [message for message in messages if message.line.number in lines]
    relevant.sort(key=lambda message: (message.line.number, message.first))
    shown = [str(message.locate(name)) for message in relevant[:MOST_ERRORS_SHOWN]]
    if len(relevant) > MOST_ERRORS_SHOWN:
        shown.append(f"{name}: and more; only the first {MOST_ERRORS_SHOWN} are shown")
    return InputError("\n".join(shown))
