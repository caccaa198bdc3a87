"""The `compiled` engine, which loads LLVM: an auction, with searches or a backward Dijkstra for stuck bidders.

Where leaves are few, `few_leaves` takes its place.

A vertex has two roles. As a *bidder* it wants a child, or itself. As a *lot* it can be taken, at the price of (level,
hops), compared in that order. The level is the certificate's. Hops estimate how many owners must move before a free lot
is reached. They only break ties, so the result is exact.

Invariants: an owner holds one of its cheapest lots by level plus cost; levels never fall; a lot once taken stays
taken, so a free lot has level 0. When no bidder waits, these prove the assignment optimal.
"""

from __future__ import annotations

import sys
from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..jit.kernels import Indices, bit_length, kernel, prefetch, step
from ..network import Topology
from ..network.arrays import IntegerArray, Ints, group_by, renumber
from ..network.child_lists import ChildLists, topological_layout
from .few_leaves import LONGEST_ROUND, searches_for
from .problem import Costs, Flow

Table = NDArray[np.signedinteger[Any]]
# Columns of the table of prices. A plain bid reads a row as one number, with the level on top.
HOPS, LEVEL = (0, 1) if sys.byteorder == "little" else (1, 0)
LOT, VALUE, DISTANCE, PATH_HOPS = range(4)  # Columns of the table of bidders. VALUE is its lot's level plus cost.
BIDDER, NEXT = range(2)  # Columns of the radix heap's entries.
NOBODY = np.uint32(2**32 - 1)
DONE = -1
SEEN = 1 << 30  # Added to a lot's level while a search has it.
AHEAD = 12
ONE_LEVEL = 1 << 32  # With the usual costs, level and hops make one number, which compares without a branch.
HOPS_WRAP = ~(1 << 31)  # Keeps hops from ever carrying into the level.
ENDLESS = 1 << 62


def minimum_cost_flow(topology: Topology, costs: Costs | None = None) -> Flow:
    """Find the flow of an acyclic graph. O(m) a phase; with costs, times their number of bits."""
    if costs is None and (searches := searches_for(topology.layout)):
        return searches.flow(topology.size)
    auction = Auction(topology.layout, None) if costs is None else Auction(*_with_costs(topology, costs))
    auction.run()
    return auction.flow(topology.size)


def eta_of_layout(layout: ChildLists) -> int:
    """Compute eta from child lists in topological order, without building the flow."""
    if searches := searches_for(layout):
        return searches.eta
    auction = Auction(layout, None)
    auction.run()
    return int(np.count_nonzero(auction.owners == np.arange(len(auction.owners), dtype=np.uint32)))


def eta_of_arcs(arcs: IntegerArray, vertices: int = 0) -> int | None:
    """Eta straight from the caller's array, which is not even copied. None if it is not a network with one root.

    Some of the `vertices`, if their number is given, may be on no arc, and are then further roots.
    """
    if not len(arcs):
        return None
    highest = int(arcs.max())
    if arcs.min() < 0 or highest >= arcs.size:
        numbers, arcs = renumber(arcs)
        highest = len(numbers) - 1
    dense = np.require(arcs, np.int64, "A")
    found = topological_layout(highest + 1, dense[:, 0], dense[:, 1])
    if found is None:
        return None
    layout, roots = found
    return eta_of_layout(layout) if roots == 1 and len(layout.original) >= vertices else None


def _with_costs(topology: Topology, costs: Costs) -> tuple[ChildLists, Costs]:
    """Put each vertex's arcs in the caller's order, so that their costs can follow them."""
    layout = topology.layout
    rank = np.zeros(topology.size, np.int64)
    rank[layout.original] = np.arange(len(layout.original))
    arcs = group_by(rank[topology.tails], topology.size).arcs
    children = rank[topology.heads[arcs]].astype(np.uint32)
    return layout._replace(children=children), Costs(costs.uncovered[layout.original], costs.arc[arcs])


class Pace(NamedTuple):
    """How a way to place bidders is judged. A pass is as many steps as there are vertices and arcs."""

    turns: int  # Its rate is measured so many times in a pass.
    patience: int  # It has stalled if so many passes at that rate would not place all who wait.


BIDDING = Pace(turns=16, patience=4)
SEARCHING = Pace(turns=2, patience=16)


class Auction:
    """The state of one solve, in the layout's numbering. `costs` must follow its order of vertices and arcs."""

    def __init__(self, layout: ChildLists, costs: Costs | None) -> None:
        self.layout = layout
        self.prices: Table = np.zeros((len(layout.original), 2), np.int32 if costs is None else np.int64)
        self.owners: Indices = np.full(len(layout.original), NOBODY)
        self.waiting: Indices = np.flatnonzero(layout.first_child[:-1] < layout.first_child[1:]).astype(np.uint32)
        self.own_cost = costs.uncovered if costs else None
        self.child_cost = costs.arc if costs else None
        self.held_cost = np.zeros(len(self.owners), np.int64) if costs else None  # What each lot costs its owner.
        self.whole_pass = len(self.owners) + len(layout.children)
        if costs is not None:  # Whoever has most to lose bids first, and is then seldom outbid.
            self.waiting = self.waiting[np.argsort(-costs.uncovered[self.waiting], kind="stable")]

    def run(self) -> None:
        """Assign every inner vertex."""
        self._repeat(self.bid, BIDDING)
        if self.own_cost is None:  # Most who are stuck are outbidding a few neighbours, which a short search settles.
            self._repeat(self.search, SEARCHING)
        while len(self.waiting):
            self.reprice()
            self.place_one()
            self._repeat(self.bid, BIDDING)

    def _repeat(self, place: Callable[[int], None], pace: Pace) -> None:
        """Place the waiting bidders in turns, until that has become too slow."""
        steps = min(self.whole_pass // pace.turns + 64, LONGEST_ROUND)
        while before := len(self.waiting):
            place(steps)
            if (before - len(self.waiting)) * pace.patience * self.whole_pass < before * steps:
                break

    def reprice(self) -> None:
        """Raise every price as far as it can go: to the least cost of freeing that lot."""
        _reprice(*self._workspace, np.zeros(64, np.uint32), self.own_cost, self.held_cost, self.prices, self.owners)

    def place_one(self) -> None:
        """Follow one bidder's chain of evictions. At exact prices it ends at a free lot, so no phase is idle."""
        self.waiting = np.append(self.waiting[:-1], self._bid_among(self.waiting[-1:], self.whole_pass))

    def bid(self, steps: int) -> None:
        """Let the waiting bidders bid in rounds, until they have looked at so many lots."""
        self.waiting = self._bid_among(self.waiting, steps)

    def search(self, steps: int) -> None:
        """Place the waiting bidders, the last first, for about so many steps. Only for the usual costs."""
        first_child, children, *_ = self.layout
        work = np.empty((2, len(self.owners) + 1), np.uint32)
        left = _search(first_child, children, self.prices, self.owners, self.waiting, steps, *work)
        self.waiting = self.waiting[:left]

    def flow(self, size: int) -> Flow:
        """Give the result in the numbering of the topology, which has `size` vertices."""
        flow = Flow(np.arange(size), np.zeros(size, np.int64))
        _copy_out(self.layout.original, self.prices, self.owners, flow.successor, flow.levels)
        return flow

    def _bid_among(self, queue: Indices, steps: int) -> Indices:
        first_child, children, *_ = self.layout
        if self.own_cost is None:
            count = _bid(first_child, children, self.prices.view(np.int64).ravel(), self.owners, queue, steps)
        else:
            costs = (self.own_cost, self.child_cost, self.held_cost)
            count = _bid_with_costs(first_child, children, costs, self.prices, self.owners, queue, steps)
        return queue[:count]

    @cached_property
    def _workspace(self) -> tuple[Indices, Indices, Ints | None, Indices, Indices, Table]:
        first_child, children, *_ = self.layout
        size = len(self.owners)
        first_parent, arcs = group_by(children.astype(np.int64), size)
        parents = np.repeat(np.arange(size, dtype=np.uint32), np.diff(first_child))[arcs]
        parent_cost = None if self.child_cost is None else self.child_cost[arcs]
        queue = np.empty(size + 1, np.uint32)
        entries = np.empty((self.whole_pass + 1, 2), np.uint32)
        bidders = np.empty((size, 4), self.prices.dtype)
        return first_parent.astype(np.uint32), parents, parent_cost, queue, entries, bidders


@kernel
def _copy_out(original: Indices, prices: Table, owners: Indices, successor: Ints, levels: Ints) -> None:
    for lot in range(len(owners)):
        levels[original[lot]] = prices[lot, LEVEL]
        if owners[lot] != NOBODY:
            successor[original[owners[lot]]] = original[lot]


@kernel
def _cost(costs: Ints | None, at: Any, usual: Any) -> Any:
    """Look up a cost, or give `usual` if there are none. numba compiles that case apart, with a constant."""
    if costs is None:
        return usual
    return costs[at]


@kernel
def _bid(first_child: Indices, children: Indices, prices: Ints, owners: Indices, queue: Indices, steps: int) -> int:
    """Bid in rounds until `steps` lots have been looked at. Returns how many still wait, at the front of `queue`.

    A bidder takes its cheapest lot and raises the price to match its second cheapest, plus one hop.
    """
    count = len(queue)
    while count and steps > 0:
        outbid = np.uint32(0)
        for place in range(count):  # Invariant: queue[:outbid] have lost their lots in this round.
            if place + 2 * AHEAD < count:
                _look_ahead(first_child, children, prices, owners, queue, place)
            bidder = lot = queue[place]
            best = prices[bidder] + ONE_LEVEL
            second = ENDLESS
            arc = first_child[bidder]
            stop = first_child[bidder + 1]
            steps -= 1 + int(np.int64(stop - arc))
            while arc < stop:
                child = children[arc]
                price = prices[child]
                lot = child if price < best else lot
                second = min(second, max(price, best))
                best = min(price, best)
                arc = np.uint32(arc + 1)
            prices[lot] = (prices[lot] + second - best + 1) & HOPS_WRAP
            outbid = _hand_over(owners, lot, bidder, queue, outbid)
        count = int(outbid)
    return count


@kernel
def _bid_with_costs(
    first_child: Indices, children: Indices, costs: Any, prices: Table, owners: Indices, queue: Indices, steps: int
) -> int:
    """Bid as `_bid` does, where a level may need all 64 bits. Comparing pairs takes about twice as long."""
    own_cost, child_cost, held_cost = costs
    count = len(queue)
    while count and steps > 0:
        outbid = np.uint32(0)
        for place in range(count):
            if place + 2 * AHEAD < count:
                _look_ahead(first_child, children, prices, owners, queue, place)
            bidder = lot = queue[place]
            cost = own_cost[bidder]
            best = (prices[bidder, LEVEL] + cost, prices[bidder, HOPS])
            second = (ENDLESS, 0)
            for arc in range(first_child[bidder], first_child[bidder + 1]):
                price = (prices[children[arc], LEVEL] + child_cost[arc], prices[children[arc], HOPS])
                if price < best:
                    lot, cost = children[arc], child_cost[arc]
                    best, second = price, best
                elif price < second:
                    second = price
            steps -= 1 + int(np.int64(first_child[bidder + 1] - first_child[bidder]))
            prices[lot, LEVEL] = second[0] - cost
            prices[lot, HOPS] = second[1] + 1
            held_cost[lot] = cost
            outbid = _hand_over(owners, lot, bidder, queue, outbid)
        count = int(outbid)
    return count


@step
def _look_ahead(
    first_child: Indices, children: Indices, prices: Table, owners: Indices, queue: Indices, place: int
) -> None:
    """Start loading what later bidders will read, each link of it once the last has had time to arrive."""
    far = queue[place + 2 * AHEAD]
    prefetch(first_child, far)
    prefetch(prices, far)
    prefetch(owners, far)
    prefetch(children, first_child[queue[place + AHEAD]])
    near = queue[place + AHEAD // 2]
    for child in (children[first_child[near]], children[first_child[near + 1] - 1]):
        prefetch(prices, child)
        prefetch(owners, child)


@step
def _hand_over(owners: Indices, lot: Any, bidder: Any, queue: Indices, outbid: Any) -> Any:
    """Give a lot to a bidder, and queue its last owner if it had one. Returns the queue's length."""
    evicted = owners[lot]
    owners[lot] = bidder
    queue[outbid] = evicted
    return np.uint32(outbid + (evicted != NOBODY))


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


@kernel
def _reprice(
    first_parent: Indices,
    parents: Indices,
    parent_cost: Ints | None,
    queue: Indices,
    entries: Indices,
    bidders: Table,
    buckets: Indices,
    own_cost: Ints | None,
    held_cost: Ints | None,
    prices: Table,
    owners: Indices,
) -> None:
    """Dijkstra on reduced costs, backwards from the free lots; each lot's level rises by its distance.

    Lots at the current distance pass through `queue`. Owners further off wait in a radix heap: linked
    lists of `entries`, one for each bit at which a distance can first differ from the current one.
    """
    far = np.iinfo(bidders.dtype).max
    queued = 0
    for vertex in range(len(owners)):  # No path leads through a vertex that holds nothing.
        bidders[vertex, VALUE] = 0
        bidders[vertex, DISTANCE] = DONE
    for vertex in range(len(owners)):
        owner = owners[vertex]
        if owner == NOBODY:
            queue[queued] = vertex
            queued += 1
        else:
            bidders[owner, LOT] = vertex
            bidders[owner, VALUE] = prices[vertex, LEVEL] + _cost(held_cost, vertex, owner == vertex)
            bidders[owner, DISTANCE] = far
    scanned = 0
    used = 0
    distance = 0
    # Invariant: the lots in queue[:queued] have their final prices, and their owners are DONE.
    while scanned < queued:
        if scanned + AHEAD < queued:
            prefetch(first_parent, queue[scanned + AHEAD])
            prefetch(bidders, queue[scanned + AHEAD])
            prefetch(parents, first_parent[queue[scanned + AHEAD * 2 // 3]])
            start = first_parent[queue[scanned + AHEAD // 3]]
            if start + 1 < len(parents):
                prefetch(bidders, parents[start])
                prefetch(bidders, parents[start + 1])
        lot = queue[scanned]
        scanned += 1
        level = prices[lot, LEVEL]
        hops = prices[lot, HOPS] + 1
        bidder, cost = lot, _cost(own_cost, lot, 1)
        arc = np.int64(first_parent[lot])
        stop = np.int64(first_parent[lot + 1])
        while True:  # The lot's own vertex, then its parents.
            through = level + cost - bidders[bidder, VALUE]
            if through < bidders[bidder, DISTANCE]:
                if through == distance:
                    queue[queued] = _finish(prices, bidders, bidder, distance, hops)
                    queued += 1
                else:
                    bidders[bidder, DISTANCE] = through
                    bidders[bidder, PATH_HOPS] = hops
                    bucket = bit_length(through ^ distance)
                    used += 1
                    entries[used, BIDDER] = bidder
                    entries[used, NEXT] = buckets[bucket]
                    buckets[bucket] = used
            if arc == stop:
                break
            bidder, cost = parents[arc], _cost(parent_cost, arc, 0)
            arc += 1
        if scanned == queued:
            distance, queued = _advance(buckets, entries, prices, bidders, queue, queued)


@kernel
def _finish(prices: Table, bidders: Table, bidder: Any, distance: int, hops: Any) -> Any:
    """Fix the price of a bidder's lot, and return the lot."""
    lot = np.uint32(bidders[bidder, LOT])
    bidders[bidder, DISTANCE] = DONE
    prices[lot, LEVEL] += distance
    prices[lot, HOPS] = hops
    return lot


@kernel
def _advance(
    buckets: Indices, entries: Indices, prices: Table, bidders: Table, queue: Indices, queued: int
) -> tuple[int, int]:
    """Move the heap's nearest owners' lots to the queue. Returns their distance and the queue's length."""
    for bucket in range(1, len(buckets)):
        head = buckets[bucket]
        nearest = ENDLESS
        buckets[bucket] = 0
        entry = head
        while entry:
            distance = bidders[entries[entry, BIDDER], DISTANCE]
            if distance != DONE:
                nearest = min(nearest, distance)
            entry = entries[entry, NEXT]
        if nearest == ENDLESS:
            continue
        entry = head
        while entry:
            bidder = entries[entry, BIDDER]
            following = entries[entry, NEXT]
            distance = bidders[bidder, DISTANCE]
            if distance == nearest:
                queue[queued] = _finish(prices, bidders, bidder, nearest, bidders[bidder, PATH_HOPS])
                queued += 1
            elif distance != DONE:
                lower = bit_length(distance ^ nearest)
                entries[entry, NEXT] = buckets[lower]
                buckets[lower] = entry
            entry = following
        return nearest, queued
    return 0, queued
