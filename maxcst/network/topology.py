"""Who is whose parent, with no names: the form in which every algorithm sees a network."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import rustworkx as rx
from numpy.typing import NDArray

from ..jit import COMPILED_FROM_ARCS
from .arrays import Groups, Ints, Mask, blobs_of, group_by, occurs

if TYPE_CHECKING:
    from .child_lists import ChildLists


class Topology:
    """Vertices are 0 to `size` - 1, and arc i runs from `tails[i]` to `heads[i]`. There is no cycle.

    With `first_vertex`, it is a stack of networks. Each one's vertices are consecutive, and so are its arcs.
    """

    def __init__(self, size: int, tails: Ints, heads: Ints, root: int = 0, first_vertex: Ints | None = None) -> None:
        self.size = size
        self.tails = tails
        self.heads = heads
        self.root = root
        self.is_stack = first_vertex is not None
        # Where each network starts, and then the number of all vertices.
        self.first_vertex = np.array([0, size]) if first_vertex is None else first_vertex

    @property
    def is_ordinary(self) -> bool:
        """Whether each network is below the change-over between the engines, as those of a stack always are."""
        return self.is_stack or len(self.tails) < COMPILED_FROM_ARCS

    def with_arcs(self, first_vertex: Ints, tails: Ints, heads: Ints, root: int) -> Topology:
        """Make other networks of these. A stack stays a stack."""
        return Topology(int(first_vertex[-1]), tails, heads, root, first_vertex if self.is_stack else None)

    def network_at(self, network: int) -> Topology:
        """Take one network out of a stack."""
        if not self.is_stack:
            return self
        span = self.span(network)
        arcs = slice(*self.first_arc[network : network + 2])
        root = int(self.roots[network]) - span.start
        return Topology(span.stop - span.start, self.tails[arcs] - span.start, self.heads[arcs] - span.start, root)

    def span(self, network: int) -> slice:
        """Return the vertices of one network."""
        return slice(*self.first_vertex[network : network + 2].tolist())

    @cached_property
    def roots(self) -> Ints:
        """Each network's root."""
        return np.flatnonzero(self.parent_counts == 0) if self.is_stack else np.array([self.root])

    @cached_property
    def sizes(self) -> Ints:
        """How many vertices each network has."""
        return self.first_vertex[1:] - self.first_vertex[:-1]

    @cached_property
    def first_arc(self) -> Ints:
        """Where each network's arcs start, and then the number of all arcs."""
        # The arcs are in the order of their networks, which is all that this search needs.
        return self.tails.searchsorted(self.first_vertex)

    @property
    def arc_counts(self) -> Ints:
        """How many arcs each network has."""
        return self.first_arc[1:] - self.first_arc[:-1]

    @cached_property
    def network_of(self) -> Ints:
        """The network that each vertex belongs to."""
        return self.spread(np.arange(len(self.sizes)))

    def spread(self, values: NDArray[Any]) -> NDArray[Any]:
        """Give each vertex the value of its network."""
        return values.repeat(self.sizes)

    def count(self, values: Mask | Ints) -> Ints:
        """Sum over each network's vertices."""
        sums: Ints = np.add.reduceat(values, self.first_vertex[:-1], dtype=np.int64)
        return sums

    def greatest(self, values: NDArray[Any]) -> NDArray[Any]:
        """Find the greatest known value at each network's vertices."""
        found: NDArray[Any] = np.fmax.reduceat(values, self.first_vertex[:-1])
        return found

    def networks_with(self, vertices: Ints) -> Mask:
        """Tell which networks hold any of these vertices."""
        return occurs(self.network_of[vertices], len(self.sizes))

    def by_network(self, vertices: Ints) -> Ints:
        """Sort vertices by their networks, and keep their order within each."""
        return vertices[group_by(self.network_of[vertices], len(self.sizes)).arcs] if self.is_stack else vertices

    def places_within(self, vertices: Ints) -> Ints:
        """For vertices that come network by network, give each one's place among those of its own network."""
        networks = self.network_of[vertices]
        return np.arange(len(vertices)) - networks.searchsorted(networks)

    @cached_property
    def is_inner(self) -> Mask:
        """Which vertices have children."""
        return occurs(self.tails, self.size)

    @cached_property
    def parent_counts(self) -> Ints:
        """The number of arcs into each vertex, parallel ones included."""
        return np.bincount(self.heads, minlength=self.size)

    @cached_property
    def child_counts(self) -> Ints:
        """The number of arcs out of each vertex, parallel ones included."""
        return np.bincount(self.tails, minlength=self.size)

    @cached_property
    def is_passing(self) -> Mask:
        """Which vertices have one parent and one child."""
        is_passing: Mask = (self.parent_counts == 1) & (self.child_counts == 1)
        return is_passing

    @cached_property
    def enters_reticulation(self) -> Mask:
        """Which arcs lead to a vertex that has several parents."""
        enters: Mask = (self.parent_counts > 1)[self.heads]
        return enters

    @property
    def tree_child_counts(self) -> Ints:
        """The number of each vertex's children that are no reticulations."""
        return np.bincount(self.tails[~self.enters_reticulation], minlength=self.size)

    @cached_property
    def arcs_out(self) -> Groups:
        """The arcs to each vertex's children."""
        return group_by(self.tails, self.size)

    @cached_property
    def arcs_in(self) -> Groups:
        """The arcs from each vertex's parents."""
        return group_by(self.heads, self.size)

    @cached_property
    def last_arc_in(self) -> Ints:
        """One arc into each vertex, and -1 for the root."""
        return self._last_at(self.heads)

    @cached_property
    def last_arc_out(self) -> Ints:
        """One arc out of each vertex, and -1 for a leaf."""
        return self._last_at(self.tails)

    @property
    def arcs_before_children(self) -> Ints:
        """The arcs that are listed just before an arc out of their head. In Newick, the children stand under these."""
        return np.flatnonzero(self.heads[:-1] == self.tails[1:])

    @cached_property
    def first_parallel(self) -> Ints:
        """For each arc, the first one with the same ends."""
        arcs, keys = self._by_ends
        first = np.empty(len(arcs), np.int64)
        first[arcs] = arcs[np.searchsorted(keys, keys)]
        return first

    def covered_by(self, tree: Ints) -> Mask:
        """Which vertices a subtree passes, given its arcs."""
        return occurs(np.append(self.heads[tree], self.root), self.size)

    def arcs_between(self, tails: Ints, heads: Ints) -> Ints:
        """The first arc with each pair of ends; -1 where there is none, or an end is -1."""
        arcs, keys = self._by_ends
        if not len(arcs):
            return np.full(len(tails), -1)
        wanted = np.where(heads < 0, -1, tails * self.size + heads)
        found = np.searchsorted(keys[:-1], wanted)
        return np.where(keys[found] == wanted, arcs[found], -1)

    @cached_property
    def order(self) -> Ints:
        """The vertices, each after all its parents. Only a lone network's order may show in an answer."""
        if self.is_ordinary and not self.is_stack:
            # An input was ordered in its own graph, when it was validated. What is made from it needs only the ends.
            graph: rx.PyDiGraph[None, None] = rx.PyDiGraph()
            graph.add_nodes_from([None] * self.size)
            graph.extend_from_edge_list(zip(self.tails.data, self.heads.data, strict=True))
            return np.asarray(rx.topological_sort(graph), np.int64)
        order = self.layout.original.astype(np.int64)
        if len(order) < self.size:  # The layout leaves out the vertices that are on no arc.
            order = np.append(np.flatnonzero(~occurs(order, self.size)), order)
        return order

    @cached_property
    def rank(self) -> Ints:
        """Each vertex's place in the topological `order`."""
        rank = np.empty(self.size, np.int64)
        rank[self.order] = np.arange(self.size)
        return rank

    @cached_property
    def arc_order(self) -> Ints:
        """The arcs, each after all those into its tail."""
        return group_by(self.rank[self.tails], self.size).arcs

    @cached_property
    def blob_of(self) -> Ints:
        """For each vertex, a number for the blob that holds all the arcs into it. Those of a root mean nothing."""
        return blobs_of(self.order, self.last_arc_in, self.tails, self.heads)

    @property
    def blob_levels(self) -> Ints:
        """Each blob's reticulation number stands at the blob's own number, and 0 elsewhere."""
        return np.bincount(self.blob_of, np.maximum(self.parent_counts - 1, 0), self.size).astype(np.int64)

    @cached_property
    def layout(self) -> ChildLists:
        """The child lists in topological order, as the compiled engine takes them."""
        from .child_lists import topological_layout

        if (found := topological_layout(self.size, self.tails, self.heads)) is None:
            raise rx.DAGHasCycle  # As rustworkx's sort does. Only validation meets a cycle.
        return found[0]

    @cached_property
    def _by_ends(self) -> tuple[Ints, Ints]:
        by_head = self.arcs_in.arcs
        arcs = by_head[group_by(self.tails[by_head], self.size).arcs]
        return arcs, self.tails[arcs] * self.size + self.heads[arcs]

    def _last_at(self, ends: Ints) -> Ints:
        arcs = np.full(self.size, -1)
        arcs[ends] = np.arange(len(ends))
        return arcs
