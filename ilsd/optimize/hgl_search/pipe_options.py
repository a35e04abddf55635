"""What each sewer may be built of: a size on sale or, in an upgrade, the pipe that it has."""

import numpy as np

from ilsd.hydraulics.pipes import Pipes
from ilsd.model.arrays import Bools, Floats, Ints, Quantity
from ilsd.model.problem import Problem
from ilsd.optimize.designs import CandidateDesign, RoutedDesign
from ilsd.optimize.hgl_search.stepped_levels import SteppedLevels
from ilsd.optimize.renewal import mark_as_new
from ilsd.optimize.routing import RoutingPass, route_pipes
from ilsd.optimize.rules import Progress, Rules
from ilsd.optimize.rules.basins import BARELY_THROTTLED
from ilsd.optimize.rules.catalogue import TOLERANCE

# Pipes are compared for capacity at this slope. Any would do, so long as it is not flat.
COMPARISON_SLOPE = 0.01


class PipeOptions:
    """The catalogue with one more size, `own`, which keeps a sewer's existing pipe.

    rules: the problem in which every replaceable sewer is a new one.
    as_built: the problem in which those sewers exist. Outside an upgrade it is `rules`.
    renewable: which sewers may be kept or replaced, (sewers,).
    may_move: which may be laid at any level, and not only on their old inverts, (sewers,).
    rise, equivalent_diameter: ft or m, (sewers, sizes + 1).
    own_up, own_down: the crowns of the pipes that exist, (sewers,).
    levels: lays a new pipe on the level step.
    in_place: which sizes fit on each sewer's old inverts, (sewers, sizes + 1).
    rank: each size's place in the order of diameters, (sizes,). Materials and barrels of about
        one diameter share a rank, so that a step in size always changes the capacity.
    """

    def __init__(self, rules: Rules, as_built: Rules | None = None) -> None:
        self.rules, self.as_built = rules, as_built or rules
        new, old = rules.catalogue, self.as_built.catalogue
        self.own = len(new.every_size)
        self.renewable: Bools = self.as_built.sewers.existing & ~rules.sewers.existing
        self.may_move: Bools = ~self.renewable | rules.problem.network.free_inverts
        self.rise: Floats = np.hstack([new.rise, old.rise[:, :1]])
        self.equivalent_diameter: Floats = np.hstack(
            [new.equivalent_diameter, old.equivalent_diameter[:, :1]]
        )
        self.own_up, self.own_down = self.as_built.levels.up_top, self.as_built.levels.down_top
        self._single_diameters = np.unique(new.equivalent[new.barrels == 1])
        self.rank = np.searchsorted(self._single_diameters, new.equivalent - TOLERANCE)
        self.levels = SteppedLevels(rules)
        self.in_place: Bools = self._find_sizes_in_place()

    @staticmethod
    def for_upgrade(problem: Problem, progress: Progress | None) -> "PipeOptions":
        """Return the options of a problem whose existing sewers may be replaced."""
        return PipeOptions(Rules(mark_as_new(problem), progress), Rules(problem, progress))

    @property
    def only_sizes_vary(self) -> bool:
        """Tell whether no level can be chosen, as in an upgrade on the old inverts."""
        return bool((~self.may_move | self.rules.sewers.existing).all())

    def rank_of(self, equivalent_diameter: Floats) -> Ints:
        """Return the rank of the smallest size that is no smaller than this, or the largest's."""
        smaller = self._single_diameters[:-1]
        return np.asarray(np.searchsorted(smaller, equivalent_diameter - TOLERANCE))

    def on_sale(self, size: Ints) -> Ints:
        """Return sizes that the catalogue can be asked about: 0 stands in for `own`."""
        return np.where(size == self.own, 0, size)

    def kept(self, sewer: Ints, size: Ints) -> Bools:
        """Tell which of these pipes exist already, and stay."""
        return np.asarray(self.rules.sewers.existing[sewer] | (size == self.own))

    def pipes(self, sewer: Ints, size: Ints, fall: Quantity) -> Pipes:
        """Return the hydraulics of these pipes, laid with this fall (ft or m)."""
        new = self.rules.catalogue.pipes(sewer, self.on_sale(size), fall)
        if not (is_own := size == self.own).any():
            return new
        old = self.as_built.catalogue.pipes(sewer, np.zeros_like(size), fall)
        arrays = (name for name in Pipes._fields if name != "friction")
        return new._replace(
            **{name: np.where(is_own, getattr(old, name), getattr(new, name)) for name in arrays}
        )

    def crowns_in_place(self, sewer: Ints, size: Ints) -> tuple[Floats, Floats]:
        """Return both crowns of these sizes when they lie on the existing pipes' inverts."""
        higher = self.rise[sewer, size] - self.rise[sewer, self.own]
        return self.own_up[sewer] + higher, self.own_down[sewer] + higher

    def installation(
        self, sewer: Ints, size: Ints, up: Floats, down: Floats, widest_feeder: Quantity
    ) -> Floats:
        """Return the price of each pipe with its manhole. Keeping a pipe costs nothing."""
        cost = self.rules.costs.installation(sewer, self.on_sale(size), up, down, widest_feeder)
        return np.where(size == self.own, 0.0, cost)

    def propose(self, design: RoutedDesign) -> CandidateDesign:
        """Return the candidate that gives this design, which is one of the network as built."""
        peak = design.flows.peak
        throttles = self.rules.basins.can_throttle & (design.capacity <= peak * BARELY_THROTTLED)
        return design.candidate._replace(
            size=np.where(self.renewable, self.own, design.size),
            up=design.up,
            down=design.down,
            release=np.where(throttles & ~design.failed, design.capacity, np.inf),
            peak=peak,
        )

    def route(self, candidate: CandidateDesign) -> RoutingPass:
        """Return the flows that the candidate's pipes and releases give, fitting or not."""
        rules = self.rules
        pipes = self.pipes(rules.all_sewers, candidate.size, candidate.up - candidate.down)
        capacity = np.where(rules.basins.can_throttle, candidate.release, pipes.capacity())
        return route_pipes(rules, pipes, capacity)

    def build_design(self, candidate: CandidateDesign, routing: RoutingPass) -> RoutedDesign:
        """Return the design of exactly these pipes, with the flows of this finished pass."""
        rules, sewers, size = self.rules, self.rules.all_sewers, candidate.size
        pipes, flows = self.pipes(sewers, size, candidate.up - candidate.down), routing.flows
        return RoutedDesign(
            rules=rules,
            candidate=candidate._replace(peak=flows.peak, pond_inflow=routing.pond_inflow),
            size=self.on_sale(size),
            up=candidate.up,
            down=candidate.down,
            pipes=pipes,
            capacity=pipes.capacity(),
            equivalent_diameter=self.equivalent_diameter[sewers, size],
            kept=self.kept(sewers, size),
            flows=flows,
            demand=rules.basins.at_release(
                sewers, flows.peak, candidate.release, routing.pond_inflow
            ),
            broken=np.zeros(len(sewers), dtype=bool),
        )

    def _find_sizes_in_place(self) -> Bools:
        """Return the sizes that could lie on each replaceable sewer's inverts, and carry more."""
        table = np.zeros(self.rise.shape, dtype=bool)
        if not self.renewable.any():
            return table
        catalogue, levels = self.rules.catalogue, self.rules.levels
        sewer, size = np.flatnonzero(self.renewable)[:, None], catalogue.every_size
        up, down = self.crowns_in_place(sewer, size)
        common_fall = self.rules.sewers.length[sewer] * COMPARISON_SLOPE
        old_capacity = self.as_built.catalogue.capacity(sewer, np.zeros_like(size), common_fall)
        min_fall, max_fall = catalogue.fall_limits(sewer, size, 0.0)
        fits = (
            catalogue.allowed[sewer, size]
            & (catalogue.capacity(sewer, size, common_fall) > old_capacity * (1 + 1e-9))
            & levels.below_ceilings(sewer, size, up, down)
            & (up - down <= max_fall + TOLERANCE)
            & np.isfinite(self.installation(sewer, size, up, down, 0.0))
        )
        # The slope is given, so a minimum slope or velocity binds only where some size can meet it.
        steep_enough = fits & (up - down >= min_fall - TOLERANCE)
        table[sewer, size] = np.where(steep_enough.any(axis=1, keepdims=True), steep_enough, fits)
        table[sewer, self.own] = True
        return table
