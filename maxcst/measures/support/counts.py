"""How many support trees and support networks there are (Suzuki and Hayamizu, arXiv 2505.11947).

A support network keeps an arc at each end of each trail's arcs, so it is an edge cover of each trail,
and every count is a product over the trails.
"""

from __future__ import annotations

from decimal import Decimal
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...inputs import NetworkLike, as_columns
from ...network import Topology, V
from ...network.arrays import Mask
from .trails import KINDS, TRAILS_APPLY, check_binary, trails_in

# Each row steps a window of consecutive terms forward by one.
FIBONACCI_STEP = ((0, 1), (1, 1))
PADOVAN_STEP = ((0, 1, 0), (0, 0, 1), (1, 1, 0))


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
    kinds, first, walked = trails_in(topology.derive(topology.size, topology.tails[arcs], topology.heads[arcs]))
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
