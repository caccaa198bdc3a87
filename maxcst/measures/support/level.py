"""The least level of a support network (Suzuki and Hayamizu, arXiv 2505.11947)."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Generic

import numpy as np

from ...exact.checks import check_claim, level_of_support_network
from ...exact.deadline import deadline_after, in_words, proved_value
from ...exact.level import least_level_arcs
from ...inputs import NetworkLike, as_columns
from ...network import Network, V, network_of
from ...notes import warn
from .trails import check_binary, trails_in


@dataclass(frozen=True, repr=False)
class LeastLevel(Generic[V]):
    """No support network has a level below `lower`, and `network` is one of level `upper`. Made by `least_level`."""

    network: Network[V]
    lower: int
    upper: int

    @property
    def level(self) -> int | None:
        """The least level, or None if only bounds were proved."""
        return proved_value(self.lower, self.upper)

    def __repr__(self) -> str:
        return f"<LeastLevel: {in_words(self.lower, self.upper)}>"


def least_level(network: NetworkLike[V], *, time_limit: float | None = None) -> LeastLevel[V]:
    """Find a support network of `network` whose level is least, as a `LeastLevel`.

    A support network keeps every vertex, and has the same root and leaves. The least level is 0 exactly when the
    network is tree-based. The answer is exact, unless `time_limit` seconds run out or a blob is too large for about a
    gigabyte, when `level` is None and there are bounds and a warning.

    Raises NotBinaryError if a vertex has more than two parents or two children. Raises MissingExtraError if a search
    is needed and the extra `sat` is not installed.

    >>> least_level(maxcst.parse("(((a)#H1)x,(#H1)y)r;")).level
    1
    """
    deadline = deadline_after(time_limit)
    columns = as_columns(network)
    check_binary(columns, "the least level applies")
    fewest = trails_in(columns.topology).fewest_arcs()
    is_kept, upper, lower, doubt = least_level_arcs(columns.topology, fewest, deadline)
    check_claim(upper, level_of_support_network(columns.topology, is_kept), "the level")
    if lower < upper:
        warn("blank level", f"the least level is only known to be {in_words(lower, upper)}, as {doubt}")
    return LeastLevel(network_of(columns.restrict(np.flatnonzero(is_kept))), lower, upper)
