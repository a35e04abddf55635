"""Tell cards apart by which of their columns are punched, so that one slip stays one error."""

import re
from collections.abc import Callable
from itertools import islice

from ilsd.deck import columns
from ilsd.deck.cards.card import LostPlace
from ilsd.deck.cards.cursor import Cursor
from ilsd.deck.cards.fields import SEQUENCE_START, CardForm
from ilsd.deck.cards.messages import CardLine
from ilsd.model.limits import MAX_STEPS

LONGEST_LIST = MAX_STEPS // columns.HG_3.per_card + 10  # in cards
_PADDING = re.compile(r"^\+? *0*(?=[0-9]+$)")


def typed(line: CardLine | None, form: CardForm, key: str) -> str:
    """Return what stands in a field's columns, if the line were that card."""
    if line is None:
        return ""
    field, text = form.by_key[key], line.text
    if "\t" in text:  # already an error; a guess at the columns keeps it from spreading
        text = text.expandtabs(10 if text[0] == "\t" else 5)
    text = text[field.first - 1 : field.last].strip()
    return _PADDING.sub("", text) if text.startswith(("+", "0")) else text


def manhole_columns(line: CardLine | None) -> tuple[str, str]:
    return typed(line, columns.NETWORK_1, "upstream"), typed(line, columns.NETWORK_1, "downstream")


def starts_sewer(line: CardLine | None) -> bool:
    """Tell whether the line looks like NETWORK card 1."""
    upstream, downstream = manhole_columns(line)
    return (
        upstream.isdigit()
        and downstream.isdigit()
        and bool(typed(line, columns.NETWORK_1, "ground"))
    )


def continues_sewer(line: CardLine | None) -> bool:
    """Tell whether the manhole columns are blank, as on NETWORK cards 2 and 3 and RAIN card 2."""
    return line is not None and not any(manhole_columns(line))


def holds_storage_option(line: CardLine | None) -> bool:
    """Tell a NETWORK card 3 from a card 2, which has a length in the same columns."""
    return typed(line, columns.NETWORK_3, "storage") in ("", "0", "1", "2", "3")


def counts_inflows(line: CardLine | None) -> bool:
    """Tell whether the line looks like HG card 1: a count and two flags, and no ground."""
    count, rain = manhole_columns(line)
    flags = rain, typed(line, columns.NETWORK_1, "ground")
    return count.isdigit() and all(flag in ("", "0", "1") for flag in flags)


def starts_inflow(line: CardLine | None) -> bool:
    """Tell whether the line looks like HG card 2 or 4."""
    kind, manhole = manhole_columns(line)
    return kind in ("", "0", "1") and manhole.isdigit() and manhole != "0"


def holds_moisture(line: CardLine | None) -> bool:
    """Tell RAIN card 2 from a list of numbers that starts with a blank."""
    return "." not in typed(line, columns.RAIN_2, "moisture")


def data_remain(cursor: Cursor) -> bool:
    """Tell whether the next cards hold data, and are no remark or end marker such as 9999."""
    texts = (line.text[:SEQUENCE_START] for line in islice(cursor.coming(), 3))
    return any(
        text[5:].strip() and sum(map(str.isdigit, text)) > sum(map(str.isalpha, text))
        for text in texts
    )


def skip_while(cursor: Cursor, misplaced: Callable[[], bool]) -> None:
    """Pass the cards that belong to one that is lost. No card has more than a list's worth."""
    for _ in range(LONGEST_LIST):
        if not misplaced():
            return
        cursor.next_line("")
    raise LostPlace
