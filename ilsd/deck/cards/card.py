"""One line read as one card: the value of each field, and what is wrong with it."""

import math
import re
from typing import Any, NamedTuple

from ilsd.deck.cards.fields import SEQUENCE_START, TRUE_ZERO, CardForm, Field, Series
from ilsd.deck.cards.messages import CardLine, CardMessage
from ilsd.deck.cards.numbers import Unreadable, read_as_in_1984, read_number
from ilsd.files.decoding import CARD_WIDTH
from ilsd.model.limits import MAX_MAGNITUDE

# Stands for a card that is supposed missing, while the reader tests that guess.
ABSENT = CardLine(0, "?")
_SEQUENCE_NUMBER = re.compile(r" (?=.{8}$)[A-Z]*[0-9]{3,}")
_SPLIT_NUMBER = re.compile(r"[+-]?[0-9]*\.[0-9]*")


class LostPlace(Exception):
    """The reader cannot tell what the next card is."""


class Card(NamedTuple):
    """One line of a deck, read as one kind of card."""

    line: CardLine
    form: CardForm
    # By key. A field that takes its default is left out; one that could not be read is NaN.
    values: dict[str, Any]

    @property
    def width(self) -> int:
        return self.form.width

    def typed(self, key: str) -> str:
        """Return the text that stands in a field's columns."""
        field = self.form.by_key[key]
        return self.line.columns(field.first, field.last)

    def pick(self, *keys: str) -> dict[str, Any]:
        """Return those of these fields that do not take their default."""
        return {key: self.values[key] for key in keys if key in self.values}

    def terms(self, key: str) -> tuple[float, ...]:
        """Return the coefficients `key[0]`, `key[1]` and so on."""
        names = [name for name in self.form.by_key if name.startswith(f"{key}[")]
        return tuple(self.values.get(name, 0.0) for name in names)

    def steering(self, key: str) -> int:
        """Return an option or a count on which the following cards depend, or raise LostPlace."""
        value = self.values.get(key, self.form.by_key[key].default)
        if not isinstance(value, int):
            raise LostPlace
        return value

    def message(self, key: str, text: str, **details: Any) -> CardMessage:
        """Return a message that points at a field. "{field}" in the text stands for its name."""
        field = self.form.by_key[key]
        place = f"{self.form.name}, columns {field.first}-{field.last}, {field.format}"
        text = text.replace("{field}", field.label)
        return CardMessage(self.line, text, field.first, field.last, place, **details)

    def blank_as_zero(self, key: str) -> CardMessage:
        """Return the warning that a blank field is read as zero."""
        return self.message(key, "{field} is blank, and is read as 0", error=False)


class SeriesCard(NamedTuple):
    """A card of a list, whose fields are worked out only if a message needs them."""

    line: CardLine
    series: Series
    span: range

    @property
    def width(self) -> int:
        return CARD_WIDTH if len(self.span) > self.series.beside_sequence else SEQUENCE_START

    def card(self) -> Card:
        """Read the line as a card with a field for each of its values."""
        return read_card(self.line, self.series.form(self.span), [])


def read_card(line: CardLine, form: CardForm, messages: list[CardMessage]) -> Card:
    """Read a line as a card of this form, and add its errors and warnings to `messages`."""
    card = Card(line, form, {})
    if form.fields[0].kind == "A":
        card.values[form.fields[0].key] = line.text[:CARD_WIDTH].replace("\t", " ").rstrip()
    elif line is ABSENT or "\t" in line.text:
        card.values.update(dict.fromkeys(form.by_key, math.nan))
        return card
    else:
        _read_fields(card, messages)
    for start, stop in form.gaps:
        if len(line.text) > start and line.text[start:stop].strip():
            messages.append(_report_stray_text(card, start, stop))
    return card


def _read_fields(card: Card, messages: list[CardMessage]) -> None:
    text, values = card.line.text, card.values
    numbered = len(text) == CARD_WIDTH and _SEQUENCE_NUMBER.fullmatch(text, SEQUENCE_START - 1)
    for field in card.form.fields:
        raw, key = text[field.first - 1 : field.last], field.key
        if not raw or raw.isspace():
            if field.zero_if_blank:
                values[key] = 0.0
                messages.append(card.blank_as_zero(key))
            elif field.default is None:
                values[key] = math.nan
                fault = "{field} is blank, and has no default"
                messages.append(card.message(key, fault, misfit=True))
        elif numbered and field.last > SEQUENCE_START:
            values[key] = math.nan
            note = "This card has data in columns 73-80, so it cannot be numbered there."
            messages.append(card.message(key, "a sequence number stands in {field}", note=note))
            return
        elif (value := _read_value(card, field, raw.ljust(field.width), messages)) is not None:
            values[key] = value


def _read_value(card: Card, field: Field, raw: str, messages: list[CardMessage]) -> float | None:
    value, key = read_number(raw, field.kind), field.key
    if isinstance(value, Unreadable):
        text = f'{{field}} {value.fault}: "{raw.strip()}"'
        messages.append(card.message(key, text, note=value.cause, misfit=value.misfit))
        return math.nan
    if value == 0 and field.default is not None:
        # A fixed or existing crown may lie at zero; the NETWORK reader decides that.
        if field.default != 0 and not key.endswith("_max_crown"):
            true_zero = "; type 1.E-9 for a true zero" if field.kind == "F" else ""
            text = f"a typed zero in {{field}} takes the default{true_zero}"
            messages.append(card.message(key, text, error=False))
        return None
    if field.options and value not in field.options:
        low, high = field.options[0], field.options[-1]
        text = f"{{field}} is out of range: it must be from {low} to {high:,}, not {value}"
        messages.append(card.message(key, text, misfit=True))
        return math.nan
    if 0 <= value <= TRUE_ZERO and field.kind == "F":
        return 0.0 if field.default is not None else value
    if field.may_be_unlimited and value > MAX_MAGNITUDE:
        return math.inf
    if raw[-1] != " ":
        if field.kind == "F" and card.line.text[field.last : field.last + 1].strip():
            messages += _doubt_split_number(card, field, raw)
    elif value and (then := read_as_in_1984(raw)):
        text = (
            f"{{field}} is not right justified: it is read as {raw.strip()}, but the 1984 "
            f"program, taking blanks for zeros, would have read {then}"
        )
        messages.append(card.message(key, text, error=False))
    return value


def _doubt_split_number(card: Card, field: Field, raw: str) -> list[CardMessage]:
    """Warn if two fields that touch may be one number that has slipped across their border."""
    rest = card.line.text[field.last : card.form.width].split(" ")[0]
    whole = raw.strip() + rest
    if not (0 < len(rest) < min(field.width, 5) and _SPLIT_NUMBER.fullmatch(whole)):
        return []
    text = f'"{whole}" runs past the last column of {{field}}, which is read as {raw.strip()}'
    return [card.message(field.key, text, error=False, misfit=True)]


def _report_stray_text(card: Card, start: int, stop: int | None) -> CardMessage:
    gap = card.line.text[start:stop]
    first, last = start + len(gap) - len(gap.lstrip()) + 1, start + len(gap.rstrip())
    text = (
        f'"{gap.strip()[:40]}" is ignored: no field of {card.form.name} covers '
        f"columns {first}-{last}"
    )
    return CardMessage(card.line, text, first, min(last, 2 * CARD_WIDTH), error=False, misfit=True)
