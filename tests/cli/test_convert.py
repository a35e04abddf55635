"""`ilsd convert`, both ways."""

import json
from dataclasses import replace

import pytest

import ilsd
from ilsd.inputs import load
from ilsd.project.writer import write_project_files
from tests.support.samples import DECKS, GOODWIN, random_options


def sewers(cli, path):
    ran = cli("run", path, "--format", "json")
    assert ran.status == 0, ran.err
    found = json.loads(ran.out)["sewers"]
    return [s | {end: str(s[end]) for end in ("upstream", "downstream")} for s in found]


@pytest.mark.parametrize("deck", DECKS, ids=lambda deck: deck.stem)
def test_a_sample_deck_gives_its_own_design_there_and_back(cli, tmp_path, deck):
    assert cli("convert", deck, "-o", tmp_path / "job").status == 0
    assert cli("convert", tmp_path / "job", "-o", tmp_path / "back.deck").status == 0
    expected = sewers(cli, deck)
    for converted in ("job/project.toml", "back.deck"):
        assert sewers(cli, tmp_path / converted) == expected


def named(problem):
    """With text for the manholes' numbers, and the catchments first, as a project has them."""
    inflows = sorted(problem.inflows, key=lambda each: not isinstance(each, ilsd.Catchment))
    return replace(
        problem,
        sewers=tuple(
            replace(s, upstream=str(s.upstream), downstream=str(s.downstream))
            for s in problem.sewers
        ),
        outlet=replace(problem.outlet, manhole=str(problem.outlet.manhole)),
        inflows=tuple(replace(each, manhole=str(each.manhole)) for each in inflows),
    )


def test_all_that_cards_can_say_has_its_place(tmp_path):
    for seed in range(60):
        problem = replace(random_options(seed), title='A "title" = [\\', print_prices=seed % 2 == 0)
        project, tables = write_project_files(problem)
        for name, text in tables.items():
            (tmp_path / name).write_text(text)
        assert load(project.encode(), "p", tmp_path).problem == named(problem), seed


def test_flags_are_written_into_the_project(cli, tmp_path):
    (tmp_path / "plan.csv").write_text("21,5,6\n")
    flags = "--modern", "--set", "criteria.min_slope=0.004", "--coordinates", tmp_path / "plan.csv"
    assert cli("convert", GOODWIN, "-o", tmp_path, *flags).status == 0
    problem = load((tmp_path / "project.toml").read_bytes(), "p", tmp_path).problem
    assert (problem.optimizer, problem.criteria.min_slope) == ("exact", 0.004)
    assert problem.coordinates == {"21": (5, 6)}


@pytest.mark.parametrize("command", [("convert", GOODWIN, "-o"), ("example", "--project")])
def test_an_edited_project_is_kept(cli, tmp_path, command):
    assert cli(*command, tmp_path).status == cli(*command, tmp_path).status == 0
    (tmp_path / "pipes.csv").write_text("mine")
    status, _, err = cli(*command, tmp_path)
    assert status == 2 and "--force" in err and (tmp_path / "pipes.csv").read_text() == "mine"
    assert cli(*command, tmp_path, "--force").status == 0
    assert (tmp_path / "pipes.csv").read_text() != "mine"


def test_what_cards_cannot_hold_is_said(cli, tmp_path):
    cli("example", "--project", tmp_path)
    status, _, err = cli("convert", tmp_path, "-o", tmp_path / "x.deck")
    assert status == 2 and "cards cannot hold" in err and not (tmp_path / "x.deck").exists()
    (tmp_path / "catchments.csv").write_text("manhole,area,direct_impervious\nML1,1,1\n")
    status, _, err = cli("convert", tmp_path, "-o", tmp_path / "x.deck")
    assert status == 0 and "ML1 = 1" in err and "--set criteria.freeboard=1.5" in err
