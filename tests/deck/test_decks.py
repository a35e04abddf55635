"""The sample decks, their golden printouts, and the pages that are made from the code."""

import pytest

import ilsd
from ilsd.deck.reference import write_reference
from tests.support.checker import check
from tests.support.punching import read
from tests.support.samples import DECKS, GOODWIN, ROOT, random_options

each_deck = pytest.mark.parametrize("deck", DECKS, ids=lambda deck: deck.stem)


@each_deck
def test_the_design_is_sound_and_its_printout_unchanged(deck):
    design = ilsd.design(ilsd.read_deck(deck))
    check(design)
    printout = ilsd.printout(design)
    assert printout == (ROOT / "golden" / f"{deck.stem}.out").read_text()
    assert max(map(len, printout.splitlines())) <= 132


@each_deck
def test_read_write_read_gives_the_same_problem(deck):
    problem = ilsd.read_deck(deck)
    assert read(ilsd.write_deck(problem).splitlines()).problem == problem


def test_any_problem_can_be_saved_as_a_deck():
    for seed in range(60):
        problem = random_options(seed)
        assert read(ilsd.write_deck(problem).splitlines()).problem == problem, seed


@each_deck
def test_the_index_lists_the_deck(deck):
    assert f"`{deck.name}`" in (ROOT / "decks" / "README.md").read_text()


def test_the_example_is_the_goodwin_deck(cli):
    assert cli("example") == (0, GOODWIN.read_text(), "")


def test_the_card_reference_is_current():
    assert (ROOT / "docs/reference/cards.md").read_text() == "\n".join(write_reference())
