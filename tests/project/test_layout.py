"""The code keeps to the map in docs/code.md."""

import ast
import re
from graphlib import TopologicalSorter

import maxcst

from ..helpers import ROOT, python

PACKAGE = ROOT / "maxcst"
MODULES = {
    path.relative_to(PACKAGE).with_suffix("").parts: ast.parse(path.read_text(encoding="utf-8"))
    for path in set(PACKAGE.rglob("*.py")) - set(PACKAGE.glob("__*"))
}


def imports():
    """Each module of the package with each thing that it imports from the package, both as paths from the top."""
    for parts, module in MODULES.items():
        for node in ast.walk(module):
            if isinstance(node, ast.ImportFrom) and node.level:
                start = (*parts[: len(parts) - node.level], *filter(None, (node.module or "").split(".")))
                yield from ((parts, (*start, each.name)) for each in node.names if each.name != "__version__")


def test_imports_run_one_way_but_for_the_notebook_hook():
    rows = re.findall(r"^\| (\d\w?) \|([^|]*)\|", (ROOT / "docs" / "code.md").read_text(encoding="utf-8"), re.MULTILINE)
    row_of = {name: row for row, names in rows for name in re.findall(r"`(\w+)", names)}
    assert row_of.keys() == {parts[0] for parts in MODULES}
    forbidden = [
        (user[0], used[:2])
        for user, used in imports()
        if row_of[used[0]] != row_of[user[0]] and row_of[used[0]][0] >= row_of[user[0]][0]
    ]
    assert forbidden == [("subtree", ("pictures", "drawing"))]


def test_no_modules_import_each_other_in_a_circle():
    needs = {parts: set() for parts in MODULES}
    for user, used in imports():
        needs[user] |= {used, used[:-1]} & MODULES.keys()
    needs["subtree",].remove(("pictures", "drawing"))
    assert len(list(TopologicalSorter(needs).static_order())) == len(MODULES)


def test_the_core_and_the_formats_load_apart():
    for module, other in (("certificate", "formats"), ("subtree", "formats"), ("formats.reading", "flow")):
        assert f"maxcst.{other}" not in python(f"import sys, maxcst.{module}; print(*sys.modules)")


def test_measures_know_nothing_of_any_format():
    assert [(user, used) for user, used in imports() if user[0] == "measures" and used[0] == "formats"] == []


def test_there_is_one_way_to_warn():
    assert [path.name for path in PACKAGE.rglob("*.py") if "warnings.warn(" in path.read_text("utf-8")] == ["notes.py"]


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
