"""How many support trees and support networks there are (Suzuki and Hayamizu, arXiv 2505.11947).

A support network keeps an arc at each end of each trail's arcs, so it is an edge cover of each trail,
and every count is a product over the trails.
"""

from __future__ import annotations

import math
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...inputs import NetworkLike, as_columns
from ...network import V
from ...network.arrays import Ints
from .trails import KINDS, Trails, trails_of

# Each row steps a window of consecutive terms forward by one.
FIBONACCI_STEP = ((0, 1), (1, 1))
PADOVAN_STEP = ((0, 1, 0), (0, 0, 1), (1, 1, 0))


class SupportCounts(NamedTuple):
    """These are the exact numbers of support trees, and of all, minimal and minimum support networks.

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
    shapes, repeats = np.unique(shapes_of(trails_of(as_columns(network))), return_counts=True)
    factors = [
        [count**times for count in counts_of_shape(shape)]
        for shape, times in zip(shapes.tolist(), repeats.tolist(), strict=True)
    ]
    return SupportCounts(*(math.prod(factor[field] for factor in factors) for field in range(4)))


def shapes_of(trails: Trails) -> Ints:
    """A number for each trail that tells its kind and its length, on which alone its counts depend."""
    shapes: Ints = np.diff(trails.first) * len(KINDS) + trails.kinds
    return shapes


@lru_cache(maxsize=256)
def counts_of_shape(shape: int) -> SupportCounts:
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
