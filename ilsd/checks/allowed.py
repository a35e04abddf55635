"""The kinds of value that an attribute of a record may hold. `fault` says why one may not."""

import re
from typing import NamedTuple

from ilsd.model.limits import MAX_ID_LENGTH
from ilsd.model.ranges import Range
from ilsd.model.text import join_words

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff]")


class Name(NamedTuple):
    """A name, which is text on one line or else one of the `numbers`."""

    numbers: Range | None = None

    def fault(self, value: object) -> str | None:
        if not isinstance(value, str):
            return self.numbers.fault(value) if self.numbers else f"must be text, not {value!r}"
        if not value.strip():
            return "is empty"
        if len(value) > MAX_ID_LENGTH:
            return f"has {len(value):,} characters; the limit is {MAX_ID_LENGTH}"
        return "holds a line break or a control character" if _CONTROL.search(value) else None


class Choice(NamedTuple):
    """A value that is one of a few options."""

    options: tuple[object, ...]

    def fault(self, value: object) -> str | None:
        if (isinstance(value, str) or not hasattr(value, "__len__")) and value in self.options:
            return None
        return f"must be {join_words(map(repr, self.options))}, not {value!r}"


Allowed = Range | Name | Choice
