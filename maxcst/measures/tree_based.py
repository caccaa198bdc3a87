"""What a maximum matching of parents to children tells: whether a network is tree-based, and p."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, Generic

import numpy as np
import rustworkx as rx

from ..errors import NetworkError, cite_few
from ..flow.engines import Engine, minimum_cost_flow
from ..flow.first import first_flow
from ..flow.problem import covered_by
from ..inputs import NetworkLike, as_network
from ..jit import COMPILED_FROM_ARCS
from ..network import Network, Topology, V, columns_of, network_of
from ..network.arrays import Ints, occurs, reachable
from ..network.digraphs import topology_of
from ..network.tidying import with_leaves_on
from ..solver import eta
from ..subtree import attach_paths, follow_paths
from .truth import Truth


@dataclass(frozen=True, eq=False, repr=False)
class TreeBased(Truth, Generic[V]):
    """True or false, with evidence: a `base_tree`, or else `parents` that have too few `children` between them."""

    base_tree: Network[V] | None
    # With a plain default, the class would answer for evidence that has not been made yet.
    parents: tuple[V, ...] = field(default_factory=tuple)
    children: tuple[V, ...] = field(default_factory=tuple)

    def __bool__(self) -> bool:
        return "base_tree" not in vars(self) or self.base_tree is not None

    if not TYPE_CHECKING:  # Type checkers would then allow any attribute.

        def __getattr__(self, name: str) -> Any:
            """Make the evidence that `_without_evidence` left out."""
            if name == "base_tree":
                vars(self)["base_tree"] = self._find().spanning_tree
            elif name in ("parents", "children"):
                vars(self)["parents"], vars(self)["children"] = self._find()._competitors()
            return object.__getattribute__(self, name)

    def _evidence(self) -> tuple[object, ...]:
        return self.base_tree, self.parents, self.children

    def __reduce__(self) -> tuple[Any, ...]:
        return TreeBased, self._evidence()

    def __repr__(self) -> str:
        if self:
            return "<TreeBased: yes>"
        try:
            return f"<TreeBased: no, as {too_few_children(self.parents, self.children)}>"
        except NetworkError:  # The graph's payloads cannot name its vertices.
            return "<TreeBased: no>"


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
        return follow_paths(columns_of(self.network), self._successor, np.ones_like(self._successor, np.bool_))

    @cached_property
    def spanning_tree(self) -> Network[V]:
        """A spanning tree with the fewest leaves: the network's and p more."""
        columns = columns_of(self.network)
        is_covered = np.ones(columns.topology.size, np.bool_)
        return network_of(columns.restrict(attach_paths(columns.topology, self._successor, is_covered)))

    @cached_property
    def tree_based_network(self) -> Network[V | str]:
        """The network made tree-based by the fewest new leaves: p, each hung from the middle of an arc."""
        columns = columns_of(self.network)
        return network_of(with_leaves_on(columns, columns.topology.last_arc_out[self._dead_ends]))

    def as_dict(self) -> dict[str, Any]:
        """Return the cell that `maxcst measures` prints of it, from which pandas or polars make a frame.

        >>> maxcst.deviation([("r", "a")]).as_dict()
        {'p': 0}
        """
        return {"p": self.p}

    @cached_property
    def _dead_ends(self) -> Ints:
        return np.flatnonzero(~covered_by(columns_of(self.network).topology, self._successor))

    def _competitors(self) -> tuple[tuple[V, ...], tuple[V, ...]]:
        """One unmatched vertex, those who hold its children, and so on; and all their children, who are one fewer."""
        columns = columns_of(self.network)
        topology = columns.topology
        matched = np.flatnonzero(self._successor != np.arange(topology.size))
        holder = np.zeros(topology.size, np.int64)
        holder[self._successor[matched]] = matched
        is_parent = reachable(self._dead_ends[:1], topology.tails, holder[topology.heads], topology.size)
        is_child = occurs(topology.heads[is_parent[topology.tails]], topology.size)
        return columns.names_where(is_parent), columns.names_where(is_child)

    def __repr__(self) -> str:
        return f"<Deviation: p {self.p:,}>"


def deviation(network: NetworkLike[V], engine: Engine = "auto") -> Deviation[V]:
    """Measure how far `network` is from tree-based, in one solve, and return a `Deviation`.

    Its `p` counts the inner vertices that a maximum matching of parents to children leaves without a child.
    `engine` is as for `solve`.

    >>> deviation(maxcst.parse("(((a)#H1)x,(#H1)y)r;")).p
    1
    """
    network = as_network(network)
    size = len(columns_of(network).names)
    doubled = _doubled(columns_of(network).topology)
    matching = first_flow(doubled, minimum_cost_flow(doubled, engine))
    return Deviation(network, matching.successor[:size] % size)


def is_tree_based(network: NetworkLike[V], engine: Engine = "auto") -> TreeBased[V]:
    """Tell whether some spanning tree of `network` has exactly its leaves (Jetten and van Iersel), in one solve.

    Returns a `TreeBased`, which is true or false and gives the evidence when that is asked for. A PyDiGraph may be
    changed meanwhile, though not the insides of its payloads. `engine` is as for `solve`.

    >>> is_tree_based(maxcst.parse("(((a)h#H1)x,(h#H1)y)r;"))
    <TreeBased: no, as 'x', 'y' have only the children 'h'>
    """
    if not isinstance(network, rx.PyDiGraph):
        found = deviation(network, engine)
        return _without_evidence(not found.p, lambda: found)
    # Eta is 0 exactly when p is. It has the quicker start, and p the better growth.
    is_small = network.num_edges() < COMPILED_FROM_ARCS
    misfits = eta(network, engine) if is_small else deviations(topology_of(network), engine).item()
    return _without_evidence(not misfits, partial(deviation, network.copy(), engine))


def _without_evidence(is_true: bool, find: Callable[[], Deviation[V]]) -> TreeBased[V]:
    """Make an answer whose evidence waits until it is asked for, as a search over networks wants only the truth."""
    answer: TreeBased[V] = object.__new__(TreeBased)
    vars(answer).update({"parents": (), "children": ()} if is_true else {"base_tree": None}, _find=find)
    return answer


def _doubled(topology: Topology) -> Topology:
    """Move each vertex's role as a child to a copy, so that the engines' assignment is a plain maximum matching."""
    return Topology(2 * topology.size, topology.tails, topology.size + topology.heads)


def deviations(topology: Topology, engine: Engine) -> Ints:
    """Each network's p."""
    successor = minimum_cost_flow(_doubled(topology), engine).successor
    return topology.count(~covered_by(topology, successor[: topology.size]))


def too_few_children(parents: tuple[V, ...], children: tuple[V, ...]) -> str:
    """Why parents that compete keep a network from being tree-based, for a message."""
    return f"{cite_few(parents, 5)} have only the children {cite_few(children, 5)}"
