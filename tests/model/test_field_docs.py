"""`help` on a public record says what each field means."""

import dataclasses
import inspect
import re
import typing

import pytest

import ilsd
from ilsd.model.review import Check
from ilsd.model.streets import Allowance, StreetInlet
from ilsd.swmm.verification import Verification


def public_fields(record):
    names = getattr(record, "_fields", None) or [f.name for f in dataclasses.fields(record)]
    return [name for name in names if not name.startswith("_")]


def public_records():
    """Return the records that `ilsd` names, and all that their fields can hold."""
    found, waiting = [], [getattr(ilsd, name) for name in ilsd.__all__]
    waiting += [Allowance, StreetInlet, Verification, Check]
    while waiting:
        kind = waiting.pop()
        waiting += typing.get_args(kind)
        is_record = dataclasses.is_dataclass(kind) or hasattr(kind, "_fields")
        if isinstance(kind, type) and is_record and kind not in found:
            found.append(kind)
            hints = typing.get_type_hints(kind)
            # A problem's SWMM model is opaque to users.
            opaque = ("host", "swmm_model")
            waiting += [hints[name] for name in public_fields(kind) if name not in opaque]
    return found


@pytest.mark.parametrize("record", public_records(), ids=lambda record: record.__name__)
def test_every_field_is_documented(record):
    listed = (inspect.getdoc(record) or "").partition("Fields:\n")[2]
    documented = re.findall(r"^    (\w+): \S", listed, re.MULTILINE)
    assert sorted(documented) == sorted(public_fields(record))


def test_the_criteria_take_meaning_and_unit_from_the_settings_table():
    assert re.search(r"min_cover: .*cover.*, ft or m\.", ilsd.Criteria.__doc__)
