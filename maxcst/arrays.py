"""Arcs as integer arrays: the form in which every algorithm here sees a network."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .errors import InputTypeError, NetworkError

Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]
IntegerArray = NDArray[np.integer[Any]]


def checked_arcs(arcs: NDArray[Any]) -> IntegerArray:
    """The caller's array, once it is known to be (m, 2) integers."""
    if arcs.ndim != 2 or arcs.shape[1] != 2:
        raise NetworkError(f"an array of arcs must have shape (m, 2), one parent and child a row, not {arcs.shape}")
    if arcs.dtype.kind not in "iu":
        raise InputTypeError(
            f"an array of arcs must hold integers, not {arcs.dtype}; for other names pass array.tolist()"
        )
    if type(arcs) is not np.ndarray and np.ma.is_masked(arcs):
        raise NetworkError("an array of arcs must have no masked entries")
    return np.asarray(arcs)


def renumbered(arcs: IntegerArray) -> tuple[IntegerArray, Ints]:
    """The vertex numbers in use, ascending, and the arcs over positions in that list."""
    if len(arcs) and arcs.min() >= 0 and arcs.max() < 2 * arcs.size:
        arcs = arcs.astype(np.int64, copy=False)
        used = np.zeros(arcs.max() + 1, np.bool_)
        used[arcs] = True
        return np.flatnonzero(used), (np.cumsum(used) - 1)[arcs]
    numbers, positions = np.unique(arcs, return_inverse=True)
    return numbers, positions.reshape(-1, 2)


def occurs(vertices: Ints, size: int) -> Mask:
    """For each of `size` vertices, whether it is among `vertices`."""
    found = np.zeros(size, np.bool_)
    found[vertices] = True
    return found


def grouped(ends: Ints, size: int) -> tuple[Ints, Ints]:
    """Arcs by one of their ends: those at vertex v are `arcs[first[v]:first[v + 1]]`. Returns first, arcs."""
    first = np.zeros(size + 1, np.int64)
    np.bincount(ends, minlength=size).cumsum(out=first[1:])
    return first, ends.argsort(kind="stable")


def reachable(starts: Ints, tails: Ints, heads: Ints, size: int) -> Mask:
    """The starts, and whatever the arcs lead to from them."""
    first, arcs = grouped(tails, size)
    bounds, following, found = first.tolist(), heads[arcs].tolist(), occurs(starts, size)
    queue, is_found = starts.tolist(), found.data
    for vertex in queue:
        for other in following[bounds[vertex] : bounds[vertex + 1]]:
            if not is_found[other]:
                is_found[other] = True
                queue.append(other)
    return found
