"""The Jinja environment of the printouts."""

import textwrap
from functools import cache
from pathlib import Path
from typing import Any

import jinja2

from ilsd.model.text import printable
from ilsd.report.printout.tables import number, table_lines

PRINTER_WIDTH = 132


def _format_paragraph(text: str) -> str:
    """Return the text in lines that fit the printer. Each starts with a blank column."""
    lines = textwrap.wrap(printable(text), PRINTER_WIDTH - 4, subsequent_indent="  ")
    return "".join(f" {line}\n" for line in lines)


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
        optimized=False,  # folding constants takes longer than it saves in one printout
    )
    environment.filters.update(number=number, lines=table_lines, text=printable)
    environment.globals.update(paragraph=_format_paragraph)
    return environment


def render(template: str, **values: Any) -> str:
    """Fill one of the templates with these values."""
    return _environment().get_template(template).render(values)
