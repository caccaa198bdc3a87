"""A caller's PyDiGraph, with removed nodes and edges and with parallel ones: answers lead back to the right parts."""

import pickle
import warnings
from contextlib import suppress
from types import SimpleNamespace

import pytest
import rustworkx as rx
from hypothesis import strategies as st

import maxcst

from . import oracle
from .invariants import ENGINES


def _graph_with_gaps(case, draw):
    """Each edge has a length of its own, which no sum or half of others has. Some freed indices are used again."""
    graph, node_of = rx.PyDiGraph(), {}
    spell = draw(st.sampled_from([dict, SimpleNamespace, maxcst.ArcData]))
    strays = [graph.add_node("stray")]
    for vertex in draw(st.permutations(case.vertices)):
        node_of[vertex] = graph.add_node(vertex)
        if draw(st.booleans()):
            strays.append(graph.add_child(node_of[vertex], "stray", None))
    doubled = draw(st.lists(st.sampled_from(case.arcs), max_size=3)) if case.arcs else []
    for number, (parent, child) in enumerate([*case.arcs, *doubled]):
        numbers = {"length": 1000.0 + number, "probability": draw(st.sampled_from([0.05, 0.1, 0.2]))}
        graph.add_edge(node_of[parent], node_of[child], spell(**numbers))
        if len(strays) > 1 and draw(st.integers(0, 4)) == 0:
            graph.remove_node(strays.pop())
    graph.remove_nodes_from(strays)
    return graph


def _made_from(network, draw):
    """Every kind of network that the library makes of another."""
    best = maxcst.solve(network)
    yield from (network, best.tree, pickle.loads(pickle.dumps(best)).tree, maxcst.suppress(network))
    yield from (maxcst.major_tree(network), maxcst.tree_child_distance(network).network)
    yield from (maxcst.deviation(network).spanning_tree, maxcst.deviation(network).tree_based_network)
    yield maxcst.embed(network, best.tree).subtree
    yield maxcst.subnetwork(network, draw(st.sets(st.sampled_from(network.leaves), min_size=1)))
    yield maxcst.subnetwork(network, min_probability=0.15)
    with suppress(maxcst.ArgumentError):
        yield maxcst.reroot(network, draw(st.sampled_from(network.leaves)))


def _check_the_way_back(made, graph):
    node_of = {graph[node]: node for node in graph.node_indices()}
    edge_of = {
        (graph[tail], graph[head], payload["length"] if isinstance(payload, dict) else payload.length): edge
        for edge, (tail, head, payload) in graph.edge_index_map().items()
    }
    assert made.node_indices == tuple(map(node_of.get, made.vertices))
    assert made.edge_indices == tuple(
        edge_of.get((*arc, length)) for arc, length in zip(made.arcs, made.lengths, strict=True)
    )
    if None in made.edge_indices:
        with pytest.raises(maxcst.ArgumentError, match="no subgraph"):
            made.subgraph_of(graph)
        return
    part, whole = made.subgraph_of(graph), graph.edge_index_map()
    assert {node: part[node] for node in part.node_indices()} == dict(
        zip(made.node_indices, made.vertices, strict=True)
    )
    assert sorted(part.edge_indices()) == sorted(made.edge_indices)
    for edge, (tail, head, payload) in part.edge_index_map().items():
        assert (tail, head) == whole[edge][:2]
        assert payload is whole[edge][2]


def own_graphs(case, draw, _tally):
    graph = _graph_with_gaps(case, draw)
    before = dict(graph.edge_index_map()), graph.nodes()
    network = maxcst.Network(graph)
    with warnings.catch_warnings(action="ignore", category=maxcst.MaxcstWarning):  # Of ties in the major tree.
        for made in _made_from(network, draw):
            _check_the_way_back(made, graph)
            _check_the_way_back(maxcst.solve(made).tree, graph)
    assert (dict(graph.edge_index_map()), graph.nodes()) == before

    eta = oracle.eta(case)
    assert [maxcst.eta(graph, engine) for engine in ENGINES] == [eta, eta]
    answers = [maxcst.is_tree_based(graph, engine) for engine in ENGINES]
    graph.add_node("a second root")
    for engine, answer in zip(ENGINES, answers, strict=True):
        assert answer == (eta == 0)
        assert answer == maxcst.is_tree_based(network), "the evidence is of the graph as it was"
        with pytest.raises(maxcst.NetworkError, match="2 roots"):
            maxcst.eta(graph, engine)
