"""Every arc's inheritance probability, where a file gives only some."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

from ..errors import cite
from ..notes import warn, warn_of_each
from .arrays import Floats, Ints, Mask, indices_of, occurs
from .columns import Columns
from .stack import refuse_each
from .topology import Topology

# Zero has no logarithm. This stands in for it, so such an arc is used only where it cannot be avoided.
NEARLY_IMPOSSIBLE = 1e-300
ROUNDING_OF_ONE = 1e-9
GUESSED = (
    "some reticulations have no inheritance probabilities, so their parents get equal shares; "
    "a probability that is given, and any order by it, may rest on that guess"
)


def has_probabilities(columns: Columns[Any]) -> bool:
    """Tell whether some arc into a reticulation has an inheritance probability."""
    return bool(networks_with_probabilities(columns).any())


def networks_with_probabilities(columns: Columns[Any]) -> Mask:
    """Tell in which networks some arc into a reticulation has an inheritance probability."""
    topology = columns.topology
    if (given := columns.arcs.get("probability")) is None:
        return np.zeros(len(topology.sizes), np.bool_)
    return topology.networks_with(topology.heads[topology.enters_reticulation & (given == given)])


def surprisals(columns: Columns[Any]) -> Floats:
    """Minus the log of each arc's probability."""
    arcs, shares = _complete(columns)
    costs = np.zeros(len(columns.topology.heads))
    costs[arcs] = np.abs(np.log(np.maximum(shares, NEARLY_IMPOSSIBLE)))
    return costs


def switching_probabilities(columns: Columns[Any]) -> Floats:
    """Each arc's probability, scaled so that those into one vertex sum to 1."""
    arcs, shares = _complete(columns)
    heads = columns.topology.heads[arcs]
    shares[np.bincount(heads, shares)[heads] == 0] = 1
    scaled = np.ones(len(columns.topology.heads))
    scaled[arcs] = shares / np.bincount(heads, shares)[heads]
    return scaled


def warn_of_guesses(columns: Columns[Any]) -> None:
    """Warn if some parents get equal shares for want of probabilities. The words are the same for every network."""
    if "has guesses" not in columns.workings:
        is_open = ~(columns.arcs.floats("probability") > 0) & (switching_probabilities(columns) > 0)
        columns.workings["has guesses"] = np.bincount(columns.topology.heads[is_open]).max(initial=0) > 1
    if columns.workings["has guesses"]:
        warn("guess", GUESSED)


def warn_of_impossible(columns: Columns[Any]) -> None:
    """Warn of a probability outside 0 to 1, unless it is one of a reticulation's percentages, which sum to 100."""
    heads = columns.topology.heads
    shares = _given_at_reticulations(columns)
    is_percentage = np.abs(np.bincount(heads, shares)[heads] - 100) <= 1
    wrong = np.flatnonzero((shares < 0) | ((shares > 1) & ~is_percentage))
    warn_of_each(
        "impossible probability",
        indices_of(columns.topology.networks_with(heads[wrong])),
        lambda at: (
            f"{_first_impossible(columns, wrong, at)}; "
            "one above 1 is taken as a percentage, and a negative one as unknown"
        ),
    )


def refuse_impossible(columns: Columns[Any]) -> None:
    """Refuse a probability outside 0 to 1."""
    shares = _given_at_reticulations(columns)
    wrong = np.flatnonzero((shares < 0) | (shares > 1))
    refuse_each(
        columns.topology.networks_with(columns.topology.heads[wrong]), partial(_first_impossible, columns, wrong)
    )


def _given_at_reticulations(columns: Columns[Any]) -> Floats:
    return np.where(columns.topology.enters_reticulation, columns.arcs.floats("probability"), 0)


def _first_impossible(columns: Columns[Any], wrong: Ints, network: int) -> str:
    arc = wrong[wrong.searchsorted(columns.topology.first_arc[network])]
    (ends,) = columns.named_arcs(np.array([arc]))
    return f"the arc {cite(ends)} has probability {columns.arcs.floats('probability')[arc]:.15g}, outside 0 to 1"


def _complete(columns: Columns[Any]) -> tuple[Ints, Floats]:
    """Give the arcs into reticulations, and their probabilities by the rule that `inheritance_costs` states.

    A negative one is unknown, and a reticulation's are scaled down where one exceeds 1, as percentages do.
    """
    size = columns.topology.size
    arcs = np.flatnonzero(columns.topology.enters_reticulation)
    shares = columns.arcs.floats("probability")[arcs]
    heads = columns.topology.heads[arcs]
    if ((shares < 0) | (shares > 1)).any():
        shares[shares < 0] = np.nan
        largest = np.ones(size)
        np.fmax.at(largest, heads, shares)
        shares /= np.where(largest > 1, np.maximum(largest, 100), 1)[heads]
    missing = np.isnan(shares)
    if missing.any():
        remainder = 1 - np.bincount(heads[~missing], shares[~missing], size)
        remainder[remainder < ROUNDING_OF_ONE] = 0
        shares[missing] = remainder[heads[missing]] / np.bincount(heads[missing], minlength=size)[heads[missing]]
    return arcs, shares


def known_probabilities(columns: Columns[Any]) -> Floats:
    """Each arc's probability in the file's own units. A reticulation's one arc that has none gets what is left."""
    size = columns.topology.size
    heads = columns.topology.heads
    shares = columns.arcs.floats("probability")
    is_known = shares >= 0
    totals = np.bincount(heads[is_known], shares[is_known], size)
    counts = np.bincount(heads[is_known], minlength=size)
    whole = np.where(occurs(heads[shares > 1], size), 100, 1)
    is_implied = (counts > 0) & (counts == columns.topology.parent_counts - 1)
    implied = np.where(is_implied, np.maximum(whole - totals, 0).round(12), np.nan)
    return np.where(is_known, shares, implied[heads])


def likeliest_arcs(columns: Columns[Any]) -> Mask:
    """Which arcs are as likely as any other into the same vertex."""
    heads = columns.topology.heads
    costs = surprisals(columns)
    least = np.full(columns.topology.size, np.inf)
    np.minimum.at(least, heads, costs)
    is_likeliest: Mask = costs <= least[heads] + ROUNDING_OF_ONE
    return is_likeliest


def one_arc_each(topology: Topology, is_allowed: Mask) -> Ints:
    """One allowed arc into each vertex: the one under which Newick lists the children, or else the first."""
    heads = topology.heads
    arc_into = np.full(topology.size, -1)
    for arcs in (np.arange(len(heads))[::-1], topology.arcs_before_children):  # The last to be written stays.
        arc_into[heads[arcs[is_allowed[arcs]]]] = arcs[is_allowed[arcs]]
    return np.flatnonzero(occurs(arc_into[arc_into >= 0], len(heads)))
