"""A finished design as a problem of existing pipes, which can be edited and checked again."""

import math
from dataclasses import replace

from ilsd.criteria.review.printed import NOISE, PrintedDesign
from ilsd.criteria.review.scope import list_waived
from ilsd.model.auto import spell_out_auto
from ilsd.model.inflows import Inflow
from ilsd.model.network import Sewer
from ilsd.model.ponds import PondDesign
from ilsd.model.problem import Problem, Renewal, with_source
from ilsd.model.result import Design, SewerDesign
from ilsd.model.settings import with_values
from ilsd.model.streets import StreetInlet

# Enough to hold any printed level, and few enough to drop the noise of floating point.
_DECIMALS = 6
_OF_PONDS = (
    *("storage", "max_outflow", "max_storage", "storage_price"),
    *("max_area", "side_slope", "max_pond_depth"),
)
_OF_NEW_PONDS = ("side_slope", "existing_storage", "storage_price")  # a built shape needs none


def freeze_design(design: Design) -> Problem:
    """Return the design's problem with its pipes, ponds and inlets as printed, and no `auto`."""
    problem = spell_out_auto(design.problem)
    laid = {sewer.upstream: sewer for sewer in PrintedDesign(design).design.sewers}
    ponds, sewers = {pond.id: pond for pond in design.ponds}, []
    for given in problem.sewers:
        sewer = _freeze_pipe(given, laid[given.upstream], problem)
        if pond := ponds.get(sewer.upstream):
            sewers.append(_freeze_pond(sewer, pond))
        else:
            sewers.append(_freeze_volume(sewer, laid[given.upstream]))
    overloaded = any(sewer.design_flow > sewer.capacity * (1 + NOISE) for sewer in laid.values())
    if overloaded and "capacity" in list_waived(design):  # as an upgrade allows
        problem = with_values(problem, {"criteria.max_flow_ratio": None})
    changes = {"sewers": tuple(sewers), "inflows": _freeze_inlets(design), "network": Renewal()}
    return with_source(problem, problem.source, **changes)


def _freeze_inlets(design: Design) -> tuple[Inflow, ...]:
    """Return the inflows, with the length that was chosen for each inlet that gave none."""
    lengths = {
        inlet.id: inlet.length for inlet in (design.streets.inlets if design.streets else ())
    }
    return tuple(
        replace(each, length=lengths.get(each.id)) if isinstance(each, StreetInlet) else each
        for each in design.problem.inflows
    )


def _freeze_pipe(sewer: Sewer, laid: SewerDesign, problem: Problem) -> Sewer:
    if laid.existing:
        return sewer
    rise = laid.diameter / problem.units.sizes_per_length
    own_roughness = laid.material or laid.roughness != problem.criteria.roughness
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
        **{name: getattr(Sewer, name) for name in _OF_NEW_PONDS},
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
