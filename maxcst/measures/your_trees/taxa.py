"""A user's tree is matched with a network by the names of their leaves, and both are cut to those they share."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable
from typing import Any, Generic, NamedTuple

import numpy as np

from ...errors import ArgumentError, listed, shown
from ...exact.trees.parts import GivenTree
from ...network import Columns, Network, Topology, V, columns_of, network_of
from ...network.cutting import Cut, cut_down
from ...network.names import Spellings
from .genes import leaf_labels, species_tree

WAYS_TO_ROOT = "--unrooted (unrooted=True) compares splits, and --outgroup (reroot) sets the root"
_INDIVIDUALS = "--species or --species-pattern (species=) says which species each leaf belongs to"


class Match(NamedTuple, Generic[V]):
    """The network, the tree in two forms, and by topic what the user should be told."""

    network: Network[V]
    topology: Topology
    tree: GivenTree
    shared: int
    mixed: int  # The clades that mix species, which no tree of species has. They are not in `tree`.
    is_unrooted: bool
    remarks: dict[str, str]

    @property
    def is_informative(self) -> bool:
        """Whether enough taxa are shared for two trees on them to differ."""
        return self.shared >= (4 if self.is_unrooted else 3)


def match_tree(network: Network[V], tree: Columns[Any], is_unrooted: bool, is_root_meant: bool = False) -> Match[V]:
    """Pair the leaves. `is_root_meant` says that the user has rooted the tree, so that no doubt is cast on its root."""
    topology = tree.topology
    leaf_of = leaves_by_name(columns_of(network))
    labels = leaf_labels(tree)
    taxon_of = labels
    if not leaf_of.keys() >= set(labels.values()):
        taxon_of = _taxa_of(labels, columns_of(network).prepared.setdefault("spellings", Spellings(leaf_of)))
    shared = frozenset(taxon_of.values())
    if tree.vertices.get("species") is None:
        counts = Counter(taxon_of.get(leaf, label) for leaf, label in labels.items())
        if repeated := [name for name, count in counts.items() if count > 1]:
            raise ArgumentError(f"the tree has more than one leaf named {listed(repeated)}; {_INDIVIDUALS}")
    remarks = {}
    count = f"{len(shared):,} taxa" if len(shared) > 1 else "one taxon"
    if len(shared) < len(leaf_of) or len(taxon_of) < len(labels):
        only = {
            "network": [name for name in leaf_of if name not in shared],
            "tree": list(dict.fromkeys(label for leaf, label in labels.items() if leaf not in taxon_of)),
        }
        words = ", and ".join(f"only the {side} has {listed(names, 3)}" for side, names in only.items() if names)
        if not shared:
            raise ArgumentError(f"the tree and the network have no taxon in common: {words}; {_INDIVIDUALS}")
        remarks["taxa"] = f"the tree and the network are cut to the {count} that they share: {words}"
    if not (is_unrooted or is_root_meant) and (sign := _sign_of_no_root(tree)):
        remarks["unrooted"] = f"the tree {sign}, but is compared as a rooted tree; {WAYS_TO_ROOT}"
    leaves = [-1] * topology.size
    for leaf, taxon in taxon_of.items():
        leaves[leaf] = leaf_of[taxon]
    mixed = 0
    if len(shared) < len(taxon_of):
        topology, leaves, mixed = species_tree(topology, leaves, is_unrooted)
    parents = np.full(topology.size, -1)
    parents[topology.heads] = topology.tails
    given = GivenTree(topology.order.tolist(), parents.tolist(), leaves)
    match = Match(network, topology, given, len(shared), mixed, is_unrooted, remarks)
    if "taxa" in remarks and not match.is_informative and not mixed:
        remarks["few"] = (
            f"only {count} {'are' if len(shared) > 1 else 'is'} shared, so any network would display the tree"
        )
    return match


def check_is_tree(tree: Columns[Any]) -> None:
    """Refuse a network that stands where a tree should."""
    if reticulations := len(tree.topology.tails) - tree.topology.size + 1:
        count = f"{reticulations:,} reticulations" if reticulations > 1 else "1 reticulation"
        raise ArgumentError(f"this is no tree, as it has {count}; the network comes first, and then the trees")


def leaves_by_name(network: Columns[Any]) -> dict[Hashable, int]:
    """Map each taxon to its leaf. A name that its file repeats could mean either leaf, and is refused."""
    if "leaves" not in network.prepared:
        if (repeats := network.vertices.get("repeated_label")) is not None and any(repeats):
            names = list(dict.fromkeys(filter(None, repeats)))
            raise ArgumentError(
                f"the network has more than one leaf named {listed(names)}; keep one leaf for each taxon"
            )
        leaves = np.flatnonzero(~network.topology.is_inner)
        network.prepared["leaves"] = dict(zip(network.names.at(leaves), leaves.tolist(), strict=True))
    found: dict[Hashable, int] = network.prepared["leaves"]
    return found


def _taxa_of(labels: dict[int, Hashable], taxa: Spellings[Hashable]) -> dict[int, Hashable]:
    """Find the network's taxon for each of the tree's leaves that has one."""
    found = {leaf: alike for leaf, label in labels.items() if (alike := taxa.matches(label))}
    for leaf, alike in found.items():
        if alike[1:]:
            raise ArgumentError(f"the tree's {shown(labels[leaf])} could be any of the network's {listed(alike)}")
    return {leaf: alike[0] for leaf, alike in found.items()}


def cut_to_shared(match: Match[V]) -> Match[V]:
    """Cut the network down to the tree's taxa. Trees often lack the same ones, so the latest cut is kept."""
    columns = columns_of(match.network)
    if match.shared == len(leaf_of := leaves_by_name(columns)):
        return match
    leaves = frozenset(match.tree.leaves)
    if (latest := columns.prepared.get("cut")) is None or latest[0] != leaves:
        taxa = tuple(taxon for taxon, leaf in leaf_of.items() if leaf in leaves)
        latest = columns.prepared["cut"] = leaves, network_of(cut_down(columns, Cut(taxa)))
    moved = {leaf_of[taxon]: leaf for taxon, leaf in leaves_by_name(columns_of(latest[1])).items()}
    tree = match.tree._replace(leaves=[moved.get(leaf, -1) for leaf in match.tree.leaves])
    return match._replace(network=latest[1], tree=tree)


def _sign_of_no_root(tree: Columns[Any]) -> str | None:
    if tree.vertices.get("is_unrooted") is not None:
        return "is marked [&U] as unrooted"
    return "has a three-way root, as unrooted trees do" if tree.topology.child_counts[tree.topology.root] == 3 else None
