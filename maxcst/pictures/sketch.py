"""What a picture shows, before anything has a place: its black tree, its other arcs, and what is said of each."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ..errors import ArgumentError, cite, printable
from ..flow.engines import minimum_cost_flow
from ..inputs import NetworkLike, as_network
from ..jit import loop
from ..measures.likelihood import major_arcs
from ..measures.location import not_always_covered
from ..measures.your_trees.embedding import Embedding, NearestTree, arcs_of
from ..network import Columns, Network, Topology, V, columns_of
from ..network.ages import ages_of, depths_along
from ..network.arrays import Floats, Ints, Mask, occurs
from ..network.cutting import event_values
from ..network.probabilities import has_probabilities, likeliest_arcs, one_arc_each
from ..solver import plain_flow, solve
from ..subtree import CoveringSubtree, answer_of
from .options import Options, Scale

Subject: TypeAlias = "CoveringSubtree[V] | Embedding[V] | NearestTree[V] | NetworkLike[V]"

LONGEST_LABEL = 200
FEW_INNER_LABELS = 30
FEW_PROBABILITIES = 40


class Backbone(NamedTuple):
    """The arcs of a covering subtree, and its name in the legend. `best` is the answer that it came from, if any."""

    network: Network[Any]
    arcs: Ints
    name: str
    best: CoveringSubtree[Any] | None = None


def backbone_of(subject: Subject[V], options: Options) -> Backbone:
    """Take the tree of a result, or find one in a network that is not too large to draw."""
    network = subject.network if isinstance(subject, CoveringSubtree | Embedding | NearestTree) else as_network(subject)
    options.check_size(columns_of(network).topology)
    if options.major and isinstance(subject, CoveringSubtree | Embedding | NearestTree):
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


class Sketch:
    """A network, or the part of it around one vertex, whose vertices are then numbered anew.

    Both views hang from the same subtree, and so share a layout.
    """

    def __init__(self, backbone: Backbone, options: Options) -> None:
        columns = columns_of(backbone.network)
        whole = columns.topology
        is_likeliest = likeliest_arcs(columns)
        branch_into = np.full(whole.size, -1)
        for branches in (one_arc_each(whole, is_likeliest), backbone.arcs):  # The second overrides the first.
            branch_into[whole.heads[branches]] = branches
        self.tree_name = backbone.name
        self.departs_from_major = has_probabilities(columns) and not is_likeliest[backbone.arcs].all()
        self.remarks: list[str] = []  # For the user, and not for the picture.
        positions = _positions(columns, branch_into, options.scale, self.remarks)

        kept = np.arange(whole.size)
        self.centre = None
        if options.around is not None:
            kept = _neighbourhood(columns, options.around, options.most_vertices)
            self.centre = 0
            self.remarks.append(f"the picture shows {len(kept):,} of the {whole.size:,} vertices")
        number = _places_among(kept, whole.size)
        arcs = np.flatnonzero((number[whole.tails] >= 0) & (number[whole.heads] >= 0))
        # A part of a network may have several roots.
        self.topology = part = Topology(len(kept), number[whole.tails[arcs]], number[whole.heads[arcs]])
        self.names = list(map(label_of, columns.names.at(kept)))
        self.positions = None if positions is None else positions[kept]  # On the scale, if there is one.
        self.is_time = options.scale == "time"
        self.is_leaf = ~whole.is_inner[kept]
        self.is_reticulation = whole.parent_counts[kept] > 1
        self.has_hidden_parent = part.parent_counts < whole.parent_counts[kept]
        self.has_hidden_child = part.child_counts < whole.child_counts[kept]

        # Each vertex hangs in the drawing by one branch, or by -1. The other arcs are arrows.
        self.branch_into = _places_among(arcs, len(whole.tails))[branch_into[kept]]
        self.is_branch = occurs(self.branch_into[self.branch_into >= 0], len(arcs))
        self.starts_arrow = occurs(part.tails[~self.is_branch], part.size)
        self.is_in_subtree = occurs(backbone.arcs, len(whole.tails))[arcs]
        self.supports = _supports(columns)[arcs]
        self.probabilities = _shown_probabilities(columns, arcs, options.probabilities, self.remarks)

        self.is_covered = whole.covered_by(backbone.arcs)[kept]
        self.is_left_out = ~self.is_covered
        self.is_sometimes = np.zeros(part.size, np.bool_)
        if options.view == "coverage":  # Then a vertex is left out only if every maximum subtree misses it.
            flow = plain_flow(backbone.best) if backbone.best else minimum_cost_flow(whole, "auto")
            self.is_sometimes, self.is_left_out = (mask[kept] for mask in not_always_covered(whole, flow))
        self.is_marked = self.is_left_out | self.is_sometimes

        marked = np.count_nonzero(self.is_marked)
        self.names_marked = marked <= FEW_INNER_LABELS or options.inner_labels is not None or options.around is not None
        if not self.names_marked:
            self.remarks.append(
                f"the {marked:,} marked vertices are not named; --no-inner-labels (inner_labels=False) names just those"
            )
        self.names_leaves = bool(options.tip_labels)
        self.is_labelled = ~self.is_leaf & _is_labelled(columns, options)[kept]


def label_of(name: Hashable) -> str:
    """A name as it is drawn."""
    text = printable(str(name))
    return text if len(text) <= LONGEST_LABEL else text[:LONGEST_LABEL] + "..."


def _places_among(kept: Ints, size: int) -> Ints:
    """The new number of each of `size` things, or -1 if it is not kept. One more item makes -1 stay -1."""
    places = np.full(size + 1, -1)
    places[kept] = np.arange(len(kept))
    return places


def _shown_probabilities(columns: Columns[Any], arcs: Ints, is_wanted: bool | None, remarks: list[str]) -> Floats:
    """The number to write on each of these arcs, or NaN."""
    given = np.where(columns.topology.enters_reticulation, columns.arcs.floats("probability"), np.nan)[arcs]
    count = np.count_nonzero(~np.isnan(given))
    if is_wanted or (is_wanted is None and count <= FEW_PROBABILITIES):
        return given
    if is_wanted is None:
        remarks.append(f"the {count:,} probabilities are left off; --probabilities (probabilities=True) writes them")
    return np.full(len(arcs), np.nan)


def _supports(columns: Columns[Any]) -> Floats:
    """The supports of the arcs into reticulations, from 0 to 1. Files give them as shares, percentages or counts."""
    greatest = float(np.nanmax(columns.arcs.floats("support"), initial=0))
    scaled: Floats = event_values(columns, "support").clip(0) / (1 if greatest <= 1 else max(greatest, 100))
    return scaled


def _is_labelled(columns: Columns[Any], options: Options) -> Mask:
    """Choose the inner vertices to label: by default those that the input names, if they are few or a part is drawn."""
    topology = columns.topology
    is_unnamed = columns.vertices.get("is_unnamed")
    if options.inner_labels is not None or options.around is not None:
        return np.full(topology.size, options.inner_labels is None or bool(options.inner_labels))
    is_named = topology.is_inner if is_unnamed is None else topology.is_inner & ~is_unnamed
    return is_named if np.count_nonzero(is_named) <= FEW_INNER_LABELS else np.zeros(topology.size, np.bool_)


def _positions(columns: Columns[Any], branch_into: Ints, scale: Scale | None, remarks: list[str]) -> Floats | None:
    if scale is None:
        return None
    lengths = columns.arcs.get("length")
    topology = columns.topology
    if scale == "time":
        ages = ages_of(columns)
        is_dated = columns.vertices.get("age") is not None
        if ages is None or (not is_dated and np.isnan(np.delete(ages, topology.root)).any()):
            advice = "" if lengths is None else "; use --scale lengths (scale='lengths')"
            raise ArgumentError(f"a time axis needs ages, or lengths that fix every age and agree on all paths{advice}")
        # An added root has no age, and an added leaf has that of its parent.
        above = np.append(topology.tails, topology.root)[branch_into]  # The root's branch is -1.
        ages = np.where(np.isnan(ages) & ~topology.is_inner, ages[above], ages)
        return _never_backwards(topology, np.nan_to_num(ages, nan=np.nanmax(ages)), remarks)
    if lengths is None:
        raise ArgumentError("the network has no branch lengths to draw to scale")
    is_missing = np.isnan(lengths)
    if (is_missing & occurs(branch_into[branch_into >= 0], len(lengths))).any():
        lengths = np.where(is_missing, stand_in := float(f"{np.nanmedian(lengths):.2g}"), lengths)
        remarks.append(f"unknown lengths ({np.count_nonzero(is_missing):,}) are drawn at the median, {stand_in:g}")
    depths = depths_along(columns, lengths, branch_into)
    if not np.isfinite(np.ptp(depths)):
        raise ArgumentError("the branch lengths are too large to draw to scale")
    if not np.allclose(depths[topology.heads] - depths[topology.tails], lengths, atol=np.ptp(depths) / 1000):
        remarks.append("the arrows are not to scale")
    return depths


def _never_backwards(topology: Topology, given: Floats, remarks: list[str]) -> Floats:
    """Summaries of a posterior have negative lengths. The leaves' dates are data, so it is the ancestors that move."""
    ages = given.copy()
    _raise_parents(topology.arc_order[::-1].copy(), topology.tails, topology.heads, ages)
    if moved := np.count_nonzero(ages - given > np.ptp(given) / 1000):
        remarks.append(f"vertices that are younger than a descendant ({moved:,}) are drawn at that descendant's age")
    return ages


@loop
def _raise_parents(upwards: Ints, tails: Ints, heads: Ints, ages: Floats) -> None:
    for arc in upwards:
        ages[tails[arc]] = max(ages[tails[arc]], ages[heads[arc]])


def _neighbourhood(columns: Columns[Any], name: Hashable, most: int) -> Ints:
    """The nearest vertices, by arcs in either direction, the centre first. No one vertex may use up all the room."""
    if (centre := int(columns.names.positions([name])[0])) < 0:
        raise ArgumentError(f"the network has no vertex {cite(name)} to draw around")
    topology = columns.topology
    found = {centre}
    order = [centre]
    each_side = max(2, most // 8)
    for vertex in order:
        parents, children = topology.arcs_in.at(vertex)[:each_side], topology.arcs_out.at(vertex)[:each_side]
        for other in (*topology.tails[parents].tolist(), *topology.heads[children].tolist()):
            if other not in found and len(order) < most:
                found.add(other)
                order.append(other)
    return np.array(order)
