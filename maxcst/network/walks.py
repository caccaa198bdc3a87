"""Searches of graphs that are given as arrays, with no object for each vertex."""

from __future__ import annotations

import numpy as np

from ..jit import loop
from .arrays import Ints, Mask, group_by


def reachable(starts: Ints, tails: Ints, heads: Ints, size: int) -> Mask:
    """The starts, and whatever the arcs lead to from them."""
    first, arcs = group_by(tails, size)
    is_found = np.zeros(size, np.bool_)
    queue = np.empty(size + len(starts), np.int64)
    is_found[starts] = True
    queue[: len(starts)] = starts
    _search(first, heads[arcs], queue, len(starts), is_found)
    return is_found


def connected_parts(ends: Ints, other_ends: Ints, size: int) -> Ints:
    """For each vertex, the least vertex that the arcs link it to, whatever their directions."""
    leader = np.arange(size)
    _unite(ends, other_ends, leader)
    return leader


def strong_components(tails: Ints, heads: Ints, size: int) -> Ints:
    """A number for each vertex, which two share exactly if they lie on a cycle together."""
    first, arcs = group_by(tails, size)
    component = np.full(size, -1)
    visit, low, path, waiting = np.zeros((4, size), np.int64)
    _tarjan(first, heads[arcs], first[:-1].copy(), visit, low, path, waiting, component)
    return component


@loop
def _search(first: Ints, following: Ints, queue: Ints, queued: int, is_found: Mask) -> None:
    scanned = 0
    while scanned < queued:
        vertex = queue[scanned]
        scanned += 1
        for at in range(first[vertex], first[vertex + 1]):
            other = following[at]
            if not is_found[other]:
                is_found[other] = True
                queue[queued] = other
                queued += 1


@loop
def _unite(ends: Ints, other_ends: Ints, leader: Ints) -> None:
    """Union-find with path halving. Invariant: no vertex's leader is greater than itself."""
    for arc in range(len(ends)):
        one, other = ends[arc], other_ends[arc]
        while leader[one] != one:
            leader[one] = leader[leader[one]]
            one = leader[one]
        while leader[other] != other:
            leader[other] = leader[leader[other]]
            other = leader[other]
        leader[max(one, other)] = min(one, other)
    for vertex in range(len(leader)):
        leader[vertex] = leader[leader[vertex]]


@loop
def _tarjan(
    first: Ints, following: Ints, cursor: Ints, visit: Ints, low: Ints, path: Ints, waiting: Ints, component: Ints
) -> None:
    """Invariant: `waiting` holds the visited vertices that have no component yet, in the order of their visits."""
    visits = waiters = 0
    for start in range(len(component)):
        path[0] = start
        depth = 0 if visit[start] else 1
        while depth:
            vertex = path[depth - 1]
            if not visit[vertex]:
                visits += 1
                visit[vertex] = low[vertex] = visits
                waiting[waiters] = vertex
                waiters += 1
            if cursor[vertex] < first[vertex + 1]:
                other = following[cursor[vertex]]
                if not visit[other]:
                    path[depth] = other
                    depth += 1
                    continue
                if component[other] < 0:
                    low[vertex] = min(low[vertex], low[other])
                cursor[vertex] += 1
                continue
            depth -= 1
            while low[vertex] == visit[vertex] and component[vertex] < 0:
                waiters -= 1
                component[waiting[waiters]] = vertex


def blobs_of(order: Ints, arc_into: Ints, tails: Ints, heads: Ints) -> Ints:
    """A number for each vertex, which two share exactly if the arcs into them lie in one blob, in near-linear time.

    A blob is a largest set of arcs that no one vertex divides. `arc_into` has one arc into each vertex but a root.
    """
    leader = np.arange(len(order))
    depth, top = np.zeros((2, len(order)), np.int64)
    _join_cycles(order, arc_into, tails, heads, leader, depth, top)
    return leader


@loop
def _join_cycles(order: Ints, arc_into: Ints, tails: Ints, heads: Ints, leader: Ints, depth: Ints, top: Ints) -> None:
    """Each arc outside the tree of `arc_into` closes a cycle. Invariant: a leader's blob hangs from its `top`."""
    for vertex in order:
        if arc_into[vertex] >= 0:
            top[vertex] = tails[arc_into[vertex]]
            depth[vertex] = depth[top[vertex]] + 1
    for arc in range(len(tails)):
        lower, upper = heads[arc], tails[arc]
        joined = -1
        while lower != upper and arc_into[heads[arc]] != arc:
            if depth[lower] < depth[upper]:
                lower, upper = upper, lower
            while leader[lower] != lower:
                leader[lower] = leader[leader[lower]]
                lower = leader[lower]
            blob = lower
            lower = top[blob]
            if joined >= 0 and depth[top[joined]] <= depth[lower]:
                leader[blob] = joined
            else:
                leader[blob if joined < 0 else joined] = blob
                joined = blob
    for vertex in order:
        found = vertex
        while leader[found] != found:
            leader[found] = leader[leader[found]]
            found = leader[found]
        leader[vertex] = found


@loop
def hand_down(tails: Ints, heads: Ints, own: Ints, inherited: Ints) -> None:
    """Add to each vertex's `inherited` bits those that its ancestors own. The arcs must be in topological order.

    The two arrays may be one, and then each vertex has its own bits too.
    """
    for arc in range(len(tails)):
        inherited[heads[arc]] |= own[tails[arc]] | inherited[tails[arc]]
