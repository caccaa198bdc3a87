"""Of all the maximum covering subtrees, the one whose arcs cost least.

With the levels of one minimum-cost flow, an assignment is maximum exactly when every choice in it is *tight*, that is,
among its vertex's cheapest, and every vertex above level 0 is taken. The tight choices fall into many independent
parts. Each is a second assignment, whose numbers need be no larger than its own costs, however large the network is.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..errors import ArgumentError
from ..network import Topology
from ..network.arrays import Ints, connected_parts, occurs, renumber
from .engines import Engine, minimum_cost_flow
from .problem import Costs, Flow, cheapest_arcs_into, tight_choices

# Sums must stay exact: in rustworkx's floating-point distances, and in the compiled engine's integers.
MOST_IN_FLOATS = 2**51
MOST_IN_INTEGERS = 2**59


class Cheapest(NamedTuple):
    """Paths, and what the costs add to each vertex's level once the plain levels are scaled up past them."""

    successor: Ints
    surcharges: Ints


def cheapest_maximum(topology: Topology, flow: Flow, costs: Ints, engine: Engine) -> Cheapest:
    """Find the paths of the cheapest maximum subtree, given a minimum-cost `flow` for plain eta."""
    size = topology.size
    takers, taken, prices = _priced_choices(topology, flow, costs)
    part = connected_parts(takers, size + taken, 2 * size)[takers]
    # Where every vertex has its cheapest choice already, nothing is left to solve.
    is_content = occurs(takers[(taken == flow.successor[takers]) & (prices == 0)], size)
    is_open = occurs(part[~is_content[takers]], size)[part]
    successor = flow.successor.copy()
    surcharges = np.zeros(size, np.int64)
    if not is_open.any():
        return Cheapest(successor, surcharges)
    takers = takers[is_open]
    taken = taken[is_open]
    prices = prices[is_open]
    part = part[is_open]
    # Taking a vertex of level 0 costs more than all choices in its part can save, so the others are taken first.
    penalty = _penalties(takers, prices, part, size)
    is_required = flow.levels[taken] > 0
    vertices, ends = renumber(np.column_stack([takers, size + taken]))
    unassigned = np.zeros(len(vertices), np.int64)
    unassigned[ends[:, 0]] = 2 * penalty
    choices = topology.derive(len(vertices), ends[:, 0].copy(), ends[:, 1].copy())
    engine = "compiled" if penalty.max() > MOST_IN_FLOATS else engine
    best = minimum_cost_flow(choices, engine, Costs(unassigned, prices + np.where(is_required, 0, penalty)))
    successor[takers] = vertices[best.successor[ends[:, 0]]] - size
    surcharges[taken] = best.levels[ends[:, 1]] - np.where(is_required, penalty, 0)
    return Cheapest(successor, surcharges)


def _priced_choices(topology: Topology, flow: Flow, costs: Ints) -> tuple[Ints, Ints, Ints]:
    """Who can take whom, and for how much more than its cheapest choice.

    A path's start hangs from its cheapest parent, so each covered vertex pays that much in any case.
    """
    arcs, idle = tight_choices(topology, flow)
    low = cheapest_arcs_into(topology, costs)
    takers, taken = np.append(topology.tails[arcs], idle), np.append(topology.heads[arcs], idle)
    prices = np.append(costs[arcs], np.zeros(len(idle), np.int64)) - low[taken]
    least = np.full(topology.size, prices.max(initial=0))
    np.minimum.at(least, takers, prices)
    return takers, taken, prices - least[takers]


def _penalties(takers: Ints, prices: Ints, part: Ints, size: int) -> Ints:
    """For each choice, more than the prices in its part can add up to."""
    dearest, part_of, totals = np.zeros((3, size), np.int64)
    np.maximum.at(dearest, takers, prices)
    part_of[takers] = part
    if np.bincount(part_of, dearest).max() > MOST_IN_INTEGERS:
        raise ArgumentError("the arc costs span too wide a range for a network of this size")
    np.add.at(totals, part_of, dearest)
    return totals[part] + 1
