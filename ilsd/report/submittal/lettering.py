"""Fonts for any name a user may give, and the measuring and wrapping of text, in points."""

from functools import cache
from importlib.util import find_spec
from pathlib import Path

from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.cidfonts import UnicodeCIDFont
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.pdfgen.canvas import Canvas

from ilsd.model.text import printable

LINE_SPACING = 1.2  # times the size of the text
# The PDF viewer supplies these fonts. Each goes with the code page that lists its letters.
_EAST_ASIAN = {"STSong-Light": "gbk", "HeiseiKakuGo-W5": "shift_jis", "HYGothic-Medium": "euc_kr"}


def choose_font(text: str, bold: bool = False) -> str:
    """Return the first font that has every letter of the text, or else the broadest."""
    if _encodes(text, "cp1252"):
        return "Helvetica-Bold" if bold else "Helvetica"
    if not _in_broad_font(text):
        for font, code_page in _EAST_ASIAN.items():
            if _encodes(text, code_page):
                return _load_east_asian(font)
    return str(_load_broad_font().fontName)


def can_letter(text: str) -> bool:
    """Say whether some font has every letter of the text."""
    code_pages = ("cp1252", *_EAST_ASIAN.values())
    return any(_encodes(text, each) for each in code_pages) or _in_broad_font(text)


def text_width(text: str, size: float, bold: bool = False) -> float:
    """Return the width of one line of text."""
    text = printable(text)
    return float(pdfmetrics.stringWidth(text, choose_font(text, bold), size))


def wrap_text(text: str, width: float, size: float, bold: bool = False) -> list[str]:
    """Break text into lines no wider than `width`, at blanks where it can, and lose no letter."""
    text = printable(text)
    if text_width(text, size, bold) <= width:
        return [text]
    lines = [""]
    for word in text.split():
        if lines[-1] and text_width(f"{lines[-1]} {word}", size, bold) <= width:
            lines[-1] += f" {word}"
            continue
        if lines[-1]:
            lines.append("")
        for letter in word:
            if lines[-1] and text_width(lines[-1] + letter, size, bold) > width:
                lines.append("")
            lines[-1] += letter
    return lines


def draw_text(
    canvas: Canvas,
    x: float,
    y: float,
    text: str,
    size: float,
    bold: bool = False,
    align: float = 0.0,
) -> None:
    """Draw one line as it is, never as markup. `align` is 0 to start at x, and 1 to end there."""
    text = printable(text)
    canvas.setFont(choose_font(text, bold), size)
    canvas.drawString(x - align * text_width(text, size, bold) if align else x, y, text)


def _encodes(text: str, code_page: str) -> bool:
    try:
        text.encode(code_page)
    except UnicodeEncodeError:
        return False
    return True


def _in_broad_font(text: str) -> bool:
    return all(ord(letter) in _load_broad_font().face.charToGlyph for letter in text)


@cache
def _load_broad_font() -> TTFont:
    """Load DejaVu Sans, which comes with matplotlib and covers the European alphabets."""
    matplotlib = find_spec("matplotlib")
    folder = Path(matplotlib.origin or "").parent if matplotlib else Path()
    path = folder / "mpl-data" / "fonts" / "ttf" / "DejaVuSans.ttf"
    # Some Linux systems keep that font elsewhere; ReportLab's own is narrower in its letters.
    font = TTFont("Broad", str(path) if path.is_file() else "Vera.ttf")
    pdfmetrics.registerFont(font)
    return font


@cache
def _load_east_asian(font: str) -> str:
    pdfmetrics.registerFont(UnicodeCIDFont(font))
    return font
