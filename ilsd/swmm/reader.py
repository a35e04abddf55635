"""Reads a SWMM model as a problem: its trees of pipes, with the rest as their boundary."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from statistics import mode

import numpy as np

from ilsd.checks import check_problem
from ilsd.checks.ranges import RANGES
from ilsd.costs.built_in import metric_prices
from ilsd.files.decoding import is_guessed
from ilsd.model.arrays import Floats
from ilsd.model.errors import InputError
from ilsd.model.inflows import TabulatedInflow
from ilsd.model.levels import WaterLevels
from ilsd.model.limits import MOST_ERRORS_SHOWN
from ilsd.model.network import Manhole, Outlet, Sewer
from ilsd.model.prices import BuiltInTables
from ilsd.model.problem import Criteria, Problem, Source, with_source
from ilsd.model.settings import modern_defaults, with_values
from ilsd.model.swmm_model import SwmmLink, SwmmModel
from ilsd.model.tree import isonodal_lines
from ilsd.model.units import Units
from ilsd.swmm.continuity import list_continuity_warnings
from ilsd.swmm.coordinates import read_coordinates
from ilsd.swmm.finite import refuse_non_finite
from ilsd.swmm.listing import (
    has_backwater,
    list_encoding_doubts,
    list_kept_parts,
    list_model_doubts,
)
from ilsd.swmm.nodes import classify_nodes
from ilsd.swmm.runnable import Runnable, is_free, make_runnable, uses_file
from ilsd.swmm.sections import describe_section, read_section_summary, silt_depth
from ilsd.swmm.survey import DECIMALS, Survey, survey_model
from ilsd.swmm.text import InputRow, ModelText, decode_model, key
from ilsd.swmm.trees import choose_tree_conduits, orient_links

# SWMM numbers its errors about files from 301.
_FILE_ERROR = re.compile(r"SWMM says: ERROR 3\d\d")


def read_model(
    data: bytes, name: str, folder: Path, encoding: str | None = None
) -> tuple[Problem, tuple[Path, ...]]:
    """Return the problem, and the other files that the model reads. This runs the model once."""
    is_guess = encoding is None and is_guessed(data)
    text, encoding = decode_model(data, name, encoding)
    model = ModelText(text)
    copy = make_runnable(model, name, folder)
    refuse_non_finite(model, name, copy.files)
    survey = _survey_copy(copy, name)
    volumes = {link: float(flows.sum()) for link, flows in survey.flows.items()}
    links = orient_links(survey.nodes, survey.links, volumes)
    sections = model.named("XSECT")
    for conduit in [name for name, link in links.items() if link.kind == "conduit"]:
        links[conduit] = _add_shape(links[conduit], sections[key(conduit)])
    work, run = survey.steps * len(links), survey.collect_levels(links)
    pipes = dict(_read_pipes(model, survey, links))
    sewers = [pipes[name] for name in choose_tree_conduits(survey.nodes, links, pipes, volumes)]
    in_trees = {sewer.name for sewer in sewers}
    nodes = classify_nodes(model, survey.nodes, links, pipes, run, survey.units)
    host = SwmmModel(
        *(name, text, encoding, folder.absolute(), nodes, links, survey.flow_factor, work),
        as_read=run,
        has_backwater=has_backwater(model),
        gauged=_find_gauged_nodes(model, survey),
        hot_start=uses_file(model, "HOTSTART"),
        side_sewers=tuple(sewer for name, sewer in pipes.items() if name not in in_trees),
    )
    if not sewers:
        text = f"none of the model's {len(links)} links is a closed conduit that drains by gravity"
        raise InputError(f"{name}: error: {text}, and ilsd evaluates only those")
    others = {name: link for name, link in links.items() if name not in in_trees}
    outlet, *other_outlets = _find_outlets(model, host, sewers, run, survey.units)
    samples = len(survey.inflows[str(outlet.manhole)])
    clock = {
        "flows.time_step": survey.step,
        "flows.routing_time": survey.step * max(samples - 1, 1),
    }
    # New pipes are taken to be as rough as most of the model's, until the criteria say otherwise.
    usual = {"criteria.roughness": mode(sewer.roughness for sewer in sewers)}
    titles = model.sections["TITLE"]
    problem = Problem(
        title=model.lines[titles[0].line].strip() if titles else "",
        units=survey.units,
        criteria=Criteria.defaults(survey.units),
        prices=BuiltInTables() if survey.units.name == "english" else metric_prices(survey.units),
        sewers=_fix_swmm_flows(model, host, sewers, others, run),
        outlet=outlet,
        other_outlets=tuple(other_outlets),
        inflows=tuple(_gather_inflows(survey, sewers, others)),
        host=host,
    )
    coordinates, map_warnings = read_coordinates(model, nodes)
    problem = replace(problem, coordinates=coordinates)
    problem = with_values(problem, modern_defaults(survey.units) | clock | usual)
    warnings = (
        *list_continuity_warnings(run.continuity_error, own_model=True),
        *copy.notes,
        *list_encoding_doubts(model, problem.title, survey, encoding, is_guess),
        *map_warnings,
        *list_kept_parts(model, problem, host, pipes),
        *list_model_doubts(model, survey),
        *check_problem(problem),
    )
    return with_source(problem, Source((), warnings)), tuple(copy.files.values())


def _survey_copy(copy: Runnable, name: str) -> Survey:
    """Run the model, with its cross-sections in the report. A missing file is told by its name."""
    try:
        return survey_model(f"{copy.text}[REPORT]\nINPUT YES\n", name)
    except InputError as error:
        if copy.missing and _FILE_ERROR.search(str(error)):
            raise InputError("\n".join(copy.missing[:MOST_ERRORS_SHOWN])) from None
        raise


def _add_shape(link: SwmmLink, section: InputRow) -> SwmmLink:
    """Return the conduit with its shape, and with its own inverts and not those of any silt."""
    silt = silt_depth(section)
    return link._replace(
        shape=section.word(1).lower(),
        upstream_invert=round(link.upstream_invert - silt, DECIMALS),
        downstream_invert=round(link.downstream_invert - silt, DECIMALS),
    )


def _find_gauged_nodes(model: ModelText, survey: Survey) -> frozenset[str]:
    pairs = (pair for row in model.sections["CONTROL"] for pair in pairwise(row.words))
    named = {key(name) for kind, name in pairs if kind.upper() == "NODE"}
    return frozenset(name for name in survey.nodes if key(name) in named)


def _read_pipes(
    model: ModelText, survey: Survey, links: Mapping[str, SwmmLink]
) -> Iterator[tuple[str, Sewer]]:
    """Yield each conduit that ilsd's own hydraulics can describe."""
    conduits, sections = model.named("CONDUIT"), model.named("XSECT")
    per_length, reported = survey.units.sizes_per_length, read_section_summary(survey.report)
    for name, link in links.items():
        conduit, section = conduits.get(key(name)), sections.get(key(name))
        if not (conduit and section and (closed := describe_section(section, reported))):
            continue
        rise = closed.rise
        sewer = Sewer(
            link.upstream,
            link.downstream,
            survey.nodes[link.upstream].ground,
            conduit.number(3),
            conduit.number(4),
            upstream_crown=round(link.upstream_invert + rise, DECIMALS),
            downstream_crown=round(link.downstream_invert + rise, DECIMALS),
            diameter=round(rise * per_length, DECIMALS),
            id=name,
            barrels=int(section.number(6, 1)),
            shape=closed.shape,
            span=round(closed.span * per_length, DECIMALS) if closed.span else None,
            keep=_is_throttled(conduit),
        )
        values = {
            k: getattr(sewer, k) for k in ("length", "roughness", "diameter", "span", "barrels")
        }
        if not any(RANGES[Sewer][k].fault(value) for k, value in values.items() if value):
            yield name, sewer


def _is_throttled(conduit: InputRow) -> bool:
    return conduit.number(8) > 0


def _find_outlets(
    model: ModelText, host: SwmmModel, sewers: list[Sewer], run: WaterLevels, units: Units
) -> Iterator[Outlet]:
    """Yield where the trees end: at an outfall, or at a part of the model that stays as it is."""
    outfalls, starts = model.named("OUTFALL"), {sewer.upstream for sewer in sewers}
    last = {str(sewer.downstream): sewer for sewer in sewers if sewer.downstream not in starts}
    for name, sewer in last.items():
        node, level = host.nodes[name], round(run.nodes[name].max_head, DECIMALS)
        if (outfall := outfalls.get(key(name))) is None:
            yield Outlet(name, node.ground, node.invert, level)
            continue
        ground = max(_assume_outfall_ground(sewer, host.links[sewer.name], units), node.ground)
        if is_free(outfall):
            yield Outlet(name, round(ground, DECIMALS), node.invert)
        else:
            level = outfall.number(3) if outfall.word(2).startswith("FIXED") else level
            yield Outlet(name, round(max(ground, level), DECIMALS), node.invert, level)


def _assume_outfall_ground(sewer: Sewer, link: SwmmLink, units: Units) -> float:
    """Return a ground, which SWMM does not give.

    The pipe ends as deep as it starts, or with cover for twice its size.
    """
    rise = (sewer.diameter or 0.0) / units.sizes_per_length
    covered = link.downstream_invert + 2 * rise + Criteria.defaults(units).min_cover
    as_deep = sewer.ground - link.upstream_invert + link.downstream_invert
    return max(as_deep, min(covered, sewer.ground))


def _fix_swmm_flows(
    model: ModelText,
    host: SwmmModel,
    sewers: list[Sewer],
    others: Mapping[str, SwmmLink],
    run: WaterLevels,
) -> tuple[Sewer, ...]:
    """Give SWMM's peak to each sewer below where water is stored, held back or led off."""
    conduits = model.named("CONDUIT")
    unknown: set[Manhole] = {link.upstream for link in others.values()}
    unknown |= {name for name, node in host.nodes.items() if node.kind != "junction"}
    for line in reversed(isonodal_lines(sewers)):
        for sewer in line:
            if sewer.upstream in unknown or _is_throttled(conduits[key(sewer.name)]):
                unknown |= {sewer.upstream, sewer.downstream}
    return tuple(
        replace(each, design_flow=run.links[each.name].peak_flow)
        if each.upstream in unknown
        else each
        for each in sewers
    )


def _gather_inflows(
    survey: Survey, sewers: list[Sewer], others: Mapping[str, SwmmLink]
) -> Iterator[TabulatedInflow]:
    """Yield what enters each manhole from outside the network, and by links that are no sewers."""
    by_links: defaultdict[str, Floats | float] = defaultdict(float)
    for name, link in others.items():
        by_links[link.downstream] += survey.flows[name] * (-1 if link.backwards else 1)
    for sewer in sewers:
        manhole = str(sewer.upstream)
        if (flows := np.maximum(survey.inflows[manhole] + by_links[manhole], 0.0)).any():
            ordinates = tuple(flows.tolist())
            before, after = ordinates[0], ordinates[-1]
            yield TabulatedInflow(manhole, ordinates, survey.step, 0.0, before, after)
