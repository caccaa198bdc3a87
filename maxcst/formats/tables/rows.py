"""Splitting a table's lines into cells, at tabs, semicolons, commas or blanks."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import cache
from typing import NamedTuple

from ...errors import ParseError
from ..text.statements import unquote

WHITESPACE = " "
MISSING = frozenset({"", "NA", "<NA>", "N/A", "#N/A", "NaN", "nan", "NULL", "None"})
_IN_QUOTES = r'"(?:[^"]++|"")*+"'
# '#H1' and '#3' are how other tools name reticulations, so a line that starts so is data.
_IS_COMMENT = re.compile(r"""\s*"?(?:#(?!(?:[A-Za-z]{0,3}-?\d+|N/A)(?:[\s,;"]|$))|//|%\s|\[\d+ rows x )""").match


class Row(NamedTuple):
    """One line of a table."""

    line: int
    text: str
    separator: str
    cells: list[str]

    def cell(self, place: int | None) -> str:
        """Return the cell at this place, or an empty string if the row or the table has none."""
        return self.cells[place] if place is not None and place < len(self.cells) else ""

    def name(self, place: int) -> str:
        """Return the cell as a vertex's name. It is empty for a word such as NA, unless that is in quotes."""
        cell = self.cell(place)
        return "" if cell in MISSING and self.text[self.column(place) - 1 :].lstrip().startswith(cell) else cell

    def error(self, cause: str, cell: int) -> ParseError:
        """An error at the start of a cell."""
        return ParseError(cause, self.line, self.column(cell))

    def column(self, cell: int) -> int:
        """Where a cell starts on the line."""
        starts = [found.start(1) for found in _cell_pattern(self.separator).finditer(self.text)]
        return (starts[cell] if cell < len(starts) else len(self.text)) + 1


def is_comment(line: str) -> bool:
    """Whether a line is a remark."""
    return bool(_IS_COMMENT(line))


def as_number(cell: str) -> float:
    """The number in a cell, with either decimal mark, or else NaN."""
    try:
        return math.nan if "_" in cell else float(cell.replace(",", "."))
    except ValueError:
        return math.nan


def guess_separator(lines: Iterable[str]) -> str:
    """The separator that the most lines have; a tab beats a semicolon, which beats a comma, and blanks come last."""
    votes: Counter[str] = Counter()
    for line in lines:
        bare = re.sub(rf"{_IN_QUOTES}|\s\{{[^{{}}]*+\}}\s*$|\s#\s.*|\[\d*,\d*\]", "x", line.strip("\n")).strip(" ")
        if bare.strip("\t;,"):
            votes.update(mark for mark in "\t;," if mark in bare)
            votes[WHITESPACE] += len(bare.split()) > 1
    return max(("\t", ";", ",", WHITESPACE), key=votes.__getitem__) if votes.total() else WHITESPACE


def rows_of(numbered: Iterator[tuple[int, str]], separator: str) -> Iterator[Row]:
    """The rows of numbered lines, without remarks and empty rows."""
    for line, text in numbered:
        if is_comment(text):
            continue
        if '"' in text:
            if separator != WHITESPACE:
                text = _with_open_cell_closed(line, text, separator, (following for _, following in numbered))
        elif "#" in text:
            text = re.sub(r"\s#(?:\s.*)?$", "", text.rstrip("\n"))
        if (row := split_row(line, text, separator)).cells:
            yield row


def _with_open_cell_closed(line: int, text: str, separator: str, following: Iterable[str]) -> str:
    """Join the following lines to a row until its quotes close, as a spreadsheet's cell may hold line ends."""
    if text.count('"') % 2 == 0 or not re.search(rf'(?:^|{separator}) *+"(?:[^"]++|"")*+$', text):
        return text
    parts = [text]
    for part in following:
        parts.append(part)
        if part.count('"') % 2:
            cells = _cell_pattern(separator).findall(joined := "".join(parts).rstrip("\n"))
            if all(re.fullmatch(_IN_QUOTES, cell.strip()) for cell in cells if "\n" in cell):
                return joined
            break
    raise ParseError("a quote on this line is never closed", line, text.rindex('"') + 1)


def split_row(line: int, text: str, separator: str) -> Row:
    """The cells without their quotes and outer blanks, and without empty cells at the end."""
    text = text.rstrip("\n")
    as_written = map(str.strip, _cell_pattern(separator).findall(text))
    cells = [unquote(cell) if cell[:1] == '"' else cell for cell in as_written]
    while cells and not cells[-1]:
        cells.pop()
    return Row(line, text, separator, cells)


@cache
def _cell_pattern(separator: str) -> re.Pattern[str]:
    if separator == WHITESPACE:  # networkx ends a line with the arc's attributes, in braces.
        return re.compile(rf"({_IN_QUOTES}(?!\S)|\{{[^{{}}]*+\}}(?=\s*$)|\S++)")
    return re.compile(rf" *+({_IN_QUOTES} *+(?![^{separator}])|[^{separator}]*+)(?:{separator}|$)")
