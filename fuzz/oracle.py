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


def first_assignment(case, trees, order, left_out, costs):
    """What each inner vertex takes: a child in a best tree, or itself if that leaves it out; earliest first."""

    def price(arcs):
        return sum(map(costs.get, arcs)) + sum(map(left_out.get, set(order) - vertices_of(case, arcs)))

    def places_taken(arcs):
        earliest = dict(sorted(((parent, place[child]) for parent, child in arcs), reverse=True))
        return [earliest.get(vertex, place[vertex]) for vertex in inner]

    place = {vertex: at for at, vertex in enumerate(order)}
    inner = sorted(set(order) - case.leaves, key=place.get)
    prices = list(map(price, trees))
    least = min(prices)
    first = min(places_taken(arcs) for arcs, paid in zip(trees, prices, strict=True) if paid == least)
    return {vertex: order[at] for vertex, at in zip(inner, first, strict=True)}


def least_levels(case, takes, left_out, costs):
    """From 0, raise the level of whatever a vertex would rather take, until there is no such thing."""
    low = {child: min((costs[each, child] for each in parents), default=0) for child, parents in case.parents().items()}
    prices = {(parent, child): costs[parent, child] - low[child] for parent, child in case.arcs}
    prices |= {(vertex, vertex): left_out[vertex] - low[vertex] for vertex in takes}
    levels = dict.fromkeys(case.vertices, 0)
    for _ in case.vertices:  # A best assignment is settled after so many rounds.
        for (vertex, other), price in prices.items():
            levels[other] = max(levels[other], levels[takes[vertex]] + prices[vertex, takes[vertex]] - price)
    return levels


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
