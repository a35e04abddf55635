"""What release 1 wrote still comes out, and what was written against it still runs."""

import json
import os

import pytest
from pytest import approx

from tests.release_1 import program

each_deck = pytest.mark.parametrize(
    "deck", sorted(program.HERE.glob("*.deck")), ids=lambda deck: deck.stem
)


@each_deck
def test_the_printout_is_the_same_but_for_added_warnings(cli, deck):
    now, then = cli("run", deck).out, deck.with_suffix(".out").read_text()
    assert now.split("\n WARNINGS\n")[0] == then.split("\n WARNINGS\n")[0]


@each_deck
def test_the_json_keeps_every_key_and_value(cli, deck):
    now = json.loads(cli("run", deck, "--format", "json").out)
    then = json.loads(deck.with_suffix(".json").read_text())
    assert len(now["warnings"]) >= len(then.pop("warnings"))
    for new, old in [*zip(now["sewers"], then.pop("sewers"), strict=True), (now, then)]:
        for key, value in old.items():
            assert new[key] == (approx(value) if isinstance(value, float) else value), key


def test_a_printout_with_a_word_since_corrected_is_still_golden(cli):
    folder = program.HERE / "corrected"
    assert cli("run", folder / "evaluation.deck", "--golden", folder).status == 0


def test_the_library():
    program.use_the_library()
    program.use_the_records()


def test_the_commands(tmp_path):
    program.use_the_commands(tmp_path)


@pytest.mark.skipif(os.name != "posix", reason="signals and pipes")
def test_a_closed_pipe_and_ctrl_c():
    program.stop_the_commands()
