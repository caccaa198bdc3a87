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
from ..network.arrays import Ints, Mask, connected_parts, occurs, renumber
from .engines import Engine, choose_engine, minimum_cost_flow
from .first import first_assignment
from .problem import Costs, Flow, above_cheapest, cheapest_arcs_into, covered_by, tight_choices

# Sums must stay exact: in rustworkx's floating-point distances, and in the compiled engine's integers.
MOST_IN_FLOATS = 2**51
MOST_IN_INTEGERS = 2**59


class Cheapest(NamedTuple):
    """Paths, and what the costs add to each vertex's level once the plain levels are scaled up past them."""

    successor: Ints
    surcharges: Ints


class _Offers(NamedTuple):
    """Who can take whom, and for how much more than its cheapest choice."""

    takers: Ints
    taken: Ints
    prices: Ints

    def only(self, is_kept: Mask) -> _Offers:
        kept = np.flatnonzero(is_kept)
        return _Offers(self.takers[kept], self.taken[kept], self.prices[kept])


def cheapest_maximum(
    topology: Topology, flow: Flow, costs: Ints, engine: Engine, *, only_uncovered: bool = False
) -> Cheapest:
    """Find the paths of the cheapest maximum subtree, given a minimum-cost `flow` for plain eta.

    In an ordinary network they are the first such paths. With `only_uncovered` they just leave out the same vertices.
    """
    size = topology.size
    offers = _offers(topology, flow, costs)
    part_of = connected_parts(offers.takers, size + offers.taken, 2 * size)[:size]
    if only_uncovered:  # Each part leaves out as many vertices in every maximum assignment, and most leave out none.
        is_left_out = ~covered_by(topology, flow.successor)
        offers = offers.only(occurs(part_of[is_left_out], size)[part_of[offers.takers]])
    part = part_of[offers.takers]
    # Where every vertex has its cheapest choice already, nothing is left to solve.
    is_content = occurs(offers.takers[(offers.taken == flow.successor[offers.takers]) & (offers.prices == 0)], size)
    is_open = occurs(part[~is_content[offers.takers]], size)[part]
    found = Cheapest(flow.successor, np.zeros(size, np.int64))
    if is_open.any():
        found = _assign(flow, offers.only(is_open), part[is_open], choose_engine(engine, len(topology.tails)))
    return _first_of_equals(flow, offers, found) if topology.is_ordinary else found


def _offers(topology: Topology, flow: Flow, costs: Ints) -> _Offers:
    """Price the tight choices. A path's start hangs from its cheapest parent, so a covered vertex always pays that."""
    takers, taken, arcs = tight_choices(topology, flow)
    prices = -cheapest_arcs_into(topology, costs)[taken]
    prices[: len(arcs)] += costs[arcs]
    return _Offers(takers, taken, above_cheapest(takers, prices, topology.size))


def _assign(flow: Flow, offers: _Offers, part: Ints, engine: Engine) -> Cheapest:
    """Solve the second assignment, for some whole parts."""
    size = len(flow.successor)
    takers, taken, prices = offers
    # Taking a vertex of level 0 costs more than all choices in its part can save, so the others are taken first.
    penalty = _penalties(takers, prices, part, size)
    is_required = flow.levels[taken] > 0
    vertices, ends = renumber(np.column_stack([takers, size + taken]))
    unassigned = np.zeros(len(vertices), np.int64)
    unassigned[ends[:, 0]] = 2 * penalty
    choices = Topology(len(vertices), ends[:, 0].copy(), ends[:, 1].copy())
    engine = "compiled" if penalty.max() > MOST_IN_FLOATS else engine
    best = minimum_cost_flow(choices, engine, Costs(unassigned, prices + np.where(is_required, 0, penalty)))
    successor = flow.successor.copy()
    successor[takers] = vertices[best.successor[ends[:, 0]]] - size
    surcharges = np.zeros(size, np.int64)
    surcharges[taken] = best.levels[ends[:, 1]] - np.where(is_required, penalty, 0)
    return Cheapest(successor, surcharges)


def _first_of_equals(flow: Flow, offers: _Offers, found: Cheapest) -> Cheapest:
    """Move to the first of the cheapest assignments, whose choices are those that stay tight under the surcharges."""
    losses = above_cheapest(offers.takers, offers.prices + found.surcharges[offers.taken], len(flow.successor))
    takers, taken, _ = offers.only(losses == 0)
    is_required = (flow.levels > 0) | (found.surcharges > 0)
    return found._replace(successor=first_assignment(found.successor, takers, taken, is_required))


def _penalties(takers: Ints, prices: Ints, part: Ints, size: int) -> Ints:
    """For each choice, more than the prices in its part can add up to."""
    dearest, part_of, totals = np.zeros((3, size), np.int64)
    np.maximum.at(dearest, takers, prices)
    part_of[takers] = part
    if np.bincount(part_of, dearest).max() > MOST_IN_INTEGERS:
        raise ArgumentError("the arc costs span too wide a range for a network of this size")
    np.add.at(totals, part_of, dearest)
    return totals[part] + 1
