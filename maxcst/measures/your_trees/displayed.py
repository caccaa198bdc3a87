"""The distinct trees that a network displays, and their number."""

from __future__ import annotations

import math
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Generic

import numpy as np

from ...errors import UnsettledError
from ...exact.deadline import deadline_after
from ...exact.trees.parts import Option, Parts, arcs_in
from ...inputs import NetworkLike, as_columns, as_network
from ...network import Columns, Network, V, columns_of, network_of
from ...network.probabilities import NEARLY_IMPOSSIBLE, switching_probabilities, warn_of_guesses, warn_of_impossible
from ...network.tidying import bare_tree
from ...notes import warn
from ..support.trees import cheapest_combinations

_ADVICE = "--min-probability and --taxa (subnetwork) make it smaller, and `embed` answers for any one tree"


@dataclass(frozen=True, eq=False, repr=False)
class DisplayedTree(Generic[V]):
    """A tree that `network` displays, with the sum of the probabilities of the switchings that give it.

    `log_probability` is the natural logarithm of that sum, which stays exact where the sum is too small for a float.
    """

    network: Network[V]
    probability: float
    log_probability: float
    _arcs_used: Sequence[int]

    @property
    def eta(self) -> int:
        """The fewest vertices that a covering subtree which gives this tree leaves out."""
        return columns_of(self.network).topology.size - len(self._arcs_used) - 1

    @cached_property
    def tree(self) -> Network[V]:
        """The tree itself, with the branch lengths of such a covering subtree."""
        return tree_of(self.network, self._arcs_used)

    def __repr__(self) -> str:
        return f"<DisplayedTree: probability {self.probability:.6g}, eta {self.eta:,}>"


def displayed_trees(
    network: NetworkLike[V], unrooted: bool = False, *, time_limit: float | None = None
) -> Iterator[DisplayedTree[V]]:
    """Yield each distinct tree that `network` displays, as a `DisplayedTree`, lazily and likeliest first.

    With `unrooted`, trees that differ only in their root are one. The trees of each blob are listed first, which can
    take time exponential in the network's level. Each tree then takes linear time. Raises UnsettledError if that first
    step takes more than `time_limit` seconds, or if one blob's trees do not fit in about a gigabyte. There is a
    GuessWarning if the network lacks some probabilities.

    >>> hybrid = maxcst.parse("((a,(b)#H1:::0.7)p,(#H1,c)q)r;")
    >>> [(maxcst.to_text(each.tree).strip(), each.probability) for each in displayed_trees(hybrid)]
    [('((a,b)p,c)r;', 0.7), ('(a,(b,c)q)r;', 0.3)]
    """
    deadline = deadline_after(time_limit)
    network = as_network(network)
    parts = parts_of(columns_of(network), unrooted)
    try:
        options = [list(parts.options(part, deadline).values()) for part in parts.parts]
    except UnsettledError as error:
        raise UnsettledError(f"the displayed trees cannot be listed, as {error}; {_ADVICE}") from None
    warn_of_guesses(columns_of(network))
    return _likeliest_first(network, parts.bridges, options)


def _likeliest_first(network: Network[V], bridges: list[int], parts: list[list[Option]]) -> Iterator[DisplayedTree[V]]:
    common = bridges + [arc for options in parts if len(options) == 1 for arc in arcs_in(options[0].trace)]
    parts = [options for options in parts if len(options) > 1]
    costs = [[-math.log(each.probability or NEARLY_IMPOSSIBLE) for each in options] for options in parts]
    for _, picked in cheapest_combinations(costs):
        chosen = [options[place] for options, place in zip(parts, picked, strict=True)]
        arcs = common + [arc for option in chosen for arc in arcs_in(option.trace)]
        yield DisplayedTree(network, *product_of([option.probability for option in chosen]), arcs)


def count_displayed_trees(
    network: NetworkLike[V], unrooted: bool = False, *, time_limit: float | None = None
) -> int | None:
    """Count the distinct trees that `network` displays, a blob at a time.

    With `unrooted`, trees that differ only in their root are one. If the count takes more than `time_limit` seconds, or
    one blob's trees do not fit in about a gigabyte, the result is None, and a warning gives bounds.

    >>> count_displayed_trees(maxcst.parse("((a,(b)#H1),(#H1,c));"))
    2
    """
    deadline = deadline_after(time_limit)
    parts = parts_of(as_columns(network), unrooted)
    count = 1
    open_bits = 0.0
    doubt = None
    for part in sorted(parts.parts, key=lambda part: part.bits):
        try:
            count *= len(parts.options(part, deadline))
        except UnsettledError as error:
            open_bits += part.bits
            doubt = error
    if doubt is None:
        return count
    bits = math.log2(count)
    bounds = f"it is from 2^{math.floor(bits):,} to 2^{math.ceil(bits + open_bits):,}"
    warn("blank count", f"the number of displayed trees is not known, as {doubt}; {bounds}")
    return None


def parts_of(columns: Columns[Any], is_unrooted: bool) -> Parts:
    """Divide a network into its parts, once however many trees it is asked about."""
    if (key := ("parts", bool(is_unrooted))) not in columns.workings:
        warn_of_impossible(columns)
        columns.workings[key] = Parts(columns.topology, switching_probabilities(columns), bool(is_unrooted))
    parts: Parts = columns.workings[key]
    return parts


def product_of(factors: Sequence[float]) -> tuple[float, float]:
    """Multiply probabilities, and give the logarithm of the product too. Rounding never takes either past certainty."""
    if not all(factors):
        return 0.0, -math.inf
    product = float(f"{math.prod(factors):.15g}")
    is_exact = product >= sys.float_info.min  # Below that, rounding can keep a product from shrinking.
    return min(product, 1.0) if is_exact else 0.0, min(math.fsum(map(math.log, factors)), 0.0)


def tree_of(network: Network[V], arcs: Sequence[int]) -> Network[V]:
    """Turn the arcs of a covering subtree into the tree that they display."""
    return network_of(bare_tree(columns_of(network), np.array(sorted(arcs), np.int64)))
