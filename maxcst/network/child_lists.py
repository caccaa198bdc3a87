"""Arcs as lists of each vertex's children, in the topological order that compiled kernels find.

In that order, neighbours lie near each other in memory.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..errors import ArgumentError
from ..jit.kernels import Indices, aligned_zeros, kernel, prefetch
from .arrays import Ints

# One vertex's record fits a quarter of a cache line. Children past the second hang in a linked list.
PARENTS, FIRST, SECOND, MORE = range(4)
AHEAD = 16
MOST_ARCS = 2**29  # Keeps every index, level and hop count within 32 bits.


class ChildLists(NamedTuple):
    """The children of v are `children[first_child[v]:first_child[v + 1]]`, and are numbered after v."""

    first_child: Indices
    children: Indices
    original: Indices  # What each vertex was called before.
    layers: Indices  # Where the vertices start whose longest paths have one vertex, then two, and so on.
    leaves: int


def topological_layout(size: int, tails: Ints, heads: Ints) -> tuple[ChildLists, int] | None:
    """The layout of the vertices that are on an arc, and how many are roots; None if there is a cycle."""
    if len(tails) > MOST_ARCS:
        raise ArgumentError(f"a network may have at most {MOST_ARCS:,} arcs, not {len(tails):,}")
    fields, next_arc, rank = aligned_zeros(4 * size, len(tails), size)
    records = fields.reshape(size, 4)
    inner = _link(tails, heads, records, next_arc)
    first_child, children, original = aligned_zeros(size + 1, len(tails) + 1, size + 1)
    layers = np.empty(size, np.uint32)
    placed, roots, depth = _sort(records, next_arc, heads, first_child, children, original, rank, layers)
    if first_child[placed] < len(tails):
        return None
    ranked = rank.take(children[:-1])
    return ChildLists(first_child[: placed + 1], ranked, original[:placed], layers[:depth], placed - inner), roots


@kernel
def _link(tails: Ints, heads: Ints, records: Indices, next_arc: Indices) -> int:
    """Count parents, note children, and return how many vertices have any.

    Children and links are stored plus one, so that zero means none.
    """
    inner = 0
    for arc in range(len(tails)):
        if arc + AHEAD < len(tails):
            prefetch(records, tails[arc + AHEAD])
            prefetch(records, heads[arc + AHEAD])
        tail, head = np.uint32(tails[arc]), np.uint32(heads[arc])
        records[head, PARENTS] += 1
        if records[tail, SECOND]:
            next_arc[arc] = records[tail, MORE]
            records[tail, MORE] = arc + 1
        else:
            inner += records[tail, FIRST] == 0
            records[tail, SECOND] = records[tail, FIRST]
            records[tail, FIRST] = head + 1
    return inner


@kernel
def _sort(
    records: Indices,
    next_arc: Indices,
    heads: Ints,
    first_child: Indices,
    children: Indices,
    order: Indices,
    rank: Indices,
    layers: Indices,
) -> tuple[int, int, int]:
    """Kahn's algorithm, copying out each vertex's children as it goes. Returns vertices placed, roots and layers."""
    queued = np.uint32(0)
    for number in range(len(records)):
        if records[number, PARENTS] == 0 and records[number, FIRST]:
            order[queued] = number
            queued = np.uint32(queued + 1)
    roots = queued
    layer_end = depth = np.uint32(0)
    placed = np.uint32(0)
    written = np.uint32(0)
    # Invariant: order[:queued] holds the vertices whose parents are all in order[:placed].
    while placed < queued:
        if placed == layer_end:
            layers[depth] = placed
            depth = np.uint32(depth + 1)
            layer_end = queued
        if placed + 2 * AHEAD < queued:
            prefetch(records, order[placed + 2 * AHEAD])
            soon = order[placed + AHEAD]
            prefetch(rank, soon)
            prefetch(next_arc, records[soon, MORE] - 1)
            prefetch(heads, records[soon, MORE] - 1)
            prefetch(records, records[soon, FIRST] - 1)
            prefetch(records, records[soon, SECOND] - 1)
        vertex = order[placed]
        rank[vertex] = placed
        first_child[placed] = written
        placed = np.uint32(placed + 1)
        for field in range(FIRST, MORE):
            # To spare a branch, the vertex stands in for a missing child. Its count of parents only wraps around.
            is_child = records[vertex, field] != 0
            child = np.uint32(records[vertex, field] - 1) if is_child else vertex
            children[written] = order[queued] = child
            records[child, PARENTS] -= 1
            if placed + 2 * AHEAD >= queued:  # The queue is too short to look along, so look down.
                prefetch(records, records[child, FIRST] - 1)
                prefetch(records, records[child, SECOND] - 1)
            written = np.uint32(written + is_child)
            queued = np.uint32(queued + (records[child, PARENTS] == 0))
        link = records[vertex, MORE]
        while link:
            child = np.uint32(heads[link - 1])
            link = next_arc[link - 1]
            children[written] = order[queued] = child
            records[child, PARENTS] -= 1
            written = np.uint32(written + 1)
            queued = np.uint32(queued + (records[child, PARENTS] == 0))
    first_child[placed] = written
    return int(placed), int(roots), int(depth)
