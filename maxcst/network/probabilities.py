"""Every arc's inheritance probability, where a file gives only some."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..errors import ArgumentError, shown
from .arrays import Floats
from .columns import Columns

# Zero has no logarithm. This stands in for it, so such an arc is used only where it cannot be avoided.
NEARLY_IMPOSSIBLE = 1e-300
ROUNDING_OF_ONE = 1e-9


def has_probabilities(columns: Columns[Any]) -> bool:
    """Whether some arc into a reticulation has one."""
    given = columns.arcs.get("probability")
    return given is not None and bool(
        (columns.topology.parent_counts[columns.topology.heads[given == given]] > 1).any()
    )


def surprisals(columns: Columns[Any], is_lenient: bool = False) -> Floats:
    """Minus the log of each arc's probability, by the rule that `inheritance_costs` states.

    Leniently, a negative one is unknown, and a reticulation's are scaled down where one exceeds 1, as percentages do.
    """
    size, heads = columns.topology.size, columns.topology.heads
    costs, arcs = np.zeros(len(heads)), np.flatnonzero(columns.topology.parent_counts[heads] > 1)
    shares, heads = columns.arcs.floats("probability")[arcs], heads[arcs]
    if len(wrong := np.flatnonzero((shares < 0) | (shares > 1))):
        if not is_lenient:
            (arc,) = columns.named_arcs(arcs[wrong[:1]])
            raise ArgumentError(f"the arc {shown(arc)} has probability {shares[wrong[0]]}, outside 0 to 1")
        shares[shares < 0] = np.nan
        largest = np.ones(size)
        np.fmax.at(largest, heads, shares)
        shares /= np.where(largest > 1, np.maximum(largest, 100), 1)[heads]
    missing = np.isnan(shares)
    if missing.any():
        remainder = 1 - np.bincount(heads[~missing], shares[~missing], size)
        remainder[remainder < ROUNDING_OF_ONE] = 0
        shares[missing] = remainder[heads[missing]] / np.bincount(heads[missing], minlength=size)[heads[missing]]
    costs[arcs] = np.abs(np.log(np.maximum(shares, NEARLY_IMPOSSIBLE)))
    return costs
