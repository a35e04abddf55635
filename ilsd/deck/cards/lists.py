"""A list of like values that runs on over as many cards as its count calls for."""

import math
import re
from itertools import repeat
from typing import NamedTuple

from ilsd.deck.cards.card import ABSENT, SeriesCard, read_card
from ilsd.deck.cards.cursor import Cursor
from ilsd.deck.cards.fields import Series
from ilsd.deck.cards.messages import CardMessage
from ilsd.files.decoding import CARD_WIDTH

_DIGITS = re.compile(r"[ .0-9]*")


class ValueList(NamedTuple):
    """The values of a list, and the cards that held them."""

    values: tuple[float, ...]
    cards: list[SeriesCard]


def take_list(
    cursor: Cursor, series: Series, count: int, counted_by: str, skip_blanks: bool = False
) -> ValueList:
    """Read `count` values. `counted_by` names what asked for that many."""
    if plain := _take_plain_list(cursor, series, count):
        return plain
    values: list[float] = []
    cards = []
    for span in series.spans(count):
        line = cursor.next_line(series.name, series.may_be_blank and not skip_blanks)
        cards.append(SeriesCard(line, series, span))
        values += _read_each_value(cursor, cards[-1], count, counted_by)
    cursor.cards += cards
    return ValueList(tuple(values), cards)


def _take_plain_list(cursor: Cursor, series: Series, count: int) -> ValueList | None:
    """Read a long list quickly, but take nothing unless every card is beyond doubt."""
    spans = series.spans(count)
    lines = cursor.lines[cursor.position : cursor.position + len(spans)]
    texts = [line.text for line in lines]
    if set(map(len, texts[:-1])) - {CARD_WIDTH}:
        return None
    if not (values := _read_plain_values("".join(texts), series.item.width, count)):
        return None
    cards = list(map(SeriesCard, lines, repeat(series), spans))
    cursor.position += len(cards)
    cursor.cards += cards
    return ValueList(values, cards)


def _read_plain_values(text: str, width: int, count: int) -> tuple[float, ...] | None:
    """Return the values, if each is right justified, with a point in it and a blank before it."""
    if len(text) != width * count or text.count(".") != count or not _DIGITS.fullmatch(text):
        return None
    if text[::width].strip() or " " in text[width - 1 :: width]:
        return None
    try:
        values = tuple(map(float, text.split()))
    except ValueError:
        return None
    return values if len(values) == count else None


def _read_each_value(
    cursor: Cursor, source: SeriesCard, count: int, counted_by: str
) -> list[float]:
    line, series, span = source
    # In the last field of a full card, a short number is a value and no sequence number.
    if line.blank and not 0 < len(line.text[: source.width].strip()) <= series.item.width // 2:
        text = f"this blank card is taken as {len(span)} zeros of {series.name}"
        cursor.add([CardMessage(line, text.replace(" 1 zeros", " a zero"), error=False)])
        return [0.0] * len(span)
    messages: list[CardMessage] = []
    card, width = read_card(line, series.form(span), messages), series.item.width
    found = math.ceil(len(line.text[: card.width].rstrip()) / width)
    beyond = line.text[len(span) * width : card.width]
    too_many = bool(beyond.strip()) and not re.search(r"[^-+.0-9 ]", beyond)
    too_few = found < len(span) and (span.stop == count or series.item.default is None)
    if line is not ABSENT and "\t" not in line.text and (too_many or too_few):
        text = f"{counted_by} calls for {count} values on {series.name}, but there are "
        text += str(span.start + found)
        if too_few and series.item.default is not None:
            messages.append(CardMessage(line, f"{text}; the rest are read as 0", error=False))
        else:
            # Sizes and their prices share a count, and one wrong count is one error.
            if not any(m.text.startswith(f"{counted_by} calls") for m in cursor.messages[-1:]):
                cursor.report(line, text, place=series.name)
            return [math.nan] * len(span)
    cursor.add(messages)
    return [card.values.get(key, 0.0) for key in card.form.by_key]
