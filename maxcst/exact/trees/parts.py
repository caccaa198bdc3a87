"""A network falls into parts whose switchings are independent. A small part's distinct trees are listed outright.

A *gate* is a vertex that lies on every path to its descendants, so its clade is the same in every displayed tree. A
*part* is a blob with the arcs that hang from it, from one gate down to the next ones, which are its *exits*.

A clade's *key* is the sum of its taxa's keys. Those are single bits up to 512 taxa, and beyond that 128 random bits.
"""

from __future__ import annotations

import math
import random
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ...errors import UnsettledError
from ...network import Topology
from ...network.arrays import Floats, connected_parts, occurs
from ..deadline import check_time, collector_paused, part_way

KEY_BITS = 128
BITWISE_TAXA = 512
FEW_SWITCHINGS = 256  # Up to here, listing a part's trees is quicker than a search.
REPAID_CELLS = 1_000_000  # Switchings times arcs. Up to here, a file of trees repays the listing.
CELLS_A_SEARCH = 20_000  # Listing so many takes about as long as the search for one tree.
MOST_CELLS = 8_000_000  # Partial trees times their exits. These take under a gigabyte.
_SHIFT = 32

Keys: TypeAlias = frozenset[int]  # The clades of one tree of a part, but for the fixed ones.
Trace: TypeAlias = "tuple[Any, Any] | int | None"  # Arcs in nested pairs, which partial solutions share.


def arcs_in(trace: Trace) -> list[int]:
    """Unpack the arcs of a trace."""
    arcs = []
    waiting = [trace]
    while waiting:
        if isinstance(item := waiting.pop(), tuple):
            waiting += item
        elif item is not None:
            arcs.append(item)
    return arcs


class GivenTree(NamedTuple):
    """A user's tree. `leaves` has the network's leaf for each vertex that is a shared taxon, and -1 for the others."""

    order: list[int]  # Parents come first.
    parents: list[int]  # The root has -1.
    leaves: list[int]

    def sums_below(self, values: list[int]) -> list[int]:
        """Add to each vertex's value those of its descendants, in place."""
        for vertex in self.order[:0:-1]:
            values[self.parents[vertex]] += values[vertex]
        return values


class Option(NamedTuple):
    """One distinct tree of a part, with the arcs of the switching that gives it through the most vertices."""

    probability: float
    arc_count: int
    trace: Trace


class Part:
    """The arcs of one part, each after all those into its tail."""

    def __init__(self, arcs: list[int], bits: float) -> None:
        self.arcs = arcs
        self.bits = bits  # The base-2 logarithm of the number of its switchings.
        self.is_small = bits <= math.log2(FEW_SWITCHINGS)
        self.options: dict[Keys, Option] = {}
        self.trees: list[Keys] = []  # Likeliest first.
        self.holders: dict[int, int] = {}  # For each key, a bit for each tree that has it; 0 until that is needed.
        self.refusal: str | None = None  # Why its trees cannot be listed.


class Parts:
    """A network that is ready for questions about its trees. With `is_unrooted`, splits take the place of clades."""

    def __init__(self, topology: Topology, probabilities: Floats, is_unrooted: bool) -> None:
        self.topology = topology
        self.tails: list[int] = topology.tails.tolist()
        self.heads: list[int] = topology.heads.tolist()
        self.probabilities: list[float] = probabilities.tolist()
        self.leaves: list[int] = np.flatnonzero(~topology.is_inner).tolist()
        self.is_unrooted = is_unrooted and len(self.leaves) > 2
        self.keys = [0] * (topology.size + 1)  # Only those of gates mean anything. The last one is for "no leaf".
        draw = random.Random(0)
        for place, leaf in enumerate(self.leaves):
            self.keys[leaf] = 1 << place if len(self.leaves) <= BITWISE_TAXA else draw.getrandbits(KEY_BITS)
        self.total = sum(self.keys)
        self.bridges: list[int] = []  # The arcs between gates, which every tree uses.
        self.parts: list[Part] = []
        self.fixed = self._divide()  # The keys of the clades that every displayed tree has.
        surplus = np.maximum(topology.child_counts - 2, 0)
        self.is_resolved = surplus.sum() <= (self.is_unrooted and surplus[topology.root] == 1)  # Trees are all binary.
        self._cells = sum(2 ** min(part.bits, 64) * len(part.arcs) for part in self.parts)
        self._searches = 0
        self._was_too_slow = False
        # With taxa absent, two parts at one gate could make the same split.
        self._is_listable = (
            len(self.leaves) <= BITWISE_TAXA
            and self._cells <= REPAID_CELLS
            and not (self.is_unrooted and len({self.tails[part.arcs[0]] for part in self.parts}) < len(self.parts))
        )

    def _divide(self) -> set[int]:
        topology = self.topology
        tails, heads = topology.tails, topology.heads
        blob_of = topology.blob_of
        is_gate = ~occurs(tails[(blob_of[tails] == blob_of[heads]) & (tails != topology.root)], topology.size)
        inside = ~is_gate[tails]
        part_of = connected_parts(blob_of[tails[inside]], blob_of[heads[inside]], topology.size)[blob_of].tolist()
        members = defaultdict[int, list[int]](list)
        for arc in topology.arc_order.tolist():
            members[part_of[self.heads[arc]]].append(arc)
        below = defaultdict[int, list[list[int]]](list)
        gates = set(np.flatnonzero(is_gate).tolist())
        for arcs in reversed(members.values()):
            gate = self.tails[arcs[0]]
            below[gate].append(arcs)
            self.keys[gate] += sum(self.keys[head] for head in {self.heads[arc] for arc in arcs} & gates)
        parent_counts = topology.parent_counts.tolist()
        for gate, groups in below.items():
            if self.is_unrooted and len(groups) == 2 and self.keys[gate] == self.total:
                groups = [groups[0] + groups[1]]  # Either side of the root can make the split between them.
            for arcs in groups:
                if bits := sum(math.log2(parent_counts[head]) for head in {self.heads[arc] for arc in arcs}):
                    self.parts.append(Part(arcs, bits))
                else:
                    self.bridges += arcs
        return self.canonical([0, *(self.keys[gate] for gate in gates)])

    def canonical(self, keys: Iterable[int], taxa: int | None = None) -> set[int]:
        """Turn the keys of clades into those that are compared. Both sides of a split get the same one.

        `taxa` is the key of the only taxa that count.
        """
        total = taxa or self.total
        if total != self.total:
            keys = [key & total for key in keys]
        return {key if 2 * key < total else total - key for key in keys} if self.is_unrooted else set(keys)

    def keys_by_vertex(self, tree: GivenTree) -> list[int]:
        """Give the key of the clade below each vertex of a given tree."""
        return tree.sums_below([self.keys[leaf] for leaf in tree.leaves])

    def leaf_below(self, vertex: int) -> int:
        """Find one leaf at or below a vertex."""
        while (arc := self.topology.last_arc_out[vertex]) >= 0:
            vertex = self.heads[arc]
        return vertex

    def repays_listing(self) -> bool:
        """Count one more tree that is looked for, and tell whether the searches have cost as much as the list."""
        self._searches += 1
        return self._searches * CELLS_A_SEARCH >= self._cells

    def list_all(self, deadline: float) -> bool:
        """List every part so that it serves trees which lack taxa, or else return False with half of the time left."""
        if not self._is_listable or (self._was_too_slow and deadline < math.inf):
            return False
        halfway = part_way(deadline, 1 / 2)
        try:
            return all(self.options(part, halfway) for part in self.parts)
        except UnsettledError:
            self._was_too_slow = True
            return False

    @collector_paused()
    def options(self, part: Part, deadline: float) -> dict[Keys, Option]:
        """List a part's distinct trees, once. Raises UnsettledError if time or memory does not allow it."""
        if part.refusal:
            raise UnsettledError(part.refusal)
        if not part.options:
            options: dict[Keys, Option] = {}
            for keys, option in self._rooted_trees(part, deadline):
                check_time(deadline)
                _add(options, frozenset(self.canonical(keys) - self.fixed), option)
            part.trees = sorted(options, key=lambda own: -options[own].probability)
            part.holders = dict.fromkeys(set().union(*options), 0)
            part.options = options
        return part.options

    def bottom_up(self, part: Part) -> tuple[list[int], dict[int, list[int]], dict[int, list[int]]]:
        """Give a part's vertices in depth-first order with the gate last, the arcs into each, and those out of it."""
        into = defaultdict[int, list[int]](list)
        out_of = defaultdict[int, list[int]](list)
        for arc in part.arcs:
            into[self.heads[arc]].append(arc)
            out_of[self.tails[arc]].append(arc)
        order = []
        seen = set()
        waiting = [self.tails[part.arcs[0]]]
        while waiting:
            if (vertex := waiting.pop()) < 0:
                order.append(~vertex)
            elif vertex not in seen:
                seen.add(vertex)
                waiting += ~vertex, *(self.heads[arc] for arc in out_of[vertex])
        return order, into, out_of

    def _rooted_trees(self, part: Part, deadline: float) -> Iterator[tuple[list[int], Option]]:
        """Grow all switchings from the exits up, and merge those that have built the same subtrees at the same places.

        A state lists the subtrees that wait at vertices still to come, each packed as (vertex's place, subtree).
        """
        order, into, out_of = self.bottom_up(part)
        place_of = {vertex: place << _SHIFT for place, vertex in enumerate(order)}
        exits = {vertex: subtree for subtree, vertex in enumerate(each for each in order if not out_of[each])}
        keys = [self.keys[vertex] for vertex in exits]
        children: list[tuple[int, ...]] = [()] * len(exits)
        subtree_of: dict[tuple[int, ...], int] = {}
        most = MOST_CELLS // (len(exits) + 10) + FEW_SWITCHINGS
        states: dict[tuple[int, ...], Option] = {(): Option(1.0, 0, None)}
        for vertex in order[:-1]:
            here = place_of[vertex]
            ways = [(arc, place_of[self.tails[arc]], self.probabilities[arc]) for arc in into[vertex]]
            grown: dict[tuple[int, ...], Option] = {}
            for count, (state, option) in enumerate(states.items()):
                if not count % 1024:
                    check_time(deadline)
                arrived = bisect_left(state, here + (1 << _SHIFT))
                if arrived > 1:
                    below = tuple([each - here for each in state[:arrived]])
                    if (subtree := subtree_of.setdefault(below, len(keys))) == len(keys):
                        keys.append(sum(map(keys.__getitem__, below)))
                        children.append(below)
                elif (subtree := state[0] - here if arrived else exits.get(vertex, -1)) < 0:
                    _add(grown, state, option)  # At a dead end the choice of parent changes nothing.
                    continue
                probability, arc_count, trace = option
                for arc, parent, share in ways:
                    onward = tuple(sorted((*state[arrived:], parent + subtree)))
                    _add(grown, onward, Option(probability * share, arc_count + 1, (arc, trace)))
                if len(grown) > most or len(keys) > MOST_CELLS // 4:
                    reticulations = len(part.arcs) - len(order) + 1
                    part.refusal = f"a blob of {reticulations:,} reticulations has too many trees to hold in memory"
                    raise UnsettledError(part.refusal)
            states = grown
        for state, option in states.items():
            subtrees = [each - place_of[order[-1]] for each in state]
            for subtree in subtrees:  # The list grows as it is read.
                subtrees += children[subtree]
            yield [keys[subtree] for subtree in subtrees], option


def _add(options: dict[Any, Option], outcome: object, option: Option) -> None:
    if (known := options.setdefault(outcome, option)) is not option:
        is_better = (option.arc_count, option.probability) > (known.arc_count, known.probability)
        options[outcome] = Option(known.probability + option.probability, *(option if is_better else known)[1:])
