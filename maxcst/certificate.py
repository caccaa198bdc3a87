"""A check of any claimed answer, which shares no logic with the engines, and whose sums are exact."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from contextlib import suppress
from itertools import filterfalse
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .errors import VerificationError, cite, cite_few
from .flow import weights
from .flow.weights import Objective
from .network import Columns, Topology, V
from .network.arrays import Ints, occurs


def check_named(
    columns: Columns[V],
    arcs: Iterable[tuple[V, V]],
    certificate: Mapping[V, int],
    vertex_weights: Mapping[V, float] | None,
    arc_costs: Mapping[tuple[V, V], float] | None,
) -> None:
    """Check a tree and levels that are given by the vertices' names, under at most one of weights and costs."""
    tree = _arc_numbers(columns, arcs)
    _check_tree(columns, tree)
    levels = _levels(columns, certificate)
    topology = columns.topology
    goal = None if vertex_weights is None else weights.weight_objective(columns, vertex_weights)
    if arc_costs is not None:
        costs = weights.costs_by_arc(columns, arc_costs)
        with suppress(VerificationError):
            return _check_bound(topology, tree, levels, weights.cost_objective_of_version_1(topology, costs))
        goal = weights.cost_objective(topology, weights.whole_costs(topology, costs))
    return _check_bound(topology, tree, levels, goal)


def check(columns: Columns[V], tree: Ints, levels: NDArray[Any], goal: Objective | None = None) -> None:
    """Check a tree that is given as arc numbers against one whole-number level for each vertex."""
    _check_tree(columns, tree)
    if levels.min() < 0:
        vertex = int(levels.argmin())
        raise _level_error(columns.names[vertex], int(levels[vertex]))
    _check_bound(columns.topology, tree, levels, goal)


def _arc_numbers(columns: Columns[V], arcs: Iterable[tuple[V, V]]) -> Ints:
    """Which of the network's arcs a claim names."""
    if not isinstance(arcs, Iterable):
        raise VerificationError(f"the tree must be given as (parent, child) pairs, not {cite(arcs)}")
    pairs = list(arcs)
    found = columns.arc_positions(pairs)
    if len(absent := np.flatnonzero(found < 0)):
        raise VerificationError(f"{cite(pairs[absent[0]])} is not an arc of the network")
    return found


def _check_tree(columns: Columns[V], tree: Ints) -> None:
    """The network has no cycle, so one parent in the tree for each vertex but the root makes a tree."""
    topology = columns.topology
    tails, heads = topology.tails[tree], topology.heads[tree]
    is_covered = occurs(heads, topology.size)
    is_parent = occurs(tails, topology.size)
    if np.count_nonzero(is_covered) < len(tree):
        child = int(np.bincount(heads).argmax())
        parents = columns.names.at(tails[heads == child][:2])
        raise VerificationError(f"the tree has two arcs into {cite(columns.names[child])}: from {cite_few(parents)}")
    is_covered[topology.root] = True
    for faulty, message in (
        (is_parent & ~is_covered, "the tree does not reach {} from the root"),
        (~topology.is_inner & ~is_covered, "the tree misses leaves of the network: {}"),
        (is_covered & topology.is_inner & ~is_parent, "the tree has leaves that are not leaves of the network: {}"),
    ):
        if faulty.any():
            raise VerificationError(message.format(cite_few(columns.names_where(faulty))))


def _check_bound(topology: Topology, tree: Ints, levels: NDArray[Any], goal: Objective | None) -> None:
    if goal is not None:
        return _check_weighted_bound(topology, tree, levels.astype(object), goal)
    if (int(levels.max()) + 1) * topology.size >= 2**62:
        levels = levels.astype(object)  # Python's own integers cannot overflow.
    cheapest = levels + 1
    np.minimum.at(cheapest, topology.tails, levels[topology.heads])
    bound = int(cheapest @ topology.is_inner) - int(levels.sum())
    left_out = topology.size - 1 - len(tree)
    if bound != left_out:
        raise VerificationError(
            f"the tree leaves out {left_out} vertices, but the certificate only proves eta >= {bound}: "
            "the tree is not maximum, or the levels are wrong"
        )
    return None


def _check_weighted_bound(topology: Topology, tree: Ints, levels: NDArray[Any], goal: Objective) -> None:
    """Check that the tree meets the levels' bound, once each vertex is charged for its cheapest incoming arc."""
    tails, heads = topology.tails, topology.heads
    left_out = goal.left_out.astype(object)
    low = np.zeros(topology.size, np.int64)
    low[heads] = goal.arc
    np.minimum.at(low, heads, goal.arc)
    cheapest = levels + left_out - low
    np.minimum.at(cheapest, tails, levels[heads] + (goal.arc - low[heads]))
    bound = low.sum(dtype=object) + cheapest[topology.is_inner].sum() - levels.sum()
    is_left_out = ~occurs(np.append(heads[tree], topology.root), topology.size)
    if bound != goal.arc[tree].sum(dtype=object) + left_out[is_left_out].sum():
        raise VerificationError(
            "the certificate does not prove the tree best under these weights or costs: "
            "the tree is not, or the levels are wrong"
        )


def _levels(columns: Columns[V], certificate: Mapping[V, int]) -> NDArray[Any]:
    """A claim's level for each vertex, once all are known to be whole numbers from 0 up."""
    if not isinstance(certificate, Mapping):
        raise VerificationError(f"the certificate must map vertices to levels, not be {cite(certificate)}")
    vertices = columns.names.every
    if missing := list(filterfalse(certificate.__contains__, vertices)):
        raise VerificationError(f"the certificate has no level for {cite(missing[0])}")
    levels: list[Any] = list(map(certificate.__getitem__, vertices))
    if set(map(type, levels)) != {int} or min(levels) < 0:
        for vertex, level in enumerate(levels):
            if not (isinstance(level, Real) and not level < 0 and level % 1 == 0):
                raise _level_error(columns.names[vertex], level)
        levels = list(map(int, levels))
    if len(certificate) > len(vertices):
        strangers = list(filterfalse(set(vertices).__contains__, certificate))
        raise VerificationError(f"the certificate has levels for vertices not in the network: {cite_few(strangers)}")
    return np.array(levels, np.int64 if max(levels) < 2**62 else object)


def _level_error(vertex: object, level: object) -> VerificationError:
    return VerificationError(f"the level of {cite(vertex)} is {cite(level)}, not a whole number from 0 up")
