"""A caller's own rustworkx graph: the network that it holds, and the way back from an answer to its nodes and edges."""

from __future__ import annotations

import math
import sys
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from typing import Any, ClassVar, Protocol, TypeAlias, TypeVar

import numpy as np
import rustworkx as rx

from ..errors import ArgumentError, InputTypeError, NetworkError, cite, cite_few
from ..notes import warn
from .arrays import Floats, Ints, Mask, occurs
from .columns import JOINED, NO_INDEX, Attributes, Columns
from .names import Names, new_names
from .payloads import ATTRIBUTES, NUMBER, numbers_in
from .topology import Topology
from .validation import Graph, valid_columns

Node = TypeVar("Node")
Edge = TypeVar("Edge")
Payload = TypeVar("Payload", covariant=True)
_MISMATCH = "this is not the graph that the network came from, or it has changed"
_NAMING = "Network(graph, name=...) takes a function that gives a payload's name, or None for an unnamed vertex"


class _Unhashable(Protocol):
    __hash__: ClassVar[None]  # type: ignore[assignment]


class UnhashableGraph(Protocol[Payload]):
    """A PyDiGraph whose nodes hold the likes of dicts, which cannot be names."""

    def nodes(self) -> Sequence[_Unhashable]: ...
    def edges(self) -> Sequence[Payload]: ...


# Its vertices go by their nodes' indices.
NamelessGraph: TypeAlias = rx.PyDiGraph[None, Edge] | UnhashableGraph[Edge]


def from_rustworkx(graph: Any, functions: Mapping[str, Callable[[Any], Any] | None]) -> Graph:
    """Read a PyDiGraph or a PyGraph. `functions` may say how to get the `name` or a number from a payload."""
    given = {argument: function for argument, function in functions.items() if function is not None}
    for argument, function in given.items():
        if not callable(function):
            raise InputTypeError(f"{argument} must be a function of a payload, not {cite(function)}")
    nodes, tails, heads = _shape(graph)
    edges = np.asarray(graph.edge_indices(), np.int64)
    payloads = graph.edges()
    numbers = numbers_in(payloads, ignored=given)
    for attribute in filter(given.__contains__, ATTRIBUTES):
        numbers[attribute] = _numbers_by(given[attribute], attribute, payloads, edges)
    is_unnamed = None
    is_renamed: Mask | None = np.ones(len(nodes), np.bool_)
    if "name" in given:
        names, is_unnamed = _names_by(given["name"], graph.nodes(), nodes)
    elif payload_names := _payload_names(graph):
        names = payload_names
        is_renamed = None
    else:
        names = Names.from_numbers(nodes)
    arcs = Attributes(len(edges), index=edges, **numbers)
    vertices = Attributes(len(nodes), index=nodes, is_unnamed=is_unnamed, is_renamed=is_renamed)
    return Graph(names, tails, heads, arcs, isinstance(graph, rx.PyDiGraph), vertices=vertices)


def topology_of(graph: rx.PyDiGraph[Any, Any]) -> Topology:
    """Validate a graph for a question that needs no names. An error still names the vertices, where payloads can."""
    nodes, tails, heads = _shape(graph)
    try:
        return valid_columns(Names.from_numbers(nodes), tails, heads, None).topology
    except NetworkError:
        counts = _counts(graph.nodes())
        if None in counts or len(counts) < len(nodes):
            raise
    return valid_columns(Names.from_list(counts), tails, heads, None).topology


def edge_array(graph: Any) -> Ints:
    """Return a row for each edge, in the order of their indices, with the indices of its two nodes."""
    return np.asarray(graph.edge_list(), np.int64).reshape(-1, 2)


def _shape(graph: Any) -> tuple[Ints, Ints, Ints]:
    """Return the nodes' indices, and the edges' ends as places among those. Removed nodes leave gaps in the indices."""
    nodes = np.asarray(graph.node_indices(), np.int64)
    places = np.zeros(nodes.max(initial=-1) + 1, np.int64)
    places[nodes] = np.arange(len(nodes))
    ends = edge_array(graph)
    return nodes, places[ends[:, 0]], places[ends[:, 1]]


def _counts(payloads: list[Any]) -> Counter[Any]:
    """Count the payloads, or none of them if any cannot be hashed."""
    try:
        return Counter(payloads)
    except TypeError:
        return Counter()


def _payload_names(graph: Any) -> Names[Any] | None:
    """Take the nodes' payloads as names, unless some are None or cannot be hashed."""
    counts = _counts(graph.nodes())
    advice = f"; {_NAMING}" if isinstance(graph, rx.PyDiGraph) else ""
    if None in counts and len(counts) > 1:
        words = "some node payloads are None, so every vertex goes by its node's index, and not by its payload"
        warn("lost names", words + advice)
    if not counts or None in counts:
        return None
    if len(counts) < graph.num_nodes():
        raise NetworkError(f"node payloads name the vertices, and several nodes hold {_repeated(counts)}{advice}")
    return Names.from_list(counts)


def _names_by(name: Callable[[Any], Any], payloads: list[Any], nodes: Ints) -> tuple[Names[Any], Mask]:
    """Name the vertices by the caller's function, and tell which it left unnamed. Those get names that are free."""
    names = list(map(name, payloads))
    is_unnamed = np.array([each is None for each in names], np.bool_)
    known = [each for each in names if each is not None]
    counts = _counts(known)
    if known and not counts:
        raise InputTypeError(f"name= must give hashable names or None, not {cite(known)}")
    if len(counts) < len(known):
        raise NetworkError(f"name= must tell the vertices apart, or give None, and several get {_repeated(counts)}")
    stand_ins = iter(new_names(known, [f"v{node}" for node in nodes[is_unnamed].tolist()]))
    return Names.from_list(next(stand_ins) if each is None else each for each in names), is_unnamed


def _repeated(counts: Counter[Any]) -> str:
    return cite_few([name for name, count in counts.items() if count > 1])


def _numbers_by(function: Callable[[Any], Any], argument: str, payloads: list[Any], edges: Ints) -> Floats:
    values = list(map(function, payloads))
    for edge, value in zip(edges.tolist(), values, strict=True):
        if value is None:
            continue
        if not isinstance(value, NUMBER):
            raise InputTypeError(f"{argument}= must give a number or None, and gives {cite(value)} for edge {edge}")
        if (abs(value) > sys.float_info.max) if isinstance(value, int) else math.isinf(value):
            raise ArgumentError(f"{argument}= gives a value for edge {edge} that is not a finite floating-point number")
    return np.array(values, np.float64)


def subgraph(columns: Columns[Any], graph: rx.PyDiGraph[Node, Edge]) -> rx.PyDiGraph[Node, Edge]:
    """Check that the network is a part of the graph, and copy that part."""
    if not isinstance(graph, rx.PyDiGraph):
        raise InputTypeError(f"subgraph_of takes the PyDiGraph that the network came from, not {cite(graph)}")
    nodes = columns.vertices.indices()
    edges = columns.arcs.indices()
    changed = np.flatnonzero(edges == NO_INDEX)
    if len(changed):
        raise ArgumentError(
            f"the network is no subgraph, as these arcs were added, merged or turned round: "
            f"{cite_few(columns.named_arcs(changed), 3)}; node_indices and edge_indices give the rest"
        )
    arcs = np.flatnonzero(edges != JOINED)
    ends = np.column_stack([nodes[columns.topology.tails[arcs]], nodes[columns.topology.heads[arcs]]])
    vertices = np.flatnonzero(nodes != NO_INDEX)
    nodes = nodes[vertices]
    edges = edges[arcs]
    _check_shape(graph, nodes, edges, ends)
    if columns.vertices.get("is_renamed") is None:  # rustworkx gives a removed node's index to the next new one.
        for node, name in zip(nodes.tolist(), columns.names.at(vertices), strict=True):
            if graph[node] is not name and graph[node] != name:
                raise ArgumentError(f"{_MISMATCH}: its node {node} holds {cite(graph[node])}, and not {cite(name)}")
    return _copy_only(graph, nodes, edges, ends)


def _copy_only(graph: rx.PyDiGraph[Node, Edge], nodes: Ints, edges: Ints, ends: Ints) -> rx.PyDiGraph[Node, Edge]:
    """Build a graph of only these nodes and edges. Removing the rest from a copy would be quadratic in a degree.

    rustworkx hands out indices in turn. So each gap among the edges is filled by a loop at a spare node of its own, and
    goes when that node does.
    """
    is_gap = ~occurs(edges, edges.max(initial=-1) + 1)
    spare_nodes = nodes.max() + 1 + np.arange(np.count_nonzero(is_gap))
    is_kept = occurs(nodes, nodes.max() + 1 + len(spare_nodes))
    all_ends = np.zeros((len(is_gap), 2), np.int64)
    all_ends[edges] = ends
    all_ends[is_gap] = spare_nodes[:, None]
    payloads = (None if gap else graph.get_edge_data_by_index(edge) for edge, gap in enumerate(is_gap.tolist()))
    part: rx.PyDiGraph[Any, Any] = rx.PyDiGraph(multigraph=graph.multigraph, attrs=graph.attrs)
    part.add_nodes_from(graph[node] if kept else None for node, kept in enumerate(is_kept.tolist()))
    part.extend_from_weighted_edge_list(zip(all_ends[:, 0].tolist(), all_ends[:, 1].tolist(), payloads, strict=True))
    part.remove_nodes_from(np.flatnonzero(~is_kept).tolist())
    part.check_cycle = graph.check_cycle
    return part


def _check_shape(graph: rx.PyDiGraph[Any, Any], nodes: Ints, edges: Ints, ends: Ints) -> None:
    absent = np.setdiff1d(nodes, graph.node_indices(), assume_unique=True)
    if len(absent):
        raise ArgumentError(f"{_MISMATCH}: it has no node {absent[0]}")
    present = np.asarray(graph.edge_indices(), np.int64)
    ends_of = np.full((max(present.max(initial=0), edges.max(initial=0)) + 1, 2), NO_INDEX)
    ends_of[present] = edge_array(graph)
    wrong = np.flatnonzero((ends_of[edges] != ends).any(axis=1))
    if len(wrong):
        tail, head = ends[wrong[0]]
        raise ArgumentError(f"{_MISMATCH}: it has no edge {edges[wrong[0]]} from node {tail} to node {head}")
