"""The measures of many small networks at once, as columns with one item a network.

Each function is a second spelling of one that takes a single network, and `fuzz/stacks.py` compares the two.
Using this loads LLVM.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from ..flow.compiled.search import cheapest_successors, minimum_cost_flow
from ..flow.problem import Flow, covered_by
from ..network import Topology
from ..network.ages import ERROR_OF_A_SUM, ROUNDING, depths_along
from ..network.arrays import BITS, Floats, Ints, Mask, divided, none_for_nan
from ..network.probabilities import surprisals
from ..network.stack import Stack
from ..network.walks import hand_down
from .coverage import not_always_covered
from .ladder import structure
from .location import taxon_key, vertex_supports
from .support.counts import counts_of_shape, shapes_of
from .support.trails import trails_in


def solved(stack: Stack) -> tuple[Flow, Ints]:
    """A minimum-cost flow through all the networks, and each one's eta."""
    flow = minimum_cost_flow(stack.topology)
    return flow, stack.count(~covered_by(stack.topology, flow.successor))


def uncovered(stack: Stack, etas: Ints) -> list[tuple[str, ...]]:
    """The vertices that the likeliest maximum subtree of each network leaves out."""
    if not etas.any():
        return [()] * len(stack)
    is_wanted = (etas > 0)[stack.network_of]
    successor = cheapest_successors(stack.topology, surprisals(stack.columns, is_lenient=True), is_wanted)
    return stack.named(is_wanted & ~covered_by(stack.topology, successor))


def deviations(stack: Stack) -> Ints:
    """Each network's p."""
    return stack.count(~covered_by(stack.topology, minimum_cost_flow(stack.topology, may_stay_out=False).successor))


def support_counts(stack: Stack) -> tuple[Any, Mask]:
    """Four rows of exact counts, as in `SupportCounts`; and which networks are binary, as only those have counts."""
    topology = stack.topology
    is_binary = stack.greatest(np.maximum(topology.parent_counts, topology.child_counts)) <= 2
    counts = np.full((4, len(stack)), None)
    counts[:, is_binary] = 1
    arcs = np.flatnonzero(np.repeat(is_binary, stack.arc_counts))
    if not len(arcs):
        return counts, is_binary
    trails = trails_in(topology.derived(topology.size, topology.tails[arcs], topology.heads[arcs]))
    shapes = shapes_of(trails)
    distinct = np.flatnonzero(np.bincount(shapes))
    factors = np.ones((distinct[-1] + 1, 4), object)
    factors[distinct] = list(map(counts_of_shape, distinct.tolist()))
    telling = np.flatnonzero((factors != 1).any(axis=1)[shapes])
    networks = stack.network_of[topology.tails[arcs[trails.arcs[trails.first[telling]]]]]
    order = networks.argsort(kind="stable")
    if len(starts := np.flatnonzero(np.diff(networks[order], prepend=-1))):
        counts[:, networks[order[starts]]] = np.multiply.reduceat(factors[shapes[telling[order]]], starts).T
    return counts, is_binary


def classes(stack: Stack) -> tuple[dict[str, Any], Mask]:
    """The columns of `classify`, and the networks that have too many reticulations to be judged here."""
    topology = stack.topology
    tree_child = ~stack.having(structure.omnians(topology))
    stack_free = ~stack.having(topology.tails[structure.stacked_arcs(topology)])
    galled = ~stack.having(structure.enclosed(topology))
    # The dearer searches see only the networks that the cheaper ones leave open.
    visible = stack_free & ~stack.where_found(structure.invisible, stack_free & ~tree_child & ~galled)
    tree_based = tree_child if tree_child.all() else solved(stack)[1] == 0
    orchard = tree_based & ~stack.where_found(structure.stuck_reticulations, tree_based & ~tree_child)
    may_be_dated = ~stack.having(_on_triangles(topology))
    found: dict[str, Any] = {
        "reticulations": stack.arc_counts - np.diff(stack.first_vertex) + 1,
        "level": stack.greatest(topology.blob_levels),
        "tree_child": tree_child,
        "normal": tree_child & ~stack.where_found(_on_shortcuts, tree_child),
        "stack_free": stack_free,
        "visible": visible,
        "orchard": orchard,
        "tree_based": tree_based,
        "time_consistent": may_be_dated & ~stack.where_found(lambda part: structure.undatable(part)[0], may_be_dated),
        "galled": galled,
    }
    return found, tree_child & (stack.count(topology.parent_counts > 1) > BITS)


def _on_triangles(topology: Topology) -> Ints:
    """Some reticulations with one parent that is the only parent of another, so that the two differ in age."""
    arcs = np.flatnonzero(topology.enters_reticulation)
    hybrids = topology.heads[arcs]
    one, other = topology.tails[arcs], topology.tails[topology.last_arc_in[hybrids]]
    is_found = np.zeros(len(arcs), np.bool_)
    for upper, lower in ((one, other), (other, one)):
        is_found |= (topology.parent_counts[lower] == 1) & (topology.tails[topology.last_arc_in[lower]] == upper)
    return hybrids[is_found]


def _on_shortcuts(topology: Topology) -> Ints:
    """A vertex of each network with a shortcut. Each reticulation has one bit there, which its parents hand down."""
    reticulations = np.flatnonzero(topology.parent_counts > 1)
    bit, own, summed, inherited = np.zeros((4, topology.size), np.int64)
    bit[reticulations] = 1 << np.arange(len(reticulations)) % BITS
    arcs = np.flatnonzero(topology.enters_reticulation)
    tails = topology.tails[arcs]
    bits = bit[topology.heads[arcs]]
    np.bitwise_or.at(own, tails, bits)
    np.add.at(summed, tails, bits)  # This differs from `own` where arcs are parallel.
    hand_down(topology.tails[topology.arc_order], topology.heads[topology.arc_order], own, inherited)
    return np.flatnonzero((own & inherited) | (own ^ summed))


def locations(stack: Stack, flow: Flow, in_full: bool) -> tuple[dict[str, Any], Ints, Mask]:
    """The columns of `locate`, each row's network, and the networks whose ages cannot be found here.

    Without `in_full`, there is only the column of taxa, and the rows are in no particular order.
    """
    sometimes, never = not_always_covered(stack.topology, flow)
    vertices = np.flatnonzero(sometimes | never)
    networks = stack.network_of[vertices]
    if not in_full:
        return {"taxa": _taxa_below(stack, vertices)}, networks, np.zeros(len(stack), np.bool_)
    ages, is_unsure = _ages(stack)
    vertices = vertices[np.lexsort((ages[vertices], networks))]
    taxa = _taxa_below(stack, vertices)
    found = {
        "vertex": stack.columns.names.at(vertices),
        "coverage": np.where(never[vertices], "never", "sometimes").tolist(),
        "age": none_for_nan(ages[vertices]),
        "taxa_count": list(map(len, taxa)),
        "taxa": taxa,
        "support": none_for_nan(vertex_supports(stack.columns)[vertices]),
    }
    return found, networks, is_unsure & stack.having(vertices)


def _ages(stack: Stack) -> tuple[Floats, Mask]:
    """Ages where all lengths are known; and the networks that lack some lengths, and may have ages all the same."""
    topology = stack.topology
    lengths = stack.columns.arcs.floats("length")
    with np.errstate(invalid="ignore", over="ignore"):
        depths = depths_along(stack.columns, lengths, topology.last_arc_in)
        heights = stack.greatest(depths)[stack.network_of]
        mismatch = np.abs(depths[topology.heads] - depths[topology.tails] - lengths)
        is_undated = stack.having(topology.heads[~(mismatch <= ROUNDING * heights[topology.heads])])
        ages = np.where(is_undated[stack.network_of], np.nan, heights - depths)
        ages[ages < ERROR_OF_A_SUM * heights] = 0
    is_tied = np.zeros(topology.size, np.bool_)
    is_tied[topology.heads[lengths == lengths]] = True
    has_most_leaves = 2 * stack.count(is_tied & ~topology.is_inner) > stack.count(~topology.is_inner)
    return ages, has_most_leaves & stack.having(topology.heads[lengths != lengths])


def _taxa_below(stack: Stack, vertices: Ints) -> list[tuple[str, ...]]:
    """The sorted leaves below each of these vertices, which come network by network and each get one bit there."""
    if not len(vertices):
        return []
    topology = stack.topology
    leaves = np.flatnonzero(~topology.is_inner & stack.having(vertices)[stack.network_of])
    names = stack.columns.names.at(leaves)
    distinct = sorted(dict.fromkeys(names), key=taxon_key)
    rank = np.fromiter(map(dict(zip(distinct, range(len(distinct)), strict=True)).__getitem__, names), np.int64)
    networks = stack.network_of[leaves]
    places = stack.numbered_within(vertices)
    first_row = np.searchsorted(stack.network_of[vertices], networks)
    tails, heads = topology.tails[topology.arc_order], topology.heads[topology.arc_order]
    keys = []
    for start in range(0, places.max() + 1, BITS):
        bits = np.zeros(topology.size, np.int64)
        block = (places >= start) & (places < start + BITS)
        bits[vertices[block]] = 1 << places[block] - start
        hand_down(tails, heads, bits, bits)
        reached = bits[leaves]
        for bit in range(min(BITS, places.max() + 1 - start)):
            below = (reached & 1 << bit).nonzero()[0]
            keys.append((first_row[below] + start + bit) * len(distinct) + rank[below])
    rows, ranks = np.divmod(np.sort(np.concatenate(keys)), len(distinct))
    taxa = tuple(np.array(distinct, object)[ranks].tolist())
    return list(divided(taxa, np.searchsorted(rows, np.arange(len(vertices) + 1))))


def surely_tree_child_anywhere(stack: Stack) -> Mask:
    """The networks that are tree-child wherever the root goes, by the quick proof that `rooting` explains."""
    topology = stack.topology
    tree_children = topology.tree_child_counts
    is_sure: Mask = (tree_children[stack.roots] > 1) & (stack.count(topology.is_inner & (tree_children == 0)) == 0)
    return is_sure
