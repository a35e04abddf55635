"""Every value that steers the exact search, and why it has that value.

No value here can make a design unsafe: each only trades time against cost. Sizes of network are
in sewers. Where a comment gives no measurement, the value is a judgement.
"""

from typing import NamedTuple

import numpy as np


class ExactTuning(NamedTuple):
    """These values steer the exact search. A test passes smaller thresholds to `optimize_exactly`,
    so that a small network takes the branches meant for a large one."""

    # Which search a network gets.

    # Above this, sweeps try only nearby sizes or stop near their bound, so that the time grows no
    # faster than the network.
    large_network: int = 200
    # Up to this, single sizes are varied and releases are refined closely. That takes a whole
    # design for each trial, so its time grows with the square of the network.
    small_network: int = 30
    # Up to this, the grid of slopes or depths is the fine one.
    tiny_network: int = 20
    # Partial designs to a sewer, on average, beyond which a large network keeps to nearby sizes.
    # Flat ground gives many more, and fronts so long would be thinned and prove nothing.
    long_front: float = 20

    # Sweeps over every size.

    # Partial designs kept at one sewer. Thinning gives up the proof, so this is generous.
    front_limit: int = 2000
    # Sweeps before giving up on flows that do not settle.
    max_rounds: int = 12
    # A large network's flows take many sweeps to settle, so it stops this near its bound.
    near_enough: float = 5e-4

    # Grids of slopes or depths, where risk is priced or prices fall with depth. Each grid point
    # multiplies the fronts and nothing is proven anyway, so the fronts are kept shorter.

    fine_grid: int = 48
    coarse_grid: int = 8
    # Rounds of the grid, and partial designs kept: below `large_network`, and above it.
    grid_rounds: tuple[int, int] = (7, 4)
    grid_front_limits: tuple[int, int] = (600, 100)

    # Sweeps over nearby sizes.

    nearby_front_limit: int = 300
    # What a lag saves below is counted only in part: enough to decide between near equals. In
    # full it would buy oversized pipes for the long lags that Eq. 19 gives them, and real pipes
    # do not. With 0, two networks of 1,000 sewers cost 0.7% more.
    lag_weight: float = 0.25
    # Rounds of placing storage by the marginal-cost model: for a small network, which the variants
    # then search closely; a middling one; and a large one. With none, five of six pond cases cost
    # the same, and the one of 150 sewers cost 4.9% more.
    storage_rounds: tuple[int, int, int] = (1, 3, 2)
    # Rounds of letting a large network's flows settle: with ponds, and without.
    settling_rounds: tuple[int, int] = (3, 6)

    # The marginal-cost model.

    # Its clock has even steps up to twice the time of the last peak, and then widening ones.
    even_steps: int = 150
    widening_steps: int = 20
    # The releases that it tries at a pond: shares of the peak, and multiples of the last release.
    release_shares: tuple[float, ...] = tuple(np.linspace(0.02, 0.98, 13))
    release_multiples: tuple[float, ...] = (0.8, 0.9, 1.1, 1.2)
    # A pond must be at its fullest within this share of the clock, or TLMT would hide its volume.
    clock_share: float = 0.85
    # A peak may move, so an ordinate counts toward it by this power of its share of the peak.
    peak_sharpness: int = 32

    # Variants, each designed and routed whole. Without them, six pond cases cost 0.02 to 1.4% more
    # and ran four times as fast.

    # Sewers laid in one generation, and variants in it. These bound the time and the memory.
    generation_sewers: int = 8_000
    generation_variants: int = 700
    # Variants are many and only ranked, so their fronts are short.
    variant_front_limit: int = 200
    # In a small network each also tries a short grid of slopes or depths: its points and width.
    variant_grid: tuple[int, float] = (6, 0.03)
    # After each sweep the most promising third of the variants go on, but at least so many.
    min_kept: int = 24
    # Up to so many ponds, every combination of releases is tried, with at most so many for each.
    few_ponds: int = 4
    max_release_levels: int = 48
    # With more ponds, each is scanned alone at these shares of its peak, and then moved by a step
    # of about half their spacing.
    scan_shares: tuple[float, ...] = (np.inf, 0.75, 0.5, 0.3, 0.12)
    step_after_scan: float = 0.12
    # The last step of a release, as a share of its peak: in a small network, and in any other.
    finest_step: float = 2e-4
    fine_step: float = 0.02
    # The search also ends when a step changes the cost of storage by under this share of the total.
    fine_enough: float = 3e-4
    # Each set of sizes is a valley of its own. The search moves in the few cheapest, and moves
    # several ponds at once in the first of those.
    valleys: int = 5
    diagonal_valleys: int = 2


TUNING = ExactTuning()
