"""One pass over the bytes of a Newick statement, in a text that ends in a zero. Whatever is not plain gives ODD."""

from __future__ import annotations

from functools import reduce
from typing import Any

import numpy as np

from ....jit.kernels import Indices, byte, eight_bytes, kernel, step
from ...text.spans import MIXER, NINE, POINT, SMALL, START, STOP, ZERO, Bytes, end_of_digits, end_of_number

ODD = -1
# `fields[kind, occurrence]` is a span. The last two kinds hold numbers: a count of segments plus one, and a parent.
LABEL, TAG, LENGTH, SUPPORT, SHARE, POSTERIOR, SEGMENTS, PARENT = range(8)
NOTHING = -1
CARRIED, LISTED = range(2)
OPEN, CLOSE, COMMA, COLON, HASH, QUOTE, EQUALS, SPACE, DASH, TAB, NEWLINE = b"(),:#'= -\t\n"
OPEN_COMMENT, CLOSE_COMMENT, OPEN_SET, CLOSE_SET, SMALL_A, SMALL_Z = b"[]{}az"
MOST_MEMBERS = 2**31

IN_LABEL = np.array([code >= SPACE and code not in b"""(),;[]:#'"\x7f""" for code in range(256)])
IN_KEY = np.array([bytes([code]).isalnum() or code in b"_." for code in range(256)])
STOPS_IN_COMMENT = np.array([code in b"[]=\0" or code > 127 for code in range(256)])


def _hash_key(key: bytes) -> np.uint64:
    """What `_note_setting` computes from a key, which it reads backwards and in lower case."""
    return np.uint64(reduce(lambda total, code: (total + (code | SMALL)) * int(MIXER) % 2**64, key[::-1], 0))


GAMMA, GAMMA_MEAN, SUPPORT_KEY, POSTERIOR_KEY = map(_hash_key, b"gamma gamma_mean support posterior".split())
SEGS_CARRIED, SEGMENTS_KEY, LOCI, GENES = map(_hash_key, b"segscarried segments loci genes".split())
PHI, TAU_PARENT, CONVERSION, PROB = map(_hash_key, b"phi parent conv prob".split())  # These mark dialects.
END_OF_EXACT_NAME = np.uint64(int.from_bytes(b"maxcst_name"[-8:], "little"))


@kernel
def scan(text: Bytes, start: int, stop: int, fields: Indices) -> int:
    """Fill in each occurrence of a vertex, in the order in which they start, and return how many there are.

    If the statement is odd, the result is minus the number of occurrences that were begun.
    Invariant: `occurrence` is the one being read, and `kind` is the last of its fields that has begun.
    """
    at = np.int64(start)
    count = np.int64(1)
    occurrence = np.uint64(0)
    kind = np.int64(NOTHING)
    commented = occurrence  # The latest that may have a comment.
    has_children = awaits_number = False
    while at != ODD:
        code = byte(text, at)
        if code == COLON:
            kind = kind + 1 if kind > TAG else np.int64(LENGTH)
            at = at + 1 if kind <= SHARE else np.int64(ODD)
            awaits_number = True
        elif code == COMMA or code == CLOSE or at == stop:  # noqa: SIM109
            if fields[TAG, occurrence, STOP]:
                if not _count_segments(text, fields, occurrence):
                    break
            elif has_children or fields[LABEL, occurrence, STOP]:
                if fields[SEGMENTS, occurrence, CARRIED]:  # An untouched page costs no memory.
                    fields[SEGMENTS, occurrence, CARRIED] = 0
            else:
                break
            if occurrence == 0 or at >= stop or (code == COMMA and count == fields.shape[1]):
                return int(count if occurrence == 0 and at == stop else -count)
            parent = fields[PARENT, occurrence, 0]
            has_children = code == CLOSE
            if has_children:
                occurrence = np.uint64(parent)
            else:
                occurrence = np.uint64(count)
                fields[PARENT, occurrence, 0] = parent
                count += 1
            at += 1
            kind = np.int64(NOTHING)
            awaits_number = False
        elif code == OPEN:
            # A comment ahead of '(' is not about the vertex.
            is_remarked = False
            if commented == occurrence:
                for remark in range(SUPPORT, SEGMENTS + 1):
                    is_remarked |= (fields[remark, occurrence, START] | fields[remark, occurrence, STOP]) != 0
            if kind != NOTHING or has_children or is_remarked or count == fields.shape[1]:
                break
            fields[PARENT, np.uint64(count), 0] = occurrence
            occurrence = np.uint64(count)
            at += 1
            count += 1
        elif code == OPEN_COMMENT:
            commented = occurrence
            at = _read_comment(text, at + 1, fields, occurrence)
        elif code == SPACE or code == TAB or code == NEWLINE:  # noqa: SIM109
            at += 1
        elif awaits_number:
            at = _note_span(fields, kind, occurrence, at, end_of_number(text, at))
            awaits_number = False
        elif code == HASH and kind < TAG:
            kind = np.int64(TAG)
            digits = at + 1
            while SMALL_A <= byte(text, digits) | SMALL <= SMALL_Z:
                digits += 1
            end = end_of_digits(text, digits)
            at = _note_span(fields, kind, occurrence, at + 1, end if end > digits else at)
        elif kind == NOTHING:
            kind = np.int64(LABEL)
            is_quoted = code == QUOTE
            at = _note_span(fields, kind, occurrence, at + is_quoted, _end_of_label(text, at))
            at += is_quoted and at != ODD
        else:
            break
    return int(-count)


@step
def _note_span(fields: Indices, kind: Any, occurrence: Any, start: Any, stop: Any) -> Any:
    """Keep a span, and return where it stops. An empty one is ODD."""
    fields[np.uint64(kind), occurrence, START], fields[np.uint64(kind), occurrence, STOP] = start, stop
    return stop if stop > start else ODD


@step
def _end_of_label(text: Bytes, start: Any) -> Any:
    stop = start + (byte(text, start) == QUOTE)
    if stop > start:
        while byte(text, stop) != QUOTE and byte(text, stop) != HASH and byte(text, stop) >= SPACE:
            stop += 1
        return stop if byte(text, stop) == QUOTE else start
    while IN_LABEL[np.uint64(byte(text, stop))]:
        stop += 1
    while stop > start and byte(text, stop - 1) == SPACE:
        stop -= 1
    return stop


@step
def _read_comment(text: Bytes, at: Any, fields: Indices, occurrence: Any) -> Any:
    """Note the settings of a comment, and return where it ends."""
    if ZERO <= byte(text, at) <= NINE:  # It may be RAxML's support.
        return ODD
    while True:
        while not STOPS_IN_COMMENT[np.uint64(byte(text, at))]:
            at += 1
        if byte(text, at) == CLOSE_COMMENT:
            return at + 1
        if byte(text, at) != EQUALS or not _note_setting(text, at, fields, occurrence):
            return ODD
        at += 1


@step
def _note_setting(text: Bytes, equals: Any, fields: Indices, occurrence: Any) -> bool:
    """Note what `key=value` says, where the first of its kind counts. The result is false if it is not plain."""
    if byte(text, equals - 1) <= SPACE or (equals >= 8 and eight_bytes(text, equals - 8) == END_OF_EXACT_NAME):
        return False
    key = np.uint64(0)
    at = equals - 1
    value = equals + 1
    while IN_KEY[np.uint64(byte(text, at))]:
        key = (key + np.uint64(byte(text, at) | SMALL)) * MIXER
        at -= 1
    is_list = (key == SEGMENTS_KEY) | (key == LOCI) | (key == GENES)
    if key == SEGS_CARRIED or (is_list and byte(text, value) == OPEN_SET):
        # Only where the value stands is noted, as only a reticulation's is read.
        which = np.uint64(LISTED if is_list else CARRIED)
        if not fields[SEGMENTS, occurrence, which]:
            fields[SEGMENTS, occurrence, which] = value
        return True
    is_share = (key == GAMMA) | (key == GAMMA_MEAN)
    if is_share or key == POSTERIOR_KEY or key == SUPPORT_KEY:  # noqa: SIM109
        kind = np.int64(SHARE if is_share else POSTERIOR if key == POSTERIOR_KEY else SUPPORT)
        stop = end_of_number(text, value)
        if not fields[kind, occurrence, STOP]:
            _note_span(fields, kind, occurrence, value, stop)
        return bool(stop > value and (byte(text, stop) == COMMA or byte(text, stop) == CLOSE_COMMENT))
    return bool((key != PHI) & (key != TAU_PARENT) & (key != CONVERSION) & (key != PROB))


@step
def _count_segments(text: Bytes, fields: Indices, occurrence: Any) -> bool:
    """Replace the place of a count, or else of a list such as {0-99, 150}, with its size plus one."""
    at = np.int64(fields[SEGMENTS, occurrence, CARRIED])
    is_list = not at
    at = np.int64(fields[SEGMENTS, occurrence, LISTED]) + 1 if is_list else at
    if at == 1:
        return True
    count = np.int64(0)
    before = np.int64(ODD)  # The start of a range.
    while not is_list or byte(text, at) != CLOSE_SET or before != ODD:
        if is_list and before == ODD and (byte(text, at) == COMMA or byte(text, at) == SPACE):
            at += 1
            continue
        start = at
        number = np.int64(0)
        while ZERO <= byte(text, at) <= NINE and at < start + 9:
            number = 10 * number + byte(text, at) - ZERO
            at += 1
        after = at + 2 if not is_list and byte(text, at) == POINT and byte(text, at + 1) == ZERO else at
        if at == start or IN_KEY[np.uint64(byte(text, after))] or number < before or count > MOST_MEMBERS:
            return False
        if not is_list:
            count = number
            break
        count += 1 if before == ODD else number - before
        before = number if before == ODD and byte(text, at) == DASH else np.int64(ODD)
        at += before != ODD
    fields[SEGMENTS, occurrence, CARRIED], fields[SEGMENTS, occurrence, LISTED] = count + 1, 0
    return True
