"""The code keeps to the map in docs/code.md."""

import ast
import re

import maxcst

from ..helpers import ROOT

PACKAGE = ROOT / "maxcst"
MODULES = {
    path.relative_to(PACKAGE).with_suffix("").parts: ast.parse(path.read_text(encoding="utf-8"))
    for path in set(PACKAGE.rglob("*.py")) - set(PACKAGE.glob("__*"))
}


def test_imports_run_one_way_but_for_the_notebook_hook():
    table = (ROOT / "docs" / "code.md").read_text(encoding="utf-8").split("\n\n")[2].splitlines()[2:]
    row_of = {name: row for row, line in enumerate(table) for name in re.findall(r"`(\w+)", line.split("|")[1])}
    backwards = [
        (parts[0], node.module)
        for parts, module in MODULES.items()
        for node in ast.walk(module)
        if isinstance(node, ast.ImportFrom) and node.level == len(parts)
        for name in ([node.module] if node.module else {each.name for each in node.names} - {"__version__"})
        if row_of[name.partition(".")[0]] > row_of[parts[0]]
    ]
    assert backwards == [("subtree", "pictures.drawing")]


def test_only_its_own_module_reads_the_fields_of_a_network_or_an_answer():
    readers = {
        parts
        for parts, module in MODULES.items()
        for node in ast.walk(module)
        if isinstance(node, ast.Attribute)
        and node.attr in ("_columns", "_successor", "_levels", "_arcs", "_goal")
        and getattr(node.value, "id", None) != "self"
    }
    assert readers == {("network", "core"), ("subtree",)}


def test_type_checkers_see_the_names_that_programs_do():
    stub = (PACKAGE / "__init__.pyi").read_text(encoding="utf-8")
    assert set(re.findall(r" as (\w+)$", stub, re.MULTILINE)) == set(maxcst.__all__)
