"""The compiled Newick reader, which merges scanned occurrences into vertices. It leaves odd cases to `parser`."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from ....errors import NetworkError
from ....jit.kernels import Indices, byte, kernel
from ....network import Columns, Topology
from ....network.arrays import Floats, Ints, Mask, occurs
from ....network.columns import Attributes
from ....network.names import Names
from ....network.validation import valid_columns
from ...limits import Limits
from ...text.source import has_plain_blanks
from ...text.spans import LONGEST_TEXT, NINE, START, STOP, ZERO, Bytes, Spans, are_equal, bytes_of
from ...text.spelling import distinct_names
from ..reticulations import full_tag
from ..supports import as_spelt
from .scanner import CARRIED, COMMA, LABEL, LENGTH, ODD, OPEN, PARENT, POSTERIOR, SEGMENTS, SHARE, SUPPORT, TAG, scan

FIRST, COUNT, WITH_CHILDREN = range(3)


def to_columns(
    statement: str, name: str | None, taxa: Mapping[str, str] | None, limits: Limits, is_tree: bool = False
) -> Columns[str] | None:
    """Read one statement as a network, or return None if the plain parser might warn or raise."""
    if not has_plain_blanks(statement) or len(text := bytes_of(statement)) > LONGEST_TEXT:
        return None
    if taxa and not all(taxa.values()):
        return None
    marks = int(np.count_nonzero(text == OPEN) + np.count_nonzero(text == COMMA))
    fields = np.zeros((PARENT + 1, int(min(marks, limits.max_arcs)) + 1, 2), np.uint32)
    if (count := scan(text, 0, len(text) - 1, fields)) < 2 or (found := _find_arcs(text, fields, count)) is None:
        return None
    tails, heads, first = found
    if (size := len(first)) > limits.max_vertices:
        return None

    tagged = fields[TAG, :, STOP].take(first).nonzero()[0]
    words = Spans(text, fields[LABEL].take(first, axis=0))
    tags = Spans(text, fields[TAG].take(first[tagged], axis=0))
    labels = _Labels(words, tagged, tags, tails, occurs(tails, size), taxa)
    numbers = {
        kind: Spans(text, fields[kind, 1:count].copy())
        for kind in (LENGTH, SUPPORT, SHARE, POSTERIOR)
        if fields[kind, 1:count].any()
    }
    segments = fields[SEGMENTS, 1:count].copy() if len(tagged) and fields[SEGMENTS, 1:count, CARRIED].any() else None
    del fields, first, found
    if labels.need_a_note():
        return None
    lengths = numbers[LENGTH].floats if LENGTH in numbers else None
    supports = partial(supports_of, numbers.get(SUPPORT), numbers.get(POSTERIOR), heads)
    shares = partial(shares_of, numbers.get(SHARE), segments, heads)
    arcs = Attributes(len(tails), length=lengths, support=supports, probability=shares)
    topology = Topology(size, tails, heads)
    names = Names(size, labels.names)
    arcs, vertices = as_spelt(topology, arcs, lambda: labels.every, labels.tags, is_tree=is_tree)
    if is_tree and not len(tagged):  # A gene tree is valid as it stands, and is only compared with a network.
        return Columns(topology, names, arcs, vertices, name)
    try:
        return valid_columns(names, tails, heads, arcs, vertices, name)
    except NetworkError:
        return None


def supports_of(given: Spans | None, posteriors: Spans | None, heads: Ints) -> Floats | None:
    """Return each arc's support. One with none gets its own posterior, or else the first written for its head."""
    supports = None if given is None else given.floats()
    if posteriors is None or (own := posteriors.floats()) is None:
        return supports
    known = np.flatnonzero(own == own)[::-1]  # The last to be assigned stays.
    of_vertex = np.full(heads.max() + 1, np.nan)
    of_vertex[heads[known]] = own[known]
    own = np.where(own == own, own, of_vertex[heads])
    return own if supports is None else np.where(supports == supports, supports, own)


def shares_of(given: Spans | None, segments: Indices | None, heads: Ints) -> Floats | None:
    """Where all of a reticulation's arcs count their segments and none has a probability, the counts give it."""
    shares = None if given is None else given.floats()
    if segments is None or not segments[:, CARRIED].any():
        return shares
    shares = np.full(len(heads), np.nan) if shares is None else shares
    arcs = np.flatnonzero((np.bincount(heads) > 1)[heads])
    counts = segments[arcs, CARRIED] - 1.0
    totals = np.bincount(heads[arcs], np.where((counts >= 0) & np.isnan(shares[arcs]), counts, np.nan))[heads[arcs]]
    is_counted = totals > 0
    shares[arcs[is_counted]] = counts[is_counted] / totals[is_counted]
    return shares


def _find_arcs(text: Bytes, fields: Indices, count: int) -> tuple[Ints, Ints, Indices] | None:
    """Tails, heads, and each vertex's first occurrence, which gets the label of any other. None if a tag is odd."""
    tagged = fields[TAG, :count, STOP].nonzero()[0]
    numbers = fields[TAG].take(tagged, axis=0)
    _drop_letters(text, numbers)
    group_of, firsts = Spans(text, numbers).number_words()
    groups = np.zeros((len(firsts), 3), np.uint32)
    groups[:, FIRST] = tagged[firsts]
    tails = np.empty(count, np.int64)
    vertex_of = np.empty(count, np.int64)
    first = np.empty(count, np.uint32)
    size = _merge(text, fields, group_of, groups, tails, vertex_of, first)
    if size == ODD or (groups[:, COUNT] < 2).any() or (groups[:, WITH_CHILDREN] > 1).any():
        return None
    return tails[1:], vertex_of[1:], first[:size]


@kernel
def _drop_letters(text: Bytes, tags: Indices) -> None:
    for tag in range(len(tags)):
        while byte(text, tags[tag, START]) > NINE:
            tags[tag, START] += 1


@kernel
def _merge(
    text: Bytes, fields: Indices, group_of: Indices, groups: Indices, tails: Ints, vertex_of: Ints, first: Indices
) -> int:
    """Invariant: the occurrences so far are `size` vertices, and `seen` of them have a tag."""
    labels = fields[LABEL]
    tags = fields[TAG]
    size = 0
    seen = 0
    for occurrence in range(len(vertex_of)):
        earliest = occurrence
        if tags[occurrence, STOP]:
            group = group_of[seen]
            earliest = int(np.int64(groups[group, FIRST]))
            seen = seen + 1
            groups[group, COUNT] += 1
            if occurrence + 1 < len(vertex_of):
                groups[group, WITH_CHILDREN] += fields[PARENT, occurrence + 1, 0] == occurrence
        if earliest == occurrence:
            vertex_of[occurrence] = size
            first[size] = occurrence
            size += 1
        else:
            vertex_of[occurrence] = vertex_of[earliest]
            if not labels[earliest, STOP]:
                labels[earliest, START], labels[earliest, STOP] = labels[occurrence, START], labels[occurrence, STOP]
            has_other_name = labels[occurrence, STOP] and not are_equal(text, labels, earliest, occurrence)
            if has_other_name or not are_equal(text, tags, earliest, occurrence):
                return ODD
        tails[occurrence] = vertex_of[fields[PARENT, occurrence, 0]]
    return size


@dataclass
class _Labels:
    """A label for each vertex and a tag for each of `tagged`, as spans. Strings are made when they are asked for."""

    labels: Spans
    tagged: Ints
    tag_spans: Spans
    tails: Ints
    is_inner: Mask
    taxa: Mapping[str, str] | None

    def need_a_note(self) -> bool:
        """Whether two leaves share a name; or, with no tags, a leaf and an inner vertex, as in BPP's notation."""
        is_given = self.labels.is_given()
        leaves = (is_given & ~self.is_inner).nonzero()[0]
        inner = leaves[:0] if len(self.tagged) else (is_given & self.is_inner).nonzero()[0]
        numbers, _ = self.labels.at(np.append(leaves, inner)).number_words()
        if len(leaves) and numbers[len(leaves) - 1] < len(leaves) - 1:
            return True
        shared = self.labels.at(inner[numbers[len(leaves) :] < len(leaves)]).words()
        if not all(word.replace(".", "").isdigit() for word in set(shared)):
            return True
        return bool(self.taxa) and len(set(self._words(leaves))) < len(leaves)

    @cached_property
    def every(self) -> list[str | None]:
        """Return the label of every vertex as a string."""
        return [label or None for label in self._words(np.arange(len(self.is_inner)))]

    def tags(self) -> dict[int, str]:
        """Return the hybrid tag of every reticulation."""
        return dict(zip(self.tagged.tolist(), map(full_tag, self.tag_spans.words()), strict=True))

    def names(self, vertices: Ints) -> list[str]:
        """Return the names of these vertices. Unless names clash, no string is made for any other vertex."""
        if not self.is_inner[vertices].any() and all(words := self._words(vertices)):
            return words  # A leaf keeps its label, as no two leaves share one.
        if (own := self._own_names) is None:
            return list(map(self._all_names.__getitem__, vertices.tolist()))
        names = (spans := own.at(vertices)).words()
        unnamed = (~spans.is_given()).nonzero()[0]
        for place, vertex in zip(unnamed.tolist(), vertices[unnamed].tolist(), strict=True):
            names[place] = f"v{vertex + 1}"
        return names

    @cached_property
    def _all_names(self) -> list[str]:
        return distinct_names(self.every, self.tags(), self.tails)[0]

    @cached_property
    def _own_names(self) -> Spans | None:
        """Labels, or else tags, if those are distinct and none could be the name that an unnamed vertex gets."""
        text = self.labels.text
        bounds = self.labels.bounds.copy()
        lacks_label = bounds[self.tagged, STOP] == 0
        if self.taxa or (text[self.tag_spans.bounds[lacks_label, START]] <= NINE).any():
            return None
        bounds[self.tagged[lacks_label]] = self.tag_spans.bounds[lacks_label]
        given = (own := Spans(text, bounds)).at(bounds[:, STOP].nonzero()[0])
        seconds = text[1:][given.bounds[:, START]][text[given.bounds[:, START]] == ord("v")]
        may_clash = len(given.bounds) < len(bounds) and ((seconds >= ZERO) & (seconds <= NINE)).any()
        return None if may_clash or len(given.number_words()[1]) < len(given.bounds) else own

    def _words(self, vertices: Ints) -> list[str]:
        return translate(self.labels.at(vertices).words(), self.is_inner[vertices], self.taxa)


def translate(words: list[str], are_inner: Mask, taxa: Mapping[str, str] | None) -> list[str]:
    """Apply a TRANSLATE table to the leaves' labels. Inner vertices may have numbers that are not taxa."""
    if not taxa:
        return words
    pairs = zip(words, are_inner.tolist(), strict=True)
    return [word if is_inner else word and taxa.get(word, word) for word, is_inner in pairs]
