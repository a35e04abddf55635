"""Whether the sewers form trees, each of which drains to an outlet."""

from collections.abc import Iterator

from ilsd.checks.finding import Finding
from ilsd.model.network import Manhole, Outlet, Sewer
from ilsd.model.problem import Problem


def check_topology(problem: Problem) -> Iterator[Finding]:
    """Yield an error for each split, loop, unknown manhole and name that is used twice."""
    outlets: dict[Manhole, Outlet] = {}
    leaving: dict[Manhole, Sewer] = {}
    the_outlet = "an outlet" if problem.other_outlets else "the outlet"
    reused = []
    for outlet in problem.outlets:
        if outlet.manhole in outlets:
            reused.append(Finding(outlet, "manhole", "this outlet is listed twice"))
        outlets[outlet.manhole] = outlet
    for sewer in problem.sewers:
        if sewer.upstream in outlets or sewer.upstream in leaving:
            first = leaving.get(sewer.upstream)
            why = f"it starts {first} too" if first else f"it is also {the_outlet}"
            text = f"manhole {sewer.upstream} is used twice: {why}"
            reused.append(Finding(sewer, "upstream", text))
        else:
            leaving[sewer.upstream] = sewer
    yield from reused
    if reused:
        return  # the number that was meant is now unknown everywhere else

    unknown: dict[Manhole, Sewer] = {}
    for sewer in problem.sewers:
        if sewer.downstream not in leaving and sewer.downstream not in outlets:
            unknown.setdefault(sewer.downstream, sewer)
    named = the_outlet if problem.other_outlets else f"{the_outlet}, {problem.outlet.manhole}"
    for manhole, sewer in unknown.items():
        text = (
            f"manhole {manhole} is unknown: no sewer leaves it and it is not {named}, "
            f"so manhole {sewer.upstream} is cut off"
        )
        yield Finding(sewer, "downstream", text)
    loops = list(_find_loops(leaving))
    yield from loops
    if problem.sewers and not (unknown or loops):
        entered = {sewer.downstream for sewer in problem.sewers}
        for outlet in problem.outlets:
            if outlet.manhole not in entered:
                yield Finding(outlet, "manhole", "no sewer ends here")
    yield from _find_unknown_manholes(problem, {*leaving, *unknown, *outlets})
    yield from _find_shared_names(problem)


def _find_unknown_manholes(problem: Problem, known: set[Manhole]) -> Iterator[Finding]:
    for inflow in problem.inflows:
        if inflow.manhole not in known:
            yield Finding(inflow, "manhole", f"manhole {inflow.manhole} is unknown to the network")
    for index, manhole in enumerate(problem.print_inflows):
        if manhole not in known:
            text = f"{{field}} is {manhole!r}, which is no manhole of the network"
            yield Finding(problem, f"print_inflows[{index}]", text)


def _find_shared_names(problem: Problem) -> Iterator[Finding]:
    """Yield an error for names that no output could tell apart."""
    manholes = problem.grounds()
    if len(set(map(type, manholes))) > 1:
        for manhole in manholes:
            if not isinstance(manhole, str) and str(manhole) in manholes:
                text = f"manhole {manhole} is there twice, once as a number and once as text"
                yield Finding(problem, "sewers", text)
    named: dict[str, Sewer] = {}
    for sewer in problem.sewers:
        if sewer.id is not None and (first := named.setdefault(sewer.id, sewer)) is not sewer:
            text = (
                f"{{field}} {sewer.id} is used twice: it also names the sewer from "
                f"{first.upstream} to {first.downstream}"
            )
            yield Finding(sewer, "id", text)


def _find_loops(leaving: dict[Manhole, Sewer]) -> Iterator[Finding]:
    walk_of: dict[Manhole, Manhole] = {}
    for start in leaving:
        path, manhole = [], start
        while manhole in leaving and manhole not in walk_of:
            walk_of[manhole] = start
            path.append(manhole)
            manhole = leaving[manhole].downstream
        if path and walk_of.get(manhole) == start:
            loop = [*map(str, path[path.index(manhole) :]), str(manhole)]
            shown = " to ".join(loop if len(loop) < 12 else [*loop[:5], "...", *loop[-5:]])
            text = f"closes a loop, manhole {shown}, which is cut off from the outlet"
            yield Finding(leaving[path[-1]], "downstream", text)
