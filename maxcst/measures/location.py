"""Where a history is not tree-like, in terms that hold from one sample to the next: ages, and the taxa below."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, Generic, Literal, NamedTuple

import numpy as np

from ..errors import warn
from ..flow.engines import Engine, minimum_cost_flow
from ..flow.problem import Flow
from ..inputs import NetworkLike, as_columns
from ..network import Columns, Topology, V
from ..network.ages import ages_of
from ..network.arrays import BITS, Floats, Ints, divided, none_for_nan
from ..network.walks import hand_down
from .coverage import not_always_covered

# Both grow as the square of a network's size, so each has a bound.
MOST_NAMES = 10_000_000
MOST_STEPS = 1_000_000_000


class _Place(NamedTuple, Generic[V]):
    vertex: V
    coverage: Literal["sometimes", "never"]
    age: float | None
    taxa_count: int | None
    taxa: tuple[V, ...] | None


class Location(_Place[V]):
    """A vertex that maximum covering subtrees cover only "sometimes", or "never"; its age; and the leaves below it.

    `support` is that of the arc into the vertex, or the least of several. It is an attribute and no item of the tuple,
    so a location unpacks into five values.
    """

    support: float | None = None

    def as_dict(self) -> dict[str, Any]:
        """The row that `maxcst where` prints, from which pandas or polars make a frame.

        >>> maxcst.locate(maxcst.parse("(((a)#H1)70,(#H1)y)r;"))[0].as_dict()["support"]
        70.0
        """
        return self._asdict() | {"support": self.support}

    def __repr__(self) -> str:
        return super().__repr__()[:-1] + (")" if self.support is None else f", support={self.support})")


def locate(network: NetworkLike[V], engine: Engine = "auto") -> tuple[Location[V], ...]:
    """Return a `Location` for each vertex of `network` that some maximum subtree leaves out, youngest first.

    Taxa are traced until 10 million names are listed or a billion arcs are followed, which takes one pass over the
    arcs for every 63 rows. Later rows have None for `taxa` and `taxa_count`, and there is a warning.

    Each one's taxa are sorted. `engine` is "rustworkx", "compiled", or "auto", which chooses between them by size.

    >>> locate(maxcst.parse("(((a:1)#H1:1)x:2,(#H1:2)y:1)r;"))[0]
    Location(vertex='x', coverage='sometimes', age=2.0, taxa_count=1, taxa=('a',))
    """
    columns = as_columns(network)
    cells, _ = location_columns(columns, minimum_cost_flow(columns.topology, engine))
    found = tuple(map(Location, *(cells[field] for field in Location._fields)))
    for location, support in zip(found, cells["support"], strict=True):
        location.support = support
    return found


def location_columns(columns: Columns[V], flow: Flow, only_taxa: bool = False) -> tuple[dict[str, Any], Ints]:
    """Give the columns of `locate`, and each row's network. With `only_taxa`, a network's rows are in no order."""
    topology = columns.topology
    sometimes, never = not_always_covered(topology, flow)
    vertices = np.flatnonzero(sometimes | never)
    networks = topology.network_of[vertices]
    if only_taxa and topology.is_stack:  # In a lone network, the order decides which rows get their taxa.
        return {"taxa": _taxa_below(columns, vertices)}, networks
    ages = supports = np.full(topology.size, np.nan)
    if len(vertices):
        ages = ages if (known := ages_of(columns)) is None else known
        supports = vertex_supports(columns)
    vertices = vertices[np.lexsort((ages[vertices], networks))]
    taxa = _taxa_below(columns, vertices)
    cells = {
        "vertex": columns.names.at(vertices),
        "coverage": np.where(never[vertices], "never", "sometimes").tolist(),
        "age": none_for_nan(ages[vertices]),
        "taxa_count": [None if each is None else len(each) for each in taxa],
        "taxa": taxa,
        "support": none_for_nan(supports[vertices]),
    }
    return cells, networks


def vertex_supports(columns: Columns[V]) -> Floats:
    """The least known support of an arc into each vertex, or NaN."""
    supports = np.full(columns.topology.size, np.nan)
    if (of_arcs := columns.arcs.get("support")) is not None:
        np.fmin.at(supports, columns.topology.heads, of_arcs)
    return supports


def taxon_key(name: object) -> str:
    """What taxa are sorted by: their names, with numbers in their own order."""
    text = str(name)
    return text.zfill(20) if text.isdigit() else text


def _taxa_below(columns: Columns[V], vertices: Ints) -> list[tuple[V, ...] | None]:
    """List the leaves below each vertex, as far as the bounds allow. They are sorted, so a set is spelt one way."""
    if not len(vertices):
        return []
    topology = columns.topology
    leaves = np.flatnonzero(~topology.is_inner & topology.spread(topology.having(vertices)))
    names = columns.names.at(leaves)
    distinct = sorted(dict.fromkeys(names), key=taxon_key)
    rank = np.fromiter(map(dict(zip(distinct, range(len(distinct)), strict=True)).__getitem__, names), np.int64)
    first_row = topology.network_of[vertices].searchsorted(topology.network_of[leaves])
    keys = [rank[:0]]
    names_left = MOST_NAMES * len(topology.sizes)  # Only a network too large for company can run out.
    for place, below in enumerate(_leaves_below(topology, vertices, leaves)):
        if (names_left := names_left - len(below)) < 0:
            break
        keys.append((first_row[below] + place) * len(distinct) + rank[below])
    rows, ranks = np.divmod(np.sort(np.concatenate(keys)), len(distinct))
    sorted_names = tuple(np.fromiter(distinct, object, len(distinct))[ranks].tolist())
    taxa = [each or None for each in divided(sorted_names, rows.searchsorted(np.arange(len(vertices) + 1)))]
    if taxa[-1] is None:
        warn(
            f"the network is so large that taxa are given for only the first {taxa.index(None):,} of its {len(taxa):,} "
            "vertices that are not always covered, and a summary by taxa leaves out the others"
        )
    return taxa


def _leaves_below(topology: Topology, vertices: Ints, leaves: Ints) -> Iterator[Ints]:
    """Yield which of the leaves lie below each network's first vertex, then below its second, and so on.

    Each vertex of a block has one bit, which is handed down to all that lies below it.
    """
    places = topology.places_within(vertices)
    tails, heads = topology.tails[topology.arc_order], topology.heads[topology.arc_order]
    count = min(places.max() + 1, BITS * max(1, MOST_STEPS // len(tails)))
    for start in range(0, count, BITS):
        is_in_block = (places >= start) & (places < start + BITS)
        bits = np.zeros(topology.size, np.int64)
        bits[vertices[is_in_block]] = 1 << places[is_in_block] - start
        hand_down(tails, heads, bits, bits)
        reached = bits[leaves].nonzero()[0]
        reached_bits = bits[leaves[reached]]
        for bit in range(min(BITS, count - start)):
            yield reached[reached_bits & (1 << bit) != 0]
