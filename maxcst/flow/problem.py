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

    def within(self, vertices: Ints) -> Flow:
        """Take the flow of some of a stack's networks, given all their vertices, which are numbered anew."""
        return Flow(self.successor[vertices] - vertices + np.arange(len(vertices)), self.levels[vertices])


class Choices(NamedTuple):
    """Who may take whom. The first choices are the `arcs`, and in each of the rest a vertex takes itself."""

    takers: Ints
    taken: Ints
    arcs: Ints


def covered_by(topology: Topology, successor: Ints) -> Mask:
    """Which vertices lie on the flow's paths."""
    covered: Mask = (successor != np.arange(len(successor))) | ~topology.is_inner
    return covered


def tight_choices(topology: Topology, flow: Flow, left_out: Ints | None = None) -> Choices:
    """Find the choices that cost their vertex no more than the one it made.

    An assignment is a best one exactly if it keeps to these, and takes every vertex whose level is above 0.
    `left_out` is what each vertex pays to take itself, if that is not 1.
    """
    levels = flow.levels
    own_price = levels + (1 if left_out is None else left_out)
    paid = np.where(flow.successor == np.arange(topology.size), own_price, levels[flow.successor])
    arcs = np.flatnonzero(levels[topology.heads] == paid[topology.tails])
    idle = np.flatnonzero(topology.is_inner & (own_price == paid))
    return Choices(np.append(topology.tails[arcs], idle), np.append(topology.heads[arcs], idle), arcs)


def above_cheapest(takers: Ints, prices: Ints, size: int) -> Ints:
    """How much more each choice costs than the cheapest one of its taker, who is one of `size` vertices."""
    least = np.full(size, prices.max(initial=0), prices.dtype)
    np.minimum.at(least, takers, prices)
    above: Ints = prices - least[takers]
    return above


def etas_in(topology: Topology, flow: Flow) -> Ints:
    """Count each network's vertices that lie on none of the flow's paths."""
    return topology.count(~covered_by(topology, flow.successor))


def cheapest_arcs_into(topology: Topology, costs: Ints) -> Ints:
    """The least cost of an arc into each vertex, and 0 for a root."""
    low = np.full(topology.size, costs.max(initial=0))
    np.minimum.at(low, topology.heads, costs)
    low[topology.roots] = 0
    return low
