"""Other rootings of a semi-directed network, in which only the arcs into reticulations have a direction.

A root may go on any arc that starts below no reticulation.
A stem above the first branching, and an old root left with one child, are removed.
"""

from __future__ import annotations

import warnings
from typing import Any, NamedTuple

import numpy as np

from ..errors import MaxcstWarning
from ..flow.engines import Engine
from ..interop import NetworkLike, as_network
from ..names import new_names
from ..network import ArcData, Network, V, assemble, kept_tags
from ..solver import eta
from .outgroups import arcs_into, outgroup_arc, root_component

QUIET_WORK = 2_000_000  # Solves times arcs: some seconds.


class EtaRange(NamedTuple):
    """The least and the greatest eta over all admissible rootings."""

    least: int
    greatest: int

    @property
    def weakly_tree_based(self) -> bool:
        """Some rooting is tree-based."""
        return self.least == 0

    @property
    def strongly_tree_based(self) -> bool:
        """Every rooting is."""
        return self.greatest == 0


def reroot(network: NetworkLike[V], outgroup: V, *more: V) -> Network[V | str]:
    """The network rooted halfway along the arc to this leaf, or to the clade of all these leaves.

    That arc must lie below no reticulation.
    """
    rooted: Network[Any] = as_network(network)
    arc = outgroup_arc(rooted, (outgroup, *more))
    return rooted if arc is None else _rooted_on(rooted, arc)


def eta_range(network: NetworkLike[V], engine: Engine = "auto") -> EtaRange:
    """Takes two solves if some leaf could be an outgroup. Otherwise it takes one for each admissible arc, and warns."""
    network = as_network(network)
    component = root_component(network)
    if not (outgroups := network._named(component & ~network._is_inner)):
        arcs = np.flatnonzero(component[network._tails]).tolist()
        if len(arcs) * len(network._tails) > QUIET_WORK:
            warnings.warn(
                f"every leaf lies below a reticulation, so the range of eta takes {len(arcs):,} solves of "
                f"{len(network._tails):,} arcs, one for each place of the root; this may take very long",
                MaxcstWarning,
                stacklevel=2,
            )
        etas = [eta(_rooted_on(network, arc), engine) for arc in arcs]
        return EtaRange(min(etas), max(etas))
    # Moving the root from an outgroup to below v covers the path to v for free, as a new leaf under v would.
    # So the outgroup's rooting is the worst, and one new leaf under every v at once picks out the best.
    rooted = reroot(network, outgroups[0])
    if not (greatest := eta(rooted, engine)):
        return EtaRange(0, 0)
    places = np.flatnonzero(root_component(rooted) & rooted._is_inner)
    tails, heads = np.append(rooted._tails, places), np.append(rooted._heads, [len(rooted.vertices)] * len(places))
    return EtaRange(eta(np.column_stack([tails, heads]), engine), greatest)


def _rooted_on(network: Network[Any], arc: int) -> Network[Any]:
    size, tails, heads, data = len(network.vertices), network._tails.copy(), network._heads.copy(), list(network._data)
    arc_into, children, path = arcs_into(network).tolist(), np.bincount(tails, minlength=size), [arc]
    while tails[path[-1]] != network._root:
        path.append(arc_into[tails[path[-1]]])
    is_kept, arc_is_kept = np.ones(size + 1, np.bool_), np.ones(len(tails) + 1, np.bool_)
    while path and children[tails[path[-1]]] == 1:
        stem = path.pop()
        is_kept[tails[stem]] = arc_is_kept[stem] = False
    while not path and children[heads[arc]] == 1:
        (arc,) = np.flatnonzero(tails == heads[arc]).tolist()
        arc_is_kept[arc] = False
    if not path or (len(path) == 1 and children[tails[arc]] == 2):  # The root is there already, but for a stem.
        return network._restricted(np.flatnonzero(arc_is_kept[:-1]), int(tails[arc] if path else heads[arc]))
    top, reversed_arcs = tails[path[-1]], path[1:]
    tails[reversed_arcs], heads[reversed_arcs] = heads[reversed_arcs], tails[reversed_arcs]
    if children[top] == 2:
        (other,) = np.flatnonzero(tails == top)
        lengths = data[other].length, data[path[-1]].length
        length = None if lengths[0] is None or lengths[1] is None else lengths[0] + lengths[1]
        tails[other], data[other] = tails[path[-1]], data[other]._replace(length=length)
        is_kept[top] = arc_is_kept[path[-1]] = False
    data[arc] = data[arc].halved()
    tails, heads, data = np.append(tails, size), np.append(heads, tails[arc]), [*data, ArcData(data[arc].length)]
    tails[arc] = size
    names = [*network._named(is_kept[:size]), *new_names(network.vertices, ["root"])]
    position, arcs = is_kept.cumsum() - 1, np.flatnonzero(arc_is_kept)
    return assemble(
        names,
        position[tails[arcs]],
        position[heads[arcs]],
        [data[each] for each in arcs],
        network.name,
        tags=kept_tags(network, is_kept[:size]),
    )
