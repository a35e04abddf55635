"""The settings in a project file, read and written."""

from collections.abc import Iterator
from typing import Any

from ilsd.model.errors import InputError
from ilsd.model.problem import Problem
from ilsd.model.setting_table import REPAIR
from ilsd.model.settings import NONE, SETTINGS, modern_defaults, setting_named, settings_of
from ilsd.project.sections import Kind, Section

SECTIONS = tuple(dict.fromkeys(key.partition(".")[0] for key in SETTINGS if "." in key))


def list_setting_keys(section: str) -> dict[str, Kind]:
    """Return the settings of a section that holds other keys too."""
    named = (key.rpartition(".") for key in SETTINGS)
    return {name: "any" for holder, _, name in named if holder == section}


def read_settings(top: Section) -> dict[str, Any]:
    """Return the sound settings by their keys, and report the others."""
    values = {}
    for key, given in _list_given(top):
        try:
            setting_named(key).checked(given)
            values[key] = given
        except InputError as error:
            astray = key.rpartition(".")[2] in top.kinds and key not in SETTINGS
            top.error(key, str(error), "It belongs above the first [section]." if astray else "")
    return values


def _list_given(top: Section) -> Iterator[tuple[str, Any]]:
    yield from top.pick(*list_setting_keys("")).items()
    for name in SECTIONS:
        for key, given in top.section(name).raw.items():
            if f"{name}.{key}" == REPAIR and not isinstance(given, bool):
                continue  # reported with the other keys of [network]
            if name != "network" or key in list_setting_keys(name):  # which also names the tables
                yield f"{name}.{key}", given


def write_settings(problem: Problem) -> dict[str, Any]:
    """Return the settings by section: those on cards, and all that a project would change."""
    modern, nested = modern_defaults(problem.units), dict[str, Any]()
    for key, value in settings_of(problem).items():
        if key == REPAIR:  # the tables are written as repaired
            continue
        setting = SETTINGS[key]
        on_cards = setting.place[0] == "criteria" and not getattr(setting.values, "optional", True)
        changed = key in problem.explicit or value != setting.in_1984(problem.units)
        if key in modern or changed or (on_cards and setting.auto is None):
            section, _, name = key.rpartition(".")
            holder = nested.setdefault(section, {}) if section else nested
            holder[name] = NONE if value is None else value
    return nested
