"""A finished design as a problem of existing pipes, which can be edited and checked again."""

import math
from dataclasses import replace

from ilsd.criteria.review.printed import PrintedDesign
from ilsd.model.auto import spell_out_auto
from ilsd.model.network import Sewer
from ilsd.model.ponds import PondDesign
from ilsd.model.problem import Problem, Renewal, with_source
from ilsd.model.result import Design, SewerDesign

# Enough to hold any printed level, and few enough to drop the noise of floating point.
_DECIMALS = 6
_OF_PONDS = (
    *("storage", "max_outflow", "max_storage", "storage_price"),
    *("max_area", "side_slope", "max_pond_depth"),
)


def freeze_design(design: Design) -> Problem:
    """Return the design's problem with its pipes and ponds as printed, and nothing at `auto`."""
    problem = spell_out_auto(design.problem)
    laid = {sewer.upstream: sewer for sewer in PrintedDesign(design).design.sewers}
    ponds, sewers = {pond.id: pond for pond in design.ponds}, []
    for given in problem.sewers:
        sewer = _freeze_pipe(given, laid[given.upstream], problem)
        if pond := ponds.get(sewer.upstream):
            sewers.append(_freeze_pond(sewer, pond))
        else:
            sewers.append(_freeze_volume(sewer, laid[given.upstream]))
    return with_source(problem, problem.source, sewers=tuple(sewers), network=Renewal())


def _freeze_pipe(sewer: Sewer, laid: SewerDesign, problem: Problem) -> Sewer:
    if laid.existing:
        return sewer
    rise = laid.diameter / problem.units.sizes_per_length
    own_roughness = laid.roughness != problem.criteria.roughness
    return replace(
        sewer,
        diameter=laid.diameter,
        upstream_crown=round(laid.upstream_invert, _DECIMALS) + rise,
        downstream_crown=round(laid.downstream_invert, _DECIMALS) + rise,
        roughness=laid.roughness if own_roughness else None,
        barrels=laid.barrels,
        shape=laid.shape,
        span=laid.span,
        storage="none" if sewer.storage == "surcharge" else sewer.storage,
    )


def _freeze_pond(sewer: Sewer, pond: PondDesign) -> Sewer:
    """Fix a routed pond's shape and outlet. Its limits stay, to be reviewed."""
    return replace(
        sewer,
        stage_area=pond.stage_area,
        orifice_diameter=pond.orifice_diameter,
        orifice_invert=None if pond.orifice_diameter is None else pond.orifice_invert,
    )


def _freeze_volume(sewer: Sewer, laid: SewerDesign) -> Sewer:
    """Fix the volume and release of a pond with no shape. An unused site has no pond."""
    if not sewer.can_store:
        return sewer
    if laid.storage:
        # Rounded up, so that the same storm needs no more.
        volume = max(math.ceil(laid.storage * 10) / 10, sewer.existing_storage)
        release = sewer.max_outflow if laid.design_flow >= laid.capacity else laid.design_flow
        return replace(
            sewer,
            existing_storage=volume,
            max_outflow=release,
            max_storage=max(sewer.max_storage, volume),
        )
    if sewer.existing_storage:
        return sewer
    return replace(sewer, **{name: getattr(Sewer, name) for name in _OF_PONDS})
