"""The streets among which a layout is chosen (ILSD-3 and ILSD-4), and what came of the choice."""

from collections.abc import Iterator
from itertools import count

from ilsd.model.inflows import Inflow
from ilsd.model.network import Manhole, Sewer
from ilsd.model.record import dataclass


@dataclass(frozen=True)
class Candidate:
    """A street that may get a pipe.

    Fields:
        forward: The sewer that would run from the street's first corner to its second.
        backward: The sewer that would run the other way; None if the street is one-way.
        required: True if the street must get a pipe.
        inflows: What drains along the street. It enters at the upper end of the street's pipe,
            or with no pipe at the street's lower corner, whatever manhole it names.
    """

    forward: Sewer
    backward: Sewer | None = None
    required: bool = False
    inflows: tuple[Inflow, ...] = ()

    @property
    def name(self) -> str:
        return self.forward.name

    @property
    def corners(self) -> tuple[Manhole, Manhole]:
        return self.forward.upstream, self.forward.downstream

    @property
    def sewers(self) -> tuple[Sewer, ...]:
        return (self.forward, self.backward) if self.backward else (self.forward,)

    def __str__(self) -> str:
        return f"street {self.forward.upstream} to {self.forward.downstream}"


@dataclass(frozen=True)
class LayoutChoice:
    """What the choice of a layout came to.

    Fields:
        start_cost: Total cost of the rule-of-thumb layout, designed in full, $; None if that
            layout has no design, or is cheaper only because it overloads an existing pipe or
            an outfall.
        unused: The name of each candidate street that has no pipe.
        unused_outfalls: The outfalls to which nothing drains.
        unused_corners: The two corners of each unused street, in the order of `unused`.
        start_fault: Why `start_cost` is None, in words; otherwise empty.
    """

    start_cost: float | None
    unused: tuple[str, ...]
    unused_outfalls: tuple[Manhole, ...] = ()
    unused_corners: tuple[tuple[Manhole, Manhole], ...] = ()
    start_fault: str = ""


def name_head_manhole(sewer: Sewer) -> Iterator[str]:
    """Yield names for the manhole of a second pipe that leaves a corner: `A>B`, then `A>B#2`."""
    yield (name := f"{sewer.upstream}>{sewer.downstream}")
    yield from (f"{name}#{number}" for number in count(2))
