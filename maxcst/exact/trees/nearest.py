"""The displayed tree that has the most clades of a given tree. Each part is settled alone."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from itertools import compress
from typing import NamedTuple

import numpy as np

from ...errors import UnsettledError
from ...extras import is_installed, require
from ..deadline import check_time, take_turns
from ..solvers import TRUE, Formula, best_solution
from .labels import dominators
from .parts import GivenTree, Keys, Part, Parts, arcs_in

_PURPOSE = "the nearest tree in a blob of this many reticulations"


class Nearest(NamedTuple):
    """The arcs of a covering subtree, and how many clades every one lacks. A doubt says why it may not be the best."""

    arcs: list[int]
    least_missing: int
    doubt: str | None


class _Outcome(NamedTuple):
    """The arcs of a tree of one part, how many given clades it is known to have, and the most that any can have."""

    arcs: list[int]
    least: int
    most: int
    doubt: str | None = None


def nearest(network: Parts, tree: GivenTree, deadline: float, *, is_listed: bool = False) -> Nearest:
    """Score each small part's trees, and give the rest to MaxSAT. If all are listed, taxa may be absent."""
    keys_by_vertex = network.keys_by_vertex(tree)
    taxa = keys_by_vertex[tree.order[0]]
    fixed = network.canonical(network.fixed, taxa)
    keys = network.canonical(keys_by_vertex, taxa) - fixed
    sides = {side: key for key in keys for side in ((key, taxa - key) if network.is_unrooted else (key,))}
    outcomes: dict[Part, _Outcome] = {}
    for part, turn in take_turns(sorted(network.parts, key=lambda part: part.bits), deadline):
        try:
            if is_listed or part.is_small or not is_installed("pysat"):
                options = network.options(part, turn)
                trees, most = _fullest_trees(part, sides, -1 if taxa == network.total else taxa, turn)
                best = next(trees)
                if not network.is_resolved:  # Of equally near trees, one with the fewest other clades is taken.
                    best = min([best, *trees], key=lambda own: len(network.canonical(own, taxa) - fixed))
                found = _Outcome(arcs_in(options[best].trace), most, most)
            else:
                found = _Search(network, part, turn).best(tree, keys_by_vertex)
        except UnsettledError as error:
            if part.refusal:
                require("pysat", _PURPOSE)
            exits = {network.heads[arc] for arc in part.arcs} - {network.tails[arc] for arc in part.arcs}
            found = _Outcome(_likeliest_arcs(network, part), 0, len(exits) - 1, str(error))  # No tree has more clades.
        if (earlier := outcomes.get(part)) and found.doubt:
            found = max(earlier, found, key=lambda each: each.least)._replace(most=min(earlier.most, found.most))
        outcomes[part] = found
    arcs = network.bridges + [arc for each in outcomes.values() for arc in each.arcs]
    missing = len(keys) - sum(each.most for each in outcomes.values())
    return Nearest(arcs, max(missing, 0), next((each.doubt for each in outcomes.values() if each.doubt), None))


def _fullest_trees(part: Part, sides: dict[int, int], taxa: int, deadline: float) -> tuple[Iterator[Keys], int]:
    """Find the part's trees that have the most given clades, likeliest first, and how many they have.

    `sides` maps either side of each given clade to its key, and the bits outside `taxa` do not count.
    """
    holders = defaultdict[int, int](int)
    for key in [key for key in part.holders if key & taxa in sides]:
        if not part.holders[key]:
            check_time(deadline)
            packed = np.packbits([key in own for own in part.trees], bitorder="little")
            part.holders[key] = int.from_bytes(packed, "little")
        holders[sides[key & taxa]] |= part.holders[key]
    # All trees are counted at once: bit t of digits[d] is binary digit d of the count for tree t.
    digits = [0] * len(holders).bit_length()
    for carry in holders.values():
        place = 0
        while carry:
            digits[place], carry = digits[place] ^ carry, digits[place] & carry
            place += 1
    best = (1 << len(part.trees)) - 1
    most = 0
    for digit in reversed(digits):
        most = 2 * most + bool(best & digit)
        best = best & digit or best
    return compress(part.trees, map("1".__eq__, reversed(f"{best:b}"))), most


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

    def best(self, tree: GivenTree, keys: list[int]) -> _Outcome:
        """Find the part's tree with the most clades of the given one, or the best that time allows."""
        wishes = []
        for sides in self._clades(tree, keys).values():
            self._formula.check()
            if ways := list(filter(None, map(self._is_clade, sides))):
                wishes.append(self._formula.variable())
                self._formula.clauses.append([-wishes[-1], *ways])
        solution = best_solution(self._formula, wishes)
        assert solution, "every part has a covering subtree"
        arcs = [arc for arc, literal in self._uses.items() if literal in solution.true]
        least = sum(wish in solution.true for wish in wishes)
        most = len(wishes) - solution.least_denied
        return _Outcome(arcs, least, most, None if least == most else "the time ran out")

    def _clades(self, tree: GivenTree, keys: list[int]) -> dict[int, set[int]]:
        """By their keys, the tree's clades that consist of whole exits. Either side of a split may serve."""
        network = self._network
        exit_at = {network.leaf_below(vertex): vertex for vertex in self._exits}
        exits = [exit_at.get(leaf, -1) for leaf in tree.leaves]
        # One leaf stands for each exit. A clade consists of whole exits if their keys add up to its own.
        wholes = tree.sums_below([network.keys[vertex] for vertex in exits])
        masks = tree.sums_below([self._reach.get(vertex, 0) for vertex in exits])
        root = tree.order[0]
        clades = defaultdict[int, set[int]](set)
        for key, whole, mask in zip(keys, wholes, masks, strict=True):
            (compared,) = network.canonical([key])
            if key == whole and compared not in network.fixed:
                clades[compared].add(mask)
            if network.is_unrooted and keys[root] - key == wholes[root] - whole and compared not in network.fixed:
                clades[compared].add(masks[root] - mask)
        return clades

    def _is_clade(self, clade: int) -> int | None:
        """Make a variable that forces this clade: all below one top vertex is coloured, and it has just these exits."""
        formula = self._formula
        into, out_of = self._into, self._out_of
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
