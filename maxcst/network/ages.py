"""How old each vertex is: as the file says, or as the branch lengths imply."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..jit import loop
from .arrays import Floats, Ints, group_by, occurs
from .columns import Columns

# Programs round the lengths that they write, some to three decimals, so two paths to a vertex differ a little.
ROUNDING = 1e-3
ERROR_OF_A_SUM = 1e-12  # A share of the height. Leaves of one age should not differ by it.


def ages_of(columns: Columns[Any]) -> Floats | None:
    """From lengths, an age is the height above the deepest leaf, and all paths to a vertex must be equally long.

    A length may be negative, as in the summary of a posterior sample, whose ages are averaged one by one.
    Where lengths are missing, an age that the others do not fix is NaN. The result is None if no age is known.
    """
    topology = columns.topology
    ages = columns.vertices.floats("age")
    is_dated = topology.count(~np.isnan(ages)) > 0
    if not is_dated.all() and (lengths := columns.arcs.get("length")) is not None:
        ages = np.where(topology.spread(is_dated), ages, _implied_ages(columns, lengths))
    return None if np.isnan(ages).all() else ages


def _implied_ages(columns: Columns[Any], lengths: Floats) -> Floats:
    topology = columns.topology
    depths = depths_along(columns, lengths, topology.last_arc_in)
    has_gaps = topology.networks_with(topology.heads[np.isnan(lengths)])
    depths[topology.spread(has_gaps)] = np.nan
    is_leaf = ~topology.is_inner
    has_length = occurs(topology.heads[~np.isnan(lengths)], topology.size)
    may_be_tied = has_gaps & (2 * topology.count(is_leaf & has_length) > topology.count(is_leaf))
    for network in np.flatnonzero(may_be_tied).tolist():
        if (tied := _tied_depths(columns.network_at(network))) is not None:
            depths[topology.span(network)] = tied
    heights = topology.spread(topology.greatest(depths))
    with np.errstate(invalid="ignore", over="ignore"):
        mismatch = np.abs(depths[topology.heads] - depths[topology.tails] - lengths)
        ages: Floats = heights - depths
    is_undated = topology.networks_with(topology.heads[mismatch > ROUNDING * heights[topology.heads]])
    ages[ages < ERROR_OF_A_SUM * heights] = 0
    ages[topology.spread(is_undated | (topology.count(np.isinf(depths)) > 0))] = np.nan
    return ages


def _tied_depths(columns: Columns[Any]) -> Floats | None:
    """The depths in the part that known lengths tie to most of the leaves, and NaN elsewhere.

    A leaf outside that part might be the youngest of all, unless those inside show that leaves are of one age.
    """
    topology = columns.topology
    is_known = ~np.isnan(columns.arcs.floats("length"))
    tails, heads = topology.tails[is_known], topology.heads[is_known]
    lengths = columns.arcs.floats("length")[is_known]
    first, steps = group_by(np.append(tails, heads), topology.size)
    depths = np.zeros(topology.size)
    parts = np.full(topology.size, -1)
    stack = np.empty(topology.size, np.int64)
    _spread(first, np.append(heads, tails)[steps], np.append(lengths, -lengths)[steps], stack, parts, depths)
    is_leaf = ~topology.is_inner
    is_tied = parts == np.bincount(parts[is_leaf]).argmax()
    leaf_depths = depths[is_tied & is_leaf]
    leaves = np.count_nonzero(is_leaf)
    if 2 * len(leaf_depths) <= leaves or np.count_nonzero(is_tied) == 1 or not np.isfinite(depths).all():
        return None
    if len(leaf_depths) < leaves and np.ptp(leaf_depths) > ROUNDING * np.ptp(depths[is_tied]):
        return None
    return np.where(is_tied, depths - depths[is_tied].min(), np.nan)


@loop
def _spread(first: Ints, ends: Ints, changes: Floats, stack: Ints, parts: Ints, depths: Floats) -> None:
    """Walk arcs both ways. Invariant: a vertex that has a part has its depth below that part's first vertex."""
    for start in range(len(parts)):
        if parts[start] >= 0:
            continue
        parts[start] = stack[0] = start
        waiting = 1
        while waiting:
            waiting -= 1
            vertex = stack[waiting]
            for step in range(first[vertex], first[vertex + 1]):
                if parts[ends[step]] < 0:
                    parts[ends[step]] = start
                    depths[ends[step]] = depths[vertex] + changes[step]
                    stack[waiting] = ends[step]
                    waiting += 1


def depths_along(columns: Columns[Any], lengths: Floats, arc_into: Ints) -> Floats:
    """Each vertex's distance from the root, along the one arc into each that is given."""
    depths = np.zeros(columns.topology.size)
    _add_up(columns.topology.order, arc_into, columns.topology.tails, lengths, depths)
    return depths


@loop
def _add_up(order: Ints, arc_into: Ints, tails: Ints, lengths: Floats, depths: Floats) -> None:
    for vertex in order:
        if arc_into[vertex] >= 0:
            depths[vertex] = depths[tails[arc_into[vertex]]] + lengths[arc_into[vertex]]
