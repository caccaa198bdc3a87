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


SOLVERS = {
    "eta": maxcst.eta,
    "full answer": full_answer,
    "compiled": partial(maxcst.eta, engine="compiled"),
    "rustworkx": partial(maxcst.eta, engine="rustworkx"),
    "LEMON": peers.lemon,
    "OR-Tools": peers.ortools,
    "SciPy": peers.scipy_lap,
    "treespace-metrics": peers.treespace,
}
LARGEST_PLOTTED = {"compiled": 10**6, "rustworkx": 10**5, "LEMON": 10**5, "OR-Tools": 10**5, "SciPy": 10**5}
LARGEST_PLOTTED["treespace-metrics"] = 10**4
RUNS = [
    *((name, family, 2000) for family in FAMILIES for name in ("compiled", "rustworkx", "LEMON", "treespace-metrics")),
    *((name, family, 30_000) for family in FAMILIES for name in ("eta", "LEMON", "OR-Tools", "SciPy")),
    *((name, family, 30_000) for family in HOSTILE for name in ("eta", "LEMON")),
    *(
        (name, family, size)
        for family in FAMILIES
        for name, size in (("full answer", 10**5), ("LEMON", 10**5), ("eta", 10**5), ("eta", 10**6))
        if family in STANDARD or size < 10**6
    ),
    *((name, "ret50", size) for name, most in LARGEST_PLOTTED.items() for size in PLOT_SIZES if size <= most),
]


@pytest.mark.parametrize(("solver", "family", "size"), dict.fromkeys(RUNS))
def test_solver(timed, solver, family, size):
    takes_seconds = (
        (solver == "treespace-metrics" and size >= 2000)
        or (solver[0].isupper() and size >= 30_000 and family not in ("ret10", "ret50", "caterpillar", "rivals"))
        or (family, size) == ("band", 1_000_000)
    )
    timed(solver, family, size, SOLVERS[solver], arcs_of(family, size), rounds=1 if takes_seconds else 5)


@pytest.mark.parametrize("times", [1, 2])
@pytest.mark.parametrize("family", FAMILIES)
def test_around_the_threshold(timed, family, times):
    size = 2000
    for _ in range(4):
        size = size * times * COMPILED_FROM_ARCS // len(arcs_of(family, size))
    timed("rustworkx", family, f"threshold x {times}", SOLVERS["rustworkx"], arcs_of(family, size), rounds=2)
