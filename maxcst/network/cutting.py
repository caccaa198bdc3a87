"""A network cut down to a question: without its weak events, or with only some of its taxa."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from itertools import compress
from numbers import Real
from typing import Any

import numpy as np

from ..errors import ArgumentError, cite, cite_few
from ..notes import warn_of_each
from .ages import ages_of
from .arrays import Floats, Ints, Mask, indices_of, occurs, reachable
from .columns import Columns
from .names import Names, Spellings, V
from .probabilities import known_probabilities, likeliest_arcs, one_arc_each
from .stack import refuse_each
from .tidying import suppress_chains
from .topology import Topology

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
            check_threshold(f"min_{attribute}", least)

    def __bool__(self) -> bool:
        return self.taxa is not None or bool(self.thresholds())

    def thresholds(self) -> dict[str, Any]:
        """The thresholds that are given, by the attribute of arcs that each applies to."""
        given = {"support": self.min_support, "probability": self.min_probability}
        return {attribute: least for attribute, least in given.items() if least is not None}


def check_threshold(argument: str, least: object) -> None:
    """Refuse a threshold that is no number from 0 up."""
    if isinstance(least, bool) or not isinstance(least, Real) or not 0 <= float(least) < math.inf:
        raise ArgumentError(f"{argument} must be a number from 0 up, not {cite(least)}")


def cut_down(columns: Columns[V], cut: Cut) -> Columns[V]:
    """Remove the weak arcs, the other taxa, the dead ends, and the vertices that then only pass on."""
    if not cut:
        return columns
    topology = columns.topology
    tails, heads = topology.tails, topology.heads
    is_wanted = ~topology.is_inner
    if cut.taxa is not None:
        is_wanted = leaves_named(columns, cut.taxa, cut.has_typed_taxa, _why_no_taxa)
    arcs = np.flatnonzero(~_weak_arcs(columns, cut))
    arcs = arcs[reachable(np.flatnonzero(is_wanted), heads[arcs], tails[arcs], topology.size)[heads[arcs]]]
    roots = topology.roots
    if cut.taxa is not None:
        columns = replace(columns, vertices=columns.vertices.with_columns(age=partial(_lasting_ages, columns)))
        roots, arcs = _below_lowest_on_all_paths(topology, arcs, is_wanted)
    parent_counts = np.bincount(heads[arcs], minlength=topology.size)
    # An event's numbers must not pass for those of an ordinary branch once the event is gone.
    is_former_event = ((parent_counts == 1) & (topology.parent_counts > 1))[heads[arcs]]
    numbers = columns.arcs.at(np.where(is_former_event, -1, arcs)).with_columns(
        length=columns.arcs.column_at("length", arcs), index=columns.arcs.column_at("index", arcs)
    )
    rest = columns.rewire(tails[arcs], heads[arcs], numbers, roots)
    is_kept = (parent_counts > 0) | occurs(roots, topology.size)
    return suppress_chains(rest, rest.topology.is_passing & ~topology.is_passing[is_kept])


def _lasting_ages(columns: Columns[Any]) -> Floats | None:
    """Ages are counted from the youngest leaf, and must not shift when that is cut away."""
    ages = ages_of(columns)
    if ages is None or columns.vertices.get("age") is not None:
        return ages
    return np.where(columns.topology.spread(columns.topology.count(np.isnan(ages)) > 0), np.nan, ages)


def warn_of_units(columns: Columns[Any], cut: Cut) -> None:
    """Warn where a threshold is a share and a network's numbers are percentages, or the reverse."""
    for attribute, least in cut.thresholds().items():
        greatest = columns.topology.greatest(_greatest_into(columns.topology, event_values(columns, attribute)))
        networks = indices_of(is_in_other_units(least, greatest))
        warn_of_each(f"units of {attribute}", networks, partial(_note_on_units, attribute, least, greatest))


def is_in_other_units(least: float, greatest: Any) -> Any:
    """Whether one of a threshold and the greatest number that it applies to is a share, and the other a percentage."""
    return (greatest > 0) & (greatest <= 1) if least > 1 else (greatest > 1) & (0 < least < 1)


def _note_on_units(attribute: str, least: float, greatest: Floats, network: int) -> str:
    return (
        f"the least {attribute} is set at {least:g}, and the greatest of an arc into a reticulation is "
        f"{greatest[network]:g}; a threshold is in the file's own units"
    )


def leaves_named(
    columns: Columns[Any],
    given: Sequence[Hashable],
    are_typed: bool,
    explain: Callable[[list[Hashable], Sequence[Hashable], Sequence[Hashable]], str],
) -> Mask:
    """Find the leaves that have these names. A network that lacks some is refused.

    `explain` words that, from the names that it lacks, its leaves and its inner vertices.
    """

    @cache  # The networks of one file seldom differ in their taxa.
    def wanted_and_absent(taxa: frozenset[Hashable]) -> tuple[set[Hashable], list[Hashable]]:
        names = names_in(given, Names.from_list(taxa)) if are_typed else given
        found = list(map(Spellings(taxa).matches, names))
        wanted = {each[0] for each in found if len(each) == 1}
        return wanted, [name for name, each in zip(names, found, strict=True) if len(each) != 1]

    is_leaf = ~columns.topology.is_inner
    taxa = columns.named_in_each(is_leaf)
    wanted, absent = zip(*(wanted_and_absent(frozenset(each)) for each in taxa), strict=True)
    if any(absent):
        inner = columns.named_in_each(~is_leaf)
        refuse_each(np.array(list(map(bool, absent))), lambda at: explain(absent[at], taxa[at], inner[at]))
    is_named = is_leaf.copy()
    is_named[is_leaf] = [name in chosen for each, chosen in zip(taxa, wanted, strict=True) for name in each]
    return is_named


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
    has_events = topology.arc_counts >= topology.sizes  # A tree has none that could lack a number.
    for attribute, least in cut.thresholds().items():
        values = event_values(columns, attribute)
        refuse_each(
            has_events & ~topology.networks_with(topology.heads[~np.isnan(values)]), partial(_why_no_cut, attribute)
        )
        is_weak |= values < least
    if is_weak.any():
        # Of equally likely parents, one that meets the thresholds stays, or else the best supported.
        merit = np.where(is_weak, np.nan_to_num(columns.arcs.floats("support")), np.inf)
        merit[~likeliest_arcs(columns)] = -np.inf
        is_weak[one_arc_each(topology, merit == _greatest_into(topology, merit)[topology.heads])] = False
    return is_weak


def _why_no_cut(attribute: str, _network: int) -> str:
    return f"--min-{attribute} (min_{attribute}) cannot apply, as no arc into a reticulation has a {attribute}"


def _greatest_into(topology: Topology, values: Floats) -> Floats:
    greatest = np.full(topology.size, -np.inf)
    np.maximum.at(greatest, topology.heads, np.where(np.isnan(values), -np.inf, values))
    return greatest


def event_values(columns: Columns[Any], attribute: str) -> Floats:
    """The attribute of each arc into a reticulation, and NaN for every other arc."""
    values = known_probabilities(columns) if attribute == "probability" else columns.arcs.floats(attribute)
    return np.where(columns.topology.enters_reticulation, values, np.nan)


def _why_no_taxa(names: list[Hashable], leaves: Sequence[Hashable], inner: Sequence[Hashable]) -> str:
    if unknown := list(compress(names, Names.from_list(inner).positions(names) < 0)):
        return f"the network has no leaf {cite_few(unknown)}; {Spellings(leaves).hint(unknown[0], 'leaves')}"
    return f"a taxon must be a leaf, and these have children: {cite_few(names)}"


def _below_lowest_on_all_paths(topology: Topology, arcs: Ints, is_wanted: Mask) -> tuple[Ints, Ints]:
    """Find each network's lowest vertex on all paths to the wanted leaves, and those of the arcs that lie below it.

    Every arc leads to one of the leaves. So, in topological order, no arc passes over a vertex on all paths.
    """
    size = topology.size
    order = topology.by_network(topology.order)
    ranks = np.arange(size)
    rank = np.empty(size, np.int64)
    rank[order] = ranks
    starts = rank[topology.tails[arcs]]
    ends = rank[topology.heads[arcs]]
    passing_over = np.cumsum(np.bincount(starts + 1, minlength=size) - np.bincount(ends, minlength=size))
    first_leaves = -topology.greatest(-np.where(is_wanted[order], ranks, size))
    is_on_all = (passing_over == 0) & occurs(np.append(ends, rank[topology.roots]), size)
    lowest = topology.greatest(np.where(is_on_all & (ranks <= topology.spread(first_leaves)), ranks, 0))
    return order[lowest], arcs[starts >= topology.spread(lowest)[starts]]
