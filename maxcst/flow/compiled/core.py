"""The part of a layout that presolve leaves, and its arcs the other way round."""

from __future__ import annotations

from ...jit.kernels import Indices, kernel, zeroed
from ...network.layout import Layout, rename


def unsettled_layout(layout: Layout, successor: Indices, open_parents: Indices) -> Layout:
    """What presolve left: the unsettled vertices with their arcs and children."""
    size = len(successor)
    first_child, children, kept, rank = zeroed(size + 1, len(layout.children), size, size)
    count = _compact(layout.first_child, layout.children, successor, open_parents, first_child, children, kept, rank)
    children = children[: first_child[count]]
    rename(children, rank)
    return Layout(first_child[: count + 1], children, kept[:count])


def parent_lists(layout: Layout) -> tuple[Indices, Indices]:
    """`first_parent` and `parents`, each list ascending."""
    first_parent, parents = zeroed(len(layout.first_child) + 1, len(layout.children))
    _transpose(layout.first_child, layout.children, first_parent, parents)
    return first_parent[:-1], parents


@kernel
def _compact(
    first_child: Indices,
    children: Indices,
    successor: Indices,
    open_parents: Indices,
    new_first_child: Indices,
    new_children: Indices,
    kept: Indices,
    rank: Indices,
) -> int:
    count, written = 0, 0
    for vertex in range(len(successor)):
        start, stop = first_child[vertex], first_child[vertex + 1]
        unsettled = (successor[vertex] == vertex) & (start != stop)
        rank[vertex], kept[count], new_first_child[count] = count, vertex, written
        count += unsettled | (open_parents[vertex] != 0)
        if unsettled:
            for arc in range(start, stop):
                new_children[written] = children[arc]
                written += 1
    new_first_child[count] = written
    return count


@kernel
def _transpose(first_child: Indices, children: Indices, first_parent: Indices, parents: Indices) -> None:
    """A counting sort, offset by one place so that filling a list moves its start into position."""
    for child in children:
        first_parent[child + 2] += 1
    for vertex in range(2, len(first_parent)):
        first_parent[vertex] += first_parent[vertex - 1]
    for parent in range(len(first_child) - 1):
        for arc in range(first_child[parent], first_child[parent + 1]):
            slot = children[arc] + 1
            parents[first_parent[slot]] = parent
            first_parent[slot] += 1
