"""The wheel, installed outside the checkout."""

import os
import subprocess
import sys

import pytest

from ..helpers import EXAMPLE, ROOT

DOWNSTREAM = """
from dataclasses import dataclass
from typing import assert_type

import maxcst
import numpy as np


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
