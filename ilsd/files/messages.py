"""An error or a warning that points at a place in a file, whatever the file's format."""

from typing import NamedTuple

from ilsd.model.text import printable

# Characters of a long line that are shown. A terminal would wrap more, and misplace the carets.
ECHO_WIDTH = 100


class Place(NamedTuple):
    """A place in an input file.

    Fields:
        file: The file's name, as the user would know it.
        line: The line or row, counted from 1; 0 is the whole file.
        where: The place in words, such as a row and a column heading.
        echo: The text of the line, to show below the message.
        marked: The slice of `echo` to underline; (0, 0) underlines nothing.
        fixed_columns: True on a card, whose columns matter. The first is then cited, the line is
            shown from its start, and `where` stands beside the carets.
    """

    file: str
    line: int = 0
    where: str = ""
    echo: str = ""
    marked: tuple[int, int] = (0, 0)
    fixed_columns: bool = False

    def __str__(self) -> str:
        if self.fixed_columns:
            return f"{self.file}:{self.line}:{self.marked[0] + 1}"
        return f"{self.file}:{self.line}" if self.line else self.file

    def cite(self, text: str) -> str:
        """Return the text on one line, with this place before it and its `where` after."""
        where = f" ({self.where})" if self.where and not self.fixed_columns else ""
        return f"{self}: {text}{where}"


class Message(NamedTuple):
    """An error or a warning at a place, with a note that may explain it.

    >>> print(Message(Place("a.csv", 3, "row 3", "P2, 28O", (4, 7)), "not a number", "O is no 0."))
    a.csv:3: error: not a number (row 3)
        3 | P2, 28O
          |     ^^^
      O is no 0.
    """

    place: Place
    text: str
    note: str = ""
    error: bool = True

    def __str__(self) -> str:
        heading = self.place.cite(f"{'error' if self.error else 'warning'}: {self.text}")
        lines = [heading, *_echo_lines(self.place), f"  {self.note}"]
        return "\n".join(printable(line).rstrip() for line in lines if line.strip())


def _echo_lines(place: Place) -> list[str]:
    """Return the line of the file, and the carets below it."""
    (first, last), margin = place.marked, f"{place.line:5d}"
    if place.fixed_columns:
        echo, carets = place.echo, f"{' ' * first}{'^' * (last - first)} {place.where}"
    elif place.echo:
        start = max(0, min(first - 20, last - ECHO_WIDTH))
        width = max(min(last - first, ECHO_WIDTH), 1)
        echo, carets = place.echo[start : start + ECHO_WIDTH], " " * (first - start) + "^" * width
    else:
        return []
    lines = [f"{margin} | {echo}", f"{' ' * len(margin)} | {carets}"]
    return lines if last or place.fixed_columns else lines[:1]
