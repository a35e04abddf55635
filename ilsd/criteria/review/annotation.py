"""Give each sewer of a finished design its HGL, freeboard, cover and drop."""

import numpy as np

from ilsd.criteria.drop import needs_drop_manhole
from ilsd.criteria.pipe_limits import MinCover
from ilsd.criteria.review.manhole_checks import measure_drops
from ilsd.criteria.review.printed import PrintedDesign, replace_columns
from ilsd.criteria.review.simulated_checks import read_simulated_heads
from ilsd.criteria.simulated import TOLERANCE
from ilsd.hydraulics.grade.surface import correct_rapid_ends
from ilsd.model.arrays import Floats
from ilsd.model.result import Design, SewerDesign


def annotate_sewers(design: Design, printed: PrintedDesign) -> tuple[SewerDesign, ...]:
    """Return the design's sewers with those fields filled in, as the review finds them."""
    drops = measure_drops(printed)
    columns = _find_water_columns(printed) | {
        f"{end}_cover": MinCover().measure(printed.state._replace(crown_depth=printed.cover(end)))
        for end in ("upstream", "downstream")
    }
    # Rounded only to shed the noise of subtracting elevations.
    columns = {name: c.round(10) if c.dtype == float else c for name, c in columns.items()}
    columns["downstream_drop"] = np.where(np.isnan(drops), np.array(None), drops.round(10))
    columns["drop_manhole"] = needs_drop_manhole(drops, printed.problem.units)
    return replace_columns(design.sewers, columns, np.arange(len(drops)))


def _find_water_columns(printed: PrintedDesign) -> dict[str, Floats]:
    levels, (upper, lower) = printed.given.levels, printed.invert.values()
    if levels.simulated:
        up, down = read_simulated_heads(printed)
        rims = np.array([levels.nodes[str(sewer.upstream)].rim for sewer in printed.records])
        surcharged = np.maximum(up - upper, down - lower) > printed.pipes.rise + TOLERANCE
        freeboard = rims - up
    else:
        network, water = printed.grade
        water = correct_rapid_ends(network.sewers, water)
        up, down = upper + water.depth, lower + water.lower_depth
        surcharged, freeboard = network.sewers.surcharged(water), network.freeboard(water)
    return {
        "hgl_upstream": up,
        "hgl_downstream": down,
        "surcharged": surcharged,
        "freeboard": freeboard,
    }
