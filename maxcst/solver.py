"""The paper's three steps in order: encode, find a minimum-cost flow, build the tree."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any, overload

import numpy as np
import rustworkx as rx

from .certificate import check_named
from .errors import ArgumentError
from .flow.cheapest import cheapest_maximum
from .flow.encoding import FlowArc, FlowVertex, flow_network
from .flow.engines import Engine, choose_engine, eta_of, minimum_cost_flow
from .flow.first import first_flow
from .flow.problem import Costs, Flow
from .flow.weights import (
    Objective,
    cost_objective,
    costs_by_arc,
    least_of_parallel,
    warn_of_lost,
    weight_objective,
    whole_costs,
)
from .inputs import NetworkLike, as_columns, as_network
from .network import Columns, Network, Topology, V, columns_of
from .network.arrays import Floats, IntegerArray, checked_arcs
from .network.digraphs import NamelessGraph, edge_array, topology_of
from .network.probabilities import networks_with_probabilities, surprisals
from .subtree import CoveringSubtree, answer_of, build_tree, extended_upwards


def encode(network: NetworkLike[V]) -> rx.PyDiGraph[FlowVertex, FlowArc]:
    """Return the paper's flow network for `network`, as a rustworkx graph of `FlowVertex` and `FlowArc` payloads.

    Each vertex is split into an in-half and an out-half, joined by an arc of cost -1. A source feeds
    every in-half and every leaf's out-half feeds a sink. All capacities are 1.

    >>> encode([("r", "a")]).num_nodes()
    6
    """
    columns = as_columns(network)
    graph = flow_network(columns.topology).graph
    halves = [FlowVertex(role, name) for role in ("in", "out") for name in columns.names.every]
    for index, vertex in enumerate([*halves, FlowVertex("source"), FlowVertex("sink")]):
        graph[index] = vertex
    return graph


@overload
def solve(
    network: IntegerArray | NamelessGraph[Any],
    engine: Engine = ...,
    *,
    vertex_weights: Mapping[int, float] | None = ...,
    arc_costs: Mapping[tuple[int, int], float] | None = ...,
) -> CoveringSubtree[int]: ...
@overload
def solve(
    network: NetworkLike[V],
    engine: Engine = ...,
    *,
    vertex_weights: Mapping[V, float] | None = ...,
    arc_costs: Mapping[tuple[V, V], float] | None = ...,
) -> CoveringSubtree[V]: ...
def solve(
    network: NetworkLike[Any],
    engine: Engine = "auto",
    *,
    vertex_weights: Mapping[Any, float] | None = None,
    arc_costs: Mapping[Any, float] | None = None,
) -> CoveringSubtree[Any]:
    """Return a maximum `CoveringSubtree` of `network`, by minimum-cost flow (Davidov et al., arXiv 2009.12413).

    Where the network has inheritance probabilities, it is the likeliest of the maximum subtrees.
    With `vertex_weights`, it is the subtree that covers the most weight; a missing vertex weighs 1. With
    `arc_costs`, it is the cheapest of the maximum subtrees; a missing arc costs 0. docs/measures.md
    gives the precision of both.

    `engine` is "rustworkx", "compiled", or "auto", which takes the compiled engine once the process's work repays
    loading it. Below 2,500 arcs, the engine never changes the answer. Raises NetworkError if the graph is no rooted
    network, and ArgumentError if weights or costs are unusable or both are given.

    >>> solve(maxcst.parse("(((a)#H1:::0.8)x,(#H1:::0.2)y)r;"))
    <CoveringSubtree: eta 1, covers 4 of 5 vertices, uncovered 'y'>
    """
    _refuse_both(vertex_weights, arc_costs)
    network = as_network(network)
    columns = columns_of(network)
    if vertex_weights is not None:
        return _heaviest(network, weight_objective(columns, vertex_weights), engine)
    if arc_costs is not None:
        return cheapest_subtree(network, costs_by_arc(columns, arc_costs), engine)
    flow = minimum_cost_flow(columns.topology, engine)
    flow, prices = likeliest_flow(columns, flow, engine)
    return build_tree(network, flow, prices)


def eta(network: NetworkLike[Any], engine: Engine = "auto") -> int:
    """Return eta, the fewest vertices that a covering subtree of `network` leaves out.

    Eta is 0 exactly when the network is tree-based. `engine` and the errors are as for `solve`.

    >>> eta([("r", "x"), ("r", "y"), ("x", "leaf"), ("y", "leaf")])
    1
    """
    if isinstance(network, rx.PyDiGraph):  # A search asks at each step, so no payload is looked at.
        return _eta_of_array(edge_array(network), engine, partial(topology_of, network), network.num_nodes())
    if isinstance(network, np.ndarray) and network.dtype.kind in "iu":
        arcs = checked_arcs(network)
        return _eta_of_array(arcs, engine, lambda: as_columns(arcs).topology)
    return eta_of(as_columns(network).topology, engine)


def _eta_of_array(arcs: IntegerArray, engine: Engine, validate: Callable[[], Topology], vertices: int = 0) -> int:
    """The compiled engine takes the array as it is. If that is no network, `validate` raises an error to say why."""
    engine = choose_engine(engine, len(arcs))
    if engine == "compiled":
        from .flow.compiled import eta_of_arcs

        if (found := eta_of_arcs(arcs, vertices)) is not None:
            return found
    return eta_of(validate(), engine)


def cheapest_subtree(
    network: Network[V], costs: Floats, engine: Engine, prices: Floats | None = None
) -> CoveringSubtree[V]:
    """Find the cheapest maximum subtree, with a certificate for these costs.

    `prices` order the arcs as the costs do, and may tell parallel arcs apart.
    """
    topology = columns_of(network).topology
    flow = minimum_cost_flow(topology, engine)
    goal = cost_objective(topology, whole_costs(topology, costs))
    warn_of_lost(costs, goal.arc, "arc_costs")
    successor, surcharges = cheapest_maximum(topology, flow, goal.arc, engine)
    flow = Flow(successor, flow.levels * goal.left_out + surcharges)
    return build_tree(network, flow, costs if prices is None else prices, goal)


def plain_flow(best: CoveringSubtree[V]) -> Flow:
    """A flow for plain eta: the answer's own, unless it was found with weights or costs."""
    flow, _, goal = answer_of(best)
    return flow if goal is None else minimum_cost_flow(columns_of(best.network).topology, "auto")


def likeliest_flow(
    columns: Columns[V], flow: Flow, engine: Engine, *, only_uncovered: bool = False
) -> tuple[Flow, Floats | None]:
    """Move the flow to the first of each network's likeliest maximum subtrees, which the same levels prove.

    It is returned with the price of each arc, unless no network has probabilities. With `only_uncovered`, the flow is
    only moved so far that it leaves out the same vertices.
    """
    topology = columns.topology
    is_priced = networks_with_probabilities(columns)
    if not is_priced.any():
        return first_flow(topology, flow), None
    prices = surprisals(columns) * is_priced.repeat(topology.arc_counts)
    costs = whole_costs(topology, least_of_parallel(topology, prices))  # As `likeliest_subtree` rounds them.
    cheapest = cheapest_maximum(topology, flow, costs, engine, only_uncovered=only_uncovered)
    return flow._replace(successor=cheapest.successor), prices


def _heaviest(network: Network[V], goal: Objective, engine: Engine) -> CoveringSubtree[V]:
    topology = columns_of(network).topology
    flow = extended_upwards(topology, minimum_cost_flow(topology, engine, Costs(goal.left_out, goal.arc)))
    if topology.is_ordinary:
        left_out = goal.left_out.copy()
        left_out[topology.root] = 1  # It weighs 0 only since every tree covers it, so it must not take itself.
        flow = extended_upwards(topology, first_flow(topology, flow, left_out))
    return build_tree(network, flow, goal=goal)


def verify(
    network: NetworkLike[V],
    arcs: Iterable[tuple[V, V]],
    certificate: Mapping[V, int],
    *,
    vertex_weights: Mapping[V, float] | None = None,
    arc_costs: Mapping[tuple[V, V], float] | None = None,
) -> None:
    """Check in linear time that `arcs` form a covering subtree of `network`, and that `certificate` proves it maximum.

    For any levels z >= 0, every covering subtree leaves out at least

        sum over inner u of min(z[u] + 1, least z of a child of u)  -  sum of all z

    vertices, so a tree that meets this bound is maximum. Raises VerificationError, saying what is wrong.
    An answer that was found with weights or costs is checked with the same ones.

    `arcs` are (parent, child) pairs, and `certificate` maps each vertex to its level. `vertex_weights` and `arc_costs`
    mean what they do for `solve`.

    >>> diamond = [("r", "x"), ("r", "y"), ("x", "h"), ("y", "h")]
    >>> verify(diamond, [("r", "x"), ("x", "h")], {"r": 0, "x": 0, "y": 0, "h": 1})
    """
    _refuse_both(vertex_weights, arc_costs)
    check_named(as_columns(network), arcs, certificate, vertex_weights, arc_costs)


def _refuse_both(vertex_weights: object, arc_costs: object) -> None:
    if vertex_weights is not None and arc_costs is not None:
        raise ArgumentError("give vertex_weights or arc_costs, not both")
