"""The paper's three steps in order: encode, find a minimum-cost flow, build the tree."""

from __future__ import annotations

import warnings
from collections.abc import Mapping

import numpy as np
import rustworkx as rx
from numpy.typing import NDArray

from .arrays import checked_arcs
from .errors import MaxcstWarning
from .flow.encoding import FlowArc, FlowVertex, flow_network
from .flow.engines import Engine, flow_solver, is_compiled
from .flow.problem import Costs, Flow
from .genealogy import Genealogy, described
from .interop import NetworkLike, as_network, from_genealogy, genealogy_of
from .network import Network, V
from .subtree import CoveringSubtree, build_tree, covered_by, extended_upwards
from .weights import Objective, objective


def encode(network: NetworkLike[V]) -> rx.PyDiGraph[FlowVertex, FlowArc]:
    """The paper's flow network, to inspect.

    Each vertex is split into an in-half and an out-half, joined by an arc of cost -1. A source feeds
    every in-half and every leaf's out-half feeds a sink. All capacities are 1.
    """
    return flow_network(as_network(network))


def solve(
    network: NetworkLike[V],
    engine: Engine = "auto",
    *,
    vertex_weights: Mapping[V, float] | None = None,
    arc_costs: Mapping[tuple[V, V], float] | None = None,
) -> CoveringSubtree[V]:
    """A maximum covering subtree, with a certificate, by minimum-cost flow (Davidov et al., arXiv 2009.12413).

    With `vertex_weights`, the subtree that covers the most weight; a missing vertex weighs 1. With
    `arc_costs`, the cheapest of the maximum subtrees; a missing arc costs 0. Whole numbers are exact
    while they sum to at most 2**50, or for costs 2**50 / vertices. Other numbers are rounded by at
    most 2**-50 of their sum, or for costs that times the number of vertices.
    """
    if genealogy := genealogy_of(network):
        best = solve(from_genealogy(genealogy, False), engine, vertex_weights=vertex_weights, arc_costs=arc_costs)
        _warn_if_untidy(genealogy, eta(best.network, engine) if vertex_weights else best.eta, engine)
        return best
    network = as_network(network)
    return best_subtree(network, engine, objective(network, vertex_weights, arc_costs))


def best_subtree(
    network: Network[V], engine: Engine, goal: Objective | None, prices: NDArray[np.float64] | None = None
) -> CoveringSubtree[V]:
    """`prices` order the arcs as the goal does, and may tell parallel arcs apart too."""
    if goal is None:
        return build_tree(network, minimum_cost_flow(network, engine))
    # A path's start hangs from its cheapest parent, so each vertex pays that much for a start in any case.
    low = np.full(len(network.vertices), goal.arc.max(initial=0))
    np.minimum.at(low, network._heads, goal.arc)
    low[network._root] = 0
    flow = minimum_cost_flow(network, engine, Costs(goal.left_out - low, goal.arc - low[network._heads]))
    flow = flow._replace(successor=extended_upwards(network, flow.successor))
    return build_tree(network, flow, goal.arc if prices is None else prices)


def eta(network: NetworkLike[V], engine: Engine = "auto") -> int:
    """The fewest vertices that a covering subtree leaves out; 0 exactly when the network is tree-based.

    On the compiled engine, an (m, 2) integer array is validated and solved with no object per vertex.
    """
    if isinstance(network, np.ndarray):
        arcs = checked_arcs(network)
        if is_compiled(engine, len(arcs)):
            from .flow.compiled.engine import eta_of_arcs

            if (found := eta_of_arcs(arcs)) is not None:
                return found
            # Not a network: building one raises the error that names the vertices.
    if genealogy := genealogy_of(network):
        _warn_if_untidy(genealogy, found := eta(from_genealogy(genealogy, False), engine), engine)
        return found
    network = as_network(network)
    return int(np.count_nonzero(~covered_by(network, minimum_cost_flow(network, engine).successor)))


def minimum_cost_flow(network: Network[V], engine: Engine, costs: Costs | None = None) -> Flow:
    """The first two steps, on either engine."""
    return flow_solver(engine, len(network._tails))(len(network.vertices), network._tails, network._heads, costs)


def tidying_advice(cause: str, written: int, tidied: int) -> str:
    """Both numbers, and how to get the other."""
    return f"{cause}: eta is {written:,} as written, and {tidied:,} with --tidy (tidy=True)"


def _warn_if_untidy(genealogy: Genealogy, written: int, engine: Engine) -> None:
    if flaws := genealogy.flaws():
        tidied = eta(genealogy.network(tidy=True, as_text=False)[0], engine)
        warnings.warn(tidying_advice(described(flaws), written, tidied), MaxcstWarning, stacklevel=3)
