"""Undirected Max-CST against its definition, by the whole search, by HiGHS alone, and with no time."""

import math
from contextlib import ExitStack
from itertools import combinations
from unittest.mock import patch

import networkx as nx
import pytest
from hypothesis import note
from hypothesis import strategies as st

import maxcst
from maxcst.exact import undirected as search

SIZES = st.integers(1, 8)


@st.composite
def graphs(draw, size):
    """A small graph and its taxa. Some have loops, parallel edges, or several parts."""
    vertices = st.integers(0, size - 1)
    edges = [(vertex, draw(st.integers(0, vertex - 1))) for vertex in range(1, size) if draw(st.integers(0, 19)) < 19]
    edges += draw(st.lists(st.tuples(vertices, vertices), min_size=size // 2, max_size=7))
    graph = nx.MultiGraph(edges)
    graph.add_nodes_from(range(size))
    for place in draw(st.lists(st.integers(0, len(edges) - 1), max_size=4, unique=True)) if edges else ():
        graph.remove_edge(*edges[place])
        nx.add_path(graph, [edges[place][0], len(graph), edges[place][1]])
    return graph, draw(st.lists(st.sampled_from(list(graph)), min_size=min(size, 2), max_size=4))


def literal_eta(graph, taxa):
    """Every subtree lies in a spanning tree, so prune each of those. None means that no tree holds the taxa."""
    part = nx.Graph(graph.subgraph(nx.node_connected_component(graph, taxa[0])))
    if not set(taxa) <= set(part):
        return None
    most = 0
    for edges in combinations([edge for edge in part.edges if edge[0] != edge[1]], len(part) - 1):
        tree = nx.Graph(edges)
        tree.add_nodes_from(part)
        if nx.is_tree(tree):
            while leaves := [vertex for vertex, degree in tree.degree if degree < 2 and vertex not in taxa]:
                tree.remove_nodes_from(leaves)
            most = max(most, len(tree))
    return len(graph) - most


def check_subtree(graph, taxa, found):
    tree = nx.Graph(found.edges)
    tree.add_nodes_from(taxa)
    assert nx.is_tree(tree)
    assert all(graph.has_edge(*edge) for edge in found.edges)
    assert {vertex for vertex, degree in tree.degree if degree < 2} <= set(taxa) == set(found.taxa)
    assert sorted(found.uncovered) == sorted(set(graph) - set(tree))


def undirected(size, draw, tally):
    graph, taxa = draw(graphs(size))
    note(f"graph = networkx.MultiGraph({list(graph.edges())}), of {len(graph)} vertices; taxa = {taxa}")
    if (eta := literal_eta(graph, taxa)) is None:
        with pytest.raises(maxcst.NetworkError, match="no path joins"):
            maxcst.solve_undirected(graph, taxa)
        return
    for method in ("whole", "HiGHS alone"):
        with ExitStack() as patches:
            programs = patches.enter_context(patch.object(search, "Program", wraps=search.Program))
            if method == "HiGHS alone":
                patches.enter_context(patch.object(search, "_swapped_forest", return_value=[]))
                patches.enter_context(patch.object(search, "_counted_bound", return_value=0))
            best = maxcst.solve_undirected(graph, taxa)
        check_subtree(graph, taxa, best)
        assert best.eta == eta, method
        tally[f"undirected, {method}: a program is solved"] += programs.called
    hurried = maxcst.solve_undirected(graph, taxa, time_limit=0)
    check_subtree(graph, taxa, hurried)
    assert hurried.lower <= eta <= hurried.upper
    if len(set(taxa)) > 1 and nx.is_connected(graph):
        # The bound from one region must hold wherever the region lies.
        edges = sorted({(min(edge), max(edge)) for edge in graph.edges() if edge[0] != edge[1]})
        centre = draw(st.sampled_from(list(graph)))
        near = list(nx.bfs_tree(graph, centre))[: draw(st.integers(1, 5))]
        with patch.object(search, "_surroundings", return_value=near):
            bound = search._local_bound(len(graph), edges, set(taxa), [], math.inf)
        assert bound <= eta
        tally["undirected: a region gives a bound"] += bound > 0
