"""Drawing scales that an engineer's rule has, and stations."""

import math
from typing import NamedTuple

from ilsd.model.units import Units
from ilsd.report.paper import POINTS_PER_INCH, POINTS_PER_MM

# Times any power of ten: feet to the inch, or the N of 1:N.
_ON_THE_RULE = {"english": (1, 2, 3, 4, 5, 6), "si": (1, 2, 2.5, 5)}


class Scale(NamedTuple):
    """A scale, as points on the sheet for each ft or m, and as it is written."""

    points: float
    text: str


def standard_scale(units: Units, max_points: float) -> Scale:
    """Return the largest standard scale that gives each ft or m no more than `max_points`.

    >>> from ilsd.model.units import ENGLISH, SI
    >>> standard_scale(ENGLISH, 72 / 45).text, standard_scale(SI, 3.0).text
    ('1 in. = 50 ft', '1:1,000')
    """
    english = units.name == "english"
    full_size = POINTS_PER_INCH if english else 1000 * POINTS_PER_MM
    number = round_up(full_size / max_points, _ON_THE_RULE[units.name])
    return Scale(
        full_size / number, f"1 in. = {number:,.10g} ft" if english else f"1:{number:,.10g}"
    )


def round_up(value: float, steps: tuple[float, ...] = (1, 2, 5)) -> float:
    """Return the first round number that is `value` or more: one of `steps` times a power of ten.

    >>> round_up(0.3), round_up(20), round_up(51)
    (0.5, 20.0, 100.0)
    """
    power = 10.0 ** math.floor(math.log10(value))
    return next(step * power for step in (*steps, 10) if step * power >= value * (1 - 1e-9))


def station_text(distance: float, units: Units) -> str:
    """Write a distance as a station, of 100 ft or of 1,000 m.

    >>> from ilsd.model.units import ENGLISH, SI
    >>> station_text(1299.999, ENGLISH), station_text(45.5, SI)
    ('13+00.00', '0+045.50')
    """
    digits = 2 if units.name == "english" else 3
    whole, rest = divmod(round(distance * 100), 100 * 10**digits)
    return f"{whole}+{rest / 100:0{digits + 3}.2f}"
