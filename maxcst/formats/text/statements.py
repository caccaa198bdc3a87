"""A stream of lines cut into statements at semicolons, as Newick and NEXUS both need."""

from __future__ import annotations

import io
import re
from collections.abc import Callable, Iterable, Iterator
from itertools import repeat
from typing import Literal, NamedTuple, TypeVar

import numpy as np

from ...errors import ParseError
from ...network.arrays import Ints
from ...notes import Note
from .source import BLOCK, SMALL_FILE, Source, has_plain_blanks

COMMENT = r"\[(?:[^\[\]]++|\[(?:[^\[\]]++|\[[^\[\]]*+\])*+\])*+\]"  # Nested up to three deep.
QUOTED = r"""'(?:[^'\n]++|'')*+'|"(?:[^"\n]++|"")*+\""""
PADDING = rf"(?:\s++|{COMMENT})*+"

_PADDING = re.compile(PADDING)
# A quote opens only where a word starts, so that O'Brien is a name.
_CONTENT = re.compile(rf"""(?:[^;\['"]++|{COMMENT}|(?<![^\s(),=\]])(?:{QUOTED})|['"])*+""")
_LONG_LINE = 10_000
_SHORTEST_RUN = 8
_NEWLINE, _RETURN, _SEMICOLON, _OPEN = b"\n\r;("
Bulk = TypeVar("Bulk", bound="WholeLines")  # Whole lines come out only if they go in.
_BRACKET = re.compile(r"[\[\]]")


class Statement(NamedTuple):
    """A piece of a file, without its semicolon, and where it starts."""

    text: str
    line: int
    column: int
    end: Literal["semicolon", "next statement", "end of file", "prose"]

    def error(self, cause: str, offset: int = 0) -> ParseError:
        """An error at an offset into the text."""
        return ParseError(cause, *self.place(offset))

    def note(self, kind: str, words: str) -> Note:
        """Make a note about the line on which the statement starts."""
        return Note(kind, words, place=f"line {self.line}")

    def place(self, offset: int) -> tuple[int, int]:
        """The line and column of an offset into the text."""
        breaks = self.text.count("\n", 0, offset)
        return self.line + breaks, offset - self.text.rfind("\n", 0, offset) if breaks else self.column + offset

    def after(self, offset: int) -> Statement:
        """Return the part of the statement from an offset on."""
        return Statement(self.text[offset:], *self.place(offset), self.end)


class WholeLines(NamedTuple):
    """Consecutive lines of UTF-8, each of which is one statement with a network in it."""

    content: bytes
    bounds: Ints  # For each line: where it starts, where its network starts, and where its semicolon is.
    first_line: int
    names: list[bytes]  # Empty where the lines have no names.

    def statement(self, place: int) -> Statement:
        """The statement on one of the lines, counted from 0."""
        start, _, stop = self.bounds[place].tolist()
        return Statement(self.content[start:stop].decode(), self.first_line + place, 1, "semicolon")

    def after(self, count: int) -> WholeLines:
        """The lines that follow the first few."""
        return WholeLines(self.content, self.bounds[count:], self.first_line + count, self.names[count:])


def lines_in_bulk(source: Source, heading: re.Pattern[bytes]) -> Iterator[str | WholeLines]:
    """The source's lines. Where its reader wants them in bulk, each run of whole statements comes as one item.

    `heading` matches from the start of such a line to where its network starts, and may have a name as its group.
    """
    if not source.is_in_bulk:
        yield from source.lines()
        return
    for block in source.blocks():
        done = 0
        for run in _runs(block, heading):
            yield from source.lines_of(block[done : run.bounds[0, 0]])
            yield run
            done = block.index(b"\n", run.bounds[-1, 2]) + 1
        yield from source.lines_of(block[done:])


def _runs(block: bytes, heading: re.Pattern[bytes]) -> Iterator[WholeLines]:
    if len(block) > 2 * BLOCK or (len(block) <= SMALL_FILE and block.count(b";") < _SHORTEST_RUN):
        return
    if not (block.isascii() or has_plain_blanks(block.decode(errors="surrogateescape"))):
        return
    if b"\r" in block and block.count(b"\r") > block.count(b"\r\n"):
        return
    lines = io.BytesIO(block).readlines()
    sizes = np.fromiter(map(len, lines), np.int64, len(lines))
    ends = np.cumsum(sizes) - 1
    starts = ends + 1 - sizes
    bounds = np.column_stack([starts, starts, starts + list(map(bytes.find, lines, repeat(_SEMICOLON)))])
    text = np.frombuffer(block, np.uint8)
    stops = ends - 1 - (text[np.maximum(ends - 1, 0)] == _RETURN)
    is_whole = (text[ends] == _NEWLINE) & (bounds[:, 2] == stops) & (stops > starts)
    is_bare = (text[starts] == _OPEN) & bool(heading.match(b"("))  # Such a line needs no further look.
    names = [b""] * len(lines) if heading.groups else []
    for line in np.flatnonzero(is_whole & ~is_bare).tolist():
        if not (found := heading.match(lines[line])):
            is_whole[line] = False
            continue
        bounds[line, 1] += found.end()
        if names:
            names[line] = found[1]
    del lines
    for first, last in np.flatnonzero(np.diff(is_whole, prepend=False, append=False)).reshape(-1, 2).tolist():
        start, _, stop = bounds[last - 1].tolist()
        final = block[start:stop]
        # A comment that is open, or that holds an open one, may go on below.
        is_open = final.rfind(b"[") > final.rfind(b"]") or final.count(b"[") > final.count(b"]")
        if len(run := bounds[first : last - is_open]) >= _SHORTEST_RUN:
            yield WholeLines(block, run, 0, names[first : last - is_open])


def statements(
    lines: Iterable[str | Bulk], opening: re.Pattern[str], interrupts: Callable[[list[str], str], bool]
) -> Iterator[Statement | Bulk]:
    """Each statement, and as prose the rest of any line where `opening` does not match.

    `interrupts(pieces so far, line)` says that a new statement starts although the last has not ended,
    so that one broken network does not swallow the next.
    """
    pieces: list[str] = []
    first_line = first_column = comment_depth = 0
    number = 0

    def whole_unless_open() -> Iterator[str | Bulk]:
        for item in lines:
            if isinstance(item, str) or not (pieces or comment_depth):
                yield item
            else:
                yield from (item.statement(place).text + ";\n" for place in range(len(item.bounds)))

    for line in whole_unless_open():
        if not isinstance(line, str):
            yield line._replace(first_line=number + 1)
            number += len(line.bounds)
            continue
        number += 1
        if pieces and interrupts(pieces, line):
            yield Statement("".join(pieces), first_line, first_column, "next statement")
            pieces = []
            comment_depth = 0
        at = start = 0
        is_open = bool(pieces)
        while at < len(line):
            if comment_depth:
                at, comment_depth = _skip_comment(line, at, comment_depth)
            elif is_open:
                at = end_of_content(line, at)
                if line.startswith(";", at):
                    yield Statement("".join((*pieces, line[start:at])), first_line, first_column, "semicolon")
                    pieces = []
                    is_open = False
                elif at < len(line):
                    comment_depth = 1
                at += 1
            else:
                start = at
                at = skip(_PADDING, line, at)
                first_line, first_column = number, start + 1
                if line.startswith("[", at):
                    first_column = at + 1
                    comment_depth = 1
                    at += 1
                elif at < len(line) and not (is_open := bool(opening.match(line, at))):
                    yield Statement(line[at:], number, at + 1, "prose")
                    break
        if is_open:
            pieces.append(line[start:])
    if pieces:
        yield Statement("".join(pieces), first_line, first_column, "end of file")
    elif comment_depth:
        raise ParseError("this comment's '[' is never closed", first_line, first_column)


def end_of_content(line: str, at: int) -> int:
    """Find where a statement's text ends on this line.

    A long line is nearly always one network, which is quick to check.
    """
    is_one = at < _LONG_LINE < len(line) and line.endswith(";\n") and line.find(";", at) == len(line) - 2
    return len(line) - 2 if is_one and line.rfind("[") <= line.rfind("]") else skip(_CONTENT, line, at)


def skip(pattern: re.Pattern[str], text: str, at: int = 0) -> int:
    """Where a match of the pattern from `at` ends."""
    found = pattern.match(text, at)
    return found.end() if found else at


def unquote(word: str) -> str:
    """A word without its quotes, if it has any."""
    mark = word[:1]
    return word[1:-1].replace(mark * 2, mark) if len(word) > 1 and mark in "'\"" and word[-1] == mark else word


def _skip_comment(line: str, at: int, depth: int) -> tuple[int, int]:
    for bracket in _BRACKET.finditer(line, at):
        depth += 1 if bracket[0] == "[" else -1
        if not depth:
            return bracket.end(), 0
    return len(line), depth
