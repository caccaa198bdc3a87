"""Other libraries' trees, read as their Newick would be. A tree is known by its class, so nothing is imported."""

from __future__ import annotations

import math
import re
import sys
from array import array
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from ...errors import NetworkError, cite
from ...network import Columns, columns_of
from ...network.foreign import classes_of
from ...network.names import Names
from ...notes import warn
from ..draft import Draft, arc_value
from ..limits import DEFAULT_LIMITS

_SETTING = re.compile(r"(\w++)=([^\],]*+)")
_HYBRID_TAG = re.compile(r"#(?:H|R|LGT)\d+\Z")


class _Library(NamedTuple):
    root: Callable[[Any], Any]
    describe: Callable[[Any, Any], tuple[Any, Any, Any, Any]]  # A tree's node: its children, label, length and support.
    is_unrooted: Callable[[Any], bool] = lambda _: False


def _support_in(settings: Mapping[str, Any]) -> Any:
    values = (settings.get(key) for key in ("support", "posterior", "prob"))
    return next((value for value in values if value is not None and value == value), None)


def _support_in_comment(comment: object) -> Any:
    return _support_in(comment if isinstance(comment, dict) else dict(_SETTING.findall(str(comment))))


def _dendropy_node(_: Any, node: Any) -> tuple[Any, Any, Any, Any]:
    support = _support_in(node.annotations.values_as_dict()) if node.has_annotations else None
    return node.child_nodes(), node.taxon.label if node.taxon else node.label, node.edge_length, support


def _ete3_node(_: Any, node: Any) -> tuple[Any, Any, Any, Any]:
    """Where its source had no number, ete3 puts one shared 1.0, which is another object than a 1.0 that was read."""
    module = sys.modules["ete3.coretype.tree"]
    length = None if node.dist is module.DEFAULT_DIST else node.dist
    return node.children, node.name, length, None if node.support is module.DEFAULT_SUPPORT else node.support


def _biopython_node(_: Any, clade: Any) -> tuple[Any, Any, Any, Any]:
    support = getattr(clade, "confidence", None)
    if support is None:
        support = _support_in_comment(getattr(clade, "comment", ""))
    return clade.clades, clade.name, clade.branch_length, getattr(support, "value", support)


def _treeswift_node(_: Any, node: Any) -> tuple[Any, Any, Any, Any]:
    return node.children, node.label, node.edge_length, _support_in_comment(getattr(node, "node_params", ""))


def _tskit_node(tree: Any, node: int) -> tuple[Any, Any, Any, Any]:
    return tree.children(node), node, None if tree.parent(node) < 0 else tree.branch_length(node), None


# Biopython and TreeSwift call all Newick unrooted that is not marked otherwise, which is no mark of the user's.
_LIBRARIES = {
    ("dendropy", "Tree"): _Library(lambda tree: tree.seed_node, _dendropy_node, lambda tree: tree.is_rooted is False),
    ("ete3", "TreeNode"): _Library(lambda node: node, _ete3_node),
    ("ete4", "Tree"): _Library(
        lambda node: node, lambda _, node: (node.children, node.name, node.dist, _support_in(node.props))
    ),
    ("Bio", "TreeMixin"): _Library(
        lambda tree: tree.root,
        _biopython_node,
        lambda tree: not getattr(tree, "rooted", True) and type(tree).__module__ != "Bio.Phylo.Newick",
    ),
    ("treeswift", "Tree"): _Library(lambda tree: tree.root, _treeswift_node),
    ("toytree", "ToyTree"): _Library(
        lambda tree: tree.treenode,
        lambda _, node: (node.children, node.name, node.dist, _support_in(vars(node) | {"support": node.support})),
    ),
    ("tskit", "Tree"): _Library(lambda tree: tree.root if tree.num_roots == 1 else tree.virtual_root, _tskit_node),
}
TREES = frozenset(_LIBRARIES)


def from_tree(tree: Any, join_roots: bool) -> Columns[Any]:
    """The network that an object of one of the classes in `TREES` is."""
    package, _ = kind = min(classes_of(tree) & TREES)
    library = _LIBRARIES[kind]
    draft = Draft(DEFAULT_LIMITS)
    draft.is_newick = draft.is_tree = True
    draft.is_unrooted = library.is_unrooted(tree)
    waiting = [(-1, library.root(tree))]
    while waiting:
        parent, node = waiting.pop()
        children, label, length, support = library.describe(tree, node)
        vertex = len(draft.labels)
        draft.labels.append(None if label is None else str(label) or None)
        waiting += ((vertex, child) for child in reversed(children))
        if parent >= 0:
            draft.tails.append(parent)
            draft.heads.append(vertex)
            draft.set_value(vertex - 1, "length", arc_value("length", str(length)))
            draft.set_value(vertex - 1, "support", arc_value("support", str(support)))
    tags = Counter(tag[0] for label in draft.labels if label and (tag := _HYBRID_TAG.search(label)))
    if twins := [tag for tag, count in tags.items() if count > 1]:
        raise NetworkError(f"{package} has read the hybrid tag {cite(twins[0])} as a name; give maxcst the file")
    if package == "ete3":
        _drop_copied_defaults(draft)
    if package == "tskit":
        draft.exactly_named = list(range(len(draft.labels)))
        if tree.num_roots > 1:
            words = f"the tree has {tree.num_roots:,} roots, which are joined under a new vertex, {tree.virtual_root}"
            warn("joined roots", words)
    parsed = draft.finish(join_roots, tidy=False)
    for note in parsed.notes:
        warn(note.kind, note.words)
    columns: Columns[Any] = columns_of(parsed.network)
    return replace(columns, names=Names.from_list(map(int, columns.names.every))) if package == "tskit" else columns


def _drop_copied_defaults(draft: Draft) -> None:
    """In a copy of ete3's tree, even the last leaf has the support 1. Then 1 is believed only among fractions."""
    supports = draft.values.get("support", ())
    if len(supports) == len(draft.tails) and not any(0 < support < 1 for support in supports):
        draft.values["support"] = array("d", (math.nan if support == 1 else support for support in supports))
