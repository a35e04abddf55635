"""Every value that steers the upgrade of a SWMM model, and why it has that value."""

from typing import NamedTuple


class UpgradeTuning(NamedTuple):
    """These are judgements, not fitted values. Lengths are in feet, and are converted for SI."""

    # Effort goes by the model's size and not by the clock, so that results repeat. This many
    # routing steps times links take SWMM two or three minutes.
    work: float = 2e8
    # A slow model gets this many whole runs all the same: about what a first cure takes, twice.
    min_runs: int = 25
    # With the runs that read the model and report on it, this stays under a hundred.
    max_runs: int = 95
    # The shares of the effort by which the search must have stopped seeking a whole cure, and
    # then a partial one. The rest goes to making the design cheaper, but for a last try at what
    # still fails.
    curing_share: float = 0.45
    relieving_share: float = 0.7
    trimming_share: float = 0.9
    # Under network.free_inverts, this share is spent before the sewers are laid anew.
    in_place_share: float = 0.6
    # A trial that has lost by the time that the worst is over is stopped. Larger pipes shift the
    # peaks, so that time is stretched by this factor and then by these seconds.
    stop_factor: float = 1.25
    stop_seconds: float = 600.0

    # What relief is worth, counted in typical replacements of one pipe. So a pipe must remove a
    # twentieth of an average node's flood, and a node is made dry if that takes a few streets.
    average_flood_worth: float = 20.0
    dry_node_worth: float = 30.0
    freeboard_worth: float = 10.0
    # A flood under this share of the average is a trickle, and its node counts in proportion:
    # stopping it changes next to nothing while the real floods stay.
    trickle_share: float = 0.02
    # A budget says that the money is there, so smaller gains count: a hundredth of that flood.
    budget_flood_worth: float = 100.0
    # SWMM's variable step couples distant nodes, so an untouched flood varies a little by itself.
    flood_noise: float = 0.002

    # A deeper trench than this is a new design, which network.free_inverts offers. The pipes below
    # follow in these steps, which double so that a few of them span the range.
    lowering_steps: tuple[float, ...] = (0.25, 0.5, 1.0, 2.0, 4.0)
    # A pipe that only follows another down may grow to this many times its old height.
    max_following_growth: float = 2.0
    # Pipes also store water, but an upgrade builds no tanks. So beyond this gain, about that of a
    # doubled diameter, a pipe is offered only if it could be needed to carry every flood as well
    # as its own peak, at a gradient this flat.
    ample_gain: float = 8.0
    flattest_gradient: float = 0.0001
    # Beyond a few, each further barrel adds little, so the counts that are tried thin out.
    barrel_counts: tuple[int, ...] = (2, 3, 4, 5, 6, 8, 10, 12, 16, 20, 25, 32, 40, 50)

    # The surrogate tries this many levels in each manhole: steps of an inch or so.
    levels: int = 200
    # A misfit is put down to friction, which a larger pipe removes, only within these factors.
    friction_factors: tuple[float, float] = (0.5, 1.5)
    # A manhole that fails against the forecast is next held lower by this share of its surcharge,
    # and by at least this much, which is ten times SWMM's own tolerance on a level.
    margin_share: float = 0.25
    min_margin: float = 0.05
    # The runs for which the surrogate is refitted: from the old pipes, for a partial cure, and from
    # a design that is already close.
    curing_refits: int = 10
    relieving_refits: int = 5
    trimming_refits: int = 3
    # In this share of them pipes may also shrink, which corrects the first fit's overshoot.
    free_refit_share: float = 1 / 3

    # Where the surrogate is blind, full pipes double their capacity up to this many times, and
    # then every pipe grows by each of these factors, since pipes also store water.
    doublings: int = 5
    growth_factors: tuple[float, ...] = (2.0, 8.0, 30.0)
    # A node that suffers from a trial has the nearest change undone, then 3, then 9, and so on
    # for this many rounds: by then they span a whole district.
    max_blames: int = 5
    # Around a node that still fails, this many conduits are enlarged in turn: about two manholes
    # in each direction.
    conduits_nearby: int = 6
    # A flood that cannot be cured, or not within the budget, is cut to one of these shares.
    flood_shares: tuple[float, ...] = (0.0, 0.25, 0.5, 0.75)
    # A node that partial cures have harmed this often is planned dry. Once may be chance.
    harms_before_drying: int = 2
    # Choosing among floods takes forecasts that go as the square of this count.
    max_floods_compared: int = 12
    # Spending greedily, a conduit's capacity grows by at least these: about one size, then two.
    greedy_growths: tuple[float, ...] = (1.3, 2.0)

    # Laying sewers anew: each round is a whole design, and raises the flows below a fault by a
    # factor of about one third of the step between two sizes.
    regrading_rounds: int = 6
    regrading_growth: float = 1.08


TUNING = UpgradeTuning()
