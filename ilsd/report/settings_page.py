"""Print docs/reference/settings.md from the settings table: `make reference`."""

from collections.abc import Iterator

from ilsd.model.ranges import Range
from ilsd.model.settings import SETTINGS, Setting, modern_defaults, spell_value
from ilsd.model.units import ENGLISH, SI

INTRODUCTION = """\
# Settings

`make reference` writes this page from the program's own table, `ilsd/model/setting_table.py`.

```sh
ilsd run my.deck --modern --set criteria.freeboard=2 --set criteria.max_depth=20
```

- A deck starts from the 1984 defaults. A [project](projects.md) or a SWMM model starts from the
  modern ones. The file's own values override those, then `--modern`, then the other flags in order.
- In a project, `criteria.freeboard` is `freeboard` under `[criteria]`. From Python, use
  [`with_settings`](python.md#settings).
- A value is a TOML value or a bare word, in the input's units. Unlike on a card, zero means zero.
- `--optimizer` and `--tailwater` are short for their keys.
- The tailwater and the losses limit the design once `freeboard` is set or `surcharge` is false.
  Until then they matter only to the checks and the drawings.
- A default of `auto` takes the value in the last column only where there is something to design
  under the grade-line rule. Elsewhere it takes the 1984 value.
- The printout lists each setting that differs from 1984. JSON holds them all under `settings`, with
  null for a number that is `none`.

Where two units or defaults are given, the second is for SI. A blank under Modern means as in 1984.

| Key | Meaning | Values | Unit | 1984 | Modern |
|---|---|---|---|---|---|"""


def settings_page() -> Iterator[str]:
    yield INTRODUCTION
    for setting in SETTINGS.values():
        yield f"| {' | '.join(_cells(setting))} |"


def _cells(setting: Setting) -> Iterator[str]:
    yield from (f"`{setting.key}`", setting.meaning)
    values = setting.wanted
    yield values.removeprefix("a number ") if isinstance(setting.values, Range) else values
    for pair in (
        (setting.unit_in(units) for units in (ENGLISH, SI)),
        (spell_value(setting.in_1984(units)) for units in (ENGLISH, SI)),
    ):
        yield ", ".join(dict.fromkeys(pair))
    if setting.auto is None:
        modern = (modern_defaults(units).get(setting.key, "") for units in (ENGLISH, SI))
        yield ", ".join(dict.fromkeys(map(spell_value, modern)))
    else:
        taken = (spell_value(setting.auto_in(units)) for units in (ENGLISH, SI))
        yield f"auto: {', '.join(dict.fromkeys(taken))}"


if __name__ == "__main__":
    print("\n".join(settings_page()))
