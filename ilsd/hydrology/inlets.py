"""Everything that enters the manholes directly, on the routing clock."""

import numpy as np

from ilsd.hydrology.hydrographs import supplied_flows
from ilsd.hydrology.runoff import Runoff
from ilsd.hydrology.storms import basin_duration
from ilsd.model.arrays import Floats, Ints
from ilsd.model.inflows import Catchment, SuppliedInflow
from ilsd.model.problem import Problem
from ilsd.model.tree import Tree


class Inlets:
    """The direct inflow to each sewer of a tree. Inflow to the outlet enters no sewer."""

    def __init__(self, problem: Problem, tree: Tree, steps: int | None = None) -> None:
        self.tree, self.rain = tree, problem.rain
        self.step = problem.criteria.time_step
        self.times = self.step * np.arange((steps or problem.criteria.steps) + 1, dtype=float)
        inflows = [inflow for inflow in problem.inflows if inflow.manhole in tree.position]
        supplied = [inflow for inflow in inflows if isinstance(inflow, SuppliedInflow)]
        catchments = [inflow for inflow in inflows if isinstance(inflow, Catchment)]
        # What is the same in every storm, with a row for each sewer of one copy.
        self.common = np.zeros((len(tree.position), len(self.times)))
        _add_rows(
            self.common,
            np.array([tree.position[inflow.manhole] for inflow in supplied], dtype=np.intp),
            supplied_flows(supplied, self.times, self.step),
        )
        self.inlet_time = np.full(tree.size, -np.inf)
        self.storm_per_sewer = bool(catchments and self.rain and self.rain.storm_per_sewer)
        if not catchments or self.rain is None:
            return
        self.runoff = Runoff(catchments, self.rain, problem.units)
        drains_to = np.array([tree.position[catchment.manhole] for catchment in catchments])
        if self.storm_per_sewer:
            self.drains_to = tree.table[:, drains_to].ravel()
            self.catchment = np.tile(np.arange(len(catchments)), len(tree.table))
            np.maximum.at(self.inlet_time, self.drains_to, self.runoff.inlet_times[self.catchment])
        else:
            durations = np.full(len(catchments), basin_duration(self.rain))
            flows = self.runoff.hydrographs(np.arange(len(catchments)), durations, self.times)
            _add_rows(self.common, drains_to, flows)

    def flows(self, sewers: slice, storm_durations: Floats | None = None) -> Floats:
        """The direct inflows; under rain option 0, in the storm given for each (NaN for none)."""
        flows: Floats = self.common[self.tree.origin[sewers]]
        if storm_durations is not None and self.storm_per_sewer:
            inside = (self.drains_to >= sewers.start) & (self.drains_to < sewers.stop)
            if inside.any():
                rows = self.drains_to[inside] - sewers.start
                runoff = self.runoff.hydrographs(
                    self.catchment[inside], storm_durations[rows], self.times
                )
                _add_rows(flows, rows, runoff)
        return flows


def _add_rows(total: Floats, rows: Ints, flows: Floats) -> None:
    if np.bincount(rows, minlength=1).max() <= 1:
        total[rows] += flows
    else:
        np.add.at(total, rows, flows)
