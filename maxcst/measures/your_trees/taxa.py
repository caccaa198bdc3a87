"""A user's tree is matched with a network by the names of their leaves, and both are cut to those they share."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any, Generic, NamedTuple

import numpy as np

from ...errors import ArgumentError, listed, shown
from ...exact.trees.parts import GivenTree
from ...network import Columns, Network, Topology, V, columns_of, network_of
from ...network.cutting import Cut, cut_down
from ...network.names import loosely


class Match(NamedTuple, Generic[V]):
    """The network cut to the shared taxa, the tree in two forms, and by topic what the user should be told."""

    network: Network[V]
    topology: Topology
    tree: GivenTree
    shared: int
    is_unrooted: bool
    remarks: dict[str, str]


def matched(network: Network[V], tree: Columns[Any], is_unrooted: bool, is_root_meant: bool = False) -> Match[V]:
    """Pair the leaves. `is_root_meant` says that the user has rooted the tree, so that no doubt is cast on its root."""
    topology = tree.topology
    if reticulations := len(topology.tails) - topology.size + 1:
        raise ArgumentError(
            f"this is no tree, as it has {reticulations:,} reticulation{'s' * (reticulations > 1)}; "
            "the network comes first, and then the trees"
        )
    leaf_of = leaves_by_name(columns_of(network), "the network")
    own = leaves_by_name(tree, "the tree")
    shared = own.keys() & leaf_of.keys()
    remarks = {}
    if len(shared) < max(len(own), len(leaf_of)):
        topic, words = _differences(list(leaf_of), list(own), shared)
        if not shared:
            raise ArgumentError(f"the tree and the network have no taxon in common: {words}")
        taxa, are = (f"{len(shared):,} taxa", "are") if len(shared) > 1 else ("one taxon", "is")
        remarks[topic] = f"the tree and the network are cut to the {taxa} that they share: {words}"
        if len(shared) < 3 + is_unrooted:
            remarks["few"] = f"only {taxa} {are} shared, so any network would display the tree"
    if len(shared) < len(leaf_of):
        network = _cut_to(network, frozenset(shared))
        leaf_of = leaves_by_name(columns_of(network), "the network")
    if not (is_unrooted or is_root_meant) and (sign := _sign_of_no_root(tree)):
        remarks["unrooted"] = (
            f"the tree {sign}, but is compared as a rooted tree; --unrooted (unrooted=True) compares splits, "
            "and --outgroup (reroot) sets the root"
        )
    leaves = [-1] * topology.size
    for name in shared:
        leaves[own[name]] = leaf_of[name]
    parents = np.full(topology.size, -1)
    parents[topology.heads] = topology.tails
    given = GivenTree(topology.order.tolist(), parents.tolist(), leaves)
    return Match(network, topology, given, len(shared), is_unrooted, remarks)


def leaves_by_name(columns: Columns[Any], owner: str) -> dict[Hashable, int]:
    """Map each taxon to its leaf. A name that its file repeats could mean either leaf, and is refused."""
    if "leaves" not in columns.prepared:
        if (repeats := columns.vertices.get("repeated_label")) is not None and any(repeats):
            names = list(dict.fromkeys(filter(None, repeats)))
            raise ArgumentError(f"{owner} has more than one leaf named {listed(names)}; keep one leaf for each taxon")
        leaves = np.flatnonzero(~columns.topology.is_inner)
        columns.prepared["leaves"] = dict(zip(columns.names.at(leaves), leaves.tolist(), strict=True))
    found: dict[Hashable, int] = columns.prepared["leaves"]
    return found


def _cut_to(network: Network[V], taxa: frozenset[Hashable]) -> Network[V]:
    """Trees often lack the same taxa, so the latest cut is kept."""
    columns = columns_of(network)
    latest: tuple[frozenset[Hashable], Network[V]] | None = columns.prepared.get("cut")
    if latest is None or latest[0] != taxa:
        latest = columns.prepared["cut"] = taxa, network_of(cut_down(columns, Cut(tuple(taxa))))
    return latest[1]


def _differences(of_network: list[Hashable], of_tree: list[Hashable], shared: set[Hashable]) -> tuple[str, str]:
    sides = {"network": of_network, "tree": of_tree}
    only = {side: [name for name in names if name not in shared] for side, names in sides.items()}
    words = ", and ".join(f"only the {side} has {listed(names, 3)}" for side, names in only.items() if names)
    spelling = {loosely(name): name for name in only["network"]}
    for name in only["tree"]:
        if (alike := spelling.get(loosely(name))) is not None:
            cause = "in their type" if str(alike) == str(name) else "by letter case, or by _ for a blank"
            return "spelling", f"{words}; {shown(alike)} and {shown(name)} differ only {cause}, so spell them alike"
    return "taxa", words


def _sign_of_no_root(tree: Columns[Any]) -> str | None:
    if tree.vertices.get("is_unrooted") is not None:
        return "is marked [&U] as unrooted"
    return "has a three-way root, as unrooted trees do" if tree.topology.child_counts[tree.topology.root] == 3 else None
