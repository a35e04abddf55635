"""From a problem to its cards."""

import math
import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from ilsd.checks import check_problem
from ilsd.deck import columns
from ilsd.deck.cards.fields import (
    FIXED_CROWN,
    NO_AREA_CHECK,
    TRUE_ZERO,
    UNLIMITED,
    CardForm,
    Field,
    Series,
)
from ilsd.deck.cards.numbers import punch_number
from ilsd.deck.punchable import make_punchable
from ilsd.model.errors import InputError
from ilsd.model.inflows import (
    SURFACES,
    TIMED_SURFACES,
    Catchment,
    FlowPath,
    Inflow,
    TabulatedInflow,
    TriangularInflow,
)
from ilsd.model.network import Manhole, Sewer
from ilsd.model.prices import BuiltInFunctions, PriceFunctions, PriceTables
from ilsd.model.problem import Problem
from ilsd.model.rain import FormulaStorm, Hyetograph, Rain
from ilsd.model.risk import RiskEquations
from ilsd.model.text import mention_more, printable


class PunchedDeck(NamedTuple):
    """The text of a deck, with notes on what its cards could not hold."""

    text: str
    notes: list[str]  # what the cards could not hold, or had to round
    renumbered: dict[Manhole, int]  # the manholes whose names are no numbers


def punch_deck(problem: Problem) -> PunchedDeck:
    """Write the cards. Raise InputError if they cannot hold something that the design needs."""
    check_problem(problem)
    numbered, renumbered, left_out = make_punchable(problem)
    writer = _CardWriter(numbered)
    text = "".join(f"{card.rstrip()}\n" for card in writer.cards())
    notes = [f"cards cannot hold {what}" for what in left_out]
    if writer.rounded:
        more = mention_more(len(writer.rounded) - 1)
        notes.append(f"rounded to fit the columns: {writer.rounded[0]}{more}")
    return PunchedDeck(text, notes, renumbered)


def write_deck_text(problem: Problem) -> str:
    """Return the text of the cards, and issue each note as a Python warning."""
    deck = punch_deck(problem)
    for note in deck.notes:
        warnings.warn(note, stacklevel=3)
    return deck.text


def _index_items(key: str, values: Sequence[Any]) -> dict[str, Any]:
    """Return the items of a list as the columns name them: `key[0]`, `key[1][0]` and so on."""
    flat: dict[str, Any] = {}
    for index, value in enumerate(values):
        name = f"{key}[{index}]"
        flat |= _index_items(name, value) if isinstance(value, tuple | list) else {name: value}
    return flat


class _CardWriter:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.rounded: list[str] = []

    def cards(self) -> Iterator[str]:
        problem, criteria = self.problem, vars(self.problem.criteria)
        title = printable(problem.title).rstrip()
        if len(title) > columns.TITLE.width:
            self.rounded.append("the title")
        yield title[: columns.TITLE.width]
        units = columns.UNIT_SYSTEMS.index(problem.units)
        yield self.card(columns.MODEL, {"model": problem.model, "units": units})
        for form in (columns.DI_1, columns.DI_2, columns.DI_3, columns.DI_4):
            yield self.card(form, criteria | {"manhole_count": len(problem.sewers) + 1})
        yield from self.prices()
        yield from self.risk()
        for sewer in problem.sewers:
            yield from self.sewer(sewer)
        yield self.card(columns.NETWORK_4, vars(problem.outlet))
        counts = {"inflow_count": len(problem.inflows), "rain": problem.rain is not None}
        yield self.card(columns.HG_1, vars(problem) | counts)
        for inflow in problem.inflows:
            yield from self.inflow(inflow)
        if problem.rain:
            yield from self.rain(problem.rain)

    def card(self, form: CardForm, values: Mapping[str, Any], keep_zeros: bool = False) -> str:
        text = ""
        for field in form.fields:
            value = values.get(field.key)
            if value == math.inf and isinstance(field.default, tuple):
                value = UNLIMITED
            zero_is_default = value == 0 == field.default and not keep_zeros
            if value is not None and value != math.inf and not zero_is_default:
                text = text.ljust(field.first - 1) + self.field(field, value).rjust(field.width)
        # A blank line is easily lost, so a card of defaults says so with a zero.
        return text or "0".rjust(form.fields[0].last)

    def field(self, field: Field, value: float) -> str:
        if field.kind == "I":
            if field.options and value not in field.options:
                raise InputError(f"the cards cannot hold a {field.label} of {value}")
            return str(int(value))
        if value == 0 and field.default not in (None, 0):
            return punch_number(TRUE_ZERO, field.width)
        text = punch_number(value, field.width)
        if not math.isclose(float(text), value, rel_tol=1e-12):
            self.rounded.append(f"{field.label} from {value!r} to {text}")
        return text

    def series(self, series: Series, values: Sequence[float]) -> Iterator[str]:
        item = series.item
        for span in series.spans(len(values)):
            fields = ((item._replace(name=item.name.format(k + 1)), values[k]) for k in span)
            yield "".join(self.field(field, value).rjust(item.width) for field, value in fields)

    def prices(self) -> Iterator[str]:
        prices = self.problem.prices
        option = {PriceTables: 1, PriceFunctions: 2, BuiltInFunctions: 3}.get(type(prices), 0)
        yield self.card(columns.COST_1, vars(self.problem) | {"option": option})
        if isinstance(prices, PriceTables):
            yield from self.tables(prices)
        elif isinstance(prices, PriceFunctions):
            yield self.card(columns.COSTFN_1, _index_items("soils", prices.soils), keep_zeros=True)
            yield self.card(
                columns.COSTFN_2, _index_items("manhole", prices.manhole), keep_zeros=True
            )
            count = {"size_count": len(prices.sizes) or prices.built_in_count}
            yield self.card(columns.COSTFN_3, _index_items("pipe", prices.pipe) | count, True)
            yield from self.series(columns.COSTFN_4, prices.sizes)
            if prices.built_in_count and not prices.sizes:
                yield from ("" for _ in columns.COSTFN_4.spans(prices.built_in_count))

    def tables(self, tables: PriceTables) -> Iterator[str]:
        yield self.card(columns.PICOT_1, {"class_count": len(tables.classes)})
        yield from self.series(columns.PICOT_2, tables.class_depths)
        counts = [len(pipe_class.sizes) for pipe_class in tables.classes]
        yield self.card(columns.PICOT_3, _index_items("size_count", counts))
        for pipe_class in tables.classes:
            yield from self.series(columns.PICOT_4, pipe_class.sizes)
            yield from self.series(columns.PICOT_5, pipe_class.prices)
        ranges = _index_items("range_count", [len(soil.rates) for soil in tables.soils])
        yield self.card(columns.EXCAV_1, vars(tables) | ranges | {"soil_count": len(tables.soils)})
        for soil in tables.soils:
            yield from self.series(columns.EXCAV_2, soil.depths)
            yield from self.series(columns.EXCAV_3, soil.rates)
        yield self.card(columns.MHCOT_1, {"range_count": len(tables.manholes.rates)})
        yield from self.series(columns.MHCOT_2, tables.manholes.depths)
        yield from self.series(columns.MHCOT_3, tables.manholes.rates)

    def risk(self) -> Iterator[str]:
        risk = self.problem.risk
        if risk is None:
            return
        equations = risk.equations if isinstance(risk, RiskEquations) else ()
        settings = {"equation_count": len(equations), "print_risk": self.problem.print_risk}
        yield self.card(columns.RISK_1, vars(risk) | settings)
        for form in columns.RISK_3[: len(equations)]:
            yield self.card(form, _index_items("equations", equations), keep_zeros=True)
        if not equations:
            yield self.card(columns.RISK_2, vars(risk))

    def sewer(self, sewer: Sewer) -> Iterator[str]:
        values = dict(vars(sewer))
        for end in ("upstream", "downstream"):
            crown, invert = f"{end}_max_crown", f"{end}_min_invert"
            if values[invert] == FIXED_CROWN:
                values[invert] += 1e-6
                self.rounded.append(f"the lowest invert of {sewer}, since -99. fixes a crown")
            if (fixed := values[f"{end}_crown"]) is not None:
                if values[crown] is not None or not (values[invert] is None or sewer.existing):
                    raise InputError(f"{sewer}: cards cannot hold both a fixed crown and a limit")
                values |= {crown: fixed} | ({} if sewer.existing else {invert: FIXED_CROWN})
        yield self.card(columns.NETWORK_1, values)
        soils = (Sewer.layer_soils[0], *sewer.layer_soils)
        changes = [
            soil if soil != above else None for above, soil in zip(soils, soils[1:], strict=False)
        ]
        layers = _index_items("layer_depths", sewer.layer_depths) | _index_items(
            "layer_soils", changes
        )
        yield self.card(columns.NETWORK_2, values | layers)
        plain = replace(sewer, **{key: getattr(Sewer, key) for key in columns.NETWORK_3.by_key})
        if plain != sewer:
            values["storage"] = columns.STORAGE_OPTIONS.index(sewer.storage)
            values["risk_equation"] = sewer.risk_equation if sewer.risk_equation > 1 else None
            yield self.card(columns.NETWORK_3, values)

    def inflow(self, inflow: Inflow) -> Iterator[str]:
        values = dict(vars(inflow))
        if isinstance(inflow, Catchment):
            yield from self.catchment(inflow, values)
        elif isinstance(inflow, TriangularInflow):
            usual = inflow.peak_ratio == TriangularInflow.peak_ratio
            yield self.card(columns.HG_2, values | ({"peak_ratio": None} if usual else {}))
        elif isinstance(inflow, TabulatedInflow):
            interval = inflow.interval or self.problem.criteria.time_step
            # Half a step over, where the exact product would be rounded down to one step fewer.
            duration = round((len(inflow.flows) - 1) * interval, 10)
            if not duration or float(punch_number(duration, 10)) != duration:
                duration = float(punch_number(duration + interval / 2, 10))
            yield self.card(columns.HG_2, values | {"duration": duration})
            yield from self.series(columns.HG_3, inflow.flows)

    def catchment(self, catchment: Catchment, values: dict[str, Any]) -> Iterator[str]:
        width = columns.HG_4.by_key["noncontributing"].width
        for key in (*SURFACES, "noncontributing"):
            area = values[key] = NO_AREA_CHECK if values[key] is None else values[key]
            percent = round(100 * area / catchment.area, 9)
            error = abs(float(punch_number(area, width)) - area)
            if abs(float(punch_number(percent, width)) - percent) * catchment.area / 100 < error:
                values |= {key: None, f"{key}%": percent}
        yield self.card(columns.HG_4, values | {"kind": 1})
        for key in (*(f"{surface}_entry" for surface in TIMED_SURFACES), "rain_factor"):
            if isinstance(path := values[key], FlowPath):
                values |= {key: None, **{f"{key}.{k}": value for k, value in vars(path).items()}}
            elif path == getattr(Catchment, key):
                values[key] = None
        yield self.card(columns.HG_5, values | {"same_manhole": catchment.manhole})

    def rain(self, rain: Rain) -> Iterator[str]:
        storm = rain.storm
        values = vars(storm) | {"time_step": rain.time_step, "option": 2}
        if isinstance(storm, Hyetograph):
            values |= {"option": 1, "depth_count": len(storm.depths)}
        elif isinstance(storm, FormulaStorm):
            values |= {
                "option": 0 if rain.storm_per_sewer else 3,
                "duration": storm.excess_duration,
            }
            exponent = values.pop("duration_exponent") or TRUE_ZERO
            values["sum_exponent" if storm.exponent_on_sum else "duration_exponent"] = exponent
        yield self.card(columns.RAIN_1, values)
        yield self.card(columns.RAIN_2, vars(rain.losses))
        if isinstance(storm, Hyetograph):
            yield from self.series(columns.RAIN_3, storm.depths)
