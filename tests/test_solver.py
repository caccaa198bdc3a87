import os
import random

import numpy as np
import pytest

import maxcst
from fuzz import oracle
from maxcst import Network

from .helpers import DIAMOND, EXAMPLE, python


def test_the_diamond(engine):
    best = maxcst.solve(DIAMOND, engine)
    (side,) = {"x", "y"} - set(best.uncovered)
    assert (best.eta, best.cost, best.paths) == (1, -4, (("r", side, "h", "leaf"),))
    assert best.tree.arcs == best.arcs == (("r", side), (side, "h"), ("h", "leaf"))


def test_a_lone_vertex(engine):
    best = maxcst.solve(Network.from_arcs([], vertices=["a"]), engine)
    assert (best.eta, best.paths, best.tree.vertices) == (0, (("a",),), ("a",))


def test_engines_agree_with_exhaustive_search(engine):
    draw = random.Random(1)
    etas = set()
    for _ in range(300):
        size = draw.randint(2, 12)
        arcs = [(draw.randrange(child), child) for child in range(1, size) for _ in range(draw.randint(1, 2))]
        arcs += [(vertex, size - 1) for vertex in sorted(oracle.Case(arcs).leaves)[1:-1]]
        best = maxcst.solve(arcs, engine)
        assert best.eta == maxcst.eta(np.array(arcs), engine) == oracle.eta(oracle.Case(arcs)), arcs
        maxcst.verify(best.network, best.arcs, best.certificate)
        etas.add(best.eta)
    assert etas >= {0, 1, 2, 3, 4}


def test_the_encoding_is_the_papers():
    flow = maxcst.encode([("r", "a")])
    arcs = {(tuple(flow[tail]), tuple(flow[head])): tuple(arc) for tail, head, arc in flow.weighted_edge_list()}
    assert arcs == {
        (("in", "r"), ("out", "r")): (-1, 1),
        (("in", "a"), ("out", "a")): (-1, 1),
        (("out", "r"), ("in", "a")): (0, 1),
        (("source", None), ("in", "r")): (0, 1),
        (("source", None), ("in", "a")): (0, 1),
        (("out", "a"), ("sink", None)): (0, 1),
    }


def test_depth_needs_no_recursion(engine):
    depth = 5000
    sides = [(side * depth + at, side * depth + at + 1) for side in (0, 1) for at in range(1, depth)]
    assert maxcst.solve([*sides, (0, 1), (0, depth + 1), (depth, -1), (2 * depth, -1)], engine).eta == depth


def test_a_large_array_builds_no_graph(monkeypatch):
    monkeypatch.setattr("rustworkx.PyDiGraph", type("Unusable", (), {"__init__": None}))
    assert maxcst.eta(np.column_stack([np.arange(50_000), np.arange(1, 50_001)]) * 1000) == 0


def test_an_unknown_engine_is_refused():
    with pytest.raises(maxcst.ArgumentError, match="'fast'; choose from 'auto'"):
        maxcst.solve(DIAMOND, "fast")


def test_the_hash_seed_does_not_change_the_tree(engine):
    code = f"import maxcst; print(maxcst.solve(set(maxcst.read({str(EXAMPLE)!r}).arcs), {engine!r}).arcs)"
    assert len({python(code, env=os.environ | {"PYTHONHASHSEED": seed}) for seed in "123"}) == 1


def test_small_work_loads_nothing_slow():
    code = f"import sys, maxcst.cli.group; maxcst.solve(maxcst.read({str(EXAMPLE)!r})); print(*sys.modules)"
    slow = {"numba", "llvmlite", "tqdm", "networkx", "tskit", "pygraphviz", "distributed", "scipy", "multiprocessing"}
    assert not slow & set(python(code).split())


def test_kernels_compile_with_nowhere_to_cache():
    code = "import maxcst; print(maxcst.eta([(0, 1), (0, 2), (1, 3), (2, 3)], 'compiled'))"
    assert python(code, env=os.environ | {"NUMBA_CACHE_DIR": "/dev/null/x"}) == "1\n"


TREE = [("r", "x"), ("x", "h"), ("h", "leaf")]
LEVELS = {"r": 0, "x": 0, "y": 0, "h": 1, "leaf": 0}


@pytest.mark.parametrize(
    ("arcs", "levels", "message"),
    [
        ([*TREE, ("r", "leaf")], LEVELS, "not an arc"),
        ([*TREE, 5], LEVELS, "not an arc"),
        (DIAMOND, LEVELS, "two arcs into 'h'"),
        (TREE[1:], LEVELS, "does not reach 'x'"),
        (TREE[:2], LEVELS, "misses leaves.*'leaf'"),
        ([*TREE, ("r", "y")], LEVELS, "not leaves of the network: 'y'"),
        (TREE, dict.fromkeys(LEVELS, 0), "only proves eta >= 0"),
        (TREE, LEVELS | {"r": -1}, "level of 'r' is -1"),
        (TREE, LEVELS | {"r": 0.5}, "level of 'r' is 0.5"),
        (TREE, LEVELS | {"r": float("nan")}, "level of 'r' is nan"),
        (TREE, LEVELS | {"z": 0}, "not in the network: 'z'"),
        (TREE, {"r": 0}, "no level for 'x'"),
        (TREE, None, "must map"),
    ],
)
def test_verify_says_what_is_wrong(arcs, levels, message):
    maxcst.verify(Network.from_arcs(DIAMOND), TREE, LEVELS)
    with pytest.raises(maxcst.VerificationError, match=message):
        maxcst.verify(Network.from_arcs(DIAMOND), arcs, levels)
