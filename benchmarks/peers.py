"""Eta by other people's solvers and by plain C++, from an (m, 2) array of arcs over vertices 0..n-1."""

from __future__ import annotations

import ctypes
import multiprocessing
import signal
import subprocess
import tempfile
import time
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path

import networkx as nx
import numpy as np
from numpy.typing import NDArray
from phylox.newick_parser import extended_newick_to_dinetwork
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, maximum_bipartite_matching
from treespace_metrics.max_cst import maximum_covering_subtree

Arcs = NDArray[np.int64]


def assignment(arcs: Arcs) -> tuple[int, Arcs, Arcs, Arcs, Arcs]:
    """Each inner vertex takes a child of its own at cost 0, or itself at cost 1."""
    n = int(arcs.max()) + 1
    inner = np.flatnonzero(np.bincount(arcs[:, 0], minlength=n))
    rows = np.concatenate([arcs[:, 0], inner])
    columns = np.concatenate([arcs[:, 1], inner])
    return n, inner, rows, columns, (rows == columns).astype(np.int64)


def _unit_flow(arcs: Arcs) -> tuple[Arcs, Arcs, Arcs, Arcs]:
    """The assignment as a flow: tails (ascending), heads, costs and supplies."""
    n, inner, rows, columns, costs = assignment(arcs)
    tails = np.concatenate([rows, n + np.arange(n)])
    heads = np.concatenate([n + columns, np.full(n, 2 * n)])
    order = np.argsort(tails * (2 * n + 1) + heads)
    supply = np.zeros(2 * n + 1, np.int64)
    supply[inner], supply[-1] = 1, -len(inner)
    return tails[order], heads[order], np.concatenate([costs, np.zeros(n, np.int64)])[order], supply


def _c_ints(*arrays: Arcs) -> list:
    return [np.ctypeslib.as_ctypes(array.astype(np.int32)) for array in arrays]


def _simplex(library: ctypes.CDLL, rule: int, arcs: Arcs) -> int:
    tails, heads, costs, supply = _unit_flow(arcs)
    return library.simplex(rule, len(supply), len(tails), *_c_ints(tails, heads, costs, supply))


def _matching(library: ctypes.CDLL, arcs: Arcs) -> int:
    """Each pair weighs so much that every inner vertex is matched, less 1 where it takes itself."""
    n, inner, rows, columns, costs = assignment(arcs)
    return (n + 1) * len(inner) - library.matching(2 * n, len(rows), *_c_ints(rows, n + columns, n + 1 - costs))


def _ordered(library: ctypes.CDLL, rule: int, arcs: Arcs) -> int:
    """Network simplex in topological order and without a sink. The sorting is timed too."""
    return library.ordered(rule, int(arcs.max()) + 1, len(arcs), *_c_ints(*arcs.T))


def _matrix(rows: Arcs, columns: Arcs, size: int) -> csr_array:
    return csr_array((np.ones(len(rows), np.bool_), (rows.astype(np.int32), columns.astype(np.int32))), (size, size))


def _scipy_levels(arcs: Arcs) -> int:
    """One plain matching a level, after which all that the unmatched compete for rises. Eta sums the shortfalls."""
    n, inner, rows, columns, costs = assignment(arcs)
    order = np.argsort(rows.astype(np.int32))
    rows, columns, costs = rows[order], columns[order], costs[order]
    levels = np.zeros(n, np.int64)
    eta = 0
    while True:
        prices, least = costs + levels[columns], np.full(n, n + 1)
        np.minimum.at(least, rows, prices)
        is_tight = prices == least[rows]
        bidders, lots = rows[is_tight], columns[is_tight]
        takes = maximum_bipartite_matching(_matrix(bidders, lots, n), perm_type="column")
        if not len(unmatched := inner[takes[inner] < 0]):
            return eta
        eta += len(unmatched)
        takes[unmatched] = n
        levels[breadth_first_order(_matrix(takes[bidders], lots, n + 1), n, return_predecessors=False)[1:]] += 1


@cache
def _compiled(source: str, *flags: str) -> ctypes.CDLL:
    with tempfile.TemporaryDirectory() as folder:
        path, built = Path(__file__).with_name(source), Path(folder, "built.so")
        subprocess.run(["g++", "-O3", "-DNDEBUG", "-shared", "-fPIC", path, "-o", built, *flags], check=True)
        return ctypes.CDLL(str(built))


def plain(name: str) -> Callable[[Arcs], int]:
    """One function of plain.cpp."""
    function = getattr(_compiled("plain.cpp"), name)
    function.argtypes = ctypes.c_int, ctypes.c_int, np.ctypeslib.ndpointer(np.int64, flags="C")
    function.restype = ctypes.c_long
    return lambda arcs: function(int(arcs.max()) + 1, len(arcs), np.ascontiguousarray(arcs, np.int64))


@cache
def solvers() -> dict:
    """Every library setting that is the fastest on some input. LEMON needs g++ and Debian's liblemon-dev."""
    library = _compiled("lemon_settings.cpp", "-w", "-llemon")
    library.simplex.restype = library.matching.restype = library.ordered.restype = ctypes.c_long
    return {
        "LEMON first eligible, ordered": partial(_ordered, library, 0),
        "LEMON candidate list, ordered": partial(_ordered, library, 3),
        "SciPy": _scipy_levels,
        "LEMON matching": partial(_matching, library),
        "LEMON candidate list": partial(_simplex, library, 3),
        "LEMON first eligible": partial(_simplex, library, 0),
    }


def _least_time(solver, arcs: Arcs, limit: float) -> float | None:
    """The least CPU time of up to five rounds, or None if one passes `limit`. Only a process can be stopped in C."""

    def work():
        times = []
        while len(times) < 5 and sum(times) < 0.5:
            signal.setitimer(signal.ITIMER_PROF, limit)
            start = time.thread_time()
            solver(arcs)
            times.append(time.thread_time() - start)
        signal.setitimer(signal.ITIMER_PROF, 0)
        theirs.send(min(times))

    context = multiprocessing.get_context("fork")
    ours, theirs = context.Pipe(duplex=False)
    (child := context.Process(target=work)).start()
    child.join()
    if child.exitcode not in (0, -signal.SIGPROF):
        raise RuntimeError(f"{solver} failed")
    return ours.recv() if ours.poll() else None


def strongest(arcs: Arcs, limit: float = 1) -> tuple[str, float]:
    """The fastest library's name and seconds. Each stops once it cannot win, and `limit` grows until one ends."""
    found = {}
    while not found:
        for name, solver in solvers().items():
            if seconds := _least_time(solver, arcs, 0.02 + (1.3 * min(found.values()) if found else limit)):
                found[name] = seconds
        limit *= 4
    return min(found.items(), key=lambda item: item[1])


def treespace(arcs: Arcs) -> int:
    """The package by the paper's authors (networkx network simplex)."""
    return int(maximum_covering_subtree(nx.DiGraph([(f"v{u}", f"v{v}") for u, v in arcs.tolist()]))[1])


def phylox_and_treespace(newick: str) -> int:
    """From text to eta without maxcst."""
    network = extended_newick_to_dinetwork(newick)
    return int(maximum_covering_subtree(nx.DiGraph([(f"v{u}", f"v{v}") for u, v in network.edges]))[1])
