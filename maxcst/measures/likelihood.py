"""Inheritance probabilities give costs for arcs, the likeliest maximum covering subtree, and the major tree."""

from __future__ import annotations

import numpy as np

from ..errors import cite_few
from ..flow.engines import Engine
from ..flow.weights import least_of_parallel
from ..inputs import NetworkLike, as_columns, as_network
from ..network import Columns, Network, V, columns_of, network_of
from ..network.arrays import Ints, indices_of, reachable
from ..network.probabilities import (
    likeliest_arcs,
    one_arc_each,
    refuse_impossible,
    surprisals,
    warn_of_guesses,
    warn_of_impossible,
)
from ..network.tidying import bare_tree
from ..notes import warn_of_each
from ..solver import cheapest_subtree
from ..subtree import CoveringSubtree


def inheritance_costs(network: NetworkLike[V]) -> dict[tuple[V, V], float]:
    """Map each arc of `network` to minus the log of its inheritance probability, as `arc_costs` for `solve`.

    A vertex's only incoming arc has probability 1. A reticulation's arcs that have none share equally
    what the others leave, with a GuessWarning. Zero counts as 1e-300. Of parallel arcs, the likeliest counts.

    >>> round(inheritance_costs(maxcst.parse("((h#H1:::0.5)x,h#H1)r;"))["r", "h"], 3)
    0.693
    """
    network = as_network(network)
    columns = columns_of(network)
    refuse_impossible(columns)
    warn_of_guesses(columns)
    return dict(zip(network.arcs, least_of_parallel(columns.topology, surprisals(columns)).tolist(), strict=True))


def likeliest_subtree(network: NetworkLike[V], engine: Engine = "auto") -> CoveringSubtree[V]:
    """Return a maximum covering subtree of `network` with the greatest product of inheritance probabilities.

    `solve` finds as likely a tree. Here the certificate proves that too, under `inheritance_costs`,
    and a probability outside 0 to 1 is an error. `engine` is as for `solve`.

    >>> likeliest_subtree(maxcst.parse("(((a)#H1:::0.2)x,(#H1:::0.8)y)r;")).uncovered
    ('x',)
    """
    network = as_network(network)
    refuse_impossible(columns_of(network))
    prices = surprisals(columns_of(network))
    return cheapest_subtree(network, least_of_parallel(columns_of(network).topology, prices), engine, prices)


def major_tree(network: NetworkLike[V]) -> Network[V]:
    """Return the major tree of `network`, as PhyloNetworks defines it: each reticulation keeps its likeliest parent.

    Branches that then lead to no leaf are dropped, and vertices left with one child are suppressed. Where parents are
    equally likely, the one under which Newick lists the children is kept, or else the first, and there is a warning.

    >>> maxcst.to_text(major_tree(maxcst.parse("((a,(b)#H1:::0.3)p,(#H1:::0.7,c)q)r;")))
    '(a,(b,c)q)r;\\n'
    """
    columns = as_columns(network)
    return network_of(bare_tree(columns, major_arcs(columns)))


def major_arcs(columns: Columns[V]) -> Ints:
    """Find the covering subtree that gives the major tree."""
    topology = columns.topology
    warn_of_impossible(columns)
    is_likeliest = likeliest_arcs(columns)
    tails, heads = topology.tails, topology.heads
    kept = one_arc_each(topology, is_likeliest)
    leads_to_leaf = reachable(np.flatnonzero(~topology.is_inner), heads[kept], tails[kept], topology.size)
    is_tied = leads_to_leaf & (np.bincount(heads[is_likeliest], minlength=topology.size) > 1)
    if is_tied.any():
        tied = columns.named_in_each(is_tied)
        warn_of_each(
            "tied parents",
            indices_of(topology.count(is_tied)),
            lambda at: (
                f"no one parent is the likeliest at {cite_few(tied[at], 5)}, "
                "so the major tree follows the input's order there"
            ),
        )
    return kept[leads_to_leaf[heads[kept]]]
