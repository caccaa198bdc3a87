"""Many small Newick networks to one stack. A network of which the plain parser would say anything is left out."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....jit.kernels import Indices, bit_length, byte, eight_bytes, kernel, step
from ....network import Columns, Topology
from ....network.arrays import Ints, strong_components
from ....network.child_lists import topological_layout
from ....network.columns import Attributes
from ....network.names import Names
from ....network.stack import MOST_STACKED_ARCS, Stack
from ...draft import Entries, Entry
from ...limits import Limits
from ...text.spans import EACH_BYTE, MIXER, NINE, START, STOP, ZERO, Bytes, Spans, are_equal, bytes_of
from ...text.spelling import distinct_names
from ..reticulations import full_tag
from ..supports import as_spelt, with_semi_directed
from .reader import shares_of, supports_of, translate
from .scanner import CARRIED, COMMA, LABEL, LENGTH, OPEN, PARENT, POSTERIOR, SEGMENTS, SHARE, SUPPORT, TAG, scan

# What is noted of each network, as bits.
IS_READ, NAMES_CLASH, UNLIKE_SNAQ, NUMBERED_LEAF, NAMED_LEAF, NUMBERED_INNER, NAMED_INNER = (1 << at for at in range(7))
# Rows of the scratch table: by occurrence, and then by vertex.
VERTEX, FIRST, USES, IS_INNER = range(4)
_BYTES_AN_ARC = 8  # An arc with a length seldom takes fewer. The guess spares a pass to count them.
CAPITAL_H, SMALL_V = b"Hv"
_LIKE_A_FALLBACK = re.compile(r"[A-Za-z]+\d+").fullmatch
_IS_NUMBER = re.compile("[0-9][0-9./]*").fullmatch


def read_stack(pieces: Sequence[Entry | Entries], limits: Limits) -> Stack | None:
    """Read networks that share a TRANSLATE table. The result is None if all are odd."""
    texts = [_texts_of(piece) for piece in pieces]
    taxa = {key: name for key, name in (texts[0].taxa or {}).items() if key != name or not _IS_NUMBER(key)}
    has_odd_name = any(not name or (name[0].isdigit() and _IS_NUMBER(name)) for name in taxa.values())
    if has_odd_name or not all(map(_IS_NUMBER, taxa)) or len(set(taxa.values())) < len(taxa):
        return None
    starts = accumulate((len(each.content) for each in texts), initial=0)
    bounds = np.concatenate([each.bounds + start for each, start in zip(texts, starts, strict=False)])
    text = bytes_of(b"".join(each.content for each in texts).ljust(8))
    if (found := _read_plain_networks(text, bounds, taxa, limits)) is None:
        return None
    columns, places, _ = found
    titles = [title for each in texts for title in each.titles]
    is_snaq = np.repeat([each.is_snaq for each in texts], [len(each.bounds) for each in texts])[places]
    vertices = with_semi_directed(columns.topology, columns.arcs, columns.vertices, is_snaq)
    return Stack(replace(columns, vertices=vertices), list(map(titles.__getitem__, places.tolist())), places)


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


def _read_plain_networks(
    text: Bytes, bounds: Ints, taxa: Mapping[str, str], limits: Limits
) -> tuple[Columns[str], Ints, Ints] | None:
    """Return the columns of the networks that are not odd, with the row of `bounds` and the flags of each."""
    most = int(min(MOST_STACKED_ARCS + 1, limits.max_arcs + 1, limits.max_vertices))
    room = len(text) // _BYTES_AN_ARC
    while not (read := _arrays(text, bounds, bool(taxa), most, room)):
        room += int(np.count_nonzero(text == OPEN) + np.count_nonzero(text == COMMA)) + len(bounds)
    ends, spans, found = read
    if not len(places := found[:, 0].nonzero()[0]):
        return None
    flags = found[places, 0]
    first_vertex = np.append(0, found[places, 1])
    tails, heads = ends[:, : found[places[-1], 2]]
    topology = Topology(int(first_vertex[-1]), tails, heads, first_vertex=first_vertex)
    topology.roots = first_vertex[:-1]
    if (layout := topological_layout(topology.size, tails, heads)) is None:
        component = strong_components(tails, heads, topology.size)
        places = places[~topology.networks_with(tails[component[tails] == component[heads]])]
        rest = _read_plain_networks(text, bounds[places], taxa, limits)
        return rest and (rest[0], places[rest[1]], rest[2])
    topology.layout = layout[0]
    if any(map(_LIKE_A_FALLBACK, taxa.values())):
        flags = flags | NAMES_CLASH
    words = _Words(text, spans, topology, flags, taxa)
    arcs = Attributes(
        len(tails),
        length=words.numbers(LENGTH).floats,
        support=partial(supports_of, words.numbers(SUPPORT), words.numbers(POSTERIOR), heads),
        probability=partial(shares_of, words.numbers(SHARE), words.numbers(SEGMENTS).bounds, heads),
    )
    arcs, vertices = as_spelt(topology, arcs, lambda: words.labels, words.tags, flags & NUMBERED_INNER != 0)
    return Columns(topology, Names(topology.size, words.names), arcs, vertices), places, flags


def _arrays(text: Bytes, bounds: Ints, has_taxa: bool, most: int, room: int) -> tuple[Ints, Indices, Ints] | None:
    """Read networks of up to `most` occurrences each. The result is None if they have more than `room` together."""
    fields = np.zeros((PARENT + 1, max(most, 1), 2), np.uint32)
    scratch = np.zeros((IS_INNER + 1, most + 1), np.uint32)
    table = np.zeros((4 << len(fields[0]).bit_length(), 2), np.uint64)
    ends = np.empty((2, max(room, 2)), np.int64)
    spans = np.empty((SEGMENTS + 1, max(room, 2), 2), np.uint32)
    found = np.zeros((len(bounds), 3), np.int64)
    has_fitted = _read(text, bounds, has_taxa, fields, _as_pairs(fields), scratch, table, ends, _as_pairs(spans), found)
    return (ends, spans, found) if has_fitted else None


def _as_pairs(spans: Indices) -> NDArray[np.uint64]:
    """View each span as one number, which takes one instruction to copy or to clear."""
    return spans.view(np.uint64)[..., 0]


class _Words:
    """The names and numbers of a stack, which stay in its text until they are asked for."""

    def __init__(self, text: Bytes, spans: Indices, topology: Topology, flags: Ints, taxa: Mapping[str, str]) -> None:
        self._text = text
        # Beyond the last vertex and the last arc, `spans` was never written.
        self._of_vertices = spans[:, : topology.size]
        self._of_arcs = spans[:, : len(topology.tails)]
        self._topology = topology
        self._flags = flags
        self._taxa = taxa
        self._resolved: dict[int, list[str]] = {}

    def numbers(self, kind: int) -> Spans:
        """Return one field of every arc."""
        return Spans(self._text, self._of_arcs[kind])

    @cached_property
    def labels(self) -> list[str | None]:
        """The label of every vertex."""
        return [label or None for label in self._labels_at(np.arange(self._topology.size))]

    def tags(self, span: slice = slice(None)) -> dict[int, str]:
        """Return the hybrid tags among some vertices, which are numbered from the first of those."""
        tags = Spans(self._text, self._of_vertices[TAG, span])
        tagged = tags.is_given().nonzero()[0]
        return dict(zip(tagged.tolist(), map(full_tag, tags.at(tagged).words()), strict=True))

    def names(self, vertices: Ints) -> list[str]:
        """Name a vertex by its label, its tag or its place, unless some of those clash within its network."""
        first_vertex = self._topology.first_vertex
        networks = first_vertex.searchsorted(vertices, "right") - 1
        places = vertices - first_vertex[networks]
        names = self._labels_at(vertices)
        unnamed = np.flatnonzero(self._of_vertices[LABEL, vertices, STOP] == 0)
        tags = Spans(self._text, self._of_vertices[TAG, vertices[unnamed]]).words()
        for at, tag, place in zip(unnamed.tolist(), tags, places[unnamed].tolist(), strict=True):
            names[at] = tag or f"v{place + 1}"
        for at in np.flatnonzero(self._flags[networks] & NAMES_CLASH).tolist():
            names[at] = self._distinct_names(int(networks[at]))[places[at]]
        return names

    def _labels_at(self, vertices: Ints) -> list[str]:
        words = Spans(self._text, self._of_vertices[LABEL, vertices]).words()
        return translate(words, self._topology.is_inner[vertices], self._taxa)

    def _distinct_names(self, network: int) -> list[str]:
        if network not in self._resolved:
            span = self._topology.span(network)
            tails = self._topology.network_at(network).tails
            self._resolved[network] = distinct_names(self.labels[span], self.tags(span), tails)[0]
        return self._resolved[network]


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
    vertices = arcs = np.uint64(0)
    for network in range(len(bounds)):
        count = scan(text, bounds[network, 0], bounds[network, 1], fields)
        stamp = np.uint64(network + 1) << np.uint64(32)
        size, flags = _merge_tags(text, fields, count, scratch, table, stamp) if count > 1 else (0, 0)
        flags = flags and _check_labels(text, fields, size, count, scratch, table, stamp, flags)
        if has_taxa and flags & NUMBERED_LEAF:  # A translated name could be one that is also written out.
            flags = 0 if flags & NAMED_LEAF else flags | (NAMES_CLASH if flags & NAMED_INNER else 0)
        if flags:
            if np.int64(arcs) + network + count > ends.shape[1]:  # Vertices exceed arcs by one a network at most.
                return False
            for occurrence in range(np.uint64(1), np.uint64(count)):
                ends[0, arcs] = vertices + scratch[VERTEX, fields[PARENT, occurrence, 0]]
                ends[1, arcs] = vertices + scratch[VERTEX, occurrence]
                for kind in range(LENGTH, SEGMENTS + 1):
                    paired_spans[kind, arcs] = paired_fields[kind, occurrence]
                arcs += np.uint64(1)
            for vertex in range(np.uint64(size)):
                first = scratch[FIRST, vertex]
                paired_spans[LABEL, vertices] = paired_fields[LABEL, first]
                paired_spans[TAG, vertices] = paired_fields[TAG, first]
                vertices += np.uint64(1)
            found[network, 0], found[network, 1], found[network, 2] = flags, vertices, arcs
        for kind in range(SEGMENTS + 1):
            for occurrence in range(np.uint64(abs(count))):
                paired_fields[kind, occurrence] = 0
    return True


@step
def _first_with(text: Bytes, start: Any, stop: Any, salt: Any, value: Any, count: int, table: Any, stamp: Any) -> Any:
    """The value that came with the first word of this network that has the same hash. Others' slots count as empty."""
    key = salt
    while stop > start:  # Eight bytes at a time from the end, less those that are outside the word.
        at = stop - 8 if stop > 8 else 0
        word = eight_bytes(text, at) << np.uint64(8 * (at + 8 - stop))
        word >>= np.uint64(8 * (start + 8 - stop) if stop - start < 8 else 0)
        key = (key ^ key >> np.uint64(32) ^ word) * MIXER
        stop -= 8
    bits = np.uint64(bit_length(count) + 2)
    slot = key >> np.uint64(64) - bits
    while table[slot, 1] >= stamp and table[slot, 0] != key:
        slot = (slot + np.uint64(1)) & (np.uint64(1) << bits) - np.uint64(1)
    if table[slot, 1] < stamp:
        table[slot, 0], table[slot, 1] = key, stamp + np.uint64(value)
    return np.uint64(table[slot, 1] - stamp)


@step
def _merge_tags(text: Bytes, fields: Indices, count: int, scratch: Indices, table: Any, stamp: Any) -> tuple[int, int]:
    """Give each occurrence its vertex, and return how many there are, with flags of 0 if some tag is odd."""
    labels, tags = fields[LABEL], fields[TAG]
    size = np.uint64(0)
    lone_tags = 0
    flags = IS_READ
    for occurrence in range(np.uint64(count)):
        vertex = size
        if tags[occurrence, STOP]:
            digits = np.int64(tags[occurrence, START])
            initial = byte(text, digits)
            while byte(text, digits) > NINE:
                digits += 1
            vertex = _first_with(text, digits, np.int64(tags[occurrence, STOP]), MIXER, size, count, table, stamp)
            has_share = fields[SHARE, occurrence, STOP] or fields[SEGMENTS, occurrence, CARRIED]
            flags |= 0 if has_share and (initial == CAPITAL_H or initial <= NINE) else UNLIKE_SNAQ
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
    for vertex in range(np.uint64(size)):
        first = scratch[FIRST, vertex]
        kind = np.uint64(LABEL if fields[LABEL, first, STOP] else TAG)
        start, stop = np.int64(fields[kind, first, START]), np.int64(fields[kind, first, STOP])
        if not stop:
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
        if byte(text, start) == SMALL_V and ZERO <= byte(text, start + 1) <= NINE:
            flags |= NAMES_CLASH
        twin = _first_with(text, start, stop, EACH_BYTE, vertex, count, table, stamp)
        if twin != vertex:
            flags |= NAMES_CLASH
            leaves = (not is_inner) + (not scratch[IS_INNER, twin])
            if leaves == 2 or (leaves and (has_marks or not is_number)):
                return 0
            scratch[IS_INNER, twin] &= is_inner  # The name is now a leaf's, which no other leaf may have.
    return flags
