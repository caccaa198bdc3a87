"""Picking cherries and reticulated cherries, in linear time. The order makes no difference to what is left."""

from __future__ import annotations

import numpy as np

from ...jit import loop
from ...network import Topology
from ...network.arrays import Ints, Mask


def stuck_reticulations(topology: Topology) -> Ints:
    """The lowest reticulations once nothing more can be picked. An orchard network has none.

    A vertex is *bare* when all its arcs to children are picked, so that it stands for one leaf. An arc to a bare
    vertex can be picked if it is the last one into it, which gives its tail a leaf, or if its tail has a leaf already.
    """
    arcs_above, arcs_below = topology.parent_counts.copy(), topology.child_counts.copy()
    is_picked, has_leaf = np.zeros(len(topology.tails), np.bool_), np.zeros(topology.size, np.bool_)
    # The sum of the unpicked arcs into a vertex is the last one, once only that is left.
    arc_sums = np.zeros(topology.size, np.int64)
    np.add.at(arc_sums, topology.heads, np.arange(len(topology.heads)))
    starts = np.flatnonzero(~topology.is_inner[topology.heads])
    waiting = np.append(starts, np.zeros(2 * len(topology.tails) + topology.size, np.int64))
    ends, lists = (topology.tails, topology.heads), (*topology.arcs_in, *topology.arcs_out)
    _pick(*ends, *lists, arcs_above, arcs_below, arc_sums, is_picked, has_leaf, waiting, len(starts))
    return np.flatnonzero((arcs_below == 0) & (arcs_above > 1))


@loop
def _pick(
    tails: Ints,
    heads: Ints,
    first_in: Ints,
    arcs_in: Ints,
    first_out: Ints,
    arcs_out: Ints,
    arcs_above: Ints,
    arcs_below: Ints,
    arc_sums: Ints,
    is_picked: Mask,
    has_leaf: Mask,
    waiting: Ints,
    count: int,
) -> None:
    """Invariant: every arc that can be picked is among the first `count` of `waiting`."""
    while count:
        count -= 1
        arc = waiting[count]
        tail, head = tails[arc], heads[arc]
        if is_picked[arc] or arcs_below[head] or not (arcs_above[head] == 1 or has_leaf[tail]):
            continue
        is_picked[arc] = True
        arcs_above[head] -= 1
        arcs_below[tail] -= 1
        arc_sums[head] -= arc
        if arcs_above[head] == 1:
            waiting[count] = arc_sums[head]
            count += 1
        if arcs_below[tail] == 0:
            for at in range(first_in[tail], first_in[tail + 1]):
                waiting[count] = arcs_in[at]
                count += 1
        elif not has_leaf[tail]:
            has_leaf[tail] = True
            for at in range(first_out[tail], first_out[tail + 1]):
                waiting[count] = arcs_out[at]
                count += 1
