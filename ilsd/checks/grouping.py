"""Warnings sorted by kind, so that a terminal can show many as one."""

import re
from collections.abc import Callable, Sequence
from typing import TypeVar

# So many of a kind are shown one by one. Of more, so many places are named.
NAMED = 3
ALL_LISTED = "JSON lists them all"
_FIGURES = re.compile(r'"[^"]*"|\S*\d\S*')

_Warning = TypeVar("_Warning")


def strip_figures(text: str) -> str:
    """Return what warnings of one kind have in common.

    >>> strip_figures('sewer MH-1 to 7: "NOTE" is ignored')
    'sewer # to # # is ignored'
    """
    return _FIGURES.sub("#", text)


def group_warnings(
    warnings: Sequence[_Warning],
    kind: Callable[[_Warning], str],
    severity: Callable[[_Warning], float],
) -> list[list[_Warning]]:
    """Group the warnings in order: each of a rare kind alone, a common kind worst first."""
    places: dict[str, list[int]] = {}
    for place, warning in enumerate(warnings):
        places.setdefault(kind(warning), []).append(place)
    groups: list[list[int]] = []
    for alike in places.values():
        groups += [alike] if len(alike) > NAMED else [[place] for place in alike]
    return [
        sorted((warnings[place] for place in group), key=severity, reverse=True)
        for group in sorted(groups)
    ]
