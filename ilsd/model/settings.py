"""Read and change a problem's settings, as the table in `setting_table.py` states them."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cache
from inspect import cleandoc
from typing import Any

from ilsd.model.errors import InputError
from ilsd.model.ponds import PondSettings
from ilsd.model.problem import Criteria, FlowMethods, Problem, Renewal, with_source
from ilsd.model.setting_table import AUTO as AUTO
from ilsd.model.setting_table import NONE as NONE
from ilsd.model.setting_table import SETTINGS as SETTINGS
from ilsd.model.setting_table import Setting as Setting
from ilsd.model.text import printable
from ilsd.model.units import ENGLISH, SI, Units


def setting_named(key: object, others: Iterable[str] = ()) -> Setting:
    """Return a setting, or raise InputError with the nearest of them or of the `others`."""
    if isinstance(key, str) and key in SETTINGS:
        return SETTINGS[key]
    from difflib import get_close_matches  # late: only a slip needs it

    # Of two settings with one name, that of the section asked for wins, or else the first.
    section, keys = str(key).rpartition(".")[0], [*SETTINGS, *others]
    ranked = sorted(keys, key=lambda known: known.rpartition(".")[0] != section)
    names = {known.rpartition(".")[2]: known for known in reversed(ranked)}
    asked = str(key).replace("_size", "_diameter")  # or min_size would be nearest to min_slope
    nearest = get_close_matches(asked.lower().rpartition(".")[2], names, 1, 0.6)
    nearest = get_close_matches(asked, keys, 1, 0.85) or [names[name] for name in nearest]
    nearest = nearest or get_close_matches(asked, keys, 1, 0.0)
    raise InputError(
        f"there is no setting {printable(repr(key)[:60])}; the nearest is {nearest[0]}"
    )


def modern_defaults(units: Units) -> dict[str, Any]:
    """Return the settings whose default differs from that of 1984."""
    modern = {key: each.modern for key, each in SETTINGS.items() if each.modern is not None}
    return {key: v[units.name == "si"] if isinstance(v, tuple) else v for key, v in modern.items()}


def settings_of(problem: Problem) -> dict[str, Any]:
    """Return every setting by its key. None is `none`."""
    return {key: setting.of(problem) for key, setting in SETTINGS.items()}


def is_auto(problem: Problem, key: str) -> bool:
    """Tell whether this setting is still `auto`: given neither by name nor in its record."""
    setting = SETTINGS[key]
    if setting.auto is None or key in problem.explicit:
        return False
    return bool(setting.of(problem) == setting.in_1984(problem.units))


def changed_since_1984(problem: Problem) -> dict[str, Any]:
    old = _settings_in_1984(problem.units)
    return {key: value for key, value in settings_of(problem).items() if value != old[key]}


@cache
def _settings_in_1984(units: Units) -> dict[str, Any]:
    return {key: setting.in_1984(units) for key, setting in SETTINGS.items()}


def with_values(problem: Problem, values: Mapping[str, object]) -> Problem:
    """Return the problem with these settings. Raise InputError, which lists every bad one."""
    changes: dict[str, dict[str, Any]] = {}
    errors, explicit = [], set(problem.explicit)
    for key, value in values.items():
        try:
            setting = setting_named(key)
            checked = setting.checked(value)
        except InputError as error:
            errors.append(str(error))
            continue
        if checked == AUTO:
            checked = setting.in_1984(problem.units)
            explicit.discard(key)
        elif setting.auto is not None or problem.host:  # a model is reviewed only as asked
            explicit.add(key)
        record, name = setting.place
        changes.setdefault(record, {})[name] = checked
    if errors:
        raise InputError("\n".join(errors))
    own = changes.pop("", {})
    own |= {record: replace(getattr(problem, record), **new) for record, new in changes.items()}
    return with_source(problem, problem.source, explicit=frozenset(explicit), **own)


def spell_value(value: object) -> str:
    """Return a value as `--set` takes it.

    >>> [spell_value(value) for value in (None, True, 1.5, "wave")]
    ['none', 'true', '1.5', 'wave']
    """
    return f"{value:.10g}" if isinstance(value, float) else str(value).lower()


def _document_fields(record: type, name: str) -> None:
    """Add the table's meanings and units to the `help` of the record `Problem.<name>`."""
    lines = ["", "Fields:"]
    for setting in SETTINGS.values():
        if setting.place[0] == name:
            unit = " or ".join(dict.fromkeys(map(setting.unit_in, (ENGLISH, SI))))
            meaning = f"{setting.meaning}, {unit}" if unit else setting.meaning
            lines.append(f"    {setting.place[1]}: {meaning}. The setting is `{setting.key}`.")
    record.__doc__ = "\n".join([cleandoc(record.__doc__ or ""), *lines])


_document_fields(Criteria, "criteria")
_document_fields(FlowMethods, "flows")
_document_fields(Renewal, "network")
_document_fields(PondSettings, "ponds")
