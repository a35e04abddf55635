"""From the bytes of a deck to a checked problem, or to all its errors at once.

Cards are counted, as Fortran counted them (`sets`). Only a part of the deck that does not count
out is read again by the look of its cards (`slips`), to rescue it or to say what is wrong.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import islice
from typing import Any, NamedTuple, TypeVar

from ilsd.checks import find_errors
from ilsd.checks.plausibility import find_doubts
from ilsd.deck.cards.card import Card, LostPlace, SeriesCard
from ilsd.deck.cards.cursor import Cursor
from ilsd.deck.cards.lines import number_lines
from ilsd.deck.cards.messages import CardLine, CardMessage, build_deck_error
from ilsd.deck.doubts import doubt_cards, doubt_title
from ilsd.deck.findings import locate_findings
from ilsd.deck.header import Header
from ilsd.deck.sets import hg, network, rain
from ilsd.deck.slips import cascades, shapes
from ilsd.deck.slips import network as network_by_look
from ilsd.deck.slips.alignment import align_header
from ilsd.deck.slips.stacked import find_next_deck
from ilsd.files.decoding import decode_lines
from ilsd.model.errors import InputError
from ilsd.model.limits import MOST_ERRORS_SHOWN
from ilsd.model.problem import Problem, Source, with_source
from ilsd.model.rain import Rain
from ilsd.model.text import printable

_Part = TypeVar("_Part")


class Deck(NamedTuple):
    """A problem, with the cards that it was read from and the warnings on them."""

    problem: Problem
    cards: Sequence[Card | SeriesCard]
    warnings: Sequence[CardMessage]


def parse_deck(data: bytes, name: str, encoding: str | None = None) -> Deck:
    """Read and check a deck. Raise InputError, whose text lists every error."""
    name = printable(name)
    lines = number_lines(decode_lines(data, name, encoding))
    if all(line.blank for line in lines):
        raise InputError(f"{name}: error: the file holds job control lines, but no deck")
    problem, cursor, messages = attempt = _attempt(lines)
    if problem is None or attempt.error_lines:
        raise build_deck_error(_find_fewest_errors(lines, attempt), name)

    messages += [
        *locate_findings(cursor, find_doubts(problem), False),
        *doubt_cards(cursor.cards, problem),
    ]
    if not encoding and isinstance(title := cursor.cards[0], Card):
        messages += doubt_title(title, data)
    messages.sort(key=lambda message: (message.line.number, message.first))
    number = {card.line.number: k for k, card in enumerate(cursor.cards if messages else (), 1)}
    warnings = (
        f"card {number[m.line.number]}: {m.text}" if m.line.number in number else m.text
        for m in messages
    )
    source = Source(_echo_cards(cursor.cards), tuple(map(printable, warnings)))
    return Deck(with_source(problem, source), cursor.cards, messages)


class _Attempt(NamedTuple):
    problem: Problem | None
    cursor: Cursor
    messages: list[CardMessage]

    @property
    def error_lines(self) -> list[int]:
        return [message.line.number for message in self.messages if message.error]


def _attempt(lines: Sequence[CardLine]) -> _Attempt:
    cursor, header = align_header(lines)
    problem = None
    with suppress(LostPlace):
        if header or cursor.peek():
            problem = _read_rest(cursor, header or Header.unknown())
    return _Attempt(problem, cursor, cascades.keep_first_causes(cursor))


def _find_fewest_errors(lines: Sequence[CardLine], failed: _Attempt) -> list[CardMessage]:
    """Return the errors, after trying the deck without each card that is punched twice."""
    extra = []
    for repeat in cascades.find_repeats(lines, failed.error_lines):
        others = [line for line in lines if line is not repeat]
        if len((trial := _attempt(others)).error_lines) < len(failed.error_lines):
            lines, failed = others, trial
            extra.append(CardMessage(repeat, "extra card: it repeats the one before it"))
    return extra + failed.messages


def _read_rest(cursor: Cursor, header: Header) -> Problem:
    network_by_look.refuse_too_many_manholes(cursor)
    sewers, outlet, whole = _read_counting_first(
        cursor,
        lambda trial: network.read_network(trial, header.count_card),
        lambda trial: network_by_look.read_network(trial, header.count_card),
    )
    settings: dict[str, Any] = header.settings | {"sewers": sewers, "outlet": outlet}
    cards = [header.cost_card] if header.cost_card else []
    lines, end = cursor.lines, find_next_deck(cursor.lines, cursor.position)
    cursor.lines = lines[:end]
    with suppress(LostPlace):  # what was read is checked even if the rest is lost
        inflows, storm = _read_counting_first(
            cursor,
            lambda trial: _count_inflows(trial, settings),
            lambda trial: _guess_inflows(trial, settings),
        )
        printed = "print_hydrographs" in inflows.card.values
        settings |= {"inflows": inflows.inflows, "rain": storm, "print_hydrographs": printed}
        if storm or not inflows.need_rain:
            cards.append(inflows.card)
            _warn_of_leftovers(cursor, lines[end:] if end else ())
    problem = cursor.credit(Problem(**settings), *cards)
    _check(cursor, problem, whole)
    return problem


def _read_counting_first(
    cursor: Cursor, counted: Callable[[Cursor], _Part], by_look: Callable[[Cursor], _Part]
) -> _Part:
    with suppress(LostPlace):
        part = counted(trial := cursor.trial(strict=True))
        if not (trial.error_count and trial.misfits):
            cursor.adopt(trial)
            return part
    return by_look(cursor)


def _count_inflows(cursor: Cursor, settings: dict[str, Any]) -> tuple[hg.InflowSet, Rain | None]:
    inflows = hg.read_inflows(cursor, settings["criteria"].time_step)
    storm = rain.read_rain(cursor, settings["units"]) if hg.rain_follows(cursor, inflows) else None
    if shapes.data_remain(cursor):
        raise LostPlace
    return inflows, storm


def _guess_inflows(cursor: Cursor, settings: dict[str, Any]) -> tuple[hg.InflowSet, Rain | None]:
    from ilsd.deck.slips import hg as hg_by_look  # late: most decks count out
    from ilsd.deck.slips import rain as rain_by_look

    inflows = hg_by_look.read_inflows(cursor, settings["criteria"].time_step)
    with suppress(LostPlace):
        if hg.rain_follows(cursor, inflows):
            return inflows, rain_by_look.read_rain(cursor, settings["units"])
    return inflows, None


def _warn_of_leftovers(cursor: Cursor, other_decks: Sequence[CardLine]) -> None:
    if (line := cursor.peek()) and not cursor.error_count:
        count = sum(1 for _ in cursor.coming())
        text = f"{count} {'cards' if count > 1 else 'card'} after the end of the deck ignored"
        cursor.report(line, text, error=False)
    if other_decks:
        text = (
            f"another deck starts at line {other_decks[0].number}, and is ignored; "
            "to run it, put it in a file of its own"
        )
        cursor.report(other_decks[0], text, error=False)


def _check(cursor: Cursor, problem: Problem, whole_network: bool) -> None:
    reported = {(m.line.number, m.first) for m in cursor.messages if m.error}
    # NaN marks a value that has been reported already.
    findings = (f for f in find_errors(problem, whole_network) if not f.text.endswith("nan"))
    new = (
        m
        for m in locate_findings(cursor, findings, True)
        if (m.line.number, m.first) not in reported
    )
    cursor.messages += list(islice(new, MOST_ERRORS_SHOWN + 1))


def _echo_cards(cards: Sequence[Card | SeriesCard]) -> tuple[str, ...]:
    """Return the cards without their sequence numbers."""
    texts = [card.line.text[: card.width].rstrip() for card in cards]
    return tuple(texts if "".join(texts).isprintable() else map(printable, texts))
