"""The orchard distance as a choice of horizontal arcs (van Iersel, Jones, Julien and Murakami, arXiv 2305.03106).

Cherries are picked from the leaves up, so each vertex waits for its children. A horizontal arc into a reticulation
is picked once its tail's other child is a leaf, so it makes the reticulation wait for that sibling too. Each
reticulation needs one such *option* or else a new leaf, and the options that are taken must leave no cycle of waiting.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..jit import loop
from ..network import Topology
from ..network.arrays import Ints, Mask, group_by, occurs, renumber, strong_components
from .deadline import has_passed, part_way, take_turns
from .solvers import Program

FIRST_REACH = 256


class Waits(NamedTuple):
    """Each parent waits for its child. Option i would make the reticulation `owners[i]` wait for `siblings[i]`."""

    vertices: Ints  # Each vertex has this number in the network.
    parents: Ints
    children: Ints
    owners: Ints
    siblings: Ints

    def components(self, options: Mask | slice = slice(None)) -> Ints:
        """Vertices share a number if they lie on a cycle when these options are taken."""
        starts, ends = np.append(self.parents, self.owners[options]), np.append(self.children, self.siblings[options])
        return strong_components(starts, ends, len(self.vertices))

    def part(self, arcs: Ints, options: Ints) -> Waits:
        """Make the smaller problem that has only these arcs and options, with their vertices renumbered."""
        starts = np.append(self.parents[arcs], self.owners[options])
        ends = np.append(self.children[arcs], self.siblings[options])
        kept, pairs = renumber(np.column_stack([starts, ends]))
        (parents, owners), (children, siblings) = (np.split(side.copy(), [len(arcs)]) for side in pairs.T)
        return Waits(self.vertices[kept], parents, children, owners, siblings)


def waits_of(topology: Topology, sibling_arcs: Ints) -> tuple[Waits, Ints]:
    """The problem, and the reticulations with no option. `sibling_arcs` has each tail's other arc, or -1."""
    is_reticulation = topology.parent_counts > 1
    siblings = topology.heads[sibling_arcs]
    options = np.flatnonzero(is_reticulation[topology.heads] & (sibling_arcs >= 0) & (siblings != topology.heads))
    waits = Waits(np.arange(topology.size), topology.tails, topology.heads, topology.heads[options], siblings[options])
    return waits, np.flatnonzero(is_reticulation & ~occurs(waits.owners, topology.size))


def independent_parts(waits: Waits) -> Iterator[Waits]:
    """The parts that need a new leaf. Each lies within one blob, and its choices bear on no other part's.

    A reticulation is settled if it has an option that is on no cycle.
    """
    size = len(waits.vertices)
    component = waits.components()
    is_free = occurs(waits.owners[component[waits.owners] != component[waits.siblings]], size)
    arcs = np.flatnonzero(component[waits.parents] == component[waits.children])
    options = np.flatnonzero(~is_free[waits.owners])
    by_arc = group_by(component[waits.parents[arcs]], size)
    by_option = group_by(component[waits.owners[options]], size)
    for number in np.flatnonzero(np.diff(by_option.first)).tolist():
        part = waits.part(arcs[by_arc.at(number)], options[by_option.at(number)])
        if len(_greedy_leaves(part)):
            yield part


def _greedy_leaves(waits: Waits, taken: Mask | slice = slice(None)) -> Ints:
    """Reticulations whose new leaves are enough. One is added when picking is stuck, best where no option is taken."""
    size = len(waits.vertices)
    is_preferred = ~occurs(waits.owners[taken], size)
    first_parent, arcs = group_by(waits.children, size)
    first_owner, options = group_by(waits.siblings, size)
    children_left = np.bincount(waits.parents, minlength=size)
    needs_option = occurs(waits.owners, size)
    is_picked, has_new_leaf = np.zeros((2, size), np.bool_)
    ready, stuck = np.zeros((2, 2 * size), np.int64)
    bare = np.flatnonzero(children_left == 0)
    ready[: len(bare)] = bare
    lists = first_parent, waits.parents[arcs], first_owner, waits.owners[options]
    state = children_left, needs_option, is_picked, has_new_leaf
    _pick(*lists, *state, is_preferred, ready, len(bare), stuck)
    return np.flatnonzero(has_new_leaf)


@loop
def _pick(
    first_parent: Ints,
    parents: Ints,
    first_owner: Ints,
    owners: Ints,
    children_left: Ints,
    needs_option: Mask,
    is_picked: Mask,
    has_new_leaf: Mask,
    is_preferred: Mask,
    ready: Ints,
    count: int,
    stuck: Ints,
) -> None:
    """Invariant: an unpicked vertex with no children left is in `ready` or in `stuck`, the preferred ones on top."""
    bottom = top = len(is_picked)
    while count or bottom < top:
        if count:
            count -= 1
            vertex = ready[count]
        else:
            top -= 1
            vertex = stuck[top]
            has_new_leaf[vertex] = not is_picked[vertex]
            needs_option[vertex] = False
        if needs_option[vertex] and is_preferred[vertex]:
            stuck[top] = vertex
            top += 1
        elif needs_option[vertex]:
            bottom -= 1
            stuck[bottom] = vertex
        elif not is_picked[vertex]:
            is_picked[vertex] = True
            for owner in owners[first_owner[vertex] : first_owner[vertex + 1]]:
                if needs_option[owner] and children_left[owner] == 0:
                    ready[count] = owner
                    count += 1
                needs_option[owner] = False
            for parent in parents[first_parent[vertex] : first_parent[vertex + 1]]:
                children_left[parent] -= 1
                if children_left[parent] == 0:
                    ready[count] = parent
                    count += 1


def fewest_leaves(parts: list[Waits], deadline: float) -> list[tuple[int, Ints]]:
    """For each part a lower bound, and reticulations whose new leaves are enough. They meet unless time runs out."""
    found = [(1, _greedy_leaves(part)) for part in parts]
    for place, turn in take_turns(range(len(parts)), deadline):
        found[place] = _narrow_bounds(parts[place], *found[place], turn)
    return [(lower, part.vertices[best]) for part, (lower, best) in zip(parts, found, strict=True)]


def _narrow_bounds(waits: Waits, lower: int, best: Ints, deadline: float) -> tuple[int, Ints]:
    """HiGHS solves one part. A cycle of waiting is forbidden only once a solution has it."""
    program = None
    taken = np.ones(len(waits.owners), np.bool_)
    while lower < len(best) and not has_passed(deadline):
        program = program or _program(waits)
        for cycle in _cycles(waits, taken, part_way(deadline, 1 / 2)):
            program.allow(len(cycle) - 1, cycle)
        most, taken = program.solve(deadline)
        lower = max(lower, len(np.unique(waits.owners)) - most)
        best = min(best, _greedy_leaves(waits, taken), key=len)
    return lower, best


def _program(waits: Waits) -> Program:
    """An integer program that takes as many options as it can, and at most one for each reticulation."""
    program = Program(len(waits.owners), len(waits.owners), "the orchard distance")
    order = waits.owners.argsort(kind="stable")
    for place in np.flatnonzero(np.diff(waits.owners[order]) == 0).tolist():
        program.allow(1, order[place : place + 2].tolist())
    return program


def _cycles(waits: Waits, taken: Mask, deadline: float) -> Iterator[list[int]]:
    """Some of the cycles that the taken options make, each with the fewest options through one of them."""
    component = waits.components(taken)
    arcs = component[waits.parents] == component[waits.children]
    options = np.flatnonzero(taken & (component[waits.owners] == component[waits.siblings]))
    ends = list(zip(options.tolist(), waits.owners[options].tolist(), waits.siblings[options].tolist(), strict=True))
    onward: list[list[tuple[int, int]]] = [[] for _ in component]
    for parent, child in zip(waits.parents[arcs].tolist(), waits.children[arcs].tolist(), strict=True):
        onward[parent].append((child, -1))
    for option, owner, sibling in ends:
        onward[owner].append((sibling, option))
    seen: set[frozenset[int]] = set()
    # Short cycles are the strongest constraints and the cheapest to find, so long ones wait until those are gone.
    reach = FIRST_REACH
    while ends and not seen:
        for option, owner, sibling in ends:
            if has_passed(deadline):
                return
            rest = _options_between(sibling, owner, onward, reach)
            if rest is not None and (cycle := frozenset([option, *rest])) not in seen:
                seen.add(cycle)
                yield sorted(cycle)
        reach *= 4


def _options_between(start: int, goal: int, onward: list[list[tuple[int, int]]], reach: int) -> list[int] | None:
    """A breadth-first search in which only options count as steps. It gives up after `reach` vertices."""
    came_by: dict[int, tuple[int, int]] = {}
    queue = deque([(start, start, -1)])
    options = []
    while goal not in came_by:
        if len(came_by) == reach:
            return None
        vertex, before, option = queue.popleft()
        if vertex not in came_by:
            came_by[vertex] = before, option
            for following, by in onward[vertex]:
                (queue.appendleft if by < 0 else queue.append)((following, vertex, by))
    while goal != start:
        goal, option = came_by[goal]
        options.append(option)
    return [option for option in options if option >= 0]
