"""Flow along a curb, by FHWA's HEC-22 (3rd edition), section 4.3. Feet and cfs."""

import math
from typing import NamedTuple

from ilsd.streets.roots import solve_rising

_SPREAD_POWER = 2.67


class Gutter(NamedTuple):
    """A gutter of cross slope Sx, whose last `width` W may be depressed by a at the curb."""

    slope: float
    cross_slope: float
    roughness: float
    depression: float = 0.0
    width: float = 0.0

    @property
    def strip_slope(self) -> float:
        """Return the cross slope of the depressed strip, `Sw = Sx + a/W`."""
        return self.cross_slope + (self.depression / self.width if self.depression else 0.0)

    def depth(self, spread: float) -> float:
        """Return the depth at the curb, the depression included, for this spread."""
        return min(spread * self.strip_slope, spread * self.cross_slope + self.depression)

    def spread_at_depth(self, depth: float) -> float:
        """Return the spread for this depth at the curb."""
        return max(depth / self.strip_slope, (depth - self.depression) / self.cross_slope)

    def area(self, spread: float) -> float:
        """Return the area of flow (ft²) for this spread."""
        if spread <= self.width:
            return self.strip_slope * spread**2 / 2
        return (self.cross_slope * spread**2 + self.depression * self.width) / 2

    def flow(self, spread: float) -> float:
        """Return the flow at this spread: Eq. 4-2 for the road, plus the same for the strip.

        Example 4-2:

        >>> print(f"{Gutter(0.01, 0.02, 0.016, 2 / 12, 2.0).flow(8.2):.2f}")
        2.30
        """
        if not self.depression or spread <= self.width:
            return self._triangle(spread, self.strip_slope)
        ratio = self.strip_slope / self.cross_slope
        road = self._triangle(spread - self.width, self.cross_slope)
        whole = self._triangle(spread + (ratio - 1) * self.width, self.cross_slope)
        return road + (whole - road) / ratio

    def spread(self, flow: float) -> float:
        """Return the spread at which the gutter carries this flow."""
        if self.depression:
            return solve_rising(self.flow, flow)
        return math.pow(flow / self.flow(1.0), 1 / _SPREAD_POWER)

    def share_within(self, width: float, spread: float) -> float:
        """Return Eo, the share of the flow within a width of the curb (Eqs. 4-16 and 4-20a)."""
        if spread <= width:
            return 1.0
        if self.depression and width < self.width:
            within, strip = (
                x * (self.depth(spread) - self.strip_slope * x / 2)
                for x in (width, min(self.width, spread))
            )
            return self.share_within(self.width, spread) * within / strip
        return 1 - self._triangle(spread - width, self.cross_slope) / self.flow(spread)

    def _triangle(self, spread: float, cross_slope: float) -> float:
        """Return the flow of a triangular section, `Q = (0.56/n)·Sx^1.67·√SL·T^2.67`."""
        section = math.pow(cross_slope, 1.67) * math.pow(spread, _SPREAD_POWER)
        return 0.56 / self.roughness * math.sqrt(self.slope) * section
