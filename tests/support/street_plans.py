"""Small projects of candidate streets, and every layout that one can have."""

import itertools
from dataclasses import replace

import ilsd

PROJECT = """format_version = 1
units = "english"
[network]
{tables}
[criteria]
min_cover = 3
roughness = 0.013
min_velocity = 2.5
freeboard = "none"
[prices]
sizes = [12, 15, 18, 21, 24, 30, 36]
pipe = [42, 51, 63, 78, 95, 136, 185]
trench = 30
trench_extra_width = 2
manhole = 450
"""
# One block, A B C D, that falls from A to D. OUT is beyond D, and FAR a long way beyond B.
BLOCK = {
    "manholes": """id,x,y,ground,outfall,min_invert,tailwater,max_outflow
        A,0,300,104,,,,
        B,300,300,103,,,,
        C,0,0,102.5,,,,
        D,300,0,102,,,,
        OUT,500,0,101,yes,,,
        FAR,1300,300,99,yes,,,""",
    "candidates": "from,to\nA,B\nA,C\nB,D\nC,D\nD,OUT\nB,FAR",
    "inflows": "manhole,flow\nA,3\nB,2\nC,1",
}


def write_plan(folder, *changes, more="", **tables):
    """Write the block with these tables in place of its own, and return the project's path.

    A table of None is left out. `changes` are pairs of old and new text, in any table.
    """
    tables = {name: text for name, text in (BLOCK | tables).items() if text is not None}
    for old, new in changes:
        assert any(old in text for text in tables.values())
        tables = {name: text.replace(old, new) for name, text in tables.items()}
    for name, text in tables.items():
        (folder / f"{name}.csv").write_text("".join(f"{x.strip()}\n" for x in text.splitlines()))
    names = "\n".join(f'{name} = "{name}.csv"' for name in tables)
    (path := folder / "project.toml").write_text(PROJECT.format(tables=names) + more)
    return path


def design_plan(folder, *changes, settings=None, **tables):
    problem = ilsd.read(write_plan(folder, *changes, **tables))
    return ilsd.design(ilsd.with_settings(problem, settings))


def list_pipes(design):
    return {(sewer.upstream, sewer.downstream) for sewer in design.sewers}


def list_trees(problem):
    """Yield an ordinary problem for each way to drain every corner, by none of the search's code.

    The streets must be optional and have no water of their own, and each corner an inflow.
    """
    outfalls = {outlet.manhole: outlet for outlet in problem.outlets}
    leaving = {}
    for street in problem.candidates:
        for sewer in (street.forward, street.backward):
            if sewer and sewer.upstream not in outfalls:
                leaving.setdefault(sewer.upstream, []).append(sewer)
    for sewers in itertools.product(*leaving.values()):
        below = {sewer.upstream: sewer.downstream for sewer in sewers}
        ends = set(below)
        for _ in below:
            ends = {below.get(corner, corner) for corner in ends}
        if ends <= set(outfalls):
            outlet, *others = (outfalls[name] for name in sorted(ends))
            tree = {"sewers": sewers, "outlet": outlet, "other_outlets": tuple(others)}
            yield replace(problem, candidates=(), **tree)
