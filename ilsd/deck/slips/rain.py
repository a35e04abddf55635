"""RAIN cards that do not count out: one is missing, or a blank line is no card."""

from contextlib import suppress

from ilsd.deck import columns
from ilsd.deck.cards.card import LostPlace
from ilsd.deck.cards.cursor import Cursor
from ilsd.deck.cards.messages import CardLine
from ilsd.deck.sets import rain
from ilsd.deck.slips import shapes
from ilsd.deck.slips.spacing import try_spacings
from ilsd.model.rain import Rain
from ilsd.model.units import Units


def read_rain(cursor: Cursor, units: Units) -> Rain:
    """Read the RAIN set by the look of its cards."""
    if (line := cursor.peek()) is None:
        return rain.read_rain(cursor, units)  # which says that it is missing
    if shapes.continues_sewer(line) and len(line.text) <= columns.RAIN_2.fields[-1].last:
        cursor.report(line, f"{columns.RAIN_1.name} is missing before this card")
        raise LostPlace
    cursor.next_line(columns.RAIN_1.name)
    second = None if cursor.at_blank() else cursor.peek()
    if second and shapes.manhole_columns(line)[0] == "1" and "." in second.text[:20]:
        cursor.report(second, f"{columns.RAIN_2.name} is missing before the hyetograph")
        raise LostPlace

    # Blank lines that space a list are many, and those after the deck are no matter.
    start = cursor.position - 1
    stop = start + 2 * shapes.LONGEST_LIST
    near, far = cursor.lines[start:stop], cursor.lines[stop:]
    best = min(try_spacings(near), key=lambda lines: _faults(lines, units))
    cursor.lines, cursor.position = [*cursor.lines[:start], *best, *far], start
    return rain.read_rain(cursor, units)


def _faults(lines: list[CardLine], units: Units) -> tuple[bool, bool, int, int]:
    trial, read = Cursor(lines), None
    with suppress(LostPlace):
        read = rain.read_rain(trial, units)
    return read is None, shapes.data_remain(trial), trial.error_count, len(trial.messages)
