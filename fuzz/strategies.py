"""Hypothesis strategies that build valid networks directly.

Vertices are numbered from the root down, so whatever is drawn, and however it shrinks, is a network.
Few leaves under many reticulations keep most cases away from tree-based ones, which a greedy first flow settles.
"""

import math
from itertools import count, islice, pairwise

from hypothesis import strategies as st

from maxcst import generate

from .oracle import Case, covering_subtrees, hardships

MOST_TREES = 1500  # Bounds the oracle's work.


def _within_reach(arcs):
    """Drop the last extra parents until the oracle can enumerate the rest."""
    kept, parents = [], {}
    for parent, child in arcs:
        known = parents.setdefault(child, set())
        if not known or parent in known or 2 * math.prod(map(len, parents.values())) <= MOST_TREES:
            known.add(parent)
            kept.append((parent, child))
    return Case(tuple(kept))


@st.composite
def binary(draw, most_splits=16):
    """Grown from the leaves: a lineage splits at a reticulation, or two merge."""
    lineages = list(range(draw(st.integers(1, 3))))
    vertex, arcs = len(lineages), []
    splits = draw(st.lists(st.sampled_from([True, True, False]), min_size=6, max_size=most_splits))
    while splits or len(lineages) > 1:
        is_split = (splits.pop(0) if splits else False) or len(lineages) == 1
        arcs += [(vertex, lineages.pop(draw(st.integers(0, len(lineages) - 1)))) for _ in range(2 - is_split)]
        lineages += [vertex] * (1 + is_split)
        vertex += 1
    return _within_reach([(vertex - 1 - parent, vertex - 1 - child) for parent, child in reversed(arcs)])


@st.composite
def non_binary(draw):
    """Any degrees, with only the last few vertices as leaves."""
    size = draw(st.integers(4, 13))
    inner = size - draw(st.integers(1, 3))
    arcs = [
        (parent, child)
        for child in range(1, size)
        for parent in draw(st.lists(st.integers(0, min(child, inner) - 1), min_size=1, max_size=3, unique=True))
    ]
    childless = sorted(set(range(inner)) - {parent for parent, _ in arcs})
    return _within_reach([(parent, draw(st.integers(parent + 1, size - 1))) for parent in childless] + arcs)


@st.composite
def stacked(draw):
    """A spine whose side arcs end in a few stacks of reticulations."""
    spine, arcs = draw(st.integers(2, 7)), []
    vertex = spine
    for stack in range(draw(st.integers(1, 3))):
        above = draw(st.integers(0, spine - 1)) if stack else spine - 1
        for _ in range(draw(st.integers(1, 3))):
            arcs += [(above, vertex), (draw(st.integers(0, spine - 1)), vertex)]
            above, vertex = vertex, vertex + 1
    return _within_reach([(at, at + 1) for at in range(spine - 1)] + arcs)


@st.composite
def w_fences(draw):
    """Layers, each of which zig-zags onto a narrower one, so that some parent finds no child of its own."""
    width = draw(st.integers(2, 5))
    arcs, layer = [(0, vertex) for vertex in range(1, width + 1)], list(range(1, width + 1))
    for _ in range(draw(st.integers(1, width - 1))):
        below = list(range(layer[-1] + 1, layer[-1] + len(layer)))
        arcs += [(layer[at + side], child) for at, child in enumerate(below) for side in (0, 1)]
        layer = below
    return _within_reach(arcs)


@st.composite
def rivals(draw):
    """Leaves that compete for the same chains, of different lengths: each leaf can need a phase of its own."""
    arcs, ends, vertex = [], [], 1
    for length in draw(st.lists(st.integers(1, 6), min_size=4, max_size=5, unique=True)):
        arcs += [(0, vertex), *((at, at + 1) for at in range(vertex, vertex + length - 1))]
        vertex += length
        ends.append(vertex - 1)
    for leaf in range(vertex, vertex + len(ends) - 1):
        skipped = draw(st.sets(st.sampled_from(ends), max_size=len(ends) - 2))
        arcs += [(end, leaf) for end in ends if end not in skipped]
    return _within_reach(arcs)


@st.composite
def with_chains(draw, cases):
    """Some arcs drawn out into chains, which is what makes eta exceed p."""
    case = draw(cases)
    arcs, vertex = list(case.arcs), max(case.vertices) + 1
    for place, length in draw(st.lists(st.tuples(st.integers(0, len(arcs) - 1), st.integers(1, 8)), max_size=5)):
        (parent, child), chain = arcs[place], range(vertex, vertex + length)
        arcs[place] = (parent, chain[0])
        arcs += zip(chain, [*chain[1:], child], strict=True)
        vertex += length
    return Case(tuple(arcs))


@st.composite
def loose(draw, cases):
    """Parallel arcs, a root with one child, extra leaves, and the arcs in any order."""
    case = draw(cases)
    spare = max(case.vertices) + 1
    arcs = [*case.arcs, *draw(st.lists(st.sampled_from(case.arcs), max_size=2))]
    arcs += [(spare, case.root)] * draw(st.integers(0, 2))
    arcs += [(parent, spare + 1) for parent in draw(st.lists(st.sampled_from(case.vertices), max_size=1))]
    return Case(tuple(draw(st.permutations(arcs))))


@st.composite
def networks(draw):
    """The whole mix."""
    shape = draw(st.sampled_from([non_binary, binary, stacked, w_fences, rivals, rivals]))()
    dressing = draw(st.integers(0, 39))
    if dressing == 39:
        return Case(())
    return draw((shape, with_chains(shape), loose(shape), loose(with_chains(shape)))[dressing % 4])


@st.composite
def hard(draw):
    """Networks with all of the oracle's `hardships`, whatever is drawn.

    Lanes run from the root to a leaf each. The longest path crosses from the longest top to the longest bottom, and so
    cuts a lane off. A short chain competes in vain for the first leaf. Random arcs are added if it stays hard.
    """
    numbers, lengths = count(1), st.integers(2, 3)
    tops, bottoms = [4, draw(lengths)], [draw(lengths), 4]
    for _ in range(draw(st.integers(0, 2))):
        tops.append(draw(st.integers(1, 3)))
        bottoms.append(draw(st.integers(1, 3)))
    lanes = [[0, *islice(numbers, top + bottom + 1)] for top, bottom in zip(tops, bottoms, strict=True)]
    rival = [0, *islice(numbers, 2), lanes[0][-1]]
    arcs = [arc for path in (*lanes, rival) for arc in pairwise(path)]
    arcs.append((lanes[0][tops[0]], lanes[1][tops[1] + 1]))
    depth = {vertex: place for path in (rival, *lanes) for place, vertex in enumerate(path)}
    depth |= {vertex: depth[vertex] + 2 for vertex in lanes[1][tops[1] + 1 :]}  # So that every arc leads deeper.
    vertices = st.sampled_from(sorted(depth))
    for one, other in draw(st.lists(st.tuples(vertices, vertices), min_size=3, max_size=8)):
        if depth[one] != depth[other]:
            case = Case((*arcs, tuple(sorted((one, other), key=depth.get))))
            if all(hardships(case, covering_subtrees(case)).values()):
                arcs = list(case.arcs)
    return Case(tuple(draw(st.permutations(arcs))))


@st.composite
def degrees_up_to_two(draw, most_reticulations=6):
    """Each new vertex takes one or two of the places left for a child. Often tree-based, with long trails."""
    places, arcs, reticulations = [0, 0], [], 0
    for vertex in range(1, draw(st.integers(1, 16))):
        is_reticulation = len(places) > 1 and reticulations < most_reticulations and draw(st.booleans())
        arcs += [(places.pop(draw(st.integers(0, len(places) - 1))), vertex) for _ in range(1 + is_reticulation)]
        places += [vertex] * draw(st.sampled_from([2, 2, 1]))
        reticulations += is_reticulation
    return Case(tuple(draw(st.permutations(arcs))))


@st.composite
def with_outgroup(draw, cases):
    """One more leaf, on any inner vertex: where it can be an outgroup, rootings are found another way."""
    case = draw(cases)
    parent = draw(st.sampled_from([case.root, *(parent for parent, _ in case.arcs)]))
    return Case((*case.arcs, (parent, max(case.vertices) + 1)))


@st.composite
def large_networks(draw, largest):
    """Arrays of arcs, far beyond the oracle."""
    size, seed = draw(st.integers(20, largest)), draw(st.integers(0, 2**16))
    if draw(st.booleans()):
        return generate.reticulate(size, seed, share=draw(st.sampled_from([0.5, 0.8, 0.9, 0.97])))
    return draw(st.sampled_from([generate.band, generate.dense, generate.caterpillar, generate.rivals]))(size, seed)


@st.composite
def strictly_binary(draw, most_leaves, most_reticulations):
    leaves, reticulations = draw(st.integers(2, most_leaves)), draw(st.integers(0, most_reticulations))
    return Case(tuple(map(tuple, generate.binary(leaves, reticulations, draw(st.integers(0, 2**16))).tolist())))


@st.composite
def mostly_tree_child(draw):
    """New leaves under most vertices lift a network onto the upper rungs, where the finer classes differ."""
    case = draw(degrees_up_to_two() | non_binary() | binary(6))
    inner = sorted({parent for parent, _ in case.arcs})
    bare = draw(st.sets(st.sampled_from(inner), max_size=3)) if inner else set()
    spare = max(case.vertices) + 1
    return Case((*case.arcs, *((parent, spare + parent) for parent in inner if parent not in bare)))


def contracted(arcs, arc):
    """The arcs, as lists, once the head of this one has been merged into its tail."""
    kept, gone = arc
    return [[kept if tail == gone else tail, head] for tail, head in arcs if [tail, head] != arc]
