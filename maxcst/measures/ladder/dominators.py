"""For each vertex, the lowest other one that all paths from the root to it pass."""

from __future__ import annotations

import numpy as np
import rustworkx as rx

from ...jit import loop
from ...network import Topology
from ...network.arrays import Ints


def immediate_dominators(topology: Topology) -> Ints:
    """The root is its own. rustworkx's method is quadratic on deep networks, so large ones take an O(m log n) one."""
    dominator = np.full(topology.size, -1)
    dominator[topology.root] = topology.root
    if topology.is_large:
        depth, jump = np.zeros(topology.size, np.int64), dominator.copy()
        _common_ancestors(topology.order, *topology.arcs_in, topology.tails, dominator, depth, jump)
    else:
        found = rx.immediate_dominators(topology.graph, topology.root)
        dominator[list(found)] = list(found.values())
    return dominator


@loop
def _common_ancestors(
    order: Ints, first: Ints, arcs: Ints, tails: Ints, dominator: Ints, depth: Ints, jump: Ints
) -> None:
    """With no cycles, a vertex's dominator is its parents' lowest common ancestor in the dominator tree so far.

    Invariant: `jump` leads up that tree by a length that depends only on the depth, as in a skew-binary list.
    """
    for vertex in order[1:]:
        top = tails[arcs[first[vertex]]]
        for at in range(first[vertex] + 1, first[vertex + 1]):
            other = tails[arcs[at]]
            while top != other:
                if depth[top] < depth[other]:
                    top, other = other, top
                if depth[top] > depth[other]:
                    top = jump[top] if depth[jump[top]] >= depth[other] else dominator[top]
                elif jump[top] != jump[other]:
                    top, other = jump[top], jump[other]
                else:
                    top, other = dominator[top], dominator[other]
        dominator[vertex], depth[vertex] = top, depth[top] + 1
        is_doubled = depth[top] - depth[jump[top]] == depth[jump[top]] - depth[jump[jump[top]]]
        jump[vertex] = jump[jump[top]] if is_doubled else top
