"""The user's own model, with only the designed values changed."""

import math
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

from ilsd.model.errors import InputError
from ilsd.model.new_pipes import NewPipe, list_new_pipes
from ilsd.model.result import Design
from ilsd.model.swmm_model import SwmmModel
from ilsd.swmm.runnable import make_runnable
from ilsd.swmm.text import Edits, InputRow, ModelText, key

DECIMALS = 6
SAME = 10.0**-DECIMALS


def host_of(design: Design) -> SwmmModel:
    assert design.problem.host
    return design.problem.host


def new_pipes(design: Design) -> dict[str, NewPipe]:
    host = host_of(design)
    for sewer in design.sewers:
        link = host.links.get(sewer.id)
        if not link or (link.upstream, link.downstream) != (sewer.upstream, sewer.downstream):
            raise InputError(f"{host.name}: error: the model has no conduit for sewer {sewer.id}")
    return list_new_pipes(design.sewers, design.problem.units)


def given_back(design: Design) -> bytes:
    host = host_of(design)
    model = ModelText(host.text)
    return model.apply_edits(list_edits(model, host, new_pipes(design))).encode(host.encoding)


def notes(design: Design, output_folder: Path | None) -> list[str]:
    """What someone who runs the file that is given back should know."""
    host, found = host_of(design), []
    if output_folder and output_folder.resolve() != host.folder.resolve():
        for stated, path in make_runnable(
            ModelText(host.text), host.name, host.folder
        ).files.items():
            if not (output_folder / stated).exists():
                found.append(f"the model reads {stated}, so it needs a copy of {path} beside it")
    if design.problem.criteria.tailwater is not None:
        found.append("the outfalls are as they were: criteria.tailwater is not written")
    return found


def list_edits(model: ModelText, host: SwmmModel, pipes: Mapping[str, NewPipe]) -> Edits:
    """The words that must change for the model to have these pipes."""
    editor = _Editor(model, host, pipes)
    for name, pipe in pipes.items():
        editor.section(name, pipe)
    editor.levels()
    return editor.edits


class _Editor:
    def __init__(self, model: ModelText, host: SwmmModel, pipes: Mapping[str, NewPipe]) -> None:
        self.host, self.pipes = host, pipes
        self.conduits, self.sections = model.named("CONDUIT"), model.named("XSECT")
        self.junctions = model.named("JUNC")
        self.by_elevation = model.option("LINK_OFFSETS").startswith("ELEV")
        self.edits: dict[tuple[int, int], str] = {}

    def write(self, row: InputRow, index: int, value: float, default: float = math.nan) -> None:
        if not abs(row.number(index, default) - value) < SAME:
            self.edits[row.line, index] = f"{round(value, DECIMALS) + 0.0:.15g}"

    def section(self, name: str, pipe: NewPipe) -> None:
        section = self.sections[key(name)]
        if not section.word(1).startswith("CIRCULAR"):
            self.edits[section.line, 1], self.edits[section.line, 3] = "CIRCULAR", "0"
        self.write(section, 2, pipe.diameter)
        self.write(section, 6, pipe.barrels, default=1)
        self.write(self.conduits[key(name)], 4, pipe.roughness)

    def levels(self) -> None:
        """A junction's floor follows a pipe that moves, its rim stays, and offsets make up."""
        nodes, ends = self.host.nodes, list(self._ends())
        fixed = self.host.find_fixed_floors(self.pipes)
        lowest: dict[str, float] = {}
        for end in ends:
            lowest[end.node] = min(end.invert, lowest.get(end.node, math.inf))
        floors = {
            end.node: lowest[end.node]
            for end in ends
            if abs(end.invert - end.old_invert) >= SAME and end.node not in fixed
        }
        for name, floor in floors.items():
            self.write(row := self.junctions[key(name)], 1, floor)
            if depth := row.number(3):  # the water that it starts with keeps its level
                self.write(row, 3, max(nodes[name].invert + depth - floor, 0.0))
        for end in ends:
            node = nodes[end.node]
            floor = floors.get(end.node, node.invert)
            if end.invert < floor - SAME:
                text = f"sewer {end.link} would lie below node {end.node}, whose floor cannot move"
                raise InputError(f"{self.host.name}: error: {text}")
            moved = max(abs(floor - node.invert), abs(end.invert - end.old_invert)) >= SAME
            if moved:
                offset = end.invert if self.by_elevation else end.invert - floor
                self.write(self.conduits[key(end.link)], end.column, offset)
            resized = (self.sections[key(end.link)].line, 2) in self.edits
            if (moved or resized) and node.kind == "junction":
                # Also where SWMM took the rim from a crown, which may now lie lower.
                self.write(self.junctions[key(end.node)], 2, node.ground - floor)

    def _ends(self) -> Iterator["_End"]:
        for name, pipe in self.pipes.items():
            link = self.host.links[name]
            first, second = (6, 5) if link.backwards else (5, 6)
            yield _End(name, link.upstream, first, link.upstream_invert, pipe.upstream_invert)
            yield _End(
                name, link.downstream, second, link.downstream_invert, pipe.downstream_invert
            )


class _End(NamedTuple):
    link: str
    node: str
    column: int  # of its offset in the conduit's row
    old_invert: float
    invert: float
