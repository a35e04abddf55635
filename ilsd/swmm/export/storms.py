"""Finds the storms that govern a design. A SWMM model holds one of them."""

import math
from collections.abc import Iterator

from ilsd.model.errors import InputError
from ilsd.model.ponds import PondDesign
from ilsd.model.result import Design, SewerDesign
from ilsd.model.text import printable

MAX_STORM_MINUTES = 1440.0


def governing_storms(design: Design) -> list[float]:
    """Return their durations in minutes, shortest first; none if one storm serves every sewer."""
    each = (d for s in design.sewers for d in (s.storm_duration, s.basin_storm_duration))
    of_ponds = (d for p in design.ponds for d in (p.storm_duration, p.outflow_storm_duration))
    return sorted({duration for duration in (*each, *of_ponds) if duration})


def find_storm(design: Design, name: str) -> float:
    """Return the duration that `--storm` means: that of a manhole or a sewer, or else minutes."""
    storms = governing_storms(design)
    if not storms:
        raise InputError("--storm has nothing to choose: one storm governs this whole design")
    by_name = {s.id: s for s in design.sewers} | {str(s.upstream): s for s in design.sewers}
    if name in by_name:
        if duration := _own_storm(by_name[name]):
            return duration
        raise InputError(f"--storm: no rain reaches sewer {printable(by_name[name].id)}")
    try:
        duration = float(name.removesuffix("min"))
    except ValueError:
        duration = math.nan
    longest = max(MAX_STORM_MINUTES, storms[-1])
    if not 1 <= duration <= longest:
        raise InputError(
            f'--storm: "{printable(name)}" is neither a manhole that a sewer leaves, nor a sewer, '
            f"nor a duration of 1 to {longest:g} minutes"
        )
    return duration


def find_default_storm(design: Design) -> float | None:
    """Return the storm that fills the largest routed pond. None means each outlet sewer's own."""
    return _find_largest_pond(design).storm_duration if design.ponds else None


def _find_largest_pond(design: Design) -> PondDesign:
    return max(design.ponds, key=lambda pond: pond.volume)


def storm_notes(design: Design, duration: float | None) -> Iterator[str]:
    """Yield notes on which storm the model has, and which others govern."""
    storms = governing_storms(design)
    if duration is not None:
        yield f"the model has the storm of {duration:.2f} min"
        return
    outlets = {outlet.manhole for outlet in design.problem.outlets}
    if of_pond := find_default_storm(design):
        pond = _find_largest_pond(design)
        yield f"the model has the storm that fills pond {pond.id}, {of_pond:.2f} min"
    for sewer in design.sewers:
        if sewer.storm_duration and sewer.downstream in outlets and not of_pond:
            yield (
                f"the model has the storm of the outlet sewer {sewer.upstream} to "
                f"{sewer.downstream}, {sewer.storm_duration:.2f} min"
            )
    if len(storms) > 1:
        first = min(design.sewers, key=lambda sewer: sewer.storm_duration or math.inf)
        yield (
            f"{len(storms)} storms, of {storms[0]:.2f} to {storms[-1]:.2f} min, govern this "
            f"design, so other sewers may see less than their design flows here; --storm "
            f"{first.upstream} gives the storm of sewer {first.id}, and `ilsd verify` runs each"
        )


def _own_storm(sewer: SewerDesign) -> float | None:
    """Return the storm that fills the sewer's pond, or else the one that sizes the pipe."""
    return sewer.basin_storm_duration or sewer.storm_duration
