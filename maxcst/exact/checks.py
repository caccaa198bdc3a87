"""The answers to hard questions are checked here, from their definitions, by code that no search uses."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np
import rustworkx as rx

from ..errors import VerificationError
from ..network import Topology
from ..network.arrays import Ints, Mask
from ..network.walks import connected_parts


def _demand(is_so: bool, fault: str) -> None:
    if not is_so:
        raise VerificationError(f"the answer failed its check, which is a fault in maxcst: {fault}")


def compared_trees(
    network: Topology, arcs: Sequence[int], tree: Topology, leaves: Sequence[int], is_unrooted: bool
) -> tuple[int, int]:
    """Check that the arcs are a covering subtree. Count the tree's clades that it lacks, and its own that are extra.

    `leaves` has the network's leaf for each vertex of the tree, or -1. Clades are compared by Day's method.
    """
    tails, heads = network.tails[arcs].tolist(), network.heads[arcs].tolist()
    taxon_at = {vertex: leaf for vertex, leaf in enumerate(leaves) if leaf >= 0}
    covered = {network.root, *heads}
    _demand(len(covered) == len(heads) + 1 and covered.issuperset(tails), "the arcs are no tree below the root")
    ends = covered.difference(tails)
    _demand(ends == set((~network.is_inner).nonzero()[0].tolist()) == set(taxon_at.values()), "the leaves differ")
    start, own_start = next(iter(taxon_at.items())) if is_unrooted else (tree.root, network.root)
    walk = _walk(tree.size, tree.tails.tolist(), tree.heads.tolist(), start)
    # In the order of this walk, every clade of the given tree is a run of numbers.
    numbers = {vertex: number for number, vertex in enumerate(vertex for vertex, _ in walk if vertex in taxon_at)}
    given = _clades(walk, numbers)
    own_numbers = {taxon_at[vertex]: number for vertex, number in numbers.items()}
    own = _clades(_walk(network.size, tails, heads, own_start), own_numbers)
    return len(given - own), len(own - given)


def _walk(size: int, ends: Iterable[int], other_ends: Iterable[int], start: int) -> list[tuple[int, int]]:
    """List a tree's vertices in depth-first order, each with the one that it was reached from."""
    graph: rx.PyGraph[None, None] = rx.PyGraph()
    graph.add_nodes_from([None] * size)
    graph.extend_from_edge_list(zip(ends, other_ends, strict=True))
    return [(start, -1), *((vertex, before) for before, vertex in rx.dfs_edges(graph, start))]


def _clades(walk: list[tuple[int, int]], numbers: dict[int, int]) -> set[tuple[int, int, int]]:
    """Describe each clade by its least number, its greatest, and how many it has."""
    spans = {vertex: (number, number, 1) for vertex, number in numbers.items()}
    for vertex, before in walk[:0:-1]:
        if span := spans.get(vertex):
            if other := spans.get(before):
                span = min(span[0], other[0]), max(span[1], other[1]), span[2] + other[2]
            spans[before] = span
    return set(spans.values())


def level_of_support_network(network: Topology, is_kept: Mask) -> int:
    """Check that the kept arcs leave no new root or leaf, and find their level with rustworkx's own search."""
    for ends, relative in ((network.heads, "parents"), (network.tails, "children")):
        _demand(set(ends[is_kept].tolist()) == set(ends.tolist()), f"a vertex has lost all its {relative}")
    arcs = list(zip(network.tails[is_kept].tolist(), network.heads[is_kept].tolist(), strict=True))
    graph: rx.PyGraph[None, None] = rx.PyGraph()
    graph.extend_from_edge_list(arcs)
    blob_of = {frozenset(edge): blob for edge, blob in rx.biconnected_components(graph).items()}
    blobs = defaultdict[int, list[tuple[int, int]]](list)
    for arc in arcs:
        blobs[blob_of[frozenset(arc)]].append(arc)
    return max((len(blob) - len(set().union(*blob)) + 1 for blob in blobs.values()), default=0)


def checked_cover(tails: Ints, heads: Ints, is_taxon: Mask, subtree: Ints) -> Mask:
    """Check that the rows of `subtree` are edges that form a tree with every taxon and no other leaf.

    Return the vertices that it covers.
    """
    size = len(is_taxon)
    ones, others = subtree.T.copy()
    edges = {*(tails * size + heads).tolist(), *(heads * size + tails).tolist()}
    check_claim(0, len(set((ones * size + others).tolist()) - edges), "the number of edges that the graph lacks")
    degrees = np.bincount(subtree.ravel(), minlength=size)
    is_covered: Mask = is_taxon | (degrees > 0)
    check_claim(1, len(np.unique(connected_parts(ones, others, size)[is_covered])), "the number of the subtree's parts")
    check_claim(0, len(subtree) + 1 - int(is_covered.sum()), "the number of the subtree's cycles")
    check_claim(0, int(((degrees == 1) & ~is_taxon).sum()), "the number of leaves that are no taxa")
    return is_covered


def check_claim(claimed: object, found: object, what: str) -> None:
    """Refuse an answer whose search claimed something other than what the check finds."""
    _demand(claimed == found, f"{what} is {found}, not {claimed}")
