"""No field is read and then ignored: changing any one changes more than its echo."""

import re
from dataclasses import replace
from functools import cache

import pytest

import ilsd
from ilsd.deck import columns
from ilsd.deck.cards.card import Card
from ilsd.deck.cards.fields import Series
from ilsd.deck.cards.numbers import punch_number
from ilsd.report.data import design_csv
from tests.support.punching import cards, punch, read
from tests.support.samples import DECKS, EQUATIONS, FUNCTIONS, TWO_CLASSES, random_tree, with_sewers

FIELDS = {
    f"{form.name}: {field.name} in {field.first}-{field.last}": (form, field)
    for card_set in columns.SETS.values()
    for form in card_set
    for field in ([form.item] if isinstance(form, Series) else form.fields)
}
# These must agree with other cards, so a refusal is their effect.
CHECKED = re.compile(
    r".*_count.*|upstream|(same_)?manhole|model|option|kind|rain|area|noncontributing%?"
)
# These do their work in the printout alone. Any other field must change the design.
PRINTED_ONLY = ("title", "print_prices", "print_risk", "print_hydrographs", "print_hydrograph")


@cache
def sample_decks():
    """With three soils, which none of the decks has in its price functions."""
    layers = {"layer_depths": (2.0, 3.0), "layer_soils": (3, 1, 2)}
    layered = [
        with_sewers(random_tree(1, count=3, prices=prices, risk=EQUATIONS), lambda _: layers)
        for prices in (TWO_CLASSES, replace(FUNCTIONS, sizes=(12.0, 18.0, 24.0)))
    ]
    decks = [cards(deck.stem) for deck in sorted(DECKS, key=lambda deck: deck.stat().st_size)]
    decks += [ilsd.write_deck(problem).splitlines() for problem in layered]
    return [(lines, read(lines).cards) for lines in decks]


@cache
def outcome(lines, printed):
    try:
        design = ilsd.design(read(lines).problem)
    except ilsd.InfeasibleError:
        return "no design"
    except ilsd.InputError:
        return "refused"
    if not printed:
        return design_csv(design), design.iterations
    return [line for line in ilsd.printout(design).splitlines() if " |" not in line]


def other_texts(field, typed):
    if field.kind == "A":
        return ["ANOTHER TITLE"]
    if field.kind == "I":
        return [str(int(typed or 0) + step) for step in (1, -1, 2)]
    if float(typed or 0):
        return [punch_number(float(typed) * factor, field.width) for factor in (1.005, 2.5, 0.3)]
    return ["0.3", "6.", "150."]


def outcomes(form, field):
    """The clean and the changed outcome, for each card of this form in each deck."""
    printed = field.key in PRINTED_ONLY
    for typed_only in (True, False):
        for lines, deck_cards in sample_decks():
            for card in deck_cards:
                typed = card.line.columns(field.first, field.last)
                same = form is (card.form if isinstance(card, Card) else card.series)
                for text in other_texts(field, typed) if same and bool(typed) == typed_only else ():
                    changed = punch(lines, card.line.number, field.first, text.rjust(field.width))
                    yield outcome(tuple(lines), printed), outcome(tuple(changed), printed)


@pytest.mark.parametrize("name", FIELDS)
def test_a_change_has_an_effect(name):
    form, field = FIELDS[name]
    checked = CHECKED.fullmatch(field.key)
    assert any(
        before != after and (checked or after != "refused")
        for before, after in outcomes(form, field)
    )
