"""A place in a deck, with the cards read so far and the messages on them."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import Any, TypeVar

from ilsd.deck.cards.card import ABSENT, Card, LostPlace, SeriesCard, read_card
from ilsd.deck.cards.fields import CardForm
from ilsd.deck.cards.messages import CardLine, CardMessage
from ilsd.model.limits import MOST_ERRORS_SHOWN

_Record = TypeVar("_Record")


class Cursor:
    """A position in a deck, which counts cards as Fortran did.

    It passes a blank line only where no blank card is legal. A `strict` cursor gives up at the
    first error that a card out of place would explain.
    """

    def __init__(self, lines: Sequence[CardLine], position: int = 0, strict: bool = False) -> None:
        self.lines, self.position, self.strict = lines, position, strict
        self.messages: list[CardMessage] = []
        self.error_count = 0
        self.cards: list[Card | SeriesCard] = []
        # Each record of the model and the cards that it was read from, by its identity.
        self._sources: dict[int, tuple[object, Sequence[Card | SeriesCard]]] = {}

    def trial(self, strict: bool = False) -> "Cursor":
        """Return a new cursor at this place, whose reading may be adopted or dropped."""
        return Cursor(self.lines, self.position, strict)

    def adopt(self, trial: "Cursor") -> None:
        """Move on to where a trial ended, and take its cards and messages."""
        self.lines, self.position = trial.lines, trial.position
        self.cards += trial.cards
        self._sources |= trial._sources
        self.add(trial.messages)

    @property
    def misfits(self) -> int:
        return sum(message.misfit for message in self.messages)

    def coming(self) -> Iterator[CardLine]:
        """Yield the lines ahead that are not blank."""
        ahead = map(self.lines.__getitem__, range(self.position, len(self.lines)))
        return (line for line in ahead if not line.blank)

    def peek(self, ahead: int = 0) -> CardLine | None:
        """Return a line ahead that is not blank, without moving."""
        if not ahead and self.position < len(self.lines) and not self.at_blank():
            return self.lines[self.position]
        return next(islice(self.coming(), ahead, None), None)

    def at_blank(self) -> bool:
        return self.position < len(self.lines) and self.lines[self.position].blank

    def next_line(self, name: str, may_be_blank: bool = False) -> CardLine:
        """Move past the next card and return its line, or raise LostPlace at the deck's end."""
        while not may_be_blank and self.at_blank():
            self.position += 1
        if self.position == len(self.lines):
            last = next(line for line in reversed(self.lines) if not line.blank)
            note = "It may be a blank card, but it must be there." if may_be_blank else ""
            self.report(last, f"{name} is missing: the deck ends after this card", note=note)
            raise LostPlace
        self.position += 1
        return self.lines[self.position - 1]

    def take(self, form: CardForm) -> Card:
        """Read the next card in this form."""
        messages: list[CardMessage] = []
        card = read_card(self.next_line(form.name, form.may_be_blank), form, messages)
        self.cards.append(card)
        self.add(messages)
        return card

    def add(self, messages: Iterable[CardMessage]) -> None:
        """Record messages, and raise LostPlace once reading on is hopeless."""
        for message in messages:
            self.messages.append(message)
            self.error_count += message.error
            hopeless = self.error_count > MOST_ERRORS_SHOWN or (self.strict and message.misfit)
            if message.error and hopeless:
                raise LostPlace

    def report(self, line: CardLine, text: str, **details: Any) -> None:
        """Record a message on a whole card that does not fit."""
        self.add([CardMessage(line, text, misfit=True, **details)])

    def error(self, card: Card, key: str, text: str, **details: Any) -> None:
        if card.line is not ABSENT:
            self.add([card.message(key, text, **details)])

    def warn(self, card: Card, key: str, text: str) -> None:
        self.error(card, key, text, error=False)

    def credit(self, record: _Record, *cards: Card | SeriesCard) -> _Record:
        """Remember where a record was read, so that a check's finding can point there."""
        self._sources[id(record)] = record, cards
        return record

    def cards_of(self, record: object) -> list[Card]:
        """Return the cards from which a record was read."""
        _, cards = self._sources.get(id(record), (record, ()))
        return [each if isinstance(each, Card) else each.card() for each in cards]
