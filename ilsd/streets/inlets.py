"""One inlet of any type, with its clogging.

HEC-22's metric constants are rounded, so all is worked in feet and cfs: both forms of a project
then give the same answer.
"""

from dataclasses import dataclass

from ilsd.model.streets import StreetInlet
from ilsd.model.units import Units
from ilsd.streets.grates import UNKNOWN, Grate, grate_named
from ilsd.streets.gutters import Gutter
from ilsd.streets.in_sag import Intake, curb_intake, grate_intake, slot_intake
from ilsd.streets.on_grade import grate_efficiency, opening_efficiency
from ilsd.streets.roots import solve_rising

DEFAULT_WIDTH = 2.0  # of a grate, and of a depressed strip
TESTED_SLOT = 1.75 / 12
DEFAULT_OPENING_HEIGHT = 4 / 12


@dataclass(frozen=True)
class InletHydraulics:
    """An inlet's dimensions in feet, with defaults for its blanks.

    The length is an argument of each method, since it may still have to be chosen.
    """

    inlet: StreetInlet
    gutter: Gutter
    width: float
    height: float
    curb_length: float | None
    grate: Grate
    splash_velocity: float | None

    @staticmethod
    def of(inlet: StreetInlet, units: Units) -> "InletHydraulics":
        """Convert an inlet to feet, and fill in its defaults."""

        def feet(length: float | None) -> float | None:
            return None if length is None else length / units.foot

        slotted = inlet.type == "slotted"
        width = feet(inlet.width) or (TESTED_SLOT if slotted else DEFAULT_WIDTH)
        strip = feet(inlet.gutter_width) or (DEFAULT_WIDTH if slotted else width)
        slopes = inlet.street_slope, inlet.cross_slope
        return InletHydraulics(
            inlet,
            Gutter(*slopes, inlet.roughness, inlet.depression / units.foot, strip),
            width,
            feet(inlet.opening_height) or DEFAULT_OPENING_HEIGHT,
            feet(inlet.curb_length),
            grate_named(inlet.grate or "") or UNKNOWN,
            feet(inlet.splash_velocity),
        )

    @property
    def clear(self) -> float:
        """Return the unclogged share of a grate's width, or of an opening's or slot's length."""
        return 1 - self.inlet.clogging

    def bypass(self, flow: float, length: float) -> float:
        """Return the flow (cfs) that runs past an inlet of this length.

        Of a combination's curb opening, only the part upstream of the grate adds any capture.
        """
        if self.inlet.in_sag:
            return 0.0
        if not self.inlet.has_grate:
            return flow * (1 - opening_efficiency(self.gutter, flow, length * self.clear))
        if self.inlet.type == "combination":
            sweeper = max((self.curb_length or length) - length, 0.0)
            flow *= 1 - opening_efficiency(self.gutter, flow, sweeper * self.clear)
        splash = self.splash_velocity
        splash = self.grate.splash_velocity(length) if splash is None else splash
        width = self.width * self.clear
        return flow * (1 - grate_efficiency(self.gutter, flow, length, width, splash))

    def spread(self, flow: float, length: float) -> float:
        """Return the spread (ft) in the approaching gutter, or that of the ponding in a sag."""
        if not self.inlet.in_sag:
            return self.gutter.spread(flow)
        return solve_rising(lambda spread: self.flow_at(spread, length), flow)

    def flow_at(self, spread: float, length: float) -> float:
        """Return the flow (cfs) that gives this spread: the inverse of `spread`."""
        if not self.inlet.in_sag:
            return self.gutter.flow(spread)
        depth = self.gutter.depth(spread)
        if self.inlet.type == "slotted":
            return min(slot_intake(self.gutter, depth, length * self.clear, self.width))
        if self.inlet.type == "curb":
            return min(self._curb(depth, length))
        grate = self._grate(depth, length)
        if self.inlet.type == "grate":
            return min(grate)
        beside = self._curb(depth, self.curb_length or length)
        # HEC-22 credits the curb opening with no weir flow, which suits one as short as the grate.
        # A longer one still takes what it would with the grate blocked.
        return max(min(grate.weir, grate.orifice + beside.orifice), min(beside))

    def blocked_spread(self, flow: float, length: float) -> float | None:
        """Return the spread at a combination in a sag if its grate is blocked; otherwise None."""
        if not (self.inlet.in_sag and self.inlet.type == "combination"):
            return None
        opening = self.curb_length or length
        depth = solve_rising(lambda depth: min(self._curb(depth, opening)), flow)
        return self.gutter.spread_at_depth(depth)

    def _curb(self, depth: float, length: float) -> Intake:
        angle = self.inlet.throat_angle
        return curb_intake(self.gutter, depth, length * self.clear, self.height, angle)

    def _grate(self, depth: float, length: float) -> Intake:
        width = self.width * self.clear
        perimeter = length * (1 if self.inlet.against_curb else 2) + 2 * width
        area = length * width * (self.inlet.open_share or self.grate.open_share)
        return grate_intake(self.gutter, depth, self.width, perimeter, area)
