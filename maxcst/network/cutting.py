"""A network cut down to a question: without its weak events, or with only some of its taxa."""

from __future__ import annotations

import math
import re
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, replace
from functools import partial
from numbers import Real
from typing import Any

import numpy as np

from ..errors import ArgumentError, listed, shown, warn
from .ages import ages_of
from .arrays import Floats, Ints, Mask, occurs
from .columns import Columns
from .names import Names, V, spelling_hint
from .probabilities import known_probabilities, likeliest_arcs, one_arc_each
from .tidying import suppressed
from .topology import Topology
from .walks import reachable

_LISTED_NAME = re.compile(r"""(?:'((?:[^']|'')+)'|"([^"]+)"|([^,;\s](?:[^,;\t]*[^,;\s])?))\s*(?:[,;\t]|$)""")


@dataclass(frozen=True)
class Cut:
    """Which leaves to keep, and the least support and probability that an arc into a reticulation needs."""

    taxa: tuple[Hashable, ...] | None = None
    min_support: float | None = None
    min_probability: float | None = None
    has_typed_taxa: bool = False  # Then each of `taxa` may be a list of names, such as "A,B".

    def __post_init__(self) -> None:
        if self.taxa == ():
            raise ArgumentError("taxa must name at least one leaf")
        for attribute, least in self.thresholds().items():
            if isinstance(least, bool) or not isinstance(least, Real) or not 0 <= float(least) < math.inf:
                raise ArgumentError(f"min_{attribute} must be a number from 0 up, not {shown(least)}")

    def __bool__(self) -> bool:
        return self.taxa is not None or bool(self.thresholds())

    def thresholds(self) -> dict[str, Any]:
        """The thresholds that are given, by the attribute of arcs that each applies to."""
        given = {"support": self.min_support, "probability": self.min_probability}
        return {attribute: least for attribute, least in given.items() if least is not None}


def cut_down(columns: Columns[V], cut: Cut) -> Columns[V]:
    """The network without its weak arcs, the other taxa, the dead ends, and the vertices that then only pass on."""
    if not cut:
        return columns
    topology = columns.topology
    tails, heads = topology.tails, topology.heads
    leaves = np.flatnonzero(~topology.is_inner)
    if cut.taxa is not None:
        leaves = _leaves_named(columns, names_in(cut.taxa, columns.names) if cut.has_typed_taxa else cut.taxa)
    arcs = np.flatnonzero(~_weak_arcs(columns, cut))
    arcs = arcs[reachable(leaves, heads[arcs], tails[arcs], topology.size)[heads[arcs]]]
    root = topology.root
    if cut.taxa is not None:
        columns = replace(columns, vertices=columns.vertices.replaced(age=partial(_lasting_ages, columns)))
        root = _lowest_on_all_paths(topology, arcs, leaves)
        arcs = arcs[topology.rank[tails[arcs]] >= topology.rank[root]]
    parent_counts = np.bincount(heads[arcs], minlength=topology.size)
    # An event's numbers must not pass for those of an ordinary branch once the event is gone.
    is_former_event = ((parent_counts == 1) & (topology.parent_counts > 1))[heads[arcs]]
    numbers = columns.arcs.at(np.where(is_former_event, -1, arcs)).replaced(length=columns.arcs.floats("length")[arcs])
    rest = columns.rewired(tails[arcs], heads[arcs], numbers, root)
    is_kept = (parent_counts > 0) | occurs(np.append(tails[arcs], root), topology.size)
    return suppressed(rest, rest.topology.is_passing & ~topology.is_passing[is_kept])


def _lasting_ages(columns: Columns[Any]) -> Floats | None:
    """Ages are counted from the youngest leaf, and must not shift when that is cut away."""
    ages = ages_of(columns)
    return ages if columns.vertices.get("age") is not None or (ages is not None and not np.isnan(ages).any()) else None


def warn_of_units(columns: Columns[Any], cut: Cut) -> None:
    """Warn where a threshold is a share and the network's numbers are percentages, or the reverse."""
    for attribute, least in cut.thresholds().items():
        greatest = np.nanmax(event_values(columns, attribute), initial=0)
        if is_in_other_units(least, greatest):
            warn(
                f"the least {attribute} is set at {least:g}, and the greatest of an arc into a reticulation is "
                f"{greatest:g}; a threshold is in the file's own units"
            )


def is_in_other_units(least: float, greatest: Any) -> Any:
    """Whether one of a threshold and the greatest number that it applies to is a share, and the other a percentage."""
    return (greatest > 0) & (greatest <= 1) if least > 1 else (greatest > 1) & (0 < least < 1)


def names_in(lists: Iterable[Hashable], vertices: Names[Any]) -> tuple[str, ...]:
    """The names in lists that a user typed. `A,B` is two names, unless a vertex has that very name."""
    texts = list(map(str, lists))
    names: list[str] = []
    for text, vertex in zip(texts, vertices.positions(texts).tolist(), strict=True):
        parts = [("", "", text)] if vertex >= 0 else _LISTED_NAME.findall(text)
        names += [single.replace("''", "'") or double or bare for single, double, bare in parts]
    return tuple(names)


def _weak_arcs(columns: Columns[Any], cut: Cut) -> Mask:
    topology = columns.topology
    is_weak = np.zeros(len(topology.tails), np.bool_)
    if topology.parent_counts.max() < 2:  # A tree has no event that could lack a number.
        return is_weak
    for attribute, least in cut.thresholds().items():
        if np.isnan(values := event_values(columns, attribute)).all():
            raise ArgumentError(
                f"--min-{attribute} (min_{attribute}) cannot apply, as no arc into a reticulation has a {attribute}"
            )
        is_weak |= values < least
    if is_weak.any():
        # Of equally likely parents, one that meets the thresholds stays, or else the best supported.
        merit = np.where(is_weak, np.nan_to_num(columns.arcs.floats("support")), np.inf)
        merit[~likeliest_arcs(columns)] = -np.inf
        greatest = np.full(topology.size, -np.inf)
        np.maximum.at(greatest, topology.heads, merit)
        is_weak[one_arc_each(topology, merit == greatest[topology.heads])] = False
    return is_weak


def event_values(columns: Columns[Any], attribute: str) -> Floats:
    """The attribute of each arc into a reticulation, and NaN for every other arc."""
    values = known_probabilities(columns) if attribute == "probability" else columns.arcs.floats(attribute)
    return np.where(columns.topology.enters_reticulation, values, np.nan)


def _leaves_named(columns: Columns[Any], taxa: tuple[Hashable, ...]) -> Ints:
    vertices = columns.names.positions(taxa)
    if unknown := [name for name, vertex in zip(taxa, vertices.tolist(), strict=True) if vertex < 0]:
        hint = spelling_hint(unknown[0], columns.named(~columns.topology.is_inner), "leaves")
        raise ArgumentError(f"the network has no leaf {listed(unknown)}; {hint}")
    if len(inner := vertices[columns.topology.is_inner[vertices]]):
        raise ArgumentError(f"a taxon must be a leaf, and these have children: {listed(columns.names.at(inner))}")
    return np.flatnonzero(occurs(vertices, columns.topology.size))


def _lowest_on_all_paths(topology: Topology, arcs: Ints, leaves: Ints) -> int:
    """Find the lowest vertex that lies on all paths from the root to these leaves.

    Every arc leads to one of the leaves. So, in topological order, no arc passes over a vertex on all paths.
    """
    starts, ends = topology.rank[topology.tails[arcs]], topology.rank[topology.heads[arcs]]
    passing_over = np.cumsum(
        np.bincount(starts + 1, minlength=topology.size) - np.bincount(ends, minlength=topology.size)
    )
    is_on_all = (passing_over == 0) & occurs(np.append(ends, 0), topology.size)
    return int(topology.order[np.flatnonzero(is_on_all[: topology.rank[leaves].min() + 1])[-1]])
