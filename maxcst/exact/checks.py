"""The answers to hard questions are checked here, from their definitions, by code that no search uses."""

from __future__ import annotations

import random
from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
import rustworkx as rx

from ..errors import VerificationError
from ..network import Topology
from ..network.arrays import Ints, Mask, connected_parts


def _demand(is_so: bool, fault: str) -> None:
    if not is_so:
        raise VerificationError(f"the answer failed its check, which is a fault in maxcst: {fault}")


def compared_trees(
    network: Topology, arcs: Sequence[int], tree: Topology, leaves: Sequence[int], is_unrooted: bool
) -> tuple[int, int]:
    """Check that the arcs are a covering subtree. Count the tree's clades that it lacks, and its own that are extra.

    `leaves` has the network's leaf for each vertex of the tree, or -1, and only those taxa count.
    """
    chosen = np.array(arcs, np.int64)
    tails = set(network.tails[chosen].tolist())
    covered = {network.root, *network.heads[chosen].tolist()}
    _demand(len(covered) == len(arcs) + 1 and covered >= tails, "the arcs are no tree below the root")
    _demand(covered - tails == set((~network.is_inner).nonzero()[0].tolist()), "the leaves differ")
    weights = _random_weights(network.size)
    own_weights = [0] * len(weights)
    for leaf in leaves:
        own_weights[leaf] = weights[leaf]
    given = _clades(tree, np.arange(len(tree.heads)), [weights[leaf] for leaf in leaves], is_unrooted)
    own = _clades(network, chosen, own_weights, is_unrooted)
    return len(given - own), len(own - given)


@lru_cache(1)
def _random_weights(size: int) -> list[int]:
    """Draw a weight for each vertex, independently of any search. The last, for -1, is 0."""
    draw = random.Random("check")
    return [*(draw.getrandbits(128) for _ in range(size)), 0]


def _clades(graph: Topology, arcs: Ints, weights: list[int], is_unrooted: bool) -> set[int]:
    """Describe each clade of a tree by the sum of its weights, or each split by that of its lighter side."""
    upwards = arcs[graph.rank[graph.heads[arcs]].argsort()[::-1]]
    for tail, head in zip(graph.tails[upwards].tolist(), graph.heads[upwards].tolist(), strict=True):
        weights[tail] += weights[head]
    total = weights[graph.root]
    half = total // 2 if is_unrooted else total
    return {weight if weight <= half else total - weight for weight in weights} - {0}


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
