"""Which vertices every maximum covering subtree covers, which some do, and which none does."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Generic

import numpy as np

from ..errors import listed
from ..flow.engines import Engine, minimum_cost_flow
from ..flow.problem import Flow, covered_by, tight_choices
from ..inputs import NetworkLike, as_network
from ..network import Network, Topology, V, columns_of
from ..network.arrays import Mask, occurs
from ..network.walks import strong_components
from ..subtree import notebook_picture


@dataclass(frozen=True, repr=False)
class Coverage(Generic[V]):
    """A partition of the network's vertices. Unlike one tree's uncovered set, nothing in it is arbitrary."""

    network: Network[V]
    always: tuple[V, ...]
    sometimes: tuple[V, ...]
    never: tuple[V, ...]

    def _repr_svg_(self) -> str | None:
        return notebook_picture(self)

    def __repr__(self) -> str:
        parts = {"sometimes": self.sometimes, "never": self.never}
        rest = "".join(f"; {kind} {listed(vertices, 5)}" for kind, vertices in parts.items() if vertices)
        return f"<Coverage: {len(self.always):,} always covered{rest}>"


def coverage(network: NetworkLike[V], engine: Engine = "auto") -> Coverage[V]:
    """Return a `Coverage`, which says which vertices of `network` all, some or none of its maximum subtrees cover.

    It takes linear time after one solve. `engine` is "rustworkx", "compiled", or "auto", which chooses between them by
    size.

    >>> coverage(maxcst.parse("(((a)#H1)x,(#H1)y)r;"))
    <Coverage: 3 always covered; sometimes 'x', 'y'>
    """
    network = as_network(network)
    columns = columns_of(network)
    sometimes, never = not_always_covered(columns.topology, minimum_cost_flow(columns.topology, engine))
    return Coverage(network, *map(columns.named, (~sometimes & ~never, sometimes, never)))


def not_always_covered(topology: Topology, flow: Flow) -> tuple[Mask, Mask]:
    """The vertices that some maximum subtrees cover and others do not, and those that none covers."""
    is_left_out = ~covered_by(topology, flow.successor)
    varies = _varies(topology, flow) if is_left_out.any() else is_left_out
    return varies, is_left_out & ~varies


def _varies(topology: Topology, flow: Flow) -> Mask:
    """Find the vertices whose arc to themselves lies on a cycle of residual arcs of reduced cost zero.

    Each inner vertex is merged with the vertex that it takes, so an arc x -> y here says that x's
    taker could take y instead. The sink lets any free vertex be taken, and one of level 0 be freed.
    """
    sink = topology.size
    successor = flow.successor
    arcs, idle = tight_choices(topology, flow)
    is_taken = occurs(successor[topology.is_inner], sink)
    free, cheap = np.flatnonzero(~is_taken), np.flatnonzero(is_taken & (flow.levels == 0))
    starts = np.concatenate([successor[topology.tails[arcs]], successor[idle], free, np.full(len(cheap), sink)])
    ends = np.concatenate([topology.heads[arcs], idle, np.full(len(free), sink), cheap])
    component = strong_components(starts, ends, sink + 1)
    is_on_cycle = np.bincount(component)[component[idle]] > 1
    return occurs(idle[is_on_cycle & (component[idle] == component[successor[idle]])], sink)
