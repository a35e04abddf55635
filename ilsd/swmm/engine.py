"""Runs the real EPA SWMM engine, through swmm-toolkit. Figures are in the model's own units.

The engine is C code that keeps one model in global variables, makes its scratch files in the
current folder, and can crash. So it runs in a child process, inside a temporary folder.
"""

import math
import os
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, TypeVar, cast

from ilsd.files.messages import Message, Place
from ilsd.model.errors import InputError
from ilsd.model.levels import LinkPeaks, NodePeaks, WaterLevels
from ilsd.swmm.process import Child, ChildEnded, ChildNotStarted, borrow_child

Result = TypeVar("Result")

SECONDS_PER_DAY = 86400.0
MAX_ERRORS = 20

_MODEL, _REPORT, _RESULTS = "model.inp", "model.rpt", "model.out"
_NO_ENGINE = 'this needs the SWMM engine, ilsd[swmm]: in your clone, pip install ".[swmm]"'
_ROUTING = re.compile(rb"\n(?i:FLOW_ROUTING)\S*[ \t]+(\S+)")
_ERROR = re.compile(r"^ *(ERROR \d+.*?(?:at line (\d+) .*:\s*\n(.*))?)$", re.MULTILINE)


class EngineFault(Exception):
    """The engine stopped a run, or its figures are no longer numbers."""


def require_engine() -> None:
    """Raise an InputError that says how to get the engine, if it is not installed."""
    try:
        import_module("swmm.toolkit")
    except ImportError:
        raise InputError(_NO_ENGINE) from None


def require_finite(total: float) -> None:
    """Raise an EngineFault unless this sum of the engine's figures is a finite number."""
    if not math.isfinite(total):
        raise EngineFault("SWMM's results are not finite; look for an extreme value in the model")


class Simulation:
    """This is an open model. It exists only in the child process: see `OpenModel.call`."""

    def __init__(self, is_dynamic_wave: bool) -> None:
        self._is_dynamic_wave = is_dynamic_wave
        self.solver: Any = import_module("swmm.toolkit.solver")
        self.enums: Any = import_module("swmm.toolkit.shared_enum")
        self._started = self._over = False

    def names(self, kind: str) -> list[str]:
        """Return the id of each NODE, LINK, SUBCATCH and so on, in the engine's order."""
        kind = self.enums.ObjectType[kind]
        count = self.solver.project_get_count(kind)
        return [self.solver.project_get_id(kind, index) for index in range(count)]

    def find_index(self, kind: str, name: str) -> int:
        """Return the engine's index of the NODE or LINK of this name."""
        return int(self.solver.project_get_index(self.enums.ObjectType[kind], name))

    def steps(self) -> Iterator[float]:
        """Run the model, and yield the seconds gone by after each step but the last."""
        if not self._started:
            self._started = True
            self.solver.swmm_start(False)
        step = self.solver.swmm_step
        while not self._over:
            days = step()
            self._over = not days
            if days:
                yield days * SECONDS_PER_DAY

    def finish(self) -> WaterLevels:
        """Run what is left of the model, and return its statistics."""
        for _ in self.steps():
            pass
        return self.so_far()

    def so_far(self) -> WaterLevels:
        """Return SWMM's statistics, which it gathers at every step from the report's start."""
        solver = self.solver
        if solver.simulation_get_setting(self.enums.SimOption.IGNORE_ROUTE):
            raise InputError("the model routes no flow: its option IGNORE_ROUTING is on")
        nodes = {name: self._node(index) for index, name in enumerate(self.names("NODE"))}
        stats = {name: solver.link_get_stats(k) for k, name in enumerate(self.names("LINK"))}
        links = {name: LinkPeaks(each.maxFlow, each.maxDepth) for name, each in stats.items()}
        totals = solver.system_get_routing_totals()
        figures = [*nodes.values(), *links.values(), (totals.pctError, totals.outflow)]
        require_finite(sum(map(sum, figures)))
        return WaterLevels(nodes, links, totals.pctError)

    def _node(self, index: int) -> NodePeaks:
        solver, keys, types = self.solver, self.enums.NodeProperty, self.enums.NodeType
        stats, kind = solver.node_get_stats(index), solver.node_get_type(index)
        invert, depth, seal, ponded_area = (
            solver.node_get_parameter(index, key)
            for key in (
                keys.INVERT_ELEVATION,
                keys.FULL_DEPTH,
                keys.SURCHARGE_DEPTH,
                keys.POND_AREA,
            )
        )
        # Only the dynamic wave honours a surcharge depth, and not at a node that can pond.
        can_pond = ponded_area > 0 and solver.simulation_get_setting(
            self.enums.SimOption.ALLOW_POND
        )
        if can_pond or not self._is_dynamic_wave:
            seal = 0.0
        return NodePeaks(
            max_head=invert + stats.maxDepth,
            rim=invert + depth + seal,
            flood_volume=stats.volFlooded,
            flood_peak=stats.maxOverflow,
            peak_inflow=stats.maxInflow,
            max_stored=solver.storage_get_stats(index).maxVol if kind == types.STORAGE else 0.0,
            outfall=kind == types.OUTFALL,
        )


class OpenModel:
    """The caller holds this handle on a model that is open in a child process."""

    def __init__(self, child: Child) -> None:
        self._child = child
        self.report = ""  # SWMM's own, once the model has been closed

    def call(self, function: Callable[..., Result], *arguments: Any) -> Result:
        """Return `function(simulation, *arguments)`. The function and its values must pickle."""
        return cast(Result, self._child.call(_call_in_child, function, *arguments))

    def so_far(self) -> WaterLevels:
        """Return the statistics of the steps that have been run."""
        return self.call(Simulation.so_far)

    def finish(self) -> WaterLevels:
        """Run what is left of the model, and return its statistics."""
        return self.call(Simulation.finish)


@contextmanager
def open_model(model: str | bytes, name: str = "SWMM") -> Iterator[OpenModel]:
    """Open the model in a temporary folder. Any file that it reads needs a full path.

    If SWMM refuses the model or crashes, now or later, the InputError begins with `name`.
    Several threads may each have a model open.
    """
    require_engine()
    with TemporaryDirectory(prefix="ilsd-") as folder:
        data = model.encode(errors="surrogateescape") if isinstance(model, str) else model
        Path(folder, _MODEL).write_bytes(data)
        try:
            with borrow_child() as child:
                child.call(_open_in_child, Path(folder).absolute())
                yield (engine := OpenModel(child))
                child.call(_close_in_child)
            engine.report = _read_report(folder)
        except EngineFault as fault:
            errors = _quote_errors(_read_report(folder), name)
            raise InputError(errors or f"{name}: error: {fault}") from None
        except ChildNotStarted as cause:
            raise InputError(f"SWMM needs a Python process of its own, and {cause}") from None
        except ChildEnded as ending:
            text = f"the SWMM engine crashed on this model ({ending})"
            raise InputError(f"{name}: error: {text}") from None


def simulate(model: str | bytes, name: str = "SWMM") -> WaterLevels:
    """Run the whole model, and return its statistics."""
    with open_model(model, name) as engine:
        return engine.finish()


_simulation: Simulation  # in a child process, the model that is open


def _open_in_child(folder: Path) -> None:
    global _simulation
    os.chdir(folder)
    # The toolkit cannot tell the routing method.
    methods = _ROUTING.findall(Path(_MODEL).read_bytes()) or [b"DYNWAVE"]
    try:
        _simulation = Simulation(methods[-1].upper().startswith((b"DYNWAVE", b"DW")))
    except ImportError as error:  # the package is there, but its library does not load
        raise InputError(f"{_NO_ENGINE} ({error})") from None
    _call_in_child(lambda simulation: simulation.solver.swmm_open(_MODEL, _REPORT, _RESULTS))


def _call_in_child(function: Callable[..., Result], *arguments: Any) -> Result:
    try:
        return function(_simulation, *arguments)
    except Exception as error:
        if type(error) is not Exception:  # the toolkit raises nothing more exact
            raise
        _close_in_child()  # which writes out the report, and the causes in it
        raise EngineFault(str(error).strip()) from None


def _close_in_child() -> None:
    with suppress(Exception):  # it only repeats the error that stopped the run
        _simulation.solver.swmm_end()
    _simulation.solver.swmm_close()
    os.chdir(os.pardir)  # Windows cannot remove a folder that a process is in


def _read_report(folder: str) -> str:
    report = Path(folder, _REPORT)
    return report.read_text("utf-8", errors="replace") if report.exists() else ""


def _quote_errors(report: str, name: str) -> str:
    """Return the errors in SWMM's report, each at its line of the model."""
    found = []
    for text, number, line in _ERROR.findall(report):
        said = "SWMM says: " + text.partition("\n")[0].strip()
        message = Message(Place(name, int(number or 0)), said, line.strip()[:200])
        found.append(f"{message}{_point_out_invisible(line)}")
    if len(found) > MAX_ERRORS:
        found[MAX_ERRORS:] = [f"{name}: and {len(found) - MAX_ERRORS} more errors"]
    return "\n".join(found)


def _point_out_invisible(line: str) -> str:
    """Return a note on a sign such as a no-break space, which SWMM takes for part of a word."""
    odd = [sign for sign in line.strip() if not (sign.isprintable() or sign == "\t")]
    return f"\n  The line holds the invisible character U+{ord(odd[0]):04X}." if odd else ""
