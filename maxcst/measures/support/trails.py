"""Maximal zig-zag trails (Hayamizu, arXiv 1811.05849), and the counts that they give (Suzuki and Hayamizu, 2505.11947).

A support network keeps an arc at each end of each trail's arcs, so it is an edge cover of each trail,
and every count is a product over the trails.
"""

from __future__ import annotations

from decimal import Decimal
from functools import lru_cache
from typing import Any, Generic, Literal, NamedTuple, get_args

import numpy as np
from numpy.typing import NDArray

from ...errors import NotBinaryError, cite
from ...inputs import NetworkLike, as_columns
from ...jit import loop
from ...network import Columns, Topology, V
from ...network.arrays import Ints, Mask, divide, occurs

Kind = Literal["crown", "M-fence", "N-fence", "W-fence"]
KINDS: tuple[Kind, ...] = get_args(Kind)
CROWN, M_FENCE, N_FENCE, W_FENCE = range(4)
NO_ARC = -1
TRAILS_APPLY = "zig-zag trails, support trees and support networks apply"
# Each row steps a window of consecutive terms forward by one.
FIBONACCI_STEP = ((0, 1), (1, 1))
PADOVAN_STEP = ((0, 1, 0), (0, 0, 1), (1, 1, 0))


class Trail(NamedTuple, Generic[V]):
    """Arcs that share, by turns, a parent and a child with the next.

    A crown is closed. An M-fence ends at children, a W-fence at parents, and an N-fence at one of each.
    """

    kind: Kind
    arcs: tuple[tuple[V, V], ...]


class Trails(NamedTuple):
    """Trail t is `arcs[first[t]:first[t + 1]]`. In all but a W-fence, its first two arcs share their parent."""

    kinds: Ints
    first: Ints
    arcs: Ints

    def fewest_arcs(self) -> Mask:
        """Take every other arc of each trail, and each fence's last. No support network has fewer arcs."""
        kinds, first, arcs = self
        is_taken = (np.arange(len(arcs)) - np.repeat(first[:-1], np.diff(first))) % 2 == 0
        is_taken[first[1:][kinds != CROWN] - 1] = True
        return occurs(arcs[is_taken], len(arcs))


def zigzag_trails(network: NetworkLike[V]) -> tuple[Trail[V], ...]:
    """Return the one partition of the arcs of `network` into maximal zig-zag trails, in linear time.

    Raises NotBinaryError if a vertex has more than two parents or two children.

    >>> [trail.kind for trail in zigzag_trails(maxcst.parse("(((a)#H1)x,(#H1)y)r;"))]
    ['M-fence', 'N-fence', 'W-fence']
    """
    columns = as_columns(network)
    kinds, first, arcs = trails_of(columns)
    parts = divide(columns.named_arcs(arcs), first)
    return tuple(map(Trail, map(KINDS.__getitem__, kinds.tolist()), parts))


def trails_of(columns: Columns[V]) -> Trails:
    """Find the maximal zig-zag trails, as arrays of arc numbers."""
    check_binary(columns, TRAILS_APPLY)
    return trails_in(columns.topology)


def trails_in(topology: Topology) -> Trails:
    """The trails of a graph in which no vertex has more than two parents or two children."""
    same_parent, same_child = partners(topology)
    kinds, first, arcs = np.zeros((3, len(same_parent) + 1), np.int64)
    count = _walk(same_parent, same_child, np.zeros(len(same_parent), np.bool_), kinds, first, arcs)
    return Trails(kinds[:count], first[: count + 1], arcs[:-1])


@loop
def _walk(same_parent: Ints, same_child: Ints, is_walked: Mask, kinds: Ints, first: Ints, arcs: Ints) -> int:
    """Fences are walked from an end, a child where there is one. What is then left is crowns."""
    trails = 0
    written = 0
    for kind in (M_FENCE, W_FENCE, CROWN):
        for start in range(len(is_walked)):
            before = same_parent[start] if kind == W_FENCE else same_child[start]
            if is_walked[start] or (kind != CROWN and before != NO_ARC):
                continue
            arc = start
            goes_by_parent = kind != W_FENCE
            while arc != NO_ARC and not is_walked[arc]:
                is_walked[arc] = True
                arcs[written] = arc
                arc = same_parent[arc] if goes_by_parent else same_child[arc]
                goes_by_parent = not goes_by_parent
                written += 1
            kinds[trails] = N_FENCE if (written - first[trails]) % 2 else kind
            trails += 1
            first[trails] = written
    return trails


def check_binary(columns: Columns[V], what_applies: str) -> None:
    """Raise NotBinaryError if some vertex has more than two parents or two children."""
    if cause := why_not_binary(columns, what_applies):
        raise NotBinaryError(cause)


def why_not_binary(columns: Columns[V], what_applies: str) -> str | None:
    """Name a vertex that has more than two parents or two children, if there is one."""
    topology = columns.topology
    for degrees, relatives in ((topology.child_counts, "children"), (topology.parent_counts, "parents")):
        if degrees[vertex := int(degrees.argmax())] > 2:
            return (
                f"{what_applies} only where every vertex has at most two parents and two children, "
                f"and {cite(columns.names[vertex])} has {degrees[vertex]:,} {relatives}"
            )
    return None


def partners(topology: Topology) -> tuple[Ints, Ints]:
    """For each arc, the other arc with the same tail, and the other with the same head; or NO_ARC."""
    return _others(topology.tails, topology.child_counts), _others(topology.heads, topology.parent_counts)


def _others(ends: Ints, degrees: Ints) -> Ints:
    sums = np.zeros(len(degrees), np.int64)
    arcs = np.arange(len(ends))
    np.add.at(sums, ends, arcs)
    return np.where(degrees[ends] == 2, sums[ends] - arcs, NO_ARC)


class SupportCounts(NamedTuple):
    """The exact numbers of support trees, and of all, minimal and minimum support networks.

    Parallel arcs count as different arcs.
    """

    support_trees: int
    support_networks: int
    minimal: int
    minimum: int

    def __repr__(self) -> str:
        # repr() refuses an int of more than 4,300 digits.
        fields = (f"{field}={Decimal(count)}" for field, count in zip(self._fields, self, strict=True))
        return f"SupportCounts({', '.join(fields)})"


def support_counts(network: NetworkLike[V]) -> SupportCounts:
    """Count the support trees and support networks of `network`, and return them as `SupportCounts`.

    It takes linear time, plus arithmetic on large numbers. Raises NotBinaryError if a vertex has more than two parents
    or two children.

    >>> support_counts(maxcst.parse("((a,(b)#H1),(#H1,c));"))
    SupportCounts(support_trees=2, support_networks=3, minimal=2, minimum=2)
    """
    columns = as_columns(network)
    check_binary(columns, TRAILS_APPLY)
    return SupportCounts(*count_supports(columns.topology, np.array([True]))[:, 0])


def count_supports(topology: Topology, is_binary: Mask) -> NDArray[Any]:
    """Give a row for each field of `SupportCounts`, with a count for each binary network, and None for the others."""
    counts = np.full((len(SupportCounts._fields), len(is_binary)), None)
    counts[:, is_binary] = 1
    arcs = np.flatnonzero(is_binary.repeat(topology.arc_counts))
    if not len(arcs):
        return counts
    kinds, first, walked = trails_in(Topology(topology.size, topology.tails[arcs], topology.heads[arcs]))
    # A trail's counts depend on its shape alone, which is its length and its kind.
    shapes = np.diff(first) * len(KINDS) + kinds
    distinct = np.flatnonzero(np.bincount(shapes))
    factors = np.array(list(map(_counts_of_shape, distinct.tolist())), object)
    which = distinct.searchsorted(shapes)
    telling = np.flatnonzero((factors != 1).any(axis=1)[which])
    if len(telling):
        networks = topology.network_of[topology.tails[arcs[walked[first[telling]]]]]
        keys, repeats = np.unique(networks * len(distinct) + which[telling], return_counts=True)
        networks, starts = np.unique(keys // len(distinct), return_index=True)
        powers = factors[keys % len(distinct)] ** repeats.astype(object)[:, None]
        counts[:, networks] = np.multiply.reduceat(powers, starts).T
    return counts


@lru_cache(maxsize=256)
def _counts_of_shape(shape: int) -> SupportCounts:
    """The factors that one trail of this shape adds to the counts."""
    arcs = shape // len(KINDS)
    kind = KINDS[shape % len(KINDS)]
    trees = {"crown": 2, "M-fence": arcs // 2, "N-fence": 1, "W-fence": 0}[kind]
    if kind == "crown":  # Lucas and Perrin numbers.
        return SupportCounts(trees, _term(FIBONACCI_STEP, (2, 1), arcs), _term(PADOVAN_STEP, (3, 0, 2), arcs), 2)
    minimum = 1 if kind == "N-fence" else arcs // 2
    return SupportCounts(trees, _term(FIBONACCI_STEP, (0, 1), arcs), _term(PADOVAN_STEP, (0, 1, 1), arcs), minimum)


def _term(step: tuple[tuple[int, ...], ...], first_terms: tuple[int, ...], index: int) -> int:
    return int((np.linalg.matrix_power(np.array(step, object), index) @ np.array(first_terms, object))[0])
