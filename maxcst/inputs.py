"""Whatever a caller holds, as a network: whole, tidied or cut down."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Hashable, Iterable
from typing import Any, Protocol, TypeAlias, TypeVar, overload

import numpy as np
import rustworkx as rx

from .errors import InputTypeError, NetworkError, ParseError, cite
from .formats.draft import Parsed
from .formats.graphs.tree_objects import TREES, from_tree
from .formats.reading import read, read_graph, read_tree
from .formats.tables.frames import FRAMES, from_frame, graph_of_frame
from .network import Columns, Network, V, columns_of, network_of
from .network.arrays import IntegerArray
from .network.cutting import Cut, cut_down, warn_of_units
from .network.digraphs import NamelessGraph, UnhashableGraph
from .network.foreign import GRAPHS, classes_of, from_object, graph_of
from .network.genealogy import Genealogy
from .network.tidying import suppress_chains
from .network.validation import Graph
from .notes import Note, collected_notes, warn

Name = TypeVar("Name", covariant=True)


class ForeignNetwork(Protocol):
    """A networkx digraph, or a PhyloX or PhyloZoo directed network."""

    def number_of_nodes(self) -> Any: ...


class TreeSequence(Protocol):
    """A tree sequence of tskit."""

    def dump_tables(self) -> Any: ...


class NodeTree(Protocol):
    """A tree of ete3, ete4 or toytree. DendroPy's passes as an iterable."""

    def traverse(self) -> Any: ...


class CladeTree(Protocol):
    """A tree of Biopython."""

    def get_terminals(self) -> Any: ...


class NewickTree(Protocol):
    """A tree of TreeSwift or tskit."""

    def newick(self) -> Any: ...


class Frame(Protocol):
    """A data frame of pandas or polars."""

    @property
    def columns(self) -> Any: ...


class IndexedGraph(Protocol):
    """A directed graph of igraph."""

    def get_edgelist(self) -> Any: ...


class SparseMatrix(Protocol):
    """An adjacency matrix of SciPy."""

    def tocsr(self) -> Any: ...


class NetworkFile(Protocol[Name]):
    """A `Path`. Its vertices are strings, as its name is."""

    def __fspath__(self) -> Name: ...


class NumberedArcs(Protocol[Name]):
    """An array of integers. Its `ndim` is here to tell a type checker that the vertices are of the type `int`."""

    @property
    def ndim(self) -> Name: ...
    @property
    def dtype(self) -> np.dtype[np.integer[Any]]: ...


_Tree: TypeAlias = NodeTree | CladeTree | NewickTree
_Foreign: TypeAlias = ForeignNetwork | TreeSequence | Frame | IndexedGraph | SparseMatrix | _Tree
_OwnGraph: TypeAlias = rx.PyDiGraph[V, Any] | UnhashableGraph[Any]
NetworkLike: TypeAlias = Network[V] | _OwnGraph[V] | NumberedArcs[V] | Iterable[tuple[V, V]] | NetworkFile[V] | _Foreign


@overload
def as_network(
    source: IntegerArray | NamelessGraph[Any], *, join_roots: bool = ..., tidy: bool = ...
) -> Network[int]: ...
@overload
def as_network(source: NetworkLike[V], *, join_roots: bool = ..., tidy: bool = ...) -> Network[V]: ...
def as_network(source: NetworkLike[Any], *, join_roots: bool = False, tidy: bool = False) -> Network[Any]:
    """Convert `source` to a `Network`, as every function that takes a network does.

    Vertices keep the source's own keys, except that labelled ones in PhyloX and PhyloZoo go by their
    labels. A tree sequence's roots are joined without being asked, with a warning. `tidy` removes the
    vertices that only a notation adds: see docs/formats.md.

    `source` is a Network, a Path, (parent, child) pairs, an array, a data frame, a tree sequence or another library's
    graph or tree. With `join_roots`, several roots get one new parent. Raises NetworkError if the graph is no rooted
    network, and InputTypeError for a source of any other type.

    >>> as_network([("r", "x"), ("x", "a"), ("r", "b")], tidy=True).arcs
    (('r', 'a'), ('r', 'b'))
    """
    if isinstance(source, Network):
        return suppress(source) if tidy else source
    if genealogy := genealogy_of(source):
        columns, notes = genealogy.columns(tidy=tidy, as_text=False)
        for note in notes if tidy else genealogy.notes_on_flaws() + notes:
            warn(note.kind, note.words)
        return network_of(columns)
    if isinstance(source, os.PathLike):
        return read(source, join_roots=join_roots, tidy=tidy)
    classes = classes_of(source)
    convert = from_frame if classes & FRAMES else from_tree if classes & TREES else from_object
    columns = convert(source, join_roots)
    if tidy:
        columns = suppress_chains(columns if isinstance(source, rx.PyDiGraph) else columns.without_indices())
    return network_of(columns)


def as_columns(source: NetworkLike[V]) -> Columns[V]:
    """Convert whatever `as_network` accepts to the columns that algorithms work on."""
    return columns_of(as_network(source))


def as_tree(source: NetworkLike[Any], taxa: Iterable[Hashable] = ()) -> Parsed:
    """Convert a user's tree. A path is read as a file of trees, in which the `taxa` are names whatever they hold."""
    if isinstance(source, os.PathLike):
        parsed = read_tree(source, frozenset(map(str, taxa)))
    else:
        with collected_notes() as notes:
            parsed = Parsed(as_network(source), notes)
    for note in filter(concerns_a_tree, parsed.notes):
        warn(note.kind, str(note))
    return parsed


def concerns_a_tree(note: object) -> bool:
    """Tell all else from the note that leaves share a name. In a tree they are individuals, or else an error later."""
    return not (isinstance(note, Note) and note.kind == "repeated leaves")


def as_graph(source: Any) -> Graph:
    """Convert a source that need have no root or directions. If it is a rooted network, its leaves are the taxa."""
    if isinstance(source, os.PathLike):
        return read_graph(source)
    if isinstance(source, str):
        raise InputTypeError(f"expected a graph, not {cite(source)}; give a file as a pathlib.Path")
    if isinstance(source, Network) or is_tree_sequence(source) or classes_of(source) & TREES:
        return Graph.of(as_columns(source))
    if classes_of(source) & FRAMES:
        with contextlib.suppress(NetworkError, ParseError):
            return Graph.of(as_columns(source))
        return graph_of_frame(source)
    graph = graph_of(source)
    with contextlib.suppress(NetworkError):
        return Graph.of(graph.to_columns(join_roots=False))
    return graph


def suppress(network: NetworkLike[V]) -> Network[V]:
    """Return `network` with each chain of vertices of one parent and one child replaced by one arc. The root stays.

    Lengths are summed, and unknown if any part is. Known probabilities are multiplied.

    >>> suppress(maxcst.parse("((a:1)x:2,b:1)r;")).lengths
    (3.0, 1.0)
    """
    return network_of(suppress_chains(as_columns(network)))


def subnetwork(
    network: NetworkLike[V],
    taxa: Iterable[V] | None = None,
    min_support: float | None = None,
    min_probability: float | None = None,
) -> Network[V]:
    """Return `network` cut down to some of its taxa, or to its well supported events.

    `min_support` and `min_probability` remove the arcs into reticulations whose number is known and lower, in the
    network's own units, but each reticulation keeps its likeliest parent. `taxa` keeps those leaves and their
    ancestors, from the lowest vertex that all their paths pass. Dead ends then go, and the vertices that the cut left
    with one parent and one child are suppressed. Raises ArgumentError for a taxon that is no leaf, and for a threshold
    on a number that none of the network's reticulations has.

    >>> hybrid = maxcst.parse("((a,(b)#H1:::0.9)p,(#H1:::0.1,c)q)r;")
    >>> maxcst.to_text(subnetwork(hybrid, min_probability=0.2))
    '((a,b)p,c)r;\\n'
    >>> maxcst.to_text(subnetwork(hybrid, taxa=["a", "c"]))
    '(a,c)r;\\n'
    """
    cut = cut_of(taxa, min_support, min_probability)
    columns = as_columns(network)
    warn_of_units(columns, cut)
    return network_of(cut_down(columns, cut))


def cut_of(taxa: Iterable[Any] | None, min_support: float | None, min_probability: float | None) -> Cut:
    """The cut that a caller's arguments ask for."""
    if taxa is not None and (isinstance(taxa, str | bytes) or not isinstance(taxa, Iterable)):
        raise InputTypeError(f"taxa must be a list of leaves, not {cite(taxa)}")
    return Cut(None if taxa is None else tuple(taxa), min_support, min_probability)


def is_one_graph(source: object) -> bool:
    """Tell a network, many kinds of which can be iterated over, from an iterable of networks."""
    if isinstance(source, np.ndarray):
        return source.ndim != 1
    if isinstance(source, list | tuple | set | frozenset):  # A network's first item is an arc, and holds names.
        first = next(iter(source), None)
        return isinstance(first, list | tuple) and len(first) == 2 and not isinstance(first[0], list | tuple)
    is_known = classes_of(source) & (FRAMES | TREES | GRAPHS)
    return bool(is_known) or isinstance(source, rx.PyDiGraph | rx.PyGraph) or not isinstance(source, Iterable)


def is_tree_sequence(source: object) -> bool:
    """Tell whether an object is a tskit tree sequence, without importing tskit."""
    return ("tskit", "TreeSequence") in classes_of(source)


def genealogy_of(source: object) -> Genealogy | None:
    """The nodes and edges of a tree sequence; None for anything else."""
    return Genealogy.of(source) if is_tree_sequence(source) else None
