"""The lines of a deck, without the job control that a mainframe wanted around them."""

from collections.abc import Iterator, Sequence

from ilsd.deck.cards.fields import SEQUENCE_START
from ilsd.deck.cards.messages import CardLine
from ilsd.model.limits import MAX_STEPS

# No list has so many cards, even double spaced, so further empty lines can only slow the reader.
LONGEST_GAP = MAX_STEPS // 3


def number_lines(texts: Sequence[str]) -> list[CardLine]:
    """Return the deck's lines with their numbers in the file, less any job control."""
    lines = list(_number(texts))
    control = [k for k, line in enumerate(lines) if line.text.startswith(("//", "/*", "/&"))]
    # A title may begin like job control; it is the card that the MODEL card follows.
    if control and (title := _find_title(lines, control)) is not None:
        control.remove(title)
    skipped = set(control)
    return [line for k, line in enumerate(lines) if k not in skipped]


def _number(texts: Sequence[str]) -> Iterator[CardLine]:
    gap = 0
    for number, raw in enumerate(texts, 1):
        text = raw.replace("\f", "").rstrip()
        gap = 0 if text else gap + 1
        if gap <= LONGEST_GAP:
            yield CardLine(number, text)


def _find_title(lines: Sequence[CardLine], control: Sequence[int]) -> int | None:
    last = next(
        k for k, following in zip(control, [*control[1:], 0], strict=True) if following != k + 1
    )
    if control[0] or last + 1 == len(lines):
        return None
    model = lines[last + 1].text[:SEQUENCE_START].split()
    is_model = model[:1] in (["1"], ["2"]) and model[1:] in ([], ["0"], ["1"])
    return last if is_model and " DD " not in lines[last].text else None
