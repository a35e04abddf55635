"""The grates that FHWA tested. Feet and seconds."""

import re
from typing import NamedTuple

_LONGEST_CHARTED = 4.0


class Grate(NamedTuple):
    """A kind of grate: the fit for its splash-over velocity, and its open share of area."""

    splash_fit: tuple[float, float, float, float]
    open_share: float

    def splash_velocity(self, length: float) -> float:
        """Return the gutter velocity (ft/s) at which water starts to splash over the grate.

        `Vo = c0 + c1·L - c2·L² + c3·L³` is EPA SWMM 5.2's fit to HEC-22's Chart 5.

        >>> print(f"{GRATES['P-50'].splash_velocity(2.0):.2f}")
        8.16
        """
        c0, c1, c2, c3 = self.splash_fit
        length = min(length, _LONGEST_CHARTED)
        return c0 + c1 * length - c2 * length**2 + c3 * length**3


GRATES = {
    "P-50": Grate((2.22, 4.03, 0.65, 0.06), 0.90),
    "P-50x100": Grate((0.74, 2.44, 0.27, 0.02), 0.80),
    "P-30": Grate((1.76, 3.12, 0.45, 0.03), 0.60),
    "curved vane": Grate((0.30, 4.85, 1.31, 0.15), 0.35),
    "45 tilt bar": Grate((0.99, 2.64, 0.36, 0.03), 0.17),
    "30 tilt bar": Grate((0.51, 2.34, 0.20, 0.01), 0.34),
    "reticuline": Grate((0.28, 2.28, 0.18, 0.01), 0.80),
}
# For a grate of no stated kind: the earliest splash-over, and the least tested opening.
UNKNOWN = Grate(GRATES["reticuline"].splash_fit, GRATES["30 tilt bar"].open_share)


def _letters(name: str) -> str:
    return re.sub(r"deg(rees?)?|[^a-z0-9]", "", name.lower().replace("×", "x"))


_OTHER_NAMES = {
    "P-50": ("P-1-7/8", "P_BAR-50"),
    "P-50x100": ("P-1-7/8-4", "P_BAR-50x100"),
    "P-30": ("P-1-1/8", "P_BAR-30"),
    "45 tilt bar": ("TILT_BAR-45",),
    "30 tilt bar": ("TILT_BAR-30",),
}
_BY_LETTERS = {
    _letters(spelling): grate
    for name, grate in GRATES.items()
    for spelling in (name, *_OTHER_NAMES.get(name, ()))
}


def grate_named(name: str) -> Grate | None:
    """Look up a grate by its HEC-22 or SWMM name, in any case and punctuation."""
    return _BY_LETTERS.get(_letters(name))
