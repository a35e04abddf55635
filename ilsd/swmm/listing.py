"""Tells the user about a model that has been read: what stays as it is, and what is odd."""

from collections.abc import Collection, Iterator

from ilsd.model.notices import Notice
from ilsd.model.problem import Problem
from ilsd.model.swmm_model import SwmmModel
from ilsd.model.text import quote
from ilsd.model.units import MINUTES_PER_HOUR
from ilsd.swmm.runnable import is_free, uses_file
from ilsd.swmm.survey import Survey
from ilsd.swmm.text import ModelText, key


def list_kept_parts(
    model: ModelText, problem: Problem, host: SwmmModel, pipes: Collection[str]
) -> Iterator[Notice]:
    """Yield each link and node that ilsd will not design. `pipes` have a shape that it knows."""
    sewers, sections = {sewer.name: sewer for sewer in problem.sewers}, model.named("XSECT")
    for name, link in host.links.items():
        what, kind = link.kind, f"{link.kind}s"
        if sewer := sewers.get(name):
            if not sewer.keep:
                continue
            what, kind = "flow-limited conduit", "flow-limited conduits"
        elif name in pipes and host.nodes[link.upstream].kind == "outfall":
            kind = "conduits that leave an outfall"
        elif name in pipes:
            text = (
                f"conduit {name}, from {link.upstream} to {link.downstream}, closes a loop or "
                "splits a flow, so it is not listed as a sewer; an upgrade may still enlarge it"
            )
            yield Notice(text, "conduits close a loop or split a flow", name)
            continue
        elif link.kind == "conduit":
            what = f"{sections[key(name)].word(1).lower()} conduit"
            kind = f"{what}s"
        text = f"{what} {name}, from {link.upstream} to {link.downstream}, is kept as it is"
        yield Notice(text, f"{kind} are kept as they are", name)
    for name, node in host.nodes.items():
        if node.kind in ("storage", "divider"):
            text = f"{node.kind} node {name} is kept as it is; the flows below it are SWMM's own"
            yield Notice(text, f"{node.kind} nodes are kept as they are", name)
    for name, sewer in sewers.items():
        link = host.links[name]
        if not link.shape.startswith(("circular", "rect_closed", "arch")):
            stand_in = "a box" if sewer.shape == "box" else "an arch"
            text = (
                f"{link.shape} conduit {name} is listed as {stand_in} of the same rise and "
                "capacity; SWMM runs its true shape"
            )
            yield Notice(text, f"{link.shape} conduits are listed as boxes or arches", name)
        if link.backwards:
            text = (
                f"conduit {name} is drawn against the flow; it drains from {link.upstream} to "
                f"{link.downstream}"
            )
            yield Notice(text, "conduits are drawn against the flow", name)


def list_model_doubts(model: ModelText, survey: Survey) -> Iterator[str]:
    """Yield what makes the model, or its run, less than it seems."""
    junctions = model.named("JUNC")
    for name, node in survey.nodes.items():
        row = junctions.get(key(name))
        if row and row.number(2) < node.ground - node.invert - 1e-6:
            text = (
                f"junction {name} has a maximum depth of {row.number(2):g}, so its ground is taken "
                f"where SWMM floods it, at the highest crown ({node.ground:g}); only flooding "
                "is judged there, and no crown may rise"
            )
            yield Notice(text, "junctions have no ground above their pipes", name)
    if not has_backwater(model):
        yield (
            f"FLOW_ROUTING {model.option('FLOW_ROUTING')} knows no backwater or surcharge: SWMM "
            "floods whatever a pipe cannot carry just full. DYNWAVE would judge the levels"
        )
    if survey.unreported > 0:
        yield (
            f"the report starts {survey.unreported:g} min into the run (REPORT_START_TIME), and "
            "SWMM counts no flood before that"
        )
    if not survey.whole:
        start = survey.start / MINUTES_PER_HOUR
        hours = len(next(iter(survey.inflows.values()))) * survey.step / MINUTES_PER_HOUR
        yield (
            f"the run is long, so ilsd's own flows are those of the {hours:.3g} hours from hour "
            f"{start:.1f}, which hold the highest inflow; SWMM judges floods over all of it"
        )


def list_encoding_doubts(
    model: ModelText, title: str, survey: Survey, encoding: str, is_guess: bool
) -> Iterator[str]:
    """Yield a warning wherever letters beyond ASCII may have been read wrongly."""
    names = [name for name in (*survey.nodes, *survey.links) if not name.isascii()]
    if is_guess and (names or not title.isascii()):
        yield (
            f"nothing shows the encoding of the model, so it is read as {encoding}; if "
            f"{quote(names[0] if names else title)} is wrong, name the right one with --encoding"
        )
    if names and encoding != "utf-8" and (uses_file(model, "INFLOWS") or uses_file(model, "RDII")):
        yield (
            "SWMM is given the model in UTF-8, so a file of inflows must be in UTF-8 too, or its "
            f"flows to names such as {quote(names[0])} are lost"
        )


def setting_doubts(problem: Problem, host: SwmmModel) -> Iterator[str]:
    """Yield a warning wherever the settings ask for what the model overrides."""
    model, tailwater = ModelText(host.text), problem.criteria.tailwater is not None
    if tailwater and not any(map(is_free, model.sections["OUTFALL"])):
        yield "criteria.tailwater has no effect: each outfall of the model has a level of its own"
    hot = uses_file(model, "HOTSTART")
    mode = problem.network.existing
    moves = mode == "redesign" or (mode == "upgrade" and problem.network.free_inverts)
    if hot and (tailwater or moves):
        yield (
            "SWMM starts from the depths of the model's hot start file, which knows nothing of "
            f"{'new levels' if moves else 'criteria.tailwater'}; early floods may be false"
        )


def has_backwater(model: ModelText) -> bool:
    """Tell whether the model is routed by the dynamic wave."""
    return (model.option("FLOW_ROUTING") or "DYNWAVE").startswith(("DYNWAVE", "DW"))
