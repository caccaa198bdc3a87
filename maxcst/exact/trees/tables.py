"""All embeddings of a tree at once, with no solver: one small table for each vertex, joined until none is left.

An *item* says that some arc carries some label. A row of a table is a set of items. Each item is known to the tables
at both ends of its arc, so two rows join if they agree on the items that both tables know, and those then drop out.
"""

from __future__ import annotations

import heapq
import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

from ...errors import UnsettledError
from ..deadline import check_time
from .labels import Candidates
from .parts import Trace, arcs_in

MOST_ITEMS = 5_000_000  # In all tables, beyond a few rows a vertex. These take under a gigabyte.
ROW_OVERHEAD = 10  # A row takes as much memory as so many more items.
NO_ARC = -1  # This leads into the root.
_TINY = 2.0**-200
_TOO_LARGE = "the network is too dense for tables"
# A row has the summed probability of its partial embeddings, and the most arcs that one of them has, with those arcs.
Rows: TypeAlias = dict[frozenset[int], tuple[float, int, Trace]]


class _Table(NamedTuple):
    arcs: set[int]
    items: set[int]
    rows: Rows

    @property
    def size(self) -> int:
        return len(self.rows) * (len(self.arcs) + ROW_OVERHEAD)


def joined_tables(candidates: Candidates, deadline: float) -> tuple[list[int], list[float]] | None:
    """Find the arcs of a largest embedding and the factors of the tree's probability, or None if there is none.

    Raises UnsettledError if time or memory does not allow it.
    """
    arcs = list(candidates.certain)
    factors = [candidates.network.probabilities[arc] for arc in arcs]
    tables: dict[int, _Table] = {}
    ends = defaultdict[int, set[int]](set)

    def admit(number: int, table: _Table) -> bool:
        if table.arcs:
            tables[number] = table
            for arc in table.arcs:
                ends[arc].add(number)
        elif table.rows:
            ((probability, _, trace),) = table.rows.values()
            factors.append(probability)
            arcs.extend(arcs_in(trace))
        return bool(table.rows)

    def price(one: int, other: int) -> tuple[float, int, int]:
        first, second = tables[one], tables[other]
        return math.log2(len(first.rows) * len(second.rows)) - 2 * len(first.arcs & second.arcs), one, other

    if not all(admit(*each) for each in enumerate(_vertex_tables(candidates, deadline))):
        return None
    room = _room(candidates) - sum(table.size for table in tables.values())
    queue = sorted(price(*pair) for pair in ends.values())
    number = len(candidates.order)
    while tables:
        _, one, other = heapq.heappop(queue)
        if one in tables and other in tables:
            table = _join(tables[one], tables[other], room, factors, deadline)
            room += tables.pop(one).size + tables.pop(other).size - table.size
            for arc in table.arcs:
                ends[arc] -= {one, other}
            neighbours = set().union(*(ends[arc] for arc in table.arcs))
            if not admit(number := number + 1, table):
                return None
            for neighbour in neighbours:
                heapq.heappush(queue, price(neighbour, number))
    return arcs, factors


def _room(candidates: Candidates) -> int:
    return MOST_ITEMS + MOST_ITEMS // 100_000 * len(candidates.order)


def _vertex_tables(candidates: Candidates, deadline: float) -> Iterator[_Table]:
    """A used vertex gets its label from one parent, and passes it to one child or divides it among several."""
    network = candidates.network
    carried = candidates.carried
    stride = candidates.tree.whole + 1
    # An arc that can only carry one label, and must, needs no item.
    known = {
        arc: arc * stride + min(labels)
        for arc, labels in carried.items()
        if len(labels) == len(candidates.into[network.heads[arc]]) == 1 and network.heads[arc] in candidates.owners
    }
    room = _room(candidates)
    for vertex in candidates.order:
        check_time(deadline)
        into, out_of = candidates.into[vertex], candidates.out_of[vertex]
        needed = frozenset([known[arc] for arc in into + out_of if arc in known])
        ways: dict[int, list[tuple[int, ...]]] = {
            label: [(arc * stride + label,) for arc in out_of if label in carried[arc]]
            for label in candidates.labels[vertex]
        }
        if vertex in candidates.settled:
            ways = {candidates.settled[vertex]: [()]}
        for label, parts in candidates.forks.get(vertex, ()) if out_of else ():
            ways[label] += _divisions(parts, out_of, carried, stride)
        rows: Rows = {} if vertex in candidates.owners else {frozenset(): (1.0, 0, None)}
        for arc in into or [NO_ARC]:
            for label in ways if arc == NO_ARC else carried[arc]:
                given = () if arc == NO_ARC else (arc * stride + label,)
                value = (1.0, 0, None) if arc == NO_ARC else (network.probabilities[arc], 1, arc)
                for way in ways[label]:
                    if needed <= (row := frozenset(way + given)):
                        rows[row - needed] = value
                        room -= len(row) + ROW_OVERHEAD
                if room < 0:
                    raise UnsettledError(_TOO_LARGE)
        arcs = {arc for arc in into + out_of if arc not in known}
        yield _Table(arcs, {arc * stride + label for arc in arcs for label in carried[arc]}, rows)


def _divisions(
    parts: frozenset[int], arcs: list[int], carried: dict[int, set[int]], stride: int
) -> list[tuple[int, ...]]:
    """List the ways to send each of the labels down an arc of its own."""
    homes: dict[int, list[int]] = {part: [] for part in parts}
    for arc in arcs:
        for part in parts & carried[arc]:
            homes[part].append(arc)
    parts_in_order = sorted(homes, key=lambda part: len(homes[part]))
    sole = tuple([homes[part][0] for part in parts_in_order if len(homes[part]) == 1])
    ways = [sole] if all(homes.values()) and len(set(sole)) == len(sole) else []
    for part in parts_in_order[len(sole) :]:
        if len(ways) * len(homes[part]) * (len(parts) + ROW_OVERHEAD) > MOST_ITEMS:
            raise UnsettledError(_TOO_LARGE)
        ways = [(*way, arc) for way in ways for arc in homes[part] if arc not in way]
    return [tuple([arc * stride + part for arc, part in zip(way, parts_in_order, strict=True)]) for way in ways]


def _join(one: _Table, other: _Table, room: int, factors: list[float], deadline: float) -> _Table:
    shared = one.items & other.items
    arcs = one.arcs ^ other.arcs
    most = room // (len(arcs) + ROW_OVERHEAD)
    matching = defaultdict(list)
    for row, value in one.rows.items():
        matching[row & shared].append((row, *value))
    rows: Rows = {}
    for row, (probability, count, trace) in other.rows.items():
        for match, its_probability, its_count, its_trace in matching.get(row & shared, ()):
            both = probability * its_probability
            if (best := rows.get(rest := row ^ match)) is None:
                rows[rest] = both, count + its_count, (trace, its_trace)
            elif (count + its_count, both) > (best[1], best[0]):
                rows[rest] = best[0] + both, count + its_count, (trace, its_trace)
            else:
                rows[rest] = best[0] + both, best[1], best[2]
        check_time(deadline)
        if len(rows) > most:
            raise UnsettledError(_TOO_LARGE)
    if 0 < (greatest := max([value[0] for value in rows.values()], default=0)) < _TINY:
        factors.append(greatest)  # Or later products would be too small for a float.
        rows = {row: (probability / greatest, count, trace) for row, (probability, count, trace) in rows.items()}
    return _Table(arcs, one.items ^ other.items, rows)
