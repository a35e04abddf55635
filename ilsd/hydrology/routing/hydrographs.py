"""Operations on hydrographs: arrays with a row for each, and a column for each time step."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import chain

import numpy as np

from ilsd.model.arrays import Floats, Ints, Quantity
from ilsd.model.inflows import SteadyInflow, SuppliedInflow, TabulatedInflow, TriangularInflow
from ilsd.model.tree import IsonodalLine


def delay_rows(series: Floats, steps: Floats, columns: int | None = None) -> Floats:
    """Shift each row later, interpolating linearly and holding its first and last values.

    >>> delay_rows(np.array([[1.0, 5.0, 3.0, 1.0]]), np.array([1.5])).tolist()
    [[1.0, 1.0, 3.0, 4.0]]
    """
    columns = columns or series.shape[1]
    steps = np.minimum(steps, columns)
    whole = steps.astype(np.intp)
    later = shift_rows(series, whole + 1, columns + 1)
    result: Floats = later[:, :-1] - later[:, 1:]
    result *= (steps - whole)[:, None]
    result += later[:, 1:]
    return result


def shift_rows(series: Floats, steps: Ints, columns: int) -> Floats:
    """Shift each series (the last axis) later by whole steps, holding its first and last values.

    >>> shift_rows(np.array([[1.0, 5.0, 2.0]]), np.array([1]), 5).tolist()
    [[1.0, 1.0, 5.0, 2.0, 2.0]]
    """
    flat, lead = series.reshape(-1, series.shape[-1]), int(steps.max())
    padded = np.empty((len(flat), lead + max(columns, flat.shape[1])))
    padded[:, :lead], padded[:, lead + flat.shape[1] :] = flat[:, :1], flat[:, -1:]
    padded[:, lead : lead + flat.shape[1]] = flat
    # Every run of `columns` values, without a copy: one is taken from each row.
    runs = np.ndarray((padded.size - columns + 1, columns), float, padded, strides=(8, 8))
    starts = np.arange(lead, padded.size, padded.shape[1]) - steps.ravel()
    return np.asarray(runs[starts]).reshape(*series.shape[:-1], columns)


def add_feeders(line: IsonodalLine, direct: Floats, from_feeders: Floats) -> Floats:
    """Add what leaves the feeders to the direct inflows of the line, in place."""
    if len(line.members) == len(line.fed) == len(from_feeders):
        direct += from_feeders
    elif len(line.fed) == 1:
        direct[line.fed[0]] += from_feeders.sum(axis=0)
    elif len(line.fed):
        direct[line.fed] += sum_runs(from_feeders, np.arange(len(from_feeders)), line.groups)
    return direct


def sum_runs(series: Floats, order: Ints, starts: Ints) -> Floats:
    """Return `np.add.reduceat(series[order], starts)`, which is itself slow on long rows."""
    total: Floats = series[order[starts]]
    if len(starts) < len(order):
        lengths = np.concatenate([starts[1:], [len(order)]]) - starts
        for rank in range(1, lengths.max()):
            (runs,) = (lengths > rank).nonzero()
            total[runs] += series[order[starts[runs] + rank]]
    return total


def resample(series: Floats, step: float, times: Floats) -> Floats:
    """Interpolate rows that are given at multiples of `step` at other `times`."""
    position = np.minimum(times / step, series.shape[1] - 1)
    before = position.astype(np.intp)
    earlier: Floats = series.take(before, axis=1)
    if (position == before).all():
        return earlier
    later = series.take(before + 1, axis=1, mode="clip")
    return np.asarray(earlier + (position - before) * (later - earlier))


def average_steps(series: Floats, step: float, longer: float) -> Floats:
    """Average rows that end steady over as many `longer` steps, so that no volume is lost.

    >>> average_steps(np.array([[0.0, 0.0, 8.0, 0.0, 0.0]]), 1.0, 4.0).tolist()
    [[0.0, 2.0, 0.0, 0.0, 0.0]]
    """
    passed = np.cumsum(series - series[:, -1:], axis=1)
    so_far = resample(passed - passed[:, :1], step, longer * np.arange(series.shape[1]))
    means = series[:, -1:] + np.diff(so_far, axis=1) * (step / longer)
    return np.hstack([series[:, :1], np.maximum(means, 0.0)])


def supplied_flows(inflows: Sequence[SuppliedInflow], times: Floats, routing_step: float) -> Floats:
    """Sample each supplied hydrograph (rows) at the routing times, as in 1984."""
    flows = np.empty((len(inflows), len(times)))
    triangles = {}
    alike: dict[tuple[float, float, int], dict[int, TabulatedInflow]] = {}
    for row, inflow in enumerate(inflows):
        if isinstance(inflow, TabulatedInflow):
            timing = inflow.start, inflow.interval or routing_step, len(inflow.flows)
            alike.setdefault(timing, {})[row] = inflow
        elif isinstance(inflow, SteadyInflow):
            flows[row] = inflow.flow
        else:
            triangles[row] = inflow
    for (start, interval, _), rows in alike.items():
        flows[list(rows)] = _sample_tables(list(rows.values()), (times - start) / interval)
    if triangles:
        flows[list(triangles)] = _sample_triangles(list(triangles.values()), times, routing_step)
    return flows


def sample_with_peaks(
    inflows: Sequence[SuppliedInflow], times: Floats, routing_step: float
) -> Floats:
    """Sample each supplied hydrograph (rows) at any times, with its peak at the nearest one."""
    step = float(times[1])
    unsampled = [
        replace(i, interval=i.interval or routing_step) if isinstance(i, TabulatedInflow)
        else replace(i, interval=None) if isinstance(i, TriangularInflow) and i.interval
        else i
        for i in inflows
    ]  # fmt: skip
    flows = supplied_flows(unsampled, times, step)
    when, peak = np.array([supplied_peak(i, routing_step) for i in inflows]).reshape(-1, 2).T
    nearest = np.rint(when / step).astype(np.intp)
    rows = np.flatnonzero(nearest < len(times))
    flows[rows, nearest[rows]] = peak[rows]
    return flows


def _sample_tables(inflows: Sequence[TabulatedInflow], position: Floats) -> Floats:
    """Read tables of one length at positions that count their ordinates from zero."""
    # Rounded, so that a time that falls on the first or last ordinate is not taken for outside.
    position = np.round(position, 9)
    rows = ((*inflow.flows, inflow.base_before, inflow.base_after) for inflow in inflows)
    table = np.fromiter(chain.from_iterable(rows), float).reshape(len(inflows), -1)
    flows = resample(table[:, :-2], 1.0, np.maximum(position, 0.0))
    flows[:, position < 0] = table[:, -2:-1]
    flows[:, position > table.shape[1] - 3] = table[:, -1:]
    return flows


def _sample_triangles(
    inflows: Sequence[TriangularInflow], times: Floats, routing_step: float
) -> Floats:
    start, duration, ratio, before, peak, after, interval = np.array(
        [
            (i.start, i.duration, i.peak_ratio, i.base_before, i.peak, i.base_after)
            + (i.interval or routing_step,)
            for i in inflows
        ]
    ).T[:, :, None]
    peak_time = start + ratio * duration
    rise, fall = np.maximum(ratio * duration, 1e-9), np.maximum((1 - ratio) * duration, 1e-9)

    def flow_at(time: Quantity) -> Floats:
        since_peak = time - peak_time
        rising = (since_peak / rise).clip(-1.0, 0.0) * (peak - before)
        return np.asarray(peak + rising + (since_peak / fall).clip(0.0, 1.0) * (after - peak))

    if (interval == routing_step).all():
        return np.maximum(flow_at(times), 0.0)
    # A triangle with an interval of its own is sampled from its start, as ordinates would be.
    origin = np.where(interval == routing_step, 0.0, start)
    samples, share = np.divmod((times - origin) / interval + 1e-12, 1.0)
    earlier, later = (flow_at(origin + (samples + k) * interval) for k in (0, 1))
    return np.asarray(np.maximum(earlier + share * (later - earlier), 0.0))


def supplied_peak(inflow: SuppliedInflow, routing_step: float) -> tuple[float, float]:
    """Return the time (min) at which a supplied hydrograph first peaks, and that peak."""
    if isinstance(inflow, SteadyInflow):
        return 0.0, inflow.flow
    if isinstance(inflow, TriangularInflow):
        rises = inflow.peak > inflow.base_before
        return (inflow.start + inflow.peak_ratio * inflow.duration if rises else 0.0), inflow.peak
    flows = (*inflow.flows, inflow.base_after)
    peak = max(flows)
    if inflow.start > 0 and inflow.base_before >= peak:
        return 0.0, inflow.base_before
    return inflow.start + flows.index(peak) * (inflow.interval or routing_step), peak


def supplied_end(inflow: SuppliedInflow, routing_step: float) -> float:
    """Return the time (min) after which a supplied hydrograph is steady, as sampled in 1984."""
    if isinstance(inflow, SteadyInflow):
        return 0.0
    if isinstance(inflow, TriangularInflow):
        return inflow.start + inflow.duration + (inflow.interval or routing_step)
    return inflow.start + len(inflow.flows) * (inflow.interval or routing_step)


def unsampled_end(inflow: SuppliedInflow, routing_step: float) -> float:
    """Return the time (min) after which a supplied hydrograph is steady, if not sampled."""
    if isinstance(inflow, TriangularInflow):
        return inflow.start + inflow.duration
    return supplied_end(inflow, routing_step)


def supplied_pulse(inflow: SuppliedInflow, routing_step: float) -> tuple[float, float, float]:
    """Return the greater base flow, the peak's height above it, and the flow-minutes above it."""
    if isinstance(inflow, SteadyInflow):
        return inflow.flow, 0.0, 0.0
    base = max(inflow.base_before, inflow.base_after)
    if isinstance(inflow, TriangularInflow):
        return base, inflow.peak - base, (inflow.peak - base) * inflow.duration / 2
    above = np.maximum(np.array(inflow.flows) - base, 0.0)
    return base, float(above.max()), float(above.sum()) * (inflow.interval or routing_step)
