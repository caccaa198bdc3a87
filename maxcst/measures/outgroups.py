"""The arc on which a root sets an outgroup apart from the other leaves."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..arrays import Ints, Mask, occurs, reachable
from ..errors import ArgumentError, listed, shown
from ..network import Network, V


def root_component(network: Network[V]) -> Mask:
    """The tree of vertices that lie below no reticulation. A root may go on any arc that starts in it."""
    is_tree_arc = network._parent_counts[network._heads] == 1
    tails, heads = network._tails[is_tree_arc], network._heads[is_tree_arc]
    return reachable(np.array([network._root]), tails, heads, len(network.vertices))


def arcs_into(network: Network[V]) -> Ints:
    """An arc into each vertex but the root."""
    arcs = np.zeros(len(network.vertices), np.int64)
    arcs[network._heads] = np.arange(len(network._heads))
    return arcs


def outgroup_arc(network: Network[V], outgroups: Sequence[V]) -> int | None:
    """None if the network is that one leaf."""
    leaves = np.unique([_leaf(network, name) for name in outgroups])
    if len(leaves) == 1:
        return _arc_to_leaf(network, int(leaves[0]))
    is_chosen = occurs(leaves, len(network.vertices))
    others = np.flatnonzero(~network._is_inner & ~is_chosen)
    if not len(others):
        raise ArgumentError("every leaf is named as an outgroup, which leaves no ingroup")
    is_mixed = reachable(others, network._heads, network._tails, len(is_chosen))
    arc = _arc_above_clade(network, leaves, is_mixed)
    if (arc := _arc_above_ingroup(network, leaves, is_mixed) if arc is None else arc) is None:
        raise ArgumentError(
            f"the outgroups {listed(outgroups)} form no clade: wherever the root may go, "
            "neither side of it has just these leaves below it"
        )
    return arc


def _leaf(network: Network[V], name: V) -> int:
    try:
        vertex = network._position(name)
    except ArgumentError:
        raise ArgumentError(f"the outgroup {shown(name)} is not in the network") from None
    if network._is_inner[vertex]:
        raise ArgumentError(f"the outgroup {shown(name)} is not a leaf")
    return vertex


def _arc_to_leaf(network: Network[V], leaf: int) -> int | None:
    arc_into, parents, vertex = arcs_into(network), network._parent_counts, leaf
    while parents[vertex] == 1:
        vertex = network._tails[arc_into[vertex]]
    if parents[vertex]:
        name = shown(network.vertices[vertex])
        place = "is a reticulation" if vertex == leaf else f"lies below the reticulation {name}"
        raise ArgumentError(f"the outgroup {shown(network.vertices[leaf])} {place}, so the root cannot go there")
    return None if leaf == network._root else int(arc_into[leaf])


def _arc_above_clade(network: Network[V], leaves: Ints, is_mixed: Mask) -> int | None:
    """Where the outgroups lie below one arc as the network is rooted now."""
    size, tails, heads = len(is_mixed), network._tails, network._heads
    is_ancestor = reachable(leaves[:1], heads, tails, size)
    is_top = is_mixed[tails] & ~is_mixed[heads] & is_ancestor[heads] & root_component(network)[heads]
    children, arc_from = np.bincount(tails, minlength=size), np.zeros(size, np.int64)
    arc_from[tails] = np.arange(len(tails))
    for arc in np.flatnonzero(is_top).tolist():
        if reachable(heads[arc : arc + 1], tails, heads, size)[leaves].all():
            while children[heads[arc]] == 1 and network._parent_counts[heads[arc_from[heads[arc]]]] == 1:
                arc = arc_from[heads[arc]]
            return int(arc)
    return None


def _arc_above_ingroup(network: Network[V], leaves: Ints, is_mixed: Mask) -> int | None:
    """Where the root lies among the outgroups now, so that one path leads from it to all the other leaves."""
    size, tails, heads = len(is_mixed), network._tails, network._heads
    onward = np.flatnonzero(is_mixed[heads])
    ways, way_on = np.bincount(tails[onward], minlength=size), np.zeros(size, np.int64)
    way_on[tails[onward]] = onward
    children, vertex, found = np.bincount(tails, minlength=size), network._root, None
    is_passed = np.zeros(size, np.bool_)
    while ways[vertex] == 1 and network._parent_counts[heads[way_on[vertex]]] == 1:
        is_passed[vertex] = True
        found = int(way_on[vertex]) if children[vertex] > 1 else found
        vertex = heads[way_on[vertex]]
    beside = heads[is_passed[tails] & ~is_mixed[heads]]
    return found if reachable(beside, tails, heads, size)[leaves].all() else None
