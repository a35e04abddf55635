"""Check a design against the true flows, where its own settings leave them out.

Higher flows draw warnings. If they would flood a manhole the review fails, as `verify` would.
"""

from collections.abc import Iterator

import numpy as np

from ilsd.criteria.review.printed import PrintedDesign
from ilsd.criteria.review.wording import describe_flood
from ilsd.hydraulics.grade.flowing import TOLERANCE, Headwater
from ilsd.hydraulics.grade.manholes import HydraulicNetwork
from ilsd.hydrology.replay import in_partial_areas, in_worst_storms
from ilsd.hydrology.routing.interface import Router
from ilsd.model.arrays import Floats
from ilsd.model.result import Design
from ilsd.model.review import CheckGroup
from ilsd.model.settings import SETTINGS, is_auto

# A flow or a volume must come out this many times as high to count.
NOTABLY_HIGHER = 1.1
RECHECKED = "with wave routing, fine steps and the worst storms"


class SelfCheck:
    """The design is routed again here by the safest methods, unless it was made by them.

    Attributes:
        warnings: At most one each for the flows, the ponds, the water levels and the margin.
        groups: The check `worst_storm`, of the freeboard at those flows, if they are higher.
    """

    def __init__(self, printed: PrintedDesign) -> None:
        self._printed, self._design = printed, printed.given
        self.warnings: list[str] = []
        self.groups: list[CheckGroup] = []
        problem, methods = printed.problem, printed.problem.flows
        if printed.given.levels.simulated:
            return
        if methods.method == "rational":
            if methods.partial_area != "share":
                self._try_partial_areas()
        elif (methods.routing, methods.storms) != ("wave", "worst"):
            self._try_worst_storms()
        if problem.criteria.binds_grade_line and is_auto(problem, "criteria.flow_margin"):
            self._try_margin()

    def _try_worst_storms(self) -> None:
        design, true = self._design, in_worst_storms(self._design)
        too_small = list(_check_flows(design, true))
        self.warnings += [*_check_volumes(design, true), *too_small]
        if too_small:
            self.warnings += describe_flood(design, "those", *self._check_freeboard(true))

    def _try_partial_areas(self) -> None:
        design, true = self._design, in_partial_areas(self._design)
        designed, advice = (
            _column(design, "design_flow"),
            "flows.partial_area = share counts such storms",
        )
        if not (true.flow > designed * (1 + 1e-9)).any():
            return
        grade = self._check_freeboard(true)
        count, worst = _find_worst(true.flow, designed, _column(design, "capacity"))
        if count:
            sewer, unit = design.sewers[worst], design.problem.units.flow
            self.warnings.append(
                f"a short storm of {true.storm_duration[worst]:.3g} min, on the quicker part of "
                f"its area, brings sewer {sewer.upstream} to {sewer.downstream} "
                f"{true.flow[worst]:.4g} {unit}, not {sewer.design_flow:.4g}, and it can carry "
                f"{sewer.capacity:.4g}{_count_others(count, 'too small')}; {advice}"
            )
        elif flood := self._describe_new_flood(*grade):
            where = "in a short storm on the quicker part of the area"
            self.warnings.append(f"{where}, {flood}; {advice}")

    def _try_margin(self) -> None:
        """Warn if pipes that were only evaluated pass by no more than a hair."""
        design = self._design
        margin = SETTINGS["criteria.flow_margin"].auto_in(design.problem.units)
        grade = self._printed.find_grade_at((1 + margin) * _column(design, "design_flow"))
        if flood := self._describe_new_flood(*grade):
            advice = "criteria.flow_margin checks for that"
            self.warnings.append(f"with {100 * margin:g}% more flow, {flood}; {advice}")

    def _check_freeboard(self, true: Router) -> tuple[HydraulicNetwork, Headwater]:
        """Check that the water stays below the ground at these flows, and return their HGL."""
        flow = np.maximum(_column(self._design, "design_flow"), true.flow)
        network, water = self._printed.find_grade_at(flow)
        names = "worst_storm", "freeboard in the worst storm", self._design.problem.units.length
        self.groups.append(
            self._printed.check(
                *names, "minimum", network.freeboard(water), 0.0, at="manhole", tolerance=TOLERANCE
            )
        )
        return network, water

    def _describe_new_flood(self, network: HydraulicNetwork, water: Headwater) -> str:
        """Name the worst flood in this grade line, unless the design flows make one already."""
        freeboard, (usual_network, usual_water) = network.freeboard(water), self._printed.grade
        if not freeboard.min() < -TOLERANCE <= usual_network.freeboard(usual_water).min():
            return ""
        return (
            f"water stands {-freeboard.min():.2f} {self._design.problem.units.length} above the "
            f"ground at manhole {self._design.sewers[freeboard.argmin()].upstream}"
        )


def _column(design: Design, name: str) -> Floats:
    return np.array([getattr(sewer, name) for sewer in design.sewers], dtype=float)


def _find_worst(found: Floats, designed: Floats, room: Floats) -> tuple[int, int]:
    """Return how many values are notably higher and no longer fit, and which is furthest over."""
    fails = (found > NOTABLY_HIGHER * designed) & (found > room * (1 + 1e-6))
    return int(fails.sum()), int(np.where(fails, found / (room + 1e-9), 0.0).argmax())


def _check_flows(design: Design, true: Router) -> Iterator[str]:
    count, worst = _find_worst(
        true.flow, _column(design, "design_flow"), _column(design, "capacity")
    )
    if count:
        sewer, unit = design.sewers[worst], design.problem.units.flow
        yield (
            f"{RECHECKED}, sewer {sewer.upstream} to {sewer.downstream} gets "
            f"{true.flow[worst]:.4g} {unit}{_name_storm(true.storm_duration[worst])}, not "
            f"{sewer.design_flow:.4g}, and can carry {sewer.capacity:.4g}"
            f"{_count_others(count, 'too small')}; --modern designs for those flows"
        )


def _check_volumes(design: Design, true: Router) -> Iterator[str]:
    designed = _column(design, "storage")
    existing = {s.upstream: s.existing_storage for s in design.problem.sewers if s.existing}
    built = np.maximum(designed, [existing.get(s.upstream, 0.0) for s in design.sewers])
    # Any volume is notably more than none, so there the inflow must be.
    counts = (designed > 0) | (true.peak > NOTABLY_HIGHER * _column(design, "peak_inflow"))
    routed = {pond.id for pond in design.ponds}  # through the worst storms already
    counts &= np.array([sewer.upstream not in routed for sewer in design.sewers])
    count, worst = _find_worst(true.storage * counts, designed, built)
    if count:
        yield (
            f"{RECHECKED}, the basin at manhole {design.sewers[worst].upstream} needs "
            f"{true.storage[worst]:.0f} {design.problem.units.volume}"
            f"{_name_storm(true.basin_storm_duration[worst])}, not {designed[worst]:.0f}"
            f"{_count_others(count, 'too small')}; --modern designs for those volumes"
        )


def _name_storm(duration: float) -> str:
    return "" if np.isnan(duration) else f" in a storm of {duration:g} min"


def _count_others(count: int, state: str) -> str:
    return f"; {count - 1} more {'are' if count > 2 else 'is'} {state}" if count > 1 else ""
