"""From one input's bytes and the flags to its design, with the warnings for the terminal."""

from argparse import Namespace
from collections.abc import Callable, Sequence
from pathlib import Path

from ilsd.cli import files
from ilsd.deck.cards.decoding import text_lines
from ilsd.deck.cards.messages import listed
from ilsd.inputs import Loaded, configured, load
from ilsd.model.problem import with_source
from ilsd.model.result import Design
from ilsd.optimize.rules import Progress
from ilsd.pipeline import finished_design


def prepared(data: bytes, path: str, options: Namespace, warn: Callable[[str], None]) -> Loaded:
    """The input at `path`, under the flags that every command shares."""
    name = files.shown(path)
    loaded = load(data, name, Path(path).parent, options.encoding)
    problem = loaded.problem
    if loaded.deck:
        warn(listed(loaded.deck.warnings, name))
    elif problem.source:
        warn(warning_lines(name, problem.source.warnings))
    if options.coordinates:
        from ilsd.project.coordinates import read_coordinates  # late: most runs have none

        plan = files.shown(options.coordinates)
        points = read_coordinates(
            text_lines(files.input_bytes(options.coordinates), plan), plan, problem
        )
        problem = with_source(problem, problem.source, coordinates=points)
    return loaded._replace(
        problem=configured(problem, dict(options.settings), options.modern, options.hydrographs)
    )


def designed(
    loaded: Loaded, name: str, warn: Callable[[str], None], progress: Progress | None = None
) -> Design:
    design, source = finished_design(loaded.problem, progress), loaded.problem.source
    warn(warning_lines(name, design.warnings[len(source.warnings) if source else 0 :]))
    return design


def warning_lines(name: str, warnings: Sequence[str]) -> str:
    return "\n".join(f"{name}: warning: {text}" for text in warnings)
