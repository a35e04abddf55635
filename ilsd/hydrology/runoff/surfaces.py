"""Catchment runoff: four surfaces, their losses, and linear time-area curves."""

import math
from collections.abc import Sequence

import numpy as np

from ilsd.hydrology.routing.hydrographs import delay_rows, resample
from ilsd.hydrology.runoff.factors import factor_excess
from ilsd.hydrology.runoff.infiltration import pervious_excess
from ilsd.hydrology.runoff.storms import cumulative_rain
from ilsd.model.arrays import Floats, Ints, Quantity, find_distinct
from ilsd.model.inflows import SURFACES, TIMED_SURFACES, Catchment, FlowPath
from ilsd.model.rain import Rain
from ilsd.model.units import SECONDS_PER_MINUTE, Units

IMPERVIOUS_ROUGHNESS = 0.02
PERVIOUS_ROUGHNESS = 0.05
# One flow path sets the inlet time alone when its weighted area is this many times the other's.
DOMINANT_AREA_RATIO = 4.0
# Marks a paved shed, in the place where one of grass has its share of roof water.
PAVING = -1.0
# Ordinates per call of the time-area curves: few enough that their arrays stay in the cache.
BATCH = 6_000


def entry_time(catchment: Catchment, surface: str, units: Units) -> float:
    """Return a surface's entry time (min), as given or by the guide's Eq. 6; 0 with no area."""
    entry: float | FlowPath = getattr(catchment, f"{surface}_entry")
    if not getattr(catchment, surface):
        return 0.0
    if not isinstance(entry, FlowPath):
        return entry
    roughness = IMPERVIOUS_ROUGHNESS if surface == "direct_impervious" else PERVIOUS_ROUGHNESS
    root_slope = math.sqrt(entry.slope_percent / 100)
    return units.overland_factor * math.pow(roughness * entry.length / root_slope, 0.6)


def inlet_time(catchment: Catchment, units: Units) -> float:
    """Return a catchment's inlet time (min) by the guide's Eq. 7.

    It is the time of the longer flow path, unless the other carries nearly all the water.
    """
    paved, grass, grass_to_paved = (entry_time(catchment, s, units) for s in TIMED_SURFACES)
    paved_weight = catchment.supplemental_pervious + 2 * catchment.direct_impervious
    grass_weight = 2 * catchment.supplemental_impervious + catchment.direct_pervious
    if paved_weight > DOMINANT_AREA_RATIO * grass_weight:
        return grass_to_paved + paved
    if grass_weight > DOMINANT_AREA_RATIO * paved_weight:
        return grass
    return max(grass_to_paved + paved, grass)


def own_or_common(catchment: Catchment, rain: Rain, name: str) -> Quantity:
    """Return a catchment's own soil group, moisture or initial loss, or else the basin's."""
    own = getattr(catchment, name)
    return getattr(rain.losses, name) if own is None else own


class Runoff:
    """The catchments of a problem as arrays, to turn many storms into hydrographs at once.

    A shed is a surface with its losses. Each catchment has three: its paving, its grass, and its
    grass with the roof water that crosses it. Catchments share most, and so share their excess.
    """

    def __init__(
        self,
        catchments: Sequence[Catchment],
        rain: Rain,
        units: Units,
        roof_time: float = 0.0,
        excess_factors: Sequence[float] | None = None,
        flow_factor: float = 1.0,
    ) -> None:
        """Gather the catchments. Roof water is spread over `roof_time` minutes, or one step.

        `excess_factors` multiplies the share of the rain that each catchment sheds, and
        `flow_factor` every flow.
        """
        self._flow_factor = flow_factor
        self.rain, self.units, self._roof_time = rain, units, roof_time
        self.areas = np.array([[getattr(c, s) for s in SURFACES] for c in catchments], dtype=float)
        self.entry_times = np.array(
            [[entry_time(c, s, units) for s in TIMED_SURFACES] for c in catchments], dtype=float
        )
        self.inlet_times = np.array([inlet_time(c, units) for c in catchments], dtype=float)
        paved_time, grass_time, upper_time = self.entry_times.T
        # The minutes that each catchment runs on after the rain.
        self.draining: Floats = np.maximum(paved_time + upper_time, grass_time + roof_time)

        names = ("soil_group", "moisture", "impervious_loss", "pervious_loss")
        losses = [[own_or_common(c, rain, n) for n in names] + [c.rain_factor] for c in catchments]
        _, roofs, grass, _ = self.areas.T
        roof_share = np.divide(roofs, grass, out=np.zeros(len(grass)), where=grass > 0)
        factors = excess_factors or [1.0] * len(catchments)
        every = [
            (*own_losses, share, factor)
            for own_losses, of_roofs, factor in zip(
                losses, roof_share.tolist(), factors, strict=True
            )
            for share in (PAVING, 0.0, of_roofs)
        ]
        # In order: sheds that are alike then look up Horton's curve at nearly the same place.
        number = {shed: place for place, shed in enumerate(sorted(set(every)))}
        self.sheds = np.array(list(number), dtype=float)
        self.shed_of = np.array([number[shed] for shed in every]).reshape(-1, 3)

    def hydrographs(self, which: Ints, durations: Floats, times: Floats) -> Floats:
        """Return the flow at `times` from each catchment in `which` (rows), in its own storm."""
        step = self.rain.time_step
        wanted = math.ceil(times.max() / step) + 1
        flows = self.stepped(which, durations, np.full(len(which), step), wanted)
        return resample(flows, step, times)

    def stepped(self, which: Ints, durations: Floats, steps: Floats, columns: int) -> Floats:
        """Return the flow of each catchment in `which` (rows) at every runoff step.

        Storms of the same duration must have the same step. There are fewer columns than asked for
        if all the catchments have run dry by then.
        """
        rainy = min(columns, math.ceil((durations / steps).max()) + 1)
        columns = min(columns, rainy + math.ceil((self.draining[which] / steps).max()) + 2)
        _, storm = find_distinct(durations)
        sheds = self.shed_of[which].T
        first, case = find_distinct((storm * len(self.sheds) + sheds).ravel())
        row = first % len(which)
        excess = self.excess(sheds.ravel()[first], durations[row], steps[row], rainy)
        excess = excess.take(np.arange(columns), axis=1, mode="clip")
        flows, case = np.empty((len(which), columns)), case.reshape(3, -1)
        per_batch = max(BATCH // columns, 1)
        for rows in (slice(at, at + per_batch) for at in range(0, len(which), per_batch)):
            flows[rows] = self._at_inlet(which[rows], steps[rows], excess[case[:, rows]])
        return np.asarray(np.maximum(flows, 0.0))

    def excess(self, shed: Ints, durations: Floats, steps: Floats, columns: int) -> Floats:
        """Return the cumulative depth (in. or mm) that runs off each shed, in its own storm."""
        soil, moisture, paved_loss, store, factor, roof_share, excess_factor = self.sheds[shed].T
        first, storm = find_distinct(durations)
        times = steps[first, None] * np.arange(columns)
        fallen = cumulative_rain(self.rain, durations[first], times)
        rain = fallen[storm] * factor[:, None]
        excess: Floats = np.maximum(rain - paved_loss[:, None], 0.0)
        grass, inch = (roof_share != PAVING).nonzero()[0], self.units.inch
        rain[grass] += roof_share[grass, None] * excess[grass]
        excess[grass] = inch * pervious_excess(
            rain[grass] / inch,
            soil[grass].astype(np.intp),
            moisture[grass].astype(np.intp),
            store[grass] / inch,
            steps[grass],
        )
        return excess if (excess_factor == 1).all() else factor_excess(excess, rain, excess_factor)

    def unit_responses(self, until: float) -> Floats:
        """Return the flows from a unit of excess in step one: axes catchment, shed and step."""
        step, which = self.rain.time_step, np.arange(len(self.areas))
        columns = math.ceil(min(self.draining.max(), until) / step) + 5
        unit = np.broadcast_to(np.minimum(np.arange(columns), 1.0), (len(which), columns))
        steps = np.full(len(which), step)
        return np.stack(
            [self._at_inlet(which, steps, one[:, None, None] * unit) for one in np.eye(3)], axis=1
        )

    def _at_inlet(self, which: Ints, steps: Floats, excess: Floats) -> Floats:
        """Return the flows at the inlet, from the cumulative excess of the three sheds."""
        paved, roofs, grass, upper_grass = self.areas[which].T[:, :, None]
        paved_steps, grass_steps, upper_steps = self.entry_times[which].T / steps
        impervious, pervious, with_roofs = excess
        # Roof water that crosses grass is worth the excess with it, less the excess without.
        roof_volume = grass * (with_roofs - pervious) + roofs * (grass == 0) * impervious
        # The four surfaces lie one below another, so that they share the numpy calls.
        direct, supplemental = _time_area(
            np.concatenate([impervious, pervious, pervious, roof_volume]),
            np.concatenate([paved_steps, grass_steps, upper_steps, self._roof_time / steps]),
        ).reshape(2, 2 * len(which), -1)
        # Supplemental water enters at the top of the direct area, and takes its whole entry time.
        supplemental = delay_rows(supplemental, np.concatenate([paved_steps, grass_steps]))
        from_paving, from_grass = direct.reshape(2, len(which), -1)
        from_upper_grass, from_roofs = supplemental.reshape(2, len(which), -1)
        volumes = (
            paved * from_paving + grass * from_grass + upper_grass * from_upper_grass + from_roofs
        )
        unit_volume = self.units.runoff_volume * self._flow_factor
        return np.asarray(volumes * (unit_volume / (steps[:, None] * SECONDS_PER_MINUTE)))


def _time_area(cumulative: Floats, entry_steps: Floats) -> Floats:
    """Return the depth per step at the inlet: the mean excess over the last entry time."""
    window = np.maximum(entry_steps, 1.0)  # within one step the excess is uniform
    return np.asarray((cumulative - delay_rows(cumulative, window)) / window[:, None])
