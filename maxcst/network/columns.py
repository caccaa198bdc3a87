"""All that a network holds, as a few arrays, and as a PyDiGraph."""

from __future__ import annotations

import re
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from operator import itemgetter
from typing import Any, Generic, TypeAlias

import numpy as np
import rustworkx as rx
from numpy.typing import NDArray

from .arrays import Floats, Ints, Mask, divide, none_for_nan, occurs
from .names import Names, V
from .payloads import ATTRIBUTES, ArcData
from .topology import Topology

Column: TypeAlias = "NDArray[Any] | Callable[[], NDArray[Any] | None] | None"

# The `index` of a vertex or an arc that is not in the caller's graph; and of an arc from a root that joins several.
NO_INDEX = -1
JOINED = -2
MOST_WAITING_EDITS = 20  # Then all columns are made, or else a long run of edits would end in a deep recursion.
_BLANKS = {"f": np.nan, "b": False, "O": None, "i": NO_INDEX}
# IQ-TREE puts several kinds of support in one label. The last is the bootstrap's.
IS_SUPPORT = re.compile(r"(?:[0-9.]+/)*([0-9]++\.?[0-9]*(?:e-[0-9]+)?|\.[0-9]+)", re.IGNORECASE).fullmatch


class Attributes:
    """Named columns with `size` rows. A column may be a function, which makes it when it is first needed."""

    def __init__(self, size: int, **columns: Column) -> None:
        self._size = size
        self._by_name = columns

    @staticmethod
    def joined(parts: Sequence[Attributes], size: int) -> Attributes:
        """Put the rows of several networks end to end. A column is joined when it is first needed."""
        names = {name for part in parts for name in part._by_name if name in part}
        return Attributes(size, **{name: partial(Attributes._join, parts, name) for name in names})

    @staticmethod
    def _join(parts: Sequence[Attributes], name: str) -> NDArray[Any] | None:
        columns = [part.get(name) for part in parts]
        if not (given := [column for column in columns if column is not None]):
            return None
        joined = np.full(sum(part._size for part in parts), _BLANKS[given[0].dtype.kind], given[0].dtype)
        is_given = np.repeat([column is not None for column in columns], [part._size for part in parts])
        joined[is_given] = np.concatenate(given)
        return joined

    def __contains__(self, name: str) -> bool:
        """Tell, without making a column, whether it may say anything."""
        return self._by_name.get(name) is not None

    def get(self, name: str) -> NDArray[Any] | None:
        """The column, not to be changed; or None if it would be blank throughout."""
        column = self._by_name.get(name)
        if callable(column):
            column = self._by_name[name] = column()
        if column is not None and column.dtype.kind == "f" and np.isnan(column[:1]).all() and np.isnan(column).all():
            column = self._by_name[name] = None
        return column

    def floats(self, name: str) -> Floats:
        """A column of numbers, with NaN where they are unknown."""
        column = self.get(name)
        return np.full(self._size, np.nan) if column is None else column

    def as_list(self, name: str) -> list[Any]:
        """A column, with None where it is unknown."""
        if (column := self.get(name)) is None:
            return [None] * self._size
        return none_for_nan(column) if column.dtype.kind == "f" else list(column)

    def indices(self) -> Ints:
        """Each row's `index`, which without that column is its own place."""
        column = self.get("index")
        return np.arange(self._size) if column is None else column

    def start_indices(self) -> None:
        """Make the rows' places their `index`, unless they have one, so that it follows them into other networks."""
        if self.get("index") is None:  # This also makes the column, so that no chain of promises can grow.
            self._by_name["index"] = partial(np.arange, self._size)

    def without_index(self, is_changed: Mask) -> Attributes:
        """Return these attributes with no `index` for the rows that are no longer the arcs that they were."""
        return self.with_columns(index=self.column_at("index", np.where(is_changed, -1, np.arange(self._size))))

    def rows(self) -> Iterator[dict[str, float]]:
        """The known numbers of each arc, under the names that are written."""
        for values in zip(*map(self.as_list, ATTRIBUTES), strict=True):
            yield {name: value for name, value in zip(ATTRIBUTES, values, strict=True) if value is not None}

    def arrays(self) -> dict[str, NDArray[Any]]:
        """Make every column, and return those that say anything."""
        columns = {name: column for name in list(self._by_name) if (column := self.get(name)) is not None}
        if np.array_equal(self.indices(), np.arange(self._size)):
            columns.pop("index", None)
        return columns

    def at(self, rows: Ints) -> Attributes:
        """Take these rows, in this order. Row -1 is a blank one."""
        return Attributes(len(rows), **{name: self.column_at(name, rows) for name in list(self._by_name)})

    def column_at(self, name: str, rows: Ints) -> Column:
        """Take these rows of one column, which is still not made if it has not been yet."""
        return partial(self._take, name, rows) if callable(self._by_name.get(name)) else self._take(name, rows)

    def made_later(self, size: int, make: Callable[[], Attributes]) -> Attributes:
        """Return attributes with the same columns as these, whose rows are made only when one is needed."""
        return Attributes(size, **{name: partial(lambda name: make().get(name), name) for name in list(self._by_name)})

    def with_blank_rows(self, count: int) -> Attributes:
        """Return these attributes with `count` blank rows at the end."""
        return self.at(np.append(np.arange(self._size), np.full(count, -1)))

    def with_columns(self, **columns: Column) -> Attributes:
        """Return these attributes with the given columns in place of their own."""
        return Attributes(self._size, **(self._by_name | columns))

    def _take(self, name: str, rows: Ints) -> NDArray[Any] | None:
        if (column := self.get(name)) is None or not len(column):
            return None
        taken = column[rows]
        taken[rows < 0] = _BLANKS[column.dtype.kind]
        return taken


@dataclass(frozen=True, eq=False)
class Columns(Generic[V]):
    """A valid network, or a stack of them, in which names are distinct only within each network.

    Arcs may have a `length`, a `probability`, a `support`, and the `support_label` that spelt it in Newick.
    Vertices may have an `age`, a hybrid `tag`, and `is_unnamed`, where the file gave them no name. A leaf whose name
    the file gave twice has it as its `repeated_label`, and every vertex of a tree that is marked [&U] `is_unrooted`.
    Likewise all the vertices say whether a network `is_semi_directed`, which means that its root seems to be arbitrary.
    Both have an `index` in the PyDiGraph that they first came from, where a vertex's payload is its name unless it
    `is_renamed`.
    """

    topology: Topology
    names: Names[V]
    arcs: Attributes
    vertices: Attributes
    title: str | None = None
    edits: int = 0  # How many edits back its unmade columns may reach.

    @cached_property
    def graph(self) -> rx.PyDiGraph[V, ArcData]:
        """The graph that holds the network. Its nodes and edges have the numbers of the vertices and arcs."""
        tails, heads = self.topology.tails, self.topology.heads
        graph: rx.PyDiGraph[Any, ArcData] = rx.PyDiGraph(node_count_hint=len(self.names), edge_count_hint=len(tails))
        graph.add_nodes_from(self.names.every)
        # Memory views yield each int as it is needed, which is faster than building lists of them.
        graph.extend_from_weighted_edge_list(zip(tails.data, heads.data, self._payloads(), strict=True))
        return graph

    def _payloads(self) -> list[ArcData]:
        if all(self.arcs.get(attribute) is None for attribute in ATTRIBUTES):
            return [ArcData()] * len(self.topology.tails)
        # The constructor would take three times as long.
        pairs = zip(*map(self.arcs.as_list, ArcData._fields), strict=True)
        payloads = list(map(partial(tuple.__new__, ArcData), pairs))
        if (supports := self.arcs.get("support")) is not None:
            for arc in np.flatnonzero(~np.isnan(supports)).tolist():
                vars(payloads[arc])["support"] = supports.item(arc)
        return payloads

    @cached_property
    def workings(self) -> dict[Hashable, Any]:
        """A measure keeps here what it has worked out about the network, and will need again for the next tree."""
        return {}

    def outline(self) -> dict[str, Any]:
        """Give the network's name and sizes, under the keys of a row."""
        size = self.topology.size
        inner = int(np.count_nonzero(self.topology.is_inner))
        return {"name": self.title, "vertices": size, "arcs": len(self.topology.tails), "leaves": size - inner}

    def names_where(self, chosen: Mask) -> tuple[V, ...]:
        """The names of the chosen vertices."""
        return tuple(self.names.at(chosen.nonzero()[0]))

    def named_in_each(self, chosen: Mask) -> list[tuple[V, ...]]:
        """The names of the chosen vertices, for each network."""
        vertices = chosen.nonzero()[0]
        return list(divide(tuple(self.names.at(vertices)), vertices.searchsorted(self.topology.first_vertex)))

    @property
    def has_support_labels(self) -> Mask:
        """Which networks spelt supports as the labels of clades."""
        labels = self.arcs.get("support_label")
        heads = self.topology.heads
        return self.topology.networks_with(heads[:0] if labels is None else heads[np.not_equal(labels, np.array(None))])

    def named_arcs(self, arcs: Ints | slice) -> tuple[tuple[V, V], ...]:
        """Give these arcs as pairs of names."""
        return tuple(
            zip(self.names.at(self.topology.tails[arcs]), self.names.at(self.topology.heads[arcs]), strict=True)
        )

    def arc_positions(self, pairs: Sequence[Any]) -> Ints:
        """The first arc that each pair of names stands for, or -1."""
        if not (set(map(type, pairs)) <= {tuple, list} and set(map(len, pairs)) <= {2}):
            pairs = list(map(_as_pair, pairs))
        tails, heads = (self.names.positions(list(map(itemgetter(end), pairs))) for end in (0, 1))
        return self.topology.arcs_between(tails, heads)

    def without_indices(self) -> Columns[V]:
        """Forget the way back, for a network that was made from one which the caller never saw."""
        return replace(self, arcs=self.arcs.with_columns(index=None), vertices=self.vertices.with_columns(index=None))

    def network_at(self, network: int, title: str | None = None) -> Columns[V]:
        """Take one network out of a stack."""
        if not self.topology.is_stack:
            return self
        vertices = np.arange(*self.topology.first_vertex[network : network + 2])
        arcs = self.arcs.at(np.arange(*self.topology.first_arc[network : network + 2]))
        names = self.names.subset(vertices)
        return Columns(self.topology.network_at(network), names, arcs, self.vertices.at(vertices), title)

    def restrict(self, arcs: Ints, roots: Ints | None = None) -> Columns[V]:
        """Keep only the roots and these arcs, all of which they must reach."""
        return self.rewire(self.topology.tails[arcs], self.topology.heads[arcs], self.arcs.at(arcs), roots)

    def rewire(
        self, tails: Ints, heads: Ints, arcs: Attributes, roots: Ints | None = None, wishes: Sequence[str] = ()
    ) -> Columns[Any]:
        """Give the networks other arcs, which the caller knows to be valid. Vertices that are on none of them go.

        A lone network's new vertices are numbered on from the old ones, and get the names in `wishes` if they can.
        """
        size = self.topology.size
        roots = self.topology.roots if roots is None else roots
        is_kept = occurs(heads, size + len(wishes))
        is_kept[roots] = True
        kept = is_kept.nonzero()[0]
        position = is_kept.cumsum() - 1
        # A network whose root is not given has gone, and so has its start.
        starts = self.topology.first_vertex[:-1]
        first_vertex = np.append(kept.searchsorted(starts[starts.searchsorted(roots, "right") - 1]), len(kept))
        names = self.names.with_new_names(wishes) if wishes else self.names
        topology = self.topology.with_arcs(first_vertex, position[tails], position[heads], int(position[roots[0]]))
        vertices = self.vertices.at(np.where(kept < size, kept, -1))
        names = names.subset(kept)
        if self.edits < MOST_WAITING_EDITS:
            return Columns(topology, names, arcs, vertices, self.title, self.edits + 1)
        arcs.arrays()
        vertices.arrays()
        return Columns(topology, names.made_now(), arcs, vertices, self.title)


def _as_pair(pair: Any) -> tuple[object, object]:
    try:
        parent, child = pair
    except (TypeError, ValueError):
        return object(), object()
    return parent, child
