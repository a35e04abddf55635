"""Finding inputs, naming their results, and writing files safely."""

import os
import re
import stat
import sys
import tempfile
from argparse import Namespace
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from ilsd.cli.arguments import PROJECT_FILE
from ilsd.cli.console import tell
from ilsd.files.decoding import read_file_bytes
from ilsd.input_kinds import Kind, detect_kind
from ilsd.model.errors import InputError
from ilsd.model.limits import MAX_FILE_BYTES
from ilsd.model.text import mention_more, printable

STANDARD_STREAM = "-"
NOT_INPUTS = (
    *(".out", ".json", ".csv", ".md", ".rpt", ".png", ".svg", ".pdf", ".xlsx"),
    *(".geojson", ".gpkg", ".shp", ".shx", ".dbf", ".prj", ".cpg"),
)
_EXPORTED = re.compile(rb"\[TITLE\]\s+ILSD design:")


def shown(path: str | Path) -> str:
    """Return a path as messages show it."""
    return "<stdin>" if path == STANDARD_STREAM else printable(str(path))


def input_bytes(path: str) -> bytes:
    """Read a file, or standard input for "-"."""
    if path != STANDARD_STREAM:
        return read_file_bytes(path)
    return sys.stdin.buffer.read(MAX_FILE_BYTES + 1) if sys.stdin else b""


def is_folder(path: str) -> bool:
    """Say whether an argument names a folder."""
    return path != STANDARD_STREAM and os.path.isdir(path)  # noqa: PTH112 (never raises)


def deck_paths(arguments: Iterable[str]) -> list[str]:
    """List the inputs named, and those in the folders named, each once."""
    paths = [
        p for path in arguments for p in (_inputs_in(Path(path)) if is_folder(path) else [path])
    ]
    return list({os.path.normpath(path): path for path in paths}.values())


def _inputs_in(folder: Path) -> list[str]:
    try:
        files = [
            path
            for path in sorted(folder.iterdir())
            if not (path.is_dir() or path.name.startswith(".") or path.suffix.lower() in NOT_INPUTS)
        ]
    except OSError as error:
        raise InputError(
            f"{shown(folder)}: error: cannot read the folder: {error.strerror}"
        ) from None
    kinds = _kinds(files)
    decks = [path for path in kinds if path.suffix.lower() == ".deck"]
    inputs = list(kinds)  # old decks have any name
    if decks or "project" in kinds.values():
        inputs = [
            p
            for p in kinds
            if kinds[p] in ("project", "model") or p.suffix.lower() in (".deck", ".inp")
        ]
    if not inputs:
        raise InputError(f"{shown(folder)}: error: the folder holds no decks, projects or models")
    if others := sorted(set(kinds) - set(inputs)):
        more = mention_more(len(others) - 1)
        taken = "the .deck files" if inputs == decks else ".deck files, projects and models"
        tell(f"{shown(folder)}: note: taking {taken} only, not {shown(others[0].name)}{more}")
    return [str(path) for path in inputs]


def _kinds(paths: Sequence[Path]) -> dict[Path, Kind]:
    """Return the kind of each file, less the parts of projects and the models we exported."""
    kinds, parts = dict[Path, Kind](), set[Path]()
    for path in paths:
        kinds[path] = detect_kind(content := _peek(path))
        if kinds[path] == "project":
            parts.update(named_in(path))
        elif kinds[path] == "model":
            named = re.findall(rb'(?i)\sFILE\s+(?:"([^"\n]+)"|(\S+))', content)
            parts.update(path.parent / os.fsdecode(b"".join(name)) for name in named)
            if _EXPORTED.match(content):
                parts.add(path)
    left_out = set(map(_identity, parts)) - {None}
    return {path: kind for path, kind in kinds.items() if _identity(path) not in left_out}


def _peek(path: str | Path) -> bytes:
    """Read a plain file. Anything else reads as empty, since a pipe can be read only once."""
    with suppress(InputError):
        return read_file_bytes(path) if path != STANDARD_STREAM and _identity(path) else b""
    return b""


def named_in(path: str | Path) -> list[Path]:
    """List the files that a project may name, even if it has errors. Other inputs name none."""
    if detect_kind(content := _peek(path), str(path)) != "project":
        return []
    from ilsd.project.sources import list_possible_files  # late: a deck starts sooner without it

    return list_possible_files(content, Path(path).parent)


def result_stems(decks: Sequence[str]) -> list[str]:
    """Name each input's result, distinctly even where a file system ignores case."""
    paths = [Path("stdin" if deck == STANDARD_STREAM else deck).absolute() for deck in decks]
    # A project.toml goes by the name of its folder.
    paths = [Path(f"{p.resolve().parent}.toml") if p.name == PROJECT_FILE else p for p in paths]
    uses = Counter(path.stem.casefold() for path in paths)
    stems, taken = [], set(uses)
    for path in paths:
        stem = wanted = path.stem
        if uses[stem.casefold()] > 1:
            stem = wanted = f"{path.parent.name}-{path.stem}"
            for number in range(2, len(taken) + 3):
                if stem.casefold() not in taken:
                    break
                stem = f"{wanted}-{number}"
            taken.add(stem.casefold())
        stems.append(stem)
    return stems


def _identity(path: str | Path) -> tuple[int, int] | None:
    """Return a plain file's device and inode, which are the same under any of its names."""
    try:
        status = os.fstat(0) if path == STANDARD_STREAM else Path(path).stat()
    except (OSError, ValueError):
        return None
    return (status.st_dev, status.st_ino) if stat.S_ISREG(status.st_mode) else None


def named_by_flags(options: Namespace) -> list[str]:
    """List the file of --coordinates, with and without the name of a sheet after it."""
    named = options.coordinates
    return [named, named.rpartition("#")[0]] if named else []


def refuse_to_overwrite(outputs: Iterable[Path], inputs: Iterable[str | Path]) -> None:
    """Raise InputError if an output is one of the inputs."""
    protected = set(map(_identity, inputs)) - {None}
    for output in outputs:
        if _identity(output) in protected:
            raise InputError(
                f"{shown(output)}: error: this is an input, and will not be overwritten"
            )


def prepare_folder(folder: Path) -> None:
    """Make the folder and try writing to it, so that a failure comes before the work."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        reason = "it is a file" if isinstance(error, FileExistsError) else error.strerror
        raise InputError(f"{shown(folder)}: error: cannot write to this folder: {reason}") from None


def write_file(path: Path, content: str | bytes) -> None:
    """Write a file so that it appears whole or not at all."""
    data = content.encode() if isinstance(content, str) else content
    try:
        if path.exists() and not path.is_file():  # a device or a pipe cannot be replaced
            path.write_bytes(data)
            return
        target = path.resolve()
        draft = target.with_name(f".ilsd-{os.urandom(6).hex()}.tmp")
        try:
            draft.write_bytes(data)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{shown(path)}: error: cannot write the file: {error.strerror}") from None


def write_project(folder: Path, texts: Mapping[str, str | bytes], force: bool) -> None:
    """Write a project's files. People edit them, so one that differs is kept unless forced."""
    contents = {folder / k: v.encode() if isinstance(v, str) else v for k, v in texts.items()}
    prepare_folder(folder)
    for path, content in contents.items():
        if not force and path.exists() and read_file_bytes(path) != content:
            text = "this file is there already; choose another folder, or replace it with --force"
            raise InputError(f"{shown(path)}: error: {text}")
    for path, content in contents.items():
        write_file(path, content)
    tell(f"{shown(folder)}: wrote {', '.join(map(shown, texts))}")
