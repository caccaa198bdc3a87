"""A network is rooted anew. It is taken as semi-directed, so only the arcs into reticulations have a direction.

A root may go on any arc that starts below no reticulation.
A stem above the first branching, and an old root left with one child, are removed.
"""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..errors import cite, cite_few
from .arrays import Ints, Mask, reachable
from .columns import IS_SUPPORT, Columns
from .cutting import leaves_named
from .names import Names, Spellings, new_names
from .stack import refuse_each
from .topology import Topology

_WITHOUT_OUTGROUP = "give no outgroup, and let `maxcst measures --rootings` (eta_range) show eta over all roots"


def root_on_outgroups(columns: Columns[Any], outgroups: Sequence[Hashable], are_typed: bool) -> Columns[Any]:
    """Root each network halfway along the arc that parts these leaves from the rest."""
    topology = columns.topology
    is_outgroup = leaves_named(columns, outgroups, are_typed, _why_no_outgroup)
    may_bear_root = root_component(topology)
    is_single = topology.count(is_outgroup) == 1
    leaves = np.flatnonzero(is_outgroup & topology.spread(is_single))
    _refuse_below_reticulations(columns, leaves[~may_bear_root[leaves]], may_bear_root)
    arcs = np.full(len(is_single), -1)
    if not is_single.all():
        is_other = ~topology.is_inner & ~is_outgroup
        refuse_each(
            ~is_single & (topology.count(is_other) == 0),
            lambda _: "every leaf is named as an outgroup, which leaves no ingroup",
        )
        # The present root lies on one side of the wanted arc.
        arcs = _ends_of_chains(topology, _only_arcs_away_from(topology, is_other, may_bear_root))
        arcs = np.where(arcs < 0, _only_arcs_away_from(topology, is_outgroup, may_bear_root), arcs)
        named = columns.named_in_each(is_outgroup)
        refuse_each(
            ~is_single & (arcs < 0),
            lambda at: (
                f"the outgroups {cite_few(named[at])} form no clade: no one arc on which the root may go separates "
                f"them from the other leaves; name fewer of them, or {_WITHOUT_OUTGROUP}"
            ),
        )
    arcs[is_single] = topology.last_arc_in[leaves]
    if "is_semi_directed" in columns.vertices:  # The root is now meant.
        columns = replace(columns, vertices=columns.vertices.with_columns(is_semi_directed=None))
    return root_on_arcs(columns, arcs[arcs >= 0])


def root_on_arcs(columns: Columns[Any], arcs: Ints) -> Columns[Any]:
    """Put a root halfway along each of these arcs, of which a network has one at most. One that is there stays."""
    topology = columns.topology
    is_in_stem, tops = stems(topology)
    is_old_fork = np.zeros(topology.size, np.bool_)  # Its two arcs are one edge, with one split.
    is_old_fork[tops] = topology.child_counts[tops] == 2
    arcs = arcs[~is_in_stem[arcs] & ~is_old_fork[topology.tails[arcs]]]
    is_kept = ~is_in_stem
    if not len(arcs):
        return columns if is_kept.all() else columns.restrict(np.flatnonzero(is_kept), tops)

    networks = topology.network_of[topology.tails[arcs]]
    is_above = reachable(topology.tails[arcs], topology.heads, topology.tails, topology.size)
    is_turned = is_above[topology.heads]
    tails = np.where(is_turned, topology.heads, topology.tails)
    heads = np.where(is_turned, topology.tails, topology.heads)
    lengths = columns.arcs.floats("length").copy()
    supported = np.arange(len(tails))  # Whose support each arc bears.

    leaves_fork = (is_old_fork & is_above)[topology.tails]
    dropped = np.flatnonzero(leaves_fork & is_turned)
    lengthened = np.flatnonzero(leaves_fork & ~is_turned)
    is_kept[dropped] = False
    tails[lengthened] = tails[dropped]
    lengths[lengthened] += lengths[dropped]
    lacks_support = np.isnan(columns.arcs.floats("support")[lengthened]) & ~topology.enters_reticulation[lengthened]
    supported[lengthened[lacks_support]] = dropped[lacks_support]

    # Each network gets a last vertex for its new root, and the halved arc's other half as its last arc.
    grown = _with_spare_vertices(_without_root_supports(columns, tops[networks]))
    number = np.arange(topology.size) + topology.network_of
    roots = number[tops]
    roots[networks] = grown.topology.first_vertex[networks + 1] - 1
    tails = number[tails]
    below = tails[arcs]
    tails[arcs] = roots[networks]
    lengths[arcs] /= 2
    kept = np.flatnonzero(is_kept)
    ends = np.searchsorted(kept, topology.first_arc[networks + 1])
    halves = np.where(topology.enters_reticulation[arcs], -1, arcs)
    is_changed = is_turned | leaves_fork
    is_changed[arcs] = True
    numbers = columns.arcs.at(np.insert(supported[kept], ends, halves)).with_columns(
        index=columns.arcs.column_at("index", np.insert(np.where(is_changed[kept], -1, kept), ends, -1)),
        length=np.insert(lengths[kept], ends, lengths[arcs]),
        probability=np.insert(columns.arcs.floats("probability")[kept], ends, np.nan),
    )
    tails = np.insert(tails[kept], ends, roots[networks])
    return grown.rewire(tails, np.insert(number[heads[kept]], ends, below), numbers, roots)


def seem_semi_directed(columns: Columns[Any]) -> Mask:
    """Tell which networks have a root that seems to be arbitrary."""
    marks = columns.vertices.get("is_semi_directed")
    return np.zeros(len(columns.topology.roots), np.bool_) if marks is None else marks[columns.topology.roots]


def stems(topology: Topology) -> tuple[Mask, Ints]:
    """Find the arcs above each network's first branching, and the vertex at which they end."""
    is_only_arc = (topology.child_counts == 1)[topology.tails]
    if (topology.child_counts[topology.roots] != 1).all():
        return np.zeros_like(is_only_arc), topology.roots
    is_reached = reachable(topology.roots, topology.tails[is_only_arc], topology.heads[is_only_arc], topology.size)
    return is_only_arc & is_reached[topology.tails], np.flatnonzero(is_reached & (topology.child_counts != 1))


def root_component(topology: Topology) -> Mask:
    """Find the vertices that lie below no reticulation. A root may go on any arc that starts at one."""
    is_tree_arc = ~topology.enters_reticulation
    return reachable(topology.roots, topology.tails[is_tree_arc], topology.heads[is_tree_arc], topology.size)


def _only_arcs_away_from(topology: Topology, is_near: Mask, may_bear_root: Mask) -> Ints:
    """For each network, the only arc that leaves the ancestors of these leaves, if the root may go there; or -1."""
    is_near = reachable(np.flatnonzero(is_near), topology.heads, topology.tails, topology.size)
    crossing = np.flatnonzero(is_near[topology.tails] & ~is_near[topology.heads])
    networks = topology.network_of[topology.tails[crossing]]
    is_usable = (np.bincount(networks)[networks] == 1) & may_bear_root[topology.tails[crossing]]
    arcs = np.full(len(topology.sizes), -1)
    arcs[networks[is_usable]] = crossing[is_usable]
    return arcs


def _ends_of_chains(topology: Topology, arcs: Ints) -> Ints:
    """Move each network's arc down past any vertices of one parent and one child."""
    onward = np.flatnonzero(topology.is_passing[topology.tails])
    tails = topology.tails[onward]
    heads = topology.heads[onward]
    is_reached = reachable(topology.heads[arcs[arcs >= 0]], tails, heads, topology.size)
    is_last = is_reached[tails] & ~topology.is_passing[heads]
    arcs[topology.network_of[tails[is_last]]] = onward[is_last]
    return arcs


def _with_spare_vertices(columns: Columns[Any]) -> Columns[Any]:
    """Give each network a last vertex, which is named as a root and is on no arc yet. The result is only to rewire."""
    topology = columns.topology
    old = np.insert(np.arange(topology.size), topology.first_vertex[1:], -1)

    def spell(vertices: Ints) -> list[Any]:
        is_spare = old[vertices] < 0
        neighbours = old[vertices - is_spare]  # For a spare vertex, the one before it, which is in the same network.
        names = columns.names.at(neighbours)
        for at in np.flatnonzero(is_spare).tolist():
            span = topology.span(topology.network_of[neighbours[at]])
            (names[at],) = new_names(columns.names.at(np.arange(span.start, span.stop)), ["root"])
        return names

    first_vertex = topology.first_vertex + np.arange(len(topology.first_vertex))
    grown = topology.with_arcs(first_vertex, topology.tails, topology.heads, topology.root)
    names = Names(len(old), spell) if topology.is_stack else columns.names.with_new_names(["root"])
    return replace(columns, topology=grown, names=names, vertices=columns.vertices.at(old))


def _without_root_supports(columns: Columns[Any], roots: Ints) -> Columns[Any]:
    """Among support labels, a number on an old root is no name, and would pass for the support of its new arc."""
    roots = roots[columns.has_support_labels[columns.topology.network_of[roots]]]
    if not len(roots) or (is_unnamed := columns.vertices.get("is_unnamed")) is None:
        return columns
    is_unnamed = is_unnamed.copy()
    is_unnamed[roots] |= [bool(IS_SUPPORT(str(name))) for name in columns.names.at(roots)]
    return replace(columns, vertices=columns.vertices.with_columns(is_unnamed=is_unnamed))


def _why_no_outgroup(names: list[Hashable], leaves: Sequence[Hashable], inner: Sequence[Hashable]) -> str:
    if alike := Spellings(leaves).matches(names[0]):
        return f"the outgroup {cite(names[0])} could be any of {cite_few(alike)}"
    return f"the outgroup {cite(names[0])} is not {'a leaf' if names[0] in inner else 'in the network'}"


def _refuse_below_reticulations(columns: Columns[Any], leaves: Ints, may_bear_root: Mask) -> None:
    """Refuse the networks of these outgroups, and name the nearest reticulation above each."""
    if not len(leaves):
        return
    topology = columns.topology
    is_tree_arc = ~topology.enters_reticulation
    is_above = reachable(leaves, topology.heads[is_tree_arc], topology.tails[is_tree_arc], topology.size)
    reticulations = np.flatnonzero(is_above & (topology.parent_counts > 1))
    pairs = zip(columns.names.at(leaves), columns.names.at(reticulations), strict=True)
    pair_of = dict(zip(topology.network_of[leaves].tolist(), pairs, strict=True))
    has_other = topology.count(may_bear_root & ~topology.is_inner) > 0

    def cause(network: int) -> str:
        leaf, reticulation = pair_of[network]
        place = "is a reticulation" if leaf == reticulation else f"lies below the reticulation {cite(reticulation)}"
        other = "name a leaf that lies below no reticulation, or " if has_other[network] else ""
        return f"the outgroup {cite(leaf)} {place}, so the root cannot go there; {other}{_WITHOUT_OUTGROUP}"

    refuse_each(topology.networks_with(leaves), cause)
