"""`Network` is the class that users hold. It wraps the columns, and calls vertices by their names."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import cached_property
from typing import Any, Generic, Literal, NoReturn, TypeAlias, TypeVar, cast, overload

import numpy as np
import rustworkx as rx

from ..errors import InputTypeError, cite
from .ages import ages_of
from .arrays import IntegerArray, Ints, none_for_nan
from .columns import Attributes, Columns
from .digraphs import Edge, NamelessGraph, Node, from_rustworkx, subgraph
from .foreign import from_pairs
from .names import Names, V
from .payloads import ArcData
from .topology import Topology

Name = TypeVar("Name", bound=Hashable)
Numbers: TypeAlias = "Iterable[float | None] | None"
NumberOf: TypeAlias = "Callable[[Edge], float | None] | None"


class Network(Generic[V]):
    """A directed acyclic graph with one root, taken as written: nothing is suppressed or split.

    `Network(graph)` copies a rustworkx PyDiGraph. Node payloads are the vertices' names, unless any is None or
    unhashable, when the node indices are. An edge's length, probability and support are read from its payload's keys or
    attributes. Or else `name`, `length`, `probability` and `support` are functions that get these from a payload, and
    give None where there is none. An unnamed vertex is called `v` and its node's index, or among integers gets a new
    number. With `join_roots`, several roots get one new parent.

    >>> network = Network.from_arcs([("root", "fern"), ("root", "moss")], lengths=[2, 1.5])
    >>> network.leaves, network.ages
    (('fern', 'moss'), (2.0, 0.0, 0.5))
    """

    @overload
    def __init__(
        self,
        graph: rx.PyDiGraph[Node, Edge],
        *,
        name: Callable[[Node], V | None],
        join_roots: bool = ...,
        length: NumberOf[Edge] = ...,
        probability: NumberOf[Edge] = ...,
        support: NumberOf[Edge] = ...,
    ) -> None: ...
    @overload
    def __init__(
        self: Network[int],
        graph: NamelessGraph[Edge],
        *,
        name: None = ...,
        join_roots: bool = ...,
        length: NumberOf[Edge] = ...,
        probability: NumberOf[Edge] = ...,
        support: NumberOf[Edge] = ...,
    ) -> None: ...
    @overload
    def __init__(
        self,
        graph: rx.PyDiGraph[V, Edge],
        *,
        name: None = ...,
        join_roots: bool = ...,
        length: NumberOf[Edge] = ...,
        probability: NumberOf[Edge] = ...,
        support: NumberOf[Edge] = ...,
    ) -> None: ...
    def __init__(
        self,
        graph: Any,
        *,
        name: Callable[[Any], Hashable] | None = None,
        join_roots: bool = False,
        length: NumberOf[Any] = None,
        probability: NumberOf[Any] = None,
        support: NumberOf[Any] = None,
    ) -> None:
        if not isinstance(graph, rx.PyDiGraph | rx.PyGraph):
            raise InputTypeError(f"Network() takes a PyDiGraph, not {type(graph).__name__}; see Network.from_arcs")
        functions = {"name": name, "length": length, "probability": probability, "support": support}
        vars(self)["_columns"] = from_rustworkx(graph, functions).to_columns(join_roots)

    @overload
    @staticmethod
    def from_arcs(
        arcs: IntegerArray,
        *,
        join_roots: bool = ...,
        vertices: Iterable[int] = ...,
        lengths: Numbers = ...,
        probabilities: Numbers = ...,
        supports: Numbers = ...,
    ) -> Network[int]: ...
    @overload
    @staticmethod
    def from_arcs(
        arcs: Iterable[tuple[Name, Name]],
        *,
        join_roots: Literal[False] = ...,
        vertices: Iterable[Name] = ...,
        lengths: Numbers = ...,
        probabilities: Numbers = ...,
        supports: Numbers = ...,
    ) -> Network[Name]: ...
    @overload
    @staticmethod
    def from_arcs(
        arcs: Iterable[tuple[Name, Name]],
        *,
        join_roots: bool,
        vertices: Iterable[Name] = ...,
        lengths: Numbers = ...,
        probabilities: Numbers = ...,
        supports: Numbers = ...,
    ) -> Network[Name | str]: ...
    @staticmethod
    def from_arcs(
        arcs: Iterable[Any],
        *,
        join_roots: bool = False,
        vertices: Iterable[Any] = (),
        lengths: Numbers = None,
        probabilities: Numbers = None,
        supports: Numbers = None,
    ) -> Network[Any]:
        """A network from (parent, child) pairs of hashable names, or from an (m, 2) array of integers or strings.

        `vertices` adds vertices that are on no arc, as in a network of one vertex. `lengths`, `probabilities` and
        `supports` have one number for each arc, with None or NaN where it is unknown.

        With `join_roots`, several roots get one new parent. Raises NetworkError if the arcs are no rooted network.

        >>> Network.from_arcs([("r", "a"), ("r", "b")])
        <Network: 3 vertices, 2 arcs, 2 leaves>
        """
        numbers = {"length": lengths, "probability": probabilities, "support": supports}
        return network_of(from_pairs(arcs, vertices, numbers, join_roots))

    @cached_property
    def _columns(self) -> Columns[V]:
        """The columns, which only a `promised_network` does not have from the start."""
        return cast("Network[V]", vars(self)["_make"]())._columns

    @property
    def name(self) -> str | None:
        """The name that the network has in its file, if any."""
        return self._columns.title

    @property
    def graph(self) -> rx.PyDiGraph[V, ArcData]:
        """A fresh copy of the graph, yours to change. Node i is `vertices[i]` and edge j is `arcs[j]`."""
        return self._columns.graph.copy()

    @property
    def root(self) -> V:
        """The one vertex with no parent."""
        return self._columns.names[self._columns.topology.root]

    @property
    def vertices(self) -> tuple[V, ...]:
        """Every vertex's name."""
        return self._columns.names.every

    @cached_property
    def leaves(self) -> tuple[V, ...]:
        """The vertices with no children."""
        return self._columns.names_where(~self._columns.topology.is_inner)

    @cached_property
    def arcs(self) -> tuple[tuple[V, V], ...]:
        """Every (parent, child) pair; parallel arcs repeat."""
        return self._columns.named_arcs(slice(None))

    @cached_property
    def lengths(self) -> tuple[float | None, ...]:
        """The branch length of each of `arcs`."""
        return tuple(self._columns.arcs.as_list("length"))

    @cached_property
    def probabilities(self) -> tuple[float | None, ...]:
        """The inheritance probability of each of `arcs`, as the input gave it."""
        return tuple(self._columns.arcs.as_list("probability"))

    @cached_property
    def supports(self) -> tuple[float | None, ...]:
        """The bootstrap or other support of each of `arcs`."""
        return tuple(self._columns.arcs.as_list("support"))

    @cached_property
    def ages(self) -> tuple[float | None, ...]:
        """The age of each of `vertices`: as the input gave it, or from the lengths if all paths agree on it."""
        ages = ages_of(self._columns)
        return (None,) * self._columns.topology.size if ages is None else tuple(none_for_nan(ages))

    @cached_property
    def node_indices(self) -> tuple[int | None, ...]:
        """The index of each of `vertices` in the PyDiGraph that it first came from, or None if it was added since.

        For a network that was given in another form, that graph is its own `graph`.
        """
        return _indices(self._columns.vertices)

    @cached_property
    def edge_indices(self) -> tuple[int | None, ...]:
        """The index of each of `arcs` in that PyDiGraph, or None if it was added, merged or turned round since."""
        return _indices(self._columns.arcs)

    def subgraph_of(self, graph: rx.PyDiGraph[Node, Edge]) -> rx.PyDiGraph[Node, Edge]:
        """Copy `graph` with only this network's nodes and edges, under their own indices and with the same payloads.

        A root that `join_roots` added is left out. Raises ArgumentError if any other arc has no index, or if `graph`
        no longer has these nodes and edges.

        >>> graph = maxcst.parse("(((a)#H1)x,(#H1)y)r;").graph
        >>> maxcst.solve(graph).tree.subgraph_of(graph).nodes()
        ['r', 'x', 'H1', 'a']
        """
        return subgraph(self._columns, graph)

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError("a Network cannot be changed")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError("a Network cannot be changed")

    def __eq__(self, other: object) -> bool:
        """Equal networks have the same vertices, arcs, lengths and probabilities, in any order."""
        if not isinstance(other, Network):
            return NotImplemented
        mine, theirs = (zip(each.arcs, each.lengths, each.probabilities, strict=True) for each in (self, other))
        return bool(self.root == other.root) and Counter(mine) == Counter(theirs)

    def __hash__(self) -> int:
        return hash((self.root, self._columns.topology.size, len(self._columns.topology.tails)))

    def __reduce__(self) -> tuple[Any, ...]:
        """Only plain data is stored, so that later versions can read it whatever their classes are."""
        columns = self._columns
        topology = columns.topology
        names = columns.names.every if columns.names.numbers is None else columns.names.numbers
        shape = topology.tails, topology.heads, topology.root, False
        return from_version_2, (names, *shape, columns.arcs.arrays(), columns.vertices.arrays(), columns.title)

    def __repr__(self) -> str:
        sizes = "{vertices:,} vertices, {arcs:,} arcs, {leaves:,} leaves".format(**self._columns.outline())
        return f"<Network{'' if self.name is None else ' ' + cite(self.name)}: {sizes}>"


def _indices(rows: Attributes) -> tuple[int | None, ...]:
    return tuple(None if index < 0 else index for index in rows.indices().tolist())


def columns_of(network: Network[V]) -> Columns[V]:
    """Return the columns inside a network, on which the package's algorithms work."""
    return network._columns


def network_of(columns: Columns[V]) -> Network[V]:
    """Wrap columns in the `Network` that users are given."""
    columns.vertices.start_indices()
    columns.arcs.start_indices()
    network: Network[V] = object.__new__(Network)
    vars(network)["_columns"] = columns
    return network


def promised_network(make: Callable[[], Network[V]]) -> Network[V]:
    """Stand in for a network that is costly to make, and that few callers will look at."""
    network: Network[V] = object.__new__(Network)
    vars(network)["_make"] = make
    return network


def from_version_1(
    names: Sequence[Any], tails: Ints, heads: Ints, data: Sequence[ArcData], root: int, title: str | None
) -> Network[Any]:
    """Open a pickle that has an object for each arc."""
    arcs = dict(zip(ArcData._fields, np.array(data, np.float64).reshape(-1, 2).T.copy(), strict=True))
    return from_version_2(names, tails, heads, root, False, arcs, {}, title)


def from_version_2(
    names: Any,
    tails: Ints,
    heads: Ints,
    root: int,
    _unused: bool,
    arcs: dict[str, Any],
    vertices: dict[str, Any],
    title: str | None,
) -> Network[Any]:
    """Open a pickle of columns. Pickles name this function, so it must keep its home and its parameters."""
    tails, heads = (np.require(ends, np.int64, ("C", "A", "W")) for ends in (tails, heads))
    arcs, vertices = ({key: np.require(each[key], None, ("C", "A", "W")) for key in each} for each in (arcs, vertices))
    known = Names.from_numbers(names) if isinstance(names, np.ndarray) else Names.from_list(names)
    topology = Topology(len(names), tails, heads, root)
    return network_of(
        Columns(topology, known, Attributes(len(tails), **arcs), Attributes(len(names), **vertices), title)
    )
