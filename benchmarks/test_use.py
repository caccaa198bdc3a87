"""What a user meets around the solver: start-up, reading, threads, batches, memory and Ctrl-C."""

import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import pytest
from phylox import DiNetwork
from phylox.classes import dinetwork

import maxcst
from maxcst import generate

from . import peers
from .families import arcs_of
from .processes import MAXCST, output, paused_python, resume
from .ratios import Row

EXAMPLE = Path(__file__).parents[1] / "docs" / "example.nwk"
RATIOS = [
    Row("`maxcst solve` of a small file: time over importing numpy and rustworkx", "start_up", "imports_alone"),
    Row("Seconds to compile the engine, once", "first_call[compiling]"),
    Row("Seconds to load the compiled engine", "first_call[loading]"),
    Row("20,000 calls of `eta`: time over that on the compiled engine", "loop[{}-auto]", "loop[{}-compiled]"),
    *(
        Row(f"`{ours}` of a PyDiGraph: times faster than PhyloX's test", "step[{}-phylox]", f"step[{{}}-{ours}]")
        for ours in ("eta", "is_tree_based")
    ),
    Row(
        "Reading and solving small files: times faster than PhyloX with treespace-metrics",
        "small_files[theirs]",
        "small_files[ours]",
    ),
    Row("Two large networks: times faster in two threads than in one", "two[in_turn]", "two[threads]"),
    Row("The same in two processes", "two[in_turn]", "two[processes]"),
    Row("Peak memory for 100,000 networks over that for 10,000", "batch[100000].peak", "batch[10000].peak"),
    Row("Seconds to answer Ctrl-C", "ctrl_c"),
    Row("`eta`, 10,000,000: bytes added an arc", "ten_million.bytes_an_arc"),
    Row("`eta`, 10,000,000: seconds", "ten_million"),
]


@pytest.mark.benchmark(group="start-up")
def test_start_up(benchmark):
    assert "tree_based" in benchmark.pedantic(output, ([*MAXCST, "solve", EXAMPLE],), rounds=15)


@pytest.mark.benchmark(group="start-up")
def test_imports_alone(benchmark):
    command = [sys.executable, "-c", "import numpy, rustworkx; print('imported')"]
    assert benchmark.pedantic(output, (command,), rounds=15) == "imported\n"


def test_a_small_file_does_not_import_numba():
    environment = os.environ | {"PYTHONPROFILEIMPORTTIME": "1"}
    imported = subprocess.run([*MAXCST, "solve", EXAMPLE], capture_output=True, check=True, env=environment)
    assert b"rustworkx" in imported.stderr
    assert b"llvmlite" not in imported.stderr


@pytest.mark.benchmark(group="first call")
@pytest.mark.parametrize("step", ["compiling", "loading"])
def test_first_call(benchmark, tmp_path, step):
    code = """
arcs = maxcst.generate.band(2000)
pause()
pause(maxcst.eta(arcs, "compiled"))"""
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    if step == "loading":
        with paused_python(code, env=environment) as process:
            resume(process)
    with paused_python(code, env=environment) as process:
        assert benchmark.pedantic(resume, (process,)) == maxcst.eta(generate.band(2000))


@pytest.mark.parametrize("engine", ["auto", "compiled"])
@pytest.mark.parametrize("taxa", [20, 200])
def test_loop(benchmark, taxa, engine):
    """A search gives each step's arcs to `eta`. Each round has a fresh process, and pays for loading the engine."""
    benchmark.group = f"a loop, {taxa} taxa"
    code = f"""
steps = [list(map(tuple, maxcst.generate.binary({taxa}, {taxa} // 4, seed).tolist())) for seed in range(100)] * 200
eta = maxcst.eta
pause()
pause(sum(eta(arcs, {engine!r}) for arcs in steps))"""
    with ExitStack() as processes:

        def started():
            return (processes.enter_context(paused_python(code)),), {}

        total = benchmark.pedantic(resume, setup=started, warmup_rounds=1, rounds=3)
    assert total == 200 * sum(maxcst.eta(generate.binary(taxa, taxa // 4, seed)) for seed in range(100))


@pytest.mark.parametrize("side", ["eta", "is_tree_based", "phylox"])
@pytest.mark.parametrize("taxa", [20, 200])
def test_step(benchmark, taxa, side):
    """One step of a search that is under way, with default settings. Each side has its own kind of graph already."""
    benchmark.group = f"a step of a search, {taxa} taxa"
    networks = [maxcst.as_network(generate.binary(taxa, taxa // 4, seed)) for seed in range(100)]
    graphs = [DiNetwork(edges=network.arcs) if side == "phylox" else network.graph for network in networks]
    is_tree_based = {
        "eta": lambda graph: maxcst.eta(graph) == 0,
        "is_tree_based": lambda graph: bool(maxcst.is_tree_based(graph)),
        "phylox": dinetwork.is_tree_based,
    }[side]
    assert benchmark(lambda: list(map(is_tree_based, graphs))) == [maxcst.eta(each) == 0 for each in networks]


@pytest.mark.benchmark(group="small files")
@pytest.mark.parametrize("side", ["ours", "theirs"])
def test_small_files(benchmark, tmp_path, side):
    networks = {tmp_path / f"{seed}.txt": generate.reticulate(20 + 2 * seed, seed, share=0.3) for seed in range(24)}
    for path, arcs in networks.items():
        maxcst.write(arcs, path)
    eta_of = {
        "ours": lambda path: maxcst.solve(maxcst.read(path)).eta,
        "theirs": lambda path: peers.phylox_and_treespace(path.read_text().strip()),
    }[side]
    assert benchmark(lambda: list(map(eta_of, networks))) == list(map(peers.treespace, networks.values()))


def _solve_saved(path):
    return maxcst.eta(np.load(path))


@pytest.mark.benchmark(group="two large networks")
@pytest.mark.parametrize("way", ["in_turn", "threads", "processes"])
def test_two(benchmark, tmp_path, way):
    paths = [tmp_path / f"{seed}.npy" for seed in (0, 1)]
    for seed, path in enumerate(paths):
        np.save(path, arcs_of("dense", 1_000_000, seed))
    with ProcessPoolExecutor(2) if way == "processes" else ThreadPoolExecutor(1 + (way == "threads")) as pool:
        etas = benchmark.pedantic(lambda: list(pool.map(_solve_saved, paths)), rounds=2)
    assert etas == list(map(_solve_saved, paths))


def _sample(path, count):
    kinds = [maxcst.to_text(generate.reticulate(30 + seed % 30, seed, share=0.3)) for seed in range(100)]
    path.write_text("".join(kinds) * (count // len(kinds)))
    return path


@pytest.mark.benchmark(group="batches")
@pytest.mark.parametrize("count", [10_000, 100_000])
def test_batch(benchmark, tmp_path, count):
    """The peak of the largest process. A bare interpreter starts the command, as a child inherits its parent's peak."""
    command = [*MAXCST, "solve", "--summary", "--jobs=2", _sample(tmp_path / "sample.nwk", count)]
    code = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"""
    benchmark.extra_info["peak"] = int(benchmark.pedantic(output, ([sys.executable, "-c", code, *command],)))


def test_ctrl_c(benchmark, tmp_path):
    np.save(tmp_path / "band.npy", arcs_of("band", 1_000_000))
    code = """
import signal
signal.signal(signal.SIGINT, signal.default_int_handler)  # A background job starts with it ignored.
arcs = numpy.load(sys.argv[1])
print("ready", flush=True)
while True:
    maxcst.eta(arcs)"""
    with paused_python(code, tmp_path / "band.npy", stderr=subprocess.PIPE) as solving:
        time.sleep(2)

        def interrupt():
            solving.send_signal(signal.SIGINT)
            return solving.communicate()[1]

        assert "KeyboardInterrupt" in benchmark.pedantic(interrupt)


def test_ten_million(benchmark, pytestconfig, tmp_path):
    if not pytestconfig.getoption("--largest"):
        pytest.skip("needs --largest")
    np.save(tmp_path / "arcs.npy", generate.reticulate(10_000_000))
    code = """
maxcst.eta(maxcst.generate.band(2000), "compiled")
arcs = numpy.load(sys.argv[1])
before = memory("VmRSS")
pause()
maxcst.eta(arcs)
pause((memory("VmHWM") - before) / len(arcs))"""
    with paused_python(code, tmp_path / "arcs.npy") as process:
        benchmark.extra_info["bytes_an_arc"] = benchmark.pedantic(resume, (process,))
