"""The fewest leaves to add to make a network tree-child, or orchard."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Generic

import numpy as np

from ...exact.deadline import deadline_after, proved_value, timed_in_words
from ...exact.orchard import fewest_leaves, independent_parts, waits_of
from ...extras import require
from ...inputs import NetworkLike, as_columns
from ...network import Network, V, network_of
from ...network.tidying import with_leaves_on
from ...notes import Note, issue
from ..support.trails import W_FENCE, check_binary, partners, trails_of
from .classes import omnians

QUIET_RETICULATIONS = 2_000


@dataclass(frozen=True, repr=False)
class Distance(Generic[V]):
    """At least `lower` new leaves are needed, and `network` gets by with `upper`. They differ only if time ran out."""

    network: Network[V | str]
    lower: int
    upper: int

    @property
    def distance(self) -> int | None:
        """The fewest new leaves, or None if only bounds were proved."""
        return proved_value(self.lower, self.upper)

    def as_dict(self) -> dict[str, Any]:
        """Return the distance and its bounds, from which pandas or polars make a frame.

        >>> maxcst.tree_child_distance([("r", "a")]).as_dict()
        {'distance': 0, 'lower': 0, 'upper': 0}
        """
        return {"distance": self.distance, "lower": self.lower, "upper": self.upper}

    def __repr__(self) -> str:
        return f"<Distance: {timed_in_words(self.lower, self.upper)}>"


def tree_child_distance(network: NetworkLike[V]) -> Distance[V]:
    """Return the fewest new leaves that make `network` tree-child, as a `Distance`, in linear time.

    One new leaf is needed below each inner vertex whose children are all reticulations.

    >>> found = tree_child_distance(maxcst.parse("(((a)#H1)x,(#H1)y)r;"))
    >>> found.distance, found.network.leaves
    (2, ('a', 'new_leaf1', 'new_leaf2'))
    """
    columns = as_columns(network)
    arcs = columns.topology.last_arc_out[omnians(columns.topology)]
    return Distance(network_of(with_leaves_on(columns, arcs)), len(arcs), len(arcs))


def orchard_distance(network: NetworkLike[V], *, time_limit: float | None = None) -> Distance[V]:
    """Return the fewest new leaves that make `network` orchard, as a `Distance`.

    The problem is NP-hard, and is solved exactly with HiGHS. After about `time_limit` seconds the search stops, and
    if it has not finished, `distance` is None and `lower` and `upper` are proven bounds.

    Raises MissingExtraError without the extra `orchard`. Raises NotBinaryError if a vertex has more than two parents or
    two children.

    >>> orchard_distance(maxcst.parse("(((a)#H1,(b)#H2)x,(#H1,#H2)y)r;"))
    <Distance: 1>
    """
    deadline = deadline_after(time_limit)
    require("highspy", "the orchard distance")
    columns = as_columns(network)
    topology = columns.topology
    check_binary(columns, "the orchard distance applies")
    waits, hopeless = waits_of(topology, partners(topology)[0])
    parts = sorted(independent_parts(waits), key=lambda part: len(part.owners))
    if parts and time_limit is None and (most := len(np.unique(parts[-1].owners))) > QUIET_RETICULATIONS:
        message = f"the orchard distance must weigh {most:,} reticulations together, which may take very long"
        issue(Note("long wait", f"{message}; --time-limit (time_limit=) gives bounds instead"))
    found = [(len(hopeless), hopeless), *fewest_leaves(parts, deadline)]
    lower = sum(bound for bound, _ in found)
    arcs = topology.last_arc_in[np.concatenate([each for _, each in found])]
    if lower < len(arcs):  # The rungs below and above bound it too.
        lower = max(lower, int(np.count_nonzero(trails_of(columns).kinds == W_FENCE)))
        arcs = min(arcs, topology.last_arc_out[omnians(topology)], key=len)
    return Distance(network_of(with_leaves_on(columns, np.sort(arcs))), lower, len(arcs))
