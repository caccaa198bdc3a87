"""A support network of least level, by SAT on "the level is at most k", one blob of a binary network at a time.

Dropping an arc never raises the level, so only support networks with no arc to spare are searched. In those, each
parent of a reticulation has no other child.
"""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from ..errors import UnsettledError
from ..network import Topology
from ..network.arrays import Ints, Mask, group_by
from .deadline import collector_paused, take_turns
from .solvers import TRUE, Formula, best_solution


@collector_paused()
def least_level_arcs(topology: Topology, fewest: Mask, deadline: float) -> tuple[Mask, int, int, str | None]:
    """Improve on a support network that has the fewest arcs, by bisection in each blob whose level is too high.

    Return the arcs of a support network, its level, a level that every one has, and why those two may differ.
    """
    is_kept = fewest.copy()
    blob_of_arc = topology.blob_of[topology.heads]
    levels = np.zeros(topology.size, np.int64)
    np.maximum.at(levels, topology.blob_of, _levels(topology, is_kept))
    lower = min(int(levels.max()), 1)
    in_order = topology.arc_order
    members = group_by(blob_of_arc[in_order], topology.size)
    doubts = {}
    highest_first = np.argsort(-levels, kind="stable")[: np.count_nonzero(levels > 1)].tolist()
    for number, turn in take_turns(highest_first, deadline):
        if levels[number] <= lower:
            continue
        arcs = in_order[members.at(number)]
        try:
            blob = _Blob(topology, arcs, turn)
            while levels[number] > lower:
                # Low levels are quick to refute, so the lower bound rises before a hard try can take all the time.
                tried = min(4 * lower, (lower + int(levels[number]) - 1) // 2)
                if (found := blob.of_level(tried)) is None:
                    lower = tried + 1
                else:
                    is_kept[arcs] = found
                    levels[number] = _levels(blob.topology, found).max()
        except UnsettledError as error:
            doubts[number] = str(error)
    return is_kept, int(levels.max()), lower, doubts.get(int(levels.argmax()))


def _levels(topology: Topology, is_kept: Mask) -> Ints:
    """For each vertex, the level of the blob that the kept arcs into it lie in."""
    kept = Topology(topology.size, topology.tails[is_kept], topology.heads[is_kept], topology.root)
    kept.order = topology.order
    return kept.blob_levels[kept.blob_of]


class _Blob:
    """A formula whose solutions are the support networks of one blob.

    Each vertex's first kept arc is its *main* one, and those form a tree. A reticulation closes a cycle with the tree's
    paths from its two parents up to where they meet. An arc is *joined* if such a cycle goes on above its tail, and
    the arcs into two vertices lie in one blob exactly if joined arcs connect those vertices.
    """

    def __init__(self, whole: Topology, arcs: Ints, deadline: float) -> None:
        vertices, ends = np.unique(whole.rank[[whole.tails[arcs], whole.heads[arcs]]], return_inverse=True)
        self.topology = topology = Topology(len(vertices), *ends.reshape(2, -1))
        self._tails: list[int] = topology.tails.tolist()
        self._heads: list[int] = topology.heads.tolist()
        self._formula = formula = Formula("the least level", deadline)
        self._into = [topology.arcs_in.at(vertex).tolist() for vertex in range(topology.size)]
        out_of = [topology.arcs_out.at(vertex).tolist() for vertex in range(topology.size)]
        # Any other vertex is a leaf, or has a child beyond the blob which it always keeps.
        needs_child = (topology.child_counts == whole.child_counts[whole.order[vertices]]) & topology.is_inner
        may_be_lone = needs_child & (topology.tree_child_counts == 0)
        self._keeps = [formula.variable() if self._into[head][1:] else TRUE for head in self._heads]
        self._is_main = self._keeps.copy()
        self._is_joined = [formula.variable() for _ in self._tails]
        formula.clauses += ([self._keeps[arc] for arc in out_of[vertex]] for vertex in needs_child.nonzero()[0])
        self._keeps_both: dict[int, int] = {}
        for vertex in np.flatnonzero(topology.parent_counts > 1).tolist():
            first, second = into = self._into[vertex]
            one, other = self._keeps[first], self._keeps[second]
            self._is_main[second] = -one
            both = -TRUE
            if may_be_lone[topology.tails[into]].all():
                both = self._keeps_both[vertex] = formula.variable()
                for arc in into:
                    formula.clauses += [-both, self._keeps[arc]], [-both, self._is_joined[arc]]
                    formula.clauses += ([-both, -self._keeps[each]] for each in out_of[self._tails[arc]] if each != arc)
            formula.clauses += [one, other], [-one, -other, both]
        for vertex, both in self._keeps_both.items():
            formula.check()
            left, right = (self._path_from(self._tails[arc]) for arc in self._into[vertex])
            for path, opposite in ((left, right), (right, left)):
                formula.clauses += (
                    [-both, -is_on, -self._is_main[arc], opposite.get(self._tails[arc], -TRUE), self._is_joined[arc]]
                    for head, is_on in path.items()
                    for arc in self._into[head]
                )
        self._shares_blob = {vertex: self._blob_of(vertex) for vertex in self._keeps_both}
        self._shared_clauses = len(formula.clauses)  # Any after these bound the level of one try.

    def _path_from(self, start: int) -> dict[int, int]:
        """Give each ancestor a variable that says whether it is on the tree's path up from the start."""
        formula = self._formula
        is_on = {start: TRUE}
        steps = defaultdict[int, list[tuple[int, int]]](list)
        for vertex in range(start, -1, -1):
            if vertex in steps:
                is_on[vertex] = here = formula.variable()
                one, other = (*steps[vertex], (-TRUE, -TRUE))[:2]
                formula.clauses += ([-below, -is_main, here] for below, is_main in steps[vertex])
                formula.clauses += ([-here, of_one, of_other] for of_one in one for of_other in other)
            for arc in self._into[vertex] if vertex in is_on else ():
                steps[self._tails[arc]].append((is_on[vertex], self._is_main[arc]))
        return is_on

    def _blob_of(self, reticulation: int) -> list[int]:
        """Make a variable for each other reticulation, which is true if both are kept and lie in one blob."""
        formula = self._formula
        formula.check()
        is_in = [formula.variable() for _ in self._into]
        formula.clauses.append([-self._keeps_both[reticulation], is_in[reticulation]])
        for tail, head, is_joined in zip(self._tails, self._heads, self._is_joined, strict=True):
            formula.clauses += [-is_joined, -is_in[tail], is_in[head]], [-is_joined, is_in[tail], -is_in[head]]
        others = {vertex: formula.variable() for vertex in self._keeps_both if vertex > reticulation}
        formula.clauses += ([-self._keeps_both[vertex], -is_in[vertex], each] for vertex, each in others.items())
        return list(others.values())

    def of_level(self, most: int) -> Mask | None:
        """Find the arcs of a support network of at most this level, from 1 up. None proves that there is none."""
        formula = self._formula
        del formula.clauses[self._shared_clauses :]
        for others in self._shares_blob.values():
            formula.check()
            formula.at_most(most - 1, others)
        solution = best_solution(formula)
        return solution and np.array([keeps in solution.true for keeps in self._keeps])
