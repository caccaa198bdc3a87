"""Networks from pairs and from other libraries' graphs. An object is known by its class, so nothing is imported."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping
from numbers import Real
from typing import Any

import numpy as np
import rustworkx as rx

from ..errors import ArgumentError, InputTypeError, NetworkError, cite, cite_few
from ..notes import warn
from .arrays import Floats, Ints, check_shape, checked_arcs, renumber
from .columns import Attributes, Columns
from .digraphs import from_rustworkx
from .names import NamePool, Names
from .payloads import numbers_in
from .validation import UNDIRECTED, Graph

_PHYLOZOO = {("phylozoo", "DirectedPhyNetwork"), ("phylozoo", "SemiDirectedPhyNetwork")}
_SPARSE = {("scipy", "sparray"), ("scipy", "spmatrix")}
GRAPHS = {("networkx", "Graph"), ("igraph", "Graph"), *_PHYLOZOO, *_SPARSE}


def classes_of(source: object) -> set[tuple[str, str]]:
    """The package and name of each class that the object belongs to."""
    return {(kind.__module__.partition(".")[0], kind.__name__) for kind in type(source).__mro__}


def graph_of(source: Any) -> Graph:
    """A graph of any library that is known, or else pairs."""
    if isinstance(source, rx.PyDiGraph | rx.PyGraph):
        return from_rustworkx(source, {})
    classes = classes_of(source)
    if classes & _PHYLOZOO:
        labels = {node: source.get_label(node) for node in source.nodes}
        return _from_labelled(labels, source.edges(data=True), ("phylozoo", "DirectedPhyNetwork") in classes)
    if ("networkx", "Graph") in classes:
        is_labelled = ("phylox", "DiNetwork") in classes
        labels = {node: label if is_labelled else None for node, label in source.nodes(data="label")}
        return _from_labelled(labels, source.edges(data=True), source.is_directed())
    if ("igraph", "Graph") in classes:
        return _from_igraph(source)
    if classes & _SPARSE:
        return _from_sparse(source)
    return graph_of_pairs(source, (), {})


def from_object(source: Any, join_roots: bool) -> Columns[Any]:
    """The network that a graph of any known library, or a list of pairs, is."""
    if ("phylozoo", "SemiDirectedPhyNetwork") in classes_of(source):
        raise NetworkError(f"the network is semi-directed; root it with PhyloZoo's to_d_network, as {UNDIRECTED}")
    return graph_of(source).to_columns(join_roots)


def from_pairs(pairs: Iterable[Any], lone: Iterable[Any], numbers: Mapping[str, Any], join_roots: bool) -> Columns[Any]:
    """The network of these arcs. The arguments are as for `graph_of_pairs`."""
    return graph_of_pairs(pairs, lone, numbers).to_columns(join_roots)


def graph_of_pairs(pairs: Iterable[Any], lone: Iterable[Any], numbers: Mapping[str, Any]) -> Graph:
    """`lone` are further vertices, and `numbers` holds the attributes that are given, one value for each arc."""
    names: Names[Any]
    if isinstance(pairs, np.ndarray) and pairs.dtype.kind in "USOT":
        pairs = _listed_names(pairs)
    if isinstance(pairs, np.ndarray):
        used, ends = renumber(checked_arcs(pairs))
        names = Names.from_numbers(used)
    else:
        if isinstance(pairs, set | frozenset) and any(values is not None for values in numbers.values()):
            raise ArgumentError("a set of arcs has no order, so its numbers cannot follow it; give a list")
        names, ends = _numbered_pairs(pairs)
    try:
        if more := list(lone):
            names = Names.from_list(dict.fromkeys([*names.every, *more]))
    except TypeError:
        raise InputTypeError(f"vertices must be hashable names, not {cite(lone)}") from None
    arcs = {name: _column(name, values, len(ends)) for name, values in numbers.items() if values is not None}
    return Graph(names, ends[:, 0].copy(), ends[:, 1].copy(), Attributes(len(ends), **arcs))


def _listed_names(arcs: Any) -> list[Any]:
    names = (np.char.decode(arcs, errors="replace") if arcs.dtype.kind == "S" else arcs).reshape(-1).tolist()
    check_shape(arcs)
    for place, name in enumerate(names):
        if _is_gap(name):
            raise NetworkError(f"row {place // 2 + 1:,} of the array has a gap: an arc needs two names")
    return list(zip(names[::2], names[1::2], strict=True))


def _from_igraph(graph: Any) -> Graph:
    given = graph.vs["name"] if "name" in graph.vs.attributes() else [None] * graph.vcount()
    # An index that stands in for a missing name must not pass for a name.
    is_numbered = any(isinstance(name, Real) and name == name for name in given)
    nodes = [f"node_{index}" if is_numbered else index for index in range(len(given))]
    edges = ((nodes[edge.source], nodes[edge.target], edge.attributes()) for edge in graph.es)
    return _from_labelled(dict(zip(nodes, given, strict=True)), edges, graph.is_directed())


def _from_sparse(matrix: Any) -> Graph:
    """An entry that is not zero is an arc from its row to its column, whatever its value."""
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise NetworkError(f"an adjacency matrix must be square, but this one has the shape {matrix.shape}")
    tails, heads = (ends.astype(np.int64) for ends in (matrix.tocsr() != 0).nonzero())
    return Graph(Names.from_numbers(np.arange(matrix.shape[0])), tails, heads)


def _from_labelled(labels: dict[Hashable, Hashable], edges: Iterable[tuple[Any, Any, Any]], is_directed: bool) -> Graph:
    position = {node: place for place, node in enumerate(labels)}
    arcs = list(edges)
    names = _label_names(labels, {arc[0] for arc in arcs})
    tails, heads = (np.array([position[arc[end]] for arc in arcs], np.int64) for end in (0, 1))
    return Graph(names, tails, heads, Attributes(len(arcs), **numbers_in([arc[2] for arc in arcs])), is_directed)


def _label_names(labels: dict[Hashable, Hashable], parents: set[Hashable]) -> Names[Any]:
    """A label that only one node has is its name. The others go by their ids, unless such a label has taken that."""
    given = {node: label for node, label in labels.items() if not _is_gap(label)}
    try:
        uses = Counter(given.values())
    except TypeError:
        raise InputTypeError(f"vertices' names must be hashable, not {cite(list(given.values()))}") from None
    if shared := dict.fromkeys(label for node, label in given.items() if uses[label] > 1 and node not in parents):
        called = cite_few(list(shared))
        warn("repeated leaves", f"several vertices are called {called}, so they go by their ids in the graph instead")
    names = {node: label for node, label in given.items() if uses[label] == 1}
    pool = NamePool([*uses, *(node for node in labels if node not in names)])
    return Names.from_list(
        names[node] if node in names else pool.claim(f"node_{node}") if uses[node] == 1 else node for node in labels
    )


def _is_gap(name: Any) -> bool:
    """Whether a name is missing, in any of the ways in which tables and graphs mark that."""
    return name is None or type(name).__name__ == "NAType" or name != name or name == ""


def _column(name: str, values: Any, arcs: int) -> Floats:
    argument = {"length": "lengths", "probability": "probabilities", "support": "supports"}[name]
    try:
        if isinstance(values, str | bytes | Mapping | set):
            raise TypeError
        column = np.array(values if hasattr(values, "__array__") else list(values), np.float64)
    except (TypeError, ValueError, OverflowError):
        raise InputTypeError(f"{argument} must be numbers in the order of the arcs, not {cite(values)}") from None
    if column.shape != (arcs,):
        raise ArgumentError(f"{argument} must have one value for each of the {arcs:,} arcs, but has {column.size:,}")
    if np.isinf(column).any():
        raise ArgumentError(f"{argument} has an infinite value, for arc {np.isinf(column).argmax() + 1:,}")
    return column


def _numbered_pairs(pairs: Iterable[Any]) -> tuple[Names[Any], Ints]:
    if isinstance(pairs, str | bytes) or not isinstance(pairs, Iterable):
        raise InputTypeError(
            f"expected (parent, child) pairs, not {cite(pairs)}; maxcst.read takes a path and maxcst.parse a text"
        )
    if isinstance(pairs, set | frozenset):
        pairs = sorted(pairs, key=repr)  # A set's own order changes with the hash seed.
    positions: dict[Any, int] = {}
    ends: list[int] = []
    for pair in pairs:
        try:
            parent, child = [pair] if isinstance(pair, str | bytes | set | frozenset | dict) else pair
            ends += positions.setdefault(parent, len(positions)), positions.setdefault(child, len(positions))
        except (TypeError, ValueError):
            raise InputTypeError(
                f"arc {len(ends) // 2 + 1} is not a (parent, child) pair of hashable names: {cite(pair)}"
            ) from None
    return Names.from_list(positions), np.array(ends, np.int64).reshape(-1, 2)
