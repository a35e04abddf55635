"""Gives a design's manholes and sewers names that are valid and distinct in SWMM."""

import re
from collections import Counter
from collections.abc import Sequence

from ilsd.model.network import Manhole
from ilsd.model.result import Design
from ilsd.model.text import printable

# Three names share a line, and SWMM reads 1,024 bytes of it.
MAX_CHARACTERS = 60
# Blanks end a name, a semicolon starts a comment and a bracket a section.
_SPECIAL = re.compile(r'[\s;"\[\]]')


def make_swmm_names(wanted: Sequence[str]) -> list[str]:
    """Return a name for each that differs from the others in any case, since SWMM ignores case.

    A name that is valid as it is has the first claim to itself.

    >>> make_swmm_names(["MH 7;x", "MH_7_x", "=A1", "=a1", "[1]"])
    ['MH_7_x~2', 'MH_7_x', '=A1', '=a1~2', '_1_']
    """
    names = [_SPECIAL.sub("_", printable(text, "_"))[:MAX_CHARACTERS] or "_" for text in wanted]
    reserved, uses = {name.upper() for name in names}, Counter[str]()
    for k in sorted(range(len(names)), key=lambda k: names[k] != wanted[k]):
        key = names[k].upper()
        uses[key] += 1
        if uses[key] > 1:
            while f"{key}~{uses[key]}" in reserved:
                uses[key] += 1
            names[k] += f"~{uses[key]}"
    return names


class SwmmNames:
    """These name each sewer's link and the nodes at its ends, by the sewer's upstream manhole."""

    def __init__(self, design: Design) -> None:
        sewers = design.sewers
        heads = [sewer.upstream for sewer in sewers]
        left = set(heads)
        last = [sewer for sewer in sewers if sewer.downstream not in left]
        # An outfall takes only one pipe, so each sewer into an outlet ends in one of its own.
        into = Counter(sewer.downstream for sewer in last)
        outfalls = [
            f"{s.downstream}_{s.upstream}" if into[s.downstream] > 1 else str(s.downstream)
            for s in last
        ]
        plated = [pond.id for pond in design.ponds if pond.orifice_diameter is not None]
        mouths, orifices = ([f"{pond}_{part}" for pond in plated] for part in ("outlet", "orifice"))
        nodes = iter(make_swmm_names([*map(str, heads), *outfalls, *mouths]))
        links = iter(make_swmm_names([*(sewer.id for sewer in sewers), *orifices]))
        self.start: dict[Manhole, str] = {manhole: next(nodes) for manhole in heads}
        own = {sewer.upstream: next(nodes) for sewer in last}
        self.end = {s.upstream: own.get(s.upstream) or self.start[s.downstream] for s in sewers}
        self.link = {manhole: next(links) for manhole in heads}
        # Behind a pond's orifice, the pipe begins at a node of its own.
        self.mouth = self.start | {manhole: next(nodes) for manhole in plated}
        self.outlet = self.link | {manhole: next(links) for manhole in plated}  # of each manhole
