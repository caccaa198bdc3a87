"""Each way to the flow, on networks that are large enough to need it."""

import numpy as np
import pytest
import rustworkx as rx

import maxcst
from maxcst import generate
from maxcst.flow.engines import minimum_cost_flow
from maxcst.flow.problem import etas_in
from maxcst.network import Topology, columns_of


def test_several_roots_and_a_lone_vertex(engine):
    one = columns_of(maxcst.Network.from_arcs(arcs := generate.dense(200))).topology
    tails, heads = (np.append(ends, ends + one.size) for ends in (one.tails, one.heads))
    both = Topology(2 * one.size + 1, tails, heads)
    flow = minimum_cost_flow(both, engine)
    assert etas_in(both, flow).sum() == 2 * maxcst.eta(arcs) > 0


@pytest.mark.parametrize("text", ["a;", "(a,b);", "((a,(b)#H1),(#H1,c));", "(((a)#H1)x,(#H1)y)r;"])
def test_by_default_bellman_ford_runs_on_the_encoding_of_every_ordinary_network(monkeypatch, text):
    network = maxcst.parse(text)
    searched, real = [], rx.digraph_bellman_ford_shortest_path_lengths

    def spy(graph, start, cost_of):
        searched.append([(tail, head, cost_of(arc)) for tail, head, arc in graph.weighted_edge_list()])
        return real(graph, start, cost_of)

    monkeypatch.setattr(rx, "digraph_bellman_ford_shortest_path_lengths", spy)
    maxcst.solve(network).verify()
    assert searched == [[(tail, head, arc.cost) for tail, head, arc in maxcst.encode(network).weighted_edge_list()]]
    assert sum(cost for *_, cost in searched[0]) == -len(network.vertices)
