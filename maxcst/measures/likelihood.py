"""Inheritance probabilities as costs, and the likeliest maximum covering subtree with a proof of that."""

from __future__ import annotations

import numpy as np

from ..flow.engines import Engine
from ..formats.objects import NetworkLike, as_network
from ..network import Topology, V, columns_of
from ..network.arrays import Floats
from ..network.probabilities import surprisals
from ..solver import cheapest_subtree
from ..subtree import CoveringSubtree


def inheritance_costs(network: NetworkLike[V]) -> dict[tuple[V, V], float]:
    """Minus the log of each arc's inheritance probability, as `arc_costs` for `solve` and `verify`.

    A vertex's only incoming arc has probability 1. A reticulation's arcs that have none share equally
    what the others leave. Zero counts as 1e-300. Of parallel arcs, the likeliest counts.

    >>> round(inheritance_costs(maxcst.parse("((h#H1:::0.5)x,h#H1)r;"))["r", "h"], 3)
    0.693
    """
    network = as_network(network)
    columns = columns_of(network)
    return dict(zip(network.arcs, _least_of_parallel(columns.topology, surprisals(columns)).tolist(), strict=True))


def likeliest_subtree(network: NetworkLike[V], engine: Engine = "auto") -> CoveringSubtree[V]:
    """Of the maximum covering subtrees, one with the greatest product of inheritance probabilities.

    `solve` finds as likely a tree. Here the certificate proves that too, under `inheritance_costs`,
    and a probability outside 0 to 1 is an error.

    >>> likeliest_subtree(maxcst.parse("(((a)#H1:::0.2)x,(#H1:::0.8)y)r;")).uncovered
    ('x',)
    """
    network = as_network(network)
    prices = surprisals(columns_of(network))
    return cheapest_subtree(network, _least_of_parallel(columns_of(network).topology, prices), engine, prices)


def _least_of_parallel(topology: Topology, prices: Floats) -> Floats:
    least = prices.copy()
    np.minimum.at(least, topology.first_parallel, prices)
    return least[topology.first_parallel]
