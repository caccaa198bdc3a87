"""Small tools for arcs that are integer arrays."""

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
