"""The paper's first step: a network encoded as a flow network.

Of n vertices, v is split into v_in = v and v_out = n + v. The source is 2n and the sink 2n + 1.
"""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any, Literal, NamedTuple

import numpy as np
import rustworkx as rx

from ..network import Topology
from ..network.arrays import Ints
from .problem import Costs


class FlowVertex(NamedTuple):
    """A vertex of the flow network: one half of a network's `vertex`, or the source or sink."""

    role: Literal["in", "out", "source", "sink"]
    vertex: Hashable | None = None


class FlowArc(NamedTuple):
    """An arc of the flow network."""

    cost: int
    capacity: int = 1


class FlowNetwork(NamedTuple):
    """The split graph, with the ends and costs of its edges as arrays too.

    The edges are the split arcs, the network's arcs, the source's arcs and the sink's arcs, in that order.
    """

    graph: rx.PyDiGraph[Any, FlowArc]
    tails: Ints
    heads: Ints
    costs: Ints
    source: int
    sink: int


def flow_network(topology: Topology, costs: Costs | None = None) -> FlowNetwork:
    """Split each vertex by an arc of cost -1, feed every in-half from a source, and drain every leaf into a sink.

    With `costs`, a split arc earns what it would cost to leave its vertex out, and the network's arcs have prices.
    """
    size = topology.size
    source = 2 * size
    sink = source + 1
    vertices = np.arange(size)
    leaves = np.flatnonzero(~topology.is_inner)
    tails = np.concatenate([vertices, size + topology.tails, np.full(size, source), size + leaves])
    heads = np.concatenate([size + vertices, topology.heads, vertices, np.full(len(leaves), sink)])
    arc_costs = np.zeros(len(tails), np.int64)
    if costs is None:
        arc_costs[:size] = -1
    else:
        arc_costs[:size] = -costs.uncovered
        arc_costs[size : size + len(costs.arc)] = costs.arc

    arc_of_cost = {cost: FlowArc(cost) for cost in set(arc_costs.data)}
    graph: rx.PyDiGraph[Any, FlowArc] = rx.PyDiGraph(node_count_hint=sink + 1, edge_count_hint=len(tails))
    graph.extend_from_weighted_edge_list(
        zip(tails.data, heads.data, map(arc_of_cost.__getitem__, arc_costs.data), strict=True)
    )
    return FlowNetwork(graph, tails, heads, arc_costs, source, sink)
