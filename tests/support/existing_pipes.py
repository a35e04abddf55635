"""Networks that exist, with flows that are given, for tests of their hydraulics."""

from dataclasses import replace

import ilsd
from tests.support.samples import CRITERIA, problem_of, steady


def existing(upstream, downstream, inverts, length, feet, roughness=0.013, ground=640.0, **more):
    up, down = (invert + feet for invert in inverts)
    laid = {"upstream_crown": up, "downstream_crown": down, "diameter": feet * 12} | more
    return ilsd.Sewer(upstream, downstream, ground, length, roughness, **laid)


def evaluated(sewers, inflows, **criteria):
    """`inflows` maps a manhole to its steady flow. The last sewer ends at the outlet."""
    flows = [steady(*each) for each in inflows.items()]
    problem = problem_of(sewers, sewers[-1].ground, flows, criteria=CRITERIA)
    return under(ilsd.design(problem), **criteria)


def under(design, **criteria):
    """The same pipes, judged by other criteria."""
    problem = replace(design.problem, criteria=replace(design.problem.criteria, **criteria))
    return replace(design, problem=problem)
