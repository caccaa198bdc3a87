"""The displayed tree that has the most clades of a given tree. Each part is settled alone."""

from __future__ import annotations

from collections import defaultdict
from itertools import accumulate
from operator import or_
from typing import NamedTuple

from ...errors import UnsettledError
from ...extras import is_installed, require
from ..solvers import TRUE, Formula, best_solution
from .labels import dominators
from .parts import GivenTree, Part, Parts, arcs_in

_PURPOSE = "the nearest tree in a blob of this many reticulations"


class Nearest(NamedTuple):
    """The arcs of a covering subtree, and how many clades every one lacks. A doubt says why it may not be the best."""

    arcs: list[int]
    least_missing: int
    doubt: str | None


def nearest(network: Parts, tree: GivenTree, deadline: float) -> Nearest:
    """List the trees of each small part, and give each large part to MaxSAT."""
    keys_by_vertex = network.keys_by_vertex(tree)
    keys = network.canonical(keys_by_vertex) - network.fixed
    arcs = list(network.bridges)
    missing = len(keys)
    doubt = None
    for part in network.parts:
        try:
            if part.is_small or not is_installed("pysat"):
                found, most = _listed(network, part, keys, deadline)
            else:
                found, most = _Search(network, part, deadline).best(tree, keys_by_vertex)
        except UnsettledError as error:
            if part.refusal:
                require("pysat", _PURPOSE)
            found = _likeliest_arcs(network, part)
            most = len({network.heads[arc] for arc in part.arcs})  # Each clade needs a vertex.
            doubt = str(error)
        arcs += found
        missing -= most
    return Nearest(arcs, max(missing, 0), doubt)


def _listed(network: Parts, part: Part, keys: set[int], deadline: float) -> tuple[list[int], int]:
    """Of equally near trees, this takes one with the fewest other clades, and of those the likeliest."""
    options = network.options(part, deadline)
    best = max(options, key=lambda own: (len(own & keys), -len(own), options[own].probability))
    return arcs_in(options[best].trace), len(best & keys)


def _likeliest_arcs(network: Parts, part: Part) -> list[int]:
    order, into, out_of = network.bottom_up(part)
    used = set()
    arcs = []
    for vertex in order[:-1]:
        if vertex in used or not out_of[vertex]:
            arcs.append(max(into[vertex], key=network.probabilities.__getitem__))
            used.add(network.tails[arcs[-1]])
    return arcs


class _Search:
    """A formula whose solutions are a part's covering subtrees. Sets of the part's exits are bit masks."""

    def __init__(self, network: Parts, part: Part, deadline: float) -> None:
        self._network = network
        self._formula = formula = Formula(_PURPOSE, deadline)
        order, self._into, self._out_of = network.bottom_up(part)
        self._gate = order[-1]
        self._exits = [vertex for vertex in order if not self._out_of[vertex]]
        self._reach = dict.fromkeys(order, 0) | {vertex: 1 << place for place, vertex in enumerate(self._exits)}
        self._owned = dict(self._reach)  # The exits to which all paths pass a vertex.
        dominator = dominators(order[::-1], self._into, network.tails, network.topology.rank.tolist(), deadline)
        self._uses: dict[int, int] = {}
        for vertex in order[:-1]:
            arcs = self._into[vertex]
            self._owned[dominator[vertex]] |= self._owned[vertex]
            is_used = TRUE if self._owned[vertex] else formula.variable()
            entering = [is_used] if len(arcs) == 1 else [formula.variable() for _ in arcs]
            self._uses.update(zip(arcs, entering, strict=True))
            for arc in arcs:
                self._reach[network.tails[arc]] |= self._reach[vertex]
            if len(arcs) > 1:
                formula.at_most(1, entering)
                formula.clauses += [-is_used, *entering], *([-each, is_used] for each in entering)
            if is_used != TRUE:
                leaving = [self._uses[arc] for arc in self._out_of[vertex]]
                formula.clauses += [-is_used, *leaving], *([-each, is_used] for each in leaving)

    def best(self, tree: GivenTree, keys: list[int]) -> tuple[list[int], int]:
        """Find the best arcs that time allows, and the most clades of the tree that the part can have."""
        wishes = []
        certain = 0
        always = {
            owned for vertex, owned in self._owned.items() if owned == self._reach[vertex] and vertex != self._gate
        }
        for sides in self._clades(tree, keys).values():
            self._formula.check()
            if not always.isdisjoint(sides):
                certain += 1
            elif ways := list(filter(None, map(self._is_clade, sides))):
                wishes.append(ways[0] if len(ways) == 1 else self._formula.variable())
                self._formula.clauses += [[-wishes[-1], *ways]] * (len(ways) > 1)
        solution = best_solution(self._formula, wishes)
        assert solution, "every part has a covering subtree"
        arcs = [arc for arc, literal in self._uses.items() if literal in solution.true]
        return arcs, certain + len(wishes) - solution.least_denied

    def _clades(self, tree: GivenTree, keys: list[int]) -> dict[int, set[int]]:
        """By their keys, the tree's clades that consist of whole exits. Either side of a split may serve."""
        network = self._network
        outside = 1 << len(self._exits)
        mask_of = self._exit_masks()
        inner = [mask_of.get(leaf, outside) if leaf >= 0 else 0 for leaf in tree.leaves]
        children = defaultdict[int, list[int]](list)
        for vertex in tree.order[:0:-1]:
            inner[tree.parents[vertex]] |= inner[vertex]
            children[tree.parents[vertex]].append(vertex)
        outer = {tree.order[0]: 0}  # The exits that have a taxon which is not below the vertex.
        clades = defaultdict[int, set[int]](set)
        for vertex in tree.order:
            rest = outer.pop(vertex)
            masks = [inner[child] for child in children[vertex]]
            after = list(accumulate(reversed(masks), or_, initial=0))[::-1]
            for child, before, later in zip(
                children[vertex], accumulate(masks, or_, initial=rest), after[1:], strict=False
            ):
                outer[child] = before | later
            (key,) = network.canonical([keys[vertex]])
            if not inner[vertex] & rest & ~outside and key not in network.fixed:
                for side in (inner[vertex], rest)[: 1 + network.is_unrooted]:
                    if side < outside:
                        clades[key].add(side)
        return clades

    def _exit_masks(self) -> dict[int, int]:
        """For each vertex at or below an exit, that exit."""
        network = self._network
        mask_of = {vertex: self._reach[vertex] for vertex in self._exits}
        for arc in network.topology.arc_order.tolist():
            if network.tails[arc] in mask_of:
                mask_of[network.heads[arc]] = mask_of[network.tails[arc]]
        return mask_of

    def _is_clade(self, clade: int) -> int | None:
        """Make a variable that forces this clade: all below one top vertex is coloured, and it has just these exits."""
        formula, into, out_of = self._formula, self._into, self._out_of
        tails, heads = self._network.tails, self._network.heads
        others = ~clade
        region = [self._exits[place] for place, bit in enumerate(reversed(f"{clade:b}")) if bit == "1"]
        allowed = set(region)
        for vertex in region:  # The list grows as it is read.
            for arc in into[vertex]:
                if (tail := tails[arc]) not in allowed and not self._owned[tail] & others and tail != self._gate:
                    allowed.add(tail)
                    region.append(tail)
        above_all = {vertex for vertex in region if self._reach[vertex] & clade == clade}
        tops = [vertex for vertex in above_all if sum(heads[arc] in allowed for arc in out_of[vertex]) > 1]
        if not tops:
            return None
        holds = formula.variable()
        is_top = {vertex: formula.variable() for vertex in tops}
        formula.at_most(1, list(is_top.values()))
        is_coloured = {vertex: formula.variable() for vertex in tops}
        below = list(tops)
        for vertex in below:
            for arc in out_of[vertex]:
                if (head := heads[arc]) in allowed and head not in is_coloured:
                    is_coloured[head] = holds if self._owned[head] and head not in above_all else formula.variable()
                    below.append(head)
        if any(vertex not in is_coloured for vertex in region[: clade.bit_count()]):
            return None
        clauses = formula.clauses
        for vertex, coloured in is_coloured.items():
            for arc in out_of[vertex]:
                if (child := is_coloured.get(heads[arc], -TRUE)) != coloured:
                    clauses.append([-coloured, -self._uses[arc], child])
            for arc in into[vertex]:
                if (parent := is_coloured.get(tails[arc], -TRUE)) != coloured:
                    clauses.append([-coloured, -self._uses[arc], parent, is_top.get(vertex, -TRUE)])
        return holds
