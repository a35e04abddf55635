"""Errors and warnings that point at a place in a deck."""

from collections.abc import Sequence
from typing import NamedTuple

from ilsd.checks.grouping import ALL_LISTED, NAMED, grouped, without_figures
from ilsd.deck.cards.fields import SEQUENCE_START
from ilsd.files.decoding import CARD_WIDTH
from ilsd.model.errors import InputError
from ilsd.model.limits import MOST_ERRORS_SHOWN
from ilsd.model.text import printable


class Line(NamedTuple):
    number: int  # in the file
    text: str  # with no trailing blanks

    def columns(self, first: int, last: int) -> str:
        return self.text[first - 1 : last].strip()

    @property
    def blank(self) -> bool:
        """Empty but for a sequence number."""
        return not self.text[:SEQUENCE_START].strip() and "." not in self.text


class Message(NamedTuple):
    line: Line
    text: str
    first: int = 1
    last: int = 0  # 0 marks the whole card
    place: str = ""  # the card and its columns, in words
    note: str = ""
    error: bool = True
    misfit: bool = False  # would be explained by a card out of place
    severity: float = 0.0  # among warnings of its kind

    def out_of_place(self) -> "Message":
        """As the one error of a card that may not be the card that was expected."""
        hint = "If the card is right as it stands, one above it is missing, extra or miscounted."
        note = self.note if "is missing" in self.text else f"{self.note} {hint}".strip()
        return self._replace(note=note, error=True)

    def shown(self, name: str) -> str:
        kind, margin = "error" if self.error else "warning", f"{self.line.number:5d}"
        text = printable(self.line.text[: 2 * CARD_WIDTH], " ")
        marked = "^" * ((self.last or max(len(text), 1)) - self.first + 1)
        lines = [
            f"{name}:{self.line.number}:{self.first}: {kind}: {printable(self.text)}",
            f"{margin} | {text}",
            f"{' ' * len(margin)} | {' ' * (self.first - 1)}{marked} {self.place}",
        ]
        return "\n".join(line.rstrip() for line in [*lines, f"  {self.note}"] if line.strip())


def warning_text(warnings: Sequence[Message], name: str) -> str:
    """For the terminal, where the worst of a kind stands for the many like it."""
    shown = []
    for worst, *others in grouped(
        warnings, lambda each: without_figures(each.text), lambda each: each.severity
    ):
        lines = ", ".join(str(each.line.number) for each in others[: NAMED - 1])
        count = f" (one of {len(others) + 1:,} like it; next, lines {lines}; {ALL_LISTED})"
        shown.append(worst._replace(text=worst.text + count * bool(others)).shown(name))
    return "\n".join(shown)


def deck_error(messages: Sequence[Message], name: str) -> InputError:
    """The errors in the order of the file, with the warnings on their cards, which may explain."""
    lines = {message.line.number for message in messages if message.error}
    relevant = [message for message in messages if message.line.number in lines]
    relevant.sort(key=lambda message: (message.line.number, message.first))
    shown = [message.shown(name) for message in relevant[:MOST_ERRORS_SHOWN]]
    if len(relevant) > MOST_ERRORS_SHOWN:
        shown.append(f"{name}: and more; only the first {MOST_ERRORS_SHOWN} are shown")
    return InputError("\n".join(shown))
