"""The package keeps the shape that the development page describes."""

import ast
from collections import defaultdict
from functools import cache

from tests.support.samples import ROOT

# From the bottom up. A part may import from those before it, but no format from another.
FORMATS = ("deck", "project", "swmm", "landxml")
PARTS = (
    *("workers", "model", "files"),
    *("hydraulics", "hydrology", "streets", "costs"),
    *("checks", "criteria", "ponds", "optimize"),
    *FORMATS,
    "report",
    *("input_kinds", "other_formats", "inputs", "pipeline", "api", "cli", "__init__", "__main__"),
)
# What runs SWMM's engine. A report is made from a finished design, and runs nothing.
ENGINE = "ilsd.swmm.engine"


@cache
def parse_modules():
    modules = {}
    for path in (ROOT / "ilsd").rglob("*.py"):
        name = ".".join(path.relative_to(ROOT).with_suffix("").parts)
        modules[name] = ast.parse(path.read_text(encoding="utf-8"))
    return modules


def walk_statements(node, typing_too):
    for child in ast.iter_child_nodes(node):
        only_for_types = isinstance(child, ast.If) and ast.unparse(child.test) == "TYPE_CHECKING"
        if not isinstance(child, ast.expr) and (typing_too or not only_for_types):
            yield child
            yield from walk_statements(child, typing_too)


@cache
def list_imports(module, typing_too=True):
    """Return the modules of ilsd that one imports, late imports too."""
    names = set()
    for node in walk_statements(parse_modules()[module], typing_too):
        if isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{module} has a relative import"
            names |= {node.module, *(f"{node.module}.{alias.name}" for alias in node.names)}
    names |= {f"{name}.__init__" for name in names - {"ilsd"}}
    return sorted(names & parse_modules().keys())


def get_part(module):
    return module.split(".")[1]


def test_every_part_has_its_place():
    assert {get_part(module) for module in parse_modules()} <= set(PARTS)


def test_each_part_imports_only_from_those_before_it():
    wrong = []
    for module in parse_modules():
        for imported in list_imports(module):
            own, other = get_part(module), get_part(imported)
            across = own != other and own in FORMATS and other in FORMATS
            if across or PARTS.index(other) > PARTS.index(own):
                wrong.append(f"{module} imports {imported}")
    assert wrong == []


def test_no_report_can_run_swmm():
    reached = {module: module for module in parse_modules() if get_part(module) == "report"}
    waiting = list(reached)
    for module in waiting:
        for imported in list_imports(module, typing_too=False):
            if imported not in reached:
                reached[imported] = f"{reached[module]} > {imported}"
                waiting.append(imported)
    assert ENGINE in parse_modules() and reached.get(ENGINE) is None


def test_no_class_name_is_defined_twice():
    homes = defaultdict(list)
    for module, tree in parse_modules().items():
        for node in walk_statements(tree, typing_too=True):
            if isinstance(node, ast.ClassDef):
                homes[node.name].append(module)
    assert {name: modules for name, modules in homes.items() if len(modules) > 1} == {}


def test_only_the_pipeline_asks_whether_a_problem_is_a_swmm_model():
    asking = {
        module
        for module, tree in parse_modules().items()
        if get_part(module) not in ("model", "swmm")
        and any(getattr(node, "attr", None) == "host" for node in ast.walk(tree))
    }
    assert asking == {"ilsd.pipeline"}
