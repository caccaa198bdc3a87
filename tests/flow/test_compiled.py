"""The compiled engine's steps, on networks that are large enough to need them."""

from unittest.mock import patch

import numpy as np
import pytest
from scipy.sparse import csr_array
from scipy.sparse.csgraph import min_weight_full_bipartite_matching

import maxcst
from fuzz.invariants import flows_by_each_compiled_method
from maxcst import generate
from maxcst.flow import compiled
from maxcst.flow.compiled import Auction
from maxcst.flow.problem import Costs, etas_in
from maxcst.network import columns_of
from maxcst.subtree import build_tree

FAMILIES = [generate.dense, generate.band, generate.rivals, generate.caterpillar]


def topology_of(arcs):
    return columns_of(maxcst.as_network(np.unique(arcs, axis=0))).topology


def least_cost(topology, costs):
    """SciPy's answer. Every choice costs one more there, as it cannot hold a zero."""
    inner = np.flatnonzero(topology.is_inner)
    ends = (np.append(topology.tails, inner), np.append(topology.heads, inner))
    table = csr_array((np.append(costs.arc, costs.uncovered[inner]) + 1, ends), (topology.size,) * 2)[inner]
    return table[min_weight_full_bipartite_matching(table)].sum() - len(inner)


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("seed", range(3))
def test_the_engine_and_each_of_its_methods_agree_with_scipy(family, seed):
    network = maxcst.as_network(np.unique(family(2000, seed), axis=0))
    topology = columns_of(network).topology
    expected = least_cost(topology, Costs(np.ones(topology.size, int), np.zeros(len(topology.tails), int)))
    assert compiled.eta_of_layout(topology.layout) == expected
    for flow in (compiled.minimum_cost_flow(topology), *flows_by_each_compiled_method(topology, 100)):
        assert etas_in(topology, flow).sum() == expected
        build_tree(network, flow).verify()


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("scale", [1, 2**40])
def test_costs_agree_with_scipy(family, scale):
    topology = topology_of(family(1000))
    draw = np.random.default_rng(0)
    costs = Costs(draw.integers(0, 50, topology.size), draw.integers(0, 9, len(topology.tails)))
    successor = compiled.minimum_cost_flow(topology, Costs(costs.uncovered * scale, costs.arc * scale)).successor
    is_left_out = topology.is_inner & (successor == np.arange(topology.size))
    paid = costs.uncovered[is_left_out].sum() + costs.arc[successor[topology.tails] == topology.heads].sum()
    assert paid == least_cost(topology, costs)


@pytest.mark.parametrize(("family", "needs_repricing"), [(generate.band, True), (generate.caterpillar, False)])
def test_a_deep_band_needs_repricing_and_a_caterpillar_does_not(family, needs_repricing):
    with patch.object(Auction, "reprice", autospec=True, side_effect=Auction.reprice) as reprice:
        Auction(topology_of(family(20_000)).layout, None).run()
    assert reprice.called == needs_repricing
