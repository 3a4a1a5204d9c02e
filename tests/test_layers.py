"""Data flows one way through the package (docs/architecture.md)."""

import ast
from importlib.util import resolve_name
from pathlib import Path

import pytest

import fem_thermal

ROOT = Path(fem_thermal.__file__).parent
ORDER = [
    *("arrays", "cache", "errors", "signals", "ranks"),
    *("analytic", "case", "geometry", "physics", "results", "solvers", "storage", "display", "report"),
    *("runs", "studies", "validation", "api", "__init__", "cli", "__main__"),
]


def imports_in(source, package):
    """The parts of the package that are imported, at the top of a file or inside a function."""
    names = set()
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            names |= {f"{module}.{alias.name}" for alias in node.names}
    paths = (f"{name}.__init__".split(".") for name in names)
    parts = {part for top, part, *_ in paths if top == "fem_thermal"} - {"__version__"}
    return {part if part in ORDER else "__init__" for part in parts}


def imported_by(part):
    names = set()
    for path in [*ROOT.glob(f"{part}.py"), *ROOT.glob(f"{part}/**/*.py")]:
        package = ".".join(path.parent.relative_to(ROOT.parent).parts)
        names |= imports_in(path.read_text(encoding="utf-8"), package)
    return names - {part}


def test_every_folder_and_module_has_its_place():
    assert {path.relative_to(ROOT).parts[0].removesuffix(".py") for path in ROOT.rglob("*.py")} == set(ORDER)


@pytest.mark.parametrize("part", ORDER)
def test_a_part_imports_only_from_those_before_it(part):
    assert imported_by(part) <= set(ORDER[: ORDER.index(part)])


def test_the_oracles_and_the_solver_share_no_code():
    assert imported_by("analytic") == set()
    assert [part for part in ORDER if "analytic" in imported_by(part)] == ["validation", "__init__"]


@pytest.mark.parametrize(
    ("source", "part"),
    [
        ("def f():\n    from fem_thermal.api import run", "api"),
        ("import fem_thermal.api", "api"),
        ("from fem_thermal import api", "api"),
        ("from ..api import run", "api"),
        ("from fem_thermal import run", "__init__"),
        ("import fem_thermal", "__init__"),
    ],
)
def test_no_way_to_write_an_import_is_missed(source, part):
    assert imports_in(source, "fem_thermal.studies") == {part}
