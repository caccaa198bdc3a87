"""The parts of a network that keep it out of a class."""

from __future__ import annotations

import numpy as np
import rustworkx as rx

from ...jit import loop
from ...network import Topology
from ...network.arrays import BITS, Ints, occurs
from ...network.walks import reachable
from .dominators import immediate_dominators


def omnians(topology: Topology) -> Ints:
    """The inner vertices whose children are all reticulations."""
    has_tree_child = occurs(topology.tails[topology.parent_counts[topology.heads] == 1], topology.size)
    return np.flatnonzero(topology.is_inner & ~has_tree_child)


def stacked(topology: Topology) -> Ints:
    """A reticulation and its only child, which is one too; or nothing."""
    is_reticulation = topology.parent_counts > 1
    is_upper = is_reticulation & (topology.child_counts == 1)
    return _ends(topology, np.flatnonzero(is_upper[topology.tails] & is_reticulation[topology.heads])[:1])


def invisible(topology: Topology) -> Ints:
    """The reticulations that dominate no leaf, which means that every leaf has a path from the root around them."""
    leaves, vertices = np.flatnonzero(~topology.is_inner), np.arange(topology.size)
    is_visible = reachable(leaves, vertices, immediate_dominators(topology), topology.size)
    return np.flatnonzero((topology.parent_counts > 1) & ~is_visible)


def level(topology: Topology) -> int:
    """The greatest reticulation number of a blob. All the arcs into one vertex lie in the same blob."""
    graph: rx.PyGraph[None, None] = rx.PyGraph()
    distinct = topology.first_parallel == np.arange(len(topology.tails))  # rustworkx assumes no parallel edges.
    graph.extend_from_edge_list(zip(topology.tails[distinct].data, topology.heads[distinct].data, strict=True))
    blob_of, reticulations = rx.biconnected_components(graph), np.flatnonzero(topology.parent_counts > 1)
    arcs = zip(topology.tails[topology.last_arc_in[reticulations]].data, reticulations.data, strict=True)
    blobs = [blob_of[arc if arc in blob_of else arc[::-1]] for arc in arcs]
    return int(np.bincount(blobs, topology.parent_counts[reticulations] - 1).max())


def shortcut(topology: Topology) -> Ints:
    """The ends of an arc beside which another path leads from its tail to its head; or nothing.

    Each reticulation of a block has one bit, which its parents hand down until the last of them is passed.
    """
    if len(repeated := np.flatnonzero(topology.first_parallel != np.arange(len(topology.tails)))):
        return _ends(topology, repeated[:1])
    rank, order = topology.rank, topology.arc_order
    tails, heads = rank[topology.tails[order]], rank[topology.heads[order]]
    into = np.flatnonzero(topology.parent_counts[topology.heads[order]] > 1)
    into = into[heads[into].argsort(kind="stable")]
    number = np.cumsum(np.diff(heads[into], prepend=-1) > 0) - 1
    own, inherited = np.zeros((2, topology.size), np.int64)
    starts = np.searchsorted(number, np.arange(0, number.max(initial=-1) + 1, BITS))
    for block, bits in zip(np.split(into, starts)[1:], np.split(1 << number % BITS, starts)[1:], strict=True):
        parents, span = tails[block], slice(np.searchsorted(tails, tails[block].min()), block.max())
        inherited[parents.min() : parents.max() + 1] = 0
        np.bitwise_or.at(own, parents, bits)
        _inherit(tails[span], heads[span], own, inherited)
        own[parents] = 0
        if len(lower := block[inherited[parents] & bits != 0]):
            return _shortcut_above(topology, order[lower[0]])
    return _ends(topology, into[:0])


@loop
def _inherit(tails: Ints, heads: Ints, own: Ints, inherited: Ints) -> None:
    for arc in range(len(tails)):
        inherited[heads[arc]] |= own[tails[arc]] | inherited[tails[arc]]


def _shortcut_above(topology: Topology, arc: int) -> Ints:
    """Another arc into the same vertex, from an ancestor of this arc's tail."""
    is_above = reachable(topology.tails[[arc]], topology.heads, topology.tails, topology.size)
    is_above[topology.tails[arc]] = False
    return _ends(topology, np.flatnonzero((topology.heads == topology.heads[arc]) & is_above[topology.tails])[:1])


def _ends(topology: Topology, arcs: Ints) -> Ints:
    return np.append(topology.tails[arcs], topology.heads[arcs])
