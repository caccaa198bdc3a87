"""The arc on which a root sets an outgroup apart from the other leaves."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..errors import ArgumentError, listed, shown
from ..network import Columns, Topology, V
from ..network.arrays import Ints, Mask, occurs
from ..network.walks import reachable


def root_component(topology: Topology) -> Mask:
    """The tree of vertices that lie below no reticulation. A root may go on any arc that starts in it."""
    is_tree_arc = topology.parent_counts[topology.heads] == 1
    tails, heads = topology.tails[is_tree_arc], topology.heads[is_tree_arc]
    return reachable(np.array([topology.root]), tails, heads, topology.size)


def outgroup_arc(columns: Columns[V], outgroups: Sequence[V]) -> int | None:
    """None if the network is that one leaf."""
    topology, leaves = columns.topology, np.unique([_leaf(columns, name) for name in outgroups])
    if len(leaves) == 1:
        return _arc_to_leaf(columns, int(leaves[0]))
    is_chosen = occurs(leaves, topology.size)
    others = np.flatnonzero(~topology.is_inner & ~is_chosen)
    if not len(others):
        raise ArgumentError("every leaf is named as an outgroup, which leaves no ingroup")
    is_mixed = reachable(others, topology.heads, topology.tails, len(is_chosen))
    arc = _arc_above_clade(topology, leaves, is_mixed)
    if (arc := _arc_above_ingroup(topology, leaves, is_mixed) if arc is None else arc) is None:
        raise ArgumentError(
            f"the outgroups {listed(outgroups)} form no clade: wherever the root may go, "
            "neither side of it has just these leaves below it"
        )
    return arc


def _leaf(columns: Columns[V], name: V) -> int:
    if (vertex := int(columns.names.positions([name])[0])) < 0:
        raise ArgumentError(f"the outgroup {shown(name)} is not in the network")
    if columns.topology.is_inner[vertex]:
        raise ArgumentError(f"the outgroup {shown(name)} is not a leaf")
    return vertex


def _arc_to_leaf(columns: Columns[V], leaf: int) -> int | None:
    topology = columns.topology
    arc_into, parents, vertex = topology.last_arc_in, topology.parent_counts, leaf
    while parents[vertex] == 1:
        vertex = topology.tails[arc_into[vertex]]
    if parents[vertex]:
        name = shown(columns.names[vertex])
        place = "is a reticulation" if vertex == leaf else f"lies below the reticulation {name}"
        raise ArgumentError(f"the outgroup {shown(columns.names[leaf])} {place}, so the root cannot go there")
    return None if leaf == topology.root else int(arc_into[leaf])


def _arc_above_clade(topology: Topology, leaves: Ints, is_mixed: Mask) -> int | None:
    """Where the outgroups lie below one arc as the network is rooted now."""
    size, tails, heads = len(is_mixed), topology.tails, topology.heads
    is_ancestor = reachable(leaves[:1], heads, tails, size)
    is_top = is_mixed[tails] & ~is_mixed[heads] & is_ancestor[heads] & root_component(topology)[heads]
    children, arc_from = topology.child_counts, topology.last_arc_out
    for arc in np.flatnonzero(is_top).tolist():
        if reachable(heads[arc : arc + 1], tails, heads, size)[leaves].all():
            while children[heads[arc]] == 1 and topology.parent_counts[heads[arc_from[heads[arc]]]] == 1:
                arc = arc_from[heads[arc]]
            return int(arc)
    return None


def _arc_above_ingroup(topology: Topology, leaves: Ints, is_mixed: Mask) -> int | None:
    """Where the root lies among the outgroups now, so that one path leads from it to all the other leaves."""
    size, tails, heads = len(is_mixed), topology.tails, topology.heads
    onward = np.flatnonzero(is_mixed[heads])
    ways, way_on = np.bincount(tails[onward], minlength=size), np.zeros(size, np.int64)
    way_on[tails[onward]] = onward
    children, vertex, found = topology.child_counts, topology.root, None
    is_passed = np.zeros(size, np.bool_)
    while ways[vertex] == 1 and topology.parent_counts[heads[way_on[vertex]]] == 1:
        is_passed[vertex] = True
        found = int(way_on[vertex]) if children[vertex] > 1 else found
        vertex = heads[way_on[vertex]]
    beside = heads[is_passed[tails] & ~is_mixed[heads]]
    if found is not None and len(beside) == 1 and topology.parent_counts[beside[0]] > 1:
        return None  # As for one outgroup, their side of the root may not start at a reticulation.
    return found if reachable(beside, tails, heads, size)[leaves].all() else None
