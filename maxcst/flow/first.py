"""The first flow, and the least levels that prove it. With these, an answer does not show which engine found it.

Of the best assignments, the *first* is the one in which vertex 0 takes the earliest vertex that it can, then vertex 1
does, and so on. A vertex is called a *lot* in its role of being taken. Finding the first takes O(nm) at worst, so a
network that is not ordinary keeps the flow and the levels that its engine gave.
"""

from __future__ import annotations

from heapq import heapify, heappop, heappush
from typing import TypeAlias

import numpy as np

from ..jit import loop
from ..network import Topology
from ..network.arrays import Ints, Mask, group_by
from .problem import Costs, Flow, above_cheapest, tight_choices

NONE = -1
_Lists: TypeAlias = tuple[Ints, Ints]  # The list of v is `items[first[v]:first[v + 1]]`.
_Assignment: TypeAlias = tuple[Ints, Ints]  # The lot that each vertex takes, and each lot's owner.
_Search: TypeAlias = tuple[Ints, Ints, Ints]  # A queue; for each lot, the one it was found from, and for which vertex.


def first_flow(topology: Topology, flow: Flow, left_out: Ints | None = None) -> Flow:
    """Move a best flow to the first one, which the same levels prove. `left_out` is as for `tight_choices`."""
    if not topology.is_ordinary:
        return flow
    takers, taken, _ = tight_choices(topology, flow, left_out)
    return flow._replace(successor=first_assignment(flow.successor, takers, taken, is_required=flow.levels > 0))


def first_assignment(successor: Ints, takers: Ints, taken: Ints, is_required: Mask) -> Ints:
    """Find the first of the assignments that, like `successor`, keep to these choices and take every required lot."""
    size = len(successor)
    first_bidder, by_lot = group_by(taken, size)
    bidders = takers[by_lot]
    first_lot, by_bidder = group_by(bidders, size)
    lots = taken[by_lot[by_bidder]]
    takes = successor.copy()
    owner, queue, link, seen_for, refilled_for = np.full((5, size), NONE)
    owner[takes[bidders]] = bidders
    _settle((first_lot, lots), (first_bidder, bidders), is_required, takes, owner, queue, link, seen_for, refilled_for)
    return takes


@loop
def _settle(
    choices: _Lists,
    bidders: _Lists,
    is_required: Mask,
    takes: Ints,
    owner: Ints,
    queue: Ints,
    link: Ints,
    seen_for: Ints,
    refilled_for: Ints,
) -> None:
    """Invariant: the assignment is a best one, and the vertices before `vertex` have the lots that they will keep."""
    first, lots = choices
    assignment = takes, owner
    for vertex in range(len(takes)):
        held = takes[vertex]
        for at in range(first[vertex], first[vertex + 1]):
            wanted = lots[at]
            if wanted == held:
                break
            if 0 <= owner[wanted] < vertex or seen_for[wanted] == vertex:
                continue
            end = _find_room(choices, is_required[held], assignment, (queue, link, seen_for), vertex, wanted)
            if end == NONE:
                continue
            spare = held
            if end != held and is_required[held]:
                spare = _find_refill(bidders, is_required, assignment, (queue, link, refilled_for), vertex)
            if spare != NONE:
                _move(assignment, link, vertex, wanted, end, spare)
                break


def _find_room(
    choices: _Lists, must_refill: bool, assignment: _Assignment, search: _Search, vertex: int, wanted: int
) -> int:
    """Find where a chain of later vertices can end, each of which makes way for the one before, from `wanted` on.

    It ends at the lot that `vertex` gives up, or at a free one. If the lot that is given up must be taken again, a free
    one serves only once no chain can reach that. Lots that were seen for an earlier wish of `vertex` led nowhere.
    """
    first, lots = choices
    takes, owner = assignment
    queue, link, seen_for = search
    queue[0] = wanted
    seen_for[wanted] = vertex
    free = NONE
    scanned = 0
    queued = 1
    while scanned < queued:
        lot = queue[scanned]
        scanned += 1
        mover = owner[lot]
        if lot == takes[vertex] or (mover == NONE and not must_refill):
            return int(lot)
        if mover == NONE:
            free = lot
        elif mover > vertex:
            for at in range(first[mover], first[mover + 1]):
                onward = lots[at]
                if seen_for[onward] != vertex:
                    seen_for[onward] = vertex
                    link[onward] = lot
                    queue[queued] = onward
                    queued += 1
    return free


def _find_refill(bidders: _Lists, is_required: Mask, assignment: _Assignment, search: _Search, vertex: int) -> int:
    """Find a lot that may be left free, from which a chain of later vertices can move up to the one `vertex` gives up.

    No lot of this chain was seen in the search for room, which could not reach the lot that is given up.
    """
    first, others = bidders
    takes, _ = assignment
    queue, link, seen_for = search
    queue[0] = takes[vertex]
    scanned = 0
    queued = 1
    while scanned < queued:
        lot = queue[scanned]
        scanned += 1
        if not is_required[lot]:
            return int(lot)
        for at in range(first[lot], first[lot + 1]):
            vacated = takes[others[at]]
            if others[at] > vertex and seen_for[vacated] != vertex:
                seen_for[vacated] = vertex
                link[vacated] = lot
                queue[queued] = vacated
                queued += 1
    return NONE


def _move(assignment: _Assignment, link: Ints, vertex: int, wanted: int, end: int, spare: int) -> None:
    """Move the owners along both chains: from `spare` up to the lot that `vertex` gives up, and on towards `end`."""
    takes, owner = assignment
    mover = owner[spare]
    owner[spare] = NONE
    lot = spare
    while mover != vertex:
        lot = link[lot]
        takes[mover] = lot
        mover, owner[lot] = owner[lot], mover
    lot = end
    while lot != wanted:
        owner[lot] = owner[link[lot]]
        takes[owner[lot]] = lot
        lot = link[lot]
    owner[wanted] = vertex
    takes[vertex] = wanted


def least_levels(topology: Topology, flow: Flow, costs: Costs | None = None) -> Ints:
    """Lower the levels as far as they still prove the flow. Every best flow has the same least levels.

    A lot's level may drop to 0, but only so much further than that of another lot as the other's owner would lose by
    changing over to it. So the drops are shortest distances. The numbers may be Python's own, of any size.
    """
    levels = flow.levels
    if not topology.is_ordinary or not levels.any():
        return levels
    inner = np.flatnonzero(topology.is_inner)
    takers = np.append(topology.tails, inner)
    taken = np.append(topology.heads, inner)
    held = flow.successor[takers]
    offers = levels[taken] + (takers == taken if costs is None else np.append(costs.arc, costs.uncovered[inner]))
    losses = above_cheapest(takers, offers, topology.size)
    # Few steps can matter: a step into a lot of level 0, or one that loses more than the level, shortens nothing.
    steps = np.flatnonzero((losses < levels[taken]) & (taken != held))
    return levels - _distances(levels, held[steps], taken[steps], losses[steps])


def _distances(starts: Ints, tails: Ints, heads: Ints, lengths: Ints) -> Ints:
    """Run Dijkstra's search from all vertices at once, each of which has the distance in `starts` at most."""
    distances = starts.copy()
    np.minimum.at(distances, heads, starts[tails] + lengths)
    nearer = np.flatnonzero(distances < starts)
    if not len(nearer):
        return distances
    by_tail = group_by(tails, len(starts))
    first = by_tail.first.tolist()
    steps = list(zip(heads[by_tail.arcs].tolist(), lengths[by_tail.arcs].tolist(), strict=True))
    found = distances.tolist()
    heap = [(found[vertex], vertex) for vertex in nearer.tolist()]
    heapify(heap)
    while heap:
        distance, vertex = heappop(heap)
        if distance == found[vertex]:
            for head, length in steps[first[vertex] : first[vertex + 1]]:
                if distance + length < found[head]:
                    found[head] = distance + length
                    heappush(heap, (found[head], head))
    return np.array(found, starts.dtype)
