"""Whether a layout can be chosen among a problem's candidate streets."""

import math
from collections.abc import Iterator
from dataclasses import replace

from ilsd.checks.finding import Finding
from ilsd.checks.values import check_ranges
from ilsd.model.candidates import Candidate
from ilsd.model.layout import StreetGraph
from ilsd.model.limits import MAX_STREETS
from ilsd.model.network import Manhole, Sewer
from ilsd.model.problem import Problem


def check_street_plan(problem: Problem, whole_network: bool) -> list[Finding]:
    """Return the errors that keep even the rule-of-thumb layout from being made."""
    streets = problem.candidates
    if (count := len(streets) + len(problem.sewers)) > MAX_STREETS:
        text = f"there are {count:,} streets and fixed pipes; the limit is {MAX_STREETS:,}"
        return [Finding(problem, "candidates", text)]
    sewers = (*problem.sewers, *(sewer for street in streets for sewer in street.sewers))
    inflows = (*problem.inflows, *(inflow for street in streets for inflow in street.inflows))
    found = _drop_repeats(check_ranges(replace(problem, sewers=sewers, inflows=inflows)), problem)
    if found or not whole_network:
        return found
    if found := [*_check_streets(problem), *_check_fixed_pipes(problem)]:
        return found
    graph = StreetGraph(problem)
    return list(_find_cut_off(graph)) or list(_check_water(graph))


def _drop_repeats(findings: Iterator[Finding], problem: Problem) -> list[Finding]:
    """Return one finding for a value that several of the sewers that may be laid share."""
    street_of = {id(sewer): street for street in problem.candidates for sewer in street.sewers}
    first: dict[object, Finding] = {}
    for finding in findings:
        owner: object = id(finding.record)
        if street := street_of.get(id(finding.record)):
            of_street = finding.key in ("length", "id", "damage_cost")
            owner = id(street) if of_street else vars(finding.record)["upstream"]
        first.setdefault((owner, finding.key), finding)
    return list(first.values())


def _check_streets(problem: Problem) -> Iterator[Finding]:
    outfalls = {outlet.manhole for outlet in problem.outlets}
    fixed = {frozenset((sewer.upstream, sewer.downstream)) for sewer in problem.sewers}
    names = {sewer.id for sewer in problem.sewers}
    joined: dict[frozenset[Manhole], Candidate] = {}
    for street in problem.candidates:
        corners, name = frozenset(street.corners), street.forward.id
        twin = joined.setdefault(corners, street)
        if len(corners) == 1:
            yield Finding(street, "downstream", f"{street} begins and ends at one corner")
        elif twin is not street and None in (name, twin.forward.id):
            text = f"{street} is listed twice; if two streets join these corners, give each an id"
            yield Finding(street, "downstream", text)
        elif name is not None and name in names and (corners not in fixed or twin is not street):
            yield Finding(street, "id", f"{{field}} {name} is used twice")
        elif street.required and all(sewer.upstream in outfalls for sewer in street.sewers):
            text = f"{street} is required, but its pipe would have to leave an outfall"
            yield Finding(street, "upstream", text)
        names.add(name)
    if problem.streets and any(each.upstream is not None for each in problem.streets.streets):
        text = (
            "the table of streets follows the pipes, so it needs a fixed layout: leave it out, "
            "and add it to the project that `ilsd convert --designed` writes"
        )
        yield Finding(problem.streets, "streets", text)


def _check_fixed_pipes(problem: Problem) -> Iterator[Finding]:
    left = {outlet.manhole: "it is an outfall" for outlet in problem.outlets}
    for sewer in problem.sewers:
        if why := left.get(sewer.upstream):
            yield Finding(sewer, "upstream", f"it may not leave manhole {sewer.upstream}: {why}")
        left.setdefault(sewer.upstream, f"{sewer} leaves it too")


def _find_cut_off(graph: StreetGraph) -> Iterator[Finding]:
    """Yield an error for each corner that can reach no outfall, at the first street that has it."""
    distances = zip(graph.corners, graph.measure_distances(), strict=True)
    cut_off = {corner for corner, distance in distances if distance == math.inf}
    one_way = any(street.backward is None for street in graph.streets)
    hint = "; one-way streets and fixed pipes lead only from `from` to `to`" if one_way else ""
    records: list[Sewer | Candidate] = [*graph.problem.sewers, *graph.problem.candidates]
    for record in records:
        sewer = record.forward if isinstance(record, Candidate) else record
        for key, corner in (("upstream", sewer.upstream), ("downstream", sewer.downstream)):
            if corner in cut_off:
                cut_off.remove(corner)
                yield Finding(record, key, f"corner {corner} cannot reach any outfall{hint}")
    for inflow in graph.problem.inflows:
        if inflow.manhole not in graph.number:
            text = f"corner {inflow.manhole} is on no street, so it cannot reach any outfall"
            yield Finding(inflow, "manhole", text)


def _check_water(graph: StreetGraph) -> Iterator[Finding]:
    wet = {inflow.manhole for inflow in graph.problem.inflows}
    for number, street in enumerate(graph.streets):
        if street.inflows:
            wet.add(graph.corners[graph.find_lower_corner(number)])
    if wet.issubset(graph.outfalls) and not any(street.required for street in graph.streets):
        text = "no street is required and no water needs a pipe, so there is nothing to lay"
        yield Finding(graph.problem, "candidates", text)


def lay_by_rule_of_thumb(problem: Problem) -> Problem:
    """Return the ordinary problem that stands for a sound street plan in the other checks."""
    graph = StreetGraph(problem)
    return graph.build_problem(graph.choose_by_rule_of_thumb())
