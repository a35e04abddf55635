"""Warnings that know their kind, so that a terminal can show many as one."""

from typing import Any


class Notice(str):
    """A warning's text. `kind` reads on from a count: "existing sewers are overloaded".

    `place` names where, with its figure. Among those of a kind the highest `severity` is worst.
    """

    kind: str
    place: str
    severity: float

    def __new__(cls, text: str, kind: str, place: str, severity: float = 0.0) -> "Notice":
        notice = super().__new__(cls, text)
        notice.kind, notice.place, notice.severity = kind, place, severity
        return notice

    def __getnewargs__(self) -> Any:
        return str(self), self.kind, self.place, self.severity
