"""Writes the sections of a model that are the same in every storm: nodes, links and the map."""

import math
from collections.abc import Iterator

import numpy as np

from ilsd.criteria.grade_line import GradeLine, backwater
from ilsd.hydraulics.pipes import Friction, Pipes
from ilsd.model.network import Manhole
from ilsd.model.ponds import PondDesign
from ilsd.model.result import Design, SewerDesign
from ilsd.model.schematic import place_manholes
from ilsd.swmm.export.cells import Cells, Sections, join_sections
from ilsd.swmm.export.losses import ConduitLoss, conduit_losses, list_given_losses
from ilsd.swmm.export.ponds import write_curve, write_pond
from ilsd.swmm.export.volume_ponds import MANHOLE_SQUARE_FEET, assume_curve
from ilsd.swmm.names import SwmmNames

SHAPES = {"circular": "CIRCULAR", "box": "RECT_CLOSED", "arch": "ARCH"}
# The height in which a pond holds its volume; less where the grade line has fixed its level.
BAND_FEET, THIN_BAND_FEET = 1.0, 0.5
# SWMM takes a greatest flow of zero for no limit.
NEXT_TO_NO_FLOW = 1e-6
# On the map an orifice takes this share of its pipe's line, so that it can be seen and picked.
MOUTH_SHARE = 0.2


class ExportedNetwork:
    """This is a design in SWMM's terms, with the manhole losses of a grade line if one is given."""

    def __init__(self, design: Design, losses_from: GradeLine | None = None) -> None:
        problem, sewers = design.problem, design.sewers
        self.design, self.names, self.losses_from = design, SwmmNames(design), losses_from
        binds = problem.criteria.binds_grade_line
        # A design may be meant to fill its manholes, and then has a grade line even without losses.
        self.line = losses_from or (backwater(design) if binds else None)
        self._grounds = problem.grounds()
        self._tailwaters = {o.manhole: problem.tailwater_at(o) for o in problem.outlets}
        self._last = [sewer for sewer in sewers if sewer.downstream in self._tailwaters]
        self._standing = self._find_standing_water()
        # A node lies at its lowest pipe, so that no offset is negative.
        self._inverts = {self.names.start[s.upstream]: s.upstream_invert for s in sewers}
        for sewer in sewers:
            end = self.names.end[sewer.upstream]
            self._inverts[end] = min(self._inverts.get(end, math.inf), sewer.downstream_invert)
        self._ponds = {pond.id: pond for pond in design.ponds}
        for manhole, pond in self._ponds.items():
            self._place_pond(pond, [s for s in sewers if s.downstream == manhole])

    def _place_pond(self, pond: PondDesign, feeders: list[SewerDesign]) -> None:
        """Lay the pond's node at its floor, or at a lower pipe or orifice that opens into it."""
        start, mouth = self.names.start[pond.id], self.names.mouth[pond.id]
        self._inverts[mouth] = next(
            sewer.upstream_invert for sewer in self.design.sewers if sewer.upstream == pond.id
        )
        ends = (sewer.downstream_invert for sewer in feeders)
        self._inverts[start] = min(pond.floor, pond.orifice_invert, *ends)

    def sections(self) -> Sections:
        """Return the sections that describe the nodes and links."""
        sewers, names = self.design.sewers, self.names
        volumes = [s for s in sewers if s.storage and s.upstream not in self._ponds]
        lost = (
            conduit_losses(self.losses_from) if self.losses_from else list_given_losses(self.design)
        )
        shafts, area = self._find_shafts(), MANHOLE_SQUARE_FEET * self.design.problem.units.foot**2
        storing = {*shafts, *self._ponds, *(sewer.upstream for sewer in volumes)}
        ponds = [
            write_pond(
                pond, s, self._inverts[names.start[pond.id]], names, self.design.problem.units
            )
            for s in sewers
            if (pond := self._ponds.get(s.upstream))
        ]
        network: Sections = {
            "JUNCTIONS": [self._node(s) for s in sewers if s.upstream not in storing],
            "OUTFALLS": list(map(self._outfall, self._last)),
            "STORAGE": [
                (*self._node(s), "TABULAR", f"basin_{names.start[s.upstream]}", 0, 0)
                for s in volumes
            ]
            + [(*self._node(s), "FUNCTIONAL", 0, 0, area, 0, 0) for s in shafts.values()],
            "CONDUITS": list(self._conduits()),
            "XSECTIONS": [
                self._cross_section(s, lost.get(s.upstream, ConduitLoss())) for s in sewers
            ],
            "LOSSES": [
                (names.link[manhole], each.entry, 0, each.average)
                for manhole, each in lost.items()
                if each.entry or each.average
            ],
            "CURVES": list(self._curves(volumes)) if volumes else [],
        }
        return join_sections(network, *ponds)

    def coordinates(self) -> list[Cells]:
        """Return each node's name and place on the map."""
        points, names = place_manholes(self.design), self.names
        rows = [(name, *points[manhole]) for manhole, name in names.start.items()]
        rows += [(names.end[sewer.upstream], *points[sewer.downstream]) for sewer in self._last]
        for sewer in self.design.sewers:
            if (mouth := names.mouth[sewer.upstream]) != names.start[sewer.upstream]:
                (x, y), (to_x, to_y) = points[sewer.upstream], points[sewer.downstream]
                rows.append((mouth, x + MOUTH_SHARE * (to_x - x), y + MOUTH_SHARE * (to_y - y)))
        return rows

    def _find_shafts(self) -> dict[Manhole, SewerDesign]:
        """Return the manholes that the grade line fills above the crown. Each needs a volume.

        A junction has none while its pipes have a surface. It then fills too suddenly, and surges.
        """
        grades = self.line.sewers if self.line else ()
        return {
            sewer.upstream: sewer
            for sewer, grade in zip(self.design.sewers, grades, strict=False)
            if grade.manhole_level > sewer.upstream_crown
            if not (sewer.storage or sewer.upstream in self._ponds)
        }

    def _find_standing_water(self) -> dict[Manhole, float]:
        """Return the level of the tailwater in each manhole that it reaches."""
        levels = {m: level for m, level in self._tailwaters.items() if level is not None}
        for sewer in self.design.sewers:
            level = levels.get(sewer.downstream, -math.inf)
            if level > max(sewer.upstream_invert, sewer.downstream_invert):
                levels[sewer.upstream] = min(level, self._rim(sewer))
        return levels

    def _rim(self, sewer: SewerDesign) -> float:
        return max(self._grounds[sewer.upstream], sewer.upstream_crown)

    def _node(self, sewer: SewerDesign) -> Cells:
        name = self.names.start[sewer.upstream]
        invert = self._inverts[name]
        return (
            name,
            invert,
            self._rim(sewer) - invert,
            self._standing.get(sewer.upstream, invert) - invert,
        )

    def _outfall(self, sewer: SewerDesign) -> Cells:
        level = self._tailwaters[sewer.downstream]
        stage = ("FREE",) if level is None else ("FIXED", level)
        return self.names.end[sewer.upstream], sewer.downstream_invert, *stage

    def _conduits(self) -> Iterator[Cells]:
        records = {record.upstream: record for record in self.design.problem.sewers}
        for sewer, roughness in zip(self.design.sewers, _roughness(self.design), strict=True):
            record = records[sewer.upstream]
            start, end = self.names.mouth[sewer.upstream], self.names.end[sewer.upstream]
            limit = sewer.design_flow if sewer.storage else record.max_outflow
            is_routed = sewer.upstream in self._ponds or self.design.problem.routes_pond(record)
            limited = record.can_store and limit < math.inf and not is_routed
            yield (
                *(self.names.link[sewer.upstream], start, end, sewer.length, roughness),
                sewer.upstream_invert - self._inverts[start],
                sewer.downstream_invert - self._inverts[end],
                0,
                max(limit / sewer.barrels, NEXT_TO_NO_FLOW) if limited else 0,  # for each barrel
            )

    def _cross_section(self, sewer: SewerDesign, loss: ConduitLoss) -> Cells:
        span = (sewer.span or 0.0) / self.design.problem.units.sizes_per_length
        link, shape = self.names.link[sewer.upstream], SHAPES[sewer.shape]
        culvert = [loss.culvert_code] if loss.culvert_code else []
        return link, shape, sewer.bore, span, 0, 0, sewer.barrels, *culvert

    def _curves(self, volumes: list[SewerDesign]) -> Iterator[Cells]:
        problem = self.design.problem
        units, levels, height = problem.units, self._standing, BAND_FEET
        if self.line and problem.criteria.binds_grade_line:
            levels = {grade.upstream: grade.manhole_level for grade in self.line.sewers}
            height = THIN_BAND_FEET
        for sewer in volumes:
            name, invert, depth, _ = self._node(sewer)
            band = min(height * units.foot, depth)
            base = max(sewer.upstream_crown, levels.get(sewer.upstream, -math.inf)) - invert
            below = max(sewer.downstream_crown, self._standing.get(sewer.downstream, -math.inf))
            backed_up = min(
                levels.get(sewer.downstream, below) - below, base + invert - sewer.upstream_crown
            )
            curve = assume_curve(
                sewer.storage, min(base, depth - band), band, depth, max(backed_up, 0.0), units
            )
            yield from write_curve(f"basin_{name}", curve)


def _roughness(design: Design) -> list[float]:
    """Return each pipe's n; under Darcy's law, one that loses as much at the design flow."""
    pipes = Pipes.of(design)
    units = pipes.friction.units
    slow = pipes.full_area() * units.foot  # Colebrook's equation needs a turbulent flow
    flow = np.maximum([sewer.design_flow for sewer in design.sewers], slow)
    by_manning = pipes._replace(friction=Friction(units)).friction_slope(flow)
    return list(np.round(pipes.roughness * np.sqrt(pipes.friction_slope(flow) / by_manning), 6))
