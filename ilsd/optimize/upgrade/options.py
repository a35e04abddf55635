"""The remedies of every conduit, as tables, and which of them may meet at a manhole."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from ilsd.criteria.drop import is_drop_no_worse, required_drop
from ilsd.criteria.existing import ExistingPipe
from ilsd.criteria.simulated import TOLERANCE
from ilsd.criteria.size_order import may_follow
from ilsd.hydraulics.pipes import Friction, Pipes
from ilsd.model.arrays import Bools, Floats, Ints
from ilsd.model.network import Sewer
from ilsd.model.new_pipes import NewPipe
from ilsd.model.problem import Problem
from ilsd.model.result import SewerDesign
from ilsd.model.swmm_model import SwmmModel
from ilsd.model.tree import Tree
from ilsd.optimize.renewal import is_replaceable
from ilsd.optimize.upgrade.remedies import KEPT, LOWERED, Remedy, RemedyFinder, Site
from ilsd.optimize.upgrade.tuning import TUNING

# The option that leaves a conduit as it is.
KEEP = 0
# An option for each conduit, in the order of `UpgradeOptions.sewers`.
Choice = tuple[int, ...]


def is_control(problem: Problem, model: SwmmModel, sewer: Sewer) -> bool:
    """Tell whether a pipe drains a pond or a tank, and the user has not freed it."""
    return model.nodes[str(sewer.upstream)].is_pond and not problem.network.free_controls


def may_change(problem: Problem, model: SwmmModel, sewer: Sewer) -> bool:
    """Tell whether an upgrade or a redesign may do anything with this pipe."""
    leaves_outfall = model.nodes[str(sewer.upstream)].kind == "outfall"
    return is_replaceable(sewer) and not (leaves_outfall or is_control(problem, model, sewer))


class UpgradeOptions:
    """Each conduit's options are KEEP, and then its remedies from the least capacity up.

    `sewers` are those of the trees, from the outlets upstream, and then the conduits that close a
    loop or split a flow. Tables have a row for each and a column for each option. Short rows are
    filled up with options that cost infinity. Sewers that have been `relaid` start from that pipe.
    """

    def __init__(
        self, problem: Problem, model: SwmmModel, relaid: Iterable[SewerDesign] = ()
    ) -> None:
        self.problem, self.model, self.tree = problem, model, Tree(problem.sewers)
        self._relaid = {sewer.id: sewer for sewer in relaid}
        self.sewers = [*self.tree.ordered(problem.sewers), *model.side_sewers]
        self.all_sewers: Ints = np.arange(len(self.sewers))
        self.below: list[int] = self.tree.parent.tolist() + [-1] * len(model.side_sewers)
        self._ways_out = Counter(link.upstream for link in model.links.values())
        self.sites = list(self._survey_sites())
        self.remedies = self._list_remedies()
        # For each sewer that has one below: may [option below] lie under [its own option]?
        self.may_meet: dict[int, Bools] = {}
        for sewer, below in enumerate(self.below):
            if below >= 0:
                self._join(sewer, below)
        self._tabulate()

    def cost_of(self, choice: Choice) -> float:
        """Return what these options cost in all."""
        return float(self.cost[self.all_sewers, choice].sum())

    def gains_of(self, choice: Choice) -> Floats:
        """Return each conduit's capacity under these options, over that of its old pipe."""
        return np.asarray(self.gain[self.all_sewers, choice])

    def list_changes(self, choice: Choice) -> dict[int, Remedy]:
        """Return the remedy of each conduit that is not as the model has it, by its number."""
        chosen = (row[option] for row, option in zip(self.remedies, choice, strict=True))
        return {number: remedy for number, remedy in enumerate(chosen) if remedy.kind != KEPT}

    def list_new_pipes(self, choice: Choice) -> dict[str, NewPipe]:
        """Return the pipes that SWMM is to be given, by the names of their conduits."""
        return {self.sewers[k].name: each.pipe for k, each in self.list_changes(choice).items()}

    def choose(self, near: Choice, gains: Floats, max_options: Mapping[int, int] = {}) -> Choice:
        """Return the cheapest options that fit together and come nearest to these gains.

        A conduit whose gain is that of its option in `near` keeps that option if it can. Those in
        `max_options` take no later option than that, whatever their feeders lose.
        """
        shortfall = np.maximum(np.log(gains[:, None] / self.gain) - 1e-9, 0.0)
        total = self.cost + 1e3 * self.max_cost * shortfall
        steady = np.flatnonzero(gains == self.gains_of(near))
        steady = steady[~np.isin(steady, list(max_options))]
        total[steady, np.array(near)[steady]] -= self.max_cost
        for sewer, option in max_options.items():
            total[sewer, option + 1 :] = np.inf
        picks: dict[int, Ints] = {}
        for sewer in reversed(self.may_meet):
            allowed = self.may_meet[sewer]
            totals = np.where(allowed, total[sewer, : allowed.shape[1]], np.inf)
            picks[sewer] = totals.argmin(axis=1)
            total[self.below[sewer], : len(allowed)] += totals.min(axis=1)
        choice: list[int] = []
        for sewer, below in enumerate(self.below):
            choice.append(int(picks[sewer][choice[below]] if below >= 0 else total[sewer].argmin()))
        return tuple(choice)

    def undo(self, choice: Choice, sewers: Iterable[int], to: Choice | None = None) -> Choice:
        """Return the choice with these conduits back at their options in `to`, or else at KEEP."""
        to, gains = to or (KEEP,) * len(choice), self.gains_of(choice)
        limits = {sewer: to[sewer] for sewer in sewers}
        gains[list(limits)] = self.gains_of(to)[list(limits)]
        return self.choose(choice, gains, limits)

    def _survey_sites(self) -> Iterator[Site]:
        problem, model, grounds = self.problem, self.model, self.problem.grounds()
        conduits = {name for name, link in model.links.items() if link.kind == "conduit"}
        movable = set(self.tree.position) - model.find_fixed_floors(conduits)
        if model.hot_start:
            movable = set()
        spilt = sum(node.flood_peak for node in model.as_read.nodes.values())
        max_lowering = TUNING.lowering_steps[-1] * problem.units.foot
        for number, sewer in enumerate(self.sewers):
            link, ends = model.links[sewer.name], (str(sewer.upstream), str(sewer.downstream))
            inverts = link.upstream_invert, link.downstream_invert
            if new := self._relaid.get(sewer.name):
                sewer, inverts = _lay_as(sewer, new), (new.upstream_invert, new.downstream_invert)
            floors = [-np.inf if end in movable else model.nodes[end].invert for end in ends]
            lowest = np.maximum(floors, np.subtract(inverts, max_lowering))
            if number >= self.tree.size:  # no sewer below it could follow it down
                lowest = np.array(inverts)
            up, down = (model.nodes[end] for end in ends)
            # SWMM gives an outfall no rim, so the pipe's upper end says whether its crown may rise.
            has_rims = up.has_rim, (up if down.kind == "outfall" else down).has_rim
            guess = max(down.ground, up.ground - inverts[0] + inverts[1])
            ground = grounds.get(ends[1], guess if down.kind == "outfall" else down.ground)
            flow = model.as_read.links[sewer.name].peak_flow
            old = ExistingPipe(problem, sewer, (sewer.ground, ground), flow)
            can_stay = link.shape == "circular" and not new
            yield Site(old, inverts, (lowest[0], lowest[1]), has_rims, can_stay, flow + spilt)

    def _list_remedies(self) -> list[list[Remedy]]:
        """Return each conduit's options, working downstream so that it can follow its feeders."""
        finder, rows = RemedyFinder(self.problem, self.sites), []
        demands: list[list[tuple[float, float]]] = [[] for _ in self.sewers]
        for number in reversed(range(len(self.sewers))):
            sewer, row = self.sewers[number], [finder.keep(number)]
            if new := self._relaid.get(sewer.name):
                prices = {"cost": new.cost, "material": new.material, "pipe_class": new.pipe_class}
                row = [row[KEEP]._replace(kind=LOWERED, **prices)]  # type: ignore[arg-type]
            if may_change(self.problem, self.model, sewer):
                row += finder.list_remedies(number, self._group_starts(number, demands[number]))
            if (below := self.below[number]) >= 0:
                old_drop = self.sites[number].inverts[1] - self.sites[below].inverts[0]
                drop = min(old_drop, required_drop(self.problem.criteria))
                demands[below] += [(r.pipe.downstream_invert - drop, r.barrel_size) for r in row]
            rows.append(row)
        return rows[::-1]

    def _group_starts(
        self, number: int, demands: Sequence[tuple[float, float]]
    ) -> list[tuple[float, float]]:
        """Return the lowest invert and the largest size that feeders ask, in each step down."""
        steps = np.multiply(TUNING.lowering_steps, self.problem.units.foot) + TOLERANCE
        groups: dict[int, tuple[float, float]] = {}
        for invert, size in demands:
            if (lowering := self.sites[number].inverts[0] - invert) > TOLERANCE:
                step = int(np.searchsorted(steps, lowering))
                lowest, largest = groups.get(step, (invert, size))
                groups[step] = min(lowest, invert), max(largest, size)
        return list(groups.values())

    def _join(self, feeder: int, below: int) -> None:
        """Find which options may meet, and drop those of the feeder that nothing can follow."""
        criteria, upper, lower = self.problem.criteria, self.remedies[feeder], self.remedies[below]
        size = np.array([each.order_size for each in lower])[:, None]
        # The order of sizes keeps debris moving, so a feeder counts for one barrel only. One that
        # does not grow is no worse than now, whatever lies below it.
        feeder_size = np.array([each.barrel_size for each in upper])
        feeder_size[feeder_size <= feeder_size[KEEP] + TOLERANCE] = 0.0
        # Nor does it bind where the flow splits, or at a pipe that must stay as it is.
        manhole = str(self.sewers[below].upstream)
        may_shrink = (
            criteria.allow_smaller_downstream
            or self.model.nodes[manhole].is_pond
            or self._ways_out[manhole] > 1
            or not may_change(self.problem, self.model, self.sewers[below])
        )
        starts = np.array([each.pipe.upstream_invert for each in lower])[:, None]
        drop = np.array([each.pipe.downstream_invert for each in upper]) - starts
        allowed = may_follow(size, feeder_size, may_shrink, TOLERANCE)
        allowed = allowed & is_drop_no_worse(criteria, drop, drop[KEEP, KEEP], TOLERANCE)
        useful = allowed.any(axis=0)
        self.remedies[feeder] = [each for each, keep in zip(upper, useful, strict=True) if keep]
        self.may_meet[feeder] = allowed[:, useful]

    def _tabulate(self) -> None:
        most = max(map(len, self.remedies))
        rows = [
            row + [row[KEEP]._replace(cost=np.inf)] * (most - len(row)) for row in self.remedies
        ]
        table = np.array([[(*each.pipe, each.cost, each.gain) for each in row] for row in rows])
        rise, barrels, roughness, up, down, cost, gain = table.transpose(2, 0, 1)
        self.up_invert: Floats = up
        self.down_invert: Floats = down
        self.cost: Floats = cost
        self.gain: Floats = gain
        olds = [site.old.pipes for site in self.sites]
        length, shape, span = np.array([(p.length, p.shape, p.span) for p in olds]).T[:, :, None]
        shape = shape * (np.arange(most) == KEEP)
        manning = Friction(self.problem.units)  # SWMM's, whatever the criteria say
        slope = (up - down) / length
        self.pipes = Pipes(manning, rise, length, slope, roughness, barrels, shape, span)
        # More than any choice costs.
        self.max_cost = 1 + float(np.nan_to_num(cost, posinf=0).max(axis=1).sum())
        cheapest = [min(each.cost for each in row[1:]) for row in self.remedies if row[1:]]
        # The least that it costs to do anything about an ordinary conduit.
        self.typical_cost = max(float(np.mean(cheapest or [0.0])), TOLERANCE)


def _lay_as(sewer: Sewer, new: SewerDesign) -> Sewer:
    names = "diameter", "barrels", "roughness", "upstream_crown", "downstream_crown"
    return replace(sewer, shape="circular", span=None, **{k: getattr(new, k) for k in names})
