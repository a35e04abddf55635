"""A frozen dataclass that is quicker to define.

`dataclasses.dataclass` writes and compiles six methods for each class. Over all the records that
is a tenth of a small run, so these share one set of methods, which read the class's fields.
"""

import dataclasses
from dataclasses import MISSING, FrozenInstanceError, fields
from functools import cache
from inspect import Parameter, Signature
from typing import TYPE_CHECKING, Any


class _Arguments:
    """The arguments of one kind of record, as its fields declare them."""

    def __init__(self, kind: Any) -> None:
        every = fields(kind)
        self.defaults = {f.name: f.default for f in every}
        self.factories = {f.name: f.default_factory for f in every if callable(f.default_factory)}
        self.positional = [f.name for f in every if f.init and not f.kw_only]
        self.allowed = {f.name for f in every if f.init}
        self.required = {f.name for f in every if f.default is MISSING} - self.factories.keys()


_list_arguments = cache(_Arguments)


class _LateSignature:
    """This gives `help` and `inspect` the arguments of a record, when they ask."""

    def __get__(self, record: Any, kind: Any) -> Signature:
        parameters = []
        for f in sorted((f for f in fields(kind) if f.init), key=lambda f: bool(f.kw_only)):
            default = f.default_factory() if callable(f.default_factory) else f.default
            parameters.append(
                Parameter(
                    f.name,
                    Parameter.KEYWORD_ONLY if f.kw_only else Parameter.POSITIONAL_OR_KEYWORD,
                    default=Parameter.empty if default is MISSING else default,
                    annotation=f.type,
                )
            )
        return Signature(parameters)


def _initialize(record: Any, /, *values: Any, **named: Any) -> None:
    kind: Any = type(record)
    arguments = _list_arguments(kind)
    given = dict(zip(arguments.positional, values, strict=False), **named)
    each_once = len(given) == len(values) + len(named)
    if not (each_once and arguments.required <= given.keys() <= arguments.allowed):
        try:
            kind.__signature__.bind(*values, **named)
        except TypeError as error:
            raise TypeError(f"{kind.__name__}(): {error}") from None
    for name, factory in arguments.factories.items():
        given.setdefault(name, factory())
    vars(record).update(arguments.defaults | given)


def _refuse_change(record: Any, name: str, *value: Any) -> None:
    """Stand in for setting and deleting. A user's plain subclass may still have its own names."""
    if name in record.__dataclass_fields__ or "__dataclass_fields__" in vars(type(record)):
        raise FrozenInstanceError(f"cannot change field {name!r}; use dataclasses.replace")
    if value:
        object.__setattr__(record, name, *value)
    else:
        object.__delattr__(record, name)


def _compared(record: Any) -> tuple[Any, ...]:
    return tuple(getattr(record, f.name) for f in fields(record) if f.compare)


def _equals(record: Any, other: Any) -> Any:
    return _compared(record) == _compared(other) if type(record) is type(other) else NotImplemented


def _hash(record: Any) -> int:
    hashed = (f for f in fields(record) if (f.compare if f.hash is None else f.hash))
    return hash(tuple(getattr(record, f.name) for f in hashed))


def _repr(record: Any) -> str:
    shown = (f"{f.name}={getattr(record, f.name)!r}" for f in fields(record) if f.repr)
    return f"{type(record).__qualname__}({', '.join(shown)})"


if TYPE_CHECKING:
    from dataclasses import dataclass as dataclass
else:

    def dataclass(*, frozen, kw_only=False, eq=True, repr=True):
        """Return a decorator that makes a class a frozen record. It has no `__post_init__`."""
        assert frozen

        def define(cls):
            cls.__init__, cls.__signature__ = _initialize, _LateSignature()
            if eq:
                cls.__eq__, cls.__hash__ = _equals, _hash
            if repr:
                cls.__repr__ = _repr
            # `dataclasses` insists on freezing the subclass of a frozen record by itself.
            inherits = dataclasses.is_dataclass(cls)
            options = {"init": False, "eq": False, "repr": False, "kw_only": kw_only}
            dataclasses.dataclass(cls, frozen=inherits, **options)
            if not inherits:
                cls.__setattr__ = cls.__delattr__ = _refuse_change
                cls.__dataclass_params__.frozen = True
            return cls

        return define
