"""The pipes to try below each choice of feeders."""

from typing import NamedTuple

import numpy as np

from ilsd.model.arrays import Bools, Floats, Ints
from ilsd.optimize.designs import CandidateDesign
from ilsd.optimize.hgl_search.partial_designs import UpstreamStates, rows, stacked
from ilsd.optimize.hgl_search.pipe_options import PipeOptions
from ilsd.optimize.hgl_search.scheme import SearchWindow
from ilsd.optimize.rules.basins import JUST_FULL_RATIO, Demand
from ilsd.optimize.rules.catalogue import TOLERANCE
from ilsd.optimize.rules.levels import laid_highest

# Moves of the upper and the lower end from the scheme's, in radii. Infinity is as high as may be.
MOVES = np.array([(1, 1), (-1, -1), (0, 1), (0, -1), (1, 0), (-1, 0), (np.inf, 0), (0, np.inf)])


class TrialPipes(NamedTuple):
    sewer: Ints
    start: Ints
    size: Ints
    up: Floats
    down: Floats
    least_fall: Floats
    most_fall: Floats
    in_place: Bools
    anchored: Bools

    def sunk_to(self, crown: Floats) -> "TrialPipes":
        up, down = laid_highest(crown, self.down, self.least_fall, self.most_fall)
        return self._replace(up=up, down=down)


def trial_pipes(
    stock: PipeOptions,
    starts: UpstreamStates,
    demand: Demand,
    near: CandidateDesign,
    reach: SearchWindow,
) -> TrialPipes:
    """All that meet every rule but the grade line's. `demand` is by sewer."""
    trials = [_laid_freely(stock, starts, demand, near, reach)]
    if stock.renewable[starts.sewer].any():
        # First, so that it wins a tie with a free pipe that happens to lie on the same inverts.
        trials.insert(0, _in_place(stock, starts, demand, near, reach))
    return stacked(trials)


def _highest_start(
    stock: PipeOptions, starts: UpstreamStates, demand: Demand, start: Ints, size: Ints
) -> Floats:
    crown, may_shrink = starts.crown[start], demand.may_shrink[starts.sewer[start]]
    return stock.rules.levels.start_below(
        crown - starts.invert[start], starts.equivalent_diameter[start], crown, size, may_shrink
    )


def _sizes(
    stock: PipeOptions, starts: UpstreamStates, near: CandidateDesign, reach: SearchWindow
) -> Bools:
    """By start and size: those about the scheme's, and the smallest that may follow the feeders."""
    sewer, catalogue = starts.sewer, stock.rules.catalogue
    offered = catalogue.allowed[sewer] & stock.may_move[sewer, None]
    if reach.ranks is None:
        return np.asarray(offered)
    if not reach.ranks:
        return np.asarray(offered & (catalogue.every_size == near.size[sewer, None]))
    step = stock.rank - stock.rank_of(stock.equivalent_diameter[sewer, near.size[sewer]])[:, None]
    wanted = np.zeros(2 * stock.own + 1, dtype=bool)
    wanted[[rank for rank in reach.ranks if abs(rank) < stock.own]] = True
    follows = (stock.rank == stock.rank_of(starts.equivalent_diameter)[:, None]) & (step > 0)
    # The size of a basin's pipe goes with its release, and one that exists has only one.
    any_size = stock.rules.basins.can_throttle[sewer] | stock.rules.sewers.existing[sewer]
    return np.asarray(offered & (wanted[step] | follows | any_size[:, None]))


def _laid_freely(
    stock: PipeOptions,
    starts: UpstreamStates,
    demand: Demand,
    near: CandidateDesign,
    reach: SearchWindow,
) -> TrialPipes:
    rules, levels = stock.rules, stock.rules.levels
    start, size = np.nonzero(_sizes(stock, starts, near, reach))
    sewer = starts.sewer[start]
    least, most = rules.catalogue.fall_limits(
        sewer, size, demand.flow[sewer], demand.most_capacity[sewer]
    )
    top = _highest_start(stock, starts, demand, start, size)
    top = np.minimum(np.where(rules.sewers.existing[sewer], np.inf, top), levels.up_top[sewer])
    up, down = laid_highest(top, levels.down_top[sewer], least, most)
    nothing = np.zeros(len(sewer), dtype=bool)
    highest = TrialPipes(sewer, start, size, up, down, least, most, nothing, nothing)
    highest = rows(highest, levels.above_floors(sewer, size, up, down))
    return _variations(stock, highest, starts.anchored, near, reach)


def _lies(
    stock: PipeOptions, highest: TrialPipes, near: CandidateDesign, reach: SearchWindow
) -> Floats:
    """The highest crowns and the least fall of each lie to try, by lie and trial.

    The first is the highest lie, and the second the scheme's.
    """
    sewer, _, size, up, down, least, most, *_ = highest
    rules, rise = stock.rules, stock.rise[sewer, size]
    lies = [(up, down, least), (near.up[sewer], near.down[sewer], least)]
    for more in reach.steeper:
        lies.append((up, down - more * rise, np.minimum(up - down + more * rise, most)))
    lies += [(up - more * rise, down, least) for more in reach.deeper]
    if reach.radius:
        # Only the scheme's own size is moved about; the others stay highest, and are dropped.
        elsewhere = np.where(size == near.size[sewer], 0.0, np.inf)
        ups, downs = near.up[sewer] + elsewhere, near.down[sewer] + elsewhere
        moves = MOVES * reach.radius * rules.problem.units.foot
        lies += [(ups + upper, downs + lower, least) for upper, lower in moves]
        below = rules.tree.parent[sewer]
        lies.append((up, np.where(below < 0, down, near.up[below]), least))
    return np.array(lies)


def _variations(
    stock: PipeOptions,
    highest: TrialPipes,
    anchored: Bools,
    near: CandidateDesign,
    reach: SearchWindow,
) -> TrialPipes:
    """Each highest lie, and those below it that the reach asks for."""
    sewer, _, size, up, down, _, most, *_ = (column[:, None] for column in highest)
    levels, (up_top, down_top, least) = (
        stock.rules.levels,
        _lies(stock, highest, near, reach).transpose(1, 2, 0),
    )
    ups, downs = laid_highest(np.minimum(up_top, up), np.minimum(down_top, down), least, most)
    differs = (ups < up - TOLERANCE) | (downs < down - TOLERANCE)
    differs &= levels.above_floors(sewer, size, ups, downs)
    differs[:, 0] = True
    row, column = np.nonzero(differs)
    trials = rows(highest, row)
    # The scheme's lie is in column 1, unless it is the highest.
    as_scheme = (trials.size == near.size[trials.sewer]) & (column == differs[row, 1])
    return trials._replace(
        up=ups[row, column],
        down=downs[row, column],
        least_fall=least[row, column],
        anchored=as_scheme & anchored[trials.start],
    )


def _in_place(
    stock: PipeOptions,
    starts: UpstreamStates,
    demand: Demand,
    near: CandidateDesign,
    reach: SearchWindow,
) -> TrialPipes:
    """The pipe that exists, and larger ones on its inverts."""
    offered = stock.in_place[starts.sewer] & ~starts.bars_inverts[:, None]
    offered[:, stock.own] &= ~starts.bars_keeping
    start, size = np.nonzero(offered)
    sewer = starts.sewer[start]
    up, down = stock.crowns_in_place(sewer, size)
    as_scheme = (size == near.size[sewer]) & (abs(up - near.up[sewer]) < TOLERANCE)
    as_scheme &= abs(down - near.down[sewer]) < TOLERANCE
    follows = _highest_start(stock, starts, demand, start, stock.on_sale(size)) > -np.inf
    fits = (follows | (size == stock.own)) & (as_scheme | (reach.ranks != ()))
    criteria = stock.rules.problem.criteria
    # Where the grade line is the rule, it decides whether a pipe may be overloaded.
    if criteria.max_depth_ratio or not criteria.binds_grade_line:
        pipes, ratio = stock.pipes(sewer, size, up - down), criteria.max_depth_ratio
        depth = None if ratio is None else min(ratio, JUST_FULL_RATIO) * pipes.rise
        needed = pipes.friction_slope(demand.flow[sewer], depth)
        fits &= (needed <= pipes.slope * (1 + 1e-9)) | (needed == 0)
    fall, anchored = up - down, as_scheme & starts.anchored[start]
    return rows(TrialPipes(sewer, start, size, up, down, fall, fall, fits, anchored), fits)
