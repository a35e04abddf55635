"""`ilsd convert`: from a deck or a SWMM model to a project, and from any input to a deck."""

import os
from argparse import Namespace
from pathlib import Path

from ilsd.cli import files
from ilsd.cli.arguments import PROJECT_FILE
from ilsd.cli.console import Status, tell
from ilsd.cli.single import deliver, files_read, input_of
from ilsd.deck.writer import punched_deck
from ilsd.inputs import Loaded
from ilsd.model.errors import InputError
from ilsd.project.writer import deck_project, model_project


def convert(options: Namespace) -> Status:
    """Write the input in the form that the output path asks for."""
    loaded, target = input_of(options), options.output
    is_folder = files.is_folder(target) or target.endswith(("/", "\\"))
    suffix = "" if is_folder else Path(target).suffix.lower()
    if target == files.STANDARD_STREAM or suffix in (".deck", ".dat", ".txt"):
        return _to_deck(loaded, options)
    if suffix in (".inp", ".xlsx", ".csv", ".json", ".geojson", ".out"):
        other = "`ilsd swmm`" if suffix == ".inp" else "`ilsd run --format`"
        raise InputError(f"convert writes a .deck file or a project's folder; for this use {other}")
    if loaded.kind == "project":
        raise InputError(
            f"{files.shown(options.deck)}: error: this is a project already; to make a deck of it, "
            "name the output NAME.deck"
        )
    return _to_project(loaded, options, Path(target, "" if suffix == ".toml" else PROJECT_FILE))


def _to_deck(loaded: Loaded, options: Namespace) -> Status:
    name = files.shown(options.deck)
    try:
        deck = punched_deck(loaded.problem)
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
    if loaded.kind == "deck":
        project, tables = deck_project(loaded.problem)
    elif options.deck == files.STANDARD_STREAM:
        raise InputError("a project names its SWMM model's file, so standard input will not do")
    else:
        model = os.path.relpath(Path(options.deck).resolve(), path.parent.resolve())
        project, tables = model_project(loaded.problem, Path(model).as_posix()), {}
    texts = {path.name: project, **tables}
    files.refuse_to_overwrite((path.parent / name for name in texts), files_read(options, loaded))
    files.write_project(path.parent, texts, options.force)
    return Status.DONE
