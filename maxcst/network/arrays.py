"""Tools for graphs whose arcs are integer arrays: grouping and searching, with no object for each vertex."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from ..errors import InputTypeError, NetworkError
from ..jit import is_long, loop

Item = TypeVar("Item")
Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]
IntegerArray = NDArray[np.integer[Any]]
BITS = 63  # An item of `Ints` has so many bits beside its sign.


def check_shape(arcs: NDArray[Any]) -> None:
    """Refuse an array that does not have two columns, with one arc in each row."""
    if arcs.ndim != 2 or arcs.shape[1] != 2:
        raise NetworkError(f"an array of arcs must have shape (m, 2), one parent and child a row, not {arcs.shape}")


def checked_arcs(arcs: NDArray[Any]) -> IntegerArray:
    """The caller's array, once it is known to be (m, 2) integers."""
    check_shape(arcs)
    if arcs.dtype.kind not in "iu":
        raise InputTypeError(
            f"an array of arcs must hold integers or strings, not {arcs.dtype}; for other names pass array.tolist()"
        )
    if type(arcs) is not np.ndarray and np.ma.is_masked(arcs):
        raise NetworkError("an array of arcs must have no masked entries")
    return np.asarray(arcs)


def renumber(arcs: IntegerArray) -> tuple[IntegerArray, Ints]:
    """The vertex numbers in use, ascending, and the arcs over positions in that list."""
    if len(arcs) and arcs.min() >= 0 and arcs.max() < 2 * arcs.size:
        arcs = arcs.astype(np.int64, copy=False)
        used = np.zeros(arcs.max() + 1, np.bool_)
        used[arcs] = True
        if used.all():
            return np.arange(len(used)), arcs
        return np.flatnonzero(used), (np.cumsum(used) - 1)[arcs]
    numbers, positions = np.unique(arcs, return_inverse=True)
    return numbers, positions.reshape(-1, 2)


def indices_of(is_chosen: Mask | Ints) -> list[int]:
    """List the places at which an array is true, or not zero."""
    indices: list[int] = is_chosen.nonzero()[0].tolist()
    return indices


def occurs(vertices: Ints, size: int) -> Mask:
    """For each of `size` vertices, whether it is among `vertices`."""
    found = np.zeros(size, np.bool_)
    found[vertices] = True
    return found


class Groups(NamedTuple):
    """Arcs by one of their ends: those at vertex v are `arcs[first[v]:first[v + 1]]`, ascending."""

    first: Ints
    arcs: Ints

    def at(self, vertex: int) -> Ints:
        """The arcs at one vertex."""
        return self.arcs[self.first[vertex] : self.first[vertex + 1]]


def group_by(ends: Ints, size: int) -> Groups:
    """Group the arcs by the given ends, with a counting sort."""
    first = np.zeros(size + 1, np.int64)
    np.bincount(ends, minlength=size).cumsum(out=first[1:])
    if not is_long(len(ends)):
        return Groups(first, ends.argsort(kind="stable"))
    arcs = np.empty(len(ends), np.int64)
    _distribute(np.ascontiguousarray(ends), first[:-1].copy(), arcs)
    return Groups(first, arcs)


@loop
def _distribute(ends: Ints, free: Ints, arcs: Ints) -> None:
    for arc in range(len(ends)):
        arcs[free[ends[arc]]] = arc
        free[ends[arc]] += 1


def none_for_nan(values: Floats) -> list[float | None]:
    """Turn a column of numbers into Python values, with None for NaN."""
    if not (is_unknown := np.isnan(values)).any():
        return list(values.data)
    objects = values.astype(object)
    objects[is_unknown] = None
    return list(objects)


def divide(items: tuple[Item, ...], bounds: Ints) -> Iterator[tuple[Item, ...]]:
    """Yield the run of items between each two neighbouring bounds."""
    ends = bounds.tolist()
    return map(items.__getitem__, map(slice, ends, ends[1:]))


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
