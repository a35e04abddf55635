"""The steps of a repair, in order."""

from collections.abc import Sequence
from typing import NamedTuple

from ilsd.files.tables.reader import Row
from ilsd.model.guesses import Guess
from ilsd.model.text import join_words, quote
from ilsd.model.units import Units
from ilsd.project.network import fill_diameter
from ilsd.project.survey import direction, joining, levels, sizes, tees, trees
from ilsd.project.survey.records import DOWN, UP, SurveyedManhole, SurveyedNetwork, SurveyedPipe

# Feet. A line that is drawn to the wall of a manhole ends about this far from its centre.
SNAP_DISTANCE = 3.3


class RepairedTables(NamedTuple):
    """Rows that make whole trees, with every guess, and the warning that counts them."""

    manholes: list[Row]
    pipes: list[Row]
    guesses: list[Guess]
    warning: str


def repair_tables(
    manholes: Sequence[Row],
    outfalls: Sequence[Row],
    pipes: Sequence[Row],
    units: Units,
    snap_distance: float | None = None,
) -> RepairedTables:
    """Fill the gaps of surveyed rows, which are changed in place. Distances are in ft or m."""
    network = SurveyedNetwork(units, snap_distance or SNAP_DISTANCE * units.foot)
    sizes.clean_sizes(pipes, units)
    for row in pipes:
        fill_diameter(row)
    layer_has_sizes = any(row.layout.is_layer and "diameter" in row.values for row in pipes)
    joiner = joining.PipeJoiner(network, joining.list_manholes(network, manholes, outfalls))
    joiner.join(pipes, (sizes.exists(row, layer_has_sizes) for row in pipes))
    joining.turn_levels_of_lines(network)
    sizes.fill_lengths(network)
    levels.set_aside_wild_levels(network)
    direction.turn_backward_pipes(network)
    trees.merge_twins(network)
    joining.rename_repeated_pipes(network)
    if tees.join_tees(network):
        direction.turn_backward_pipes(network)
    trees.cut_splits_and_loops(network)
    sizes.fill_sizes(network)
    sizes.settle_shapes(network)
    levels.LevelFiller(network).fill()
    if any(manhole.get("ground") is None for manhole in network.sort_downhill()):
        levels.LevelFiller(network).fill()  # with no surveyed rim, guessed ones must serve
    _note_ends(network)
    _note_unread(network)
    return RepairedTables(
        _write_manholes(network), _write_pipes(network), network.list_guesses(), _summarize(network)
    )


def _note_ends(network: SurveyedNetwork) -> None:
    """Record where the trees end otherwise than at the listed outfalls, and what no pipe meets."""
    entering, leaving = network.map_entering(), network.map_leaving()
    has_outfalls = any(manhole.is_outfall for manhole in network.manholes.values())
    for manhole in list(network.manholes.values()):
        if not (entering[manhole] or leaving[manhole]):
            del network.manholes[manhole.name]
            reason = "it is left out, since no pipe enters or leaves it"
            network.note(manhole, "record", None, reason, "manholes without pipes left out")
        elif manhole.is_outfall and leaving[manhole]:
            manhole.row.values.pop("outfall", None)
            reason = f"pipe {leaving[manhole][0].name} leaves it, and takes its flow on"
            network.note(manhole, "outfall", "no", reason, "outfalls taken for manholes")
        elif not (leaving[manhole] or manhole.is_outfall) and (
            has_outfalls or not manhole.is_listed
        ):
            reason = "no pipe leaves it, so its flow is taken to leave the network"
            network.note(manhole, "outfall", "yes", reason, "dead ends taken for outfalls")


def _note_unread(network: SurveyedNetwork) -> None:
    """Record each cell that could not be used, where no guess has taken its place."""
    records: list[SurveyedManhole | SurveyedPipe] = [*network.manholes.values(), *network.pipes]
    for record in records:
        for key, text in record.row.unread.items():
            reason = f"{quote(text)} could not be used, and is taken as a blank"
            network.note(record, key, None, reason, "other values set aside")


def _write_manholes(network: SurveyedNetwork) -> list[Row]:
    for manhole in network.manholes.values():
        values = {k: v for k, v in manhole.row.values.items() if k not in ("x", "y")}
        point = dict(zip("xy", manhole.point or (), strict=False))
        manhole.row.values = values | point | {"id": manhole.name}
        if "ground" not in values:
            text = f"manhole {manhole.name} has no rim, and no level near it gives one"
            manhole.row.error("ground", text)
    return [manhole.row for manhole in network.manholes.values()]


def _write_pipes(network: SurveyedNetwork) -> list[Row]:
    for pipe in network.pipes:
        pipe.row.values |= {"from": pipe.up.name, "to": pipe.down.name}
        for key in () if pipe.exists else ("diameter", "span", "shape", "barrels", UP, DOWN):
            pipe.row.values.pop(key, None)
    return [pipe.row for pipe in network.pipes]


def _summarize(network: SurveyedNetwork) -> str:
    counts = [f"{kind} ({count:,})" for kind, count in network.count_kinds().most_common()]
    if not counts:
        return ""
    return (
        f"network.repair has made guesses: {join_words(counts, 'and')}. Results that rest on them "
        "are not surveyed; `ilsd run --table guesses` lists each"
    )
