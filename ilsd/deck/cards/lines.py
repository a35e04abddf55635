"""The lines of a deck, without the job control that a mainframe wanted around them."""

from collections.abc import Sequence

from ilsd.deck.cards.fields import SEQUENCE_START
from ilsd.deck.cards.messages import Line


def deck_lines(texts: Sequence[str]) -> list[Line]:
    lines = [Line(number, text.replace("\f", "").rstrip()) for number, text in enumerate(texts, 1)]
    control = [k for k, line in enumerate(lines) if line.text.startswith(("//", "/*", "/&"))]
    # A title may begin like job control; it is the card that the MODEL card follows.
    if control and (title := _title_among(lines, control)) is not None:
        control.remove(title)
    skipped = set(control)
    return [line for k, line in enumerate(lines) if k not in skipped]


def _title_among(lines: Sequence[Line], control: Sequence[int]) -> int | None:
    last = next(
        k for k, following in zip(control, [*control[1:], 0], strict=True) if following != k + 1
    )
    if control[0] or last + 1 == len(lines):
        return None
    model = lines[last + 1].text[:SEQUENCE_START].split()
    is_model = model[:1] in (["1"], ["2"]) and model[1:] in ([], ["0"], ["1"])
    return last if is_model and " DD " not in lines[last].text else None
