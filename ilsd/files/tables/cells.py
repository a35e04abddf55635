"""From one cell of a row to its value: text, a word, a flag, or numbers as they were typed."""

from __future__ import annotations

import math
import re
from typing import TYPE_CHECKING

from ilsd.files.tables.form import Form, squash_words
from ilsd.files.tables.grid import Cell, UnusableCell
from ilsd.files.tables.headings import holds_number
from ilsd.files.tables.measures import is_unit
from ilsd.files.tables.numbers import BLANKS, TypedNumber, parse_number
from ilsd.files.tables.slots import ColumnSlot, get_cell
from ilsd.files.tables.writer import FORMULA
from ilsd.model.text import join_words, quote

if TYPE_CHECKING:
    from ilsd.files.tables.reader import Row

_FLAGS = dict.fromkeys(("true", "yes", "y", "x", "1"), True)
_FLAGS |= dict.fromkeys(("false", "no", "n", "0"), False)
# Spreadsheets keep text from being computed or trimmed as '=A1 or as ="007".
_GUARDED = re.compile(f"""'({FORMULA.pattern})|="(.*)\"""", re.DOTALL)
# Sizes as asset registers code them: DN 300, Ø300, 300 mm dia., 12" RCP.
_CODED_SIZE = re.compile(
    r'(?:(dn)|[ø⌀φ])? ?([\d.,]+ ?(?:mm|cm|m|in\.?|inch|ft|")?)(?: [a-z. ]+|ø)?'
)


def _may_be_blank(row: Row, slot: ColumnSlot) -> bool:
    key, word = slot.column.blank_where
    other = row.layout.slots.get(key)
    return other is not None and str(get_cell(row.line, other.index)).lower() == word


def read_cell(row: Row, slot: ColumnSlot, form: Form) -> list[TypedNumber] | None:
    """Store text, words and flags. Return numbers, which wait for their decimal mark."""
    key, kind, needed = slot.column.key, slot.column.kind, slot.column.needed
    cell = _decode_cell(row, slot, form)
    numeric = kind in ("number", "whole", "series")
    blank = cell == "" or (isinstance(cell, str) and cell.lower() in BLANKS)
    if blank and (cell == "" or kind != "text" or (cell == "-" and not needed) or form.lenient):
        if not needed or form.tolerates(key) or _may_be_blank(row, slot):
            return None
        shown = row.unread.get(key, cell)
        reject_cell(
            row, slot, form, f"{key} is blank" if shown == "" else f"{quote(shown)} is no {key}"
        )
    elif isinstance(cell, UnusableCell):
        reject_cell(row, slot, form, f"{key} is {cell.why}")
    elif not numeric:
        _read_word(row, slot, spell_cell(cell), form)
    elif typed := _parse_numbers(cell, kind == "series"):
        row.values[key] = (math.nan,) if kind == "series" else math.nan
        return typed
    else:
        slip = re.fullmatch(r"[-\d.,Oo]*\d[\d.,Oo]*", str(cell)) and "o" in str(cell).lower()
        note = "The letter O stands where a zero may be meant." if slip else ""
        what = "a list of numbers" if kind == "series" else "a number"
        reject_cell(row, slot, form, f"{quote(cell)} is not {what}", note)
    return None


def spell_cell(cell: Cell) -> str:
    """Return a cell as text, in which a whole number has no point."""
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell)


def normalize_code(cell: Cell) -> str:
    """Return what all the spellings of a code share.

    >>> normalize_code(-1.0), normalize_code("-1.00"), normalize_code("Unk"), normalize_code("007")
    ('-1', '-1', 'unk', '007')
    """
    return re.sub(r"(?<=\d)[.,]0+$", "", spell_cell(cell).strip().casefold())


def _decode_cell(row: Row, slot: ColumnSlot, form: Form) -> Cell:
    """Return what a cell stands for: the project's codes, and the usual ones of sizes, resolved."""
    cell, column = get_cell(row.line, slot.index), slot.column
    if slot.mapping.codes or form.missing:
        code = normalize_code(cell)
        if code in slot.mapping.codes:
            return slot.mapping.codes[code]
        if code in form.missing and column.key in form.repairable and column.quantity != "plan":
            row.unread[column.key] = spell_cell(cell)
            return ""
    uncommon_size = column.quantity == "size" and not holds_number(cell)
    if uncommon_size and (coded := _CODED_SIZE.fullmatch(str(cell).lower())):
        return f"{coded[2]} mm" if coded[1] and coded[2].isdigit() else coded[2]
    return cell


def reject_cell(row: Row, slot: ColumnSlot, form: Form, text: str, note: str = "") -> None:
    """Report a cell that cannot be used, or leave it for the repair to replace."""
    key, kind = slot.column.key, slot.column.kind
    if form.tolerates(key):
        row.values.pop(key, None)
        row.unread[key] = spell_cell(get_cell(row.line, slot.index))
        return
    # A slip that has a note is better mended by hand than guessed at.
    gap = f"{form.name} have no usable {quote(key)}" if key in form.repairable and not note else ""
    row.error(key, text, note, gap)
    if kind in ("number", "whole", "series"):
        row.values[key] = (math.nan,) if kind == "series" else math.nan


def _read_word(row: Row, slot: ColumnSlot, text: str, form: Form) -> None:
    key, kind = slot.column.key, slot.column.kind
    if kind == "text":
        guarded = _GUARDED.fullmatch(text)
        row.values[key] = (guarded[1] or guarded[2]) if guarded else text
        return
    allowed = _FLAGS if kind == "flag" else {squash_words(word): word for word in kind}
    word = squash_words(text)
    word = next((w for pattern, w in slot.column.spellings if re.fullmatch(pattern, word)), word)
    if word in allowed:
        row.values[key] = allowed[word]
    elif word or not slot.column.spellings:
        wanted = "yes or no" if kind == "flag" else join_words(kind)
        reject_cell(row, slot, form, f"{key} must be {wanted}, not {quote(text)}")


def _parse_numbers(cell: Cell, series: bool) -> list[TypedNumber] | None:
    if not isinstance(cell, str):
        return [TypedNumber(cell)] if isinstance(cell, float) else None
    texts = [cell]
    if series:
        texts = re.split(r",?\s+|\s*;\s*", cell.strip("[] "))
        texts = texts[0].split(",") if len(texts) == 1 and texts[0].count(",") > 1 else texts
    found = [parse_number(text) for text in texts]
    typed = [each for each in found if each and (not each.unit or is_unit(each.unit))]
    return typed if len(typed) == len(found) else None
