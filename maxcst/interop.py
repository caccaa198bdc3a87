"""Networks from other libraries' objects, and back. An object is known by its class, so nothing is imported."""

from __future__ import annotations

import warnings
from collections import Counter
from collections.abc import Hashable, Iterable
from typing import Any, Protocol, TypeAlias

import rustworkx as rx

from .arrays import IntegerArray
from .errors import MaxcstWarning, NetworkError
from .extras import require
from .genealogy import Genealogy, untidy_note
from .network import UNDIRECTED, Network, V, arc_data, assemble
from .suppression import suppressed


class ForeignNetwork(Protocol):
    """A networkx digraph, a PhyloX or PhyloZoo directed network, or a tskit tree sequence."""

    @property
    def nodes(self) -> Any: ...


NetworkLike: TypeAlias = "Network[V] | Iterable[tuple[V, V]] | rx.PyDiGraph[V, Any] | IntegerArray | ForeignNetwork"


def as_network(source: NetworkLike[V], *, join_roots: bool = False, tidy: bool = False) -> Network[V]:
    """The conversion behind every function that takes a network.

    Vertices keep the source's own keys, except that labelled ones in PhyloX and PhyloZoo go by their
    labels. A tree sequence's roots are joined without being asked, with a warning.
    """
    if genealogy := genealogy_of(source):
        if not tidy and (flaws := genealogy.flaws()):
            warnings.warn(untidy_note(flaws), MaxcstWarning, stacklevel=2)
        return from_genealogy(genealogy, tidy)
    network = _as_written(source, join_roots)
    return suppressed(network) if tidy else network


def _as_written(source: NetworkLike[V], join_roots: bool) -> Network[V]:
    if isinstance(source, Network):
        return source
    given: Any = source
    if isinstance(source, rx.PyDiGraph | rx.PyGraph):
        return Network(given, join_roots=join_roots)
    classes = _classes(source)
    if ("phylozoo", "DirectedPhyNetwork") in classes:
        labels = {node: given.get_label(node) for node in given.nodes}
        return _from_graph(labels, given.edges(data=True), join_roots)
    if ("phylozoo", "SemiDirectedPhyNetwork") in classes:
        raise NetworkError(f"the network is semi-directed; root it with PhyloZoo's to_d_network. {UNDIRECTED}")
    if ("networkx", "DiGraph") in classes:
        is_labelled = ("phylox", "DiNetwork") in classes
        labels = {node: label if is_labelled else None for node, label in given.nodes(data="label")}
        return _from_graph(labels, given.edges(data=True), join_roots)
    if ("networkx", "Graph") in classes:
        raise NetworkError(f"the graph is undirected; {UNDIRECTED}")
    network: Network[Any] = Network.from_arcs(given, join_roots=join_roots)
    return network


def to_networkx(network: NetworkLike[V]) -> Any:
    """A networkx DiGraph, or a MultiDiGraph if arcs are parallel, with `length` and `probability` where known."""
    networkx, network = require("networkx", "to_networkx"), as_network(network)
    if None in network.vertices:
        raise NetworkError("networkx cannot hold a vertex named None")
    graph = networkx.DiGraph() if len(set(network.arcs)) == len(network.arcs) else networkx.MultiDiGraph()
    graph.add_nodes_from(network.vertices)
    graph.add_edges_from((*arc, data.known()) for arc, data in zip(network.arcs, network._data, strict=True))
    return graph


def suppress(network: NetworkLike[V]) -> Network[V]:
    """Replace each chain of vertices of one parent and one child with one arc. The root stays.

    Lengths are summed, and unknown if any part is. Known probabilities are multiplied.
    """
    return suppressed(as_network(network))


def genealogy_of(source: object) -> Genealogy | None:
    """The nodes and edges of a tree sequence; None for anything else."""
    return Genealogy.of(source) if ("tskit", "TreeSequence") in _classes(source) else None


def from_genealogy(genealogy: Genealogy, tidy: bool) -> Network[Any]:
    """The network, with a warning if its roots had to be joined."""
    network, note = genealogy.network(tidy, as_text=False)
    if note:
        warnings.warn(note, MaxcstWarning, stacklevel=4)
    return network


def _classes(source: object) -> set[tuple[str, str]]:
    return {(kind.__module__.partition(".")[0], kind.__name__) for kind in type(source).__mro__}


def _from_graph(
    labels: dict[Hashable, Hashable], edges: Iterable[tuple[Any, Any, Any]], join_roots: bool
) -> Network[Any]:
    uses = Counter([*labels, *labels.values()])
    names = [label if label is not None and uses[label] == 1 else node for node, label in labels.items()]
    position, arcs = {node: place for place, node in enumerate(labels)}, list(edges)
    tails, heads = ([position[arc[end]] for arc in arcs] for end in (0, 1))
    return assemble(names, tails, heads, [arc_data(arc[2]) for arc in arcs], join_roots=join_roots)
