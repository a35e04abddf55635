"""A frozen dataclass that is quicker to define.

`dataclass` compiles six methods for each class, which over all the records is a tenth of a small
run. These share three of them.
"""

import dataclasses
from typing import TYPE_CHECKING, Any


def _compared(record: Any) -> tuple[Any, ...]:
    return tuple(getattr(record, f.name) for f in dataclasses.fields(record) if f.compare)


def _equals(record: Any, other: Any) -> Any:
    return _compared(record) == _compared(other) if type(record) is type(other) else NotImplemented


def _hash(record: Any) -> int:
    hashed = (f for f in dataclasses.fields(record) if (f.compare if f.hash is None else f.hash))
    return hash(tuple(getattr(record, f.name) for f in hashed))


def _repr(record: Any) -> str:
    shown = (f"{f.name}={getattr(record, f.name)!r}" for f in dataclasses.fields(record) if f.repr)
    return f"{type(record).__qualname__}({', '.join(shown)})"


if TYPE_CHECKING:
    from dataclasses import dataclass as dataclass
else:

    def dataclass(**options):
        def define(cls):
            cls.__eq__, cls.__hash__, cls.__repr__ = _equals, _hash, _repr
            return dataclasses.dataclass(cls, eq=False, repr=False, **options)

        return define
