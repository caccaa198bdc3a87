"""An immutable, validated network.

Other modules of this package read the underscored fields, in which vertices and arcs are positions.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from functools import cached_property
from itertools import compress
from numbers import Real
from typing import TYPE_CHECKING, Any, Generic, Literal, NamedTuple, NoReturn, TypeVar, overload

import numpy as np
import rustworkx as rx

from .arrays import IntegerArray, Ints, Mask, checked_arcs, occurs, renumbered
from .attributes import attribute_places
from .errors import ArgumentError, InputTypeError, NetworkError, listed, shown
from .names import new_names

if TYPE_CHECKING:
    import typing_extensions

    V = typing_extensions.TypeVar("V", bound=Hashable, default=Hashable)
else:
    V = TypeVar("V", bound=Hashable)
Name = TypeVar("Name", bound=Hashable)

UNDIRECTED = "maxcst needs a direction on every arc, as the problem is NP-hard on undirected networks"
JOINING = "; --join-roots (join_roots=True) puts one new root above them"


class ArcData(NamedTuple):
    """An arc's branch length and inheritance probability, where they are known."""

    length: float | None = None
    probability: float | None = None

    def known(self) -> dict[str, float]:
        """The fields that are not None."""
        return {field: value for field, value in zip(self._fields, self, strict=True) if value is not None}

    def halved(self) -> ArcData:
        """The lower half of the arc, once a vertex is put in its middle."""
        return self if self.length is None else self._replace(length=self.length / 2)


NO_DATA = ArcData()


class Network(Generic[V]):
    """A directed acyclic graph with one root, taken as written: nothing is suppressed or split.

    `Network(graph)` copies a rustworkx PyDiGraph. Node payloads are the vertices' names; where they
    are None or unhashable, the node indices are. With `join_roots`, several roots get one new parent.
    """

    _names: tuple[V, ...]
    _tails: Ints
    _heads: Ints
    _data: tuple[ArcData, ...]
    _root: int
    _tags: dict[int, str]
    name: str | None

    def __init__(self, graph: rx.PyDiGraph[V, Any], *, join_roots: bool = False) -> None:
        if isinstance(graph, rx.PyGraph):
            raise NetworkError(f"the graph is undirected; {UNDIRECTED}")
        if not isinstance(graph, rx.PyDiGraph):
            raise InputTypeError(f"Network() takes a PyDiGraph, not {type(graph).__name__}; see Network.from_arcs")
        indices = np.array(graph.node_indices(), np.int64)
        arcs = np.searchsorted(indices, np.asarray(graph.edge_list(), np.int64).reshape(-1, 2))
        names = _payload_names(graph.nodes()) or indices.tolist()
        data = [arc_data(payload) for payload in graph.edges()]
        self._fill(names, arcs[:, 0], arcs[:, 1], data, None, join_roots)

    @overload
    @staticmethod
    def from_arcs(arcs: IntegerArray, *, join_roots: bool = ..., vertices: Iterable[int] = ...) -> Network[int]: ...
    @overload
    @staticmethod
    def from_arcs(
        arcs: Iterable[tuple[Name, Name]], *, join_roots: Literal[False] = ..., vertices: Iterable[Name] = ...
    ) -> Network[Name]: ...
    @overload
    @staticmethod
    def from_arcs(
        arcs: Iterable[tuple[Name, Name]], *, join_roots: bool, vertices: Iterable[Name] = ...
    ) -> Network[Name | str]: ...
    @staticmethod
    def from_arcs(arcs: Iterable[Any], *, join_roots: bool = False, vertices: Iterable[Any] = ()) -> Network[Any]:
        """A network from (parent, child) pairs of hashable names, or from an (m, 2) integer array.

        `vertices` adds vertices that are on no arc, as in a network of one vertex.
        """
        if isinstance(arcs, np.ndarray):
            numbers, pairs = renumbered(checked_arcs(arcs))
            names = numbers.tolist()
        else:
            names, pairs = _numbered_pairs(arcs)
        try:
            if lone := list(vertices):
                names = list(dict.fromkeys(names + lone))
        except TypeError:
            raise InputTypeError(f"vertices must be hashable names, not {shown(vertices)}") from None
        return assemble(names, pairs[:, 0], pairs[:, 1], join_roots=join_roots)

    def _fill(
        self,
        names: Sequence[Any],
        tails: Ints,
        heads: Ints,
        data: Sequence[ArcData] | None,
        name: str | None,
        join_roots: bool,
    ) -> None:
        if not names:
            raise NetworkError("the network has no vertices")
        data = (NO_DATA,) * len(tails) if data is None else data
        roots = (~occurs(heads, len(names))).nonzero()[0]
        if join_roots and len(roots) > 1:
            tails = np.concatenate([tails, np.full(len(roots), len(names))])
            heads = np.concatenate([heads, roots])
            data = (*data, *(NO_DATA,) * len(roots))
            roots = np.array([len(names)])
            names = (*names, *new_names(names, ["root"]))
        self._store(names, tails, heads, data, int(roots[0]) if len(roots) else 0, name)
        try:
            rx.topological_sort(self._graph)
        except rx.DAGHasCycle:
            raise _cycle_error(self._graph) from None
        if len(roots) > 1:
            tops = [names[root] for root in roots.tolist()]
            raise NetworkError(f"the network has {len(tops):,} roots: {listed(tops)}{JOINING}", tops)

    def _store(
        self, names: Sequence[Any], tails: Ints, heads: Ints, data: Sequence[ArcData], root: int, name: str | None
    ) -> None:
        vars(self).update(_names=tuple(names), _tails=tails, _heads=heads, _data=tuple(data), _root=root, name=name)
        vars(self)["_tags"] = {}

    @cached_property
    def _graph(self) -> rx.PyDiGraph[V, ArcData]:
        graph: rx.PyDiGraph[Any, ArcData] = rx.PyDiGraph(
            node_count_hint=len(self._names), edge_count_hint=len(self._data)
        )
        graph.add_nodes_from(self._names)
        # Memory views yield each int as it is needed, which is faster than building lists of them.
        graph.extend_from_weighted_edge_list(zip(self._tails.data, self._heads.data, self._data, strict=True))
        return graph

    @property
    def graph(self) -> rx.PyDiGraph[V, ArcData]:
        """A fresh copy of the graph, yours to change. Node i is `vertices[i]` and edge j is `arcs[j]`."""
        return self._graph.copy()

    @property
    def root(self) -> V:
        """The one vertex with no parent."""
        return self._names[self._root]

    @property
    def vertices(self) -> tuple[V, ...]:
        """Every vertex's name."""
        return self._names

    @cached_property
    def leaves(self) -> tuple[V, ...]:
        """The vertices with no children."""
        return self._named(~self._is_inner)

    @cached_property
    def arcs(self) -> tuple[tuple[V, V], ...]:
        """Every (parent, child) pair; parallel arcs repeat."""
        return self._named_arcs(slice(None))

    @cached_property
    def lengths(self) -> tuple[float | None, ...]:
        """The branch length of each of `arcs`."""
        return tuple(arc.length for arc in self._data)

    @cached_property
    def probabilities(self) -> tuple[float | None, ...]:
        """The inheritance probability of each of `arcs`, as the input gave it."""
        return tuple(arc.probability for arc in self._data)

    @cached_property
    def _is_inner(self) -> Mask:
        return occurs(self._tails, len(self._names))

    @cached_property
    def _parent_counts(self) -> Ints:
        return np.bincount(self._heads, minlength=len(self._names))

    @cached_property
    def _positions(self) -> dict[V, int]:
        return {name: position for position, name in enumerate(self._names)}

    def _position(self, vertex: V) -> int:
        try:
            return self._positions[vertex]
        except (KeyError, TypeError):
            raise ArgumentError(f"the network has no vertex {shown(vertex)}") from None

    def _named(self, chosen: Mask) -> tuple[V, ...]:
        return tuple(compress(self._names, chosen.data))

    def _named_arcs(self, arcs: Ints | slice) -> tuple[tuple[V, V], ...]:
        name = self._names.__getitem__
        return tuple(zip(map(name, self._tails[arcs].tolist()), map(name, self._heads[arcs].tolist()), strict=True))

    def _restricted(self, arcs: Ints, root: int | None = None) -> Network[V]:
        """The network of the root and these arcs, all of which it must reach."""
        kept = occurs(self._heads[arcs], len(self._names))
        kept[root := self._root if root is None else root] = True
        position = kept.cumsum() - 1
        tails, heads, data = (
            position[self._tails[arcs]],
            position[self._heads[arcs]],
            map(self._data.__getitem__, arcs.data),
        )
        return _known_valid(self._named(kept), tails, heads, tuple(data), int(position[root]), self.name)

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError("a Network cannot be changed")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError("a Network cannot be changed")

    def __eq__(self, other: object) -> bool:
        """Equal networks have the same vertices, arcs, lengths and probabilities, in any order."""
        if not isinstance(other, Network):
            return NotImplemented
        mine, theirs = (Counter(zip(each.arcs, each._data, strict=True)) for each in (self, other))
        return bool(self.root == other.root) and mine == theirs

    def __hash__(self) -> int:
        return hash((self.root, len(self._names), len(self._tails)))

    def __reduce__(self) -> tuple[Any, ...]:
        return _known_valid, (self._names, self._tails, self._heads, self._data, self._root, self.name)

    def __repr__(self) -> str:
        title = "" if self.name is None else f" {shown(self.name)}"
        leaves = len(self._names) - int(self._is_inner.sum())
        return f"<Network{title}: {len(self._names):,} vertices, {len(self._tails):,} arcs, {leaves:,} leaves>"


def assemble(
    names: Sequence[Name],
    tails: Ints | Sequence[int],
    heads: Ints | Sequence[int],
    data: Sequence[ArcData] | None = None,
    name: str | None = None,
    *,
    join_roots: bool = False,
    tags: dict[int, str] | None = None,
) -> Network[Name]:
    """A validated network from distinct names, and arcs given as positions among them."""
    network: Network[Name] = object.__new__(Network)
    network._fill(names, np.array(tails, np.int64), np.array(heads, np.int64), data, name, join_roots)
    vars(network)["_tags"] = tags or {}
    return network


def kept_tags(network: Network[V], kept: Mask) -> dict[int, str]:
    """The hybrid tags, once the other vertices are gone."""
    position = kept.cumsum() - 1
    return {int(position[vertex]): tag for vertex, tag in network._tags.items() if kept[vertex]}


def _known_valid(*fields: Any) -> Network[Any]:
    network: Network[Any] = object.__new__(Network)
    network._store(*fields)
    return network


def arc_data(payload: object) -> ArcData:
    """What another library's arc attributes say about length and probability."""
    if isinstance(payload, ArcData):
        return payload
    if not isinstance(payload, dict):
        return NO_DATA
    given, places = list(payload.values()), attribute_places(tuple(payload))
    values = (given[places[attribute]] if attribute in places else None for attribute in ArcData._fields)
    return ArcData(*(float(value) if isinstance(value, Real) and math.isfinite(value) else None for value in values))


def _numbered_pairs(pairs: Iterable[Any]) -> tuple[list[Any], Ints]:
    if isinstance(pairs, str | bytes) or not isinstance(pairs, Iterable):
        raise InputTypeError(
            f"expected (parent, child) pairs, not {shown(pairs)}; maxcst.read takes a path and maxcst.parse a text"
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
                f"arc {len(ends) // 2 + 1} is not a (parent, child) pair of hashable names: {shown(pair)}"
            ) from None
    return list(positions), np.array(ends, np.int64).reshape(-1, 2)


def _payload_names(payloads: list[Any]) -> list[Any] | None:
    try:
        counts = Counter(payloads)
    except TypeError:
        return None
    if None in counts:
        return None
    if repeated := [name for name, count in counts.items() if count > 1]:
        raise NetworkError(f"node payloads name the vertices, and several nodes hold {listed(repeated)}")
    return payloads


def _cycle_error(graph: rx.PyDiGraph[Any, ArcData]) -> NetworkError:
    arcs = set(graph.edge_list())
    if loops := [graph[tail] for tail, head in sorted(arcs) if tail == head]:
        return NetworkError(f"a self-loop makes a vertex its own parent: {listed(loops)}", loops)
    inside = set(min((part for part in rx.strongly_connected_components(graph) if len(part) > 1), key=min))
    step_at: dict[int, int] = {}
    vertex = min(inside)
    while vertex not in step_at:
        step_at[vertex] = len(step_at)
        vertex = min(inside.intersection(graph.successor_indices(vertex)))
    cycle = [graph[member] for member in list(step_at)[step_at[vertex] :]]
    message = f"the vertices {listed(cycle)} form a directed cycle"
    if all((head, tail) in arcs for tail, head in arcs):
        message += f", and every arc is given in both directions; {UNDIRECTED}"
    return NetworkError(message, cycle)
