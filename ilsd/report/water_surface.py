"""The water along each pipe of a finished design, for tabulations and profiles."""

from typing import NamedTuple

from ilsd.criteria.grade_line import GradeLine, backwater
from ilsd.model.result import Design, SewerDesign

# Distances down a pipe from its upper end, each with a level; all in ft or m.
GradePoints = list[tuple[float, float]]


class PipeWater(NamedTuple):
    """The water at a pipe's ends, in ft or m. SWMM gives no EGL, and no velocity here."""

    velocity: float | None
    hgl_upstream: float
    hgl_downstream: float
    egl_upstream: float | None
    egl_downstream: float | None
    manhole_level: float


class WaterSurfaces:
    """Gives SWMM's peak levels for a SWMM model, and the steady grade line for any other design."""

    def __init__(self, design: Design, line: GradeLine | None = None) -> None:
        self.simulated, self._nodes = design.levels.simulated, design.levels.nodes
        self._line = None if self.simulated else line or backwater(design)
        self._number = {sewer.upstream: number for number, sewer in enumerate(design.sewers)}

    def at_ends(self, sewer: SewerDesign) -> PipeWater:
        """Return the water at the ends of a pipe, and in its upstream manhole."""
        if self._line:
            grade = self._line.sewers[self._number[sewer.upstream]]
            return PipeWater(*(getattr(grade, name) for name in PipeWater._fields))
        up, down = (self._nodes[str(m)].max_head for m in (sewer.upstream, sewer.downstream))
        inside = max(up, sewer.upstream_invert), max(down, sewer.downstream_invert)
        return PipeWater(None, *inside, None, None, up)

    def hydraulic_grade(self, sewer: SewerDesign) -> GradePoints:
        """Return the HGL from the upstream manhole down. SWMM knows it only at the ends."""
        ends = self.at_ends(sewer)
        if not self._line:
            below = self._nodes[str(sewer.downstream)].max_head
            along = [
                (0.0, ends.hgl_upstream),
                (sewer.length, ends.hgl_downstream),
                (sewer.length, below),
            ]
        else:
            surface = self._line.surface(self._number[sewer.upstream])
            level = sewer.upstream_invert - sewer.slope * surface.distance + surface.depth
            along = list(zip(surface.distance.tolist(), level.tolist(), strict=True))
        return [(0.0, ends.manhole_level), *along]

    def energy_grade(self, sewer: SewerDesign) -> GradePoints:
        """Return the EGL at the two ends, or nothing where SWMM gave the levels."""
        ends = self.at_ends(sewer)
        if ends.egl_upstream is None or ends.egl_downstream is None:
            return []
        return [(0.0, ends.egl_upstream), (sewer.length, ends.egl_downstream)]

    def freeboard(self, sewer: SewerDesign) -> float:
        """Return the distance from the water in a pipe's upstream manhole up to the rim."""
        if self._line:
            return self._line.sewers[self._number[sewer.upstream]].freeboard
        return self._nodes[str(sewer.upstream)].freeboard

    def highest(self, sewer: SewerDesign) -> float:
        """Return the highest level of water or energy at a pipe."""
        return max(level for level in self.at_ends(sewer)[1:] if level is not None)
