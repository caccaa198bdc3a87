"""What a maximum matching of parents to children tells: whether a network is tree-based, and p."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Generic

import numpy as np

from ..errors import listed
from ..flow.engines import Engine, minimum_cost_flow
from ..flow.problem import covered_by
from ..inputs import NetworkLike, as_network
from ..network import Network, Topology, V, columns_of, network_of
from ..network.arrays import Ints, Mask, occurs, reachable
from ..network.tidying import with_leaves_on
from ..subtree import attach_paths, follow_paths


@dataclass(frozen=True, repr=False)
class TreeBased(Generic[V]):
    """True or false, with evidence: a `base_tree`, or else `parents` that have too few `children` between them."""

    base_tree: Network[V] | None
    parents: tuple[V, ...] = ()
    children: tuple[V, ...] = ()

    def __bool__(self) -> bool:
        return self.base_tree is not None

    def __repr__(self) -> str:
        if self:
            return "<TreeBased: yes>"
        return f"<TreeBased: no, as {too_few_children(self.parents, self.children)}>"


@dataclass(frozen=True, eq=False, repr=False)
class Deviation(Generic[V]):
    """Francis, Semple and Steel's measure p = l = t, with the object behind each letter. Made by `deviation`."""

    network: Network[V]
    _successor: Ints

    @property
    def p(self) -> int:
        """The measure p is 0 exactly when the network is tree-based, and is never above eta."""
        return len(self._dead_ends)

    @cached_property
    def paths(self) -> tuple[tuple[V, ...], ...]:
        """A partition of the vertices into the fewest paths: p more than there are leaves."""
        return follow_paths(columns_of(self.network), self._successor, self._everything)

    @cached_property
    def spanning_tree(self) -> Network[V]:
        """A spanning tree with the fewest leaves: the network's and p more."""
        columns = columns_of(self.network)
        return network_of(columns.restrict(attach_paths(columns.topology, self._successor, self._everything)))

    @cached_property
    def tree_based_network(self) -> Network[V | str]:
        """The network made tree-based by the fewest new leaves: p, each hung from the middle of an arc."""
        columns = columns_of(self.network)
        return network_of(with_leaves_on(columns, columns.topology.last_arc_out[self._dead_ends]))

    @cached_property
    def _dead_ends(self) -> Ints:
        return unmatched_vertices(columns_of(self.network).topology, self._successor)

    @property
    def _everything(self) -> Mask:
        return np.ones(len(self._successor), np.bool_)

    def __repr__(self) -> str:
        return f"<Deviation: p {self.p:,}>"


def deviation(network: NetworkLike[V], engine: Engine = "auto") -> Deviation[V]:
    """Measure how far `network` is from tree-based, in one solve, and return a `Deviation`.

    Its `p` counts the inner vertices that a maximum matching of parents to children leaves without a child. `engine` is
    "rustworkx", "compiled", or "auto", which chooses between them by size.

    >>> deviation(maxcst.parse("(((a)#H1)x,(#H1)y)r;")).p
    1
    """
    network = as_network(network)
    return Deviation(network, maximum_matching(columns_of(network).topology, engine))


def is_tree_based(network: NetworkLike[V], engine: Engine = "auto") -> TreeBased[V]:
    """Tell whether some spanning tree of `network` has exactly its leaves (Jetten and van Iersel), in one solve.

    Returns a `TreeBased`, which is true or false and holds the evidence. `engine` is "rustworkx", "compiled", or
    "auto", which chooses between them by size.

    >>> is_tree_based(maxcst.parse("(((a)h#H1)x,(h#H1)y)r;"))
    <TreeBased: no, as 'x', 'y' have only the children 'h'>
    """
    network = as_network(network)
    columns = columns_of(network)
    successor = maximum_matching(columns.topology, engine)
    if not len(dead_ends := unmatched_vertices(columns.topology, successor)):
        return TreeBased(Deviation(network, successor).spanning_tree)
    return TreeBased(None, *map(columns.names_where, competitors(columns.topology, successor, dead_ends)))


def maximum_matching(topology: Topology, engine: Engine) -> Ints:
    """Each vertex's child in a maximum matching, or the vertex itself."""
    size = topology.size
    # With each vertex's role as a child moved to a copy, the engines' assignment is a plain matching.
    doubled = topology.derive(2 * size, topology.tails, size + topology.heads)
    return minimum_cost_flow(doubled, engine).successor[:size] % size


def deviations(topology: Topology, engine: Engine) -> Ints:
    """Each network's p."""
    return topology.count(~covered_by(topology, maximum_matching(topology, engine)))


def unmatched_vertices(topology: Topology, successor: Ints) -> Ints:
    """The inner vertices that have no child in the matching."""
    return np.flatnonzero(topology.is_inner & (successor == np.arange(topology.size)))


def competitors(topology: Topology, successor: Ints, dead_ends: Ints) -> tuple[Mask, Mask]:
    """One unmatched vertex, those who hold its children, and so on; and all their children, who are one fewer."""
    matched = np.flatnonzero(successor != np.arange(topology.size))
    holder = np.zeros(topology.size, np.int64)
    holder[successor[matched]] = matched
    parents = reachable(dead_ends[:1], topology.tails, holder[topology.heads], topology.size)
    return parents, occurs(topology.heads[parents[topology.tails]], topology.size)


def too_few_children(parents: tuple[V, ...], children: tuple[V, ...]) -> str:
    """Why those competitors keep a network from being tree-based, for a message."""
    return f"{listed(parents, 5)} have only the children {listed(children, 5)}"
