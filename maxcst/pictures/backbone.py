"""The tree that a picture draws in black: a maximum covering subtree, the major tree, or the user's own."""

from __future__ import annotations

from typing import Any, NamedTuple, TypeAlias

from ..errors import ArgumentError
from ..inputs import NetworkLike, as_network
from ..measures.likelihood import major_arcs
from ..measures.your_trees.embedding import Embedding, NearestTree, arcs_of
from ..network import Network, V, columns_of
from ..network.arrays import Ints
from ..solver import solve
from ..subtree import CoveringSubtree, answer_of
from .options import Options

Subject: TypeAlias = "CoveringSubtree[V] | Embedding[V] | NearestTree[V] | NetworkLike[V]"


class Backbone(NamedTuple):
    """The arcs of a covering subtree, and its name in the legend. `best` is the answer that it came from, if any."""

    network: Network[Any]
    arcs: Ints
    name: str
    best: CoveringSubtree[Any] | None = None


def backbone_of(subject: Subject[V], options: Options) -> Backbone:
    """Take the tree of a result, or find one in a network that is not too large to draw."""
    is_result = isinstance(subject, CoveringSubtree | Embedding | NearestTree)
    network = subject.network if isinstance(subject, CoveringSubtree | Embedding | NearestTree) else as_network(subject)
    options.check_size(columns_of(network).topology)
    if is_result and options.major:
        raise ArgumentError("a result has a tree of its own; to draw the major tree, give its network")
    if options.major:
        return Backbone(network, major_arcs(columns_of(network)), "major tree")
    if not isinstance(subject, Embedding | NearestTree):
        best = subject if isinstance(subject, CoveringSubtree) else solve(network)
        return Backbone(network, answer_of(best).arcs, "covering subtree", best)
    if options.view == "flow":
        raise ArgumentError("the flow view shows a maximum covering subtree, and cannot show a given tree")
    if (arcs := arcs_of(subject)) is not None:
        return Backbone(network, arcs, "given tree" if isinstance(subject, Embedding) else "nearest tree")
    if isinstance(subject, Embedding) and subject.displayed is None:
        raise ArgumentError("it is not known whether the network displays the tree, so it cannot be drawn")
    raise ArgumentError(
        "the network does not display the tree; `maxcst embed --nearest --tree OUT` (nearest_tree) gives the nearest "
        "one that can be drawn"
    )
