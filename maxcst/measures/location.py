"""Where a history is not tree-like: which vertices maximum subtrees leave out, their ages, and the taxa below."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Generic, Literal, NamedTuple

import numpy as np

from ..errors import cite_few
from ..flow.engines import Engine, minimum_cost_flow
from ..flow.problem import Flow, covered_by, tight_choices
from ..inputs import NetworkLike, as_columns, as_network
from ..network import Columns, Network, Topology, V, columns_of
from ..network.ages import ages_of
from ..network.arrays import BITS, Floats, Ints, Mask, divide, hand_down, none_for_nan, occurs, strong_components
from ..network.columns import Attributes
from ..network.cutting import Cut, cut_down, event_values
from ..network.names import Names
from ..notes import warn
from ..subtree import notebook_picture

# All grow as the square of a network's size, so each has a bound.
MOST_NAMES = 10_000_000
MOST_STEPS = 1_000_000_000
MOST_ARCS_SOLVED_AGAIN = 30_000_000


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
        rest = "".join(f"; {kind} {cite_few(vertices, 5)}" for kind, vertices in parts.items() if vertices)
        return f"<Coverage: {len(self.always):,} always covered{rest}>"


def coverage(network: NetworkLike[V], engine: Engine = "auto") -> Coverage[V]:
    """Return a `Coverage`, which says which vertices of `network` all, some or none of its maximum subtrees cover.

    It takes linear time after one solve. `engine` is as for `solve`.

    >>> coverage(maxcst.parse("(((a)#H1)x,(#H1)y)r;"))
    <Coverage: 3 always covered; sometimes 'x', 'y'>
    """
    network = as_network(network)
    columns = columns_of(network)
    sometimes, never = not_always_covered(columns.topology, minimum_cost_flow(columns.topology, engine))
    return Coverage(network, *map(columns.names_where, (~sometimes & ~never, sometimes, never)))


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
    takers, taken, arcs = tight_choices(topology, flow)
    idle = takers[len(arcs) :]
    is_taken = occurs(successor[topology.is_inner], sink)
    free, cheap = np.flatnonzero(~is_taken), np.flatnonzero(is_taken & (flow.levels == 0))
    starts = np.concatenate([successor[takers], free, np.full(len(cheap), sink)])
    ends = np.concatenate([taken, np.full(len(free), sink), cheap])
    component = strong_components(starts, ends, sink + 1)
    is_on_cycle = np.bincount(component)[component[idle]] > 1
    return occurs(idle[is_on_cycle & (component[idle] == component[successor[idle]])], sink)


class _Place(NamedTuple, Generic[V]):
    vertex: V
    coverage: Literal["sometimes", "never"]
    age: float | None
    taxa_count: int | None
    taxa: tuple[V, ...] | None


class Location(_Place[V]):
    """A vertex that maximum covering subtrees cover only "sometimes", or "never"; its age; and the leaves below it.

    `support` is that of the arc into the vertex, or the least of several. `holds_to` is the last of the network's
    supports, going up, that as `min_support` leaves the vertex listed; or None if no threshold removes it. These two
    are attributes and no items of the tuple, so a location unpacks into five values.
    """

    support: float | None = None
    holds_to: float | None = None

    def as_dict(self) -> dict[str, Any]:
        """The row that `maxcst where` prints, from which pandas or polars make a frame.

        >>> maxcst.locate(maxcst.parse("(((a)#H1)70,(#H1)y)r;"))[0].as_dict()["support"]
        70.0
        """
        return self._asdict() | {"support": self.support, "holds_to": self.holds_to}

    def __repr__(self) -> str:
        known = "".join(f", {key}={value}" for key, value in vars(self).items() if value is not None)
        return f"{super().__repr__()[:-1]}{known})"


def locate(network: NetworkLike[V], engine: Engine = "auto") -> tuple[Location[V], ...]:
    """Return a `Location` for each vertex of `network` that some maximum subtree leaves out, youngest first.

    Taxa are traced until 10 million names are listed or a billion arcs are followed, which takes one pass over the
    arcs for every 63 rows. Later rows have None for `taxa` and `taxa_count`, and there is a warning. `holds_to` takes
    a solve for each distinct support in a blob, and likewise stops once 30 million arcs have been solved.

    Each one's taxa are sorted. `engine` is as for `solve`.

    >>> locate(maxcst.parse("(((a:1)#H1:1)x:2,(#H1:2)y:1)r;"))[0]
    Location(vertex='x', coverage='sometimes', age=2.0, taxa_count=1, taxa=('a',))
    """
    columns = as_columns(network)
    cells, _ = location_columns(columns, minimum_cost_flow(columns.topology, engine), engine)
    found = tuple(map(Location, *(cells[field] for field in Location._fields)))
    for location, support, holds_to in zip(found, cells["support"], cells["holds_to"], strict=True):
        location.support = support
        location.holds_to = holds_to
    return found


def location_columns(
    columns: Columns[V], flow: Flow, engine: Engine, *, only_taxa: bool = False
) -> tuple[dict[str, Any], Ints]:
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
        "holds_to": [None] * len(vertices),
    }
    if len(vertices) and not only_taxa and columns.arcs.get("support") is not None:
        cells["holds_to"] = none_for_nan(_last_thresholds(columns, vertices, engine))
    return cells, networks


def _last_thresholds(columns: Columns[V], vertices: Ints, engine: Engine) -> Floats:
    """For each listed vertex, the support of the events whose removal first takes it off the list, or NaN.

    A vertex can come back at a higher threshold, so none is skipped. Blobs do not affect each other, so each support
    is replaced by its rank within its blob, and one cut then takes every blob a step further.
    """
    topology = columns.topology
    ranks = event_values(columns, "support")
    events = np.flatnonzero(~np.isnan(ranks))
    blobs = topology.blob_of[topology.heads[events]]
    pairs, places = np.unique(np.column_stack([blobs, ranks[events]]), axis=0, return_inverse=True)
    sorted_blobs, supports = pairs.T
    ranks[events] = places.ravel() - sorted_blobs.searchsorted(blobs)
    first, stop = (sorted_blobs.searchsorted(topology.blob_of[vertices], side) for side in ("left", "right"))
    numbers = Attributes(len(ranks), support=ranks, probability=columns.arcs.get("probability"))
    ranked = Columns(topology, Names.from_numbers(np.arange(topology.size)), numbers, Attributes(topology.size))
    found = np.full(len(vertices), np.nan)
    rank = 0
    while len(rows := np.flatnonzero(np.isnan(found) & (first + rank < stop))):
        if not topology.is_stack and rank * len(ranks) > MOST_ARCS_SOLVED_AGAIN:
            blank = f"holds_to is blank for {len(rows):,} vertices which outlast weak events"
            warn("blank holds_to", f"the network is so large that {blank}")
            break
        is_open = topology.networks_with(vertices[rows])
        rest = ranked.restrict(np.flatnonzero(is_open.repeat(topology.arc_counts)), topology.roots[is_open])
        rest = cut_down(rest, Cut(min_support=rank + 1))
        sometimes, never = not_always_covered(rest.topology, minimum_cost_flow(rest.topology, engine))
        gone = rows[~np.isin(vertices[rows], rest.names_where(sometimes | never))]
        found[gone] = supports[first[gone] + rank]
        rank += 1
    return found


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
    leaves = np.flatnonzero(~topology.is_inner & topology.spread(topology.networks_with(vertices)))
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
    taxa = [each or None for each in divide(sorted_names, rows.searchsorted(np.arange(len(vertices) + 1)))]
    if taxa[-1] is None:
        warn(
            "blank taxa",
            f"the network is so large that taxa are given for only the first {taxa.index(None):,} of its {len(taxa):,} "
            "vertices that are not always covered, and a summary by taxa leaves out the others",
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
