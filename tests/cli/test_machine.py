"""Faults of the machine cost no more than they must."""

import os
import runpy
import shutil
import subprocess
import sys

import pytest

from maxcst.jit.cache import USES_LOADER
from maxcst.jit.kernels import kernel

from ..helpers import COMMAND, EXAMPLE, ROOT, python, run

KERNEL = """
import numpy, sys
from maxcst.network.arrays import hand_down
arcs = numpy.zeros(100_000, numpy.int64)
bits = numpy.array([7, 0])
hand_down(arcs, arcs + 1, bits, bits)
print(bits[1], int("numba" not in sys.modules))"""


@pytest.mark.skipif(not USES_LOADER, reason="the loader is for Linux on x86-64")
def test_a_damaged_or_stale_cache_costs_one_recompile(tmp_path):
    shutil.copytree(ROOT / "maxcst", tmp_path / "maxcst", ignore=shutil.ignore_patterns("__pycache__"))
    cache = tmp_path / "cache"

    def outcome():
        return python(KERNEL, cwd=tmp_path, env=os.environ | {"NUMBA_CACHE_DIR": str(cache)})

    assert outcome() == "7 0\n"
    (code,) = cache.rglob("*.kernel")
    (jit,) = tmp_path.rglob("compiler.py")
    middle = code.stat().st_size // 2
    for path, spoil in (
        (code, lambda content: content[:middle] + bytes(20) + content[middle + 20 :]),
        (jit, lambda content: content + b"# Changed.\n"),
    ):
        path.write_bytes(spoil(path.read_bytes()))
        assert (outcome(), outcome()) == ("7 0\n", "7 1\n"), path


@pytest.mark.skipif(not USES_LOADER, reason="the loader is for Linux on x86-64")
def test_the_users_cache_serves_where_the_package_cannot_be_written(tmp_path, monkeypatch):
    (tmp_path / "__pycache__").touch()
    (source := tmp_path / "own.py").write_text("def seven(): return 7")
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "home"))
    seven = runpy.run_path(str(source))["seven"]
    assert kernel(seven)() == 7
    monkeypatch.setattr("maxcst.jit.compiler.machine_code", None)
    assert kernel(seven)() == 7


@pytest.mark.skipif(sys.platform != "linux", reason="needs a terminal and forked workers")
@pytest.mark.parametrize(("folder", "advice"), [("cache", "will be quick"), ("/dev/null/cache", "writable folder")])
def test_a_terminal_is_told_once_of_compiling(tmp_path, folder, advice):
    code = f"""
import os, sys, maxcst.cli.group, maxcst.cli.main
def command(**_):
    sys.modules["maxcst.jit.compiler"] = None  # The notice comes before this import, which is slow.
    worker = os.fork()
    try:
        exec({KERNEL!r})
    except ImportError:
        worker and os.wait()
maxcst.cli.group.cli = command
maxcst.cli.main.main()"""
    options = {"cwd": tmp_path, "env": os.environ | {"NUMBA_CACHE_DIR": folder}, "check": True}
    screen, terminal = os.openpty()
    subprocess.run([sys.executable, "-c", code], stderr=terminal, **options)
    (line,) = os.read(screen, 1000).decode().splitlines()
    os.close(screen)
    os.close(terminal)
    assert line.startswith("maxcst: note: compiling")
    assert advice in line
    assert not subprocess.run([sys.executable, "-c", code], capture_output=True, **options).stderr


def test_a_full_cache_costs_nothing(tmp_path):
    limited = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (50, 50))" + KERNEL
    assert (
        python(limited, env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path), "PYTHONDONTWRITEBYTECODE": "1"}) == "7 0\n"
    )


def test_only_a_failed_write_is_reported_as_one(monkeypatch):
    def fail(*_):
        raise OSError(24, "Too many open files")

    monkeypatch.setattr("maxcst.cli.console.console_run", fail)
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


@pytest.mark.parametrize("module", ["numpy", "click", "llvmlite", "numba"])
def test_ctrl_c_during_an_import(module, tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    code = f"""
import runpy, signal, sys
signal.signal(signal.SIGINT, signal.default_int_handler)
sys.addaudithook(lambda event, what: event == "import" and what[0] == {module!r} and signal.raise_signal(signal.SIGINT))
runpy.run_module("maxcst", run_name="__main__")"""
    done = subprocess.run([sys.executable, "-c", code, "solve", "--engine=compiled", EXAMPLE], capture_output=True)
    assert (done.returncode, done.stderr) == (130, b"maxcst: error: interrupted\n")
