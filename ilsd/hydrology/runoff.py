"""Catchment runoff: four surfaces, their losses, and linear time-area curves."""

import math
from collections.abc import Sequence

import numpy as np

from ilsd.hydrology.hydrographs import delayed, resampled
from ilsd.hydrology.infiltration import pervious_excess
from ilsd.hydrology.storms import cumulative_rain
from ilsd.model.arrays import Floats, Ints, Quantity
from ilsd.model.inflows import SURFACES, TIMED_SURFACES, Catchment, FlowPath
from ilsd.model.rain import Rain
from ilsd.model.units import SECONDS_PER_MINUTE, Units

IMPERVIOUS_ROUGHNESS = 0.02
PERVIOUS_ROUGHNESS = 0.05
# One flow path sets the inlet time alone when its weighted area is this many times the other's.
DOMINANT_AREA_RATIO = 4.0


def entry_time(catchment: Catchment, surface: str, units: Units) -> float:
    """Minutes, as given or by the guide's Eq. 6. A surface with no area has none."""
    entry: float | FlowPath = getattr(catchment, f"{surface}_entry")
    if not getattr(catchment, surface):
        return 0.0
    if not isinstance(entry, FlowPath):
        return entry
    roughness = IMPERVIOUS_ROUGHNESS if surface == "direct_impervious" else PERVIOUS_ROUGHNESS
    root_slope = math.sqrt(entry.slope_percent / 100)
    return units.overland_factor * math.pow(roughness * entry.length / root_slope, 0.6)


def inlet_time(catchment: Catchment, units: Units) -> float:
    """Eq. 7: the time of the longer flow path, unless the other carries nearly all the water."""
    paved, grass, grass_to_paved = (entry_time(catchment, s, units) for s in TIMED_SURFACES)
    paved_weight = catchment.supplemental_pervious + 2 * catchment.direct_impervious
    grass_weight = 2 * catchment.supplemental_impervious + catchment.direct_pervious
    if paved_weight > DOMINANT_AREA_RATIO * grass_weight:
        return grass_to_paved + paved
    if grass_weight > DOMINANT_AREA_RATIO * paved_weight:
        return grass
    return max(grass_to_paved + paved, grass)


def own_or_common(catchment: Catchment, rain: Rain, name: str) -> Quantity:
    """A catchment's soil group, moisture or initial loss, or else the basin's."""
    own = getattr(catchment, name)
    return getattr(rain.losses, name) if own is None else own


class Runoff:
    """The catchments of a problem as arrays, to turn many storms into hydrographs at once."""

    def __init__(self, catchments: Sequence[Catchment], rain: Rain, units: Units) -> None:
        self.rain, self.units = rain, units
        self.areas = np.array([[getattr(c, s) for s in SURFACES] for c in catchments], dtype=float)
        self.entry_times = np.array(
            [[entry_time(c, s, units) for s in TIMED_SURFACES] for c in catchments], dtype=float
        )
        self.inlet_times = np.array([inlet_time(c, units) for c in catchments], dtype=float)
        names = ("soil_group", "moisture", "impervious_loss", "pervious_loss")
        # Most catchments share their losses, and then share one computation of the excess.
        self.kinds, kind = np.unique(
            [[own_or_common(c, rain, n) for n in names] + [c.rain_factor] for c in catchments],
            axis=0,
            return_inverse=True,
        )
        self.kind = kind.ravel()

    @property
    def draining(self) -> Floats:
        """The minutes that each catchment runs on after the rain."""
        paved, grass, upper_grass = self.entry_times.T
        return np.asarray(np.maximum(paved + upper_grass, grass))

    def hydrographs(self, which: Ints, durations: Floats, times: Floats) -> Floats:
        """The flow at `times` from each catchment in `which`, under a storm of its duration."""
        step = self.rain.time_step
        wanted = math.ceil(times[-1] / step) + 1
        return resampled(
            self.stepped(which, durations, np.full(len(which), step), wanted), step, times
        )

    def stepped(self, which: Ints, durations: Floats, steps: Floats, columns: int) -> Floats:
        """The flows at every runoff step, which is the same in storms of the same duration.

        There are fewer columns than asked for if all the catchments have run dry by then.
        """
        paved, _, grass, upper_grass = self.areas[which].T[:, :, None]
        paved_steps, grass_steps, upper_steps = self.entry_times[which].T / steps
        rainy = min(columns, math.ceil((durations / steps).max()) + 1)
        columns = min(columns, rainy + math.ceil((self.draining[which] / steps).max()) + 2)
        impervious, pervious, roof_volume = (
            depth.take(np.arange(columns), axis=1, mode="clip")
            for depth in self._excess(which, durations, steps, rainy)
        )
        # Supplemental water enters at the top of the direct area, and takes its whole entry time.
        volumes = (
            paved * _time_area(impervious, paved_steps)
            + grass * _time_area(pervious, grass_steps)
            + upper_grass * delayed(_time_area(pervious, upper_steps), paved_steps)
            + delayed(np.diff(roof_volume, axis=1, prepend=0.0), grass_steps)
        )
        per_volume = self.units.runoff_volume / (steps[:, None] * SECONDS_PER_MINUTE)
        return np.asarray(np.maximum(volumes, 0.0) * per_volume)

    def _excess(
        self, which: Ints, durations: Floats, steps: Floats, columns: int
    ) -> tuple[Floats, Floats, Floats]:
        """Cumulative impervious and pervious excess, and the supplemental impervious volume."""
        _, roofs, grass, _ = self.areas[which].T[:, :, None]
        storms, first, storm = np.unique(durations, return_index=True, return_inverse=True)
        cases, case = np.unique(storm * len(self.kinds) + self.kind[which], return_inverse=True)
        soil, moisture, paved_loss, store, factor = self.kinds[cases % len(self.kinds)].T
        falls, step = cases // len(self.kinds), steps[first]
        fallen = cumulative_rain(self.rain, storms, step[:, None] * np.arange(columns))
        rain = fallen[falls] * factor[:, None]
        impervious = np.maximum(rain - paved_loss[:, None], 0.0)

        # Roof water that crosses grass is worth the excess with it, less the excess without.
        crossing = np.flatnonzero((roofs > 0) & (grass > 0))
        wetter = case[crossing]
        with_roofs = rain[wetter] + roofs[crossing] / grass[crossing] * impervious[wetter]
        rows = np.concatenate([np.arange(len(cases)), wetter])
        inch = self.units.inch
        pervious = inch * pervious_excess(
            np.concatenate([rain, with_roofs]) / inch,
            soil[rows].astype(np.intp),
            moisture[rows].astype(np.intp),
            store[rows] / inch,
            step[falls[rows]],
        )
        roof_volume = roofs * impervious[case]
        roof_volume[crossing] = grass[crossing] * (pervious[len(cases) :] - pervious[wetter])
        return impervious[case], pervious[case], roof_volume


def _time_area(cumulative: Floats, entry_steps: Floats) -> Floats:
    """Depth per step at the inlet: the mean excess over the last entry time."""
    window = np.maximum(entry_steps, 1.0)  # within one step the excess is uniform
    return np.asarray((cumulative - delayed(cumulative, window)) / window[:, None])
