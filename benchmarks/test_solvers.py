"""From an array of arcs to eta, against the peers."""

from functools import partial

import pytest

import maxcst
from maxcst.jit import COMPILED_FROM_ARCS

from . import peers
from .families import FAMILIES, HOSTILE, STANDARD, arcs_of
from .report import PLOT_SIZES


def full_answer(arcs):
    best = maxcst.solve(maxcst.Network.from_arcs(arcs))
    assert best.network.graph.num_nodes() == len(best.certificate)
    return len(best.certificate) - best.tree.graph.num_nodes()


def proven_answer(arcs):
    best = maxcst.solve(maxcst.Network.from_arcs(arcs))
    best.verify()
    return best.eta


LEMON = peers.lemon_settings()
SOLVERS = {
    "eta": maxcst.eta,
    "proven answer": proven_answer,
    "compiled": partial(maxcst.eta, engine="compiled"),
    "rustworkx": partial(maxcst.eta, engine="rustworkx"),
    **LEMON,
    "OR-Tools": peers.ortools,
    "SciPy": peers.scipy_lap,
    "treespace-metrics": peers.treespace,
}
LARGEST_PLOTTED = {"compiled": 10**6, "rustworkx": 10**5, "LEMON": 10**5, "OR-Tools": 10**5, "SciPy": 10**5}
LARGEST_PLOTTED["treespace-metrics"] = 10**4
RUNS = [
    *((name, family, 2000) for family in FAMILIES for name in ("compiled", "rustworkx", "LEMON", "treespace-metrics")),
    *((name, family, 30_000) for family in FAMILIES for name in ("eta", "OR-Tools", "SciPy")),
    *((name, family, 100_000) for family in HOSTILE for name in ("eta", "LEMON")),
    *(
        (name, family, size)
        for family in FAMILIES
        for name, size in (("proven answer", 10**5), ("LEMON", 10**5), ("eta", 10**5), ("eta", 10**6))
        if family in STANDARD or size < 10**6
    ),
    *((name, "ret50", size) for name, most in LARGEST_PLOTTED.items() for size in PLOT_SIZES if size <= most),
]


def _time(timed, solver, subject, size, arcs):
    """Each of LEMON's settings is timed under its one name, so the fastest counts."""
    timed("LEMON" if solver in LEMON else solver, subject, size, SOLVERS[solver], arcs, rounds=5)


@pytest.mark.parametrize(
    ("solver", "family", "size"),
    [(each, *rest) for name, *rest in dict.fromkeys(RUNS) for each in (LEMON if name == "LEMON" else [name])],
)
def test_solver(timed, solver, family, size):
    _time(timed, solver, family, size, arcs_of(family, size))


@pytest.mark.parametrize("solver", ["eta", *LEMON])
def test_real_network(timed, solver, real):
    _time(timed, solver, real[0], "real", real[1])


@pytest.mark.parametrize("times", [1, 2])
@pytest.mark.parametrize("family", FAMILIES)
def test_around_the_threshold(timed, family, times):
    size = 2000
    for _ in range(4):
        size = size * times * COMPILED_FROM_ARCS // len(arcs_of(family, size))
    timed("rustworkx", family, f"threshold x {times}", SOLVERS["rustworkx"], arcs_of(family, size), rounds=2)
