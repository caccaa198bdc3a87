"""Of all the maximum covering subtrees, the one whose arcs cost least.

With the levels of one minimum-cost flow, an assignment is maximum exactly when every choice in it is *tight*, that is,
among its vertex's cheapest, and every vertex above level 0 is taken. The tight choices fall into many independent
parts. Each is a second assignment, whose numbers need be no larger than its own costs, however large the network is.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ..errors import ArgumentError
from ..jit import loop
from ..network import Topology
from ..network.arrays import Floats, Ints, Mask, connected_parts, occurs, renumber
from .engines import Engine, minimum_cost_flow
from .problem import Costs, Flow, cheapest_arcs_into, tight_choices

# Sums must stay exact: in rustworkx's floating-point distances, and in the compiled engine's integers.
MOST_IN_FLOATS = 2**51
MOST_IN_INTEGERS = 2**59
COST_STEPS = 2**28  # In a stack, a cost of 1 is so many whole steps.
LEFT_OUT = 2**21 * COST_STEPS  # More than all the arcs of a stacked network can cost together.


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


def cheapest_successors(topology: Topology, costs: Floats, is_wanted: Mask) -> Ints:
    """Find the cheapest maximum subtrees of a stack's wanted networks. None of them depends on its company."""
    whole = np.rint(costs * COST_STEPS).astype(np.int64)
    # A path's start hangs from its cheapest parent, so each covered vertex pays that much in any case.
    low = cheapest_arcs_into(topology, whole)
    first, arcs = topology.arcs_out
    order = topology.order[(is_wanted & topology.is_inner)[topology.order]][::-1].copy()
    successor = np.arange(topology.size)
    owner = np.full(topology.size, -1)
    work = tuple(np.zeros((6, topology.size), np.int64))
    prices = (whole - low[topology.heads])[arcs]
    _assign_cheapest(order, first, topology.heads[arcs], prices, LEFT_OUT - low, owner, work, successor)
    return successor


@loop
def _assign_cheapest(
    order: Ints, first: Ints, children: Ints, prices: Ints, own_price: Ints, owner: Ints, work: Any, successor: Ints
) -> None:
    """Place each vertex of `order` by Dijkstra's search. Invariant: `found[:settled]` have their final distances."""
    level, paid, distance, came_from, seen_by, found = work
    for newcomer in order:
        bidder = held = newcomer
        offset = 0
        settled = 0
        count = 0
        while bidder >= 0:
            for arc in range(first[bidder], first[bidder + 1] + 1):  # Its children, and then itself.
                is_own = arc == first[bidder + 1]
                choice = bidder if is_own else children[arc]
                through = offset + level[choice] + (own_price[bidder] if is_own else prices[arc])
                is_new = seen_by[choice] != newcomer + 1
                if is_new:
                    seen_by[choice] = newcomer + 1
                    found[count] = choice
                    count += 1
                if is_new or through < distance[choice]:
                    distance[choice] = through
                    came_from[choice] = bidder
            nearest = settled
            for place in range(settled + 1, count):
                is_free = owner[found[place]] < 0
                if distance[found[place]] - is_free < distance[found[nearest]]:
                    nearest = place
            held = found[nearest]
            found[nearest], found[settled] = found[settled], held
            settled += 1
            bidder = owner[held]
            offset = distance[held] - paid[held]
        # `paid` is the level of a taken vertex plus its price to its owner.
        for place in range(settled):
            level[found[place]] += distance[held] - distance[found[place]]
            paid[found[place]] += distance[held] - distance[found[place]]
        reach = distance[held]
        while True:
            bidder = came_from[held]
            given_up = successor[bidder]
            paid[held] = reach if bidder == newcomer else paid[given_up]
            owner[held] = bidder
            successor[bidder] = held
            held = given_up
            if bidder == newcomer:
                break
