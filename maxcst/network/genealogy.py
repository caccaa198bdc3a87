"""A tskit tree sequence as one network: all its local trees together, as written or tidied."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..errors import ArgumentError, NetworkError
from ..notes import Note
from .arrays import Floats, IntegerArray, Ints, Mask, occurs, reachable, renumber
from .columns import Attributes, Columns
from .names import Names
from .tidying import suppress_chains
from .topology import Topology

SAMPLE = 1
# msprime records a recombination or a gene conversion as two nodes of one age, which both have that flag.
PAIRED_EVENTS = 1 << 17 | 1 << 21
RECOMBINATION_PAIRS = "recombinations that are written as two nodes"


class Edges(NamedTuple):
    """Which stretch of a genome of this `length` each child inherits from each parent."""

    lefts: Floats
    rights: Floats
    parents: IntegerArray
    children: IntegerArray
    length: float

    @staticmethod
    def of(ts: Any) -> Edges:
        """The edges of a tskit tree sequence."""
        return Edges(ts.edges_left, ts.edges_right, ts.edges_parent, ts.edges_child, ts.sequence_length)

    def stretches(self) -> Floats:
        """A row for each unbroken stretch that has edges, with its left and right end."""
        lefts = np.sort(self.lefts)
        rights = np.sort(self.rights)
        gaps = np.flatnonzero(rights[:-1] < lefts[1:])  # All the edges that have started have ended here.
        return np.column_stack([np.append(lefts[:1], lefts[gaps + 1]), np.append(rights[gaps], rights[-1:])])

    def note_on_nearest(self, position: float) -> str:
        """Say where the data are, on either side of a position that has none."""
        stretches = self.stretches()
        after = stretches[:, 1].searchsorted(position, "right")
        nearest = [f"from {left:,.15g} to {right:,.15g}" for left, right in stretches[max(after - 1, 0) : after + 1]]
        return f"the nearest data lie {' and '.join(nearest)}" if nearest else "nor has the rest of the genome"


@dataclass(frozen=True)
class Genealogy:
    """The distinct pairs of parent and child node, and each node's time and flags.

    Vertices are numbered as their nodes are. Of n nodes, an added root is n, and the leaf of sample s is n + 1 + s.
    """

    parents: Ints
    children: Ints
    times: NDArray[np.float64]
    flags: NDArray[np.uint32]
    edges: Edges | None = None  # Only a whole genome keeps its edges.
    pairs_of_whole: Ints | None = None  # A part cannot tell its own, as its nodes may have more children elsewhere.

    @staticmethod
    def of(ts: Any) -> Genealogy:
        """The genealogy of a tskit tree sequence."""
        return Genealogy.of_edges(Edges.of(ts), ts.nodes_time.copy(), ts.nodes_flags.copy())

    @staticmethod
    def of_edges(edges: Edges, times: Floats, flags: NDArray[np.uint32]) -> Genealogy:
        """The genealogy of edges in which those of one parent and child stand together, as tskit keeps them."""
        return Genealogy(*_distinct_arcs(edges.parents, edges.children), times, flags, edges)

    def within(self, left: float, right: float) -> Genealogy:
        """The genealogy of the edges that overlap [left, right). Nodes keep their ids, and every sample stays."""
        edges = self.edges
        assert edges is not None, "only a whole genome has intervals"
        if not 0 <= left < right <= edges.length:
            raise ArgumentError(
                f"an interval must have its left end before its right end, and lie from 0 to the genome's length, "
                f"{edges.length:,.15g}; this one is from {left:,.15g} to {right:,.15g}"
            )
        overlaps = (edges.lefts < right) & (edges.rights > left)
        if not overlaps.any():
            raise ArgumentError(
                f"the interval from {left:,.15g} to {right:,.15g} has no edges; {edges.note_on_nearest(left)}"
            )
        parents, children = _distinct_arcs(edges.parents[overlaps], edges.children[overlaps])
        return replace(self, parents=parents, children=children, edges=None, pairs_of_whole=self._pairs)

    def columns(self, *, tidy: bool, as_text: bool) -> tuple[Columns[Any], list[Note]]:
        """Make the network, and a note if its roots had to be joined."""
        nodes = len(self.times)
        tails, heads = self._tidy_arcs() if tidy else (self.parents, self.children)
        ages = np.concatenate([self.times, [np.nan], self.times if tidy else []])
        has_parent = occurs(heads, len(ages))
        is_used = has_parent | occurs(tails, len(ages))
        is_used[:nodes] |= self._is_sample
        roots = np.flatnonzero(is_used & ~has_parent)
        notes = []
        if not len(roots):
            raise NetworkError("the tree sequence has no samples" + ("" if tidy else " and no edges"))
        if len(roots) > 1:
            tails, heads = np.append(tails, np.full(len(roots), nodes)), np.append(heads, roots)
            is_used[nodes] = True
            called = "'root'" if as_text else f"{nodes}, one past the last node's id"
            stretch = "genome" if self.edges else "interval"
            words = (
                f"no one node is ancestral to the whole {stretch}: along it, {len(roots):,} nodes are the oldest of a "
                f"local tree and have no parent anywhere. One vertex is added above them. It is no node, and is "
                f"called {called}"
            )
            notes.append(Note("joined roots", words))
        numbers = np.flatnonzero(is_used)
        position = is_used.cumsum() - 1
        tails, heads = position[tails], position[heads]
        names = Names.from_numbers(numbers)
        if as_text:
            names = Names(len(numbers), lambda chosen: _names_as_text(numbers[chosen], nodes))
        ages = ages[numbers]
        lengths = Attributes(len(tails), length=lambda: ages[tails] - ages[heads])
        root = int(position[nodes if len(roots) > 1 else roots[0]])
        # tskit, or the reader of a table of edges, has seen that there is no cycle.
        columns = Columns(Topology(len(numbers), tails, heads, root), names, lengths, Attributes(len(ages), age=ages))
        return suppress_chains(columns) if tidy else columns, notes

    def part(self, arcs: Ints) -> Genealogy:
        """Make the genealogy of only these arcs and their nodes, renumbered, in time that follows their number."""
        nodes, ends = renumber(np.column_stack([self.parents[arcs], self.children[arcs]]))
        pairs = np.flatnonzero(self._starts_pair[nodes[:-1]] & (np.diff(nodes) == 1))
        return Genealogy(ends[:, 0].copy(), ends[:, 1].copy(), self.times[nodes], self.flags[nodes], None, pairs)

    def flaws(self) -> dict[str, int]:
        """How much there is of each thing that makes eta count what the history does not hold."""
        if not self.sample_count:
            return {}
        is_parent = occurs(self.parents, len(self.times))
        is_leaf = occurs(self.children, len(self.times)) & ~is_parent
        counts: dict[str, Any] = {
            RECOMBINATION_PAIRS: len(self._pairs),
            "samples that have children": np.count_nonzero(self._is_sample & is_parent),
            "leaves that are no samples": np.count_nonzero(is_leaf & ~self._is_sample),
        }
        return {flaw: int(count) for flaw, count in counts.items() if count}

    def notes_on_flaws(self) -> list[Note]:
        """Make the note on the flaws, if there are any, for use where eta is not known."""
        remedy = "--tidy (tidy=True) gives the history without them"
        flaws = self.flaws()
        return [Note("tidy", f"{describe_flaws(flaws)}, which can change eta; {remedy}")] if flaws else []

    @property
    def sample_count(self) -> int:
        """The number of samples. Without any, tidying would leave nothing."""
        return int(np.count_nonzero(self._is_sample))

    @cached_property
    def _is_sample(self) -> Mask:
        return np.asarray(self.flags & SAMPLE, np.bool_)

    @cached_property
    def _is_ancestral(self) -> Mask:
        return reachable(np.flatnonzero(self._is_sample), self.children, self.parents, len(self.times))

    @cached_property
    def _pairs(self) -> Ints:
        """The lower node of each recombination that is written as two, once dead ends are dropped."""
        if self.pairs_of_whole is not None:
            return self._both_ancestral(self.pairs_of_whole)
        is_flagged = (self.flags & PAIRED_EVENTS).astype(np.bool_) & ~self._is_sample
        is_like = is_flagged[:-1] & is_flagged[1:] & (self.times[:-1] == self.times[1:])
        lower = self._both_ancestral(np.flatnonzero(is_like))
        # In whole generations the flagged nodes are real genomes, and many that are unrelated share an age.
        if (is_whole := self.times[lower] % 1 == 0).any():
            only_child = self._only_children()
            lower = lower[~is_whole | ((only_child[lower] >= 0) & (only_child[lower] == only_child[lower + 1]))]
        # In a run of like nodes, the first and second pair up, and so on.
        places = np.arange(len(lower))
        run_start = np.maximum.accumulate(np.where(np.diff(lower, prepend=-2) == 1, 0, places))
        pairs: Ints = lower[(places - run_start) % 2 == 0]
        return pairs

    def _both_ancestral(self, lower: Ints) -> Ints:
        return lower[self._is_ancestral[lower] & self._is_ancestral[lower + 1]] if len(lower) else lower

    def _only_children(self) -> Ints:
        """Each node's one child that is no dead end, or -1 if it has none or several."""
        is_kept = self._is_ancestral[self.children]
        only_child = np.full(len(self.times), -1)
        only_child[self.parents[is_kept]] = self.children[is_kept]
        only_child[np.bincount(self.parents[is_kept], minlength=len(self.times)) > 1] = -1
        return only_child

    @cached_property
    def _starts_pair(self) -> Mask:
        return occurs(self._pairs, len(self.times))

    def _tidy_arcs(self) -> tuple[Ints, Ints]:
        """Arcs without dead ends, with pairs merged and with every sample a leaf."""
        nodes = len(self.times)
        is_kept = self._is_ancestral[self.children]
        tails, heads = self.parents[is_kept], self.children[is_kept]
        if len(pairs := self._pairs):
            merged = np.arange(nodes)
            merged[pairs + 1] = pairs
            tails, heads = np.divmod(np.unique(merged[tails] * nodes + heads), nodes)
            heads = merged[heads]
        inner = np.flatnonzero(self._is_sample & occurs(tails, nodes))
        return np.append(tails, inner), np.append(heads, nodes + 1 + inner)


def _distinct_arcs(parents: IntegerArray, children: IntegerArray) -> tuple[Ints, Ints]:
    """The arcs in order of parent, from edges in which repeats are neighbours."""
    is_new = np.ones(len(parents), np.bool_)
    is_new[1:] = (parents[1:] != parents[:-1]) | (children[1:] != children[:-1])
    tails, heads = parents[is_new].astype(np.int64), children[is_new].astype(np.int64)
    order = tails.argsort(kind="stable")
    return tails[order], heads[order]


def describe_flaws(flaws: dict[str, int]) -> str:
    """The flaws, for a message."""
    return "the tree sequence has " + " and ".join(f"{flaw} ({count:,})" for flaw, count in flaws.items())


def node_number(name: object, nodes: int) -> int:
    """The number of the vertex that has this name, as an integer or as text; -1 if none could."""
    if (text := str(name)) == "root":
        return nodes
    digits = text.removeprefix("sample_")
    first = 0 if digits == text else nodes + 1
    number = first + int(digits) if digits.isdecimal() and len(digits) < 12 else -1
    return number if number <= 2 * nodes else -1


def _names_as_text(numbers: Ints, nodes: int) -> list[str]:
    names = list(map(str, numbers.tolist()))
    for at in np.flatnonzero(numbers >= nodes).tolist():
        names[at] = "root" if numbers[at] == nodes else f"sample_{numbers[at] - nodes - 1}"
    return names
