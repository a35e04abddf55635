"""From the bytes of a file, as archives and editors leave them, to its lines of text."""

import codecs
import os
import re
import unicodedata
from pathlib import Path

from ilsd.model.errors import InputError
from ilsd.model.limits import MAX_FILE_BYTES, MAX_LINES
from ilsd.model.text import printable

CARD_WIDTH = 80  # columns; a tape holds cards end to end, with no line feeds
GUESS, EBCDIC = "cp1252", "cp037"
_SAMPLE = 4096
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_EBCDIC_BLANK_AND_DIGITS = bytes([0x40, *range(0xF0, 0xFA)])
_ASCII_BLANK_AND_DIGITS = b" 0123456789"
# What a PDF or a word processor puts for a blank and a minus sign, and marks of no width.
_PLAIN = (
    dict.fromkeys("\u00a0\u2002\u2003\u2007\u2009\u202f\u3000", " ")
    | dict.fromkeys("\u2212\u2010\u2011\u2012\u2013", "-")
    | dict.fromkeys("\ufeff\u200b", "")
    | {"\x85": "\n"}  # EBCDIC's end of line
)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f\x7f-\x84\x86-\x9f]")


def read_file_bytes(path: str | os.PathLike[str]) -> bytes:
    """Return the file's bytes, but at most one over the limit, so that a huge file is not read."""
    try:
        with Path(path).open("rb") as file:
            return file.read(MAX_FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"{printable(str(path))}: error: cannot read the file: {reason}") from None


def decode_plain_text(data: bytes, name: str, encoding: str | None = None) -> str:
    """Return the text of a file, with line feeds. Raise InputError if it is no text at all."""
    if len(data) > MAX_FILE_BYTES:
        raise InputError(f"{name}: error: the file is over the limit of {MAX_FILE_BYTES >> 20} MB")
    try:
        text = data.decode(encoding) if encoding else _decode(data)
    except LookupError:
        raise InputError(f"{name}: error: there is no text encoding named {encoding!r}") from None
    except ValueError as error:
        raise InputError(f"{name}: error: the file is not valid text: {error}") from None
    # Ctrl-Z ended a DOS file, and nulls filled the last block of a tape.
    if "\x1a" in text[-CARD_WIDTH:]:
        text = text.rstrip("\r\n")
    text = text.rstrip("\0\x1a").removeprefix("\ufeff")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    sample = text[:_SAMPLE]
    if (not text and 0 in data) or len(_CONTROL.findall(sample)) > 2 + len(sample) // 50:
        raise InputError(f"{name}: error: this is a binary file, not text")
    if not text or text.isspace():
        raise InputError(f"{name}: error: the file is empty")
    return text


def decode_lines(data: bytes, name: str, encoding: str | None = None) -> list[str]:
    """Return the lines of a deck or a printout, in which every character takes one column."""
    text = decode_plain_text(data, name, encoding)
    if not text.isascii():
        for odd, plain in _PLAIN.items():
            text = text.replace(odd, plain)
        text = unicodedata.normalize("NFC", text)
    if text.count("\n") > MAX_LINES:
        raise InputError(f"{name}: error: the file is over the limit of {MAX_LINES:,} lines")
    if "\n" not in text.rstrip("\n") and len(text) > 2 * CARD_WIDTH:
        return [text[start : start + CARD_WIDTH] for start in range(0, len(text), CARD_WIDTH)]
    return text.removesuffix("\n").split("\n")


def is_guessed(data: bytes) -> bool:
    """Tell whether nothing shows the encoding, so that letters beyond ASCII may be wrong."""
    return not data.isascii() and _detect_encoding(data) is None


def guess_encoding(data: bytes) -> str | None:
    """Return the code page that is assumed, where the bytes would fit others as well."""
    return {None: GUESS, EBCDIC: EBCDIC}.get(_detect_encoding(data))


def _decode(data: bytes) -> str:
    encoding = _detect_encoding(data)
    return data.decode(encoding) if encoding else data.decode(GUESS, errors="replace")


def _detect_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    sample = data[:_SAMPLE]
    for encoding, high_bytes in (("utf-16-le", sample[1::2]), ("utf-16-be", sample[::2])):
        if high_bytes.count(0) > 0.8 * len(high_bytes) and sample.count(0) < 0.6 * len(sample):
            return encoding
    ebcdic = len(sample) - len(sample.translate(None, _EBCDIC_BLANK_AND_DIGITS))
    ascii_ = len(sample) - len(sample.translate(None, _ASCII_BLANK_AND_DIGITS))
    if ebcdic > max(ascii_, len(sample) / 4):
        return EBCDIC
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return None
    return "utf-8"
