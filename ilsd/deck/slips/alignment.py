"""Read the sets before NETWORK, and find the missing or extra card when they do not line up.

Those cards are known only by their order, so one lost card shifts all that follow. The first
sewer is easy to recognise, though: the right reading is the one that ends just before it.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ilsd.deck.cards.card import ABSENT, Card, LostPlace, SeriesCard
from ilsd.deck.cards.cursor import Cursor
from ilsd.deck.cards.messages import CardLine, CardMessage
from ilsd.deck.header import Header, read_header
from ilsd.deck.slips.shapes import continues_sewer, starts_sewer
from ilsd.deck.slips.spacing import try_spacings

# Far more lines than the longest price tables take, even double spaced.
LONGEST_HEADER = 400


class HeaderReading(NamedTuple):
    """One way to read the sets before NETWORK."""

    cursor: Cursor
    header: Header | None

    @staticmethod
    def of(lines: Sequence[CardLine]) -> "HeaderReading":
        cursor = Cursor(lines)
        try:
            return HeaderReading(cursor, read_header(cursor))
        except LostPlace:
            return HeaderReading(cursor, None)

    def ends_at(self, line: CardLine) -> bool:
        return self.header is not None and self.cursor.peek() is line

    @property
    def misfits(self) -> int:
        return self.cursor.misfits

    @property
    def chose_among_blanks(self) -> bool:
        """Tell whether some blank lines were taken for cards, and others passed."""
        cursor = self.cursor
        taken = sum(card.line.blank for card in cursor.cards)
        blanks = sum(line.blank for line in cursor.lines[: cursor.position]) + cursor.at_blank()
        return 0 < taken < blanks

    @property
    def faults(self) -> tuple[int, int]:
        return self.misfits, len(self.cursor.messages)

    @property
    def settings(self) -> object:
        return self.header and self.header.settings


def align_header(lines: Sequence[CardLine]) -> HeaderReading:
    """Return the header, and a cursor at the first sewer, or at the end if there is none."""
    straight = HeaderReading.of(lines)
    following = straight.cursor.peek()
    fits = straight.header and not straight.misfits
    # A sewer is known by its second card, since COST card 1 can look like its first.
    counts_out = fits and continues_sewer(straight.cursor.peek(1))
    if counts_out and not straight.chose_among_blanks:
        return straight
    anchor = _find_first_sewer(lines)
    if anchor is None:
        return straight if straight.header else _give_up(straight, lines, len(lines))

    head, network = list(lines[:anchor]), lines[anchor]
    if straight.ends_at(network) and not (
        straight.cursor.error_count or straight.chose_among_blanks
    ):
        return straight
    if reading := _choose_spacing(head, network, max(straight.misfits, 1)):
        return _resume(reading, lines, anchor)
    if counts_out or straight.ends_at(network):
        return straight
    if fits and (starts_sewer(following) or continues_sewer(following)):
        return straight  # the first sewer has lost a card

    guesses = [
        (reading.misfits, len(reading.cursor.messages), -order, reading, message)
        for order, (reading, message) in enumerate(_try_one_card_off(head, network))
        if reading.misfits < max(straight.misfits, 1)
    ]
    if not guesses:
        return _give_up(straight, lines, anchor)
    *_, reading, message = min(guesses, key=lambda guess: guess[:3])
    # Which of two like cards is lost cannot be known, so their values are not judged.
    reading.cursor.messages[:] = [m for m in reading.cursor.messages if not m.misfit] + [message]
    return _resume(HeaderReading(reading.cursor, None), lines, anchor)


def _find_first_sewer(lines: Sequence[CardLine]) -> int | None:
    cards = [k for k, line in enumerate(lines[:LONGEST_HEADER]) if not line.blank]
    for position, following in zip(cards[2:], cards[3:], strict=False):
        if starts_sewer(lines[position]) and continues_sewer(lines[following]):
            return position
    return None


def _choose_spacing(
    head: list[CardLine], network: CardLine, too_many_misfits: int
) -> HeaderReading | None:
    """Return a reading that ends at the first sewer, once some blank lines are taken as spacing."""
    readings = (HeaderReading.of([*variant, network]) for variant in try_spacings(head))
    fitting = [
        each for each in readings if each.ends_at(network) and each.misfits < too_many_misfits
    ]
    if not fitting:
        return None
    best = min(fitting, key=lambda each: each.faults)
    double_spaced = all(line.blank for line in head[1::2])
    for rival in () if double_spaced else fitting:
        if rival.faults == best.faults and rival.settings != best.settings:
            pairs = zip(best.cursor.cards, rival.cursor.cards, strict=False)
            card = next(own for own, other in pairs if own.line.text != other.line.text)
            text = (
                "the blank lines here can be counted in more than one way; this line is taken "
                f"for {_name(card)}. Delete those that are no cards"
            )
            best.cursor.add([CardMessage(card.line, text, error=False)])
            break
    return best


def _name(card: Card | SeriesCard) -> str:
    return card.form.name if isinstance(card, Card) else card.series.name


def _try_one_card_off(
    head: list[CardLine], network: CardLine
) -> Iterator[tuple[HeaderReading, CardMessage]]:
    for position, line in enumerate([*head, network]):
        reading = HeaderReading.of([*head[:position], ABSENT, *head[position:], network])
        if reading.ends_at(network):
            lost = next(card for card in reading.cursor.cards if card.line is ABSENT)
            text = f"a card is missing before this one, probably {_name(lost)}"
            yield reading, CardMessage(line, text)
        if line is not network and not line.blank:
            reading = HeaderReading.of([*head[:position], *head[position + 1 :], network])
            if reading.ends_at(network):
                text = "this seems to be an extra card: the deck reads without it"
                yield reading, CardMessage(line, text)


def _give_up(straight: HeaderReading, lines: Sequence[CardLine], anchor: int) -> HeaderReading:
    """Keep the messages up to the first card that does not fit; the rest follow from it."""
    cursor = straight.cursor
    first = next((message for message in cursor.messages if message.misfit), None)
    if first:
        kept = [m for m in cursor.messages if m.line.number < first.line.number]
        cursor.messages[:] = [first.out_of_place(), *kept]
    elif straight.header:
        called_for = sum(not line.blank for line in lines[: cursor.position])
        found = sum(not line.blank for line in lines[:anchor])
        text = (
            f"the options and counts above call for {called_for} cards before the first sewer, "
            f"but there are {found}"
        )
        cursor.report(lines[anchor], text)
    return _resume(HeaderReading(cursor, None), lines, anchor)


def _resume(reading: HeaderReading, lines: Sequence[CardLine], anchor: int) -> HeaderReading:
    reading.cursor.lines, reading.cursor.position = lines, anchor
    return reading
