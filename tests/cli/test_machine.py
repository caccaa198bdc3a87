"""Faults of the machine cost no more than they must."""

import os
import shutil
import subprocess
import sys

import pytest

from ..helpers import COMMAND, EXAMPLE, ROOT, python, run

KERNEL = """
import numpy
from maxcst.network.layout import rename
vertices = numpy.zeros(1, numpy.uint32)
rename(vertices, vertices + 7)
print(vertices[0], len(rename.stats.cache_hits))"""


def test_a_damaged_or_stale_cache_costs_one_recompile(tmp_path):
    shutil.copytree(ROOT / "maxcst", tmp_path / "maxcst", ignore=shutil.ignore_patterns("__pycache__"))
    cache = tmp_path / "cache"

    def outcome():
        return python(KERNEL, cwd=tmp_path, env=os.environ | {"NUMBA_CACHE_DIR": str(cache)})

    assert outcome() == "7 0\n"
    (index,), (code,), (jit,) = cache.rglob("*.nbi"), cache.rglob("*.nbc"), tmp_path.rglob("kernels.py")
    middle = code.stat().st_size // 2
    for path, spoil in (
        (index, lambda _: b""),
        (code, lambda content: content[:middle] + bytes(20) + content[middle + 20 :]),
        (jit, lambda content: content + b"# Changed.\n"),
    ):
        path.write_bytes(spoil(path.read_bytes()))
        assert (outcome(), outcome()) == ("7 0\n", "7 1\n"), path


def test_a_full_cache_costs_nothing(tmp_path):
    limited = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (50, 50))" + KERNEL
    assert (
        python(limited, env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path), "PYTHONDONTWRITEBYTECODE": "1"}) == "7 0\n"
    )


def test_only_a_failed_write_is_reported_as_one(monkeypatch):
    def fail(*_):
        raise OSError(24, "Too many open files")

    monkeypatch.setattr("maxcst.cli.run.started", fail)
    assert run("solve", EXAMPLE).stderr == "maxcst: error: [Errno 24] Too many open files\n"


def test_standard_input_is_not_overwritten(tmp_path):
    shutil.copy(EXAMPLE, path := tmp_path / "network.nwk")
    with path.open() as stream:
        done = subprocess.run([*COMMAND, "solve", "-", "--tree", path], stdin=stream, capture_output=True)
    assert (done.returncode, path.read_text()) == (2, EXAMPLE.read_text())


@pytest.mark.skipif(sys.platform == "win32", reason="needs a POSIX shell")
@pytest.mark.parametrize(
    ("closed", "status", "said"),
    [(">&-", 1, "maxcst: error: the results cannot be written: standard output is closed\n"), ("2>&-", 0, "")],
)
def test_closed_streams(closed, status, said):
    command = ["sh", "-c", f'exec "$@" {closed}', "sh", *COMMAND, "solve", "--tidy", EXAMPLE]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (status, said)


@pytest.mark.parametrize("module", ["numpy", "click", "numba"])
def test_ctrl_c_during_an_import(module):
    code = f"""
import runpy, signal, sys
signal.signal(signal.SIGINT, signal.default_int_handler)
sys.addaudithook(lambda event, what: event == "import" and what[0] == {module!r} and signal.raise_signal(signal.SIGINT))
runpy.run_module("maxcst", run_name="__main__")"""
    done = subprocess.run([sys.executable, "-c", code, "solve", "--engine=compiled", EXAMPLE], capture_output=True)
    assert (done.returncode, done.stderr) == (130, b"maxcst: error: interrupted\n")
