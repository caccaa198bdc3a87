"""Optional packages that are installed, but too old."""

import re
import tomllib

import pytest

import maxcst
from maxcst import extras

from .helpers import ROOT, run


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Put pip's record of a version ahead of the real one."""

    def record(name, version):
        (folder := tmp_path / f"{name.replace('-', '_')}-{version}.dist-info").mkdir()
        (folder / "METADATA").write_text(f"Name: {name}\nVersion: {version}\n")
        monkeypatch.syspath_prepend(tmp_path)
        extras._installed_version.cache_clear()

    yield record
    extras._installed_version.cache_clear()


def test_the_floors_are_those_that_pip_is_given():
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["optional-dependencies"]
    del declared["all"]
    checked = {(extra, f"{name}>={oldest}") for extra, name, oldest in extras.REQUIREMENTS.values()}
    assert checked == {(extra, each) for extra, requirements in declared.items() for each in requirements}


@pytest.mark.parametrize("package", extras.REQUIREMENTS)
def test_every_old_extra_is_told_what_to_install(package, install):
    _, name, oldest = extras.REQUIREMENTS[package]
    install(name, "0.2.9")
    advice = f'but 0.2.9 is installed: python -m pip install "{name}>={oldest}"'
    with pytest.raises(maxcst.MissingExtraError, match=re.escape(advice)):
        extras.require(package, "a test")
    assert not extras.is_installed(package)


@pytest.mark.parametrize(
    ("version", "serves"),
    [(each, False) for each in ("0.1.8.dev9", "1.8.dev30", "1.8", "1.9.dev3", "1.9.0.dev23")]
    + [(each, True) for each in ("1.9.dev24", "1.9.dev100", "1.9", "1.9.0", "1.9.1rc1", "1.10.dev1", "2", "2.0+local")],
)
def test_versions_are_ordered_as_pip_orders_them(version, serves, install):
    install("python-sat", version)
    assert extras.is_installed("pysat") == serves


def test_a_command_names_the_old_solver(install):
    install("highspy", "1.7.2")
    result = run("classify", "--distances", "-", stdin="(a,b);")
    assert (result.exit_code, "needs highspy 1.16.1 or later" in result.stderr) == (1, True)
