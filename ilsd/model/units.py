"""The two unit systems. A problem stays in its own units from cards to report."""

from typing import Literal

from ilsd.model.record import dataclass

SECONDS_PER_MINUTE = 60.0
MINUTES_PER_HOUR = 60.0


@dataclass(frozen=True, repr=False)
class Units:
    """The constants and labels of one unit system. Times are in minutes in both.

    Fields:
        name: Either "english" or "si".
        manning: Constant of Manning's formula.
        gravity: Acceleration of gravity, ft/s² or m/s².
        overland_factor: K of the guide's Eq. 6.
        foot: One foot in this system's unit of length.
        inch: One inch in this system's unit of rain.
        sizes_per_length: Units of pipe size (in. or m) in one unit of length.
        excavation_unit: One yd³ or m³ in this system's unit of volume.
        runoff_volume: Volume of a unit depth of rain on a unit area, ft³ or m³.
        length: Label of lengths and elevations.
        size: Label of pipe sizes.
        flow: Label of flows.
        volume: Label of pond volumes.
        excavation: Label of trench volumes.
        area: Label of catchment areas.
        rain: Label of rain depths.
    """

    name: Literal["english", "si"]
    manning: float
    gravity: float
    overland_factor: float
    foot: float
    inch: float
    sizes_per_length: float
    excavation_unit: float
    runoff_volume: float
    length: str
    size: str
    flow: str
    volume: str
    excavation: str
    area: str
    rain: str

    @property
    def footprint(self) -> str:
        """Return the label of a pond's plan area."""
        return f"sq.{self.length}"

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
