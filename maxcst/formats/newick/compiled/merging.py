"""From occurrences to vertices, where every hybrid tag is spelt one way and has its partner."""

from __future__ import annotations

import numpy as np

from ....jit.kernels import Indices, byte, kernel, prefetch
from ....network.arrays import Ints
from ...spans import NINE, START, STOP, Bytes, Spans, are_equal
from .scanner import LABEL, ODD, PARENT, TAG

FIRST, COUNT, WITH_CHILDREN = range(3)
AHEAD = 4


def merged(text: Bytes, fields: Indices, count: int) -> tuple[Ints, Ints, Indices] | None:
    """Tails, heads, and each vertex's first occurrence, which gets the label of any other. None if a tag is odd."""
    tagged = fields[TAG, :count, STOP].nonzero()[0]
    numbers = fields[TAG].take(tagged, axis=0)
    _drop_letters(text, numbers)
    group_of, firsts = Spans(text, numbers).numbered()
    groups = np.zeros((len(firsts), 3), np.uint32)
    groups[:, FIRST] = tagged[firsts]
    tails, vertex_of, first = np.empty(count, np.int64), np.empty(count, np.int64), np.empty(count, np.uint32)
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
    labels, tags, size, seen = fields[LABEL], fields[TAG], 0, 0
    for occurrence in range(len(vertex_of)):
        earliest = occurrence
        if tags[occurrence, STOP]:
            if seen + 3 * AHEAD < len(group_of):  # A tag's first occurrence may lie anywhere in the text.
                prefetch(groups, group_of[seen + 3 * AHEAD])
                far, near = groups[group_of[seen + 2 * AHEAD], FIRST], groups[group_of[seen + AHEAD], FIRST]
                prefetch(vertex_of, far)
                prefetch(labels, far)
                prefetch(tags, far)
                prefetch(text, tags[near, START])
            group = group_of[seen]
            earliest, seen = int(np.int64(groups[group, FIRST])), seen + 1
            groups[group, COUNT] += 1
            if occurrence + 1 < len(vertex_of):
                groups[group, WITH_CHILDREN] += fields[PARENT, occurrence + 1, 0] == occurrence + 1
        if earliest == occurrence:
            vertex_of[occurrence], first[size] = size, occurrence
            size += 1
        else:
            vertex_of[occurrence] = vertex_of[earliest]
            if not labels[earliest, STOP]:
                labels[earliest, START], labels[earliest, STOP] = labels[occurrence, START], labels[occurrence, STOP]
            has_other_name = labels[occurrence, STOP] and not are_equal(text, labels, earliest, occurrence)
            if has_other_name or not are_equal(text, tags, earliest, occurrence):
                return ODD
        tails[occurrence] = vertex_of[max(0, int(np.int64(fields[PARENT, occurrence, 0])) - 1)]
    return size
