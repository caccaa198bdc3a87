"""Max-CST where the edges have no direction: the largest subtree that holds every taxon and has no other leaf."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import Any, Generic, overload

import numpy as np
import rustworkx as rx

from ..errors import ArgumentError, NetworkError, cite, cite_few
from ..exact.checks import check_claim, checked_cover
from ..exact.deadline import collector_paused, deadline_after, proved_value, timed_in_words
from ..exact.undirected import largest_subtree
from ..inputs import NetworkLike, as_graph, cut_of
from ..network import V
from ..network.arrays import Ints, Mask, connected_parts, occurs
from ..network.names import Spellings
from ..network.validation import Graph
from ..notes import warn

_NAME_THEM = "--taxa (taxa=) names the taxa"


@dataclass(frozen=True, repr=False)
class UndirectedSubtree(Generic[V]):
    """A tree of `edges` that holds the `taxa` and leaves out the vertices in `uncovered`.

    Eta is at least `lower` and at most `upper`. They differ only if the time ran out.
    """

    edges: tuple[tuple[V, V], ...]
    taxa: tuple[V, ...]
    uncovered: tuple[V, ...]
    lower: int

    @property
    def upper(self) -> int:
        """How many vertices this subtree leaves out."""
        return len(self.uncovered)

    @property
    def eta(self) -> int | None:
        """The fewest vertices that a covering subtree leaves out, or None if only bounds were proved."""
        return proved_value(self.lower, self.upper)

    def __repr__(self) -> str:
        return f"<UndirectedSubtree: eta {timed_in_words(self.lower, self.upper)}>"


@overload
def solve_undirected(
    graph: rx.PyGraph[V, Any] | rx.PyDiGraph[V, Any], taxa: Iterable[V] | None = ..., *, time_limit: float | None = ...
) -> UndirectedSubtree[V]: ...
@overload
def solve_undirected(
    graph: NetworkLike[V] | Any, taxa: Iterable[V] | None = ..., *, time_limit: float | None = ...
) -> UndirectedSubtree[V]: ...
def solve_undirected(
    graph: Any, taxa: Iterable[V] | None = None, *, time_limit: float | None = None
) -> UndirectedSubtree[V]:
    """Return the largest subtree of `graph` that holds every taxon and has only taxa as leaves, ignoring directions.

    `graph` is anything that `as_network` takes, but it needs no root and may be undirected. `taxa` are any of its
    vertices. By default they are a rooted network's leaves, a file's labelled vertices, or else those of one neighbour.

    The problem is NP-hard. The answer is exact unless `time_limit` seconds run out, and then it has proven bounds. A
    block that swapping edges cannot cover needs highspy. Raises NetworkError if there is no taxon or if no path joins
    two of them, and ArgumentError for a taxon that is no vertex.

    >>> square = [("a", "b"), ("b", "c"), ("c", "d"), ("d", "a"), ("d", "stub")]
    >>> best = solve_undirected(square, taxa=["a", "b"])
    >>> best.eta, best.uncovered, best.edges
    (1, ('stub',), (('a', 'd'), ('b', 'c'), ('c', 'd')))
    """
    deadline = deadline_after(time_limit)
    named = cut_of(taxa, None, None).taxa
    return subtree_of(as_graph(graph), named, deadline)


def subtree_of(graph: Graph, taxa: tuple[Hashable, ...] | None, deadline: float) -> UndirectedSubtree[Any]:
    """Solve a graph, and check the answer."""
    size = len(graph.names)
    edges = distinct_edges(graph)
    is_taxon = _default_taxa(graph, edges) if taxa is None else _named_taxa(graph, taxa)
    vertices = np.flatnonzero(is_taxon)
    if not len(vertices):
        raise NetworkError(f"the graph has no taxon, as no vertex has just one neighbour; {_NAME_THEM}")
    parts = connected_parts(graph.tails, graph.heads, size)[vertices]
    if len(apart := vertices[parts != parts[0]]):
        one, other = graph.names[vertices[0]], graph.names[apart[0]]
        raise NetworkError(f"no tree holds all the taxa, as no path joins {cite(one)} to {cite(other)}", [one, other])
    with collector_paused():
        pairs = list(zip(*edges.T.tolist(), strict=True))
        lower, found = largest_subtree(size, pairs, set(vertices.tolist()), deadline)
        subtree = np.array(found, np.int64).reshape(-1, 2)
        is_covered = checked_cover(graph.tails, graph.heads, is_taxon, subtree)
        uncovered = graph.names.at(np.flatnonzero(~is_covered))
        check_claim(lower, min(lower, len(uncovered)), "the greatest possible lower bound")
        ends = map(graph.names.at, _in_order(subtree[:, 0], subtree[:, 1], size).T)
        named = tuple(zip(*ends, strict=True))
    return UndirectedSubtree(named, tuple(graph.names.at(vertices)), tuple(uncovered), lower)


def distinct_edges(graph: Graph) -> Ints:
    """The pairs of neighbours, as rows. A tree has no use for a loop, or for a second edge between two vertices."""
    is_link = graph.tails != graph.heads
    return _in_order(graph.tails[is_link], graph.heads[is_link], len(graph.names))


def _in_order(ones: Ints, others: Ints, size: int) -> Ints:
    keys = np.unique(np.minimum(ones, others) * size + np.maximum(ones, others))
    return np.column_stack([keys // size, keys % size])


def _default_taxa(graph: Graph, edges: Ints) -> Mask:
    size = len(graph.names)
    is_tip: Mask = np.bincount(edges.ravel(), minlength=size) == int(size > 1)
    if graph.taxa is None:
        return is_tip
    # A list of undirected edges can pass for a rooted network, by the order of each edge's ends.
    if graph.is_rooted and (odd := graph.names.at(np.flatnonzero(graph.taxa != is_tip))):
        warn(
            "default taxa",
            "as written this is a rooted network, so the taxa are its leaves and not the vertices of one neighbour, "
            f"which matters for {cite_few(odd, 3)}; {_NAME_THEM}",
        )
    elif graph.taxa.all() and not is_tip.all():
        warn(
            "default taxa",
            f"every vertex has a label and so is a taxon, which leaves none to be uncovered; {_NAME_THEM}",
        )
    return graph.taxa


def _named_taxa(graph: Graph, taxa: tuple[Hashable, ...]) -> Mask:
    vertex_of = {**graph.borne, **{name: vertex for vertex, name in enumerate(graph.names.every)}}
    spellings = Spellings(vertex_of)
    found = [{vertex_of[each] for each in spellings.matches(name)} for name in taxa]
    if unknown := [name for name, vertices in zip(taxa, found, strict=True) if len(vertices) != 1]:
        raise ArgumentError(f"the graph has no vertex {cite_few(unknown)}; {spellings.hint(unknown[0], 'vertices')}")
    return occurs(np.array([vertices.pop() for vertices in found], np.int64), len(graph.names))
