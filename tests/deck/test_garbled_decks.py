"""However cards are spoilt, a run ends in a sound design or in a message that has a place."""

import random
import re

import pytest

import ilsd
from tests.support.checker import check
from tests.support.punching import cards, inserted, punch, read, without
from tests.support.samples import DECKS


def drop(draw, lines, number):
    return without(lines, number)


def repeat(draw, lines, number):
    return inserted(lines, number, draw.choice(lines))


def swap(draw, lines, number):
    other = draw.choice([min(number + 1, len(lines)), draw.randint(1, len(lines))])
    lines = list(lines)
    lines[number - 1], lines[other - 1] = lines[other - 1], lines[number - 1]
    return lines


def shift(draw, lines, number):
    line, by = lines[number - 1], draw.choice([1, 2, 5, 10])
    return inserted(without(lines, number), number, draw.choice([" " * by + line, line[by:]]))


def garble(draw, lines, number):
    column = draw.randint(1, len(lines[number - 1]) + 2)
    marks = [*"0123456789 .-+,eO\t\0é", "1E9", "1E-30", "99999", "-99.", "nan", "     "]
    return punch(lines, number, column, draw.choice(marks))


def cut(draw, lines, number):
    return [*lines[:number], lines[number % len(lines)][: draw.randint(0, 30)]]


def spoilt(spoil, seed):
    draw = random.Random(seed)
    lines = cards(draw.choice(DECKS).stem)
    for _ in range(draw.choice([1, 1, 2, 4])):
        lines = spoil(draw, lines, draw.randint(1, len(lines)))
    return lines


def outcome(lines):
    try:
        design = ilsd.design(read(lines).problem)
    except ilsd.InfeasibleError as conflict:
        assert re.search(r"sewer \d+ to \d+", str(conflict))
        return "no design"
    except ilsd.InputError as error:
        assert re.match(r"my\.deck:[1-9]\d*:\d+: ", str(error)) and ": error: " in str(error)
        return "error"
    check(design)
    assert "TRACE BACK" in ilsd.printout(design)
    return "design"


@pytest.mark.parametrize("spoil", [drop, repeat, swap, shift, garble, cut])
def test_spoilt_cards(spoil):
    assert "error" in [outcome(spoilt(spoil, seed)) for seed in range(80)]
