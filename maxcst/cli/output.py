"""How rows are printed, a column at a time. Names stay text."""

from __future__ import annotations

import json
import re
import time
from collections.abc import Callable, Iterable, Iterator
from decimal import Decimal
from functools import partial
from itertools import chain

import numpy as np

from ..batch.table import Cell, Table
from ..errors import printable
from .streams import flush, show

NAMES_IN_TABLE = 12
DIGITS_IN_TABLE = 15
# The table's widths come from its first rows, so that the rest can stream.
ROWS_MEASURED = 1000
SECONDS_MEASURING = 2.0
_NEEDS_QUOTES = re.compile(r"[\s,']").search


def print_tables(tables: Iterable[Table], format: str) -> None:
    """Print as the tables arrive, in bounded memory. Where no rows is an answer too, the header is still printed."""
    keys: dict[str, None] = {}

    def with_rows() -> Iterator[Table]:
        for table in tables:
            keys.update(dict.fromkeys(table.cells))
            if table.length:
                yield table

    lines = None
    for lines in REPORTS[format](with_rows()):
        show("\n".join(lines) + "\n")
    if lines is None and keys and format != "jsonl":
        show("\n".join(next(REPORTS[format](iter([Table.of(dict(keys))])))) + "\n")
    flush()


def _spell_columns(table: Table, spell: Callable[[Cell], str]) -> list[Iterable[str]]:
    """The text of each cell, by column. Numbers, truth values and a column of one value need no call for each cell."""
    columns: list[Iterable[str]] = []
    for key, column in table.cells.items():
        cells = table.values(key)
        if isinstance(column, np.ndarray) and column.dtype.kind == "b":
            words: dict[Cell, str] = {False: spell(False), True: spell(True)}
            columns.append(map(words.__getitem__, cells))
        elif isinstance(column, np.ndarray) and column.dtype.kind == "i":
            columns.append(map(str, cells))
        elif cells[0] is cells[-1] and cells.count(cells[0]) == len(cells):
            columns.append([spell(cells[0])] * len(cells))
        else:
            columns.append(map(spell, cells))
    return columns


def _text(cell: Cell) -> str:
    if cell is None:
        return ""
    if isinstance(cell, bool):
        return "true" if cell else "false"
    if isinstance(cell, int):
        return str(cell if cell < 2**4000 else Decimal(cell))  # str() refuses an int of more than 4,300 digits.
    if isinstance(cell, tuple):
        if not _NEEDS_QUOTES("".join(cell)):
            return ",".join(cell)
        return ",".join("'" + name.replace("'", "''") + "'" if _NEEDS_QUOTES(name) else name for name in cell)
    if isinstance(cell, dict):
        return " ".join(f"{key}={count}" for key, count in cell.items())
    return str(cell)


def _json_lines(tables: Iterator[Table]) -> Iterator[Iterable[str]]:
    for table in tables:
        template = "{{" + ", ".join(f'"{key}": {{}}' for key in table.cells) + "}}"
        columns = _spell_columns(table, lambda cell: _text(cell) if isinstance(cell, int) else json.dumps(cell))
        yield map(template.format, *columns)


def _delimited_lines(separator: str, tables: Iterator[Table]) -> Iterator[Iterable[str]]:
    needs_quotes = re.compile(f'[{separator};"\r\n]').search

    def field(cell: Cell) -> str:
        text = _text(cell)
        if not isinstance(cell, str | tuple):
            return text
        if text.lstrip().startswith(("=", "+", "-", "@")) and text != "-":
            text = "'" + text  # Or a spreadsheet would run it as a formula.
        return '"' + text.replace('"', '""') + '"' if needs_quotes(text) else text

    for place, table in enumerate(tables):
        if place == 0:
            yield [separator.join(table.cells)]
        yield map(separator.join, zip(*_spell_columns(table, field), strict=True))


def _table_cell(cell: Cell) -> str:
    if cell == ():
        return "-"
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if isinstance(cell, float):
        return f"{cell:.6g}" if abs(cell) < 1e5 else f"{cell:.10g}"  # Positions on a genome must stay apart.
    if isinstance(cell, int):
        return f"{Decimal(cell):.5e}" if cell >= 10**DIGITS_IN_TABLE else str(cell)
    if isinstance(cell, tuple) and len(cell) > NAMES_IN_TABLE:
        return f"{printable(_text(cell[:NAMES_IN_TABLE]))} and {len(cell) - NAMES_IN_TABLE} more"
    return printable(_text(cell)) or "-"


def _aligned_lines(tables: Iterator[Table]) -> Iterator[Iterable[str]]:
    first: list[Table] = []
    rows = 0
    deadline = time.monotonic() + SECONDS_MEASURING
    for table in tables:
        first.append(table)
        rows += table.length
        if rows >= ROWS_MEASURED or time.monotonic() > deadline:
            break
    if not first:
        return
    aligners = []
    for key in first[0].cells:
        cells = list(chain.from_iterable(table.values(key) for table in first))[:ROWS_MEASURED]
        distinct = cells if isinstance(cells[0], dict) else set(cells)
        width = max(len(key), *map(len, map(_table_cell, distinct)))
        aligners.append(f"%{'' if {int, float} & set(map(type, cells)) else '-'}{width}s")
    template = "  ".join(aligners)
    yield [(template % tuple(first[0].cells)).rstrip()]
    for table in chain(first, tables):
        yield map(str.rstrip, map(template.__mod__, zip(*_spell_columns(table, _table_cell), strict=True)))


# Each yields its header as a piece of its own, and then the lines of one table at a time.
REPORTS: dict[str, Callable[[Iterator[Table]], Iterator[Iterable[str]]]] = {
    "table": _aligned_lines,
    "tsv": partial(_delimited_lines, "\t"),
    "csv": partial(_delimited_lines, ","),
    "jsonl": _json_lines,
}
