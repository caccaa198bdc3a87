"""How much the root matters: a network on another root, and the range of eta over all its rootings."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from ..flow.engines import Engine, choose_engine, eta_of
from ..inputs import NetworkLike, as_columns
from ..network import Columns, Network, Topology, V, network_of
from ..network.arrays import Ints, Mask, indices_of, occurs
from ..network.rerooting import root_component, root_on_arcs, root_on_outgroups, seem_semi_directed, stems
from ..notes import Note, issue, warn_of_each

QUIET_WORK = 2_000_000  # Work is counted as solves times arcs. This much takes some seconds.
UNASKED_WORK = 50_000  # No more is spent on a question that the user did not ask.
_ROOT_MATTERS = (
    "the root seems to be arbitrary, and another root can change eta here, and maybe in later networks; "
    "`maxcst measures --rootings` gives the range, and --outgroup sets the root if your outgroup descends from no "
    "reticulation"
)


class EtaRange(NamedTuple):
    """The least and the greatest eta over all admissible rootings."""

    least: int
    greatest: int

    @property
    def weakly_tree_based(self) -> bool:
        """Whether some admissible rooting is tree-based."""
        return self.least == 0

    @property
    def strongly_tree_based(self) -> bool:
        """Whether every admissible rooting is tree-based."""
        return self.greatest == 0


def reroot(network: NetworkLike[V], outgroup: V, *more: V) -> Network[V | str]:
    """Return `network` rooted halfway along the arc that parts the leaves `outgroup` and `more` from the rest.

    That arc must lie below no reticulation. A root that is on it already stays where it is, so that a dated network
    keeps its ages. Supports stay on their splits.

    Raises ArgumentError if a name is no leaf's, or if no admissible arc parts those leaves from the rest.

    >>> maxcst.to_text(reroot(maxcst.parse("((a,b)p,(c,d)q,e)r;"), "c", "d"))
    '((c,d)q,((a,b)p,e)r)root;\\n'
    """
    return network_of(root_on_outgroups(as_columns(network), (outgroup, *more), are_typed=False))


def eta_range(network: NetworkLike[V], engine: Engine = "auto") -> EtaRange:
    """Return the least and the greatest eta of `network` over all places of the root, as an `EtaRange`.

    It takes two solves if some leaf could be an outgroup. Otherwise it takes one for each admissible
    arc, and warns first if that is much work. `engine` is as for `solve`.

    >>> eta_range(maxcst.parse("(o,(((a)h#H1)x,(h#H1)y)p)r;"))
    EtaRange(least=0, greatest=1)
    """
    columns = as_columns(network)
    if found := _range_by_outgroup(columns, engine):
        return found
    arcs = _root_arcs(columns.topology)
    size = len(columns.topology.tails)
    if len(arcs) * size > QUIET_WORK:
        words = (
            f"every leaf lies below a reticulation, so the range of eta takes {len(arcs):,} solves of "
            f"{size:,} arcs, one for each place of the root; this may take very long"
        )
        issue(Note("long wait", words))
    engine = choose_engine(engine, size, solves=len(arcs))
    etas = [_eta_on(columns, arc, engine) for arc in arcs]
    return EtaRange(min(etas), max(etas))


def advise_on_root(columns: Columns[Any], engine: Engine) -> None:
    """Say that another root would change eta, of the networks whose root seems to be arbitrary."""

    def wording(network: int) -> str | None:
        return _ROOT_MATTERS if root_changes_eta(columns.network_at(network), engine) else None

    if "is_semi_directed" in columns.vertices and (is_open := ~_is_always_tree_child(columns.topology)).any():
        warn_of_each("root", indices_of(is_open & seem_semi_directed(columns)), wording)


def root_changes_eta(columns: Columns[Any], engine: Engine) -> bool | None:
    """Whether some admissible root gives another eta than the one written. None if that would take long to find out."""
    topology = columns.topology
    if found := _range_by_outgroup(columns, engine):
        return found.least != found.greatest  # The written root's eta lies between them.
    written = eta_of(topology, engine)
    arcs = _root_arcs(topology)
    tried = arcs[:: math.ceil(len(arcs) * len(topology.tails) / UNASKED_WORK)]
    if any(_eta_on(columns, arc, engine) != written for arc in tried):
        return True
    return False if len(tried) == len(arcs) else None


def _is_always_tree_child(topology: Topology) -> Mask:
    """A quick proof that every rooting is tree-child, and so has eta 0, as with nearly all level-1 networks.

    A new root turns round the arc to at most one child of a vertex, whose parent then becomes a child in its place.
    Only the first branching has no parent to offer, so it needs a second child that is no reticulation.
    """
    tree_children = topology.tree_child_counts
    tops = stems(topology)[1].copy()
    # A root of two children is removed. If one is a reticulation, the other takes its place.
    if (is_removed := (topology.child_counts[tops] == 2) & (tree_children[tops] == 1)).any():
        is_to_heir = occurs(tops[is_removed], topology.size)[topology.tails] & ~topology.enters_reticulation
        tops[is_removed] = topology.heads[is_to_heir]
    is_sure: Mask = (tree_children[tops] > 1) & (topology.count(topology.is_inner & (tree_children == 0)) == 0)
    return is_sure


def _root_arcs(topology: Topology) -> Ints:
    return np.flatnonzero(root_component(topology)[topology.tails])


def _eta_on(columns: Columns[Any], arc: int, engine: Engine) -> int:
    return eta_of(root_on_arcs(columns, np.array([arc])).topology, engine)


def _range_by_outgroup(columns: Columns[Any], engine: Engine) -> EtaRange | None:
    """The range in two solves, or None if no leaf could be an outgroup."""
    topology = columns.topology
    outgroups = np.flatnonzero(root_component(topology) & ~topology.is_inner)
    if not len(outgroups):
        return None
    engine = choose_engine(engine, len(topology.tails), solves=2)
    # Moving the root from an outgroup to below v covers the path to v for free, as a new leaf under v would.
    # So the outgroup's rooting is the worst, and one new leaf under every v at once picks out the best.
    rooted = root_on_arcs(columns, topology.last_arc_in[outgroups[:1]]).topology if topology.size > 1 else topology
    if not (greatest := eta_of(rooted, engine)):
        return EtaRange(0, 0)
    places = np.flatnonzero(root_component(rooted) & rooted.is_inner)
    tails = np.append(rooted.tails, places)
    heads = np.append(rooted.heads, np.full(len(places), rooted.size))
    return EtaRange(eta_of(Topology(rooted.size + 1, tails, heads, rooted.root), engine), greatest)
