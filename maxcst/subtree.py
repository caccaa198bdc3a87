"""The paper's third step: k paths, joined by k - 1 arcs, make a covering subtree."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Generic, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .certificate import check
from .errors import cite_few
from .flow.first import least_levels
from .flow.problem import Flow, covered_by
from .flow.weights import Objective
from .jit import loop
from .network import Columns, Network, Topology, V, columns_of, network_of
from .network.arrays import Floats, Ints, Mask, divide, occurs

_NO_PRICES = np.zeros(0)


@dataclass(frozen=True, eq=False, repr=False)
class CoveringSubtree(Generic[V]):
    """A best covering subtree of `network`, with its proof. Made by `solve`.

    >>> best = maxcst.solve([("r", "x"), ("r", "y"), ("x", "h"), ("y", "h")], vertex_weights={"x": 2})
    >>> best.eta, best.uncovered, best.paths
    (1, ('y',), (('r', 'x', 'h'),))
    """

    network: Network[V]
    _successor: Ints
    _levels: NDArray[Any]
    _arcs: Ints
    _goal: Objective | None = None
    _needs_lowering: bool = False  # An engine's levels are lowered only if somebody asks for them.

    @property
    def eta(self) -> int:
        """How many vertices the tree leaves out. With vertex weights, that can be more than the network's eta."""
        return self._columns.topology.size + self.cost

    @property
    def cost(self) -> int:
        """The cost of the tree's flow in the paper's encoding: minus its number of vertices (Lemma 4)."""
        return -len(self._arcs) - 1

    @cached_property
    def uncovered(self) -> tuple[V, ...]:
        """The vertices left out. Another best tree may leave out others: see `coverage`."""
        return self._columns.names_where(~self._is_covered)

    @cached_property
    def paths(self) -> tuple[tuple[V, ...], ...]:
        """The flow: one path down to each leaf, no two sharing a vertex, the root's first (Lemma 1)."""
        return follow_paths(self._columns, self._successor, self._is_covered)

    @cached_property
    def arcs(self) -> tuple[tuple[V, V], ...]:
        """The tree's (parent, child) pairs."""
        return self._columns.named_arcs(self._arcs)

    @cached_property
    def tree(self) -> Network[V]:
        """The tree as a network of its own, with the lengths and probabilities of its arcs."""
        return network_of(self._columns.restrict(self._arcs))

    @cached_property
    def certificate(self) -> Mapping[V, int]:
        """Each vertex's level. With these, `verify` proves in linear time that no tree is better."""
        return dict(zip(self.network.vertices, self._final_levels.tolist(), strict=True))

    def as_dict(self) -> dict[str, Any]:
        """The row that `maxcst solve` prints, from which pandas or polars make a frame.

        >>> maxcst.solve([("r", "a")]).as_dict()
        {'name': None, 'vertices': 2, 'arcs': 1, 'leaves': 1, 'eta': 0, 'tree_based': True, 'uncovered': ()}
        """
        return self._columns.outline() | {"eta": self.eta, "tree_based": self.eta == 0, "uncovered": self.uncovered}

    def verify(self) -> None:
        """Check the tree and its certificate exactly, under the weights or costs that it was found with.

        It is `maxcst.verify` without the names, and shares no logic with the engines. Raises VerificationError.

        >>> maxcst.solve([("r", "a"), ("r", "b")]).verify()
        """
        check(self._columns, self._arcs, self._final_levels, self._goal)

    @cached_property
    def _final_levels(self) -> NDArray[Any]:
        if not self._needs_lowering:
            return self._levels
        topology = self._columns.topology
        costs = self._goal.as_costs(topology) if self._goal else None
        return least_levels(topology, Flow(self._successor, self._levels), costs)

    @property
    def _columns(self) -> Columns[V]:
        return columns_of(self.network)

    @property
    def _is_covered(self) -> Mask:
        return covered_by(self._columns.topology, self._successor)

    def _repr_svg_(self) -> str | None:
        return notebook_picture(self)

    def __reduce__(self) -> tuple[Any, ...]:
        return CoveringSubtree, (self.network, self._successor, self._final_levels, self._arcs, self._goal)

    def __repr__(self) -> str:
        left_out = f", uncovered {cite_few(self.uncovered, 5)}" if self.eta else ""
        covers = f"covers {-self.cost:,} of {self._columns.topology.size:,} vertices"
        return f"<CoveringSubtree: eta {self.eta:,}, {covers}{left_out}>"


class Answer(NamedTuple):
    """A covering subtree in terms of vertex and arc numbers, without names."""

    flow: Flow
    arcs: Ints
    goal: Objective | None  # None where it is plain eta.


def answer_of(best: CoveringSubtree[V]) -> Answer:
    """Return the arrays inside a covering subtree, on which algorithms work. The levels may be any that prove it."""
    return Answer(Flow(best._successor, best._levels), best._arcs, best._goal)


def notebook_picture(result: object) -> str | None:
    """The one way from a result to the pictures. It is taken only when a notebook asks."""
    from .pictures.drawing import notebook_svg

    return notebook_svg(result)


def build_tree(
    network: Network[V], flow: Flow, prices: Floats | None = None, goal: Objective | None = None
) -> CoveringSubtree[V]:
    """The covering subtree that a minimum-cost flow induces (Lemma 3); it is maximum by the paper's theorem."""
    topology = columns_of(network).topology
    arcs = attach_paths(topology, flow.successor, covered_by(topology, flow.successor), prices)
    return CoveringSubtree(network, flow.successor, flow.levels, arcs, goal, _needs_lowering=topology.is_ordinary)


def attach_paths(topology: Topology, successor: Ints, covered: Mask, prices: Floats | None = None) -> Ints:
    """The arc into each covered vertex but the root: its path's, or for a start, one from another path (Lemma 2).

    Where there is a choice, the arc of least price is taken, or else the first.
    """
    tails, heads = topology.tails, topology.heads
    is_used = covered[heads]
    arc_into = np.full(topology.size, -1, np.int32)
    _choose_arcs(tails, heads, successor, covered, _NO_PRICES if prices is None else prices, arc_into, is_used)
    return is_used.nonzero()[0]


@loop
def _choose_arcs(
    tails: Ints, heads: Ints, successor: Ints, covered: Mask, prices: Floats, arc_into: NDArray[np.int32], is_used: Mask
) -> None:
    """Invariant: of the arcs so far, the used ones are the best into each covered vertex, and `arc_into` has them."""
    for arc in range(len(tails)):
        tail, head = tails[arc], heads[arc]
        is_used[arc] &= covered[tail]
        rival = arc_into[head]
        if is_used[arc] and rival >= 0:
            is_on_path = successor[tail] == head
            rival_is_on_path = successor[tails[rival]] == head
            is_cheaper = len(prices) > 0 and prices[arc] < prices[rival]
            is_better = is_cheaper if is_on_path == rival_is_on_path else is_on_path
            is_used[rival if is_better else arc] = False
        if is_used[arc]:
            arc_into[head] = arc


def extended_upwards(topology: Topology, flow: Flow) -> Flow:
    """Paths grown over uncovered parents. Only vertices of weight 0 can be such, and Lemma 2 needs none left."""
    successor = flow.successor.copy()
    first, arcs = topology.arcs_in
    _grow(_starts(successor, covered_by(topology, successor)).nonzero()[0], first, topology.tails[arcs], successor)
    return flow._replace(successor=successor)


@loop
def _grow(starts: Ints, first: Ints, parents: Ints, successor: Ints) -> None:
    for start in starts:
        top = start
        at = first[start]
        while at < first[top + 1]:
            parent = parents[at]
            if successor[parent] == parent:
                successor[parent] = top
                top = parent
                at = first[top]
            else:
                at += 1


def follow_paths(columns: Columns[V], successor: Ints, covered: Mask) -> tuple[tuple[V, ...], ...]:
    """The paths through the covered vertices, by name, the root's first."""
    root = columns.topology.root
    is_start = _starts(successor, covered)
    is_start[root] = False
    starts = np.append(root, is_start.nonzero()[0])
    order = np.empty(np.count_nonzero(covered), np.int64)
    ends = np.zeros(len(starts) + 1, np.int64)
    _walk(starts, successor, order, ends)
    return tuple(divide(tuple(columns.names.at(order)), ends))


@loop
def _walk(starts: Ints, successor: Ints, order: Ints, ends: Ints) -> None:
    count = 0
    for path in range(len(starts)):
        vertex = starts[path]
        last = -1
        while vertex != last:
            order[count] = last = vertex
            count += 1
            vertex = successor[vertex]
        ends[path + 1] = count


def _starts(successor: Ints, covered: Mask) -> Mask:
    return covered & ~occurs(successor[successor != np.arange(len(successor))], len(successor))
