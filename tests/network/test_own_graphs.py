"""The caller's own PyDiGraph, in and out. fuzz/ follows the indices through every kind of answer."""

import copy
import io
import pickle
from collections import namedtuple
from dataclasses import dataclass
from decimal import Decimal
from types import MappingProxyType, SimpleNamespace

import dendropy
import msprime
import numpy as np
import pandas as pd
import pytest
import rustworkx as rx

import maxcst
from maxcst import ArcData, Network, generate
from maxcst.network import columns_of

from ..helpers import DIAMOND


def graph_of(nodes, edges):
    """Node 0 and edge 0 are removed, so the given ones are counted from 1."""
    graph = rx.PyDiGraph()
    graph.add_nodes_from(["gone", *nodes])
    graph.add_edges_from([(0, 1, None), *((*edge, None)[:3] for edge in edges)])
    graph.remove_node(0)
    return graph


def diamond(payload=dict):
    ends = [(1, 2), (1, 3), (2, 4), (3, 4), (3, 4), (4, 5)]
    shares = [None, None, 0.2, 0.1, 0.7, None]
    payloads = [payload(branch_length=at, gamma=share, bootstrap=10 * at) for at, share in enumerate(shares, 1)]
    return graph_of("rxyha", [(*pair, each) for pair, each in zip(ends, payloads, strict=True)])


@dataclass(slots=True)
class Slotted:
    branch_length: float
    gamma: float | None
    bootstrap: float


class WithProperties:
    def __init__(self, branch_length, gamma, bootstrap):
        self._length = -1
        self._numbers = branch_length, gamma, bootstrap

    length = property(lambda self: Decimal(self._numbers[0]))
    Probability = property(lambda self: self._numbers[1])
    support = property(lambda self: np.float32(self._numbers[2]))


@pytest.mark.parametrize(
    "payload",
    [
        dict,
        lambda **numbers: MappingProxyType(numbers),
        SimpleNamespace,
        Slotted,
        namedtuple("Edge", "gamma bootstrap branch_length"),
        WithProperties,
    ],
)
def test_numbers_are_read_from_keys_and_attributes_alike(payload):
    tree = maxcst.likeliest_subtree(diamond(payload)).tree
    assert (tree.lengths, tree.probabilities, tree.supports) == ((2, 5, 6), (None, 0.7, None), (20, 50, 60))
    assert (tree.node_indices, tree.edge_indices) == ((1, 3, 4, 5), (2, 5, 6))


@pytest.mark.filterwarnings("error")
def test_a_function_takes_the_place_of_one_number_and_leaves_the_others():
    network = Network(diamond(), name=str.upper, length=lambda edge: edge["gamma"], support=lambda _: None)
    assert (network.root, network.lengths, set(network.supports)) == ("R", network.probabilities, {None})
    assert maxcst.solve(network).tree.subgraph_of(diamond()).nodes() == list("ryha")
    assert Network(graph_of("ra", [(1, 2, 0.5)]), probability=np.float32).probabilities == (0.5,)


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"length": "gamma"}, maxcst.InputTypeError, "length must be a function"),
        ({"support": str}, maxcst.InputTypeError, "support= must give a number or None.* edge 1"),
        ({"probability": lambda _: -np.inf}, maxcst.ArgumentError, "probability= .* edge 1"),
        ({"length": lambda _: 10**400}, maxcst.ArgumentError, "length= .* edge 1"),
        ({"name": list}, maxcst.InputTypeError, "name= must give hashable"),
        ({"name": len}, maxcst.NetworkError, "name= must tell the vertices apart.* 1"),
    ],
)
def test_a_function_that_cannot_serve_is_named(options, error, message):
    with pytest.raises(error, match=message):
        Network(diamond(), **options)


CHERRY = [(1, 2), (1, 3), (3, 4), (3, 5)]


def test_a_mix_of_names_and_none_is_told_once_and_name_keeps_the_names():
    graph = graph_of([None, "a", None, "b", "v1"], CHERRY)
    with pytest.warns(maxcst.MaxcstWarning, match="name=") as said:
        assert maxcst.solve(graph).tree.leaves == (2, 4, 5)
    assert [each.filename for each in said] == [__file__]
    named = Network(graph, name=lambda payload: payload)
    assert named.vertices == ("v1_2", "a", "v3", "b", "v1")
    assert maxcst.embed(named, maxcst.parse("(a,(b,v1));"))
    assert not maxcst.embed(named, maxcst.parse("(b,(a,v1));"))
    assert Network(graph_of([None, 7, None, 8, 3], CHERRY), name=lambda each: each).vertices == (9, 7, 10, 8, 3)


def test_repeated_payloads_stop_only_what_needs_names(engine):
    graph = graph_of(["", "", "", "", "a"], [(1, 2), (1, 3), (2, 4), (3, 4), (4, 5)])
    answer = maxcst.is_tree_based(graph, engine)
    assert (maxcst.eta(graph, engine), bool(answer), repr(answer)) == (1, False, "<TreeBased: no>")
    for attempt in (lambda: maxcst.solve(graph), lambda: answer.parents):
        with pytest.raises(maxcst.NetworkError, match=r"several nodes hold ''.*name="):
            attempt()
    assert maxcst.solve(Network(graph, name=lambda payload: payload or None)).uncovered == ("v3",)


@pytest.mark.parametrize("question", [maxcst.eta, maxcst.is_tree_based])
@pytest.mark.parametrize(
    ("graph", "message"),
    [
        (rx.PyDiGraph(), "no vertices"),
        (graph_of("ab", []), "2 roots: 'a', 'b'"),
        (graph_of("abc", [(1, 2)]), "2 roots: 'a', 'c'"),
        (graph_of("abc", [(1, 2), (2, 3), (3, 2)]), "'b', 'c' form a directed cycle"),
        (graph_of("aaa", [(1, 2), (2, 3), (3, 2)]), "2, 3 form a directed cycle"),
        (graph_of(range(4000), [(1, child) for child in range(2, 4000)]), "2 roots: 0, 3999"),
    ],
)
def test_a_bare_value_still_refuses_what_is_no_network(question, graph, message, engine):
    with pytest.raises(maxcst.NetworkError, match=message):
        question(graph, engine)


@pytest.mark.parametrize("reticulations", [0, 30, 900])
def test_bare_values_on_both_sides_of_the_change_over(reticulations):
    network = maxcst.as_network(generate.binary(40, reticulations))
    graph = network.graph
    graph.remove_node(graph.add_node(None))
    assert (maxcst.eta(graph), maxcst.is_tree_based(graph)) == (maxcst.eta(network), maxcst.is_tree_based(network))


def test_evidence_is_made_only_when_asked_for_and_of_the_graph_as_it_was(monkeypatch):
    graph = maxcst.parse("((a:1,(b)#H1)p,(#H1,c)q)r;").graph
    with monkeypatch.context() as patch:
        patch.delattr("maxcst.network.foreign.from_rustworkx")
        answer = maxcst.is_tree_based(graph)
        assert answer
    graph.clear()
    assert (answer.base_tree.leaves, answer.base_tree.lengths[1], answer.parents) == (("a", "b", "c"), 1, ())
    assert answer.base_tree is answer.base_tree


def test_the_subgraph_has_the_graphs_own_settings():
    graph = rx.PyDiGraph(check_cycle=True, multigraph=False, attrs={"study": 1})
    graph.extend_from_edge_list([(0, 1), (0, 2), (1, 3), (2, 3), (3, 4)])
    tree = maxcst.solve(graph).tree.subgraph_of(graph)
    assert (tree.check_cycle, tree.multigraph, tree.attrs) == (True, False, {"study": 1})
    assert (list(tree.node_indices()), list(tree.edge_indices())) == ([0, 1, 3, 4], [0, 2, 4])


def test_a_root_that_joins_several_is_left_out_of_the_subgraph():
    graph = graph_of("stab", [(1, 3), (2, 3), (2, 4)])
    network = Network(graph, join_roots=True)
    assert (network.node_indices, network.edge_indices) == ((1, 2, 3, 4, None), (1, 2, 3, None, None))
    tree = pickle.loads(pickle.dumps(maxcst.solve(network).tree))
    assert list(tree.subgraph_of(graph).edge_list()) == [(1, 3), (2, 4)]
    with pytest.raises(maxcst.ArgumentError, match=r"no subgraph.*\('root', 'a'\)"):
        maxcst.suppress(network).subgraph_of(graph)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda graph: graph.remove_node(5), "no node 5"),
        (lambda graph: graph.remove_edge_from_index(5), "no edge 5 from node 3 to node 4"),
        (lambda graph: graph.reverse(), "no edge 2 from node 1 to node 3"),
        (lambda graph: graph.clear_edges(), "no edge 2"),
        (lambda graph: (graph.remove_node(5), graph.add_child(4, "b", None)), "node 5 holds 'b', and not 'a'"),
    ],
)
def test_a_graph_that_does_not_match_is_refused(change, message):
    tree = maxcst.solve(graph := diamond()).tree
    change(graph)
    with pytest.raises(maxcst.ArgumentError, match=message):
        tree.subgraph_of(graph)
    with pytest.raises(maxcst.InputTypeError, match="PyDiGraph"):
        tree.subgraph_of(DIAMOND)


CHAINS = "((((a)x)#H1)y,((#H1)z,(b)w))r;"


@pytest.mark.filterwarnings("ignore::maxcst.MaxcstWarning")
@pytest.mark.parametrize("tidy", [False, True])
@pytest.mark.parametrize(
    "make",
    [
        lambda tidy: maxcst.parse(CHAINS, tidy=tidy),
        lambda tidy: maxcst.parse(CHAINS.replace("r", "r" + " " * 600_000), tidy=tidy),  # For the compiled reader.
        lambda tidy: maxcst.read(io.StringIO("parent,child\ns,x\nx,a\nt,a\nt,b\n"), join_roots=True, tidy=tidy),
        lambda tidy: maxcst.as_network([*DIAMOND, ("s", "h")], join_roots=True, tidy=tidy),
        lambda tidy: maxcst.as_network(pd.DataFrame(DIAMOND, columns=["parent", "child"]), tidy=tidy),
        lambda tidy: maxcst.as_network(dendropy.Tree.get(data="((a)x,b);", schema="newick"), tidy=tidy),
        lambda tidy: maxcst.parse("a;", format="newick", tidy=tidy),
        lambda tidy: maxcst.as_network(generate.reticulate(3000), tidy=tidy),
        lambda tidy: maxcst.as_network(
            msprime.sim_ancestry(3, sequence_length=9, recombination_rate=0.2, record_full_arg=True, random_seed=1),
            tidy=tidy,
        ),
    ],
)
def test_any_other_network_has_the_indices_of_its_own_graph(make, tidy):
    for network in (make(tidy), pickle.loads(pickle.dumps(make(tidy)))):
        assert network.node_indices == tuple(range(len(network.vertices)))
        assert network.edge_indices == tuple(range(len(network.arcs)))
        tree = maxcst.solve(network).tree
        assert Network(tree.subgraph_of(network.graph)) == tree


def test_rerooting_keeps_the_indices_of_only_the_arcs_that_it_leaves_alone():
    graph = graph_of("rpqabcd", [(1, 2), (1, 3), (2, 4), (2, 5), (3, 6), (3, 7)])
    rooted = maxcst.reroot(graph, "a")
    assert dict(zip(rooted.arcs, rooted.edge_indices, strict=True)) == {
        **dict.fromkeys([("root", "a"), ("root", "p"), ("p", "q")]),
        ("p", "b"): 4,
        ("q", "c"): 5,
        ("q", "d"): 6,
    }


def test_indices_follow_into_a_graph_that_is_tidied_on_the_way_in():
    tidied = maxcst.as_network(graph_of("rxab", [(1, 2), (2, 3), (1, 4)]), tidy=True)
    assert (tidied.node_indices, tidied.edge_indices) == ((1, 3, 4), (None, 3))


@pytest.mark.parametrize("source", [diamond(), DIAMOND, "(((a)#H1:1:90:0.7)x,(#H1:2:10:0.3)y)r;"])
def test_an_ordinary_network_is_validated_and_ordered_in_the_one_graph_that_holds_it(monkeypatch, source):
    sorted_graphs, real = [], rx.topological_sort
    monkeypatch.setattr(rx, "topological_sort", lambda graph: sorted_graphs.append(graph) or real(graph))
    network = maxcst.parse(source) if isinstance(source, str) else maxcst.as_network(source)
    maxcst.classify(network)
    (held,) = sorted_graphs
    assert held is columns_of(network).graph
    assert held is not network.graph
    assert held.nodes() == network.graph.nodes() == list(network.vertices)
    assert all(mine is shared for mine, shared in zip(held.edges(), network.graph.edges(), strict=True))
    assert tuple(data.support for data in held.edges()) == network.supports == Network(network.graph).supports


def test_a_support_is_outside_the_pair_and_is_never_lost():
    data = ArcData(1.5, 0.25, support=90)
    assert (tuple(data), data == ArcData(1.5, 0.25), ArcData().support) == ((1.5, 0.25), True, None)
    assert repr(ArcData(1.5)) == "ArcData(length=1.5, probability=None)"
    for other in (pickle.loads(pickle.dumps(data)), copy.deepcopy(data), data._replace(length=1.5)):
        assert (other, other.support) == (data, 90)
    assert data._replace(support=1).support == 1
    with pytest.raises(AttributeError):
        data.support = 0
    assert Network.from_arcs([(0, 1), (0, 2)], supports=[95, None]).supports == (95, None)
    with pytest.raises(maxcst.ArgumentError, match="supports must have one value for each"):
        Network.from_arcs([(0, 1)], supports=[])


@pytest.mark.parametrize("leaves", [400, 1800])  # The larger one's names are made only when they are asked for.
def test_a_long_run_of_edits_loses_nothing(leaves):
    arcs = generate.binary(leaves, 0)
    first = network = maxcst.parse(maxcst.to_text(Network.from_arcs(arcs, lengths=np.ones(len(arcs)))))
    for _ in range(390):
        network = maxcst.subnetwork(network, network.leaves[1:])
    at_once = maxcst.subnetwork(first, first.leaves[390:])
    assert pickle.loads(pickle.dumps(network)) == at_once
    assert (network.node_indices, network.edge_indices) == (at_once.node_indices, at_once.edge_indices)
