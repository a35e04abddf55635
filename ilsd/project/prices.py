"""The sections [prices] and [risk], read and written."""

from typing import Any

from ilsd.costs.built_in import default_prices
from ilsd.files.tables.writer import pick_stated
from ilsd.model.prices import (
    BuiltInFunctions,
    BuiltInTables,
    CustomPrices,
    DepthRates,
    Material,
    PipeClass,
    PriceFunctions,
    Prices,
    PriceTables,
)
from ilsd.model.risk import Risk, RiskEquations, RiskIntegration
from ilsd.model.units import Units
from ilsd.project.sections import Kind, Section

_PIPES: dict[str, Kind] = {"sizes": "series", "pipe": "series"}
_SOIL: dict[str, Kind] = {"trench": "series", "trench_depths": "series"}
_TABLES: dict[str, Kind] = {
    **_PIPES,
    **_SOIL,
    "trench_extra_width": "number",
    "manhole": "series",
    "manhole_depths": "series",
    **dict.fromkeys(("classes", "materials", "soils"), "any"),
}
_OTHERS: dict[str, Kind] = {"built_in": ("tables", "functions"), "functions": "any"}
PRICE_KEYS: dict[str, Kind] = {**_TABLES, **_OTHERS, "storage": "number"}
FUNCTION_KEYS: dict[str, Kind] = {
    **_PIPES,
    "size_count": "whole",
    "trench": "rows",
    "manhole": "series",
}
RISK_KEYS: dict[str, Kind] = {
    "service_period": "number",
    "damage_cost": "number",
    "equations": "rows",
    "capacity_variation": "number",
    "load_variation": "number",
}


def read_prices(section: Section, units: Units) -> Prices:
    """Return the prices. `storage`, the price of a pond, is left in the section's values."""
    values = section.read(PRICE_KEYS)
    tables = list(section.pick(*_TABLES))
    if len(ways := [*section.pick(*_OTHERS), *tables[:1]]) > 1:
        section.error(ways[1], f"[prices] has either {ways[0]} or {ways[1]}; keep one")
    prices: Prices | None = BuiltInFunctions() if values.get("built_in") == "functions" else None
    if "functions" in values:
        prices = _read_functions(section.section("functions"))
    elif tables:
        prices = _read_tables(section)
    prices = prices or default_prices(units)
    section.faults.credit(prices, section)
    return prices


def _read_tables(section: Section) -> PriceTables | None:
    listed = section.sections("classes")
    for each in listed:
        each.read({**_PIPES, "max_depth": "number"})
    materials = [_read_material(each) for each in section.sections("materials")]
    if listed and (own := section.pick(*_PIPES)):
        section.error(min(own), "with classes, sizes and pipe belong in each [[prices.classes]]")
    elif not listed and (section.pick(*_PIPES) or not materials):
        listed = [section]
    classes = [_read_pipe_class(each) for each in listed]
    if not all(each.needs("each class but the last", "max_depth") for each in listed[:-1]):
        return None
    if listed and "max_depth" in listed[-1].values:
        listed[-1].error("max_depth", "the last class has no max_depth; set criteria.max_depth")
    soils = section.sections("soils")
    for each in soils:
        each.read(_SOIL)
    if soils and (own := section.pick(*_SOIL)):
        section.error(min(own), "with soils, the trench prices belong in each [[prices.soils]]")
    rates = (
        [_read_rates(each, "trench") for each in soils or [section]],
        _read_rates(section, "manhole"),
    )
    if None in (*classes, *materials):
        return None
    tables = PriceTables(
        tuple(filter(None, classes)),
        tuple(rates[0]),
        rates[1],
        class_depths=tuple(each.values["max_depth"] for each in listed[:-1]),
        extra_width=section.values.get("trench_extra_width", 0.0),
        materials=tuple(filter(None, materials)),
    )
    keys = {"extra_width": "trench_extra_width", "class_depths": "classes", "option": "sizes"}
    section.faults.credit(tables, section.renamed(keys))
    return tables


def _read_pipe_class(section: Section) -> PipeClass | None:
    if not section.needs("a price list", *_PIPES):
        return None
    pipes = PipeClass(*section.pick(*_PIPES).values())
    section.faults.credit(pipes, section.renamed({"prices": "pipe"}))
    return pipes


def _read_material(section: Section) -> Material | None:
    values = section.read({"name": "text", "roughness": "series", **_PIPES})
    if not section.needs("a material", *section.kinds):
        return None
    roughness = values["roughness"][0] if len(values["roughness"]) == 1 else values["roughness"]
    material = Material(values["name"], roughness, values["sizes"], values["pipe"])
    section.faults.credit(material, section.renamed({"prices": "pipe"}))
    return material


def _read_rates(section: Section, key: str) -> DepthRates:
    if key not in section.raw:
        text = f"there is no {section.name(key)}, so that part is free; {key} = 0 says so"
        section.warn("", text)
    rates = DepthRates(section.values.get(key, (0.0,)), section.values.get(f"{key}_depths", ()))
    section.faults.credit(rates, section.renamed({"rates": key, "depths": f"{key}_depths"}))
    return rates


def _read_functions(section: Section) -> PriceFunctions | None:
    values = section.read(FUNCTION_KEYS)
    if not section.needs("[prices.functions]", "pipe", "trench", "manhole"):
        return None
    terms = values["trench"], values["manhole"], values["pipe"]
    functions = PriceFunctions(*terms, values.get("sizes", ()), values.get("size_count"))
    section.faults.credit(functions, section.renamed({"soils": "trench", "option": "sizes"}))
    return functions


def write_prices(prices: Prices) -> dict[str, Any]:
    """Return the keys of [prices] that give these prices. Python functions have none."""
    if isinstance(prices, CustomPrices):
        return {}
    if isinstance(prices, PriceTables) and prices.stand_in:
        return {"built_in": "tables"}
    if isinstance(prices, BuiltInTables | BuiltInFunctions):
        return {"built_in": "tables" if isinstance(prices, BuiltInTables) else "functions"}
    if isinstance(prices, PriceFunctions):
        terms = {"pipe": prices.pipe, "trench": prices.soils, "manhole": prices.manhole}
        sizes = {"sizes": prices.sizes or None, "size_count": prices.built_in_count}
        return {"functions": terms | sizes}
    depths = (*prices.class_depths, None)[: len(prices.classes)]
    classes = [
        {"sizes": each.sizes, "pipe": each.prices, "max_depth": depth}
        for each, depth in zip(prices.classes, depths, strict=True)
    ]
    soils = [_write_rates("trench", soil) for soil in prices.soils]
    return {
        **(classes[0] if len(classes) == 1 else {"classes": classes}),
        **(soils[0] if len(soils) == 1 else {"soils": soils}),
        "materials": [
            {"name": m.name, "roughness": m.roughness, "sizes": m.sizes, "pipe": m.prices}
            for m in prices.materials
        ],
        "trench_extra_width": prices.extra_width,
        **_write_rates("manhole", prices.manholes),
    }


def _write_rates(key: str, table: DepthRates) -> dict[str, Any]:
    return (
        {key: table.rates, f"{key}_depths": table.depths} if table.depths else {key: table.rates[0]}
    )


def read_risk(section: Section) -> Risk | None:
    """Return the risk model, or None if there is none or it has an error."""
    values, risk = section.read(RISK_KEYS), None
    variations = "capacity_variation", "load_variation"
    if "equations" not in values:
        if values and section.needs("[risk] without equations", *variations):
            section.faults.credit(risk := RiskIntegration(**values), section)
    elif both := section.pick(*variations):
        section.error(min(both), f"[risk] has either equations or {min(both)}; keep one")
    elif section.needs("[risk] with equations", "service_period"):
        section.faults.credit(equations := RiskEquations(**values), section)
        return equations
    return risk


def write_risk(risk: Risk | None) -> dict[str, Any]:
    """Return the keys of [risk]."""
    return pick_stated(risk) if risk else {}
