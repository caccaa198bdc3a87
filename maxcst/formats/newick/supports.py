"""What the spelling of Newick shows: which labels are supports, as in `(a,b)95`, and whether a root is arbitrary."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...network import Topology
from ...network.arrays import Floats, Mask, occurs
from ...network.columns import IS_SUPPORT, Attributes

Labels = Sequence[str | None]

LARGEST_SUPPORT = 1000  # Some programs count bootstrap replicates, and not percent.


def as_spelt(
    topology: Topology,
    arcs: Attributes,
    labels: Callable[[], Labels],
    tags: Callable[[], Mapping[int, str]],
    is_snaq: Mask,
    *,
    has_numbers: Mask | None = None,
    is_tree: bool = False,
) -> tuple[Attributes, Attributes]:
    """The attributes of arcs and vertices that let Newick be written as it came. All are made when first needed.

    `is_snaq` says which networks come from a file of SNaQ's, and `has_numbers` which have inner labels that may be
    supports. `is_tree` says that the file is one of trees, where a number is presumed to be a support.
    """
    found: list[list[int]] = []  # `functools.cache` takes longer to set up than all the rest of this function.

    def labelled_vertices() -> list[int]:
        if not found:
            is_spared = has_numbers is not None and not has_numbers.any()
            found.append([] if is_spared else support_labels(labels(), topology, has_numbers, is_tree))
        return found[0]

    def spellings() -> NDArray[Any] | None:
        if not (vertices := labelled_vertices()):
            return None
        # The other arcs of such a network are marked too, so that an edit cannot hide how it spelt its supports.
        column = np.where(topology.networks_with(np.array(vertices)).repeat(topology.arc_counts), "", np.array(None))
        column[topology.last_arc_in[vertices]] = list(map(labels().__getitem__, vertices))
        return column

    def supports() -> Floats:
        """One in a colon field takes precedence over a label."""
        column = arcs.floats("support").copy()
        if labelled_vertices():
            labelled = topology.last_arc_in[labelled_vertices()]
            values = [label_value(label or "") for label in map(labels().__getitem__, labelled_vertices())]
            column[labelled] = np.where(np.isnan(column[labelled]), values, column[labelled])
        return column

    def is_unnamed() -> Mask:
        column = np.array([label is None for label in labels()])
        column[labelled_vertices()] = True
        return column

    def tag_column() -> NDArray[Any] | None:
        if not (given := tags()):
            return None
        column = np.full(topology.size, None)
        column[list(given)] = list(given.values())
        return column

    may_be_like_snaq = (topology.child_counts[topology.roots] == 3) & (topology.arc_counts >= topology.sizes) & ~is_snaq

    def is_semi_directed() -> Mask:
        """SNaQ's habits are a three-way root, and #H tags that all have gammas."""
        is_alike = may_be_like_snaq.copy()
        if is_alike.any():
            is_hybrid = occurs(np.array([at for at, tag in tags().items() if tag[0] == "H"], np.int64), topology.size)
            is_usual = is_hybrid[topology.heads] & ~np.isnan(arcs.floats("probability"))
            is_alike &= ~topology.networks_with(topology.heads[topology.enters_reticulation & ~is_usual])
        return topology.spread(is_alike | is_snaq)

    marks = is_semi_directed if (may_be_like_snaq | is_snaq).any() else None
    vertices = Attributes(topology.size, tag=tag_column, is_unnamed=is_unnamed, is_semi_directed=marks)
    return arcs.with_columns(support=supports, support_label=spellings), vertices


def support_labels(
    labels: Labels, topology: Topology, is_searched: Mask | None = None, is_tree: bool = False
) -> list[int]:
    """Find the vertices whose labels are supports, in all networks or in the chosen ones."""
    found: list[int] = []
    for network in range(len(topology.sizes)) if is_searched is None else np.flatnonzero(is_searched).tolist():
        span = topology.span(network)
        own = _support_labels_of_one(labels[span], topology.network_at(network), is_tree)
        found += (span.start + vertex for vertex in own)
    return found


def _support_labels_of_one(labels: Labels, topology: Topology, is_tree: bool) -> list[int]:
    inner = np.flatnonzero(topology.is_inner & (topology.parent_counts == 1)).tolist()
    found = {vertex: match for vertex in inner if (label := labels[vertex]) and (match := IS_SUPPORT(label))}
    if not found or (largest := max(float(match[1]) for match in found.values())) > LARGEST_SUPPORT:
        return []
    if is_tree and largest > topology.size:  # Too large to number a vertex.
        return list(found)
    if _number_a_binary_tree([labels[vertex] for vertex in (*found, topology.root)], int((~topology.is_inner).sum())):
        return []
    return [] if len(found) == len(inner) and _are_numbered(labels, topology, inner) else list(found)


def label_value(label: str) -> float:
    """The support that a label spells."""
    return float(label.rpartition("/")[2])


def _number_a_binary_tree(labels: Labels, leaves: int) -> bool:
    """Whether only the forks of a binary tree are numbered, after the leaves, as in Bacter's clonal frame."""
    numbers = {label for label in labels if label and label.isdigit()}
    return len(numbers) == leaves - 1 and any(
        numbers == set(map(str, range(first, first + leaves - 1))) for first in (leaves, leaves + 1)
    )


def _are_numbered(labels: Labels, topology: Topology, inner: list[int]) -> bool:
    """Distinct whole numbers are names if the root has one too, or if they carry on from the leaves' numbers."""
    numbers = [labels[vertex] or "" for vertex in inner]
    if not all(map(str.isdigit, numbers)) or len(set(numbers)) < len(numbers):
        return False
    root = labels[topology.root] or ""
    leaves = np.flatnonzero(~topology.is_inner).tolist()
    if root.isdigit():
        return root not in numbers
    return all((labels[leaf] or "").isdigit() for leaf in leaves) and max(map(int, numbers)) < 2 * topology.size
