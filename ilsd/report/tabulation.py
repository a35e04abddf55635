"""The usual storm sewer tabulation: a row for each pipe, from its runoff to its grade line."""

from typing import Any

from ilsd.model.result import Design
from ilsd.report.drawing import size_text
from ilsd.report.marks import find_marks
from ilsd.report.streets.sheet import sheet_order, sheet_rows
from ilsd.report.water_surface import WaterSurfaces

Row = dict[str, Any]
_RUNOFF = ("area", "runoff_coefficient", "sum_ca", "time_of_concentration")


def tabulation_rows(design: Design, water: WaterSurfaces | None = None) -> list[Row]:
    """Return the rows branch by branch, from the heads down.

    A row's `review` and `guessed` are those of the pipe and its upstream manhole together.
    """
    problem, water = design.problem, water or WaterSurfaces(design)
    grounds, marks, rows = problem.grounds(), find_marks(design), {}
    sheet = sheet_rows(design) if problem.flows.method == "rational" else []
    runoff = {row["upstream"]: row for row in sheet}
    whole_areas = problem.flows.partial_area == "none"
    for sewer in design.sewers:
        worked, ends = runoff.get(sewer.upstream, {}), water.at_ends(sewer)
        elements = ("sewer", sewer.id), ("manhole", str(sewer.upstream))
        freeboard = water.freeboard(sewer)
        # A pond may rise above the steady level.
        level = grounds[sewer.upstream] - freeboard if design.ponds else ends.manhole_level
        rows[sewer.upstream] = {
            "id": sewer.id,
            "upstream": sewer.upstream,
            "downstream": sewer.downstream,
            "length": sewer.length,
            **{key: worked.get(key) for key in _RUNOFF},
            "storm_duration": worked.get("duration", sewer.storm_duration),
            "counted_ca": None if whole_areas else worked.get("counted_ca"),
            "intensity": worked.get("intensity"),
            "design_flow": sewer.design_flow,
            "size": size_text(sewer),
            "roughness": sewer.roughness,
            "slope_percent": 100 * sewer.slope,
            "capacity": sewer.capacity,
            "velocity": ends.velocity,
            "upstream_rim": grounds[sewer.upstream],
            "downstream_rim": grounds[sewer.downstream],
            "upstream_invert": sewer.upstream_invert,
            "downstream_invert": sewer.downstream_invert,
            "hgl_upstream": ends.hgl_upstream,
            "hgl_downstream": ends.hgl_downstream,
            "egl_upstream": ends.egl_upstream,
            "egl_downstream": ends.egl_downstream,
            "manhole_level": level,
            "freeboard": freeboard,
            "upstream_cover": sewer.upstream_cover,
            "downstream_cover": sewer.downstream_cover,
            "review": "FAIL" if any(each in marks.failed for each in elements) else "pass",
            "guessed": tuple(field for each in elements for field in marks.guessed.get(each, ())),
        }
    return [rows[manhole] for manhole in sheet_order(problem)]


def stage_area_rows(design: Design) -> list[Row]:
    """Return a row for each level of each routed pond."""
    return [
        {"pond": pond.id, "level": level, "surface_area": area}
        for pond in design.ponds
        for level, area in pond.stage_area
    ]
