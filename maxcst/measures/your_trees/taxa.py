"""A tree is matched with a network: weak branches go, individuals stand for species, and names pair the leaves."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Hashable, Mapping
from dataclasses import replace
from typing import Any, Generic, NamedTuple, TypeAlias

import numpy as np

from ...errors import ArgumentError, InputTypeError, cite, cite_few
from ...exact.trees.parts import GivenTree
from ...network import Columns, Network, Topology, V, columns_of, network_of
from ...network.arrays import Ints, Mask
from ...network.cutting import Cut, check_threshold, cut_down, is_in_other_units
from ...network.names import Spellings
from ...network.rerooting import stems
from ...notes import warn

WAYS_TO_ROOT = "--unrooted (unrooted=True) compares splits, and --outgroup (reroot) sets the root"
_INDIVIDUALS = "--species or --species-pattern (species=) says which species each leaf belongs to"
Species: TypeAlias = Mapping[Any, Hashable] | Callable[[Any], Hashable | None]


class Match(NamedTuple, Generic[V]):
    """The network, and the tree in two forms."""

    network: Network[V]
    topology: Topology
    tree: GivenTree
    shared: int
    mixed: int  # The clades that mix species, which no tree of species has. They are not in `tree`.
    is_unrooted: bool

    @property
    def is_informative(self) -> bool:
        """Whether enough taxa are shared for two trees on them to differ."""
        return self.shared >= (4 if self.is_unrooted else 3)


def match_tree(network: Network[V], tree: Columns[Any], *, is_unrooted: bool, is_root_meant: bool = False) -> Match[V]:
    """Pair the leaves. `is_root_meant` says that the user has rooted the tree, so that no doubt is cast on its root."""
    topology = tree.topology
    leaf_of = leaves_by_name(columns_of(network))
    labels = leaf_labels(tree)
    taxon_of = labels
    if not leaf_of.keys() >= set(labels.values()):
        taxon_of = _taxa_of(labels, columns_of(network).workings.setdefault("spellings", Spellings(leaf_of)))
    shared = frozenset(taxon_of.values())
    if tree.vertices.get("species") is None:
        counts = Counter(taxon_of.get(leaf, label) for leaf, label in labels.items())
        if repeated := [name for name, count in counts.items() if count > 1]:
            raise ArgumentError(f"the tree has more than one leaf named {cite_few(repeated)}; {_INDIVIDUALS}")

    def unshared() -> str:
        only = {
            "network": [name for name in leaf_of if name not in shared],
            "tree": list(dict.fromkeys(label for leaf, label in labels.items() if leaf not in taxon_of)),
        }
        return ", and ".join(f"only the {side} has {cite_few(names, 3)}" for side, names in only.items() if names)

    if not shared:
        raise ArgumentError(f"the tree and the network have no taxon in common: {unshared()}; {_INDIVIDUALS}")
    is_cut = len(shared) < len(leaf_of) or len(taxon_of) < len(labels)
    if is_cut:
        warn("taxa", "the tree and the network are cut to the taxa that they share", unshared)
    if not (is_unrooted or is_root_meant) and (sign := sign_of_no_root(tree)):
        warn("unrooted", f"the tree {sign}, but is compared as a rooted tree; {WAYS_TO_ROOT}")
    leaves = [-1] * topology.size
    for leaf, taxon in taxon_of.items():
        leaves[leaf] = leaf_of[taxon]
    mixed = 0
    if len(shared) < len(taxon_of):
        topology, leaves, mixed = species_tree(topology, leaves, is_unrooted)
    parents = np.full(topology.size, -1)
    parents[topology.heads] = topology.tails
    given = GivenTree(topology.order.tolist(), parents.tolist(), leaves)
    match = Match(network, topology, given, len(shared), mixed, is_unrooted)
    if is_cut and not match.is_informative and not mixed:
        count = f"{len(shared)} taxa are" if len(shared) > 1 else "one taxon is"
        warn("few taxa", f"only {count} shared, so any network would display the tree")
    return match


def check_is_tree(tree: Columns[Any]) -> None:
    """Refuse a network that stands where a tree should."""
    if reticulations := len(tree.topology.tails) - tree.topology.size + 1:
        count = f"{reticulations:,} reticulations" if reticulations > 1 else "1 reticulation"
        raise ArgumentError(f"this is no tree, as it has {count}; the network comes first, and then the trees")


def leaves_by_name(network: Columns[Any]) -> dict[Hashable, int]:
    """Map each taxon to its leaf. A name that its file repeats could mean either leaf, and is refused."""
    if "leaves" not in network.workings:
        if (repeats := network.vertices.get("repeated_label")) is not None and any(repeats):
            names = list(dict.fromkeys(filter(None, repeats)))
            raise ArgumentError(
                f"the network has more than one leaf named {cite_few(names)}; keep one leaf for each taxon"
            )
        leaves = np.flatnonzero(~network.topology.is_inner)
        network.workings["leaves"] = dict(zip(network.names.at(leaves), leaves.tolist(), strict=True))
    found: dict[Hashable, int] = network.workings["leaves"]
    return found


def _taxa_of(labels: dict[int, Hashable], taxa: Spellings[Hashable]) -> dict[int, Hashable]:
    """Find the network's taxon for each of the tree's leaves that has one."""
    found = {leaf: alike for leaf, label in labels.items() if (alike := taxa.matches(label))}
    for leaf, alike in found.items():
        if alike[1:]:
            raise ArgumentError(f"the tree's {cite(labels[leaf])} could be any of the network's {cite_few(alike)}")
    return {leaf: alike[0] for leaf, alike in found.items()}


def cut_to_shared(match: Match[V]) -> Match[V]:
    """Cut the network down to the tree's taxa. Trees often lack the same ones, so the latest cut is kept."""
    columns = columns_of(match.network)
    leaf_of = leaves_by_name(columns)
    if match.shared == len(leaf_of):
        return match
    leaves = frozenset(match.tree.leaves)
    if (latest := columns.workings.get("cut")) is None or latest[0] != leaves:
        taxa = tuple(taxon for taxon, leaf in leaf_of.items() if leaf in leaves)
        latest = columns.workings["cut"] = leaves, network_of(cut_down(columns, Cut(taxa)))
    moved = {leaf_of[taxon]: leaf for taxon, leaf in leaves_by_name(columns_of(latest[1])).items()}
    tree = match.tree._replace(leaves=[moved.get(leaf, -1) for leaf in match.tree.leaves])
    return match._replace(network=latest[1], tree=tree)


def sign_of_no_root(tree: Columns[Any]) -> str | None:
    """Say what suggests that a tree has no real root, if anything does."""
    if tree.vertices.get("is_unrooted") is not None:
        return "is marked [&U] as unrooted"
    return "has a three-way root, as unrooted trees do" if tree.topology.child_counts[tree.topology.root] == 3 else None


def leaf_labels(tree: Columns[Any]) -> dict[int, Hashable]:
    """Give each leaf its species, or else the name that its file gave it, which may be that of another leaf."""
    leaves = np.flatnonzero(~tree.topology.is_inner)
    labels = dict(zip(leaves.tolist(), tree.names.at(leaves), strict=True))
    for attribute in ("repeated_label", "species"):
        if (column := tree.vertices.get(attribute)) is not None:
            labels |= {leaf: column[leaf] for leaf in labels if column[leaf] is not None}
    return labels


def check_species(species: object) -> None:
    """Refuse a caller's argument that gives no leaf a species."""
    if not (isinstance(species, Mapping) or callable(species)):
        raise InputTypeError(f"species must be a mapping from leaf to species, or a function, not {cite(species)}")


def assign_species(tree: Columns[Any], species: Species) -> Columns[Any]:
    """Give each leaf the attribute `species`. One that the mapping omits, or the function gives None, has none."""
    check_species(species)
    labels = leaf_labels(tree)
    column = np.full(tree.topology.size, None)
    individuals = Spellings(species if isinstance(species, Mapping) else ())
    for leaf, label in labels.items():
        if not isinstance(species, Mapping):
            column[leaf] = species(label)
        elif len(found := {species[each] for each in individuals.matches(label)}) > 1:
            raise ArgumentError(f"the leaf {cite(label)} could be any of {cite_few(individuals.matches(label))}")
        elif found:
            column[leaf] = found.pop()
    if all(each is None for each in column):
        warn("species", "no leaf is given a species, so each keeps its name", lambda: cite_few([*labels.values()], 3))
    return replace(tree, vertices=tree.vertices.with_columns(species=column))


def lacks_supports(tree: Columns[Any]) -> bool:
    """Whether a tree has inner branches, and no support on any."""
    is_inner = tree.topology.is_inner[tree.topology.heads]
    return bool(is_inner.any() and np.isnan(tree.arcs.floats("support")[is_inner]).all())


def collapse_weak(tree: Columns[Any], least: float, *, is_root_an_edge: bool) -> Columns[Any]:
    """Contract the inner branches whose support is known and below `least`.

    With `is_root_an_edge`, the two branches at a root are one, of which a file may give the support on either half.
    """
    check_threshold("collapse", least)
    topology = tree.topology
    supports = np.full(topology.size, np.nan)
    supports[topology.heads] = tree.arcs.floats("support")
    supports[~topology.is_inner] = np.nan
    greatest = np.nanmax(supports, initial=0)
    if is_in_other_units(least, greatest):
        words = f"branches are collapsed below {least:g}, but a threshold is in the file's own units"
        warn("collapse", words, lambda: f"the greatest support is {greatest:g}")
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
    return Topology(tree.size, tails, tree.heads, tree.root), kept, len(mixed)
