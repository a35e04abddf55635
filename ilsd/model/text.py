"""Pieces of the wording of messages, and users' text on its way into an output."""

from collections.abc import Iterable


def printable(text: str, stand_in: str = "?") -> str:
    """Return the text on one line, with nothing that a terminal or a printer would act on."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else " " if c.isspace() else stand_in for c in text)


def quote(value: object) -> str:
    """Return a user's value in quotation marks, cut short if it is long."""
    text = str(value)
    return f'"{text}"' if len(text) <= 40 else f'"{text[:37]}..."'


def join_words(words: Iterable[str], last: str = "or") -> str:
    """Join one or more words as a sentence lists them.

    >>> join_words(["a", "b", "c"]), join_words(["a", "b"], "and"), join_words(["a"])
    ('a, b or c', 'a and b', 'a')
    """
    *others, final = words
    return f"{', '.join(others)} {last} {final}" if others else final


def mention_more(count: int, wording: str = " and {} more") -> str:
    """Return the words that stand for so many unnamed others, or nothing if there are none.

    >>> mention_more(2), mention_more(0), mention_more(1200, " (and at {:,} more)")
    (' and 2 more', '', ' (and at 1,200 more)')
    """
    return wording.format(count) if count > 0 else ""


def find_nearest(name: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    """Return the known name that a mistyped one is most like, if any is like enough."""
    from difflib import get_close_matches  # late: only a slip needs it

    folded = {each.casefold(): each for each in known}
    found = get_close_matches(name.casefold()[:80], folded, 1, cutoff)
    return folded[found[0]] if found else None


def format_amount(amount: float) -> str:
    """Return a volume or a flow with thousands marked, and with two figures or more.

    >>> format_amount(18057.5), format_amount(6.54), format_amount(0.0031), format_amount(0)
    ('18,058', '6.5', '0.0031', '0')
    """
    return f"{amount:,.0f}" if amount >= 9.95 else f"{amount:.2g}"
