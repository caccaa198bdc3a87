"""Hybrid tags: which occurrences in Newick are one vertex, and which tag a reticulation is written with.

A wrong rule would quietly turn a network into a tree, so a tag that finds no partner is an error.
"""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping
from itertools import chain, count
from string import ascii_uppercase

from ...errors import ParseError, cite, cite_few
from ...notes import Note
from .syntax import WrittenTree

Group = list[int]
_NAMES_A_TAG = re.compile(r"(?:H|R|LGT)-?\d+").fullmatch
_NUMBERED = re.compile(r"[A-Za-z]*(-?\d+)").fullmatch
_IS_WRITABLE = re.compile(r"[A-Za-z][A-Za-z0-9_-]*").fullmatch


def reticulations(tree: WrittenTree, inner: set[int], notes: list[Note]) -> list[Group]:
    """The occurrences of each reticulation. `inner` holds those written with children."""
    _adopt_quoted_tags(tree)
    groups = _by_tag(tree, inner, notes) if tree.tags else []
    if tree.is_bpp:
        groups += _by_label(tree, inner)
    elif tree.decimals:
        groups += _by_name_before_gamma(tree)
    elif not groups:
        shared = [tree.labels[group[0]] for group in _by_label(tree, inner) if len(group) == 2]
        if words := [label for label in shared if label and not label.replace(".", "").isdigit()]:
            cause = f"a leaf and an inner vertex are both named {cite_few(words)}, and are read as two vertices"
            notes.append(Note("like BPP", f"{cause}; if this is BPP's notation for a hybrid, use --input-format bpp"))
    if faulty := [group for group in groups if len(group) < 2 or len(inner.intersection(group)) > 1]:
        raise _fault(tree, inner, min(faulty, key=lambda group: group[0] in inner))
    return groups


def _partition(occurrences: Iterable[int], key: Callable[[int], Hashable]) -> list[Group]:
    groups: dict[Hashable, Group] = defaultdict(list)
    for occurrence in occurrences:
        groups[key(occurrence)].append(occurrence)
    return list(groups.values())


def _adopt_quoted_tags(tree: WrittenTree) -> None:
    """Programs that know only trees put the quotes around the tag too. Alone, 'sample#1' is a name."""
    if not tree.quoted_tags:
        return
    counts = Counter([*tree.tags.values(), *tree.quoted_tags.values()])
    twins = Counter(tree.labels[occurrence] for occurrence in tree.quoted_tags)
    for occurrence, tag in tree.quoted_tags.items():
        label = tree.labels[occurrence] or ""
        if (counts[tag] > 1 and not tag.isdigit()) or twins[label] > 1 or label == f"#{tag}":
            tree.tags[occurrence] = tag
            tree.labels[occurrence] = label.removesuffix(f"#{tag}") or None


def _by_tag(tree: WrittenTree, inner: set[int], notes: list[Note]) -> list[Group]:
    same_tag = _partition(sorted(tree.tags), tree.tags.__getitem__)
    if len({tag.upper().lstrip(ascii_uppercase) for tag in tree.tags.values()}) < len(same_tag):
        same_tag = _join_by_number(tree, inner, same_tag)
    groups = []
    for group in same_tag:
        names = [name for name in dict.fromkeys(map(tree.labels.__getitem__, group)) if name is not None]
        if len(names) > 1 and len(inner.intersection(group)) != 1:
            groups += _partition(group, tree.labels.__getitem__)  # hybrid-Lambda's h1#1 and h2#1.
            continue
        if len(names) > 1:
            words = f"#{tree.tags[group[0]]} is one vertex with several names: {cite_few(names)}"
            notes.append(Note("several names", words))
        groups.append(group)
    return groups


def _join_by_number(tree: WrittenTree, inner: set[int], same_tag: list[Group]) -> list[Group]:
    """Tags that share a number, as PhyloX's do, are one unless each is a whole reticulation."""

    def is_complete(group: Group) -> bool:
        return len(group) > 1 and any(each in inner or tree.labels[each] for each in group)

    by_number = defaultdict(list)
    for group in same_tag:
        by_number[_tag_number(tree.tags[group[0]])].append(group)
    groups = []
    for same_number in by_number.values():
        together = sorted(chain(*same_number))
        are_apart = all(map(is_complete, same_number)) or len(inner.intersection(together)) > 1
        groups += same_number if are_apart else [together]
    return groups


def _by_label(tree: WrittenTree, inner: set[int]) -> list[Group]:
    """Group occurrences as BPP does: a reticulation is a label used twice, with children at least once."""
    labels = tree.labels
    shared = {labels[each] for each in inner}.intersection(
        label for each, label in enumerate(labels) if each not in inner and label
    )
    occurrences = (each for each, label in enumerate(labels) if label in shared and each not in tree.tags)
    return [group for group in _partition(occurrences, labels.__getitem__) if len(group) > 1] if shared else []


def _by_name_before_gamma(tree: WrittenTree) -> list[Group]:
    """Group occurrences as hybrid-Lambda does: both are `name#gamma`, where gamma is the first parent's share."""
    groups = _partition(sorted(tree.decimals.keys() - tree.tags.keys()), tree.labels.__getitem__)
    for group in groups:
        gamma = tree.decimals[group[0]]
        if len(group) == 2 and 0 <= gamma <= 1:
            tree.probabilities.update(zip(group, (gamma, round(1 - gamma, 15)), strict=True))
    return groups


def _fault(tree: WrittenTree, inner: set[int], group: Group) -> ParseError:
    first = group[0]
    with_children = [each for each in group if each in inner]
    mark = tree.tags.get(first, tree.decimals.get(first))
    spelt = cite((tree.labels[first] or "") + ("" if mark is None else f"#{mark}"))
    if len(group) > 1:
        return tree.error(f"the reticulation {spelt} is given children twice", with_children[1])
    lacks = "no second occurrence" if with_children else "no children and no second occurrence"
    return tree.error(f"the hybrid tag in {spelt} has {lacks}; if '#' is part of a name, quote the name", first)


def hybrid_tags(names: Mapping[int, Hashable], given: Mapping[int, str]) -> dict[int, str]:
    """A tag for each named reticulation: its name if that spells one, or else the file's, or else a new one.

    No two share a number, as some programs match tags by that alone.
    """
    tags: dict[int, str] = {}
    taken: set[str] = set()
    own = {vertex: name for vertex, name in names.items() if isinstance(name, str) and _NAMES_A_TAG(name)}
    for vertex, tag in (*own.items(), *given.items()):
        number = tag.upper() if vertex in own else _tag_number(tag)
        if vertex in names and vertex not in tags and _IS_WRITABLE(tag) and number not in taken:
            tags[vertex] = tag
            taken |= {tag.upper(), _tag_number(tag)}
    unused = (f"H{number}" for number in count(1) if str(number) not in taken)
    return {vertex: tags.get(vertex) or next(unused) for vertex in names}


def _tag_number(tag: str) -> str:
    """Return the part by which some programs match tags, such as the 0 of R0 and H0."""
    found = _NUMBERED(tag)
    return found[1] if found else tag.upper()


def full_tag(tag: str) -> str:
    """Return the tag with an H in front unless it starts with a letter."""
    return tag if tag[:1].isalpha() else f"H{tag}"
