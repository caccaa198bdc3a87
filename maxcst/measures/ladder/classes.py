"""Which of the well-known classes a network belongs to, with a witness for each that it does not."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Generic

from numpy.typing import NDArray

from ...errors import MaxcstError, listed
from ...flow.engines import Engine, check_engine, minimum_cost_flow
from ...flow.problem import etas_in
from ...inputs import NetworkLike, as_columns
from ...network import Columns, Topology, V
from ...network.arrays import Ints, Mask
from ..tree_based import competitors, maximum_matching, too_few_children, unmatched_vertices
from . import structure

LAST_CLASSES = ("time_consistent", "galled")  # Their columns follow all others, whose places are promised.
CLASSES = ("tree_child", "normal", "stack_free", "visible", "orchard", "tree_based", *LAST_CLASSES)


@dataclass(frozen=True, repr=False)
class Verdict(Generic[V]):
    """A verdict is true if the network is in a class. A false one has `witness` vertices and a `reason` in words."""

    witness: tuple[V, ...] = ()
    reason: str = ""

    def __bool__(self) -> bool:
        return not self.witness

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

    Returns a `Classification`. `engine` is "rustworkx", "compiled", or "auto", which chooses between them by size.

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

    def lacking(vertices: Ints) -> Mask:
        return ~topology.networks_with(vertices)

    tree_child = lacking(structure.omnians(topology))
    # A tree-child network is in all the wider classes and no other is normal, which often spares a search.
    normal = visible = orchard = tree_child
    if tree_child.any():
        normal = tree_child & lacking(topology.tails[structure.arcs_beside_shortcuts(topology)])
    if not tree_child.all():
        visible = lacking(structure.invisible(topology))
        orchard = lacking(structure.stuck_reticulations(topology))
    return {
        "reticulations": topology.arc_counts - topology.sizes + 1,
        "level": topology.greatest(topology.blob_levels),
        "tree_child": tree_child,
        "normal": normal,
        "stack_free": lacking(topology.tails[structure.stacked_arcs(topology)]),
        "visible": visible,
        "orchard": orchard,
        "tree_based": orchard if orchard.all() else etas_in(topology, minimum_cost_flow(topology, engine)) == 0,
        "time_consistent": lacking(structure.undatable(topology)[0]),
        "galled": lacking(structure.enclosed_reticulations(topology)),
    }


def objection(columns: Columns[V], name: str, engine: Engine) -> Verdict[V]:
    """Find the witness and the reason that keep a network out of a class."""
    topology = columns.topology
    omnian = structure.omnians(topology)[:1]
    stack = structure.ends_of(topology, structure.stacked_arcs(topology)[:1])
    match name:
        case "tree_child" | "normal" if len(omnian):
            return _verdict(columns, omnian, "every child of {all} is a reticulation")
        case "normal":
            return _verdict(
                columns, structure.shortcut(topology), "there is a second way from {first} to its child {last}"
            )
        case "stack_free":
            return _verdict(columns, stack, "the only child of the reticulation {first} is the reticulation {last}")
        case "visible":  # The upper reticulation of a stack is never visible.
            hidden = stack if len(stack) else structure.invisible(topology)
            return _verdict(columns, hidden[:1], "every leaf can be reached without passing {all}")
        case "orchard":
            stuck = structure.stuck_reticulations(topology)
            return _verdict(columns, stuck, "picking cherries comes to a stop at the reticulations {all}")
        case "time_consistent":
            caught, contradictions = structure.undatable(topology)
            reason = "no dates let each reticulation among {all} have parents that lived at one time"
            return _verdict(columns, caught[contradictions == contradictions[0]], reason)
        case "galled":
            inside = structure.enclosed_reticulations(topology)[:1]
            return _verdict(columns, inside, "the reticulation {all} is inside the cycle of a later one")
    successor = maximum_matching(topology, engine)
    parents, children = map(
        columns.names_where, competitors(topology, successor, unmatched_vertices(topology, successor))
    )
    return Verdict(parents, too_few_children(parents, children))


def _verdict(columns: Columns[V], vertices: Ints, reason: str) -> Verdict[V]:
    names = tuple(columns.names.at(vertices))
    return Verdict(names, reason.format(all=listed(names, 5), first=listed(names[:1]), last=listed(names[-1:])))
