"""The records behave as frozen dataclasses do, though they share their methods."""

import copy
import dataclasses
import inspect
import pickle
from dataclasses import FrozenInstanceError, field, replace

import pytest

from ilsd import Sewer
from ilsd.model import record


def define(dataclass):
    @dataclass(frozen=True)
    class Pipe:
        name: str
        size: float = 12.0
        notes: dict = field(default_factory=dict, hash=False)
        source: str = field(default="", init=False, compare=False, repr=False)

    @dataclass(frozen=True, kw_only=True)
    class LaidPipe(Pipe):
        slope: float

    return Pipe, LaidPipe


OURS, STANDARD = define(record.dataclass), define(dataclasses.dataclass)
CALLS = [
    (values, named)
    for values in [(), ("a",), ("a", 15.0, {}), ("a", 15.0, {}, 0.01)]
    for named in [{}, {"name": "b"}, {"size": 18.0}, {"slope": 0.02}, {"source": "x"}, {"typo": 1}]
]


def build(kind, values, named):
    try:
        built = kind(*values, **named)
    except TypeError:
        return None
    return repr(built), dataclasses.asdict(built), hash(built)


@pytest.mark.parametrize(("ours", "standard"), list(zip(OURS, STANDARD, strict=True)))
def test_a_record_takes_and_refuses_the_same_arguments_as_a_dataclass(ours, standard):
    assert [build(ours, *call) for call in CALLS] == [build(standard, *call) for call in CALLS]
    found, expected = (inspect.signature(kind).parameters.values() for kind in (ours, standard))
    assert [(p.name, p.kind) for p in found] == [(p.name, p.kind) for p in expected]


def test_a_record_cannot_be_changed_but_can_be_copied():
    sewer = Sewer(2, 1, 100.0, 250.0)
    for change in (lambda: setattr(sewer, "lenght", 1.0), lambda: delattr(sewer, "length")):
        with pytest.raises(FrozenInstanceError):
            change()
    assert sewer == copy.deepcopy(sewer) == pickle.loads(pickle.dumps(sewer))
    assert replace(sewer, length=300.0) == Sewer(2, 1, 100.0, 300.0) != sewer
    assert OURS[0]("a").notes is not OURS[0]("a").notes


def test_a_user_can_subclass_a_record():
    @dataclasses.dataclass(frozen=True)
    class Tagged(OURS[0]):
        tag: str = ""

    class Plain(OURS[0]):
        pass

    plain = Plain("a")
    plain.remark = "relined"
    assert Tagged("a", tag="b").tag == "b" and plain.remark == "relined"
    with pytest.raises(FrozenInstanceError):
        plain.size = 15.0
