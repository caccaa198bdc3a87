"""Eta by other people's solvers, from an (m, 2) array of arcs over vertices 0..n-1."""

from __future__ import annotations

import ctypes
import subprocess
import tempfile
from functools import cache, partial
from pathlib import Path

import networkx as nx
import numpy as np
from numpy.typing import NDArray
from ortools.graph.python.min_cost_flow import SimpleMinCostFlow
from phylox.newick_parser import extended_newick_to_dinetwork
from pylmcf import Graph
from scipy.sparse import csr_array
from scipy.sparse.csgraph import min_weight_full_bipartite_matching
from treespace_metrics.max_cst import maximum_covering_subtree

Arcs = NDArray[np.int64]
UNTUNED = "pylmcf"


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


def _default_simplex(arcs: Arcs) -> int:
    tails, heads, costs, supply = _unit_flow(arcs)
    graph = Graph(len(supply), tails.astype(np.int32), heads.astype(np.int32))
    graph.set_node_supply(supply)
    graph.set_edge_capacities(np.ones(len(tails), np.int64))
    graph.set_edge_costs(costs)
    graph.solve()
    return int(graph.total_cost())


def _c_ints(*arrays: Arcs) -> list:
    return [np.ctypeslib.as_ctypes(array.astype(np.int32)) for array in arrays]


def _simplex(library: ctypes.CDLL, rule: int, arcs: Arcs) -> int:
    tails, heads, costs, supply = _unit_flow(arcs)
    return library.simplex(rule, len(supply), len(tails), *_c_ints(tails, heads, costs, supply))


def _matching(library: ctypes.CDLL, arcs: Arcs) -> int:
    """Each pair weighs so much that every inner vertex is matched, less 1 where it takes itself."""
    n, inner, rows, columns, costs = assignment(arcs)
    return (n + 1) * len(inner) - library.matching(2 * n, len(rows), *_c_ints(rows, n + columns, n + 1 - costs))


@cache
def lemon_settings() -> dict:
    """LEMON's fastest settings, which need g++ and liblemon-dev; or else pylmcf, which has only the default one."""
    with tempfile.TemporaryDirectory() as folder:
        source, built = Path(__file__).with_name("lemon_settings.cpp"), Path(folder, "lemon.so")
        command = ["g++", "-O3", "-DNDEBUG", "-w", "-shared", "-fPIC", source, "-o", built, "-llemon"]
        try:
            subprocess.run(command, check=True, capture_output=True)
        except (OSError, subprocess.CalledProcessError):
            return {UNTUNED: _default_simplex}
        library = ctypes.CDLL(str(built))
    library.simplex.restype = library.matching.restype = ctypes.c_long
    return {
        "first eligible": partial(_simplex, library, 0),
        "candidate list": partial(_simplex, library, 3),
        "matching": partial(_matching, library),
    }


def ortools(arcs: Arcs) -> int:
    """OR-Tools' cost scaling on the split-vertex encoding of Davidov et al."""
    n = int(arcs.max()) + 1
    every, leaves = np.arange(n), np.setdiff1d(np.arange(n), arcs[:, 0])
    tails = np.concatenate([every, n + arcs[:, 0], np.full(n, 2 * n), n + leaves])
    heads = np.concatenate([n + every, arcs[:, 1], every, np.full(len(leaves), 2 * n + 1)])
    flow = SimpleMinCostFlow()
    flow.add_arcs_with_capacity_and_unit_cost(
        tails, heads, np.ones(len(tails), np.int64), -(np.arange(len(tails)) < n).astype(np.int64)
    )
    flow.set_nodes_supplies(np.array([2 * n, 2 * n + 1]), np.array([len(leaves), -len(leaves)]))
    if flow.solve() != flow.OPTIMAL:
        raise RuntimeError("OR-Tools found no optimal flow")
    return n + int(flow.optimal_cost())


def scipy_lap(arcs: Arcs) -> int:
    """SciPy's sparse Jonker-Volgenant on the assignment form."""
    n, inner, rows, columns, costs = assignment(arcs)
    index = np.searchsorted(inner, rows).astype(np.int32), columns.astype(np.int32)
    chosen, taken = min_weight_full_bipartite_matching(csr_array((costs + 1.0, index), shape=(len(inner), n)))
    return int((inner[chosen] == taken).sum())


def treespace(arcs: Arcs) -> int:
    """The package by the paper's authors (networkx network simplex)."""
    return int(maximum_covering_subtree(nx.DiGraph([(f"v{u}", f"v{v}") for u, v in arcs.tolist()]))[1])


def phylox_and_treespace(newick: str) -> int:
    """From text to eta without maxcst."""
    network = extended_newick_to_dinetwork(newick)
    return int(maximum_covering_subtree(nx.DiGraph([(f"v{u}", f"v{v}") for u, v in network.edges]))[1])
