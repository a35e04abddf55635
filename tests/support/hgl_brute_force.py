"""Every size and a shrinking grid of levels, for three pipes under the grade-line rule."""

import random
from dataclasses import replace
from itertools import product

import numpy as np

import ilsd
from benchmarks.annealing import Copies
from ilsd.model.tree import Tree
from tests.support.samples import problem_of

GRID = np.array(list(product((-1.0, 0.0, 1.0), repeat=6))).reshape(-1, 2, 3)
FINALISTS = 3


def three_pipes(seed):
    """A chain or a fork with fixed flows, and a rule that is likely to bind."""
    draw = random.Random(seed)
    grounds, sewers = {1: 100.0}, []
    for manhole, below in (2, 1), (3, 2), (4, draw.choice([2, 3])):
        length = float(draw.randint(150, 400))
        grounds[manhole] = round(grounds[below] + length * draw.uniform(-0.001, 0.012), 2)
        sewers.insert(0, ilsd.Sewer(manhole, below, grounds[manhole], length))
    flows = {}
    for sewer in sewers:
        feeding = sum(flows[each.upstream] for each in sewers if each.downstream == sewer.upstream)
        flows[sewer.upstream] = feeding + round(draw.uniform(2, 7), 2)
    sewers = [replace(sewer, design_flow=flows[sewer.upstream]) for sewer in sewers]
    rules = [
        {"criteria.freeboard": 3.5},
        {"criteria.freeboard": 1, "criteria.tailwater": 98},
        {"criteria.surcharge": False},
    ]
    settings = rules[seed % 3] | {"criteria.losses": ("momentum", "hec22")[seed % 2]}
    return ilsd.with_settings(problem_of(sewers, grounds[1], ()), settings | {"optimizer": "exact"})


def _copies(problem, count):
    sewers = Tree(problem.sewers).ordered(problem.sewers)
    return Copies(problem, [sewer.design_flow for sewer in sewers], count)


def _highest_cost(problem, sizes):
    """Of each choice of sizes laid as high as may be, which no lower lie can undercut."""
    return _copies(problem, len(sizes)).judged(np.array(sizes), *np.zeros((2, len(sizes), 3)))[0]


def least_cost(problem):
    tree, copies = Tree(problem.sewers), _copies(problem, len(GRID))

    def refined(size, cost, centre, steps):
        for step in steps:
            levels = np.maximum(centre + step * GRID, 0.0)
            costs, breach = copies.judged(np.tile(size, (len(GRID), 1)), *levels.swapaxes(0, 1))
            costs = np.where(breach <= 1e-6, costs, np.inf)
            if costs.min() < cost:
                cost, centre = costs.min(), levels[costs.argmin()]
        return size, cost, centre

    count, below = len(copies.rules.catalogue.sizes), tree.parent[1:]
    sizes = [s for s in product(range(count), repeat=3) if all(np.take(s, below) >= s[1:])]
    coarse = []
    for bound, size in sorted(zip(_highest_cost(problem, sizes), sizes, strict=True)):
        if bound < min((each[1] for each in coarse), default=np.inf):
            coarse.append(refined(size, np.inf, np.ones((2, 3)), (1.0, 0.5)))
    finalists = sorted(coarse, key=lambda each: each[1])[:FINALISTS]
    return min(refined(*each, 0.5 * 0.75 ** np.arange(20))[1] for each in finalists)
