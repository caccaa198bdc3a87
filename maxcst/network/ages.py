"""How old each vertex is: as the file says, or as the branch lengths imply."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..jit import loop
from .arrays import Floats, Ints
from .columns import Columns

# Programs round the lengths that they write, some to three decimals, so two paths to a vertex differ a little.
ROUNDING = 1e-3


def ages_of(columns: Columns[Any]) -> Floats | None:
    """From lengths, an age is the height above the deepest leaf, and all paths to a vertex must be equally long.

    A length may be negative, as in the summary of a posterior sample, whose ages are averaged one by one.
    """
    if (ages := columns.vertices.get("age")) is not None:
        return ages
    topology, lengths = columns.topology, columns.arcs.get("length")
    if lengths is None or np.isnan(lengths).any():
        return None
    depths = depths_along(columns, lengths, topology.last_arc_in)
    height = depths.max()
    mismatch = np.abs(depths[topology.heads] - depths[topology.tails] - lengths).max()
    if not (np.isfinite(height) and mismatch <= ROUNDING * height):
        return None
    found: Floats = height - depths
    found[found < 1e-12 * height] = 0  # Leaves of one age should not differ by the error of a sum.
    return found


def depths_along(columns: Columns[Any], lengths: Floats, arc_into: Ints) -> Floats:
    """Each vertex's distance from the root, along the one arc into each that is given."""
    depths = np.zeros(columns.topology.size)
    _add_up(columns.topology.order, arc_into, columns.topology.tails, lengths, depths)
    return depths


@loop
def _add_up(order: Ints, arc_into: Ints, tails: Ints, lengths: Floats, depths: Floats) -> None:
    for vertex in order[1:]:
        depths[vertex] = depths[tails[arc_into[vertex]]] + lengths[arc_into[vertex]]
