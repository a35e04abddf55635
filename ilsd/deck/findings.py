"""What the checks find in a problem, placed on the cards that it was read from."""

from collections.abc import Iterable, Iterator, Sequence

from ilsd.checks.finding import Finding
from ilsd.deck import columns
from ilsd.deck.cards.card import Card, SeriesCard
from ilsd.deck.cards.cursor import Cursor
from ilsd.deck.cards.messages import CardMessage
from ilsd.deck.doubts import LOST_TABLE
from ilsd.model.inflows import Catchment, TriangularInflow

# Where a value of the model was punched, when that field has another key.
_PUNCHED_AS = {
    "upstream_crown": "upstream_max_crown",
    "downstream_crown": "downstream_max_crown",
    "excess_duration": "duration",
    "duration_exponent": "sum_exponent",
    "time_step": "interval",
}
_NOTES = {
    (TriangularInflow, "peak"): f"The {LOST_TABLE}.",
    (Catchment, "area"): "A noncontributing area (NCA) of -1 turns this check off.",
}


def locate_findings(
    cursor: Cursor, findings: Iterable[Finding], error: bool
) -> Iterator[CardMessage]:
    """Yield each finding as a message on the field that its value was read from."""
    for finding in findings:
        cards = cursor.cards_of(finding.record)
        if place := _find_field(cards, finding):
            card, key = place
            explained = error and "must" not in finding.text
            note = _NOTES.get((type(finding.record), key), "") if explained else ""
            text = finding.describe(card.form.by_key[key].label)
            yield card.message(key, text, error=error, note=note, severity=finding.severity)
        elif cards and not (error and any(message.error for message in cursor.messages)):
            yield CardMessage(cards[0].line, finding.describe(), error=error)


def blame_formula(cards: Sequence[Card | SeriesCard], text: str) -> CardMessage:
    """Return the message for an error in the intensity formula that shows only in the design."""
    card = next(each for each in cards if isinstance(each, Card) and each.form is columns.RAIN_1)
    return card.message("c1", text)


def _find_field(cards: Sequence[Card], finding: Finding) -> tuple[Card, str] | None:
    keys = finding.key, f"{finding.key}%", _PUNCHED_AS.get(finding.key)
    places = [(card, key) for key in keys for card in cards if key in card.form.by_key]
    typed = [(card, key) for card, key in places if key and card.typed(key)]
    return next(((card, key) for card, key in typed or places if key), None)
