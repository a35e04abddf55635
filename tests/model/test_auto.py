"""The settings whose default is `auto`."""

from dataclasses import replace

import pytest

import ilsd
from ilsd.model.auto import resolve_auto
from ilsd.model.settings import settings_of
from tests.support.existing_pipes import existing
from tests.support.samples import ROOT, lone_sewer, problem_of, steady

KEYS = "criteria.level_step", "criteria.flow_margin", "flows.partial_area"
NEW, EARLIER = [0.01, 0.02, "share"], [None, 0.0, "none"]
TO_DESIGN = lone_sewer(steady(1, 2.0))
BUILT = problem_of([existing(1, 2, (93.0, 92.0), 400.0, 2.0)], 98.0, [steady(1, 2.0)])
RULE = {"criteria.freeboard": 1}


def in_force(problem):
    return [settings_of(resolve_auto(problem))[key] for key in KEYS]


@pytest.mark.parametrize(
    ("problem", "settings", "values"),
    [
        (TO_DESIGN, {}, EARLIER),
        (TO_DESIGN, RULE, NEW),
        (TO_DESIGN, {"criteria.surcharge": False}, NEW),
        (BUILT, RULE, EARLIER),
        (BUILT, RULE | {"network.existing": "upgrade"}, NEW),
        (TO_DESIGN, RULE | dict(zip(KEYS, EARLIER, strict=True)), EARLIER),
    ],
)
def test_auto_acts_only_on_a_design_under_the_grade_line_rule(problem, settings, values):
    assert in_force(ilsd.with_settings(problem, settings)) == values


def test_a_value_can_be_given_back_to_auto():
    given = ilsd.with_settings(TO_DESIGN, RULE | {"criteria.level_step": 0.5})
    assert in_force(given)[0] == 0.5
    assert in_force(ilsd.with_settings(given, {"criteria.level_step": "auto"})) == NEW


def test_a_value_put_in_the_record_counts_as_given():
    criteria = replace(TO_DESIGN.criteria, freeboard=1.0, flow_margin=0.1)
    assert in_force(replace(TO_DESIGN, criteria=criteria))[1] == 0.1


def test_the_step_in_si_is_a_millimetre():
    problem = ilsd.with_settings(ilsd.read_deck(ROOT / "decks" / "si.deck"), modern=True)
    assert in_force(problem)[0] == 0.001
