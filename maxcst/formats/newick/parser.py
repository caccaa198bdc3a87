"""Parsing one Newick statement into a draft of its network, with the numbers that follow from its comments."""

from __future__ import annotations

import math
import re
from array import array
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import accumulate, compress

import numpy as np

from ...errors import ParseError, cite
from ...network import network_of
from ...network.validation import UNDIRECTED
from ..draft import Draft, Entry, NewickText, Parsed, arc_value
from ..limits import Limits
from ..text.source import has_plain_blanks
from ..text.statements import Statement
from .reticulations import full_tag, reticulations
from .syntax import WrittenTree, may_have_marks, written_tree

_UNROOTED = re.compile(r"[^(]*?\[\s*&\s*U\s*\]", re.IGNORECASE)
_WEIGHT = re.compile(r"\[\s*+&\s*+W(?![a-z_])[\s=]*+([^][]*+)\]", re.IGNORECASE)
_WORTH_SCANNING = 1000  # Characters. The compiled reader has a higher cost for each network.
# A conversion may replace most of a short alignment, and is still no part of the clonal frame.
LARGEST_CONVERSION = 0.49
_REGION = re.compile(r"(?<![\w.])region=\{\s*(\d{1,18})\s*,\s*(\d{1,18})\s*\}", re.IGNORECASE)
_RELATIVE_SIZE = re.compile(r"(?<![\w.])relSize=([^\],]*)", re.IGNORECASE)


def newick_entry(
    statement: Statement,
    name: str | None = None,
    dialect: str = "",
    taxa: Mapping[str, str] | None = None,
    sites: int = 0,
    known_names: frozenset[str] | None = None,
) -> Entry:
    """Return the entry that will parse one Newick statement.

    `dialect` is "bpp" or "snaq" where the file says so, and `taxa` is a NEXUS TRANSLATE table. `sites` is the length of
    all the loci of a Bacter run. `known_names` is given for a file of trees, and is as for `written_tree`.
    """
    size = len(statement.text)
    newick = None if dialect == "bpp" else NewickText(statement.text, name, dialect == "snaq", taxa)
    is_tree = known_names is not None
    compiled = partial(_scan, newick, statement.line, is_tree) if newick and size >= _WORTH_SCANNING else None
    parse = partial(_parse, statement, name, dialect, taxa, known_names, sites)
    return Entry(parse, size, compiled, newick=newick, statement=statement)


def tree_entry(entry: Entry, known_names: frozenset[str]) -> Entry | ParseError:
    """Return the entry as one of a file of trees, where marks are no part of names and a weight counts."""
    if not (entry.newick and entry.statement):
        return entry
    _, name, is_snaq, taxa = entry.newick
    tree = newick_entry(entry.statement, name, "snaq" if is_snaq else "", taxa, known_names=known_names)
    return with_weight(entry._replace(parse=tree.parse, compiled=tree.compiled), entry.statement)


def with_weight(entry: Entry, statement: Statement) -> Entry | ParseError:
    """Give an entry the weight that the statement has, such as [&W 0.96] or [&W 1/3]."""
    if not (found := _WEIGHT.search(statement.text)):
        return entry
    numerator, slash, denominator = found[1].partition("/")
    with suppress(ValueError, ZeroDivisionError):
        if 0 <= (weight := float(numerator) / float(denominator if slash else 1)) < math.inf:
            return entry._replace(weight=weight)
    return statement.error(f"a tree's weight must be a number, 0 or more, not {cite(found[1])}", found.start())


def fits_a_stack(newick: NewickText) -> bool:
    """Whether the compiled scanner sees in this text all that the plain parser would."""
    return has_plain_blanks(newick.text) and not _UNROOTED.match(newick.text)


def _scan(newick: NewickText, line: int, is_tree: bool, limits: Limits, _join_roots: bool) -> Parsed | None:
    from .compiled.reader import read_network

    if not has_plain_blanks(newick.text) or (is_tree and may_have_marks(newick.text)):
        return None
    if (columns := read_network(newick, limits, is_tree=is_tree)) is None:
        return None
    if _UNROOTED.match(newick.text):
        if len(columns.topology.tails) >= columns.topology.size:
            return None
        marks = np.ones(columns.topology.size, np.bool_)
        columns = replace(columns, vertices=columns.vertices.with_columns(is_unrooted=marks))
    return Parsed(network_of(columns), [], line)


def _parse(
    statement: Statement,
    name: str | None,
    dialect: str,
    taxa: Mapping[str, str] | None,
    known_names: frozenset[str] | None,
    sites: int,
    limits: Limits,
) -> Draft:
    _check_size(statement, limits)
    draft = Draft(limits, name)
    draft.place = (statement.line, statement.column)
    draft.is_newick = True
    draft.is_tree = known_names is not None
    tree = written_tree(statement, known_names)
    tree.is_bpp |= dialect == "bpp"
    inner = set(tree.parents[1:])
    groups = reticulations(tree, inner, draft.notes)
    _check_leaves_are_named(tree, inner)
    _add_probabilities(tree, groups, sites)
    _add_supports(tree, groups)
    _merge(tree, inner, groups, draft)
    limits.check("max_vertices", len(draft.labels), "vertices", statement.line)
    limits.check("max_arcs", len(draft.tails), "arcs", statement.line)
    if taxa:
        parents = set(draft.tails)  # Inner vertices may be numbered too, with numbers that are not taxa.
        draft.labels = [
            label if label is None or vertex in parents else taxa.get(label, label)
            for vertex, label in enumerate(draft.labels)
        ]
    if tree.is_bpp:
        draft.hint = "; in BPP notation that is two-way introgression, which no acyclic network can hold"
        _ages_to_lengths(draft, tree.lengths[0])
    draft.is_unrooted = bool(_UNROOTED.match(statement.text))
    if groups and draft.is_unrooted:
        draft.refusal = statement.error(f"[&U] marks this network as unrooted; {UNDIRECTED}")
    draft.is_snaq = dialect == "snaq"
    return draft


def _check_size(statement: Statement, limits: Limits) -> None:
    """Refuse before parsing, on a low count: each '(' is a vertex, and so is each unmarked leaf."""
    if len(statement.text) > min(limits.max_vertices, limits.max_arcs):
        bare = re.sub(r"""\[[^\]]*+\]?|'[^']*+'?|"[^"]*+"?""", "", statement.text)
        leaves = bare.count(",") - bare.count("#") - statement.text.count("[")
        limits.check("max_vertices", bare.count("(") + max(0, leaves), "vertices", statement.line)
        limits.check("max_arcs", bare.count("(") + bare.count(","), "arcs", statement.line)


def _check_leaves_are_named(tree: WrittenTree, inner: set[int]) -> None:
    for occurrence, label in enumerate(tree.labels):
        if label is None and occurrence not in inner and occurrence not in tree.tags:
            offset = tree.offset(occurrence)
            is_empty_pair = offset > 0 and tree.statement.text[offset - 1 : offset + 1] == "()"
            raise tree.statement.error("a vertex with neither children nor a name", offset - is_empty_pair)


def _merge(tree: WrittenTree, inner: set[int], groups: list[list[int]], draft: Draft) -> None:
    first_of = {later: group[0] for group in groups for later in group[1:]}
    is_first = [1] * len(tree.labels)
    for later in first_of:
        is_first[later] = 0
    vertex_of = list(accumulate(is_first[1:], initial=0))
    labels = draft.labels = list(compress(tree.labels, is_first))
    for later, first in first_of.items():
        vertex = vertex_of[later] = vertex_of[first]
        if (label := tree.labels[later]) is not None and (later in inner or labels[vertex] is None):
            labels[vertex] = label
    for occurrence, tag in tree.tags.items():
        if vertex_of[occurrence] not in draft.tags:
            draft.tags[vertex_of[occurrence]] = full_tag(tag)
    draft.fallbacks = draft.tags
    draft.exactly_named = [vertex_of[occurrence] for occurrence in tree.exactly_named]
    draft.tails = array("q", [vertex_of[parent] for parent in tree.parents[1:]])
    draft.heads = array("q", vertex_of[1:])
    draft.values["length"] = array("d", tree.lengths[1:])
    for attribute, given in (("probability", tree.probabilities), ("support", tree.supports)):
        if given:
            column = draft.values[attribute] = array("d", [math.nan]) * len(draft.tails)
            for occurrence, value in given.items():
                if occurrence and value is not None:
                    column[occurrence - 1] = value


def _ages_to_lengths(draft: Draft, root_age: float) -> None:
    """Turn ages into arc lengths. BPP's simulation files and output give ages, on inner vertices only."""
    given = zip(draft.heads, draft.values["length"], strict=True)
    ages = {head: age for head, age in given if age == age}
    if math.isnan(root_age) or {0, *ages} != set(draft.tails):
        return
    ages[0] = root_age
    arcs = zip(draft.tails, draft.heads, strict=True)
    draft.values["length"] = array("d", [round(ages[tail] - ages.get(head, 0.0), 15) for tail, head in arcs])


def _add_probabilities(tree: WrittenTree, groups: list[list[int]], sites: int) -> None:
    """Where a reticulation has no probabilities, each parent gets its share of what is inherited."""
    for group in groups if tree.segments or tree.conversions else ():
        if all(tree.probabilities.get(each) is None for each in group):
            tree.probabilities.update(zip(group, _shares(tree, group, sites), strict=False))


def _shares(tree: WrittenTree, group: list[int], sites: int) -> list[float]:
    converted = [each for each in group if each in tree.conversions]
    if len(group) == 2 and len(converted) == 1:
        share = min(_converted_share(tree.conversions[converted[0]], sites), LARGEST_CONVERSION)
        return [share if each in converted else round(1 - share, 15) for each in group]
    counts = [tree.segments.get(each, -1) for each in group]
    total = sum(counts)
    return [count / total for count in counts] if min(counts) >= 0 and total else []


def _converted_share(comments: str, sites: int) -> float:
    """Return a conversion's share of all the loci's sites if the file counts them, or else of its own locus."""
    if sites and (region := _REGION.search(comments)):
        return (abs(int(region[2]) - int(region[1])) + 1) / sites
    size = arc_value("support", found[1]) if (found := _RELATIVE_SIZE.search(comments)) else None
    return LARGEST_CONVERSION if size is None or size < 0 else size


def _add_supports(tree: WrittenTree, groups: list[list[int]]) -> None:
    """A vertex's posterior is the support of each arc into it that has no number of its own."""
    posteriors = tree.posteriors
    for group in groups if posteriors else ():
        if given := [posteriors[each] for each in group if each in posteriors]:
            for occurrence in group:
                posteriors.setdefault(occurrence, given[0])
    for occurrence, posterior in posteriors.items():
        if tree.supports.get(occurrence) is None:
            tree.supports[occurrence] = posterior
