"""What `network.repair` assumed where a survey has a gap."""

from collections.abc import Iterable
from typing import Literal

from ilsd.model.record import dataclass


@dataclass(frozen=True)
class Guess:
    """One value of the network that was assumed, or one record that was changed or left out.

    Fields:
        element: Whether it concerns a "sewer" or a "manhole" (an outfall is a manhole).
        id: Name of that sewer or manhole.
        field: The column of its table, such as "ground", "diameter", "upstream_invert" or "to";
            or "direction", or "record" where the whole element was made or left out.
        value: What was taken, in the project's units; None where nothing was.
        reason: Why it was needed and how it was found, in words.
    """

    element: Literal["sewer", "manhole"]
    id: str
    field: str
    value: float | str | None
    reason: str


def map_guessed_fields(guesses: Iterable[Guess]) -> dict[tuple[str, str], tuple[str, ...]]:
    """Return what is guessed of each element, by ("sewer", id) or ("manhole", id).

    An id that was made, or a value that was only set aside, changes no result and is left out.
    """
    fields: dict[tuple[str, str], dict[str, None]] = {}
    for guess in guesses:
        if guess.field == "record" or (guess.field != "id" and guess.value is not None):
            fields.setdefault((guess.element, guess.id), {})[guess.field] = None
    return {element: tuple(names) for element, names in fields.items()}
