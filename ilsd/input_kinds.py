"""Which kind of input a file is."""

import re
from typing import Literal

from ilsd.files.decoding import decode_plain_text
from ilsd.model.errors import InputError

Kind = Literal["deck", "project", "model", "landxml"]
# The root element, after any declaration, comments and DOCTYPE.
_LANDXML = re.compile(rb"[^<A-Za-z0-9]*(<[?!].*?)?<(\w+:)?LandXML[\s>]", re.DOTALL)
_SECTION = re.compile(r"^[ \t]*\[([\w. ]+)\]", re.MULTILINE)
_KEY = re.compile(r"""^[ \t]*["']?([\w.]+)["']?[ \t]*=""", re.MULTILINE)
_SWMM_SECTIONS = ("TITLE", "OPTION", "RAINGAGE", "SUBCATCH", "JUNC", "OUTFALL", "CONDUIT", "XSECT")


def detect_kind(data: bytes, name: str = "") -> Kind:
    """Tell the kind of an input by its content, since old decks are often named .INP.

    One telling line is not enough, as it may be a deck's title.
    """
    if _LANDXML.match(data[:20_000].replace(b"\0", b"")) and data.count(b"<") > 1:
        return "landxml"
    if b"[" not in data and b"=" not in data:
        return "deck"
    try:
        text = decode_plain_text(data, name)
    except InputError:
        return "deck"  # whose reader says why it is no text
    sections, keys = _SECTION.findall(text), _KEY.findall(text)
    if len(sections) > 1 and any(each.upper().startswith(_SWMM_SECTIONS) for each in sections):
        return "project" if keys[:1] == ["format_version"] and "network" in sections else "model"
    if len(sections) + len(keys) > 1 and ("format_version" in keys or "network" in sections):
        return "project"
    return "project" if keys and name.lower().endswith(".toml") else "deck"
