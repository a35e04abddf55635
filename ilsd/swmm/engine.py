"""The real EPA SWMM engine, through swmm-toolkit. Every figure is in the model's own units."""

import re
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

from ilsd.model.errors import InputError
from ilsd.model.text import printable

SECONDS_PER_DAY = 86400.0
MAX_ERRORS = 20

# The engine keeps its one model in global variables.
_ENGINE = threading.Lock()
_ERROR = re.compile(r"^ *(ERROR \d+.*?(?:at line (\d+) .*:\s*\n(.*))?)$", re.MULTILINE)


class NodeRun(NamedTuple):
    max_head: float
    rim: float  # the level above which it floods
    flood_volume: float
    flood_peak: float
    peak_inflow: float
    max_stored: float  # in a storage node
    outfall: bool

    @property
    def flooded(self) -> bool:
        return self.flood_volume > 0 or self.flood_peak > 0

    @property
    def freeboard(self) -> float:
        return self.rim - self.max_head


class LinkRun(NamedTuple):
    peak_flow: float  # in either direction
    max_depth: float


class Run(NamedTuple):
    """SWMM's statistics, which it gathers at every step from the report's start."""

    nodes: Mapping[str, NodeRun]
    links: Mapping[str, LinkRun]
    continuity_error: float  # of flow routing, per cent


def toolkit() -> tuple[Any, Any]:
    """Its `solver` and `shared_enum`."""
    try:
        from swmm.toolkit import shared_enum, solver
    except ImportError:
        text = 'this needs the SWMM engine, ilsd[swmm]: in your clone, pip install ".[swmm]"'
        raise InputError(text) from None
    return solver, shared_enum


class Simulation:
    """An open model."""

    def __init__(self) -> None:
        self.solver, self.enums = toolkit()
        self._started = self._over = False

    def names(self, kind: str) -> list[str]:
        """The ids of each NODE, LINK, SUBCATCH and so on, in the order of the engine's indices."""
        kind = self.enums.ObjectType[kind]
        count = self.solver.project_get_count(kind)
        return [self.solver.project_get_id(kind, index) for index in range(count)]

    def steps(self) -> Iterator[float]:
        """Runs the model, and yields the seconds gone by after each step but the last."""
        if not self._started:
            self._started = True
            self.solver.swmm_start(False)
        step = self.solver.swmm_step
        while not self._over:
            days = step()
            self._over = not days
            if days:
                yield days * SECONDS_PER_DAY

    def finish(self) -> Run:
        """Runs what is left of the model."""
        for _ in self.steps():
            pass
        return self.so_far()

    def so_far(self) -> Run:
        solver = self.solver
        if solver.simulation_get_setting(self.enums.SimOption.IGNORE_ROUTE):
            raise InputError("the model routes no flow: its option IGNORE_ROUTING is on")
        nodes = {name: self._node(index) for index, name in enumerate(self.names("NODE"))}
        stats = {name: solver.link_get_stats(k) for k, name in enumerate(self.names("LINK"))}
        links = {name: LinkRun(each.maxFlow, each.maxDepth) for name, each in stats.items()}
        return Run(nodes, links, solver.system_get_routing_totals().pctError)

    def _node(self, index: int) -> NodeRun:
        solver, keys, types = self.solver, self.enums.NodeProperty, self.enums.NodeType
        stats, kind = solver.node_get_stats(index), solver.node_get_type(index)
        invert, depth, extra = (
            solver.node_get_parameter(index, key)
            for key in (keys.INVERT_ELEVATION, keys.FULL_DEPTH, keys.SURCHARGE_DEPTH)
        )
        return NodeRun(
            max_head=invert + stats.maxDepth,
            rim=invert + depth + extra,
            flood_volume=stats.volFlooded,
            flood_peak=stats.maxOverflow,
            peak_inflow=stats.maxInflow,
            max_stored=solver.storage_get_stats(index).maxVol if kind == types.STORAGE else 0.0,
            outfall=kind == types.OUTFALL,
        )


@contextmanager
def opened(model: str | bytes, name: str = "SWMM") -> Iterator[Simulation]:
    """The model, open in a temporary folder, so any file that it names needs a full path.

    What SWMM refuses, on opening or later, is an InputError that begins with `name`.
    """
    simulation = Simulation()
    with _ENGINE, TemporaryDirectory(prefix="ilsd-") as folder:
        source, report, results = (Path(folder, f"model.{end}") for end in ("inp", "rpt", "out"))
        source.write_bytes(
            model.encode(errors="surrogateescape") if isinstance(model, str) else model
        )
        try:
            try:
                simulation.solver.swmm_open(str(source), str(report), str(results))
                yield simulation
            finally:
                with suppress(Exception):  # it only repeats the error that stopped the run
                    simulation.solver.swmm_end()
                simulation.solver.swmm_close()
        except Exception as error:
            if type(error) is not Exception:  # the toolkit raises nothing more exact
                raise
            written = report.read_text("utf-8", errors="replace") if report.exists() else ""
            raise InputError(_errors(written, name) or f"{name}: error: {error}") from None


def simulate(model: str | bytes, name: str = "SWMM") -> Run:
    with opened(model, name) as simulation:
        return simulation.finish()


def _errors(report: str, name: str) -> str:
    found = [
        f"{name}{':' * bool(number)}{number}: error: SWMM says: "
        + printable(text.partition("\n")[0].strip())
        + (f"\n  {printable(line.strip())[:200]}" if number else "")
        + _unseen(line)
        for text, number, line in _ERROR.findall(report)
    ]
    if len(found) > MAX_ERRORS:
        found[MAX_ERRORS:] = [f"{name}: and {len(found) - MAX_ERRORS} more errors"]
    return "\n".join(found)


def _unseen(line: str) -> str:
    """Such as a no-break space, which SWMM takes for part of a word."""
    odd = [sign for sign in line.strip() if not (sign.isprintable() or sign == "\t")]
    return f"\n  The line holds the invisible character U+{ord(odd[0]):04X}." if odd else ""
