"""A network as extended Newick, with Rich Newick's colon fields."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from ...errors import cite_few
from ...jit import loop
from ...network import Columns
from ...network.arrays import Floats, Ints, divide, indices_of, occurs
from ...network.columns import Attributes
from ...network.stack import refuse_each
from ...network.tidying import bare_tree
from ...notes import warn_of_each
from ..text.spelling import EXACT_KEY, spellings
from .reticulations import hybrid_tags
from .supports import label_value, support_labels

_TAG_LIKE = re.compile(r"#(?=[A-Z]*\d+\Z)")
_NEEDS_QUOTES = re.compile(r"""[\s()\[\]{},;:'"#=\\*%]""")
_NO_TREE = "--plain (plain=True) is for trees, and this has reticulations; --major (major_tree) or `solve` gives one"
ANY_ARC = -1
WRITTEN = -2


def newick_text(columns: Columns[Any]) -> str:
    """Return a line of Newick for each network, in linear time and with no recursion."""
    return _lines(columns, *_labels(columns))


def plain_text(columns: Columns[Any]) -> str:
    """Return a line of Newick for each tree, with only the leaves' names and the lengths."""
    refuse_each(columns.topology.arc_counts >= columns.topology.sizes, lambda _: _NO_TREE)
    tree = bare_tree(columns, np.arange(len(columns.topology.tails)))
    topology = tree.topology
    lengths = Attributes(len(topology.tails), length=tree.arcs.get("length"))
    tree = Columns(topology, tree.names, lengths, Attributes(topology.size))
    labels, exact = _labels(tree)
    is_changed = occurs(np.array(list(exact), np.int64), topology.size) & ~topology.is_inner
    warn_of_each(
        "stand-in",
        indices_of(topology.count(is_changed)),
        lambda at: (
            f"a plain tree has a stand-in for the exact name of {cite_few(tree.named_in_each(is_changed)[at], 3)}"
        ),
    )
    labels = ["" if is_inner else label for label, is_inner in zip(labels, topology.is_inner.tolist(), strict=True)]
    return _lines(tree, labels, {})


def _lines(columns: Columns[Any], labels: list[str], exact: dict[int, str]) -> str:
    topology = columns.topology
    first, arcs = topology.arcs_out
    pieces = np.empty(3 * len(arcs) + len(topology.roots), np.int64)
    path = np.empty(topology.size, np.int64)
    used = _order_pieces(
        topology.roots, first, first[:-1].copy(), arcs, topology.tails, topology.heads, _carriers(columns), path, pieces
    )
    texts = np.array([*_occurrences(columns, labels, exact), "(", ",", ")"], object)
    return "".join(texts[pieces[:used]].tolist())


@loop
def _order_pieces(
    roots: Ints,
    first: Ints,
    cursor: Ints,
    arcs: Ints,
    tails: Ints,
    heads: Ints,
    carrier: Ints,
    path: Ints,
    pieces: Ints,
) -> int:
    """Order the text's pieces depth first. They are numbered: the arcs, the roots, then '(', ',' and ')'.

    Invariant: `path` holds the arcs into the vertices whose parentheses are open, and `vertex` is the innermost.
    """
    opening = len(arcs) + len(roots)
    used = 0
    for network in range(len(roots)):
        vertex = roots[network]
        depth = 0 if first[vertex] < first[vertex + 1] else -1
        while depth >= 0:
            if cursor[vertex] == first[vertex + 1]:
                pieces[used] = opening + 2
                used += 1
                depth -= 1
                if depth >= 0:
                    pieces[used] = path[depth]
                    used += 1
                    vertex = tails[path[depth]]
                continue
            arc = arcs[cursor[vertex]]
            pieces[used] = opening if cursor[vertex] == first[vertex] else opening + 1
            used += 1
            cursor[vertex] += 1
            head = heads[arc]
            if first[head] < first[head + 1] and carrier[head] in (ANY_ARC, arc):
                carrier[head] = WRITTEN
                path[depth] = arc
                depth += 1
                vertex = head
            else:
                pieces[used] = arc
                used += 1
        pieces[used] = len(arcs) + network
        used += 1
    return used


def _carriers(columns: Columns[Any]) -> Ints:
    """The arc at which each reticulation's children are written: where its file had them, or else the first met.

    PhyloNetworks takes that arc for the major one where there are no probabilities.
    """
    carrier = np.full(columns.topology.size, ANY_ARC)
    if columns.vertices.get("tag") is not None:
        arcs = columns.topology.arcs_before_children
        carrier[columns.topology.heads[arcs]] = arcs
    return carrier


def _labels(columns: Columns[Any]) -> tuple[list[str], dict[int, str]]:
    """Each vertex's name and tag; and for a name that Newick cannot hold, its exact spelling."""
    topology = columns.topology
    labels: list[str] = []
    exact: dict[int, str] = {}
    for names in divide(columns.names.every, topology.first_vertex):
        texts, exact_texts = spellings(names, _TAG_LIKE)
        for place, text in exact_texts.items():
            exact[len(labels) + place] = text
        labels += texts
    for vertex in _false_supports(columns, labels):
        exact[vertex] = f"~{labels[vertex]}"
        labels[vertex] = f"v{labels[vertex]}"
    if _NEEDS_QUOTES.search(together := "".join(labels)) or "//" in together:
        labels = [
            "'" + label.replace("'", "''") + "'" if _NEEDS_QUOTES.search(label) or label[:2] == "//" else label
            for label in labels
        ]
    for root in topology.roots[topology.sizes == 1].tolist():  # In quotes, a lone name cannot be taken for prose.
        labels[root] = labels[root] if labels[root].startswith("'") else f"'{labels[root]}'"
    _add_tags(columns, labels)
    return labels, exact


def _add_tags(columns: Columns[Any], labels: list[str]) -> None:
    every = np.flatnonzero(columns.topology.parent_counts > 1)
    given = columns.vertices.get("tag")
    for reticulations in divide(tuple(every.tolist()), every.searchsorted(columns.topology.first_vertex)):
        tags = {} if given is None else {vertex: given[vertex] for vertex in reticulations if given[vertex]}
        for vertex, tag in hybrid_tags({vertex: labels[vertex] for vertex in reticulations}, tags).items():
            is_named_after_tag = labels[vertex] == tag or (vertex in tags and _is_numbered_copy(columns, vertex, tag))
            labels[vertex] = f"#{tag}" if is_named_after_tag else f"{labels[vertex]}#{tag}"


def _false_supports(columns: Columns[Any], labels: list[str]) -> list[int]:
    """In a network that has supports, the vertices whose names would be read as supports that their arcs lack."""
    if (supports := columns.arcs.get("support")) is None:
        return []
    topology = columns.topology
    is_unnamed = columns.vertices.get("is_unnamed")
    above = topology.last_arc_in
    return [
        vertex
        for vertex in support_labels(labels, topology, topology.networks_with(topology.heads[~np.isnan(supports)]))
        if label_value(labels[vertex]) != supports[above[vertex]] and (is_unnamed is None or not is_unnamed[vertex])
    ]


def _is_numbered_copy(columns: Columns[Any], vertex: int, tag: str) -> bool:
    """Whether the reader named this unnamed vertex `H1_2` because another is `H1`, as it will on rereading."""
    is_unnamed = columns.vertices.get("is_unnamed")
    return is_unnamed is not None and is_unnamed[vertex] and str(columns.names.every[vertex]).startswith(tag + "_")


def _occurrences(columns: Columns[Any], labels: list[str], exact: dict[int, str]) -> list[str]:
    """The text at the end of each arc, and then that of each root with the end of its line."""
    topology = columns.topology
    vertices = np.append(topology.heads, topology.roots)
    names = list(map(labels.__getitem__, vertices.tolist()))
    lengths, supports, shares = (
        np.append(columns.arcs.floats(attribute), np.full(len(topology.roots), np.nan))
        for attribute in ("length", "support", "probability")
    )
    _put_support_labels(columns, vertices, names, supports)
    length_words = _number_words(lengths)
    texts = [f"{name}:{length}" if length else name for name, length in zip(names, length_words, strict=True)]

    is_exact = occurs(np.array(list(exact), np.int64), topology.size)[vertices]
    rich = np.flatnonzero(is_exact | ~np.isnan(supports) | ~np.isnan(shares))
    ends = vertices[rich]
    for at, vertex, support, share, is_in_tree, is_hybrid in zip(
        rich.tolist(),
        ends.tolist(),
        _number_words(supports[rich]),
        _number_words(shares[rich]),
        (topology.arc_counts < topology.sizes)[topology.network_of[ends]].tolist(),
        (topology.parent_counts[ends] > 1).tolist(),
        strict=True,
    ):
        remarks = [f"{EXACT_KEY}={exact[vertex]}"] if vertex in exact else []
        # Readers of plain trees reject further colon fields, but skip a comment.
        if support and is_in_tree:
            remarks.append(f"support={support}")
        if share and not is_hybrid:
            remarks.append(f"gamma={share}")
        fields = f":{length_words[at]}:{'' if is_in_tree else support}:{share if is_hybrid else ''}".rstrip(":")
        texts[at] = f"{names[at]}[&{','.join(remarks)}]{fields}" if remarks else names[at] + fields
    texts[len(topology.heads) :] = [f"{text};\n" for text in texts[len(topology.heads) :]]
    return texts


def _number_words(values: Floats) -> list[str]:
    """Spell each number as `repr` does, and NaN as nothing."""
    return [repr(value) if value == value else "" for value in values.tolist()]


def _put_support_labels(columns: Columns[Any], vertices: Ints, names: list[str], supports: Floats) -> None:
    """Where labels are supports, an unnamed vertex bears that of its arc, or none. Such a support is not repeated."""
    topology = columns.topology
    if (
        not (has_labels := columns.has_support_labels).any()
        or (is_unnamed := columns.vertices.get("is_unnamed")) is None
    ):
        return
    spelt = columns.arcs.as_list("support_label") + [None] * len(topology.roots)
    bears_support = topology.spread(has_labels) & is_unnamed & topology.is_inner & (topology.parent_counts < 2)
    for at in np.flatnonzero(bears_support[vertices]).tolist():
        names[at] = spelt[at] or ""
        if names[at] and label_value(names[at]) == supports[at]:
            supports[at] = np.nan
