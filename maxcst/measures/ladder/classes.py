"""Which of the well-known classes a network belongs to, and the parts that keep it out of the others."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Generic

import numpy as np
from numpy.typing import NDArray

from ...errors import MaxcstError, cite_few
from ...flow.engines import Engine, check_engine, minimum_cost_flow
from ...flow.problem import etas_in
from ...inputs import NetworkLike, as_columns
from ...jit import loop
from ...network import Columns, Topology, V, network_of
from ...network.arrays import BITS, Ints, Mask, group_by, hand_down, occurs, reachable, strong_components
from ..tree_based import is_tree_based, too_few_children
from ..truth import Truth

CLASSES = ("tree_child", "normal", "stack_free", "visible", "orchard", "tree_based", "time_consistent", "galled")


@dataclass(frozen=True, eq=False, repr=False)
class Verdict(Truth, Generic[V]):
    """A verdict is true if the network is in a class. A false one has `witness` vertices and a `reason` in words."""

    witness: tuple[V, ...] = ()
    reason: str = ""

    def __bool__(self) -> bool:
        return not self.witness

    def _evidence(self) -> tuple[object, ...]:
        return self.witness, self.reason

    def __repr__(self) -> str:
        return "<yes>" if self else f"<no: {self.reason}>"


class _Untested(Verdict[Any]):
    """The stand-in for a verdict that an older pickle, or a caller of the constructor, did not give."""

    def __bool__(self) -> bool:
        raise MaxcstError(self.reason)

    def __repr__(self) -> str:
        return "<not tested>"


_UNTESTED = _Untested(reason="this classification was made without a test for that class; call classify again")


@dataclass(frozen=True, repr=False)
class Classification(Generic[V]):
    """The reticulation number, the level, and a `Verdict` for each class. Made by `classify`."""

    reticulations: int
    level: int
    tree_child: Verdict[V]
    normal: Verdict[V]
    stack_free: Verdict[V]
    visible: Verdict[V]
    orchard: Verdict[V]
    tree_based: Verdict[V]
    time_consistent: Verdict[V] = _UNTESTED
    galled: Verdict[V] = _UNTESTED

    def as_dict(self) -> dict[str, Any]:
        """Plain numbers and truth values, under the keys that `maxcst classify` prints.

        >>> maxcst.classify([("r", "a")]).as_dict()["orchard"]
        True
        """
        tested = {key: value for key, value in vars(self).items() if not isinstance(value, _Untested)}
        return {key: bool(value) if key in CLASSES else value for key, value in tested.items()}

    def __repr__(self) -> str:
        held = ", ".join(name for name, cell in self.as_dict().items() if cell is True) or "in no class"
        return f"<Classification: {self.reticulations:,} reticulations, level {self.level:,}; {held}>"


def classify(network: NetworkLike[V], engine: Engine = "auto") -> Classification[V]:
    """Tell whether `network` is in each of eight well-known classes.

    They are the tree-child, normal, stack-free, reticulation-visible, orchard, tree-based, time-consistent and galled
    networks. Vertices may have any degree, and count as written; docs/classes.md gives the definitions. It takes at
    most two solves and near-linear time, but `normal` takes a pass over the arcs for every 63 reticulations of a
    tree-child network.

    Returns a `Classification`. `engine` is as for `solve`.

    >>> found = classify(maxcst.parse("((a,(b)#H1)p,(#H1,(c)#H2)q,(#H2,d)s)r;"))
    >>> found.level, found.orchard, found.tree_child
    (2, <yes>, <no: every child of 'q' is a reticulation>)
    """
    check_engine(engine)
    columns = as_columns(network)
    found = {key: column.item() for key, column in class_columns(columns.topology, engine).items()}
    found |= {name: Verdict() if found[name] else objection(columns, name, engine) for name in CLASSES}
    return Classification(**found)


def class_columns(topology: Topology, engine: Engine) -> dict[str, NDArray[Any]]:
    """Give each network's numbers, and say whether it is in each class."""

    def has_none(vertices: Ints) -> Mask:
        return ~topology.networks_with(vertices)

    tree_child = has_none(omnians(topology))
    # A tree-child network is in all the wider classes and no other is normal, which often spares a search.
    normal = visible = orchard = tree_child
    if tree_child.any():
        normal = tree_child & has_none(topology.tails[arcs_beside_shortcuts(topology)])
    if not tree_child.all():
        visible = has_none(invisible_reticulations(topology))
        orchard = has_none(stuck_reticulations(topology))
    return {
        "reticulations": topology.arc_counts - topology.sizes + 1,
        "level": topology.greatest(topology.blob_levels),
        "tree_child": tree_child,
        "normal": normal,
        "stack_free": has_none(topology.tails[stacked_arcs(topology)]),
        "visible": visible,
        "orchard": orchard,
        "tree_based": orchard if orchard.all() else etas_in(topology, minimum_cost_flow(topology, engine)) == 0,
        "time_consistent": has_none(undatable_reticulations(topology)[0]),
        "galled": has_none(enclosed_reticulations(topology)),
    }


def objection(columns: Columns[V], name: str, engine: Engine) -> Verdict[V]:
    """Find the witness and the reason that keep a network out of a class."""
    topology = columns.topology
    omnian = omnians(topology)[:1]
    stack = ends_of(topology, stacked_arcs(topology)[:1])
    match name:
        case "tree_child" | "normal" if len(omnian):
            return _verdict(columns, omnian, "every child of {all} is a reticulation")
        case "normal":
            return _verdict(columns, shortcut(topology), "there is a second way from {first} to its child {last}")
        case "stack_free":
            return _verdict(columns, stack, "the only child of the reticulation {first} is the reticulation {last}")
        case "visible":  # The upper reticulation of a stack is never visible.
            hidden = stack if len(stack) else invisible_reticulations(topology)
            return _verdict(columns, hidden[:1], "every leaf can be reached without passing {all}")
        case "orchard":
            stuck = stuck_reticulations(topology)
            return _verdict(columns, stuck, "picking cherries comes to a stop at the reticulations {all}")
        case "time_consistent":
            caught, contradictions = undatable_reticulations(topology)
            reason = "no dates let each reticulation among {all} have parents that lived at one time"
            return _verdict(columns, caught[contradictions == contradictions[0]], reason)
        case "galled":
            inside = enclosed_reticulations(topology)[:1]
            return _verdict(columns, inside, "the reticulation {all} is inside the cycle of a later one")
    found = is_tree_based(network_of(columns), engine)
    return Verdict(found.parents, too_few_children(found.parents, found.children))


def _verdict(columns: Columns[V], vertices: Ints, reason: str) -> Verdict[V]:
    names = tuple(columns.names.at(vertices))
    return Verdict(names, reason.format(all=cite_few(names, 5), first=cite_few(names[:1]), last=cite_few(names[-1:])))


def omnians(topology: Topology) -> Ints:
    """The inner vertices whose children are all reticulations."""
    return np.flatnonzero(topology.is_inner & (topology.tree_child_counts == 0))


def stacked_arcs(topology: Topology) -> Ints:
    """The arcs from a reticulation to its only child, where that is a reticulation too."""
    is_reticulation = topology.parent_counts > 1
    is_upper = is_reticulation & (topology.child_counts == 1)
    return np.flatnonzero(is_upper[topology.tails] & is_reticulation[topology.heads])


def invisible_reticulations(topology: Topology) -> Ints:
    """The reticulations that dominate no leaf, which means that every leaf has a path from the root around them."""
    leaves = np.flatnonzero(~topology.is_inner)
    vertices = np.arange(topology.size)
    is_visible = reachable(leaves, vertices, immediate_dominators(topology), topology.size)
    return np.flatnonzero((topology.parent_counts > 1) & ~is_visible)


def enclosed_reticulations(topology: Topology) -> Ints:
    """The reticulations inside the cycle of a later one, which are those with an arc out in the blob of the arcs in."""
    arcs = np.flatnonzero((topology.parent_counts > 1)[topology.tails])
    tails = topology.tails[arcs]
    return tails.compress(topology.blob_of[tails] == topology.blob_of[topology.heads[arcs]])


def undatable_reticulations(topology: Topology) -> tuple[Ints, Ints]:
    """The reticulations that are caught in a contradiction of dates, and a number for each one's contradiction.

    Each link says that its start is no later than its end. A cycle of links must not hold an arc that takes time.
    """
    tails, heads = topology.tails, topology.heads
    is_reticulation = topology.parent_counts > 1
    is_instant = is_reticulation & (topology.child_counts == 1)  # Any other stands for two vertices, and is the lower.
    into = np.flatnonzero(is_reticulation[heads])
    parents, hybrids = tails[into], heads[into]
    peers = np.where(is_instant[hybrids], hybrids, tails[topology.last_arc_in[hybrids]])
    lasting = np.flatnonzero((topology.is_inner & ~is_instant)[heads])
    earlier, later = tails[lasting], heads[lasting]
    links = np.concatenate([earlier, parents, peers]), np.concatenate([later, peers, parents])
    component = strong_components(*links, topology.size)
    is_contradictory = occurs(component[earlier[component[earlier] == component[later]]], topology.size)
    caught = np.flatnonzero(occurs(hybrids[is_contradictory[component[parents]]], topology.size))
    return caught, component[tails[topology.last_arc_in[caught]]]


def shortcut(topology: Topology) -> Ints:
    """The ends of an arc beside which another path leads from its tail to its head, in a network that has one."""
    if len(repeated := np.flatnonzero(topology.first_parallel != np.arange(len(topology.tails)))):
        return ends_of(topology, repeated[:1])
    # The shortcut has this arc's head, and starts at an ancestor of its tail.
    arc = arcs_beside_shortcuts(topology)[0]
    is_above = reachable(topology.tails[[arc]], topology.heads, topology.tails, topology.size)
    is_above[topology.tails[arc]] = False
    return ends_of(topology, np.flatnonzero((topology.heads == topology.heads[arc]) & is_above[topology.tails])[:1])


def arcs_beside_shortcuts(topology: Topology) -> Ints:
    """Find some arcs that end the longer way past a shortcut, or double an arc, in every network that has any.

    Each of a network's reticulations in a block has one bit, which its parents hand down until the last is passed.
    """
    order = topology.arc_order
    tails, heads = topology.rank[topology.tails[order]], topology.rank[topology.heads[order]]
    reticulations = topology.by_network(topology.order[topology.parent_counts[topology.order] > 1])
    number = np.zeros(topology.size, np.int64)
    number[topology.rank[reticulations]] = topology.places_within(reticulations)
    into = np.flatnonzero(topology.enters_reticulation[order])
    first, by_block = group_by(number[heads[into]] // BITS, number.max() // BITS + 1)
    own, summed, inherited = np.zeros((3, topology.size), np.int64)
    found = [into[:0]]
    for block in filter(len, np.split(into[by_block], first[1:-1])):
        parents = tails[block]
        bits = 1 << number[heads[block]] % BITS
        span = slice(tails.searchsorted(parents.min()), block.max())
        inherited[parents.min() : parents.max() + 1] = 0
        np.bitwise_or.at(own, parents, bits)
        np.add.at(summed, parents, bits)  # This differs from `own` where arcs are parallel.
        hand_down(tails[span], heads[span], own, inherited)
        found.append(order[block[(inherited[parents] & bits != 0) | (own[parents] != summed[parents])]])
        own[parents] = summed[parents] = 0
        if len(found[-1]) and not topology.is_stack:
            break
    return np.concatenate(found)


def ends_of(topology: Topology, arcs: Ints) -> Ints:
    """The tails of these arcs, and then their heads."""
    return np.append(topology.tails[arcs], topology.heads[arcs])


def stuck_reticulations(topology: Topology) -> Ints:
    """The lowest reticulations once nothing more can be picked. An orchard network has none.

    A vertex is *bare* when all its arcs to children are picked, so that it stands for one leaf. An arc to a bare
    vertex can be picked if it is the last one into it, which gives its tail a leaf, or if its tail has a leaf already.
    """
    arcs_above, arcs_below = topology.parent_counts.copy(), topology.child_counts.copy()
    is_picked = np.zeros(len(topology.tails), np.bool_)
    has_leaf = np.zeros(topology.size, np.bool_)
    # The sum of the unpicked arcs into a vertex is the last one, once only that is left.
    arc_sums = np.zeros(topology.size, np.int64)
    np.add.at(arc_sums, topology.heads, np.arange(len(topology.heads)))
    starts = np.flatnonzero(~topology.is_inner[topology.heads])
    waiting = np.empty(len(starts) + 2 * len(topology.tails) + topology.size, np.int64)
    waiting[: len(starts)] = starts
    ends = (topology.tails, topology.heads)
    lists = (*topology.arcs_in, *topology.arcs_out)
    _pick(*ends, *lists, arcs_above, arcs_below, arc_sums, is_picked, has_leaf, waiting, len(starts))
    return np.flatnonzero((arcs_below == 0) & (arcs_above > 1))


@loop
def _pick(
    tails: Ints,
    heads: Ints,
    first_in: Ints,
    arcs_in: Ints,
    first_out: Ints,
    arcs_out: Ints,
    arcs_above: Ints,
    arcs_below: Ints,
    arc_sums: Ints,
    is_picked: Mask,
    has_leaf: Mask,
    waiting: Ints,
    count: int,
) -> None:
    """Invariant: every arc that can be picked is among the first `count` of `waiting`."""
    while count:
        count -= 1
        arc = waiting[count]
        tail, head = tails[arc], heads[arc]
        if is_picked[arc] or arcs_below[head] or not (arcs_above[head] == 1 or has_leaf[tail]):
            continue
        is_picked[arc] = True
        arcs_above[head] -= 1
        arcs_below[tail] -= 1
        arc_sums[head] -= arc
        if arcs_above[head] == 1:
            waiting[count] = arc_sums[head]
            count += 1
        if arcs_below[tail] == 0:
            for at in range(first_in[tail], first_in[tail + 1]):
                waiting[count] = arcs_in[at]
                count += 1
        elif not has_leaf[tail]:
            has_leaf[tail] = True
            for at in range(first_out[tail], first_out[tail + 1]):
                waiting[count] = arcs_out[at]
                count += 1


def immediate_dominators(topology: Topology) -> Ints:
    """Find each vertex's immediate dominator in O(m log n), as rustworkx's is quadratic. A root is its own."""
    dominator = np.arange(topology.size)
    depth = np.zeros(topology.size, np.int64)
    _common_ancestors(topology.order, *topology.arcs_in, topology.tails, dominator, depth, dominator.copy())
    return dominator


@loop
def _common_ancestors(
    order: Ints, first: Ints, arcs: Ints, tails: Ints, dominator: Ints, depth: Ints, jump: Ints
) -> None:
    """With no cycles, a vertex's dominator is its parents' lowest common ancestor in the dominator tree so far.

    Invariant: `jump` leads up that tree by a length that depends only on the depth, as in a skew-binary list.
    """
    for vertex in order:
        if first[vertex] == first[vertex + 1]:
            continue
        top = tails[arcs[first[vertex]]]
        for at in range(first[vertex] + 1, first[vertex + 1]):
            other = tails[arcs[at]]
            while top != other:
                if depth[top] < depth[other]:
                    top, other = other, top
                if depth[top] > depth[other]:
                    top = jump[top] if depth[jump[top]] >= depth[other] else dominator[top]
                elif jump[top] != jump[other]:
                    top = jump[top]
                    other = jump[other]
                else:
                    top = dominator[top]
                    other = dominator[other]
        dominator[vertex] = top
        depth[vertex] = depth[top] + 1
        is_doubled = depth[top] - depth[jump[top]] == depth[jump[top]] - depth[jump[jump[top]]]
        jump[vertex] = jump[jump[top]] if is_doubled else top
