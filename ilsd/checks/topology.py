"""Whether the sewers form one tree that drains to the outlet."""

from collections.abc import Iterator

from ilsd.checks.finding import Finding
from ilsd.model.network import Manhole, Sewer
from ilsd.model.problem import Problem


def topology_errors(problem: Problem) -> Iterator[Finding]:
    outlet = problem.outlet.manhole
    leaving: dict[Manhole, Sewer] = {}
    reused = []
    for sewer in problem.sewers:
        if sewer.upstream == outlet:
            reused.append((sewer, f"manhole {outlet} is used twice: it is also the outlet"))
        elif sewer.upstream in leaving:
            first = leaving[sewer.upstream]
            reused.append((sewer, f"manhole {sewer.upstream} is used twice: it starts {first} too"))
        else:
            leaving[sewer.upstream] = sewer
    yield from (Finding(sewer, "upstream", text) for sewer, text in reused)
    if reused:
        return  # the number that was meant is now unknown everywhere else

    unknown: dict[Manhole, Sewer] = {}
    for sewer in problem.sewers:
        if sewer.downstream not in leaving and sewer.downstream != outlet:
            unknown.setdefault(sewer.downstream, sewer)
    for manhole, sewer in unknown.items():
        text = (
            f"manhole {manhole} is unknown: no sewer leaves it and it is not the outlet, "
            f"{outlet}, so manhole {sewer.upstream} is cut off"
        )
        yield Finding(sewer, "downstream", text)
    yield from _loops(leaving)

    for inflow in problem.inflows:
        if not (inflow.manhole in leaving or inflow.manhole in unknown or inflow.manhole == outlet):
            yield Finding(inflow, "manhole", f"manhole {inflow.manhole} is unknown to the network")


def _loops(leaving: dict[Manhole, Sewer]) -> Iterator[Finding]:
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
