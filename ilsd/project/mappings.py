"""What a project says of its tables' headings and codes: [network.columns] and network.missing."""

from collections.abc import Sequence
from typing import Any

from ilsd.files.tables.cells import normalize_code
from ilsd.files.tables.form import ColumnMapping, Form, FormColumn
from ilsd.files.tables.measures import find_factor
from ilsd.model.text import quote
from ilsd.model.units import SI
from ilsd.project.sections import Section


def adapt_forms(network: Section, forms: Sequence[Form]) -> dict[str, Form]:
    """Return the forms by name, with the project's own headings, codes and tolerance of gaps."""
    tables = network.section("columns")
    tables.read({form.name: "any" for form in forms})
    missing, lenient = _read_missing(network), network.values.get("repair", False)
    for name in tables.values.keys() - network.raw.keys():
        tables.warn(name, f"these columns have no effect without a table, network.{name}")
    return {
        form.name: form._replace(
            mapped=_read_mappings(tables.section(form.name), form),
            missing=missing,
            lenient=lenient and bool(form.repairable),
        )
        for form in forms
    }


def _read_missing(network: Section) -> frozenset[str]:
    given = network.values.get("missing", [])
    codes = given if isinstance(given, list) else [given]
    if not all(map(_is_code, codes)):
        text = 'network.missing must be a list of numbers or texts, such as [0, -1, "UNK"]'
        network.error("missing", text)
        return frozenset()
    return frozenset(normalize_code(str(code)) for code in codes)


def _is_code(value: Any) -> bool:
    return isinstance(value, str) or (type(value) in (int, float) and abs(value) < 1e300)


def _read_mappings(section: Section, form: Form) -> dict[str, ColumnMapping]:
    section.read({column.key: "any" for column in form.columns})
    mappings = {}
    for column in form.columns:
        given = section.values.get(column.key)
        if isinstance(given, dict):
            mappings[column.key] = _read_mapping(section.section(column.key), column)
        elif isinstance(given, str) or given is False:
            mappings[column.key] = ColumnMapping((given or "").strip())
        elif given is not None:
            wanted = 'a heading in quotation marks, or { column = "...", unit = "..." }, or false'
            section.error(column.key, f"{section.name(column.key)} must be {wanted}")
    return mappings


def _read_mapping(section: Section, column: FormColumn) -> ColumnMapping:
    values = section.read({"column": "text", "unit": "text", "codes": "any"})
    if (unit := values.get("unit", "")) and (fault := _find_unit_fault(unit, column)):
        section.error("unit", fault)
        unit = ""
    listed, codes = section.section("codes"), {}
    for code, meaning in listed.raw.items():
        if _is_code(meaning):
            codes[normalize_code(code)] = meaning if isinstance(meaning, str) else float(meaning)
        else:
            listed.error(code, f"the code {quote(code)} must stand for a number or a text")
    return ColumnMapping(values.get("column"), unit, codes)


def _find_unit_fault(unit: str, column: FormColumn) -> str | None:
    """Return why the column cannot be in this unit, or None if it can."""
    if not column.quantity:
        return f"{column.key} has no unit"
    quantity = "length" if column.quantity == "plan" else column.quantity
    try:
        known = find_factor(unit, quantity, SI, converts=True)
    except ValueError as error:
        # Whether it is of the project's system is judged with the table.
        return None if "the project has" in str(error) else str(error)
    return None if known else f"{quote(unit)} is no known unit of {column.key}"
