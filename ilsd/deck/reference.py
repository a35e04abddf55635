"""Print docs/reference/cards.md from the table of columns: `make card-reference`."""

from collections.abc import Iterator

from ilsd.deck.cards.fields import CardForm, Field, Series
from ilsd.deck.columns import SETS, UNIT_SYSTEMS

INTRODUCTION = """\
# Card reference

`make card-reference` writes this page from `ilsd/deck/columns.py`, the table that the reader uses.

A deck has eight card sets in the order below. RISK is there only for ILSD-2, and RAIN only if a
hydrograph comes from rain.

- An `I` field takes a whole number, right justified. An `F` field takes a number with a decimal
  point, anywhere in its columns. Without a point, or with an exponent (`1.E4`, `1.0E 04`, `1.D4`,
  `1.+4`), it should be right justified.
- `1.E25` in VMAX, SDEPTH, MAXF or MAXV means no limit.
- A blank and a typed zero both take the default. Type `1.E-9` for a true zero. A ground
  elevation, and a fixed or existing crown, may be a plain zero.
- A blank ground elevation is refused unless another manhole's lies within 15 of zero.
- Where two units or defaults are given, the second is for SI.
- "Least" and "greatest" mean minimum and maximum, here and in the printout.
- Names in capitals are the guide's. Names in lower case are ours, where the guide gives none or
  is illegible.
"""


def write_reference() -> Iterator[str]:
    """Return the manual's page on the cards."""
    yield INTRODUCTION
    for number, (name, cards) in enumerate(SETS.items(), start=1):
        yield f"## Set {number}: {name}\n"
        for card in cards:
            yield from _card(card)


def _card(card: CardForm | Series) -> Iterator[str]:
    yield f"### {card.name}\n"
    remarks = [card.when]
    if isinstance(card, Series):
        remarks.append(f"Up to {card.per_card} values a card, on as many cards as it takes.")
        remarks.append("A blank card is all zeros." if card.may_be_blank else "")
        fields = [card.item._replace(name=card.item.name.format("i"))]
    else:
        remarks.append("May be a blank card." if card.may_be_blank else "")
        fields = list(card.fields)
    if remark := " ".join(remarks).strip():
        yield f"{remark}\n"
    yield "| Columns | Format | Name | Meaning | Unit | Default |\n|---|---|---|---|---|---|"
    for field in fields:
        columns = f"{field.first}-{field.last}{', ...' if isinstance(card, Series) else ''}"
        meaning = f"{field.meaning}: {field.detail}" if field.detail else field.meaning
        unit = ", ".join(dict.fromkeys(map(field.unit_in, UNIT_SYSTEMS))).replace("$", r"\$")
        cells = columns, field.format, field.name, meaning, unit, _default(field)
        yield f"| {' | '.join(cells)} |"
    yield ""


def _default(field: Field) -> str:
    if field.zero_if_blank:
        return "0, with a warning"
    if field.default is None or isinstance(field.default, str):
        return field.default or "required"
    return ", ".join(dict.fromkeys(f"{field.default_in(units):g}" for units in UNIT_SYSTEMS))


if __name__ == "__main__":
    print("\n".join(write_reference()), end="")
