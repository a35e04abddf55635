"""From the bytes of a deck to a checked problem, or to all its errors at once."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from ilsd.checks import errors
from ilsd.checks.finding import Finding
from ilsd.checks.plausibility import doubts
from ilsd.deck.cards.cursor import Card, Cursor, Lost, SeriesCard
from ilsd.deck.cards.decoding import text_lines
from ilsd.deck.cards.job_control import without_job_control
from ilsd.deck.cards.messages import Line, Message, deck_error
from ilsd.deck.sets.header import Header
from ilsd.deck.sets.hg import read_inflows
from ilsd.deck.sets.network import Network, read_network
from ilsd.deck.sets.rain import read_rain
from ilsd.deck.slips import cascades
from ilsd.deck.slips.alignment import aligned_header
from ilsd.model.errors import InputError
from ilsd.model.inflows import Catchment, TriangularInflow
from ilsd.model.problem import Problem, Source
from ilsd.model.text import printable

# Where a value of the model was punched, when that field has another key.
_PUNCHED_AS = {
    "upstream_crown": "upstream_max_crown",
    "downstream_crown": "downstream_max_crown",
    "excess_duration": "duration",
    "duration_exponent": "sum_exponent",
    "time_step": "interval",
}
_NOTES = {
    (TriangularInflow, "peak"): (
        "The guide's table of this card is lost. We read QB in columns 41-50, QE in 51-60 and "
        "QP in 61-70; a deck punched in another order would look like this."
    ),
    (Catchment, "area"): "A noncontributing area (NCA) of -1 turns this check off.",
}


class Deck(NamedTuple):
    problem: Problem
    cards: Sequence[Card | SeriesCard]
    warnings: Sequence[Message]


def parse_deck(data: bytes, name: str, encoding: str | None = None) -> Deck:
    name = printable(name)
    lines = without_job_control(text_lines(data, name, encoding))
    if all(line.blank for line in lines):
        raise InputError(f"{name}: error: the file holds job control lines, but no deck")
    problem, cursor, messages = attempt = _attempt(lines)
    if problem is None or attempt.error_lines:
        raise deck_error(_fewest_errors(lines, attempt), name)

    messages += _located(cursor, doubts(problem), error=False)
    messages.sort(key=lambda message: (message.line.number, message.first))
    number = {card.line.number: k for k, card in enumerate(cursor.cards if messages else (), 1)}
    warnings = (
        f"card {number[m.line.number]}: {m.text}" if m.line.number in number else m.text
        for m in messages
    )
    source = Source(_echo(cursor.cards), tuple(map(printable, warnings)))
    object.__setattr__(problem, "source", source)
    return Deck(problem, cursor.cards, messages)


class _Attempt(NamedTuple):
    problem: Problem | None
    cursor: Cursor
    messages: list[Message]

    @property
    def error_lines(self) -> list[int]:
        return [message.line.number for message in self.messages if message.error]


def _attempt(lines: Sequence[Line]) -> _Attempt:
    cursor, header = aligned_header(lines)
    problem = None
    with suppress(Lost):
        if header or cursor.peek():
            problem = _read_rest(cursor, header or Header.unknown())
    return _Attempt(problem, cursor, cascades.first_causes(cursor))


def _fewest_errors(lines: Sequence[Line], failed: _Attempt) -> list[Message]:
    """A card punched twice can upset many after it, so the deck is tried without it."""
    extra = []
    for repeat in cascades.repeats(lines, failed.error_lines):
        others = [line for line in lines if line is not repeat]
        if len((trial := _attempt(others)).error_lines) < len(failed.error_lines):
            lines, failed = others, trial
            extra.append(Message(repeat, "extra card: it repeats the one before it"))
    return extra + failed.messages


def _read_rest(cursor: Cursor, header: Header) -> Problem:
    network = read_network(cursor)
    count = header.count_card.values["manhole_count"] if header.count_card else None
    found = len(network.sewers) + 1
    if header.count_card and network.whole and isinstance(count, int) and count != found:
        text = f"{{field}} is {count}, but the NETWORK cards describe {found}, with the outlet"
        cursor.error(header.count_card, "manhole_count", text)
    settings: dict[str, Any] = header.settings | {
        "sewers": network.sewers,
        "outlet": network.outlet,
    }
    cards = [header.cost_card] if header.cost_card else []
    try:
        cards.append(_read_inflows_and_rain(cursor, settings))
    finally:  # what was read is checked even if the rest is lost
        problem = cursor.credit(Problem(**settings), *cards)
        _check(cursor, problem, network)
    assert isinstance(problem, Problem)
    return problem


def _read_inflows_and_rain(cursor: Cursor, settings: dict[str, Any]) -> Card:
    card, inflows = read_inflows(cursor, settings["criteria"].time_step)
    settings |= {"inflows": inflows, "print_hydrographs": "print_hydrographs" in card.values}
    catchments = any(isinstance(inflow, Catchment) for inflow in inflows)
    if catchments and "rain" not in card.values:
        cursor.error(card, "rain", "{field} must be 1, since there are catchments (HG card 4)")
    if catchments or ("rain" in card.values and cursor.peek()):
        settings["rain"] = read_rain(cursor, settings["units"])
    if line := cursor.peek():
        count = sum(1 for _ in cursor.coming())
        text = f"{count} card{'s' * (count > 1)} after the end of the deck ignored"
        cursor.report(line, text, error=False)
    return card


def _check(cursor: Cursor, problem: Problem, network: Network) -> None:
    reported = {(m.line.number, m.first) for m in cursor.messages if m.error}
    # NaN marks a value that has been reported already.
    findings = [f for f in errors(problem, network.whole) if not f.text.endswith("nan")]
    messages = _located(cursor, findings, error=True)
    cursor.messages += [m for m in messages if (m.line.number, m.first) not in reported]


def _located(cursor: Cursor, findings: Iterable[Finding], error: bool) -> Iterator[Message]:
    for finding in findings:
        sources = cursor.sources.get(id(finding.record), [])
        cards = [each if isinstance(each, Card) else each.card() for each in sources]
        if place := _place(cards, finding):
            card, key = place
            note = _NOTES.get((type(finding.record), key), "") if "must" not in finding.text else ""
            text = finding.worded(card.form.by_key[key].label)
            yield card.message(key, text, error=error, note=note * error, severity=finding.severity)
        elif cards and not (error and any(message.error for message in cursor.messages)):
            yield Message(cards[0].line, finding.worded(), error=error)


def _place(cards: Sequence[Card], finding: Finding) -> tuple[Card, str] | None:
    keys = finding.key, f"{finding.key}%", _PUNCHED_AS.get(finding.key)
    places = [(card, key) for key in keys for card in cards if key in card.form.by_key]
    typed = [(card, key) for card, key in places if key and card.typed(key)]
    return next(((card, key) for card, key in typed or places if key), None)


def _echo(cards: Sequence[Card | SeriesCard]) -> tuple[str, ...]:
    """The cards without their sequence numbers."""
    texts = [card.line.text[: card.width].rstrip() for card in cards]
    return tuple(texts if "".join(texts).isprintable() else map(printable, texts))
