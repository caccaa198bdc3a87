"""The compiled Newick reader, for a stack or one large network. What needs a note or an error is left to `parser`."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....errors import NetworkError
from ....jit.kernels import Indices, bit_length, byte, eight_bytes, kernel, prefetch, step
from ....network import Columns, Topology
from ....network.arrays import Floats, Ints, Mask, strong_components
from ....network.child_lists import topological_layout
from ....network.columns import Attributes
from ....network.names import Names
from ....network.stack import MOST_STACKED_ARCS, Stack
from ....network.validation import valid_columns
from ...draft import Entries, Entry, NewickText
from ...limits import Limits
from ...text.spans import EACH_BYTE, LONGEST_TEXT, MIXER, NINE, START, STOP, ZERO, Bytes, Spans, are_equal, bytes_of
from ...text.spelling import distinct_names
from ..reticulations import full_tag
from ..supports import as_spelt
from .scanner import CARRIED, COMMA, LABEL, LENGTH, OPEN, PARENT, POSTERIOR, SEGMENTS, SHARE, SUPPORT, TAG, scan

# What is noted of each network, as bits.
IS_READ, NAMES_CLASH, NUMBERED_LEAF, NAMED_LEAF, NUMBERED_INNER, NAMED_INNER = (1 << at for at in range(6))
# Rows of the scratch table: by occurrence, and then by vertex.
VERTEX, FIRST, USES, IS_INNER = range(4)
_BYTES_AN_ARC = 8  # An arc with a length seldom takes fewer. The guess spares a pass to count them.
SMALL_V = ord("v")
HALF = np.uint64(32)
LOOK_AHEAD = np.uint64(16)
_LIKE_A_FALLBACK = re.compile(r"[A-Za-z]+\d+").fullmatch
_IS_NUMBER = re.compile("[0-9][0-9./]*").fullmatch


class _Found(NamedTuple):
    """What the kernel made of some networks. `rows` has each one's flags, and the vertices and arcs up to its end."""

    rows: Ints
    tails: Ints
    heads: Ints
    of_vertices: Indices  # The spans, by their kind.
    of_arcs: Indices


def read_network(newick: NewickText, limits: Limits, *, is_tree: bool) -> Columns[str] | None:
    """Read one network of any size. The result is None if it is odd."""
    text = bytes_of(newick.text)
    taxa = _plain_translations(newick.taxa)
    if taxa is None or not 8 < len(text) <= LONGEST_TEXT:
        return None
    most = int(min(_count_marks(text), limits.max_arcs)) + 1
    found = _find(text, np.array([[0, len(text) - 1]]), bool(taxa), most, room=None)
    if found is None or not found.rows[0, 0] or found.rows[0, 1] > limits.max_vertices:
        return None
    topology = Topology(found.rows.item(0, 1), found.tails, found.heads)
    columns = _Words(text, found, topology, taxa).as_columns(np.array([newick.is_snaq]), is_tree=is_tree)
    if is_tree and len(found.tails) < topology.size:  # It is valid as it stands, and is only compared with a network.
        return replace(columns, title=newick.name)
    try:
        return valid_columns(columns.names, found.tails, found.heads, columns.arcs, columns.vertices, newick.name)
    except NetworkError:
        return None


def read_stack(pieces: Sequence[Entry | Entries], limits: Limits) -> Stack | None:
    """Read networks that share a TRANSLATE table. The result is None if all are odd."""
    texts = [_texts_of(piece) for piece in pieces]
    if (taxa := _plain_translations(texts[0].taxa)) is None:
        return None
    starts = accumulate((len(each.content) for each in texts), initial=0)
    bounds = np.concatenate([each.bounds + start for each, start in zip(texts, starts, strict=False)])
    text = bytes_of(b"".join(each.content for each in texts).ljust(8))
    titles = [title for each in texts for title in each.titles]
    is_snaq = np.repeat([each.is_snaq for each in texts], [len(each.bounds) for each in texts])
    most = int(min(MOST_STACKED_ARCS + 1, limits.max_arcs + 1, limits.max_vertices))
    room = len(text) // _BYTES_AN_ARC
    places = np.arange(len(bounds))
    while True:  # It reads again if the room was too small, or if some networks have cycles and must be left out.
        if (found := _find(text, bounds[places], bool(taxa), most, room)) is None:
            room += _count_marks(text) + len(bounds)
            continue
        places = places[found.rows[:, 0] != 0]
        if not len(places):
            return None
        found = found._replace(rows=found.rows[found.rows[:, 0] != 0])
        _, tails, heads, _, _ = found
        first_vertex = np.append(0, found.rows[:, 1])
        topology = Topology(int(first_vertex[-1]), tails, heads, first_vertex=first_vertex)
        if layout := topological_layout(topology.size, tails, heads):
            break
        component = strong_components(tails, heads, topology.size)
        places = places[~topology.networks_with(tails[component[tails] == component[heads]])]
    topology.roots = first_vertex[:-1]
    topology.layout = layout[0]
    columns = _Words(text, found, topology, taxa).as_columns(is_snaq[places], is_tree=False)
    return Stack(columns, list(map(titles.__getitem__, places.tolist())), places)


def _plain_translations(table: Mapping[str, str] | None) -> dict[str, str] | None:
    """Keep what a TRANSLATE table changes. The result is None if two leaves could come to share a name through it."""
    taxa = {key: name for key, name in (table or {}).items() if key != name or not _IS_NUMBER(key)}
    has_odd_name = any(not name or (name[0].isdigit() and _IS_NUMBER(name)) for name in taxa.values())
    return None if has_odd_name or not all(map(_IS_NUMBER, taxa)) or len(set(taxa.values())) < len(taxa) else taxa


def _count_marks(text: Bytes) -> int:
    return int(np.count_nonzero(text == OPEN) + np.count_nonzero(text == COMMA))


class _Texts(NamedTuple):
    content: bytes | memoryview
    bounds: Ints  # Where each network starts and stops.
    titles: Sequence[str | None]
    is_snaq: bool
    taxa: Mapping[str, str] | None


def _texts_of(piece: Entry | Entries) -> _Texts:
    if isinstance(piece, Entry):
        assert piece.newick is not None, "only Newick is stacked"
        text, title, is_snaq, taxa = piece.newick
        content = text.encode() + b";"
        return _Texts(content, np.array([[0, len(content) - 1]]), [title], is_snaq, taxa)
    whole, bounds, _, names = piece.lines
    titles = list(map(bytes.decode, names)) if names else [None] * len(bounds)
    start = bounds[0, 0]
    return _Texts(
        memoryview(whole)[start : bounds[-1, 2] + 1], bounds[:, 1:] - start, titles, piece.is_snaq, piece.taxa
    )


def _find(text: Bytes, bounds: Ints, has_taxa: bool, most: int, room: int | None) -> _Found | None:
    """Read networks of up to `most` occurrences each. The result is None if they have more than `room` together.

    A lone network needs no room, as its spans stay where the scanner put them.
    """
    fields = np.zeros((PARENT + 1, max(most, 1), 2), np.uint32)
    scratch = np.zeros((IS_INNER + 1, most + 1), np.uint32)
    table = np.zeros(2 << len(fields[0]).bit_length(), np.uint64)
    ends = np.empty((2, most if room is None else max(room, 2)), np.int64)
    spans = np.empty((SEGMENTS + 1, 0 if room is None else max(room, 2), 2), np.uint32)
    rows = np.zeros((len(bounds), 3), np.int64)
    # A span that is viewed as one number takes one instruction to copy or to clear.
    paired_fields, paired_spans = (each.view(np.uint64).reshape(each.shape[:2]) for each in (fields, spans))
    if not _read(text, bounds, has_taxa, fields, paired_fields, scratch, table, ends, paired_spans, rows):
        return None
    _, vertices, arcs = rows.max(axis=0, initial=0)
    tails, heads = ends[:, :arcs]
    if room is not None:
        return _Found(rows, tails, heads, spans[:, :vertices], spans[:, :arcs])
    of_vertices = fields[:, :vertices] if vertices > arcs else fields[: TAG + 1].take(scratch[FIRST, :vertices], axis=1)
    return _Found(rows, tails, heads, of_vertices, fields[:, 1 : arcs + 1])


class _Words:
    """The names and numbers of some networks, which stay in their text until they are asked for."""

    def __init__(self, text: Bytes, found: _Found, topology: Topology, taxa: Mapping[str, str]) -> None:
        self._text = text
        self._of_vertices = found.of_vertices
        self._of_arcs = found.of_arcs
        self._topology = topology
        self._flags = found.rows[:, 0] | (NAMES_CLASH if any(map(_LIKE_A_FALLBACK, taxa.values())) else 0)
        self._taxa = taxa
        self._resolved: dict[int, list[str]] = {}

    def as_columns(self, is_snaq: Mask, *, is_tree: bool) -> Columns[str]:
        """Make the columns, whose words are still unread."""
        topology = self._topology
        length, support, share, posterior, segments = (
            Spans(self._text, self._of_arcs[kind]) for kind in (LENGTH, SUPPORT, SHARE, POSTERIOR, SEGMENTS)
        )
        arcs = Attributes(
            len(topology.tails),
            length=length.floats,
            support=partial(_supports, support, posterior, topology.heads),
            probability=partial(_shares, share, segments.bounds, topology.heads),
        )
        has_numbers = self._flags & NUMBERED_INNER != 0
        arcs, vertices = as_spelt(
            topology, arcs, lambda: self._labels, self._tags, is_snaq, has_numbers=has_numbers, is_tree=is_tree
        )
        return Columns(topology, Names(topology.size, self._names), arcs, vertices)

    @cached_property
    def _labels(self) -> list[str | None]:
        return [label or None for label in self._labels_at(np.arange(self._topology.size))]

    def _tags(self, span: slice = slice(None)) -> dict[int, str]:
        """Return the hybrid tags among some vertices, which are numbered from the first of those."""
        tags = Spans(self._text, self._of_vertices[TAG, span])
        tagged = tags.is_given().nonzero()[0]
        return dict(zip(tagged.tolist(), map(full_tag, tags.at(tagged).words()), strict=True))

    def _names(self, vertices: Ints) -> list[str]:
        """Name a vertex by its label, its tag or its place, unless some of those clash within its network."""
        first_vertex = self._topology.first_vertex
        networks = first_vertex.searchsorted(vertices, "right") - 1
        places = vertices - first_vertex[networks]
        names = self._labels_at(vertices)
        is_unnamed = self._of_vertices[LABEL, :, STOP][vertices] == 0
        unnamed = is_unnamed.nonzero()[0]
        tags = Spans(self._text, self._of_vertices[TAG]).at(vertices[unnamed]).words()
        for at, tag, place in zip(unnamed.tolist(), tags, places[unnamed].tolist(), strict=True):
            names[at] = tag or f"v{place + 1}"
        # A leaf keeps its label, as no two leaves share one.
        doubtful = np.flatnonzero(self._flags[networks] & NAMES_CLASH)
        doubtful = doubtful[is_unnamed[doubtful] | self._topology.is_inner[vertices[doubtful]]]
        for at in doubtful.tolist():
            names[at] = self._distinct_names(networks.item(at))[places.item(at)]
        return names

    def _labels_at(self, vertices: Ints) -> list[str]:
        """Give the labels, with those of leaves translated. Inner vertices may have numbers that are not taxa."""
        words = Spans(self._text, self._of_vertices[LABEL]).at(vertices).words()
        if not self._taxa:
            return words
        pairs = zip(words, self._topology.is_inner[vertices].tolist(), strict=True)
        return [word if is_inner else self._taxa.get(word, word) for word, is_inner in pairs]

    def _distinct_names(self, network: int) -> list[str]:
        if network not in self._resolved:
            span = self._topology.span(network)
            tails = self._topology.network_at(network).tails
            self._resolved[network] = distinct_names(self._labels[span], self._tags(span), tails)[0]
        return self._resolved[network]


def _supports(given: Spans, posteriors: Spans, heads: Ints) -> Floats | None:
    """Return each arc's support. One with none gets its own posterior, or else the first written for its head."""
    supports = given.floats()
    if (own := posteriors.floats()) is None:
        return supports
    known = np.flatnonzero(own == own)[::-1]  # The last to be assigned stays.
    of_vertex = np.full(heads.max() + 1, np.nan)
    of_vertex[heads[known]] = own[known]
    own = np.where(own == own, own, of_vertex[heads])
    return own if supports is None else np.where(supports == supports, supports, own)


def _shares(given: Spans, segments: Indices, heads: Ints) -> Floats | None:
    """Where all of a reticulation's arcs count their segments and none has a probability, the counts give it."""
    shares = given.floats()
    if not segments[:, CARRIED].any():
        return shares
    shares = np.full(len(heads), np.nan) if shares is None else shares
    arcs = np.flatnonzero((np.bincount(heads) > 1)[heads])
    counts = segments[arcs, CARRIED] - 1.0
    totals = np.bincount(heads[arcs], np.where((counts >= 0) & np.isnan(shares[arcs]), counts, np.nan))[heads[arcs]]
    is_counted = totals > 0
    shares[arcs[is_counted]] = counts[is_counted] / totals[is_counted]
    return shares


@kernel
def _read(
    text: Bytes,
    bounds: Ints,
    has_taxa: bool,
    fields: Indices,
    paired_fields: NDArray[np.uint64],
    scratch: Indices,
    table: NDArray[np.uint64],
    ends: Ints,
    paired_spans: NDArray[np.uint64],
    found: Ints,
) -> bool:
    """Give each network that is plain a row of `found`: its flags, and the vertices and the arcs up to its end.

    The result is false if the arrays are too short.
    """
    vertices = arcs = stamp = np.uint64(0)
    is_lone = paired_spans.shape[1] == 0
    for network in range(len(bounds)):
        count = scan(text, bounds[network, 0], bounds[network, 1], fields)
        size, flags = _merge_tags(text, fields, count, scratch, table, stamp) if count > 1 else (0, 0)
        flags = flags and _check_labels(text, fields, size, count, scratch, table, stamp, flags)
        stamp += np.uint64(abs(count))
        if has_taxa and flags & NUMBERED_LEAF:  # A translated name could be one that is also written out.
            flags = 0 if flags & NAMED_LEAF else flags | (NAMES_CLASH if flags & NAMED_INNER else 0)
        if flags:
            if np.int64(arcs) + network + count > ends.shape[1]:  # Vertices exceed arcs by one a network at most.
                return False
            for occurrence in range(np.uint64(1), np.uint64(count)):
                ends[0, arcs] = vertices + scratch[VERTEX, fields[PARENT, occurrence, 0]]
                ends[1, arcs] = vertices + scratch[VERTEX, occurrence]
                if not is_lone:
                    for kind in range(LENGTH, SEGMENTS + 1):
                        paired_spans[kind, arcs] = paired_fields[kind, occurrence]
                arcs += np.uint64(1)
            for vertex in range(np.uint64(0 if is_lone else size)):
                first = scratch[FIRST, vertex]
                paired_spans[LABEL, vertices + vertex] = paired_fields[LABEL, first]
                paired_spans[TAG, vertices + vertex] = paired_fields[TAG, first]
            vertices += np.uint64(size)
            found[network, 0], found[network, 1], found[network, 2] = flags, vertices, arcs
        for kind in range(0 if is_lone else SEGMENTS + 1):
            for occurrence in range(np.uint64(abs(count))):
                paired_fields[kind, occurrence] = 0
    return True


@step
def _hash_of(text: Bytes, start: Any, stop: Any, salt: Any) -> Any:
    key = salt
    while stop > start:  # Eight bytes at a time from the end, less those that are outside the word.
        at = stop - 8 if stop > 8 else 0
        word = eight_bytes(text, at) << np.uint64(8 * (at + 8 - stop))
        word >>= np.uint64(8 * (start + 8 - stop) if stop - start < 8 else 0)
        key = (key ^ key >> HALF ^ word) * MIXER
        stop -= 8
    return key


@step
def _hash_of_tag(text: Bytes, tags: Indices, occurrence: Any) -> Any:
    """Hash only a tag's number, so that tags which differ in their letters alone meet, and are found to be odd."""
    digits = np.int64(tags[occurrence, START])
    while byte(text, digits) > NINE:
        digits += 1
    return _hash_of(text, digits, np.int64(tags[occurrence, STOP]), MIXER)


@step
def _first_with(key: Any, value: Any, bits: Any, table: Any, stamp: Any) -> Any:
    """Return the value that came with this network's first word of the same hash. It uses 2 ** `bits` slots.

    A slot has a hash in its upper half. Its lower half counts on from `stamp`, so earlier networks' slots are empty.
    """
    slot = key >> np.uint64(64) - bits
    mark = (key ^ key >> HALF) << HALF
    while np.uint32(table[slot]) > stamp and table[slot] >> HALF << HALF != mark:
        slot = (slot + np.uint64(1)) & (np.uint64(1) << bits) - np.uint64(1)
    if np.uint32(table[slot]) <= stamp:
        table[slot] = mark + stamp + np.uint64(value) + np.uint64(1)
    return np.uint64(np.uint32(table[slot]) - stamp - np.uint64(1))


@step
def _merge_tags(text: Bytes, fields: Indices, count: int, scratch: Indices, table: Any, stamp: Any) -> tuple[int, int]:
    """Give each occurrence its vertex, and return how many there are, with flags of 0 if some tag is odd."""
    labels, tags = fields[LABEL], fields[TAG]
    size = np.uint64(0)
    bits = np.uint64(bit_length(count) + 1)
    lone_tags = 0
    flags = IS_READ
    for occurrence in range(np.uint64(count)):
        later = occurrence + LOOK_AHEAD
        if count > MOST_STACKED_ARCS and later < count and tags[later, STOP]:  # A large table is not in the cache.
            prefetch(table, _hash_of_tag(text, tags, later) >> np.uint64(64) - bits)
        vertex = size
        if tags[occurrence, STOP]:
            initial = byte(text, tags[occurrence, START])
            vertex = _first_with(_hash_of_tag(text, tags, occurrence), size, bits, table, stamp)
            flags |= NAMES_CLASH if initial <= NINE else 0  # Such a vertex is not named just as its tag is spelt.
            lone_tags += 1 if vertex == size else -(scratch[USES, vertex] == 1)
        following = occurrence + np.uint64(1)
        is_inner = following < np.uint64(count) and fields[PARENT, following, 0] == occurrence
        scratch[VERTEX, occurrence] = vertex
        if vertex == size:
            scratch[FIRST, vertex] = occurrence
            scratch[USES, vertex] = 1
            scratch[IS_INNER, vertex] = is_inner
            size += np.uint64(1)
            continue
        first = np.uint64(scratch[FIRST, vertex])
        if not labels[first, STOP]:
            labels[first, START], labels[first, STOP] = labels[occurrence, START], labels[occurrence, STOP]
        has_other_name = labels[occurrence, STOP] and not are_equal(text, labels, first, occurrence)
        if has_other_name or not are_equal(text, tags, first, occurrence) or (is_inner and scratch[IS_INNER, vertex]):
            return 0, 0
        scratch[USES, vertex] += 1
        scratch[IS_INNER, vertex] |= is_inner
    return int(np.int64(size)), 0 if lone_tags else flags


@step
def _check_labels(
    text: Bytes, fields: Indices, size: int, count: int, scratch: Indices, table: Any, stamp: Any, flags: int
) -> int:
    """Add to the flags what the labels show, or return 0 if a leaf shares its name in a way that needs a note."""
    bits = np.uint64(bit_length(count) + 1)
    has_unnamed = is_like_unnamed = False
    for vertex in range(np.uint64(size)):
        if count > MOST_STACKED_ARCS and vertex + LOOK_AHEAD < size:
            later = fields[LABEL, scratch[FIRST, vertex + LOOK_AHEAD]]
            key = _hash_of(text, np.int64(later[START]), np.int64(later[STOP]), EACH_BYTE)
            prefetch(table, key >> np.uint64(64) - bits)
        first = scratch[FIRST, vertex]
        kind = np.uint64(LABEL if fields[LABEL, first, STOP] else TAG)
        start, stop = np.int64(fields[kind, first, START]), np.int64(fields[kind, first, STOP])
        if not stop:
            has_unnamed = True
            continue
        at = start
        has_marks = False
        while at < stop and ZERO - 2 <= byte(text, at) <= NINE:  # Digits, points and slashes.
            has_marks |= byte(text, at) < ZERO
            at += 1
        is_number = at == stop
        is_inner = scratch[IS_INNER, vertex] != 0
        if kind == LABEL and is_inner:
            flags |= NUMBERED_INNER if at > start else 0
            flags |= 0 if is_number else NAMED_INNER
        elif kind == LABEL:
            flags |= NUMBERED_LEAF if is_number else NAMED_LEAF
        is_like_unnamed |= byte(text, start) == SMALL_V and ZERO <= byte(text, start + 1) <= NINE
        twin = _first_with(_hash_of(text, start, stop, EACH_BYTE), vertex, bits, table, stamp)
        if twin != vertex:
            flags |= NAMES_CLASH
            leaves = (not is_inner) + (not scratch[IS_INNER, twin])
            if leaves == 2 or (leaves and size == count and (has_marks or not is_number)):
                return 0
            scratch[IS_INNER, twin] &= is_inner  # The name is now a leaf's, which no other leaf may have.
    return flags | (NAMES_CLASH if has_unnamed and is_like_unnamed else 0)
