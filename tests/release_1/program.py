"""A user's program, written against release 1: every public name, flag and exit status."""

import csv
import json
import os
import signal
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import ilsd

HERE = Path(__file__).parent
FLOWS, GOODWIN = HERE / "goodwin-1984-flows.deck", HERE / "goodwin.deck"
COMMAND = (sys.executable, "-m", "ilsd")
GRADE_KEYS = """upstream downstream design_flow normal_depth critical_depth velocity regime
hgl_upstream hgl_downstream egl_upstream egl_downstream loss_kind manhole_loss manhole_level
freeboard surcharged above_ground""".split()  # noqa: SIM905


def street(**changes):
    problem = ilsd.Problem(
        units=ilsd.ENGLISH,
        criteria=ilsd.Criteria(3.5, 30.0, 2.0, 3.2, 0.1, 0.013, 2.0, 100.0, 5, False),
        prices=ilsd.BuiltInTables(),
        sewers=(ilsd.Sewer(1, 2, 100.0, 400.0, 0.013),),
        outlet=ilsd.Outlet(2, 98.0),
        inflows=(ilsd.TriangularInflow(1, 20.0, 2.0, 0.0, 0.0, 0.0, 0.5, None),),
        title="A STREET",
        storage_price=1.0,
        print_prices=True,
        print_risk=True,
        print_hydrographs=True,
    )
    return replace(problem, **changes)


def raises(kind, action):
    try:
        action()
    except kind as error:
        return isinstance(error, ilsd.IlsdError)
    return False


def use_the_library():
    problem = ilsd.read_deck(path=FLOWS, encoding="ascii")
    result = ilsd.design(problem)
    assert isinstance(result, ilsd.Design) and result.problem is problem
    assert (result.optimizer, result.iterations, round(result.total_cost)) == ("dddp", 8, 29622)
    assert result.installation_cost + result.storage_cost + result.damage_cost == result.total_cost
    assert (type(result.warnings), result.proven, result.sewers[0].bore) == (tuple, False, 2.5)
    best = ilsd.design(problem=problem, optimizer="exact")
    assert best.proven and "proven" in best.optimality and round(best.total_cost) == 29368
    assert "29622. DOLLARS" in ilsd.printout(result=result)
    assert ilsd.write_deck(problem=problem).startswith(problem.title)
    assert problem.model == 1 and problem.grounds()[81] == problem.outlet.ground
    assert ilsd.Criteria.defaults(ilsd.SI).min_cover == 1.0

    points = {manhole: (float(manhole), float(manhole % 7)) for manhole in problem.grounds()}
    losses = {71: ilsd.ManholeLoss(outflow=0.5, change=0.1)}
    line = ilsd.grade_line(result=result, tailwater=710.0, coordinates=points, losses=losses)
    assert isinstance(line, ilsd.GradeLine) and (line.design, line.tailwater) == (result, 710.0)
    assert line.assumptions and line.warnings and line.sewers[0].loss_kind == "given"
    assert all(hasattr(line.sewers[0], key) for key in GRADE_KEYS)

    assert raises(ilsd.InputError, lambda: ilsd.read_deck(HERE / "absent.deck"))
    assert raises(ilsd.InputError, lambda: ilsd.design(problem, "guess"))
    assert raises(ilsd.InfeasibleError, lambda: ilsd.design(impossible()))


def impossible():
    return street(sewers=(ilsd.Sewer(1, 2, 100.0, 400.0, downstream_min_invert=99.0),))


def use_the_records():
    rates = ilsd.DepthRates((3.0, 4.0), (4.0,))
    prices = (
        ilsd.PriceTables((ilsd.PipeClass((12.0, 24.0), (4.0, 9.0)),), (rates,), rates, (), 1.0),
        ilsd.PriceFunctions(((5.0, 0, 0, 0, 0),), (95.0, 0, 0, 0, 0, 0), (2.5, 3.1, 3.9), (), 9),
        ilsd.BuiltInFunctions(),
        ilsd.CustomPrices((12.0,), lambda d, up, down: d + up + down, lambda d, h: 9 * h, True),
    )
    storms = (
        ilsd.Hyetograph((0.2, 0.5), 5.0, 0.7, 2.0),
        ilsd.TriangularStorm(1.0, 30.0, 0.33, 2.0),
        ilsd.FormulaStorm(5.0, 111.0, 19.0, 0.17, 1.0, False, 0.33, 20.0),
    )
    catchment = ilsd.Catchment(1, 1.0, 0.5, 0.0, 0.5, 0.0, 0.0, ilsd.FlowPath(200.0, 1.0))
    losses = replace(ilsd.Losses.defaults(ilsd.ENGLISH), soil_group=3)
    problems = [
        *(street(prices=each) for each in prices),
        *(street(inflows=(catchment,), rain=ilsd.Rain(each, losses, 2.0)) for each in storms),
        street(inflows=(ilsd.TabulatedInflow(1, (0.0, 2.0, 0.0), 4.0, 0.0, 0.0, 0.0),)),
        street(risk=ilsd.RiskEquations(((2.1, -3.4, -0.55, 0.33),), 25.0, 1e4)),
        street(risk=ilsd.RiskIntegration(0.13, 0.23, 25.0, 1e4)),
        street(sizing_rule=ilsd.PartFullRule(0.75, 2.0, 0.1, 0.003)),
        street(sizing_rule=lambda d, flow, n, problem: (0 * d + 0.01, 0 * d + 0.05)),
        street(sewers=(ilsd.Sewer(1, 2, 100.0, 400.0, design_flow=3.0),), inflows=()),
    ]
    for problem in problems:
        design = ilsd.design(problem)
        assert design.sewers[0].design_flow > 0 and "TOTAL COST" in ilsd.printout(design)


def command(*arguments, status=0, **settings):
    ran = subprocess.run([*COMMAND, *map(str, arguments)], capture_output=True, **settings)
    assert ran.returncode == status, ran
    return ran.stdout.decode()


def use_the_commands(folder):
    assert command("--version").startswith("ilsd ")
    deck = command("example").encode()
    assert "29543. DOLLARS" in command("run", "-", "--encoding", "ascii", input=deck)
    table = command("run", FLOWS, "--format", "csv", "--optimizer", "exact").splitlines()
    assert len(list(csv.DictReader(table))) == 14
    command("run", HERE, "--output", folder, "--jobs", 2, "--golden", HERE, "--rtol", 0.001)
    assert "COVMIN" in command("check", GOODWIN, "--explain", "--encoding", "ascii")
    command("diff", HERE / "goodwin.out", folder / "goodwin.out", "--rtol", 0)
    command("diff", HERE / "goodwin.out", HERE / "goodwin-1984-flows.out", status=1)
    command("run", folder / "absent.deck", status=2)
    command("run", "-", input=ilsd.write_deck(impossible()).encode(), status=3)

    plan, grounds = folder / "plan.csv", ilsd.read_deck(FLOWS).grounds()
    plan.write_text("".join(f"{manhole},{manhole},{manhole % 7}\n" for manhole in grounds))
    shared = FLOWS, "--optimizer", "dddp", "--tailwater", 710, "--coordinates", plan
    shared += "--encoding", "ascii"
    command("hgl", *shared, "--format", "json", "-o", folder / "line.json")
    line = json.loads((folder / "line.json").read_text())
    assert {"format_version", "title", "model", "units", "optimizer"} <= set(line)
    assert line["tailwater"] == 710 and line["assumptions"] and line["warnings"]
    assert set(GRADE_KEYS) <= set(line["sewers"][0])
    command("swmm", *shared, "--losses", "-o", folder / "model.inp")
    assert "[LOSSES]" in (folder / "model.inp").read_text()
    command("plot", *shared, "--view", "profile", "--from", 812, "-o", folder / "profile.svg")
    assert "manhole 812" in (folder / "profile.svg").read_text()


def stop_the_commands():
    reading, writing = os.pipe()
    os.close(reading)
    assert subprocess.run([*COMMAND, "example"], stdout=writing).returncode == 141
    os.close(writing)
    # More than a pipe holds, so the write returns only once the command is reading.
    waiting = subprocess.Popen(
        [*COMMAND, "run", "-"],
        stdin=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    waiting.stdin.write(b" " * 2**20)
    waiting.send_signal(signal.SIGINT)
    waiting.stdin.close()
    assert waiting.wait() == 130
