"""The rain that a project took from its intensity curve, as rows."""

from ilsd.hydrology.runoff.intensity import alternating_blocks, depth, intensity
from ilsd.model.rain import BlockStorm, CurveStorm, IntensityTable, Rain
from ilsd.report.streets.sheet import Row

_USUAL_MINUTES = (5.0, 10.0, 15.0, 30.0, 60.0, 120.0)  # at which a formula is shown


def rain_records(rain: Rain | None) -> dict[str, list[Row]]:
    """Return the intensity curve as "rain", and any alternating blocks as "hyetograph"."""
    if rain is None or not isinstance(storm := rain.storm, CurveStorm | BlockStorm):
        return {}
    curve = storm.curve
    rows = [
        {"duration": t, "intensity": float(intensity(curve, t)), "rainfall": float(depth(curve, t))}
        for t in (curve.minutes if isinstance(curve, IntensityTable) else _USUAL_MINUTES)
    ]
    if isinstance(storm, CurveStorm):
        return {"rain": rows}
    blocks = [
        {"start_time": number * storm.interval, "duration": storm.interval, "rainfall": fallen}
        for number, fallen in enumerate(alternating_blocks(storm).depths)
    ]
    return {"rain": rows, "hyetograph": blocks}
