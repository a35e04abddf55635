"""The two unit systems. A problem stays in its own units from cards to report."""

from dataclasses import dataclass
from typing import Literal

SECONDS_PER_MINUTE = 60.0
MINUTES_PER_HOUR = 60.0


@dataclass(frozen=True, repr=False)
class Units:
    """Constants and labels of one unit system. Times are in minutes in both."""

    name: Literal["english", "si"]
    manning: float
    gravity: float
    overland_factor: float  # K of the guide's Eq. 6
    foot: float  # in this system's length unit
    inch: float  # in this system's rain unit
    sizes_per_length: float  # pipe sizes are given in inches or metres
    excavation_unit: float  # a cubic yard or cubic metre, in the volume unit
    runoff_volume: float  # unit depth of rain on unit area, in the volume unit
    length: str
    size: str
    flow: str
    volume: str
    excavation: str
    area: str
    rain: str

    def __repr__(self) -> str:
        return self.name.upper()


ENGLISH = Units(
    name="english",
    manning=1.486,
    gravity=32.2,
    overland_factor=0.6,
    foot=1.0,
    inch=1.0,
    sizes_per_length=12.0,
    excavation_unit=27.0,
    runoff_volume=43560.0 / 12.0,
    length="ft",
    size="in.",
    flow="cfs",
    volume="cu.ft",
    excavation="cu.yd",
    area="acres",
    rain="in.",
)

SI = Units(
    name="si",
    manning=1.0,
    gravity=9.81,
    overland_factor=1.2,
    foot=0.3048,
    inch=25.4,
    sizes_per_length=1.0,
    excavation_unit=1.0,
    runoff_volume=10.0,
    length="m",
    size="m",
    flow="cms",
    volume="cu.m",
    excavation="cu.m",
    area="ha",
    rain="mm",
)
