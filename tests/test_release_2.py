"""What release 2 wrote still comes out, and what was written against it still runs."""

import inspect
import json

import pytest
from pytest import approx

import ilsd
from tests.release_2 import program
from tests.release_2.program import HERE
from tests.support.release_2_settings import release_2_flags

UNDER_THE_GRADE_LINE = ("example", "ponds", "upgrade", "workbook")
# Sentences, which a later release may reword or add to.
SENTENCES = ("warnings", "assumptions", "verdict", "optimality")
ARGUMENTS = json.loads((HERE / "arguments.json").read_text())


def assert_kept(now, then, place="result"):
    """Assert that `now` has every key and value of `then`."""
    if isinstance(then, dict):
        for key, value in then.items():
            assert key in now, f"{place}.{key}"
            if key not in SENTENCES:
                assert_kept(now[key], value, f"{place}.{key}")
    elif isinstance(then, list):
        assert len(now) == len(then), place
        for number, (new, old) in enumerate(zip(now, then, strict=True)):
            assert_kept(new, old, f"{place}[{number}]")
    else:
        assert now == (approx(then, abs=1e-6) if isinstance(then, float) else then), place


@pytest.mark.parametrize(
    "stored", sorted(HERE.glob("*/*.json")), ids=lambda path: f"{path.parent.name}-{path.stem}"
)
def test_the_json_keeps_every_key_and_value(cli, stored):
    flags = release_2_flags() if stored.parent.name in UNDER_THE_GRADE_LINE else []
    now = cli(stored.stem, stored.parent, "--format", "json", *flags).out
    assert_kept(json.loads(now), json.loads(stored.read_text()))


@pytest.mark.parametrize("name", UNDER_THE_GRADE_LINE)
def test_a_project_opens_whole_under_todays_defaults(cli, name):
    now = json.loads(cli("run", HERE / name, "--format", "json").out)
    then = json.loads((HERE / name / "run.json").read_text())
    assert set(then) <= set(now) and set(then["settings"]) <= set(now["settings"])
    for new, old in zip(now["sewers"], then["sewers"], strict=True):
        assert set(old) <= set(new) and (new["id"], new["length"]) == (old["id"], old["length"])


@pytest.mark.parametrize(
    "stored", sorted(HERE.glob("*/run.out")), ids=lambda path: path.parent.name
)
def test_a_converted_deck_keeps_its_printout_but_for_added_warnings(cli, stored):
    now, then = cli("run", stored.parent).out, stored.read_text()
    assert now.split("\n WARNINGS\n")[0] == then.split("\n WARNINGS\n")[0]


def test_every_public_name_keeps_its_arguments_in_order():
    assert set(ARGUMENTS) <= set(ilsd.__all__)
    for name, arguments in ARGUMENTS.items():
        if not arguments:
            continue
        now = inspect.signature(getattr(ilsd, name)).parameters
        then = {word.strip("*="): word for word in arguments.split()}
        positional = [key for key, word in then.items() if not word.startswith("*")]
        assert set(then) <= set(now) and list(now)[: len(positional)] == positional, name
        needed = {key for key, each in now.items() if each.default is each.empty}
        assert needed <= {key for key, word in then.items() if not word.endswith("=")}, name


@pytest.fixture
def command(cli):
    def run(*arguments, status=0):
        ran = cli(*arguments)
        assert ran.status == status, ran
        return ran.out

    return run


def test_the_library():
    program.use_the_library()
    program.use_the_records()
    program.use_every_setting()


def test_the_formats(command, tmp_path):
    program.use_the_formats(command, tmp_path)


def test_the_commands(command, tmp_path):
    program.use_the_commands(command, tmp_path)
