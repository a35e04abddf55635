"""Alter the cards of a sample deck, and read the result. Lines and columns count from 1."""

import re

import pytest

from ilsd import InputError
from ilsd.deck.reader import parse_deck
from tests.support.samples import ROOT


def cards(name="goodwin"):
    return (ROOT / "decks" / f"{name}.deck").read_text().splitlines()


def punch(lines, number, column, text):
    line = lines[number - 1].ljust(column - 1)
    changed = line[: column - 1] + text + line[column - 1 + len(text) :]
    return [*lines[: number - 1], changed, *lines[number:]]


def without(lines, *numbers):
    return [line for number, line in enumerate(lines, start=1) if number not in numbers]


def inserted(lines, number, *new):
    """The first new card becomes line `number`."""
    return [*lines[: number - 1], *new, *lines[number - 1 :]]


def as_bytes(lines):
    return "".join(f"{line}\n" for line in lines).encode()


def read(lines):
    return parse_deck(as_bytes(lines), "my.deck")


def errors(lines):
    """Each error as its line number and its whole text."""
    with pytest.raises(InputError) as raised:
        read(lines)
    messages = re.split(r"\n(?=my\.deck:)", str(raised.value))
    return [(int(text.split(":")[1]), text) for text in messages if ": error: " in text]
