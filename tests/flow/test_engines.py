"""Each way to the flow, on networks that are large enough to need it."""

import numpy as np
import pytest
import rustworkx as rx

import maxcst
from maxcst import generate
from maxcst.flow.compiled import engine as compiled
from maxcst.flow.compiled import search
from maxcst.flow.engines import minimum_cost_flow
from maxcst.flow.problem import eta_in
from maxcst.network import Topology, columns_of


@pytest.mark.parametrize(
    ("family", "weighted_auctions"), [(generate.dense, []), (generate.band, [False]), (generate.rivals, [True])]
)
def test_only_long_searches_go_to_the_auction_and_long_chains_are_contracted(monkeypatch, family, weighted_auctions):
    arcs = family(6000)
    auction, held = compiled.Auction, []
    monkeypatch.setattr(compiled, "Auction", lambda *given: held.append(given[1] is not None) or auction(*given))
    best = maxcst.solve(arcs, "compiled")
    assert held == weighted_auctions
    best.verify()
    assert best.eta == maxcst.eta(arcs, "compiled") == maxcst.eta(arcs, "rustworkx") > 0


def test_a_search_goes_on_where_its_round_ended(monkeypatch):
    arcs = generate.reticulate(3000, share=0.9)
    whole = maxcst.solve(arcs, "compiled")
    monkeypatch.setattr(search, "LONGEST_ROUND", 100)
    assert maxcst.solve(arcs, "compiled").arcs == whole.arcs


def test_several_roots_and_a_lone_vertex(engine):
    one = columns_of(maxcst.Network.from_arcs(arcs := generate.dense(200))).topology
    tails, heads = (np.append(ends, ends + one.size) for ends in (one.tails, one.heads))
    both = Topology(2 * one.size + 1, tails, heads)
    flow = minimum_cost_flow(both, engine)
    assert eta_in(both, flow) == 2 * maxcst.eta(arcs) > 0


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
