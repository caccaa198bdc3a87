"""Which clade of a given tree each vertex of a network could have below it. Such a clade is a *label*."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import TypeAlias

from ..deadline import check_time
from .parts import GivenTree, Parts

Fork: TypeAlias = tuple[int, frozenset[int]]  # A label, and the labels into which it divides at some vertex.
WORTHWHILE = 200  # Pruning stops once a round removes less than one in this many arcs.


class Labels:
    """The clades of a tree, numbered from the leaves up. Each holds the taxa at positions `first` to `last`.

    An unrooted tree is hung from one taxon. Each of its m clades then has a second label, m higher, for all the other
    taxa, and the label of the whole divides wherever the root could be.
    """

    def __init__(self, network: Parts, tree: GivenTree) -> None:
        order, parents = tree.order, tree.parents
        if network.is_unrooted:
            order, parents = _hang_from(tree, tree.leaves.index(network.leaves[0]))
        self.of_leaf: dict[int, int] = {}
        self.children: list[frozenset[int]] = []
        self.sizes: list[int] = []
        below = defaultdict[int, list[int]](list)
        for vertex in reversed(order[network.is_unrooted :]):
            found = below[vertex]
            if tree.leaves[vertex] >= 0:
                self.of_leaf[tree.leaves[vertex]] = len(self.sizes)
            if len(found) > 1 or tree.leaves[vertex] >= 0:
                below[parents[vertex]].append(len(self.sizes))
                self.sizes.append(sum(map(self.sizes.__getitem__, found)) or 1)
                self.children.append(frozenset(found))
            else:
                below[parents[vertex]] += found
        self.clades = count = len(self.sizes)
        self.whole = count - 1
        self.first = [0] * count
        for label in reversed(range(count)):
            position = self.first[label]
            for child in self.children[label]:
                self.first[child] = position
                position += self.sizes[child]
        self.last = [first + size - 1 for first, size in zip(self.first, self.sizes, strict=True)]
        # Each fork is looked for only when one chosen label of it is there.
        self._parent_of = {min(children): label for label, children in enumerate(self.children) if children}
        self._is_unrooted = network.is_unrooted
        if network.is_unrooted:
            taxa = len(network.leaves)
            self.of_leaf[tree.leaves[order[0]]] = 2 * count - 1
            self.whole = 2 * count
            self.sizes += [*(taxa - size for size in self.sizes), taxa]
            self.first += [0] * (count + 1)
            self.last += [taxa - 1] * (count + 1)

    def forks(self, below: set[int], degree: int) -> Iterator[Fork]:
        """Find the labels that can be made of at most `degree` of those below a vertex."""
        for child in below:
            if (label := self._parent_of.get(child)) is not None and self.children[label] <= below:
                yield label, self.children[label]
        for outside in below if self._is_unrooted else ():
            if self.clades <= outside < self.whole:
                clade = outside - self.clades
                if clade in below:
                    yield self.whole, frozenset((outside, clade))
                if 0 < len(children := self.children[clade]) <= degree and len(absent := children - below) < 2:
                    if not absent:
                        yield self.whole, children | {outside}
                    for child in absent or children:
                        yield self.clades + child, children - {child} | {outside}


def _hang_from(tree: GivenTree, leaf: int) -> tuple[list[int], list[int]]:
    parents = tree.parents.copy()
    path = [leaf]
    while (above := tree.parents[path[-1]]) >= 0:
        parents[above] = path[-1]
        path.append(above)
    on_path = set(path)
    return path + [vertex for vertex in tree.order if vertex not in on_path], parents


class Candidates:
    """What is left of a network once the labels that no embedding can use are pruned away.

    A vertex *owns* the taxa to which all paths pass it. Below a *settled* vertex the embedding is known, so its arcs
    move to `certain`, and it is treated as a leaf.
    """

    def __init__(self, network: Parts, labels: Labels) -> None:
        size = network.topology.size
        self.network = network
        self.tree = labels
        self.order: list[int] = network.topology.order.tolist()
        self.into: list[list[int]] = [[] for _ in range(size)]
        self.out_of: list[list[int]] = [[] for _ in range(size)]
        for arc, (tail, head) in enumerate(zip(network.tails, network.heads, strict=True)):
            self.out_of[tail].append(arc)
            self.into[head].append(arc)
        self.settled = dict(labels.of_leaf)
        self.certain: list[int] = []
        self.labels: dict[int, set[int]] = {}
        self.forks: dict[int, list[Fork]] = {}
        self.carried: dict[int, set[int]] = {}  # The labels that each arc can carry.
        self.owners: set[int] = set()  # Every embedding uses these.
        self._rank: list[int] = network.topology.rank.tolist()

    def prune(self, deadline: float) -> bool:
        """Prune upwards and downwards in turn. False proves that the tree is not displayed."""
        arc_count = len(self.network.tails)
        while (possible := self._upwards(deadline)) is not None:
            self._downwards(possible, deadline)
            removed = arc_count - len(self.carried) - len(self.certain)
            arc_count -= removed
            if removed * WORTHWHILE <= len(self.carried):
                return True
        return False

    def _upwards(self, deadline: float) -> dict[int, set[int]] | None:
        """Find the labels that can be built below each vertex, and that hold every taxon which it owns."""
        heads = self.network.heads
        first, last, sizes = self.tree.first, self.tree.last, self.tree.sizes
        dominator = dominators(self.order, self.into, self.network.tails, self._rank, deadline)
        owned: dict[int, tuple[int, int, int]] = {}  # The least and greatest position of those taxa, and their number.
        possible: dict[int, set[int]] = {}
        self.forks = {}
        for vertex in reversed(self.order):
            if (label := self.settled.get(vertex)) is not None:
                found = {label}
                owned[vertex] = first[label], last[label], sizes[label]
            else:
                check_time(deadline)
                arcs = self.out_of[vertex]
                children = [possible[heads[arc]] for arc in arcs]
                found = set().union(*children)
                if len(arcs) > 1:
                    self.forks[vertex] = forks = [
                        (label, parts)
                        for label, parts in self.tree.forks(found, len(arcs))
                        if len(children) - sum(map(parts.isdisjoint, children)) >= len(parts)
                    ]
                    found.update([label for label, _ in forks])
                if self.labels:
                    found &= self.labels[vertex]
                if vertex in owned:
                    low, high, count = owned[vertex]
                    found = {at for at in found if first[at] <= low and high <= last[at] and count <= sizes[at]}
                    if not found:
                        return None
                    if all(heads[arc] in self.settled and len(self.into[heads[arc]]) == 1 for arc in arcs):
                        (self.settled[vertex],) = found
                        self.certain += arcs
                        self.out_of[vertex] = []
            possible[vertex] = found
            if (mine := owned.get(vertex)) and (above := dominator.get(vertex)) is not None:
                if other := owned.get(above):
                    mine = min(mine[0], other[0]), max(mine[1], other[1]), mine[2] + other[2]
                owned[above] = mine
        self.owners = set(owned)
        return possible if self.tree.whole in possible[self.order[0]] else None

    def _downwards(self, possible: dict[int, set[int]], deadline: float) -> None:
        """Keep the labels that some parent can ask of each vertex, and the arcs that can carry one."""
        heads = self.network.heads
        self.labels = labels = {self.order[0]: {self.tree.whole}}
        self.carried = carried = {}
        for vertex in self.order:
            if asked := labels.get(vertex):
                check_time(deadline)
                if forks := self.forks.get(vertex):
                    self.forks[vertex] = forks = [fork for fork in forks if fork[0] in asked]
                    asked = asked.union(*[parts for _, parts in forks])
                for arc in self.out_of[vertex]:
                    if found := asked & possible[head := heads[arc]]:
                        carried[arc] = found
                        labels[head] = labels[head] | found if head in labels else found
                self.out_of[vertex] = [arc for arc in self.out_of[vertex] if arc in carried]
                self.into[vertex] = [arc for arc in self.into[vertex] if arc in carried]
        self.order = [vertex for vertex in self.order if vertex in labels]


def dominators(
    order: list[int], into: list[list[int]] | dict[int, list[int]], tails: list[int], rank: list[int], deadline: float
) -> dict[int, int]:
    """For each vertex but the first, find the lowest other one that lies on all paths to it."""
    dominator: dict[int, int] = {}
    for vertex in order[1:]:
        arcs = into[vertex]
        one = tails[arcs[0]]
        for arc in arcs[1:]:
            check_time(deadline)
            other = tails[arc]
            while one != other:
                if rank[one] > rank[other]:
                    one = dominator[one]
                else:
                    other = dominator[other]
        dominator[vertex] = one
    return dominator
