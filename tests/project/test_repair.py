"""`network.repair`: what it guesses, and that it says so."""

import json
import random

import pytest

import ilsd
from tests.support.layers import line, point, write_project
from tests.support.samples import ROOT

CASES = ROOT / "tests/data/cases"
HEAD = "id,from,to,length,diameter,upstream_invert,downstream_invert\n"
RIMS = "id,ground\nA,104\nB,103\nC,102\nD,101\n"


@pytest.fixture
def repair(tmp_path):
    return lambda more="", **tables: ilsd.read(
        write_project(tmp_path, f"repair = true\n{more}", **tables)
    )


def courses(problem):
    return {sewer.name: (sewer.upstream, sewer.downstream) for sewer in problem.sewers}


def inverts(problem):
    return {
        s.name: tuple(round(c - s.diameter, 6) for c in (s.upstream_crown, s.downstream_crown))
        for s in problem.sewers
    }


def guessed(problem):
    return {(guess.id, guess.field): guess.value for guess in problem.guesses}


def pipe(name, start, end, up=None, down=None, size=0.3, **more):
    return line(start, end, id=name, diameter=size, UPELEV=up, DOWNELEV=down, **more)


def test_survey_gaps_are_errors_that_name_the_setting(cli):
    ran = cli("run", CASES / "survey-gaps")
    assert ran.status == 2 and ran.err.count("network.repair") == 1


def test_survey_gaps_are_filled_by_straight_grade_and_marked(cli):
    flags = CASES / "survey-gaps", "--set", "network.repair=true"
    result = json.loads(cli("review", *flags, "--format", "json").out)
    assert {(g["id"], g["field"]): g["value"] for g in result["guesses"]} == {
        ("A-B", "downstream_invert"): 97,  # halfway from 99 to 95
        ("B-OUT", "upstream_invert"): 97,
        ("OUT", "ground"): 102,
    }
    covers = {c["place"]: c["note"] for c in result["checks"] if c["criterion"] == "min_cover"}
    assert "guessed: downstream invert" in covers["sewer A-B at manhole B"]
    assert "guessed: rim" in covers["sewer B-OUT at manhole OUT"]
    assert "on a straight grade from manhole A to OUT" in cli("run", *flags).out
    assert cli("run", *flags, "--table", "guesses").out.count("\n") == 4
    assert cli("run", *flags, "--table", "manholes").out.splitlines()[1].endswith(",ground")


def test_guesses_stay_marked_in_a_frozen_design(cli, tmp_path):
    flags = "--set", "network.repair=true", "--designed", "-o", tmp_path / "job"
    assert cli("convert", CASES / "survey-gaps", *flags).status == 0
    assert guessed(ilsd.read(tmp_path / "job/project.toml")) == {
        ("A-B", "downstream_invert"): 97,
        ("B-OUT", "upstream_invert"): 97,
        ("OUT", "ground"): 102,
    }


def test_twins_name_barrels_and_become_them(cli):
    refused = cli("run", CASES / "twin-or-split")
    assert refused.status == 2 and "barrels" in refused.err and "swapped" not in refused.err
    ran = cli("run", CASES / "twin-or-split", "--set", "network.repair=true", "--format", "json")
    barrels = {sewer["id"]: sewer["barrels"] for sewer in json.loads(ran.out)["sewers"]}
    assert barrels == {"A-B": 2, "B-OUT": 1}


def test_hundreds_of_gaps_are_grouped_and_counted(tmp_path):
    manholes = "id,ground\n" + "".join(f"{k},100\n" for k in range(301))
    pipes = HEAD + "".join(f"P{k},{k},{k + 1},50,0.3,99,\n" for k in range(300))
    with pytest.raises(ilsd.InputError) as raised:
        ilsd.read(write_project(tmp_path, manholes=manholes, pipes=pipes))
    assert "in all, 300 ends of pipes lack an invert" in str(raised.value)
    assert str(raised.value).count("\n") < 20


def test_a_whole_survey_needs_no_guess(repair):
    pipes = HEAD + "1,A,B,50,0.3,99,99\n2,B,C,50,0.3,98,98.5\n3,C,D,50,0.3,97,96\n"
    problem = repair(manholes=RIMS, pipes=pipes)
    # The flat pipe and the one that runs uphill are facts of the survey.
    assert problem.guesses == () and inverts(problem)["2"] == (98, 98.5)


def test_a_repeated_record_is_no_second_barrel(repair):
    problem = repair(manholes=RIMS, pipes=HEAD + "1,A,B,50,0.3,99,98\n" * 2 + "2,B,B,5,0.3,98,98\n")
    assert [sewer.barrels for sewer in problem.sewers] == [1]
    left_out = {name for name, field in guessed(problem) if field == "record"}
    assert left_out == {"1", "2", "C", "D"}


def test_a_split_sends_all_flow_down_the_lowest_pipe(repair):
    problem = repair(manholes=RIMS, pipes=HEAD + "hi,A,B,50,0.6,100,99\nlo,A,C,50,0.3,99,98\n")
    assert courses(problem) == {"hi": ("A>B", "B"), "lo": ("A", "C")}
    assert problem.grounds()["A>B"] == 104 and guessed(problem)["hi", "from"] == "A>B"


def test_a_loop_is_left_by_its_way_out_or_cut_at_its_lowest(repair):
    ring = HEAD + "1,A,B,50,0.3,99,98\n2,B,C,50,0.3,98,97\n3,C,A,50,0.3,97,99\n"
    closed = repair(manholes=RIMS, pipes=ring)
    assert courses(closed)["3"] == ("C>A", "A") and closed.outlet.manhole == "C"
    opened = repair(manholes=RIMS, pipes=ring + "4,C,D,50,0.3,97.5,96\n")
    assert courses(opened)["4"] == ("C", "D") and len(opened.outlets) == 1


def test_levels_are_carried_along_the_pipes(repair):
    pipes = HEAD + "1,A,B,100,0.3,,\n2,B,C,100,0.3,99,\n3,C,D,300,0.3,,95\n4,D,E,100,0.3,,\n"
    problem = repair(manholes="id,ground\nB,103\nD,99\n", pipes=pipes)
    assert inverts(problem) == {"1": (99.5, 99), "2": (99, 98), "3": (98, 95), "4": (95, 94.5)}
    assert problem.grounds() == {"A": 103, "B": 103, "C": 102, "D": 99, "E": 99}


def test_codes_and_depths_are_not_taken_for_levels(repair):
    manholes = "id,ground,invert\nA,204,1.2\nB,0,\nC,202,\nD,201,\n"
    pipes = HEAD + "1,A,B,50,300,,200\n2,B,C,50,9999,200,-9999\n3,C,D,50,Unknown,199,198\n"
    problem = repair(manholes=manholes, pipes=pipes.replace("9999,200", "99999,200"))
    assert problem.grounds()["B"] == 203 and inverts(problem)["2"] == (200, 199)
    assert inverts(problem)["1"][0] > 200 and {s.diameter for s in problem.sewers} == {0.3}
    assert ("A", "invert") in guessed(problem)


def test_a_blank_size_is_designed_in_a_table_and_guessed_in_a_layer(repair):
    table = repair(units="english", manholes=RIMS, pipes=HEAD + "1,A,B,50,12,99,98\n2,B,C,50,,,\n")
    assert [sewer.diameter for sewer in table.sewers] == [12, None]
    pipes = [
        pipe("1", (0, 0), (50, 0), 99, 98, 15),
        pipe("2", (50, 0), (99, 0), size=None),
        pipe("3", (99, 0), (150, 0), size=None, to_design="yes"),
    ]
    assert [sewer.diameter for sewer in repair(units="english", pipes=pipes).sewers] == [
        15,
        15,
        None,
    ]


def test_ends_are_joined_by_position_and_missing_manholes_made(repair):
    manholes = [point(0, 0, id="A", rim=104), point(100, 0, id="C", rim=102)]
    pipes = [
        pipe("1", (0.4, 0.3), (50, 0), 101, 100, FROMMH=-1, TOMH="B"),
        pipe("2", (100, 0), (50, 0), 100, 99, FROMMH="B", TOMH="C"),  # drawn backwards
        pipe("3", (100, 0), (150, 0), 99, 98, FROMMH="old C", TOMH=None),
    ]
    problem = repair("missing = [-1]", manholes=manholes, pipes=pipes)
    assert courses(problem) == {"1": ("A", "B"), "2": ("B", "C"), "3": ("C", "3-down")}
    assert problem.grounds() == pytest.approx(
        {"A": 104, "B": 103, "C": 102, "3-down": 101}, abs=0.005
    )
    assert problem.coordinates["B"][0] - problem.coordinates["A"][0] == 50


def test_repeated_ids_are_told_apart_by_position(repair):
    manholes = [point(0, 0, id=1, rim=104), point(50, 0, id=2, rim=103), point(50, 0, id=2)]
    outfalls = [point(100, 0, id=1)]
    pipes = [
        pipe("P", (0, 0), (50, 0), 101, 100, FROMMH=1, TOMH=2),
        pipe("P", (50, 0), (100, 0), 100, 99, FROMMH=2, TOMH=1),
    ]
    problem = repair(manholes=manholes, outfalls=outfalls, pipes=pipes)
    assert courses(problem) == {"P": ("1", "2"), "P~2": ("2", "1~2")}


def test_a_lead_that_ends_on_a_main_divides_it(repair):
    pipes = [pipe("main", (0, 0), (100, 0), 100, 96), pipe("lead", (25, 10), (25, 0.2), 101, 100)]
    problem = repair(pipes=pipes)
    assert len(problem.outlets) == 1 and inverts(problem)["main"] == (100, 99)
    assert {s.name: s.length for s in problem.sewers} == {"main": 25, "lead": 9.8, "main~2": 75}


def make_town(seed, count=40):
    """Return a tree that falls to manhole 0, as the parent, place and invert of each manhole."""
    rng, nodes = random.Random(seed), {0: (None, (0, 0), 100.0)}
    while len(nodes) < count:
        _, (x, y), invert = nodes[parent := rng.randrange(len(nodes))]
        place = rng.choice([(x + 60, y), (x - 60, y), (x, y + 60), (x, y - 60)])
        if all(place != other for _, other, _ in nodes.values()):
            nodes[len(nodes)] = parent, place, round(invert + rng.uniform(0.2, 1.0), 2)
    return rng, nodes


@pytest.mark.parametrize("seed", range(4))
def test_lines_without_ids_find_their_tree_however_they_are_drawn(repair, seed):
    rng, nodes = make_town(seed)
    manholes = [point(*place, id=k, rim=invert + 2) for k, (_, place, invert) in nodes.items()]
    pipes = []
    for k, (parent, place, invert) in list(nodes.items())[1:]:
        ends = [place, nodes[parent][1]][:: rng.choice([1, -1])]
        pipes.append(pipe(f"P{k}", *ends, invert, nodes[parent][2]))
    problem = repair(manholes=manholes, pipes=pipes)
    assert courses(problem) == {f"P{k}": (str(k), str(nodes[k][0])) for k in list(nodes)[1:]}


@pytest.mark.parametrize("seed", range(6))
def test_every_number_is_surveyed_or_listed_and_no_pipe_is_lost(repair, seed):
    rng, nodes = make_town(seed)

    def maybe(value):
        return rng.choice([value, value, value, None])

    rims = {str(k): maybe(invert + 2) for k, (*_, invert) in nodes.items() if maybe(1)}
    manholes = [point(*nodes[int(k)][1], id=k, rim=rim) for k, rim in rims.items()]
    links = [(k, parent) for k, (parent, *_) in nodes.items() if k]
    links += [(rng.randrange(40), rng.randrange(40)) for _ in range(6)]  # splits, loops and twins
    pipes = [
        pipe(
            f"P{k}",
            *(nodes[end][1] for end in ends),
            *(maybe(nodes[end][2]) for end in ends),
            maybe(0.45),
            FROMMH=maybe(ends[0]),
            TOMH=maybe(ends[1]),
        )
        for k, ends in enumerate(links)
    ]
    problem = repair(manholes=manholes, pipes=pipes)
    listed, levels, given = guessed(problem), inverts(problem), {p["id"]: p for _, p in pipes}
    reasons = " ".join(guess.reason for guess in problem.guesses)
    for name in given.keys() - levels.keys():
        assert (name, "record") in listed or f"pipe {name} (" in reasons
    for sewer in (each for each in problem.sewers if each.id in given):
        fields = given[sewer.id]
        assert fields["diameter"] == sewer.diameter or (sewer.id, "diameter") in listed
        for key, level in zip(("upstream", "downstream"), levels[sewer.id], strict=True):
            surveyed = level in (fields["UPELEV"], fields["DOWNELEV"])
            assert surveyed or (sewer.id, f"{key}_invert") in listed
    for name, rim in problem.grounds().items():
        assert rims.get(name.partition(">")[0]) == rim or listed[name, "ground"] == rim
    assert len(ilsd.design(problem).sewers) == len(problem.sewers)


def test_a_lead_that_is_drawn_from_the_main_keeps_its_inlet_upstream(repair):
    lead = pipe("lead", (25, 0), (25, 10), 101, None, FROMMH="CB", TOMH="T")
    problem = repair(pipes=[pipe("main", (0, 0), (100, 0), 100, 96), lead])
    assert courses(problem)["lead"] == ("CB", "T") and courses(problem)["main"][1] == "T"
    assert problem.coordinates["CB"][1] - problem.coordinates["T"][1] == 10


def test_a_tree_with_no_levels_borrows_them_from_the_nearest(repair):
    far = pipe("far", (900, 0), (950, 0), 200, 199)
    problem = repair(pipes=[pipe("1", (0, 0), (50, 0), 100, 99), far, pipe("2", (0, 9), (50, 9))])
    assert inverts(problem)["2"] == pytest.approx((100, 99), abs=0.002)


def test_a_length_is_never_measured_in_degrees(repair):
    manholes = "id,ground,x,y\nA,104,-87,40.001\nB,103,-87,40\n"
    (sewer,) = repair(manholes=manholes, pipes=HEAD + "1,A,B,,0.3,101,100\n").sewers
    assert sewer.length == pytest.approx(111.035, rel=5e-4)


def test_an_inflow_is_not_lost_with_a_manhole_that_has_no_pipe(repair):
    with pytest.raises(ilsd.InputError, match="no pipe enters or leaves manhole D"):
        repair(manholes=RIMS, pipes=HEAD + "1,A,B,50,0.3,99,98\n", inflows="manhole,flow\nD,1\n")


def test_repair_is_a_setting_like_any_other(cli):
    gaps, flag = CASES / "survey-gaps", ("--set", "network.repair=true")
    assert json.loads(cli("run", gaps, *flag, "--format", "json").out)["settings"]["network.repair"]
    deck = ilsd.read(ROOT / "decks/goodwin.deck")
    assert ilsd.with_settings(deck, {"network.repair": False}) == deck
    with pytest.raises(ilsd.InputError, match="only for a project"):
        ilsd.with_settings(deck, {"network.repair": True})
    repaired = ilsd.read(gaps / "project.toml", settings={"network.repair": True})
    with pytest.raises(ilsd.InputError, match="ground is blank"):
        ilsd.with_settings(repaired, {"network.repair": False})
