"""From an array of arcs to eta, against the strongest library and against plain C++."""

from functools import partial
from hashlib import sha256

import pytest
import scipy

import maxcst
from maxcst.jit import COMPILED_FROM_ARCS

from . import peers
from .families import FAMILIES, FEW_LEAVES, HOSTILE, STANDARD, arcs_of, real_networks, with_arcs
from .ratios import Row

_row = partial(Row, mean_of=STANDARD)
PLAIN = ("large[{}-hungarian]", "large[{}-primal_dual]")
SCALES = {"full": 1, "tenth": 10}


def _rows_for_few_leaves(scale):
    eta, proven, library, *plain = (
        f"few[{{}}-{scale}-{solver}]" for solver in ("eta", "proven", "library", "hungarian", "primal_dual")
    )
    return [
        Row(f"`eta`, few leaves, {scale} size: times faster than the strongest library", library, eta),
        Row(f"`eta`, few leaves, {scale} size: times faster than the faster plain C++", tuple(plain), eta),
        Row(f"`eta`, few leaves, {scale} size: milliseconds", eta, scale=1000),
        Row(f"Proven answer, few leaves, {scale} size: milliseconds", proven, scale=1000),
    ]


RATIOS = [
    _row("`eta`, 100,000: times faster than the strongest library", "large[{}-library]", "large[{}-eta]"),
    _row("Proven answer, 100,000: times faster than that library", "large[{}-library]", "large[{}-proven]"),
    _row("`eta`, 100,000: times faster than the faster plain C++", PLAIN, "large[{}-eta]"),
    _row("`eta`, 100,000: time over the C++ sort alone", "large[{}-eta]", "large[{}-sort_only]"),
    _row("`eta`, 100,000: milliseconds", "large[{}-eta]", scale=1000),
    _row("`compiled`, 2,500 arcs: times faster than that library", "ordinary[{}-library]", "ordinary[{}-compiled]"),
    _row("`rustworkx`, 2,500 arcs: times slower than that library", "ordinary[{}-rustworkx]", "ordinary[{}-library]"),
    _row("`rustworkx`, 2,500 arcs: milliseconds", "ordinary[{}-rustworkx]", scale=1000),
    _row("`eta`: time at 1,000,000 over time at 100,000", "million[{}-1000000]", "million[{}-100000]"),
    *(row for scale in SCALES for row in _rows_for_few_leaves(scale)),
    Row("`eta`, few leaves: time at the full size over time at a tenth", "few[{}-full-eta]", "few[{}-tenth-eta]"),
    Row("`eta`, 100,000: times faster than the strongest library", "hostile[{}-library]", "hostile[{}-eta]"),
    Row("`eta`: times faster than the strongest library", "real[{}-library]", "real[{}-eta]"),
]


def proven_eta(arcs):
    best = maxcst.solve(maxcst.Network.from_arcs(arcs))
    best.verify()
    return best.eta


SOLVERS = {
    "eta": maxcst.eta,
    "proven": proven_eta,
    "compiled": partial(maxcst.eta, engine="compiled"),
    "rustworkx": partial(maxcst.eta, engine="rustworkx"),
    "treespace": peers.treespace,
}


def strongest_library(arcs, cache):
    """Its name and rough seconds. Finding it takes far longer than timing it, so pytest's cache keeps it."""
    key = f"strongest/scipy-{scipy.__version__}/{sha256(arcs.tobytes()).hexdigest()}"
    if not (found := cache.get(key, None)):
        cache.set(key, found := peers.strongest(arcs))
    return found


@pytest.fixture
def race(benchmark, cache):
    """Hand one solver to pytest-benchmark, and check its answer against the proven one."""

    def enter(group, solver, arcs):
        benchmark.group = group
        expected = len(arcs) if solver == "sort_only" else proven_eta(arcs)
        if solver == "library":
            name, seconds = strongest_library(arcs, cache)
            benchmark.extra_info["library"] = name
            call = peers.solvers()[name]
            answer = benchmark(call, arcs) if seconds < 1 else benchmark.pedantic(call, (arcs,))
        else:
            answer = benchmark(SOLVERS.get(solver) or peers.plain(solver), arcs)
        assert answer == expected

    return enter


# The solvers of one input run next to each other, so that drift in the machine's speed hits them alike.
@pytest.mark.parametrize("solver", ["library", "proven", "eta", "hungarian", "primal_dual", "sort_only"])
@pytest.mark.parametrize("family", FAMILIES)
def test_large(race, family, solver):
    race(f"{family}, 100,000 vertices", solver, arcs_of(family, 10**5))


@pytest.mark.parametrize("solver", ["library", "proven", "eta", "hungarian", "primal_dual"])
@pytest.mark.parametrize("scale", SCALES)
@pytest.mark.parametrize("shape", FEW_LEAVES)
def test_few(race, shape, scale, solver):
    _, size = FEW_LEAVES[shape]
    race(f"{shape}, {scale} size", solver, arcs_of(shape, size // SCALES[scale]))


@pytest.mark.parametrize("solver", ["library", "rustworkx", "compiled"])
@pytest.mark.parametrize("family", FAMILIES)
def test_ordinary(race, family, solver):
    race(f"{family}, where the engines change", solver, with_arcs(family, COMPILED_FROM_ARCS))


@pytest.mark.parametrize("size", [10**5, 10**6])
@pytest.mark.parametrize("family", STANDARD)
def test_million(benchmark, family, size):
    benchmark.group = f"{family}, growth"
    arcs = arcs_of(family, size)
    assert 0 <= benchmark.pedantic(maxcst.eta, (arcs,), rounds=5 if size < 10**6 else 2) < arcs.max()


@pytest.mark.parametrize("solver", ["library", "eta"])
@pytest.mark.parametrize("shape", HOSTILE)
def test_hostile(race, shape, solver):
    race(f"{shape}, 100,000 vertices", solver, arcs_of(shape, 10**5))


@pytest.mark.parametrize("solver", ["library", "eta"])
def test_real(race, pytestconfig, real, solver):
    race(real, solver, real_networks(pytestconfig.getoption("--networks"))[real])


@pytest.mark.parametrize(
    ("size", "solver"),
    [
        (size, solver)
        for size in (100, 300, 1000, 3000, 10_000, 30_000, 100_000)
        for solver in ("library", "compiled", "rustworkx", "treespace")
        if size <= {"treespace": 3000, "rustworkx": 30_000}.get(solver, size)
    ],
)
def test_plotted(race, size, solver):
    race(f"ret50, {size:,} vertices, for the plot", solver, arcs_of("ret50", size))
