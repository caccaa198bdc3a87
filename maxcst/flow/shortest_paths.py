"""The paper's second step, and the `rustworkx` engine: a minimum-cost flow by successive shortest paths."""

from __future__ import annotations

from operator import attrgetter

import numpy as np
import rustworkx as rx

from ..network import Topology
from ..network.arrays import Ints, Mask, group_by
from .encoding import FlowNetwork, flow_network
from .problem import Costs, Flow


def minimum_cost_flow(topology: Topology, costs: Costs | None = None) -> Flow:
    """Encode the network, send one unit to each of its k leaves at least cost, and read off the paths."""
    network = flow_network(topology, costs)
    residual = successive_shortest_paths(network, first_potentials(network))
    levels = -residual.potentials[: topology.size]
    return Flow(paths_of_flow(topology, residual.has_flow), levels)


def first_potentials(network: FlowNetwork) -> Ints:
    """Find the distances from the source by Bellman-Ford, as the split arcs are negative. It takes O(nm) at worst."""
    roots = np.flatnonzero(np.bincount(network.heads)[: network.source // 2] == 1)
    # If nothing has a price, all shortest paths start with the source's arc to the root. Starting there spares a deep
    # network one wave of corrections from each of its vertices.
    start = int(roots[0]) if len(roots) == 1 and network.costs.max() == 0 else network.source
    return _as_array(rx.digraph_bellman_ford_shortest_path_lengths(network.graph, start, attrgetter("cost")), network)


def successive_shortest_paths(network: FlowNetwork, potentials: Ints) -> ResidualNetwork:
    """Augment along shortest paths until every leaf is served. Each phase serves one at least, in O(m log n)."""
    residual = ResidualNetwork(network, potentials)
    residual.augment()
    while residual.waiting:
        residual.update_potentials()
        residual.augment()
    return residual


def paths_of_flow(topology: Topology, has_flow: Mask) -> Ints:
    """Restrict a flow to the network's own arcs, where it is k disjoint paths that each end at a leaf (Lemma 1).

    Returns the next vertex on each vertex's path.
    """
    is_on_path = has_flow[topology.size : topology.size + len(topology.tails)]
    successor = np.arange(topology.size)
    successor[topology.tails[is_on_path]] = topology.heads[is_on_path]
    return successor


class ResidualNetwork:
    """A flow that is the cheapest to the leaves that it serves. An arc that has flow is turned round.

    Every maximum flow fills all the sink's arcs, so a shortest path to any leaf that waits will do, and one phase can
    serve leaves at different distances. No such path returns to the source or passes the sink, so their arcs never
    turn. The split arcs alone keep two units from using one of them.
    """

    def __init__(self, network: FlowNetwork, potentials: Ints) -> None:
        self.network = network
        self.potentials = potentials
        self.has_flow = np.zeros(len(network.tails), np.bool_)
        self.can_turn = (network.tails != network.source) & (network.heads != network.sink)
        into_sink = np.flatnonzero(network.heads == network.sink)
        self._searched = slice(into_sink[0])
        # The sink's empty arcs. The deepest leaf comes first, which leaves the fewest phases to come.
        self.waiting: list[int] = into_sink[potentials[network.tails[into_sink]].argsort(kind="stable")].tolist()

    def arcs(self) -> tuple[Ints, Ints, Ints]:
        """Return the tail, head and reduced cost of each residual arc but the sink's. No reduced cost is negative."""
        tails = self.network.tails[self._searched]
        heads = self.network.heads[self._searched]
        reduced = self.network.costs[self._searched] + self.potentials[tails] - self.potentials[heads]
        is_turned = (self.has_flow & self.can_turn)[self._searched]
        return (
            np.where(is_turned, heads, tails),
            np.where(is_turned, tails, heads),
            np.where(is_turned, -reduced, reduced),
        )

    def update_potentials(self) -> None:
        """Add Dijkstra's distances to the potentials, so that a path of reduced cost 0 leads to every waiting leaf."""
        tails, heads, reduced = self.arcs()
        graph: rx.PyDiGraph[None, int] = rx.PyDiGraph(node_count_hint=self.network.sink, edge_count_hint=len(tails))
        graph.extend_from_weighted_edge_list(zip(tails.data, heads.data, reduced.data, strict=True))
        reached = rx.digraph_dijkstra_shortest_path_lengths(graph, self.network.source, float)
        distances = _as_array(reached, self.network)
        # Nothing leads to a served leaf's out-half. It follows its in-half, which keeps the arc between them at 0.
        served = self.network.tails[self.has_flow & (self.network.heads == self.network.sink)]
        distances[served] = distances[served - self.network.source // 2]
        self.potentials += distances

    def augment(self) -> None:
        """Send one unit each to as many waiting leaves as disjoint paths of reduced cost 0 are found for."""
        tails, heads, reduced = self.arcs()
        tight = np.flatnonzero(reduced == 0)
        first, by_head = group_by(heads[tight], self.network.sink)
        search = _BackwardSearch(first, tight[by_head], tails, self.network.source)
        changed: list[int] = []
        unserved = []
        for last_arc, leaf in zip(self.waiting, self.network.tails[self.waiting].tolist(), strict=True):
            if path := search.path_to(leaf):
                changed += path
                changed.append(last_arc)
            else:
                unserved.append(last_arc)
        self.has_flow[changed] ^= True
        self.waiting = unserved


class _BackwardSearch:
    """Depth-first searches against the arcs, towards the source. No two of them visit the same vertex."""

    def __init__(self, first: Ints, arcs_into: Ints, tails: Ints, source: int) -> None:
        self.first: list[int] = first.tolist()
        self.cursor = self.first[:-1]
        self.arcs_into = arcs_into.data
        self.tails = tails.data
        self.source = source
        self.is_seen = bytearray(source + 1)

    def path_to(self, end: int) -> list[int]:
        """Return the arcs of a path from the source to `end`, or none if there is no such path left."""
        first, cursor, arcs_into, tails, is_seen = self.first, self.cursor, self.arcs_into, self.tails, self.is_seen
        path: list[int] = []
        vertex = end
        while vertex != self.source:
            at = cursor[vertex]
            if at < first[vertex + 1]:
                cursor[vertex] = at + 1
                arc = arcs_into[at]
                if not is_seen[tails[arc]]:
                    path.append(arc)
                    vertex = tails[arc]
                    is_seen[vertex] = vertex != self.source
            elif path:
                path.pop()
                vertex = tails[path[-1]] if path else end
            else:
                break
        return path


def _as_array(distances: rx.PathLengthMapping, network: FlowNetwork) -> Ints:
    """Give each vertex of the flow network its distance. The source has 0, and so has whatever was not reached."""
    found = np.zeros(network.sink + 1, np.int64)
    found[np.fromiter(distances.keys(), np.int64)] = np.fromiter(distances.values(), np.float64)
    return found
