"""`ilsd convert`: from one kind of input to another, as it is given or as it is designed."""

import os
from argparse import Namespace
from pathlib import Path

from ilsd.cli import files
from ilsd.cli.arguments import PROJECT_FILE
from ilsd.cli.console import Status, sewer_progress, tell
from ilsd.cli.designing import design_input
from ilsd.cli.single import deliver, files_read, input_of
from ilsd.deck.writer import punch_deck
from ilsd.inputs import Loaded
from ilsd.model.errors import InputError
from ilsd.model.origin import list_outside_parts
from ilsd.model.problem import with_source
from ilsd.project.designed import freeze_design
from ilsd.project.writer import write_model_project, write_project_files


def convert(options: Namespace) -> Status:
    """Write the input in the form that the output path asks for."""
    loaded, target = input_of(options), options.output
    is_folder = files.is_folder(target) or target.endswith(("/", "\\"))
    suffix = "" if is_folder else Path(target).suffix.lower()
    if suffix in (".inp", ".xlsx", ".csv", ".json", ".geojson", ".gpkg", ".out"):
        other = "`ilsd swmm`" if suffix == ".inp" else "`ilsd run --format`"
        raise InputError(f"convert writes a .deck file or a project's folder; for this use {other}")
    if options.designed:
        loaded = _freeze(loaded, files.shown(options.deck))
    if target == files.STANDARD_STREAM or suffix in (".deck", ".dat", ".txt"):
        return _to_deck(loaded, options)
    if loaded.kind == "project" and not options.designed:
        raise InputError(
            f"{files.shown(options.deck)}: error: this is a project already; to make a deck of it, "
            "name the output NAME.deck, and to freeze its design, add --designed"
        )
    return _to_project(loaded, options, Path(target, "" if suffix == ".toml" else PROJECT_FILE))


def _freeze(loaded: Loaded, name: str) -> Loaded:
    """Design the input, and return it with the design, as printed, for its existing pipes."""
    if list_outside_parts(loaded.problem):
        raise InputError(
            f"{name}: error: tables cannot hold a SWMM model's hydrology; `ilsd swmm` writes the "
            "model with its new pipes"
        )
    with sewer_progress() as progress:
        design = design_input(loaded, name, tell, progress)
    frozen = freeze_design(design)
    return loaded._replace(problem=with_source(frozen, loaded.problem.source))


def _to_deck(loaded: Loaded, options: Namespace) -> Status:
    name = files.shown(options.deck)
    try:
        deck = punch_deck(loaded.problem)
    except InputError as error:
        causes = str(error).split("\n")
        raise InputError("\n".join(f"{name}: error: {cause}" for cause in causes)) from None
    for note in deck.notes:
        tell(f"{name}: note: {note}")
    if deck.renumbered:
        pairs = ", ".join(f"{old} = {new}" for old, new in deck.renumbered.items())
        tell(f"{name}: note: the deck's manhole numbers are {pairs}")
    return deliver(options, deck.text)


def _to_project(loaded: Loaded, options: Namespace, path: Path) -> Status:
    if loaded.kind != "model":
        project, tables = write_project_files(loaded.problem)
    elif options.deck == files.STANDARD_STREAM:
        raise InputError("a project names its SWMM model's file, so standard input will not do")
    else:
        model = os.path.relpath(Path(options.deck).resolve(), path.parent.resolve())
        project, tables = write_model_project(loaded.problem, Path(model).as_posix()), {}
    texts = {path.name: project, **tables}
    files.refuse_to_overwrite((path.parent / name for name in texts), files_read(options, loaded))
    files.write_project(path.parent, texts, options.force)
    return Status.DONE
