"""A remark on one value of a problem. The deck reader turns it into a line and a column."""

from typing import NamedTuple

from ilsd.model.inflows import Inflow
from ilsd.model.network import Outlet, Sewer


class Finding(NamedTuple):
    record: object
    key: str  # the attribute, such as "length" or "sizes[2]"
    text: str  # "{field}" stands for the name of the value

    def worded(self, field_name: str | None = None) -> str:
        text = self.text.replace("{field}", field_name or self.key)
        named = isinstance(self.record, Sewer | Outlet | Inflow)
        # A manhole number that could not be read names nothing.
        return f"{self.record}: {text}" if named and "nan" not in str(self.record) else text
