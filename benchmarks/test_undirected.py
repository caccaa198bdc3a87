"""How the time for an undirected network grows with its size."""

import pytest

import maxcst

from .ratios import Row

RATIOS = [Row("`solve_undirected`: time at 100,000 over time at 10,000", "undirected[100000]", "undirected[10000]")]


@pytest.mark.parametrize("size", [10**4, 10**5])
def test_undirected(benchmark, size):
    benchmark.group = "undirected"
    arcs = maxcst.generate.binary(size // 4, size // 4)
    best = benchmark.pedantic(maxcst.solve_undirected, (arcs,), rounds=3)
    assert len(best.edges) + best.eta == arcs.max()
