"""Places for a network's vertices at which one spanning tree of it is a cladogram, with no crossing.

Graphviz's own layouts treat all arcs alike, and tangle the tree to spare the other arcs.
"""

from __future__ import annotations

import random
from collections.abc import Callable, Sequence

import rustworkx as rx

from ..network import Network, V, columns_of
from .splines import Point

# In points. Rows and columns stretch, within these bounds, towards a landscape shape.
LEAST_ROW, MOST_ROW, LEAST_COLUMN, MOST_STRETCH, GAP = 26, 48, 40, 1.8, 12
HEIGHT_TO_WIDTH = 0.6
# The search for a good order of children is bounded in tries, and in tries times vertices.
MOST_TRIES, MOST_WORK = 1000, 200_000


def places(network: Network[V], covered: Sequence[bool], parent: Sequence[int], widths: Sequence[float]) -> list[Point]:
    """Every arc points down and leaves share a row. Each tip of the tree has a column, as wide as its labels."""
    order = list(rx.topological_sort(columns_of(network).graph))
    row, column = [0] * len(order), [0.0] * len(order)
    children: list[list[int]] = [[] for _ in order]
    for vertex in order:
        row[vertex] = max(
            (row[above] + 1 for above in columns_of(network).graph.predecessor_indices(vertex)), default=0
        )
        column[vertex] = max(LEAST_COLUMN, widths[vertex] + GAP, column[parent[vertex]])
        if vertex != columns_of(network).topology.root:
            children[parent[vertex]].append(vertex)
    for vertex in reversed(order):
        column[vertex] = sum(column[child] for child in children[vertex]) or column[vertex]
    others = [(tail, head) for tail, head in columns_of(network).graph.edge_list() if parent[head] != tail]
    across = _untangled(children, others, lambda: _across(order, children, column, covered))
    width, bottom = column[columns_of(network).topology.root], max(1, *row)
    height = min(max(LEAST_ROW, HEIGHT_TO_WIDTH * width / bottom), MOST_ROW)
    stretch = min(max(1, height * bottom / HEIGHT_TO_WIDTH / width), MOST_STRETCH)
    return [
        complex(x * stretch, height * (bottom - depth) + GAP if is_inner else 0)
        for x, depth, is_inner in zip(across, row, columns_of(network).topology.is_inner, strict=True)
    ]


def _across(order: list[int], children: list[list[int]], column: list[float], covered: Sequence[bool]) -> list[float]:
    """A vertex stands over the middle of its children; a covered one, of its covered children."""
    left = [0.0] * len(order)
    for vertex in order:
        edge = left[vertex]
        for child in children[vertex]:
            left[child], edge = edge, edge + column[child]
    across = [start + width / 2 for start, width in zip(left, column, strict=True)]
    for vertex in reversed(order):
        if below := [child for child in children[vertex] if covered[child] == covered[vertex]]:
            across[vertex] = (across[below[len(below) // 2]] + across[below[(len(below) - 1) // 2]]) / 2
    return across


def _untangled(
    children: list[list[int]], others: list[tuple[int, int]], across: Callable[[], list[float]]
) -> list[float]:
    """Shuffle the children of a few vertices at a time, and keep what shortens the other arcs."""

    def length(x: list[float]) -> float:
        return sum(abs(x[tail] - x[head]) for tail, head in others)

    best, draw = across(), random.Random(0)
    shortest = length(best)
    forks = [siblings for siblings in children if len(siblings) > 1]
    for _ in range(min(MOST_TRIES, MOST_WORK // len(children)) if forks and others else 0):
        before = [(fork, fork.copy()) for fork in draw.sample(forks, draw.randint(1, min(len(forks), 4)))]
        for fork, _ in before:
            draw.shuffle(fork)
        tried = across()
        if (total := length(tried)) < shortest:
            best, shortest = tried, total
        else:
            for fork, siblings in before:
                fork[:] = siblings
    return best
