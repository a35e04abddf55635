"""The result of holding a finished design against its criteria."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ilsd.model.arrays import Bools, Floats
from ilsd.model.network import Manhole
from ilsd.model.record import dataclass
from ilsd.model.text import join_words


@dataclass(frozen=True)
class Check:
    """One criterion, checked at one place.

    Fields:
        criterion: The last word of its setting, such as "min_cover", or a name such as "capacity".
        place: Where, in words, such as "sewer P1 at manhole A".
        value: What the design has there, in `unit`.
        limit: What the criterion asks for, in `unit`.
        passes: True if the value is within the limit.
        unit: Unit of the value and the limit; empty for a ratio.
        bound: Whether the limit is a "minimum" or a "maximum".
        sewer: Id of the pipe; None for a check of a manhole alone.
        manhole: Id of the manhole; None for a check of a whole pipe.
        note: What to bear in mind about the place, such as a guessed invert; or else empty.
    """

    criterion: str
    place: str
    value: float
    limit: float
    passes: bool
    unit: str = ""
    bound: str = "minimum"
    sewer: str | None = None
    manhole: Manhole | None = None
    note: str = ""


class CheckGroup(NamedTuple):
    """One criterion, checked at all the places where it applies. Each array has one entry a place.

    Fields:
        criterion: As in Check.
        quantity: What is measured, in words, such as "cover".
        unit: As in Check.
        bound: As in Check.
        sewers: Id of the pipe at each place, or None.
        manholes: Id of the manhole at each place, or None.
        values: What the design has at each place.
        limits: What the criterion asks for at each place.
        passes: Whether each place passes.
    """

    criterion: str
    quantity: str
    unit: str
    bound: str
    sewers: Sequence[str | None]
    manholes: Sequence[Manhole | None]
    values: Floats
    limits: Floats
    passes: Bools

    @property
    def margins(self) -> Floats:
        """Return how far each value is within its limit, which is negative beyond it."""
        over = self.values - self.limits
        return np.asarray(over if self.bound == "minimum" else -over)

    def find_worst(self) -> int:
        """Return the place that fails by the most or, if none fails, that has the least margin."""
        counts = self.passes if self.passes.all() else ~self.passes
        return int(np.where(counts, self.margins, np.inf).argmin())

    def name_place(self, number: int) -> str:
        """Return one place in words."""
        named = ("sewer", self.sewers[number]), ("manhole", self.manholes[number])
        parts = [f"{kind} {name}" for kind, name in named if name is not None]
        return " at ".join(parts) or "the whole network"


@dataclass(frozen=True, eq=False, repr=False)
class Review:
    """A design's pass or fail on every criterion: see `passes`, `verdict`, `checks`, `failures`.

    Fields:
        groups: The checks as arrays, one group for each criterion.
        assumptions: What the review took for granted, and what it left out.
        marks: Notes on places, by ("sewer", id) or ("manhole", id).
    """

    groups: tuple[CheckGroup, ...]
    assumptions: tuple[str, ...] = ()
    marks: Mapping[tuple[str, Manhole | None], str] = field(default_factory=dict)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Review) and self.checks == other.checks

    def __repr__(self) -> str:
        return f"<Review: {self.verdict}>"

    @property
    def passes(self) -> bool:
        """Tell whether every check passes."""
        return all(group.passes.all() for group in self.groups)

    @property
    def failed_criteria(self) -> str:
        """Return the criteria that fail as a list in words, or nothing if none does."""
        failed = dict.fromkeys(group.criterion for group in self.groups if not group.passes.all())
        return join_words(failed, "and") if failed else ""

    @property
    def verdict(self) -> str:
        """Return the result in one sentence."""
        count = sum(len(group.passes) for group in self.groups)
        if not (failed := sum(int((~group.passes).sum()) for group in self.groups)):
            return f"the design passes its review: all {count:,} checks are met"
        return (
            f"the design fails its review on {self.failed_criteria}: {failed:,} of {count:,} "
            f"checks {'is' if failed == 1 else 'are'} not met"
        )

    def leave_out(self, *criteria: str) -> "Review":
        """Return the review without the checks of these criteria."""
        groups = tuple(group for group in self.groups if group.criterion not in criteria)
        return replace(self, groups=groups)

    @cached_property
    def checks(self) -> tuple[Check, ...]:
        """Return every check, criterion by criterion."""
        return tuple(self._list_checks(failed_only=False))

    @property
    def failures(self) -> tuple[Check, ...]:
        """Return the checks that fail."""
        return tuple(self._list_checks(failed_only=True))

    def check_at(self, group: CheckGroup, number: int) -> Check:
        """Return the record of one place in one of the groups."""
        sewer, manhole = group.sewers[number], group.manholes[number]
        notes = self.marks.get(("sewer", sewer)), self.marks.get(("manhole", manhole))
        return Check(
            group.criterion,
            group.name_place(number),
            float(group.values[number]),
            float(group.limits[number]),
            bool(group.passes[number]),
            group.unit,
            group.bound,
            sewer,
            manhole,
            "; ".join(filter(None, notes)),
        )

    def _list_checks(self, failed_only: bool) -> Iterator[Check]:
        for group in self.groups:
            for number in np.flatnonzero(~(group.passes & failed_only)).tolist():
                yield self.check_at(group, number)
