"""The user's own model, with only the designed values changed."""

import math
from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from ilsd.model.errors import InputError
from ilsd.model.new_pipes import NewPipe, list_design_pipes
from ilsd.model.result import Design
from ilsd.model.swmm_model import SwmmModel
from ilsd.swmm.runnable import make_runnable
from ilsd.swmm.text import Edits, InputRow, ModelText, key

DECIMALS = 6
SAME = 10.0**-DECIMALS
_BARRELS = 6  # the column in [XSECTIONS]


def host_of(design: Design) -> SwmmModel:
    """Return the model that a design was read from."""
    assert design.problem.host
    return design.problem.host


def new_pipes(design: Design) -> dict[str, NewPipe]:
    """Return a design's pipes by conduit. Raises InputError for a sewer that the model lacks."""
    host = host_of(design)
    for sewer in design.sewers:
        link = host.links.get(sewer.id)
        if not link or (link.upstream, link.downstream) != (sewer.upstream, sewer.downstream):
            raise InputError(f"{host.name}: error: the model has no conduit for sewer {sewer.id}")
    return list_design_pipes(design)


def given_back(design: Design) -> bytes:
    """Return the user's file with the design's pipes in it."""
    host = host_of(design)
    model = ModelText(host.text)
    return model.apply_edits(list_edits(model, host, new_pipes(design))).encode(host.encoding)


def notes(design: Design, output_folder: Path | None) -> list[str]:
    """Return what someone who runs the file that is given back should know."""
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
    """Return the words that must change for the model to have these pipes."""
    editor = _ModelEditor(model, host)
    for name, pipe in pipes.items():
        editor.change_section(name, pipe)
    editor.change_levels(pipes)
    return editor.edits


class _ConduitEnd(NamedTuple):
    link: str
    column: int  # of its offset in the conduit's row
    old_invert: float
    invert: float
    crown_shift: float

    @property
    def has_moved(self) -> bool:
        return abs(self.invert - self.old_invert) >= SAME


class _ModelEditor:
    def __init__(self, model: ModelText, host: SwmmModel) -> None:
        self._host, self._junctions = host, model.named("JUNC")
        self._conduits, self._sections = model.named("CONDUIT"), model.named("XSECT")
        self._by_elevation = model.option("LINK_OFFSETS").startswith("ELEV")
        self.edits: dict[tuple[int, int], str] = {}

    def change_section(self, name: str, pipe: NewPipe) -> None:
        """Make a conduit a circular pipe of this size, barrels and roughness."""
        section = self._sections[key(name)]
        if not section.begins(1, "CIRCULAR"):
            self.edits[section.line, 1] = "CIRCULAR"
            for column in range(3, min(len(section.words), _BARRELS)):
                self._write(section, column, 0.0)
        self._write(section, 2, pipe.diameter)
        self._write(section, _BARRELS, pipe.barrels, default=1)
        self._write(self._conduits[key(name)], 4, pipe.roughness)

    def change_levels(self, pipes: Mapping[str, NewPipe]) -> None:
        """Let each junction's floor follow its pipes. Its rim stays, and the offsets make up."""
        conduits = {name for name, link in self._host.links.items() if link.kind == "conduit"}
        fixed = self._host.find_fixed_floors(conduits)
        for name, ends in self._gather_ends(pipes).items():
            node, moved = self._host.nodes[name], [end for end in ends if end.has_moved]
            floor = node.invert
            if moved and name not in fixed:
                floor = min(end.invert for end in ends)
                if all(end.invert < end.old_invert for end in moved):  # a sump stays as deep
                    floor = min(floor, node.invert)
            floor_moves = abs(floor - node.invert) >= SAME
            for end in ends if floor_moves else moved:
                if end.invert < floor - SAME:
                    text = f"sewer {end.link} would lie below node {name}, whose floor cannot move"
                    raise InputError(f"{self._host.name}: error: {text}")
                offset = end.invert if self._by_elevation else end.invert - floor
                self._write(self._conduits[key(end.link)], end.column, offset)
            if node.kind == "junction":
                self._change_junction(name, floor, any(abs(e.crown_shift) >= SAME for e in ends))

    def _change_junction(self, name: str, floor: float, crowns_shift: bool) -> None:
        node, row = self._host.nodes[name], self._junctions[key(name)]
        floor_moves = abs(floor - node.invert) >= SAME
        if floor_moves:
            self._write(row, 1, floor)
            if depth := row.number(3):  # the water that it starts with keeps its level
                self._write(row, 3, max(node.invert + depth - floor, 0.0))
        # With no depth given SWMM takes the rim from a crown, so that must be fixed if one shifts.
        if crowns_shift or (floor_moves and row.number(2)):
            self._write(row, 2, node.ground - floor)

    def _gather_ends(self, pipes: Mapping[str, NewPipe]) -> dict[str, list[_ConduitEnd]]:
        """Return the ends of all the conduits at each node."""
        ends = defaultdict(list)
        for name, link in self._host.links.items():
            if link.kind != "conduit":
                continue
            pipe, columns = pipes.get(name), (6, 5) if link.backwards else (5, 6)
            growth = pipe.diameter - self._sections[key(name)].number(2) if pipe else 0.0
            old = link.upstream_invert, link.downstream_invert
            new = (pipe.upstream_invert, pipe.downstream_invert) if pipe else old
            for k, node in enumerate((link.upstream, link.downstream)):
                shift = new[k] - old[k] + growth
                ends[node].append(_ConduitEnd(name, columns[k], old[k], new[k], shift))
        return ends

    def _write(self, row: InputRow, index: int, value: float, default: float = math.nan) -> None:
        if not abs(row.number(index, default) - value) < SAME:
            for missing in range(len(row.words), index):  # a short row is filled up first
                self.edits.setdefault((row.line, missing), "0")
            self.edits[row.line, index] = f"{round(value, DECIMALS) + 0.0:.15g}"
