"""A cursor over the lines of a deck that slices each into the fields of a form."""

import math
import re
from collections.abc import Iterator, Sequence
from itertools import islice, repeat
from typing import Any, NamedTuple

from ilsd.deck.cards.fields import CARD_WIDTH, SEQUENCE_START, TRUE_ZERO, CardForm, Field, Series
from ilsd.deck.cards.messages import Line, Message
from ilsd.deck.cards.numbers import Unreadable, read_number, value_in_1984

# Stands for a card that is supposed missing, while the reader tests that guess.
ABSENT = Line(0, "?")
_SEQUENCE_NUMBER = re.compile(r" (?=.{8}$)[A-Z]*[0-9]{3,}")
_DIGITS = re.compile(r"[ .0-9]*")
_SPLIT_NUMBER = re.compile(r"[+-]?[0-9]*\.[0-9]*")


class Lost(Exception):
    """The reader cannot tell what the next card is. The cause has been reported."""


class Card(NamedTuple):
    line: Line
    form: CardForm
    # By key. A field that takes its default is left out; one that could not be read is NaN.
    values: dict[str, Any]

    @property
    def width(self) -> int:
        return self.form.width

    def typed(self, key: str) -> str:
        field = self.form.by_key[key]
        return self.line.columns(field.first, field.last)

    def pick(self, *keys: str) -> dict[str, Any]:
        return {key: self.values[key] for key in keys if key in self.values}

    def steering(self, key: str) -> int:
        """An option or a count on which the following cards depend."""
        value = self.values.get(key, self.form.by_key[key].default)
        if not isinstance(value, int):
            raise Lost
        return value

    def message(self, key: str, text: str, **details: Any) -> Message:
        field = self.form.by_key[key]
        place = f"{self.form.name}, columns {field.first}-{field.last}, {field.format}"
        text = text.replace("{field}", field.label)
        return Message(self.line, text, field.first, field.last, place, **details)


class SeriesCard(NamedTuple):
    """A card of a list, whose form is worked out only if a message needs it."""

    line: Line
    series: Series
    span: range

    @property
    def width(self) -> int:
        return CARD_WIDTH if len(self.span) > self.series.beside_sequence else SEQUENCE_START

    def card(self) -> Card:
        form = self.series.form(self.span)
        return Card(self.line, form, {}) if self.line.blank else Cursor([self.line]).take(form)


class Cursor:
    def __init__(self, lines: Sequence[Line]) -> None:
        self.lines, self.position = lines, 0
        self.messages: list[Message] = []
        self.cards: list[Card | SeriesCard] = []
        # The cards from which each record of the model was read, by the record's identity.
        self.sources: dict[int, list[Card | SeriesCard]] = {}

    def coming(self) -> Iterator[Line]:
        """The lines ahead that are not blank."""
        ahead = map(self.lines.__getitem__, range(self.position, len(self.lines)))
        return (line for line in ahead if not line.blank)

    def peek(self, ahead: int = 0) -> Line | None:
        return next(islice(self.coming(), ahead, None), None)

    def at_blank(self) -> bool:
        return self.position < len(self.lines) and self.lines[self.position].blank

    def next_line(self, name: str, may_be_blank: bool = False) -> Line:
        while self.at_blank() and not may_be_blank:
            self.position += 1
        if self.position == len(self.lines):
            last = next(line for line in reversed(self.lines) if not line.blank)
            note = "It may be a blank card, but it must be there." * may_be_blank
            self.report(last, f"{name} is missing: the deck ends after this card", note=note)
            raise Lost
        self.position += 1
        return self.lines[self.position - 1]

    def report(self, line: Line, text: str, **details: Any) -> None:
        self.messages.append(Message(line, text, misfit=True, **details))

    def error(self, card: Card, key: str, text: str, **details: Any) -> None:
        if card.line is not ABSENT:
            self.messages.append(card.message(key, text, **details))

    def warn(self, card: Card, key: str, text: str) -> None:
        self.error(card, key, text, error=False)

    def credit(self, record: Any, *cards: Card | SeriesCard) -> Any:
        self.sources[id(record)] = list(cards)
        return record

    def take(self, form: CardForm) -> Card:
        line = self.next_line(form.name, form.may_be_blank)
        card = Card(line, form, {})
        self.cards.append(card)
        if form.fields[0].kind == "A":
            card.values[form.fields[0].key] = line.text[:CARD_WIDTH].replace("\t", " ").rstrip()
        elif line is ABSENT or "\t" in line.text:
            card.values.update(dict.fromkeys(form.by_key, math.nan))
            return card
        else:
            self._read_fields(card)
        for start, stop in form.gaps:
            if len(line.text) > start and line.text[start:stop].strip():
                self._stray_text(card, start, stop)
        return card

    def _read_fields(self, card: Card) -> None:
        text, values = card.line.text, card.values
        numbered = len(text) == CARD_WIDTH and _SEQUENCE_NUMBER.fullmatch(text, SEQUENCE_START - 1)
        for field in card.form.fields:
            raw = text[field.first - 1 : field.last]
            if not raw or raw.isspace():
                if field.default is None:
                    values[field.key] = math.nan
                    self.error(card, field.key, "{field} is blank, and has no default", misfit=True)
            elif numbered and field.last > SEQUENCE_START:
                values[field.key] = math.nan
                note = "This card has data in columns 73-80, so it cannot be numbered there."
                self.error(card, field.key, "a sequence number stands in {field}", note=note)
                return
            elif (value := self._value(card, field, raw.ljust(field.width))) is not None:
                values[field.key] = value

    def _value(self, card: Card, field: Field, raw: str) -> float | None:
        value, key = read_number(raw, field.kind), field.key
        if isinstance(value, Unreadable):
            text = f'{{field}} {value.fault}: "{raw.strip()}"'
            self.error(card, key, text, note=value.cause, misfit=value.misfit)
            return math.nan
        if value == 0 and field.default is not None:
            if field.default != 0 and not _zero_is_meant(card, field):
                true_zero = "; type 1.E-9 for a true zero" * (field.kind == "F")
                self.warn(card, key, f"a typed zero in {{field}} takes the default{true_zero}")
            return None
        if field.options and value not in field.options:
            low, high = field.options[0], field.options[-1]
            text = f"{{field}} is out of range: it must be from {low} to {high:,}, not {value}"
            self.error(card, key, text, misfit=True)
            return math.nan
        if 0 <= value <= TRUE_ZERO and field.kind == "F":
            return 0.0 if field.default is not None else value
        if raw[-1] != " ":
            if field.kind == "F" and card.line.text[field.last : field.last + 1].strip():
                self._check_split(card, field, raw)
        elif value and (then := value_in_1984(raw)):
            text = (
                f"{{field}} is not right justified: it is read as {raw.strip()}, but the 1984 "
                f"program, taking blanks for zeros, would have read {then}"
            )
            self.warn(card, key, text)
        return value

    def _check_split(self, card: Card, field: Field, raw: str) -> None:
        """Two fields that touch may be one number that has slipped across their border."""
        rest = card.line.text[field.last : card.form.width].split(" ")[0]
        whole = raw.strip() + rest
        if 0 < len(rest) < min(field.width, 5) and _SPLIT_NUMBER.fullmatch(whole):
            text = (
                f'"{whole}" runs past the last column of {{field}}, which is read as {raw.strip()}'
            )
            self.error(card, field.key, text, error=False, misfit=True)

    def _stray_text(self, card: Card, start: int, stop: int | None) -> None:
        gap = card.line.text[start:stop]
        first, last = start + len(gap) - len(gap.lstrip()) + 1, start + len(gap.rstrip())
        text = (
            f'"{gap.strip()[:40]}" is ignored: no field of {card.form.name} covers '
            f"columns {first}-{last}"
        )
        self.report(card.line, text, first=first, last=min(last, 2 * CARD_WIDTH), error=False)

    def past_blank_cards(self, series: Series, count: int) -> "Cursor | None":
        """Where the list would end if its blank lines were cards. None if it has none."""
        beyond = Cursor(self.lines)
        beyond.position = self.position + len(series.spans(count))
        blank = [line.blank for line in self.lines[self.position : beyond.position]]
        return beyond if beyond.position <= len(self.lines) and any(blank) > blank[-1] else None

    def take_series(
        self, series: Series, count: int, counted_by: str, blanks_count: bool = False
    ) -> tuple[tuple[float, ...], list[SeriesCard]]:
        """`count` values; `counted_by` names what asked for that many."""
        if plain := self.take_plain_series(series, count):
            return plain
        values: list[float] = []
        cards = []
        for span in series.spans(count):
            cards.append(SeriesCard(self.next_line(series.name, blanks_count), series, span))
            values += self._careful_values(cards[-1], count, counted_by)
        self.cards += cards
        return tuple(values), cards

    def take_plain_series(
        self, series: Series, count: int
    ) -> tuple[tuple[float, ...], list[SeriesCard]] | None:
        """The quick way for a long list. Takes nothing unless every card is beyond doubt."""
        spans = series.spans(count)
        lines = self.lines[self.position : self.position + len(spans)]
        texts = [line.text for line in lines]
        if set(map(len, texts[:-1])) - {CARD_WIDTH}:
            return None
        if not (values := _plain_values("".join(texts), series.item.width, count)):
            return None
        cards = list(map(SeriesCard, lines, repeat(series), spans))
        self.position += len(cards)
        self.cards += cards
        return values, cards

    def _careful_values(self, source: SeriesCard, count: int, counted_by: str) -> list[float]:
        line, series, span = source
        if line.blank:
            text = f"this blank line is taken as {len(span)} zeros of {series.name}"
            self.report(line, text, error=False)
            return [0.0] * len(span)
        alone = Cursor([line])
        card = alone.take(series.form(span))
        width = series.item.width
        found = math.ceil(len(line.text[: card.form.width].rstrip()) / width)
        beyond = line.text[len(span) * width : card.form.width]
        too_many = bool(beyond.strip()) and not re.search(r"[^-+.0-9 ]", beyond)
        too_few = found < len(span) and (span.stop == count or series.item.default is None)
        if line is not ABSENT and "\t" not in line.text and (too_many or too_few):
            text = f"{counted_by} calls for {count} values on {series.name}, but there are "
            # Sizes and their prices share a count, and one wrong count is one error.
            if not (self.messages and self.messages[-1].text.startswith(f"{counted_by} calls")):
                self.report(line, f"{text}{span.start + found}", place=series.name)
            return [math.nan] * len(span)
        self.messages += alone.messages
        return [card.values.get(key, 0.0) for key in card.form.by_key]


def _plain_values(text: str, width: int, count: int) -> tuple[float, ...] | None:
    """The values, if each is right justified, with a point in it and a blank before it."""
    if len(text) != width * count or text.count(".") != count or not _DIGITS.fullmatch(text):
        return None
    if text[::width].strip() or " " in text[width - 1 :: width]:
        return None
    try:
        values = tuple(map(float, text.split()))
    except ValueError:
        return None
    return values if len(values) == count else None


def _zero_is_meant(card: Card, field: Field) -> bool:
    """A fixed or existing crown may lie at zero; the NETWORK reader decides that."""
    return field.key.endswith("_max_crown")
