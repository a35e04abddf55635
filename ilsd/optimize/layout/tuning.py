"""Every number that steers the layout search.

The comparisons are of single chains on four seeded grids of 85 to 483 streets. Prices are counted
in usual pipes: one of the median length and 8 ft deep, that carries ten inflows at 0.3%.
"""

from typing import NamedTuple


class LayoutTuning(NamedTuple):
    """The tuning of the quick price, of the annealing, and of the choice of finalists."""

    # The guesses at the value of height, as so many usual pipes kept shallow below. With only
    # (0, 2, 8), layouts came out up to 1.2% dearer. Time grows about in step with their number.
    height_values: tuple[float, ...] = (0.0, 1.5, 4.0, 9.0, 20.0, 45.0)
    # These are added where a depth limit, a lowest invert or a tailwater may bind. Without them,
    # layouts under tight limits were up to 8% dearer, and feasible ones were priced as infeasible.
    height_values_at_limits: tuple[float, ...] = (110.0, 300.0, 900.0, 3000.0)
    # The share of its diameter by which a pipe's height is marked down, since it forces large
    # pipes below it. From 0 to 0.3 there was no clear difference; 0.5 was worse at tight limits.
    size_weight: float = 0.15
    # The cheapest size and the next two. A fourth gained nothing clear, for a quarter more time.
    sizes_tried: int = 3
    # Under tight limits, five gave layouts up to 2% cheaper than three did.
    sizes_tried_at_limits: int = 5
    # A size that would dive further than this is not priced. At 4 ft the quick price was up to
    # 1.5% too high, for it missed small, steep pipes that the real optimizer lays.
    max_dive_feet: float = 16.0
    # Under ILSD-4, these multiples of the minimum slope are tried: safety factors of 1 to 1.6.
    steepenings: tuple[float, ...] = (1.0, 1.6, 2.5)
    # The price of breaking a limit, and of each foot beyond it. It is far more than one move can
    # save, so that no broken limit pays. Not measured.
    breach_cost: float = 30.0
    # Under a tailwater, a manhole loses what this many diameters of pipe do: about half a
    # velocity head, at a friction factor of 0.02.
    loss_diameters: float = 25.0

    # The chance that a swap reverses one more pipe. From 0.15 to 0.65 costs differed by 0.3%.
    reversal_chance: float = 0.3
    # Starting from 0.1 to 1, or ending from 0.001 to 0.02, changed costs by at most 0.4%.
    first_temperature: float = 0.2
    last_temperature: float = 0.003
    # The better chains are warmed to this, and cooled again. At 0.02 they mostly stayed put.
    second_temperature: float = 0.05
    # Chains end up to 1% apart. Four did as well as two of twice the length, and use more cores.
    chains: int = 4
    # For each chain and cooling. This comes within 0.2% of the best costs known for the benchmark.
    trials_per_street: int = 300
    # Small plans are quick to search, so they get this many, up to three times the usual.
    min_trials: int = 40_000

    # The finalists have about this many streets in all, since each is designed in full.
    finalist_streets: int = 400
    min_finalists: int = 3
    max_finalists: int = 8
    # If no finalist meets every limit, the search is repeated for flows this much higher.
    flow_margins: tuple[float, ...] = (1.0, 1.1, 1.3)

    def count_trials(self, streets: int) -> int:
        """Return the number of trials in one cooling of one chain."""
        usual = streets * self.trials_per_street
        return max(usual, min(self.min_trials, 3 * usual))

    def count_finalists(self, streets: int) -> int:
        """Return how many layouts of one round go to the real optimizer."""
        return min(max(self.finalist_streets // streets, self.min_finalists), self.max_finalists)


LAYOUT_TUNING = LayoutTuning()
