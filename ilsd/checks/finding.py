"""A remark on one value of a problem. A reader turns it into a place in its file."""

import math
from typing import NamedTuple

from ilsd.model.inflows import Inflow
from ilsd.model.network import Outlet, Sewer
from ilsd.model.notices import Notice
from ilsd.model.ponds import PondSettings
from ilsd.model.prices import Material
from ilsd.model.problem import Criteria, FlowMethods, Problem, Renewal
from ilsd.model.settings import SETTINGS
from ilsd.model.streets import Street
from ilsd.model.text import printable

_HOLDERS = {
    Problem: "",
    Criteria: "criteria",
    FlowMethods: "flows",
    Renewal: "network",
    PondSettings: "ponds",
}
_SETTING_AT = {setting.place: key for key, setting in SETTINGS.items()}


class Finding(NamedTuple):
    """What a check has found wrong or doubtful in one value of a record."""

    record: object
    key: str  # the attribute, such as "length" or "sizes[2]"
    text: str  # "{field}" stands for the name of the value
    against: str = ""  # another setting with which the value conflicts
    kind: str = ""  # of a doubt that many records can draw, as in a Notice
    severity: float = 0.0

    @property
    def setting(self) -> str | None:
        """Return the key of the setting that holds the value, if one does."""
        return _SETTING_AT.get((_HOLDERS.get(type(self.record), "?"), self.key))

    def describe(self, field_name: str | None = None) -> str:
        """Return the finding in words. `field_name` is what the input calls the value."""
        text = self.text.replace("{field}", field_name or self.setting or self.key)
        if self.against and not field_name:
            text += f" ({self.against})"
        subject = self._subject()
        text = printable(f"{subject}: {text}" if subject else text)
        return Notice(text, self.kind, printable(subject), self.severity) if self.kind else text

    def _subject(self) -> str:
        record = self.record
        if isinstance(record, Material):
            return f"material {record.name}"
        if not isinstance(record, Sewer | Outlet | Inflow | Street):
            return ""
        ends = (record.upstream, record.downstream) if isinstance(record, Sewer) else ()
        # A manhole number that could not be read names nothing.
        unread = any(
            isinstance(each, float) and math.isnan(each)
            for each in ends or [getattr(record, "manhole", None)]
        )
        return "" if unread else str(record)
