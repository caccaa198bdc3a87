"""The wheel, installed outside the checkout."""

import os
import subprocess
import sys

import pytest

from ..helpers import EXAMPLE, ROOT

DOWNSTREAM = """
from dataclasses import dataclass
from typing import Any, assert_type

import maxcst
import numpy as np
import rustworkx as rx


@dataclass(frozen=True)
class Taxon:
    name: str


arcs = [(Taxon("r"), Taxon("a"))]
network = maxcst.Network.from_arcs(arcs)
best = maxcst.solve(network, vertex_weights={Taxon("a"): 2})
assert_type(network, maxcst.Network[Taxon])
assert_type(best.uncovered, tuple[Taxon, ...])
assert_type(best.tree.root, Taxon)
assert_type(best.certificate[network.root], int)
assert_type(maxcst.solve(arcs).paths[0][0], Taxon)
assert_type(maxcst.coverage(network).never, tuple[Taxon, ...])
assert_type(next(maxcst.solve_many([network])).uncovered, tuple[Taxon, ...])
assert_type(maxcst.zigzag_trails(network)[0].arcs[0][0], Taxon)
assert_type(maxcst.solve(maxcst.read("file")).uncovered, tuple[str, ...])
assert_type(maxcst.solve(maxcst.Network.from_arcs(np.zeros((1, 2), np.int64))).uncovered, tuple[int, ...])
assert_type(maxcst.solve(maxcst.generate.band(9)).uncovered, tuple[int, ...])
assert_type(maxcst.as_network(maxcst.generate.band(9)), maxcst.Network[int])


@dataclass
class Branch:
    years: float


def own(graph: rx.PyDiGraph[str, None], rich: rx.PyDiGraph[Taxon, Branch]) -> None:
    assert_type(maxcst.solve(graph).uncovered, tuple[str, ...])
    assert_type(maxcst.Network(graph), maxcst.Network[str])
    assert_type(maxcst.as_network(rich), maxcst.Network[Taxon])
    assert_type(maxcst.is_tree_based(rich).parents, tuple[Taxon, ...])
    assert_type(maxcst.classify(rich).normal.witness, tuple[Taxon, ...])
    assert_type(maxcst.coverage(graph).never, tuple[str, ...])
    assert_type(maxcst.locate(graph)[0].vertex, str)
    assert_type(maxcst.embed(graph, rich).uncovered, tuple[str, ...] | None)
    assert_type(maxcst.major_tree(rich), maxcst.Network[Taxon])
    assert_type(maxcst.solve_undirected(rich).uncovered, tuple[Taxon, ...])
    assert_type(next(maxcst.solve_many([graph])).uncovered, tuple[str, ...])
    named = maxcst.Network(rich, name=lambda taxon: taxon.name or None, length=lambda branch: branch.years)
    assert_type(maxcst.solve(named).uncovered, tuple[str, ...])
    assert_type(maxcst.Network(graph, name=len), maxcst.Network[int])
    assert_type(maxcst.solve(named).tree.subgraph_of(rich), rx.PyDiGraph[Taxon, Branch])
    assert_type(named.edge_indices, tuple[int | None, ...])
    assert_type(named.graph.edges()[0].support, float | None)
    maxcst.is_tree_based(graph).base  # type: ignore[attr-defined]


def unnamed(bare: rx.PyDiGraph[None, None], records: rx.PyDiGraph[dict[str, str], None]) -> None:
    assert_type(maxcst.Network(bare), maxcst.Network[int])
    assert_type(maxcst.solve(bare).uncovered, tuple[int, ...])
    assert_type(maxcst.Network(records), maxcst.Network[int])
    assert_type(maxcst.solve(records).uncovered, tuple[int, ...])
    assert_type(maxcst.Network(records, name=lambda record: record.get("name")), maxcst.Network[str])
    maxcst.coverage(records)
    maxcst.eta(records)
    assert_type(maxcst.solve(rx.generators.directed_path_graph(3)).uncovered, tuple[Any, ...])


def pipeline(source: maxcst.NetworkLike[str], engine: maxcst.Engine, view: maxcst.View) -> str:
    return maxcst.draw(maxcst.solve(source, engine), view=view).dot


maxcst.read("file", format="nwk")  # type: ignore[arg-type]
maxcst.solve(network, engine="fast")  # type: ignore[call-overload]
"""


@pytest.fixture(scope="module")
def outside(tmp_path_factory):
    """Runs Python in an empty folder, with the wheel ahead of the checkout."""
    folder = tmp_path_factory.mktemp("outside")

    def python(*arguments):
        environment = os.environ | {"PYTHONPATH": str(folder / "site")}
        done = subprocess.run([sys.executable, *arguments], cwd=folder, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    python("-m", "build", "--wheel", "--no-isolation", "--outdir=.", ROOT)
    python("-m", "zipfile", "--extract", *folder.glob("*.whl"), "site")
    assert python("-c", "import maxcst; print(maxcst.__file__)").startswith(str(folder))
    return python


def test_it_solves_the_example(outside):
    assert '"eta": 1' in outside("-m", "maxcst", "solve", "--format=jsonl", EXAMPLE)


def test_a_program_gets_its_own_vertex_type_back(outside):
    assert outside("-m", "mypy", "--strict", "-c", DOWNSTREAM).startswith("Success")
