"""The paper's successive shortest paths, compiled: longest paths give the first levels, and each leaf takes one search.

A path that enters a vertex of one child must go on to that child, so such a vertex needs no place of its own. Each arc
is an *offer* of the next *fork* below it, which is a leaf or has several children, and it *gains* the vertices between.

An inner fork *holds* one offer, at the offered fork's level less the gain. It may offer itself, at a gain of -1.
Invariants: each holds one of its cheapest offers; no level is below its fork's TOP, which is the most that a path gains
by starting above it; and a fork that nobody holds is at that level, unless it is a leaf that still waits.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..jit.kernels import Indices, aligned_zeros, kernel, prefetch, step
from ..network.arrays import Ints, Mask
from ..network.child_lists import ChildLists
from .problem import Flow

Table = NDArray[np.int32]
FORK, STEPS = range(2)  # Columns of the table of vertices: the fork at or below each, and how far down that is.
# Columns of the table of forks. The offers of a fork start at FIRST. A search came to it by the offer VIA, of FROM.
LEVEL, DISTANCE, HELD, GAIN, FIRST, TOP, VIA, FROM = range(8)
BIDDER, OFFERED_GAIN = range(2)  # Columns of the table of offers.
ITEM, NEXT = range(2)  # Columns of the entries in Dijkstra's buckets.
FAR = 1 << 30
AHEAD = 4
LONGEST_ROUND = 1 << 22  # Python answers Ctrl-C between rounds.

# When the searches are tried, and for how long. docs/performance.md says how well these choose.
VERTICES_A_LEAF = 16
MOST_REACH = 1.4  # From so many times the vertices, the leaves cover nearly all that can be, and the auction is quick.
FULL_PATIENCE_REACH = 0.5
# Up to that reach, the auction takes about so many passes times the leaves' mean depth to this power.
PATIENCE = 3
GROWTH_WITH_DEPTH = 0.6
ROUNDS_JUDGED = 3


def searches_for(layout: ChildLists) -> Searches | None:
    """Serve every leaf, unless the auction promises to be quicker. Work is counted in steps, and not by the clock."""
    size = len(layout.original)
    if not 0 < layout.leaves * VERTICES_A_LEAF <= size:
        return None
    leaves = np.flatnonzero(layout.first_child[1:] == layout.first_child[:-1]).astype(np.uint32)
    # The reach is how many vertices the longest paths to all leaves have together. No covering subtree has more.
    reach = int(layout.layers.searchsorted(leaves, "right").sum())
    if reach >= MOST_REACH * size:
        return None
    whole_pass = size + len(layout.children)
    taper = min(1, (MOST_REACH - reach / size) / (MOST_REACH - FULL_PATIENCE_REACH))
    budget = PATIENCE * taper * (reach / len(leaves)) ** GROWTH_WITH_DEPTH * whole_pass
    searches = Searches(layout)
    rates = [0.0]  # Each round's steps for a leaf. One long search often makes all later ones short.
    while before := len(searches.waiting):
        steps = searches.serve(min(whole_pass // 2, LONGEST_ROUND))
        budget -= steps
        left = len(searches.waiting)
        rates.append(steps / (before - left))
        if left and left * min(rates[-ROUNDS_JUDGED:]) > budget:
            return None
    return searches


class Searches:
    """The state of one solve. Forks are numbered in the layout's order."""

    def __init__(self, layout: ChildLists) -> None:
        self.layout = layout
        first_child, children = layout.first_child, layout.children
        originals = np.flatnonzero(first_child[1:] - first_child[:-1] != 1)
        size = len(layout.original)
        count = len(originals)
        offers = len(children) - (size - count) + count  # One for each arc out of a fork, and one for the fork itself.
        blocks = aligned_zeros(2 * size, 8 * (count + 1), 2 * (offers + 1), 2 * (offers + 1), count + 1, count + 1)
        vertices, forks, offered, entries, touched, queue = (block.view(np.int32) for block in blocks)
        self.vertices = vertices.reshape(-1, 2)
        self.forks = forks.reshape(-1, 8)
        self.offers = offered.reshape(-1, 2)
        _find_forks(first_child, children, self.vertices, self.forks)
        _list_offers(first_child, children, originals, self.vertices, self.forks, self.offers)
        leaves = np.flatnonzero(self.forks[:-1, HELD] < 0)
        self.waiting: Ints = leaves  # The layout has the deepest last, and it is served first.
        # Each search adds what its leaf's path loses against its longest one.
        self.eta = size - len(leaves) - int(self.forks[leaves, LEVEL].sum(dtype=np.int64))
        self._workspace = np.zeros(len(layout.layers), np.int32), entries.reshape(-1, 2), touched, queue

    def serve(self, steps: int) -> int:
        """Serve the waiting leaves for about so many steps, and one at least. Returns the steps that were taken."""
        left, lost, taken = _serve(self.waiting, steps, self.forks, self.offers, *self._workspace)
        self.waiting = self.waiting[:left]
        self.eta += lost
        return taken

    def flow(self, size: int) -> Flow:
        """Give the result in the numbering of the topology, which has `size` vertices."""
        layout = self.layout
        flow = Flow(np.arange(size), np.zeros(size, np.int64))
        is_held = np.zeros(len(self.forks), np.bool_)
        is_held[self.forks[:-1, HELD]] = True  # A leaf holds -1, which is the spare row.
        is_entered = np.zeros(len(layout.original), np.bool_)
        arrays = layout.first_child, layout.children, layout.original, self.vertices, self.forks
        _copy_out(*arrays, is_held, is_entered, flow.successor, flow.levels)
        return flow


@kernel
def _find_forks(first_child: Indices, children: Indices, vertices: Table, forks: Table) -> None:
    """From the leaves up, find the fork at or below each vertex, and count each fork's offers in its FIRST."""
    fork = len(forks) - 1
    for vertex in range(len(vertices) - 1, -1, -1):
        first, stop = first_child[vertex], first_child[vertex + 1]
        if stop - first == 1:
            below = np.uint32(vertices[children[first], FORK])
            steps = vertices[children[first], STEPS] + 1
            vertices[vertex, FORK], vertices[vertex, STEPS] = below, steps
            forks[below, TOP] = forks[below, LEVEL] = max(forks[below, TOP], steps)
        else:
            fork -= 1
            vertices[vertex, FORK] = fork
            forks[fork, FIRST] = stop > first
            for arc in range(first, stop):
                forks[np.uint32(vertices[children[arc], FORK]), FIRST] += 1


@kernel
def _list_offers(
    first_child: Indices, children: Indices, originals: Ints, vertices: Table, forks: Table, offers: Table
) -> None:
    """From the root down, make each level the longest path to its fork. Every inner fork then holds itself."""
    total = 0
    for fork in range(len(forks)):  # Each list is filled from its end, so that FIRST comes to be its start.
        total += forks[fork, FIRST]
        forks[fork, FIRST] = total
    for fork in range(len(originals)):
        first, stop = first_child[np.uint64(originals[fork])], first_child[np.uint64(originals[fork] + 1)]
        forks[fork, DISTANCE], forks[fork, HELD], forks[fork, GAIN] = FAR, fork if stop > first else -1, -1
        if stop > first:
            _add_offer(forks, offers, np.uint32(fork), fork, -1)
        for arc in range(first, stop):
            below = np.uint32(vertices[children[arc], FORK])
            gain = vertices[children[arc], STEPS]
            forks[below, LEVEL] = max(forks[below, LEVEL], forks[fork, LEVEL] + 1 + gain)
            _add_offer(forks, offers, below, fork, gain)


@step
def _add_offer(forks: Table, offers: Table, offered: Any, bidder: Any, gain: Any) -> None:
    forks[offered, FIRST] -= 1
    offer = np.uint32(forks[offered, FIRST])
    offers[offer, BIDDER], offers[offer, OFFERED_GAIN] = bidder, gain


@kernel
def _serve(
    waiting: Ints, steps: int, forks: Table, offers: Table, buckets: Table, entries: Table, touched: Table, queue: Table
) -> tuple[int, int, int]:
    """Serve leaves from the last on. Returns how many still wait, what their paths have lost, and the steps taken."""
    left = len(waiting)
    lost = taken = 0
    while left and taken <= steps:
        left -= 1
        leaf = np.uint32(waiting[left])
        start, loss, count, searched = _search(leaf, forks, offers, buckets, entries, touched, queue)
        for place in range(count):  # This brings the start down to its TOP, and keeps every holder content.
            fork = np.uint32(touched[place])
            forks[fork, LEVEL] -= max(0, loss - forks[fork, DISTANCE])
            forks[fork, DISTANCE] = FAR
        while start != leaf:  # The holder of `start` gives it up for the fork from which the search came.
            offer = np.uint32(forks[start, VIA])
            start = np.uint32(forks[start, FROM])
            bidder = np.uint32(offers[offer, BIDDER])
            forks[bidder, HELD], forks[bidder, GAIN] = start, offers[offer, OFFERED_GAIN]
        lost += loss
        taken += searched
    return left, lost, taken


@step
def _search(
    leaf: Any, forks: Table, offers: Table, buckets: Table, entries: Table, touched: Table, queue: Table
) -> tuple[Any, int, Any, int]:
    """Dijkstra on reduced costs, backwards from a leaf, until no nearer start of a path can be found.

    Returns that start and its distance, how many forks were `touched`, and the steps. The forks at the distance `now`
    are in `queue[head:tail]`, and further ones wait in the linked list of `entries` that starts at their bucket.
    """
    start = leaf
    best = np.int64(forks[leaf, LEVEL] - forks[leaf, TOP])
    forks[leaf, DISTANCE] = 0
    touched[0] = queue[0] = leaf
    head = used = np.uint32(0)
    tail = count = np.uint32(1)
    now = furthest = steps = np.int64(0)
    while now < best:
        if head == tail:
            now += 1
            head = np.uint32(0)
            tail = _take_bucket(now, forks, buckets, entries, queue)
            continue
        if 16 * count < len(forks):  # Where many paths tie, a dive soon finds a start.
            tail = np.uint32(tail - 1)
            fork = np.uint32(queue[tail])
        else:  # A long search goes breadth first, so that it can load what it will need.
            fork = np.uint32(queue[head])
            head = np.uint32(head + 1)
            if head + AHEAD < tail:
                soon = np.uint32(forks[np.uint32(queue[head + AHEAD]), FIRST])
                prefetch(forks, offers[soon + np.uint32(1), BIDDER])
        price = now + forks[fork, LEVEL]
        if price - forks[fork, TOP] < best:
            start = fork
            best = price - forks[fork, TOP]
        first, stop = np.uint32(forks[fork, FIRST]), np.uint32(forks[fork + np.uint32(1), FIRST])
        steps += np.int64(stop - first)
        for offer in range(first, stop):
            bidder = np.uint32(offers[offer, BIDDER])
            held = np.uint32(forks[bidder, HELD])
            through = price - offers[offer, OFFERED_GAIN] - (forks[held, LEVEL] - forks[bidder, GAIN])
            if through < min(forks[held, DISTANCE], best):
                touched[count] = held
                count = np.uint32(count + (forks[held, DISTANCE] == FAR))
                forks[held, DISTANCE], forks[held, VIA], forks[held, FROM] = through, offer, fork
                prefetch(offers, forks[held, FIRST])
                steps += 2
                if through == now:
                    queue[tail] = held
                    tail = np.uint32(tail + 1)
                else:
                    used = np.uint32(used + 1)
                    entries[used, ITEM], entries[used, NEXT] = held, buckets[np.uint32(through)]
                    buckets[np.uint32(through)] = used
                    furthest = max(furthest, through)
    for bucket in range(furthest + 1):
        buckets[bucket] = 0
    return start, int(best), count, int(steps)


@step
def _take_bucket(distance: Any, forks: Table, buckets: Table, entries: Table, queue: Table) -> Any:
    """Queue a bucket's forks, but for those that have been found nearer since. Returns how many there are."""
    tail = np.uint32(0)
    entry = np.uint32(buckets[np.uint64(distance)])
    while entry:
        fork = np.uint32(entries[entry, ITEM])
        queue[tail] = fork
        tail = np.uint32(tail + (forks[fork, DISTANCE] == distance))
        entry = np.uint32(entries[entry, NEXT])
    return tail


@kernel
def _copy_out(
    first_child: Indices,
    children: Indices,
    original: Indices,
    vertices: Table,
    forks: Table,
    is_held: Mask,
    is_entered: Mask,
    successor: Ints,
    levels: Ints,
) -> None:
    """From the root down, lay the paths through all vertices. One of one child is a level below that child."""
    for vertex in range(len(original)):
        fork = np.uint32(vertices[vertex, FORK])
        steps = vertices[vertex, STEPS]
        levels[original[vertex]] = forks[fork, LEVEL] - steps
        if steps and not is_held[fork] and steps == forks[fork, TOP]:
            is_held[fork] = is_entered[vertex] = True
        is_on_path = is_entered[vertex] if steps else forks[fork, GAIN] >= 0
        if is_on_path:
            arc = first_child[vertex]
            while not steps and not _is_held_by(fork, children[arc], vertices, forks):
                arc = np.uint32(arc + 1)
            is_entered[children[arc]] = True
            successor[original[vertex]] = original[children[arc]]


@step
def _is_held_by(fork: Any, child: Any, vertices: Table, forks: Table) -> bool:
    return bool(vertices[child, FORK] == forks[fork, HELD] and vertices[child, STEPS] == forks[fork, GAIN])
