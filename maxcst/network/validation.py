"""From a graph as an input gave it to a network, or to an error that names the vertices at fault."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import rustworkx as rx

from ..errors import NetworkError, SeveralRootsError, TwoWayError, cite_few
from .arrays import Ints, Mask, occurs, strong_components
from .columns import JOINED, Attributes, Columns
from .names import Names, V
from .topology import Topology

UNDIRECTED = "only `maxcst solve --undirected` (solve_undirected) does without directions, which is NP-hard"
JOINING = "; --join-roots (join_roots=True) puts one new root above them"


@dataclass(frozen=True, eq=False)
class Graph:
    """Any graph. `taxa` is None unless the input marks some vertices as such."""

    names: Names[Any]
    tails: Ints
    heads: Ints
    arcs: Attributes | None = None
    is_directed: bool = True
    title: str | None = None
    taxa: Mask | None = None
    is_rooted: bool = False  # Whether the taxa are the leaves of a rooted network.
    borne: Mapping[Hashable, int] = field(default_factory=dict)  # The vertex of each taxon that shares one.
    vertices: Attributes | None = None

    @staticmethod
    def of(columns: Columns[Any]) -> Graph:
        """The graph of a rooted network, with its leaves as the taxa."""
        shape = columns.topology
        return Graph(columns.names, shape.tails, shape.heads, title=columns.title, taxa=~shape.is_inner, is_rooted=True)

    def to_columns(self, join_roots: bool) -> Columns[Any]:
        """The network that the graph is, or else an error that says why it is none."""
        if not self.is_directed:
            raise NetworkError(f"the graph is undirected; {UNDIRECTED}")
        return valid_columns(self.names, self.tails, self.heads, self.arcs, self.vertices, join_roots=join_roots)


def valid_columns(
    names: Names[V],
    tails: Ints,
    heads: Ints,
    arcs: Attributes | None,
    vertices: Attributes | None = None,
    title: str | None = None,
    *,
    join_roots: bool = False,
) -> Columns[V]:
    """Build a network's columns, or raise an error that names the vertices at fault.

    The names must be distinct, and the arcs' ends are positions among them. The arrays are kept, not copied.
    """
    size = len(names)
    if not size:
        raise NetworkError("the network has no vertices")
    arcs = arcs or Attributes(len(tails))
    vertices = vertices or Attributes(size)
    roots = np.flatnonzero(~occurs(heads, size))
    if join_roots and len(roots) > 1:
        tails, heads = np.append(tails, np.full(len(roots), size)), np.append(heads, roots)
        names = names.with_new_names(["root"])
        index = None if arcs.get("index") is None else np.append(arcs.indices(), np.full(len(roots), JOINED))
        arcs = arcs.with_blank_rows(len(roots)).with_columns(index=index)
        vertices = vertices.with_blank_rows(1)
        roots = np.array([size])
    topology = Topology(len(names), tails, heads)
    columns = Columns(topology, names, arcs, vertices, title)
    try:
        if topology.is_ordinary:
            topology.order = np.asarray(rx.topological_sort(columns.graph), np.int64)
        else:
            _ = topology.layout  # Its engine needs that in any case.
    except rx.DAGHasCycle:
        raise _cycle_error(names, tails, heads) from None
    if len(roots) > 1:
        several = names.at(roots)
        raise SeveralRootsError(describe_roots(several) + JOINING, several)
    topology.root = int(roots[0])
    return columns


def describe_roots(roots: Sequence[Hashable]) -> str:
    """Say that a network has these several roots."""
    return f"the network has {len(roots):,} roots: {cite_few(roots)}"


def _cycle_error(names: Names[Any], tails: Ints, heads: Ints) -> NetworkError:
    size = len(names)
    if loops := names.at(np.unique(tails[tails == heads])):
        return NetworkError(f"a self-loop makes a vertex its own parent: {cite_few(loops)}", loops)
    component = strong_components(tails, heads, size)
    is_inside = component[tails] == component[heads]
    onward = np.full(size, size)
    np.minimum.at(onward, tails[is_inside], heads[is_inside])
    step_at: dict[int, int] = {}
    vertex = int(tails[is_inside].min())
    while vertex not in step_at:
        step_at[vertex] = len(step_at)
        vertex = int(onward[vertex])
    cycle = names.at(np.array(list(step_at)[step_at[vertex] :]))
    message = f"the vertices {cite_few(cycle)} form a directed cycle"
    if np.isin(heads * size + tails, tails * size + heads).all():
        return TwoWayError(f"{message}, and every arc is given in both directions; {UNDIRECTED}", cycle)
    return NetworkError(message, cycle)
