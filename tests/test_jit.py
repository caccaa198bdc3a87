"""Kernels are compiled once and never go stale, both with the loader and with numba's own cache."""

import math
import os
import runpy
import sys
from pathlib import Path

import msprime
import numba
import numpy as np
import pytest
from numba.core.event import install_recorder

import maxcst
from maxcst import generate
from maxcst.cli.group import cli
from maxcst.jit import LARGE_INPUT, cache
from maxcst.jit.kernels import kernel

from .helpers import EXAMPLE, python, sample

needs_loader = pytest.mark.skipif(not cache.USES_LOADER, reason="the loader is for Linux on x86-64")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """An empty cache."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(path := tmp_path / "cache"))
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(path))
    return path


@pytest.fixture(params=[pytest.param(True, id="loader", marks=needs_loader), pytest.param(False, id="numba")])
def uses_loader(request, folder, monkeypatch):
    monkeypatch.setattr(cache, "USES_LOADER", request.param)
    return request.param


def call_afresh(function, *arguments):
    """The result of a kernel that has only the disk to go on, and whether anything was compiled."""
    with install_recorder("numba:compile") as recorder:
        return kernel(function)(*arguments), bool(recorder.buffer)


def double(number):
    return 2 * number


def exponent(number):
    return math.frexp(number)[1]


def echo(table, pair, flag, missing):
    return pair[1] // len(pair[0]), table[1, 0] + pair[0][-1], not flag, missing is None


@pytest.mark.usefixtures("uses_loader")
def test_kernels_take_and_give_what_python_does():
    compiled = kernel(echo)
    table = np.arange(12.0).reshape(3, 4)
    for arguments in (
        (table, (np.arange(3), -(2**63)), True, None),
        (table.T, (np.arange(9, dtype=np.uint8)[::-2], np.int32(-7)), np.False_, 0.5),
    ):
        assert compiled(*arguments) == echo(*arguments)
    with pytest.raises(ZeroDivisionError):
        compiled(table, (np.arange(3)[1:1], 1), True, None)


def test_a_kernel_is_kept_until_bounds_checks_change(uses_loader, tmp_path):
    (tmp_path / "own.py").write_text("def second(array): return array[1]")
    code = f"""
import numpy, own
from maxcst.jit import cache, kernels
from numba.core.event import install_recorder
cache.USES_LOADER = {uses_loader}
with install_recorder("numba:compile") as recorder:
    try:
        print(kernels.kernel(own.second)(numpy.array([6, 7])[:1]), bool(recorder.buffer))
    except IndexError:
        print("out of bounds")"""
    outcomes = [python(code, cwd=tmp_path, env=os.environ | {"NUMBA_BOUNDSCHECK": checks}) for checks in "010"]
    assert outcomes == ["7 True\n", "out of bounds\n", "7 False\n"]


@pytest.mark.usefixtures("uses_loader")
def test_a_kernel_is_compiled_again_when_what_it_borrows_changes(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "borrower.py").write_text("def total(): return more(START)")
    monkeypatch.setitem(sys.modules, "borrower", borrower := __import__("borrower"))
    for start, added, is_compiled in ((10, 1, True), (10, 1, False), (200, 1, True), (200, 33, True)):
        (called := tmp_path / f"adds_{added}.py").write_text(f"def more(number): return number + {added}")
        borrower.more = kernel(runpy.run_path(str(called))["more"])
        borrower.START = start
        assert call_afresh(borrower.total) == (start + added, is_compiled)


def test_a_cache_that_was_cut_short_costs_one_recompile(uses_loader, folder):
    assert call_afresh(double, 4) == (8, True)
    for pattern in ["*.kernel"] if uses_loader else ["*.nbi", "*.nbc"]:
        (file,) = folder.rglob(pattern)
        file.write_bytes(file.read_bytes()[:50])
        assert [call_afresh(double, 4) for _ in range(2)] == [(8, True), (8, False)]


@pytest.mark.usefixtures("uses_loader")
def test_kernels_run_where_nothing_can_be_written(folder):
    folder.touch()
    assert [call_afresh(double, 4) for _ in range(2)] == [(8, True), (8, True)]


@pytest.mark.usefixtures("folder")
@pytest.mark.parametrize("fault", ["tempfile.TemporaryFile", "os.replace"], ids=["no folder", "full disk"])
def test_kernels_run_where_numba_cannot_write(fault, monkeypatch):
    def fail(*_, **__):
        raise OSError

    monkeypatch.setattr(cache, "USES_LOADER", False)
    monkeypatch.setattr(fault, fail)
    assert [call_afresh(double, 4) for _ in range(2)] == [(8, True), (8, True)]


def test_numba_keeps_a_kernel_that_the_loader_cannot_take(folder, monkeypatch):
    monkeypatch.setattr("maxcst.jit.kernels.before_compiling", [(notices := []).append])
    assert [call_afresh(exponent, 8.0) for _ in range(2)] == [(4, True), (4, False)]
    assert notices == [True]
    assert list(folder.rglob("*.nbc"))


@pytest.mark.usefixtures("folder")
def test_kernels_are_still_kept_if_numbas_private_parts_change(monkeypatch):
    monkeypatch.setattr("maxcst.jit.compiler._entry", None)
    assert [call_afresh(double, 4) for _ in range(2)] == [(8, True), (8, False)]


def test_numbas_version_is_in_the_key_and_numba_is_not_imported(tmp_path):
    code = """
import sys
from maxcst.jit import cache, kernels
print(cache.Slot(kernels.kernel(kernels.aligned_zeros), "").stamp)
assert "numba" not in sys.modules"""
    version_file = Path(numba.__file__).with_name("_version.py").read_text()
    (other := tmp_path / "numba").mkdir()
    (other / "__init__.py").touch()
    stamps = []
    for version in (numba.__version__, "99.0"):
        (other / "_version.py").write_text(version_file.replace(numba.__version__, version))
        stamps.append(python(code, cwd=tmp_path))
    assert python(code) == stamps[0] != stamps[1]


def test_a_ban_on_compiling_stops_only_jobs_that_need_it(monkeypatch):
    monkeypatch.setenv("NUMBA_DISABLE_JIT", "1")
    with pytest.raises(maxcst.MaxcstError, match="NUMBA_DISABLE_JIT"):
        kernel(double)(4)
    solve = "from maxcst.cli.group import cli; import sys; sys.stderr = sys.stdout; cli({}, standalone_mode=False)"
    assert "NUMBA_DISABLE_JIT" not in python(solve.format(["solve", str(EXAMPLE)]))
    assert "unset that variable" in python(solve.format(["solve", "--engine=compiled", str(EXAMPLE)]))


@needs_loader
def test_a_second_run_of_each_command_compiles_nothing(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    arcs = generate.binary(12_000, 3).tolist()
    large = maxcst.Network.from_arcs(arcs, lengths=np.random.default_rng(0).random(len(arcs)))
    Path("large.nwk").write_text(maxcst.to_text(large))
    Path("many.nwk").write_text(sample(20) * (LARGE_INPUT // len(sample(20)) + 1))
    simulation = {"sequence_length": 100, "recombination_rate": 1e-3, "random_seed": 1}
    msprime.sim_ancestry(6_000, **simulation).dump("genome.trees")
    lines = [
        "solve large.nwk --tree tree.nwk --proof proof.json",
        "verify large.nwk proof.json",
        "solve many.nwk",
        "convert large.nwk -o large.csv",
        "convert large.csv -o again.nwk",
        "classify large.nwk",
        "measures large.nwk",
        "where large.nwk",
        "trees large.nwk --top 1",
        "embed large.nwk tree.nwk",
        "draw large.nwk --around 1 -o part.svg",
        "windows genome.trees --size 50",
    ]
    commands = [line.split() for line in lines]
    assert {words[0] for words in commands} == cli.commands.keys()
    code = f"""
import sys
from maxcst.cli.group import cli
for words in {commands}:
    assert not cli(words, standalone_mode=False), words
print("numba" in sys.modules, "llvmlite" in sys.modules)"""
    python(code)
    assert python(code).splitlines()[-1] == "False True"
