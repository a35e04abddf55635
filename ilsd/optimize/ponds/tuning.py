"""Every value that steers the search for ponds, and why it has that value.

None can make a design unsafe, since every pond is routed in the end. They are judgements.
"""

from typing import NamedTuple

from ilsd.optimize.exact.tuning import ExactTuning


class PondTuning(NamedTuple):
    """These values steer the search for ponds."""

    # Above so many sewers, a search of the pipes takes too long to repeat. The releases are then
    # chosen once, and no alternative is designed.
    large_network: int = 200
    # The releases are chosen at estimated prices, so a close search of them would be wasted.
    steering: ExactTuning = ExactTuning(small_network=0, generation_sewers=1200, fine_step=0.04)

    # Releases are chosen again, with corrected estimates, while a pond's true cost is off its
    # estimate by more than this share. A smaller error seldom changes a pipe size.
    estimate_error: float = 0.25
    # Nor does one that is under this share of the whole design's cost.
    negligible_share: float = 0.003
    # Rounds of choosing them: at most, and once there is a design to fall back on.
    max_rounds: int = 6
    improving_rounds: int = 2
    # A pond that was too large, or a permit that was passed, is corrected by this much more than
    # the miss, so that the next round does not miss by a hair.
    overcorrection: float = 1.05

    # Where no pipes suit the guide's releases, every site is held to these shares of its peak.
    rescue_shares: tuple[float, ...] = (0.5, 0.25, 0.12, 0.04)
    # Where the grade line makes the pipes below a site dearer, its release is cut to this share, up
    # to so many times in all. Each trial is a whole search of the pipes.
    release_step: float = 0.55
    lower_release_trials: int = 5
    # It is tried only if they are dearer by this share of what the larger pond would add.
    promising_share: float = 0.5

    # The design without ponds is searched in full only if a gain of this share would make it win.
    refining_gain: float = 0.05

    # A pond is priced at so many releases, from this share of its peak inflow up to that.
    priced_releases: int = 28
    release_shares: tuple[float, float] = (0.005, 0.95)
    # The pipes are steered by a straight line through the prices above this share. Lower releases
    # are chosen only where a limit forces them.
    min_fitted_share: float = 0.05

    # A deeper pond digs less for its freeboard, but lowers the pipes below. These lowerings of its
    # outlet are priced, in feet.
    lowerings_ft: tuple[float, ...] = (0.0, 0.5, 1.0, 2.0, 3.0, 4.0, 6.0, 8.0, 11.0, 15.0)
    # Only a limit on its area takes a floor deeper than this below the ground, or lowers an
    # outfall. Deeper ponds bring costs that a price by volume does not show.
    usual_depth_ft: float = 8.0

    # At their peak, the pipes above a pond keep at least this share of the head that they had
    # without it.
    min_head_share: float = 0.35
    # If they still cannot be laid, or cost more by this share of the ponds' price, the ponds may
    # rise only these shares as far by then.
    costly_backwater: float = 0.25
    lower_rise_shares: tuple[float, ...] = (0.6, 0.25)
    # The level is planned this much higher than first found, in feet, since the pipes will change.
    level_allowance_ft: float = 0.05
    # If it proves to be off by more than this, the pipes are searched again.
    level_error_ft: float = 0.15

    # Ponds and pipes are fitted to each other in turn. Two or three turns are usual.
    max_fittings: int = 10
    # An upgrade starts from the network as built. The first routing of a pond there meets the
    # backwater of a guessed release, and is wrong enough to condemn sound pipes.
    as_built_routings: int = 3
    # After so many turns the pipes keep any room that they have, so that the turns come to an end.
    # Each pair is for a small network and for a large one, whose turns are slow.
    lowering_fittings: tuple[int, int] = (3, 1)
    # The pipes are laid for this share more than a pond releases, so that a slight change in the
    # pond does not call for another turn.
    release_room: tuple[float, float] = (0.0002, 0.01)
    # Likewise for a level so many feet higher.
    level_room_ft: tuple[float, float] = (0.0, 0.02)
    # Of more storms than this, a trial routes only every other. The worst lies on a flat maximum.
    few_storms: int = 12
    # They agree when each release is within this share under its pipe's design flow, and each level
    # within so many feet under the one that the pipes above were laid for.
    release_agreement: float = 0.0015
    level_agreement_ft: float = 0.01


POND_TUNING = PondTuning()
