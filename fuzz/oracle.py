"""The definitions, followed literally. No flow, no matching, and nothing from maxcst. Exponential."""

from collections import Counter
from graphlib import TopologicalSorter
from itertools import combinations
from typing import NamedTuple


class Case(NamedTuple):
    """A network as plain data. With no arcs, it is the lone vertex 0."""

    arcs: tuple

    @property
    def vertices(self):
        return list(dict.fromkeys(vertex for arc in self.arcs for vertex in arc)) or [0]

    @property
    def root(self):
        (root,) = set(self.vertices) - {child for _, child in self.arcs}
        return root

    @property
    def leaves(self):
        return set(self.vertices) - {parent for parent, _ in self.arcs}

    def parents(self):
        found = {vertex: [] for vertex in self.vertices}
        for parent, child in dict.fromkeys(self.arcs):
            found[child].append(parent)
        return found

    def __repr__(self):
        return f"Case({tuple(self.arcs)!r})"


def vertices_of(case, arcs):
    return {case.root, *(vertex for arc in arcs for vertex in arc)}


def is_covering_subtree(case, arcs):
    """A subtree of the network, with the network's root and exactly its leaves."""
    vertices = vertices_of(case, arcs)
    return (
        set(arcs) <= set(case.arcs)
        and Counter(child for _, child in arcs) == Counter(vertices - {case.root})
        and vertices - {parent for parent, _ in arcs} == case.leaves
    )


def subsets(items):
    return (chosen for size in range(len(items) + 1) for chosen in combinations(items, size))


def covering_subtrees(case):
    """Each one once, as a tuple of arcs: from the leaves up, every vertex in the tree picks a parent."""
    parents = case.parents()
    partial = [((), frozenset(case.leaves))]
    for vertex in reversed(list(TopologicalSorter(parents).static_order())[1:]):
        grown = []
        for arcs, inside in partial:
            if vertex in inside:
                grown += [((*arcs, (parent, vertex)), inside | {parent}) for parent in parents[vertex]]
            else:
                grown.append((arcs, inside))
        partial = grown
    return [arcs for arcs, _ in partial]


def eta(case):
    return len(case.vertices) - 1 - max(map(len, covering_subtrees(case)))


def p(case):
    """The fewest leaves that a spanning tree has beyond the network's (Francis, Semple and Steel)."""
    parent_sets = {frozenset()}
    for options in filter(None, case.parents().values()):
        parent_sets = {chosen | {parent} for chosen in parent_sets for parent in options}
    return len(case.vertices) - max(map(len, parent_sets)) - len(case.leaves)


def height(root, tree):
    """The arcs on a tree's longest path. `covering_subtrees` lists each arc before the one above it."""
    depths = {root: 0}
    for parent, child in reversed(tree):
        depths[child] = depths[parent] + 1
    return max(depths.values())


def hardships(case, trees):
    """What makes a network hard for any method. In a trap, taking a longest path first must be undone later."""
    most = max(map(len, trees))
    left_out = len(case.vertices) - 1 - most
    root = case.root
    heights = [(height(root, tree), len(tree)) for tree in trees]
    return {"eta > 0": left_out > 0, "eta > p": left_out > p(case), "traps": max(heights)[1] < most}
