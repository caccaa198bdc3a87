"""The `compiled` engine's steps: lay the network out, hold the auction, and read the answer."""

from __future__ import annotations

import numpy as np

from ...network import Topology
from ...network.arrays import IntegerArray, group_by, renumber
from ...network.child_lists import ChildLists, topological_layout
from ..problem import Costs, Flow
from .auction import Auction


def minimum_cost_flow(topology: Topology, costs: Costs | None = None) -> Flow:
    """Find the flow of an acyclic graph. O(m) a phase; with costs, times their number of bits."""
    auction = Auction(topology.layout, None) if costs is None else Auction(*_with_costs(topology, costs))
    auction.run()
    return auction.flow(topology.size)


def eta_of_layout(layout: ChildLists) -> int:
    """Compute eta from child lists in topological order, without building the flow."""
    auction = Auction(layout, None)
    auction.run()
    return int(np.count_nonzero(auction.owners == np.arange(len(auction.owners), dtype=np.uint32)))


def eta_of_arcs(arcs: IntegerArray) -> int | None:
    """Eta straight from the caller's array, which is not even copied. None if it is not a network with one root."""
    if not len(arcs):
        return None
    highest = int(arcs.max())
    if arcs.min() < 0 or highest >= arcs.size:
        numbers, arcs = renumber(arcs)
        highest = len(numbers) - 1
    dense = np.require(arcs, np.int64, "A")
    found = topological_layout(highest + 1, dense[:, 0], dense[:, 1])
    return None if found is None or found[1] != 1 else eta_of_layout(found[0])


def _with_costs(topology: Topology, costs: Costs) -> tuple[ChildLists, Costs]:
    """Put each vertex's arcs in the caller's order, so that their costs can follow them."""
    layout = topology.layout
    rank = np.zeros(topology.size, np.int64)
    rank[layout.original] = np.arange(len(layout.original))
    arcs = group_by(rank[topology.tails], topology.size).arcs
    children = rank[topology.heads[arcs]].astype(np.uint32)
    return layout._replace(children=children), Costs(costs.uncovered[layout.original], costs.arc[arcs])
