"""The settings table, from the command line and from Python."""

import json

import pytest

import ilsd
from ilsd.model.settings import SETTINGS, settings_of
from ilsd.report.settings_page import settings_page
from tests.support.samples import GOODWIN_FLOWS, ROOT

MODERN = {
    "optimizer": "exact",
    "flows.routing": "wave",
    "flows.storms": "worst",
    "criteria.freeboard": 1.0,
    "criteria.losses": "hec22",
}


@pytest.fixture
def problem():
    return ilsd.read_deck(GOODWIN_FLOWS)


def settings(cli, *flags):
    return json.loads(cli("run", GOODWIN_FLOWS, "--format", "json", *flags).out)["settings"]


def test_modern_changes_five_defaults(problem):
    before, after = settings_of(problem), settings_of(ilsd.with_settings(problem, modern=True))
    assert dict(after.items() - before.items()) == MODERN
    metric = ilsd.with_settings(ilsd.read_deck(ROOT / "decks" / "si.deck"), modern=True)
    assert metric.criteria.freeboard == 0.3


def test_flags_come_after_modern_and_the_last_one_wins(cli):
    flags = "--set", "criteria.freeboard=none", "--modern", "--set", "optimizer=exact"
    found = settings(cli, *flags, "--optimizer", "dddp", "--tailwater", "-3")
    assert set(found) == set(SETTINGS)
    changed = {"criteria.freeboard": None, "optimizer": "dddp", "criteria.tailwater": -3.0}
    assert (MODERN | changed).items() <= found.items()


@pytest.mark.parametrize(
    ("key", "text", "value"),
    [
        ("criteria.min_cover", "0", 0.0),
        ("criteria.surcharge", "FALSE", False),
        ("criteria.losses", "none", "none"),
        ("criteria.losses", '"hec22"', "hec22"),
        ("criteria.max_velocity", "none", None),
        ("criteria.max_depth", " 1_0.5 ", 10.5),
        ("criteria.max_barrels", "2", 2),
    ],
)
def test_a_value_is_toml_or_a_bare_word(problem, key, text, value):
    for given in (text, value):
        assert settings_of(ilsd.with_settings(problem, {key: given}))[key] == value


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ("criteria.freebord=1", "the nearest is criteria.freeboard"),
        ("freeboard=1", "the nearest is criteria.freeboard"),
        ("criteria.min_size=15", "the nearest is criteria.min_diameter"),
        ("criteria.freeboard=-1", "criteria.freeboard must be a number from 0"),
        ("criteria.freeboard=nan", "criteria.freeboard must be a number"),
        ("criteria.freeboard=true", "criteria.freeboard must be a number"),
        ("criteria.min_cover=none", "criteria.min_cover must be a number"),
        ("criteria.max_barrels=1.5", "a whole number"),
        ("flows.routing=fast", "flows.routing must be lag or wave, not 'fast'"),
        ("criteria.surcharge=1", "true or false"),
        ("criteria.min_velocity=99", "above the greatest velocity"),
        ("criteria.freeboard", "KEY=VALUE"),
    ],
)
def test_a_bad_setting_is_named(cli, given, cause):
    status, out, err = cli("run", GOODWIN_FLOWS, "--set", given)
    assert (status, out) == (2, "") and cause in err


def test_the_printout_keeps_the_cards_and_lists_what_differs_from_1984(cli):
    out = cli("run", GOODWIN_FLOWS, "--set", "criteria.max_depth=30").out
    listed = out.split("SETTINGS THAT DIFFER FROM 1984\n\n")[1].split("\n\n")[0].splitlines()
    assert [line.split() for line in listed[1:]] == [["criteria.max_depth", "30", "ft"]]
    assert "INPUT CARDS" in out and "29622. DOLLARS" in out


def test_the_settings_page_is_current():
    assert (ROOT / "docs/reference/settings.md").read_text() == "\n".join(settings_page()) + "\n"
