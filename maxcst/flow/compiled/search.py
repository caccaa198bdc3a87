"""The assignment, solved by one search for each vertex that waits. Unconnected networks do not affect each other.

A vertex has two roles. As a *bidder* it wants a child, or itself. As a *lot* it can be taken, at the price of its
level, which is the certificate's.

Invariants: an owner holds one of its cheapest lots by level plus cost; levels never fall; a lot once taken stays
taken, so a free lot has level 0. When no bidder waits, these prove the assignment optimal.
"""

from __future__ import annotations

import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...jit.kernels import Indices, kernel, step
from ...network import Topology
from ...network.arrays import Floats, Ints, Mask
from ...network.child_lists import ChildLists
from ..problem import Flow, cheapest_arcs_into

Table = NDArray[np.signedinteger[Any]]
# Columns of the table of prices. Hops are the auction's, which reads a row as one number with the level on top.
HOPS, LEVEL = (0, 1) if sys.byteorder == "little" else (1, 0)
NOBODY = np.uint32(2**32 - 1)
SEEN = 1 << 30  # Added to a lot's level while a search has it.
LONGEST_ROUND = 1 << 22  # Python answers Ctrl-C between rounds.
COST_STEPS = 2**28  # A cost of 1 is so many whole steps.
LEFT_OUT = 2**21 * COST_STEPS  # More than all the arcs of a stacked network can cost together.


class Assignment:
    """The state of one solve, in the layout's numbering."""

    def __init__(self, layout: ChildLists, dtype: type[np.signedinteger[Any]] = np.int32) -> None:
        self.layout = layout
        size = len(layout.original)
        self.prices: Table = np.zeros((size, 2), dtype)
        self.owners: Indices = np.full(size, NOBODY)
        inner = np.empty(size, np.uint32)
        self.waiting: Indices = inner[: _list_inner(layout.first_child, inner)]

    def search(self, steps: int) -> None:
        """Place the waiting bidders, the last first, for about so many steps. Only for the usual costs."""
        first_child, children, _ = self.layout
        work = np.empty((2, len(self.owners) + 1), np.uint32)
        left = _search(first_child, children, self.prices, self.owners, self.waiting, steps, *work)
        self.waiting = self.waiting[:left]

    def flow(self, size: int) -> Flow:
        """Give the result in the numbering of the topology, which has `size` vertices."""
        flow = Flow(np.arange(size), np.zeros(size, np.int64))
        _copy_out(self.layout.original, self.prices, self.owners, flow.successor, flow.levels)
        return flow


@kernel
def _list_inner(first_child: Indices, inner: Indices) -> int:
    """List the inner vertices, and return their number. numpy takes several times as long."""
    count = np.uint32(0)
    for vertex in range(len(inner)):
        inner[count] = vertex
        count = np.uint32(count + (first_child[vertex] < first_child[vertex + 1]))
    return int(count)


@kernel
def _copy_out(original: Indices, prices: Table, owners: Indices, successor: Ints, levels: Ints) -> None:
    for lot in range(len(owners)):
        levels[original[lot]] = prices[lot, LEVEL]
        if owners[lot] != NOBODY:
            successor[original[owners[lot]]] = original[lot]


@kernel
def _search(
    first_child: Indices,
    children: Indices,
    prices: Table,
    owners: Indices,
    waiting: Indices,
    steps: int,
    queue: Indices,
    came_from: Indices,
) -> int:
    """Search breadth first, over choices that cost their bidder no more than it pays now. Returns how many still wait.

    A search that finds a free lot moves each owner on the way. One that fails raises every level that it saw by 1.
    """
    left = len(waiting)
    while left and steps > 0:
        newcomer = bidder = waiting[left - 1]
        paid = _least_price(first_child, children, prices, newcomer)
        scanned = 0
        queued = 1
        # Invariant: the owner of queue[came_from[i]] could move to queue[i]. Place 0 stands for the newcomer.
        while True:
            if prices[bidder, LEVEL] + 1 == paid:
                queued = _enqueue(prices, queue, came_from, queued, bidder, scanned)
            for arc in range(first_child[bidder], first_child[bidder + 1]):
                if prices[children[arc], LEVEL] == paid:
                    queued = _enqueue(prices, queue, came_from, queued, children[arc], scanned)
            steps -= 1 + int(np.int64(first_child[bidder + 1] - first_child[bidder]))
            scanned += 1
            if scanned == queued or owners[queue[scanned]] == NOBODY:
                break
            held = queue[scanned]
            bidder = owners[held]
            paid = prices[held, LEVEL] - SEEN + (bidder == held)
        has_failed = scanned == queued
        for place in range(1, queued):
            prices[queue[place], LEVEL] -= SEEN - 1 if has_failed else SEEN
        if not has_failed:
            _move_owners(owners, queue, came_from, scanned, newcomer)
            left -= 1
    return left


@step
def _least_price(first_child: Indices, children: Indices, prices: Table, bidder: Any) -> Any:
    least = prices[bidder, LEVEL] + 1
    for arc in range(first_child[bidder], first_child[bidder + 1]):
        least = min(least, prices[children[arc], LEVEL])
    return least


@step
def _enqueue(prices: Table, queue: Indices, came_from: Indices, queued: int, lot: Any, scanned: int) -> int:
    prices[lot, LEVEL] += SEEN
    queue[queued] = lot
    came_from[queued] = scanned
    return queued + 1


@step
def _move_owners(owners: Indices, queue: Indices, came_from: Indices, place: int, newcomer: Any) -> None:
    """Hand each lot on the way back from `queue[place]` to the bidder that found it."""
    while place:
        lot = queue[place]
        place = came_from[place]
        owners[lot] = owners[queue[place]] if place else newcomer


def cheapest_successors(topology: Topology, costs: Floats, is_wanted: Mask) -> Ints:
    """Find the paths of the maximum subtrees whose arcs cost least, in the networks that are wanted."""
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


@kernel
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
