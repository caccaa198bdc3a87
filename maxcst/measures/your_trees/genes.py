"""A gene tree as it comes: its weak branches are contracted, and its individuals stand for their species."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np

from ...errors import ArgumentError, InputTypeError, listed, shown
from ...network import Columns, Topology
from ...network.arrays import Ints, Mask
from ...network.cutting import check_threshold, is_in_other_units
from ...network.names import Spellings
from ...network.rerooting import stems

Species: TypeAlias = Mapping[Any, Hashable] | Callable[[Any], Hashable | None]


def leaf_labels(tree: Columns[Any]) -> dict[int, Hashable]:
    """Give each leaf its species, or else the name that its file gave it, which may be that of another leaf."""
    leaves = np.flatnonzero(~tree.topology.is_inner)
    labels = dict(zip(leaves.tolist(), tree.names.at(leaves), strict=True))
    for attribute in ("repeated_label", "species"):
        if (column := tree.vertices.get(attribute)) is not None:
            labels |= {leaf: column[leaf] for leaf in labels if column[leaf] is not None}
    return labels


def assign_species(tree: Columns[Any], species: Species, remarks: dict[str, str]) -> Columns[Any]:
    """Give each leaf the attribute `species`. One that the mapping omits, or the function gives None, has none."""
    if not (isinstance(species, Mapping) or callable(species)):
        raise InputTypeError(f"species must be a mapping from leaf to species, or a function, not {shown(species)}")
    labels = leaf_labels(tree)
    column = np.full(tree.topology.size, None)
    individuals = Spellings(species if isinstance(species, Mapping) else ())
    for leaf, label in labels.items():
        if not isinstance(species, Mapping):
            column[leaf] = species(label)
        elif len(found := {species[each] for each in individuals.matches(label)}) > 1:
            raise ArgumentError(f"the leaf {shown(label)} could be any of {listed(individuals.matches(label))}")
        elif found:
            column[leaf] = found.pop()
    if all(each is None for each in column):
        remarks["species"] = f"no leaf is given a species, so each keeps its name: {listed([*labels.values()], 3)}"
    return replace(tree, vertices=tree.vertices.with_columns(species=column))


def lacks_supports(tree: Columns[Any]) -> bool:
    """Whether a tree has inner branches, and no support on any."""
    is_inner = tree.topology.is_inner[tree.topology.heads]
    return bool(is_inner.any() and np.isnan(tree.arcs.floats("support")[is_inner]).all())


def collapse_weak(tree: Columns[Any], least: float, is_root_an_edge: bool, remarks: dict[str, str]) -> Columns[Any]:
    """Contract the inner branches whose support is known and below `least`.

    With `is_root_an_edge`, the two branches at a root are one, of which a file may give the support on either half.
    """
    check_threshold("collapse", least)
    topology = tree.topology
    supports = np.full(topology.size, np.nan)
    supports[topology.heads] = tree.arcs.floats("support")
    supports[~topology.is_inner] = np.nan
    if is_in_other_units(least, greatest := np.nanmax(supports, initial=0)):
        remarks["units"] = (
            f"branches are collapsed below {least:g}, and the greatest support is {greatest:g}; "
            "a threshold is in the file's own units"
        )
    halves = topology.heads[topology.tails == stems(topology)[1]]
    if is_root_an_edge and len(halves) == 2:
        supports[halves] = np.fmax(*supports[halves])
    is_weak = (supports < least) & topology.is_inner
    arcs = np.flatnonzero(~is_weak[topology.heads])
    return tree.rewire(_kept_parents(topology, is_weak)[topology.heads[arcs]], topology.heads[arcs], tree.arcs.at(arcs))


def _kept_parents(tree: Topology, is_contracted: Mask) -> Ints:
    """Find each vertex's nearest ancestor that is not contracted, or -1 for the root."""
    parents = np.full(tree.size, -1)
    parents[tree.heads] = tree.tails
    for vertex in tree.order[1:].tolist():
        if is_contracted[parents[vertex]]:
            parents[vertex] = parents[parents[vertex]]
    return parents


def species_tree(tree: Topology, species: list[int], is_unrooted: bool) -> tuple[Topology, list[int], int]:
    """Keep the whole clades and one leaf of each species, and count the mixed clades, or splits.

    `species` has a number for each leaf that is compared, and -1 for every other vertex, and so has the result.
    A clade is *whole* if none of its species has a leaf outside it. If not, and it has several, it is *mixed*.
    """
    # Number the leaves from left to right, so that a clade is the run from its start to its stop.
    order = tree.order.tolist()
    parents = _kept_parents(tree, np.zeros(tree.size, np.bool_)).tolist()
    sizes = [int(each >= 0) for each in species]
    for vertex in reversed(order[1:]):
        sizes[parents[vertex]] += sizes[vertex]
    starts = [0] * tree.size
    free = [0] * tree.size
    for vertex in order[1:]:
        starts[vertex] = free[vertex] = free[parents[vertex]]
        free[parents[vertex]] += sizes[vertex]
    total = sizes[tree.root]
    row = [each for _, each in sorted((starts[leaf], each) for leaf, each in enumerate(species) if each >= 0)]
    last = {each: place for place, each in enumerate(row)}
    first = {each: place for place, each in reversed(list(enumerate(row)))}
    changes = np.cumsum(np.diff(row, prepend=row[0]) != 0).tolist()

    def is_one_species(start: int, stop: int) -> bool:
        return start == stop or changes[start] == changes[stop - 1]

    leftmost = [first.get(each, total) for each in species]
    rightmost = [last.get(each, -1) for each in species]
    is_contracted = np.zeros(tree.size, np.bool_)
    mixed = set()
    for vertex in reversed(order[1:]):
        parent = parents[vertex]
        leftmost[parent] = min(leftmost[parent], leftmost[vertex])
        rightmost[parent] = max(rightmost[parent], rightmost[vertex])
        start, stop = starts[vertex], starts[vertex] + sizes[vertex]
        if species[vertex] >= 0 or (start <= leftmost[vertex] and rightmost[vertex] < stop):
            continue
        is_contracted[vertex] = True
        rest_is_alike = is_one_species(0, start) and is_one_species(stop, total)
        rest_is_one_species = rest_is_alike and (start == 0 or stop == total or row[0] == row[-1])
        if not is_one_species(start, stop) and not (is_unrooted and rest_is_one_species):
            mixed.add((stop, total) if is_unrooted and start == 0 else (start, stop))
    kept = [each if each >= 0 and starts[leaf] == first[each] else -1 for leaf, each in enumerate(species)]
    tails = _kept_parents(tree, is_contracted)[tree.heads]
    return tree.derive(tree.size, tails, tree.heads, tree.root), kept, len(mixed)
