"""Tables with one or more columns of Newick. Streamed."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from ...errors import ParseError
from ..draft import Entry
from ..newick.files import is_report
from ..newick.parser import newick_entry
from ..text.source import Source
from ..text.statements import COMMENT, Statement
from .rows import guess_separator, is_comment, split_row

# A cell of Newick, in quotes or not. Unquoted, it holds commas, and ends at its semicolon or a tab.
_NEWICK_CELL = re.compile(
    rf"""(?:^|(?<=[\t;,])) *+(?:"((?:\[[^\[\]"]*+\] *+)?\((?:[^"]++|"")*+)"|"""
    rf"""((?:\[&\w\] *+)?\((?:{COMMENT}|'[^'\t]*+'|[^;\t])*+))"""
)
_IS_HEADER = re.compile(
    r'(?=.*[\t;,])(?:.*[\t;,])?[ "]*(?:e?newick|network|tree)[ "]*(?:[\t;,]|$)', re.IGNORECASE
).match
_NAME_COLUMNS = ("name", "id", "label")
_OPENS_CELL = re.compile(r'(?:^|[\t;,]) *+"(?:[^"]++|"")*+$').search
_CLOSES_CELL = re.compile(r'(?:[^"]++|"")*+" *+(?:[\t;,]|$)').match


def recognises(source: Source) -> bool:
    """Whether a row has whole Newick in quotes or after another cell, and no line above it starts as Newick does."""
    if is_report(source):
        return False
    for _, line in _whole_rows(source.head):
        if line.startswith(("(", "[")):
            return False
        if not is_comment(line) and (cell := _NEWICK_CELL.search(line)):
            newick = cell[1] or cell[2]
            is_whole = newick.count("(") == newick.count(")") or len(line) >= 5000
            is_network = "((" in newick or ",(" in newick or ");" in line or newick.endswith(";")
            return is_whole and is_network and "(" not in line[: cell.start()]
    return False


def read(source: Source) -> Iterator[Entry | ParseError]:
    """Yield an entry for each cell of Newick, named by the column called name, id or label, or else by the first."""
    above = ""
    name_column = None  # Known from the first row with a network on.
    for number, line in _whole_rows(source.lines()):
        if not line.strip(' \t\n,;"') or is_comment(line):
            continue
        cells = list(_NEWICK_CELL.finditer(line))
        if not cells:
            if name_column is not None or "((" in line or _IS_HEADER(above):
                yield ParseError("this row has no cell that starts a network", number, 1)
            else:
                above = line
            continue
        separator = line[cells[0].start() - 1] if cells[0].start() else guess_separator([above[:5000]])
        if name_column is None:
            headings = [heading.lower() for heading in split_row(number, above, separator).cells]
            name_column = next((headings.index(each) for each in _NAME_COLUMNS if each in headings), 0)
        others = split_row(number, line[: cells[0].start()], separator).cells
        if name_column >= max(1, len(others)):  # The names stand to the right of the Newick.
            others = split_row(number, _NEWICK_CELL.sub("x", line), separator).cells
        name = others[name_column] if name_column < len(others) else None
        place = number, 1
        start = 0
        for cell in cells:
            text = (cell[2] or cell[1].replace('""', '"')).rstrip().removesuffix(";")
            if re.search(r"[,#]|\(\(", text):  # Not a remark in parentheses.
                passed = line[start : cell.start(cell.lastindex or 0)]
                place = Statement(passed, *place, "prose").place(len(passed))
                start += len(passed)
                yield newick_entry(Statement(text, *place, "semicolon"), name)
            elif len(cells) == 1:
                yield ParseError("this row's network is cut short, or has one leaf", number, cell.start() + 1)


def _whole_rows(lines: Iterable[str]) -> Iterator[tuple[int, str]]:
    """Each row and its first line's number. A quoted cell may span lines, but one that is never closed takes none."""
    held: list[tuple[int, str]] = []  # The lines of a row that has a cell open.
    for number, line in enumerate(lines, 1):
        has_odd_quotes = line.count('"') % 2 == 1
        if held and _CLOSES_CELL(line):
            held.append((number, line))
            if has_odd_quotes:
                yield held[0][0], "\n".join(text.removesuffix("\n") for _, text in held)
                held.clear()
        elif held and '"' not in line.replace('""', ""):
            held.append((number, line))
        else:
            yield from held
            held.clear()
            if has_odd_quotes and _OPENS_CELL(line) and not is_comment(line):
                held.append((number, line))
            else:
                yield number, line
    yield from held
