"""The parts of a LandXML file that a network needs, parsed with no entities or outside files."""

import math
import re
from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple
from xml.parsers import expat

from ilsd.files.decoding import decode_plain_text, is_guessed
from ilsd.files.messages import Message, Place
from ilsd.model.errors import InputError
from ilsd.model.limits import MAX_FILE_BYTES, MAX_MAGNITUDE
from ilsd.model.text import quote

# Fifteen for each of the most manholes that a network may have, with its pipe.
MAX_ELEMENTS = 1_500_000
# Surfaces, alignments and parcels make up most of a file, and are passed over unread.
_WANTED = ("Units", "CoordinateSystem", "Project", "CgPoints", "PipeNetworks", "PipeNetwork")
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*?encoding\s*=\s*["']([\w.-]+)""")
_DECLARATION = re.compile(r"\A\s*<\?xml[^>]*>")
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)


@dataclass(slots=True, eq=False)
class Element:
    """An element of the file, without its namespace, so that every version reads alike."""

    tag: str
    attributes: dict[str, str]
    line: int
    children: list["Element"] = field(default_factory=list)
    text: str = ""

    def get(self, attribute: str) -> str:
        """Return an attribute without the blanks around it; empty if it is not there."""
        return self.attributes.get(attribute, "").strip()

    def find_all(self, *path: str) -> list["Element"]:
        """Return the elements at the end of a path of tags."""
        found = [self]
        for tag in path:
            found = [child for each in found for child in each.children if child.tag == tag]
        return found

    def find(self, *tags: str) -> "Element | None":
        """Return the first child that has one of these tags."""
        return next((child for child in self.children if child.tag in tags), None)

    def __str__(self) -> str:
        return f"{self.tag} {quote(self.get('name'))}" if self.get("name") else self.tag


class Document(NamedTuple):
    """A parsed file. `points` maps the name of each CgPoint to its coordinates, as text."""

    root: Element
    points: dict[str, str]
    encoding_guessed: bool


def parse_document(data: bytes, name: str, encoding: str | None = None) -> Document:
    """Return the wanted parts of a LandXML file. Raise InputError if it cannot be parsed."""
    if len(data) > MAX_FILE_BYTES:
        raise InputError(
            f"{name}: error: the file is over the limit of {MAX_FILE_BYTES >> 20} MB; export the "
            "pipe networks alone, without surfaces"
        )
    encoding = encoding or _find_declared_encoding(data)
    # The declaration has served, and expat would refuse one after a blank line.
    text = _DECLARATION.sub(
        lambda found: "\n" * found[0].count("\n"), decode_plain_text(data, name, encoding)
    )
    builder = _DocumentBuilder(name)
    try:
        builder.parser.Parse(text, True)
    except expat.ExpatError as error:
        echo = text.split("\n", error.lineno)[error.lineno - 1]
        place = Place(name, error.lineno, "", echo, (error.offset, error.offset + 1))
        cause = f"this is not well-formed XML: {expat.ErrorString(error.code)}"
        raise InputError(str(Message(place, cause))) from None
    return Document(builder.top.children[0], builder.points, not encoding and is_guessed(data))


def _find_declared_encoding(data: bytes) -> str | None:
    """Return the code page that the file declares, if its bytes are not plainly UTF-8."""
    with suppress(UnicodeDecodeError):
        data.decode("utf-8")
        return None
    if declared := _DECLARED.match(data[:200]):
        with suppress(LookupError, ValueError):
            data.decode(name := declared[1].decode())
            return None if name.lower().startswith("utf") else name
    return None


def parse_number(text: str) -> float:
    """Return a number as XML writes it. Raise ValueError for any other text, or a huge number.

    >>> parse_number("756."), parse_number(" -1.5E1 ")
    (756.0, -15.0)
    """
    if not _NUMBER.fullmatch(text.strip()):
        hint = "; LandXML takes a decimal point" if re.fullmatch(r"[-\d]+,\d+", text) else ""
        raise ValueError(f"{quote(text)} is not a number{hint}")
    if not math.fabs(value := float(text)) <= MAX_MAGNITUDE:
        raise ValueError(f"{quote(text)} is too large")
    return value


class _DocumentBuilder:
    """Builds the wanted elements from expat's events."""

    def __init__(self, name: str) -> None:
        self.top, self.points = Element("", {}, 0), dict[str, str]()
        self._name, self._open, self._count = name, [self.top], 0
        self._skipping = 0  # how deep the parser is inside an element that is not wanted
        self.parser = parser = expat.ParserCreate()
        parser.buffer_text = True
        # Entities and outside files can be declared nowhere else.
        parser.StartDoctypeDeclHandler = lambda *_: self._refuse(
            "the file has a DOCTYPE, which LandXML never needs; remove it, since ilsd reads no "
            "entities or outside files"
        )
        parser.StartElementHandler = self._start
        parser.EndElementHandler = self._end
        parser.CharacterDataHandler = self._add_text

    def _refuse(self, text: str) -> None:
        raise InputError(str(Message(Place(self._name, self.parser.CurrentLineNumber), text)))

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        tag, depth = tag.rpartition(":")[2], len(self._open)
        if depth == 1 and tag != "LandXML":
            self._refuse(f"this is not a LandXML file: it begins with {quote(tag)}")
        if self._skipping or (depth == 2 and tag not in _WANTED):
            self._skipping += 1
            if self._skipping > MAX_ELEMENTS:
                self._refuse("the elements are nested too deeply")
            return
        self._count += 1
        if self._count > MAX_ELEMENTS:
            self._refuse(f"the networks and points are over the limit of {MAX_ELEMENTS:,} elements")
        element = Element(tag, attributes, self.parser.CurrentLineNumber)
        if tag != "CgPoint":
            self._open[-1].children.append(element)
        self._open.append(element)

    def _end(self, _: str) -> None:
        if self._skipping:
            self._skipping -= 1
        elif (element := self._open.pop()).tag == "CgPoint":
            self.points[element.get("name")] = element.text

    def _add_text(self, text: str) -> None:
        element = self._open[-1]
        # A point has three numbers, so longer text is an error whatever the rest of it says.
        if not self._skipping and element.tag in ("Center", "CgPoint") and len(element.text) < 1000:
            element.text += text
