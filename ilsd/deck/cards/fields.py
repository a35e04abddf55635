"""The types in which the columns of a card are written."""

from collections.abc import Sequence
from functools import cached_property, lru_cache
from typing import NamedTuple

from ilsd.files.decoding import CARD_WIDTH
from ilsd.model.record import dataclass
from ilsd.model.units import Units

# Columns 73-80 hold a sequence number on any card that has no field there.
SEQUENCE_START = 72
# The guide's way to punch a true zero, since a typed zero takes the default.
TRUE_ZERO = 1e-9
# In a lowest-invert field, this says that the crown beside it is fixed.
FIXED_CROWN = -99.0
# The guide's number for no limit.
UNLIMITED = 1e25
# In a noncontributing-area field, this turns off the check that the areas add up.
NO_AREA_CHECK = -1.0

# A number; one for each unit system; words for a default that is no number; None if required.
Default = float | tuple[float, float] | str | None


class Field(NamedTuple):
    """One field of a card: its columns, its Fortran format, its meaning and its default."""

    name: str  # as in the guide
    first: int  # columns count from 1
    last: int
    kind: str  # I, F or A
    key: str  # the attribute of the model that it fills, where there is one
    meaning: str
    default: Default = None
    unit: str = ""  # a template over the labels of Units, such as "{length}/s"
    options: range | None = None  # of a choice or a count that steers the reading
    detail: str = ""
    zero_if_blank: bool = False  # the guide gives no default, but Fortran's zero makes sense
    may_be_unlimited: bool = False  # a huge number means no limit

    @property
    def width(self) -> int:
        return self.last - self.first + 1

    @property
    def format(self) -> str:
        return {"I": f"I{self.width}", "F": f"F{self.width}.0", "A": "20A4"}[self.kind]

    @property
    def label(self) -> str:
        return f"{self.meaning} ({self.name})"

    def default_in(self, units: Units) -> float | str | None:
        if isinstance(self.default, tuple):
            return self.default[units.name == "si"]
        return self.default

    def unit_in(self, units: Units) -> str:
        return self.unit.format_map(vars(units))


@dataclass(frozen=True, eq=False)
class CardForm:
    """The fields of one kind of card."""

    name: str
    fields: tuple[Field, ...]
    when: str = ""
    may_be_blank: bool = False  # a blank line in its place is this card

    @cached_property
    def by_key(self) -> dict[str, Field]:
        return {field.key: field for field in self.fields}

    @cached_property
    def width(self) -> int:
        """Return how many columns hold data rather than a sequence number."""
        return CARD_WIDTH if self.fields[-1].last > SEQUENCE_START else SEQUENCE_START

    @cached_property
    def gaps(self) -> list[tuple[int, int | None]]:
        """Return the slices that no field covers and that must stay blank."""
        stops = [0, *(field.last for field in self.fields)]
        starts = [*(field.first - 1 for field in self.fields), self.width]
        inner = [(start, stop) for start, stop in zip(stops, starts, strict=True) if start < stop]
        return [*inner, (CARD_WIDTH, None)]


@dataclass(frozen=True, eq=False)
class Series:
    """A list of like values that runs on over as many cards as it needs."""

    name: str
    item: Field  # the first; "{}" in its name and key stands for the position in the list
    when: str = ""

    @property
    def per_card(self) -> int:
        return CARD_WIDTH // self.item.width

    @property
    def may_be_blank(self) -> bool:
        return self.item.default is not None or self.item.zero_if_blank

    @cached_property
    def beside_sequence(self) -> int:
        """Return the most values on a card that leave room for a sequence number."""
        return SEQUENCE_START // self.item.width

    def spans(self, count: int) -> Sequence[range]:
        """Return the positions in the list that each card holds."""
        return _spans(count, self.per_card)

    def form(self, span: range) -> CardForm:
        """Return the form of the card that holds these positions of the list."""
        return _form(self, span)


@lru_cache(maxsize=4096)
def _form(series: Series, span: range) -> CardForm:
    item = series.item
    fields = (
        item._replace(
            name=item.name.format(index + 1),
            key=item.key.format(index),
            first=place * item.width + 1,
            last=(place + 1) * item.width,
        )
        for place, index in enumerate(span)
    )
    return CardForm(series.name, tuple(fields), series.when)


@lru_cache
def _spans(count: int, per_card: int) -> tuple[range, ...]:
    return tuple(range(start, min(start + per_card, count)) for start in range(0, count, per_card))
