"""An independent search under the grade-line rule, to measure the optimizer against.

    python -m benchmarks.annealing

It anneals each pipe's size, depth and slope, and shares with the optimizer only the prices and the
grade line that judges both. It takes networks of new round pipes with fixed design flows.
"""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np

import ilsd
from ilsd.hydraulics.grade.flowing import carry_flow
from ilsd.hydraulics.grade.headwater import loss_method
from ilsd.hydraulics.grade.manholes import HydraulicNetwork, feeder_table, turn_angles
from ilsd.hydraulics.grade.walk import walk
from ilsd.hydraulics.pipes import Friction, Pipes
from ilsd.optimize.rules import Rules

GOODWIN = Path(__file__).parent.parent / "decks" / "goodwin-1984-flows.deck"
CASES = {
    "Freeboard 2 ft": {"criteria.freeboard": 2},
    "Freeboard 1 ft, tailwater 713": {"criteria.freeboard": 1, "criteria.tailwater": 713},
    "No surcharge": {"criteria.surcharge": False},
}


class Copies:
    """Prices and judges many designs of one network at once: a row each, a column to a sewer."""

    def __init__(self, problem, flows, count):
        self.problem, self.rules = problem, Rules(problem, copies=count)
        self.tree = self.rules.tree
        self.flow = np.asarray(flows)[self.tree.origin]

    def judged(self, size, sunk, steeper):
        """Each design's cost, and by how many feet in all it breaks the rules.

        A pipe starts `sunk` below the highest crown allowed, and falls `steeper` than it must.
        """
        problem, criteria, tree = self.problem, self.problem.criteria, self.tree
        size, sunk, steeper = (each[tree.copy, tree.origin] for each in (size, sunk, steeper))
        levels, length = self.rules.levels, self.rules.sewers.length
        bore, roughness = self.rules.catalogue.diameter[size], self.rules.sewers.roughness
        area = np.pi * bore**2 / 4
        conveyance = problem.units.manning / roughness * area * (bore / 4) ** (2 / 3)
        least = (np.maximum(self.flow, criteria.min_velocity * area) / conveyance) ** 2 * length
        most = (criteria.max_velocity * area / conveyance) ** 2 * length
        up, down = levels.up_ground - criteria.min_cover, levels.down_ground - criteria.min_cover
        for line in tree.lines:
            at = line.sewers
            up[at] = np.minimum(up[at], line.gather(np.minimum, down[line.feeders], np.inf))
            up[at] -= sunk[at]
            down[at] = np.minimum(down[at], up[at] - least[at] * (1 + 1e-9)) - steeper[at]

        pipes = Pipes(Friction.of(problem), bore, length, (up - down) / length, roughness)
        angle = turn_angles(np.full(tree.size, np.nan), tree.parent, self.flow)
        laid = HydraulicNetwork(
            carry_flow(pipes, self.flow),
            feeder_table(tree.parent),
            levels.up_ground,
            up - bore,
            down - bore,
            np.zeros(tree.size, dtype=bool),
            angle,
        )
        tail = -np.inf if criteria.tailwater is None else criteria.tailwater - problem.outlet.ground
        water = walk(laid, tree, np.full(tree.size, tail), loss_method(problem))
        breaches = [
            (criteria.freeboard or 0.0) - laid.freeboard(water),
            laid.sewers.surcharge(water) * (not criteria.surcharge),
            up - down - most,
            levels.down_floor[self.rules.all_sewers, size] - down,
            (bore - bore[tree.parent]) * (tree.parent >= 0),
        ]
        cost = self.rules.costs.installation(self.rules.all_sewers, size, up, down, 0.0)
        return cost[tree.table].sum(axis=1), np.maximum(breaches, 0).sum(axis=0)[tree.table].sum(1)


def annealed(problem, start, chains=150, steps=3000, seed=1984):
    """The least cost found. `start` is a design without the rule, which gives the flows."""
    draw, each = np.random.default_rng(seed), np.arange(chains)
    copies = Copies(problem, [sewer.design_flow for sewer in start.sewers], chains)
    sizes, count = copies.rules.catalogue.sizes, len(start.sewers)
    size = np.searchsorted(sizes, [sewer.diameter for sewer in start.sewers])
    genes = [np.tile(size + 1, (chains, 1)), *np.zeros((2, chains, count))]
    value, best = np.full(chains, np.inf), np.inf
    for step in range(steps):
        done = step / steps
        heat = start.total_cost * 0.01 * 1e-3**done
        trial = [gene.copy() for gene in genes]
        for chance in (1.0, 0.6, 0.3):
            at = each, draw.integers(count, size=chains)
            move = np.where(draw.random(chains) < chance, draw.integers(3, size=chains), -1)
            trial[0][at] += (move == 0) * draw.choice([-1, 1], chains)
            for kind in (1, 2):
                shift = draw.normal(size=chains) * 10 ** draw.uniform(-2.5, 0, chains)
                trial[kind][at] = np.maximum(trial[kind][at] + (move == kind) * shift, 0.0)
        trial[0] = trial[0].clip(0, len(sizes) - 1)
        cost, breach = copies.judged(*trial)
        best = min(best, cost.min(where=breach <= 1e-6, initial=np.inf))
        tried = cost + breach * start.total_cost * 0.3
        taken = tried < value - heat * np.log(draw.random(chains))
        genes = [np.where(taken[:, None], new, old) for new, old in zip(trial, genes, strict=True)]
        value = np.where(taken, tried, value)
        if step % 50 == 49:  # the worst tenth start again from the best
            order = value.argsort()
            for array in (*genes, value):
                array[order[-chains // 10 :]] = array[order[: chains // 10]]
    return best


def with_fixed_flows(problem):
    """So that both searches have the same flows, and no basin."""
    flows = {sewer.upstream: sewer.design_flow for sewer in ilsd.design(problem).sewers}
    sewers = (replace(s, design_flow=flows[s.upstream], storage="none") for s in problem.sewers)
    return replace(problem, sewers=tuple(sewers))


def main(losses=("momentum", "hec22")):
    problem = with_fixed_flows(ilsd.read_deck(GOODWIN))
    start = ilsd.design(problem, "exact")
    print("| Rule | Losses | DDDP | Exact | Annealing | Exact over annealing |")
    print("|---|---|---|---|---|---|")
    for method in losses:
        for name, settings in CASES.items():
            # The annealer knows neither a level step nor a flow margin.
            bare = {"criteria.level_step": "none", "criteria.flow_margin": 0}
            ruled = ilsd.with_settings(problem, {**settings, **bare, "criteria.losses": method})
            costs = [ilsd.design(ruled, optimizer).total_cost for optimizer in ("dddp", "exact")]
            costs.append(annealed(ruled, start))
            cells = " | ".join(f"{cost:,.0f}" for cost in costs)
            print(f"| {name} | {method} | {cells} | {costs[1] / costs[2] - 1:+.2%} |", flush=True)


if __name__ == "__main__":
    main(*[sys.argv[1:]] if sys.argv[1:] else [])
