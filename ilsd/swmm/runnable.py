"""Makes the copy of a user's model that the engine is given, with each line at its own number.

It finds the model's files from any folder, writes none of the user's, and spells what the
engine would refuse in a way that it takes.

SWMM 5.2.4 writes these files, and each is kept out of the user's folders:

- The report and the results go to the engine's temporary folder, which is its current one.
- Each `SAVE` or `SCRATCH` row of [FILES] (rainfall, runoff, hot start, RDII, outflows) is dropped.
- The report file of each LID unit is dropped.
- The scratch files of rainfall and RDII are given names in the temporary folder. Unnamed, they
  would go by the option TEMPDIR on Windows, so that is dropped too.
"""

from collections.abc import Iterator
from pathlib import Path, PureWindowsPath
from typing import NamedTuple

from ilsd.model.errors import InputError
from ilsd.model.text import printable
from ilsd.swmm.text import COMPUTED_SECTIONS, KNOWN_SECTIONS, InputRow, ModelText

# The engine cannot define a quoted name, so blanks in one travel as these signs.
_BLANKS, _SIGNS = " \t", "\u2423\u2409"
_HIDDEN, _SHOWN = str.maketrans(_BLANKS, _SIGNS), str.maketrans(_SIGNS, _BLANKS)
# As SWMM read them until 5.1.012.
_OLD_NORMAL_FLOW = {"NO": "SLOPE", "YES": "FROUDE"}
# Where a section has the keyword that a file's name follows, and that name.
_FILE_WORDS = {
    "RAINGAGE": (4, "FILE", 5),
    "TIMESERIES": (1, "FILE", 2),
    "TEMPERATURE": (0, "FILE", 1),
    "FILE": (0, "USE", 2),
}
_LID_REPORT = 8
# SWMM reads what follows this many bytes of a line as a line of its own.
_MAX_LINE_BYTES = 1022


class Runnable(NamedTuple):
    """The engine is given this in place of the model."""

    text: str
    files: dict[str, Path]  # that it reads, by the model's name for each
    notes: list[str]
    missing: list[str]  # an error for each file that it names and that cannot be found


def own_name(engine_name: str) -> str:
    """Return the model's own name for an object, from the engine's."""
    return engine_name.translate(_SHOWN)


def make_runnable(
    model: ModelText, name: str, folder: Path, tailwater: float | None = None
) -> Runnable:
    """Return the copy. `tailwater` is for the outfalls that have no level of their own."""
    lines, files, notes = [""] * len(model.lines), {}, list(_note_unknown_sections(model))
    missing = []
    for line, section in model.headings.items():
        lines[line] = f"[{section}]" if section in COMPUTED_SECTIONS else ""
    for section in COMPUTED_SECTIONS:
        for row in model.sections[section]:
            words = [word.translate(_HIDDEN) or '""' for word in _respell(section, row, tailwater)]
            if (index := find_file_word(section, row)) is not None:
                stated, place = row.words[index], f"{name}:{row.line + 1}"
                if path := _find_file(stated, folder, place):
                    files[stated] = path
                    if path != _resolve_stated(stated, folder):
                        notes.append(f"there is no file {stated}, so {path} is read in its place")
                else:  # the engine knows whether it needs the file, as under IGNORE_RAINFALL
                    text = f"needs the file {stated}, which is neither there nor beside the model"
                    missing.append(f"{place}: error: the model {printable(text)}")
                words[index] = f'"{path or "missing"}"'
            lines[row.line] = " ".join(words)
            if len(lines[row.line].encode(errors="surrogateescape")) > _MAX_LINE_BYTES:
                text = f"the line is longer than the {_MAX_LINE_BYTES:,} bytes that SWMM reads"
                raise InputError(f"{name}:{row.line + 1}: error: {text}")
    scratch = [kind for kind in ("RAINFALL", "RDII") if not uses_file(model, kind)]
    lines += ["[FILES]", *(f"SAVE {kind} {kind}.tmp" for kind in scratch)]
    return Runnable("\n".join(lines) + "\n", files, list(dict.fromkeys(notes)), missing)


def uses_file(model: ModelText, kind: str) -> bool:
    """Return whether [FILES] reads a file of this kind, such as HOTSTART."""
    rows = model.sections["FILE"]
    return any(row.begins(0, "USE") and row.begins(1, kind) and row.word(2) for row in rows)


def _note_unknown_sections(model: ModelText) -> Iterator[str]:
    for line, section in model.headings.items():
        if section not in KNOWN_SECTIONS:
            yield f"SWMM has no section [{section}] (line {line + 1}); it is kept, but not used"


def _respell(section: str, row: InputRow, tailwater: float | None) -> tuple[str, ...]:
    words = row.words
    if section == "OPTION" and row.word(0).startswith("NORMAL_FLOW_LIMITED"):
        return words[0], _OLD_NORMAL_FLOW.get(row.word(1), row.word(1))
    if section == "OPTION" and row.begins(0, "TEMPDIR"):
        return ()
    if section == "FILE" and not row.begins(0, "USE"):
        return ()
    if section == "LID_USAGE" and len(words) > _LID_REPORT:
        return *words[:_LID_REPORT], "*", *words[_LID_REPORT + 1 :]
    if section == "OUTFALL" and tailwater is not None and is_free(row):
        return *words[:2], "FIXED", repr(tailwater), *words[3:]
    return words


def is_free(outfall: InputRow) -> bool:
    """Tell whether an outfall has no water level of its own."""
    return outfall.word(2).startswith(("FREE", "NORMAL"))


def find_file_word(section: str, row: InputRow) -> int | None:
    """Return the index of the word that names a file to read, if the row has one."""
    if section not in _FILE_WORDS:
        return None
    at, keyword, index = _FILE_WORDS[section]
    # A time series is the one place where SWMM wants the whole keyword, and not only its start.
    named = row.word(at) == keyword if section == "TIMESERIES" else row.begins(at, keyword)
    return index if named and row.word(index) else None


def _resolve_stated(stated: str, folder: Path) -> Path:
    return (folder / stated.replace("\\", "/")).absolute()


def _find_file(stated: str, folder: Path, place: str) -> Path | None:
    """Return the file where the model says; or, as from another computer, by its name beside it."""
    path, bare = _resolve_stated(stated, folder), PureWindowsPath(stated).name
    try:
        if not path.is_file():
            beside = sorted(folder.absolute().iterdir(), key=lambda each: each.name != bare)
            path = next(p for p in beside if p.name.lower() == bare.lower() and p.is_file())
    except (OSError, StopIteration):
        return None
    if any(sign in str(path) for sign in ';"\n'):
        text = f"SWMM cannot open {path}, whose path has a semicolon, a quote or a line break"
        raise InputError(f"{place}: error: {printable(text)}")
    return path
