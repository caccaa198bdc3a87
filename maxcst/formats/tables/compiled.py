"""The compiled reader of large tables of arcs. It takes plain rows, and hands any other table back."""

from __future__ import annotations

import re
import unicodedata

import numpy as np

from ...errors import NetworkError
from ...jit.kernels import Indices, byte, kernel
from ...network import Columns
from ...network.arrays import Ints, Mask, occurs
from ...network.columns import Attributes
from ...network.names import Names
from ...network.validation import valid_columns
from ..limits import Limits
from ..text.source import has_plain_blanks
from ..text.spans import LONGEST_TEXT, MINUS, NEWLINE, START, STOP, Bytes, Spans, end_of_number
from .rows import MISSING, Row
from .shape import ArcColumns, TableShape, doubt_of_numbers, links_up

ODD = -1
# What a column holds. From NUMBER up, it is the place among the attributes too.
PARENT, CHILD, IGNORED, IGNORED_NUMBER, NUMBER = range(5)
SPACE, TAB, RETURN, QUOTE, CAPITAL_N, CAPITAL_A = b' \t\r"NA'
STARTS_REMARK = np.array([code in b"#/%[." for code in range(256)])


def to_columns(
    content: bytes, shape: TableShape, first: Row, needs_evidence: bool, limits: Limits, join_roots: bool
) -> Columns[str] | None:
    """Read the rows from `first` on, or return None if the plain reader might warn or raise."""
    roles = _roles(shape, needs_evidence)
    start = _start_of_line(content, first.line)
    if roles is None or start is None or len(content) > LONGEST_TEXT or not _is_plain_text(content):
        return None
    assert isinstance(shape.columns, ArcColumns)
    text = np.frombuffer(content if content.endswith(b"\n") else content + b"\n", np.uint8)
    most = int(min(int(np.count_nonzero(text == NEWLINE)), limits.max_arcs + 1))
    ends = np.zeros((2 * most, 2), np.uint32)
    numbers = np.zeros((len(shape.columns.values), most, 2), np.uint32)
    separator = ord(shape.separator)
    in_cell = np.array([code >= SPACE and code not in b'#{"' and code != separator for code in range(256)])
    rows = _scan(text, start, separator, in_cell, roles, 0 if shape.has_header else len(roles), ends, numbers)
    if rows < 1:
        return None
    if rows > limits.max_arcs and not needs_evidence:
        limits.check("max_arcs", rows, "arcs", content.count(b"\n", 0, ends[2 * rows - 1, START]) + 1)
    vertices, firsts = Spans(text, ends[: 2 * rows]).number_words()
    tails = vertices[::2].astype(np.int64)
    heads = vertices[1::2].astype(np.int64)
    words = Spans(text, ends).at(firsts)
    is_short = words.bounds[:, STOP] - words.bounds[:, START] <= max(map(len, MISSING))
    if not MISSING.isdisjoint(words.at(np.flatnonzero(is_short)).words()):
        return None
    if needs_evidence and not _is_evident(tails, heads, len(firsts)):
        return None
    if needs_evidence and doubt_of_numbers(first, shape.columns.least_width, tails, heads, words.words):
        return None
    limits.check("max_arcs", rows, "arcs")
    if len(firsts) > limits.max_vertices:
        line = content.count(b"\n", 0, words.bounds[int(limits.max_vertices), START]) + 1
        limits.check("max_vertices", len(firsts), "vertices", line)
    values = {name: Spans(text, numbers[at, :rows]).floats for at, (name, _) in enumerate(shape.columns.values)}
    names = Names(len(firsts), lambda chosen: words.at(chosen).words())
    try:
        return valid_columns(names, tails, heads, Attributes(rows, **values), join_roots=join_roots)
    except NetworkError:
        return None


def _roles(shape: TableShape, needs_evidence: bool) -> Ints | None:
    columns = shape.columns
    if not isinstance(columns, ArcColumns) or shape.titles:
        return None
    if {columns.kind, columns.span, *columns.exact_names} != {None}:
        return None
    # Words beside the arcs count against a table that has yet to prove itself.
    roles = np.full(shape.width, IGNORED_NUMBER if needs_evidence else IGNORED)
    roles[: columns.least_width] = IGNORED
    roles[[columns.parent, columns.child]] = PARENT, CHILD
    for at, (_, place) in enumerate(columns.values):
        roles[place] = NUMBER + at
    return roles


def _start_of_line(content: bytes, line: int) -> int | None:
    above = re.compile(rb"(?:\xef\xbb\xbf)?(?:[^\r\n]*+\r?\n){%d}" % (line - 1)).match(content)
    return above.end() if above else None


def _is_plain_text(content: bytes) -> bool:
    if content.isascii():
        return True
    text = content.decode("utf-8-sig")
    return has_plain_blanks(text) and unicodedata.is_normalized("NFC", text)


def _is_evident(tails: Ints, heads: Ints, size: int) -> bool:
    if len(tails) < 2 or min(tails[1:].min(), heads[1:].min()) > 1:  # The first row may be a header.
        return False
    is_parent = occurs(tails, size)
    return links_up(int(is_parent.sum()), int((is_parent & occurs(heads, size)).sum()))


@kernel
def _scan(
    text: Bytes, at: int, separator: int, in_cell: Mask, roles: Ints, least: int, ends: Indices, numbers: Indices
) -> int:
    """Note each row's spans until the arrays are full. A row needs both ends, and `least` cells that are not empty.

    Invariant: `at` is the start of cell `place` of row `rows`, and `filled` of the cells before it are not empty.
    """
    rows = place = filled = 0
    while at < len(text) and 2 * rows < len(ends):
        start, stop, at = _cell(text, at, separator, in_cell)
        if stop > start:
            if place >= len(roles) or (not filled and _may_start_remark(text, start)):
                return ODD
            role = roles[place]
            filled = filled + 1
            if role <= CHILD:
                ends[2 * rows + role, START], ends[2 * rows + role, STOP] = start, stop
            elif role >= IGNORED_NUMBER and not _is_missing(text, start, stop):
                if end_of_number(text, start) != stop:
                    return ODD
                if role >= NUMBER:
                    numbers[role - NUMBER, rows, START], numbers[role - NUMBER, rows, STOP] = start, stop
        at += byte(text, at) == RETURN and byte(text, at + 1) == NEWLINE
        if byte(text, at) == NEWLINE:
            if filled and not (ends[2 * rows, STOP] and ends[2 * rows + 1, STOP] and filled >= least):
                return ODD
            at += 1
            rows += filled > 0
            place = filled = 0
        elif byte(text, at) == separator:
            at += 1
            place += 1
        elif separator == SPACE and at > stop and byte(text, at - 1) <= SPACE and byte(text, at) > SPACE:
            place += 1
        else:
            return ODD
    return rows


@kernel
def _cell(text: Bytes, at: int, separator: int, in_cell: Mask) -> tuple[int, int, int]:
    """The cell without its quotes and outer blanks, and where the blanks after it end."""
    start = _past_blanks(text, at, separator)
    stop = start
    if byte(text, start) == QUOTE and (start == at or separator == SPACE):
        stop += 1
        while byte(text, stop) >= SPACE and byte(text, stop) != QUOTE:
            stop += 1
        if byte(text, stop) != QUOTE or byte(text, start + 1) == SPACE:
            return start, start, start
        return start + 1, stop, _past_blanks(text, stop + 1, separator) if separator == SPACE else stop + 1
    while in_cell[byte(text, stop)]:
        stop += 1
    at = _past_blanks(text, stop, separator)
    while stop > start and byte(text, stop - 1) == SPACE:
        stop -= 1
    return start, stop, at


@kernel
def _past_blanks(text: Bytes, at: int, separator: int) -> int:
    while byte(text, at) == SPACE or (byte(text, at) == TAB and separator != TAB):
        at += 1
    return at


@kernel
def _may_start_remark(text: Bytes, at: int) -> bool:
    return bool(STARTS_REMARK[byte(text, at)] or (byte(text, at) == MINUS and byte(text, at + 1) == MINUS))


@kernel
def _is_missing(text: Bytes, start: int, stop: int) -> bool:
    return bool(stop == start + 2 and byte(text, start) == CAPITAL_N and byte(text, start + 1) == CAPITAL_A)
