"""What both engines take and give.

They accept any acyclic graph, with one root or several. Their result can be read as an assignment: each inner vertex
takes a child that no other vertex takes, or takes itself and is left uncovered.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..network import Topology
from ..network.arrays import Ints, Mask


class Costs(NamedTuple):
    """Non-negative prices in place of the usual 1 for each uncovered vertex and 0 for each arc."""

    uncovered: Ints
    arc: Ints


class Flow(NamedTuple):
    """A minimum-cost flow, as disjoint paths (Lemma 1), and the levels that prove it minimal."""

    successor: Ints  # The next vertex on the path; a leaf or an uncovered vertex is its own.
    levels: Ints


def covered_by(topology: Topology, successor: Ints) -> Mask:
    """Which vertices lie on the flow's paths."""
    covered: Mask = (successor != np.arange(len(successor))) | ~topology.is_inner
    return covered


def tight_choices(topology: Topology, flow: Flow) -> tuple[Ints, Ints]:
    """The choices that cost their vertex no more than the one it made: arcs, and vertices that may stay out."""
    paid = flow.levels[flow.successor] + (flow.successor == np.arange(topology.size))
    arcs = np.flatnonzero(flow.levels[topology.heads] == paid[topology.tails])
    return arcs, np.flatnonzero(topology.is_inner & (flow.levels + 1 == paid))


def etas_in(topology: Topology, flow: Flow) -> Ints:
    """Count each network's vertices that lie on none of the flow's paths."""
    return topology.count(~covered_by(topology, flow.successor))


def cheapest_arcs_into(topology: Topology, costs: Ints) -> Ints:
    """The least cost of an arc into each vertex, and 0 for the root."""
    low = np.full(topology.size, costs.max(initial=0))
    np.minimum.at(low, topology.heads, costs)
    low[topology.root] = 0
    return low
