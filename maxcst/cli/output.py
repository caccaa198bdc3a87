"""What a command writes: tables, a column at a time, and networks, texts and charts. Names stay text."""

from __future__ import annotations

import json
import os
import re
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, nullcontext, suppress
from decimal import Decimal
from functools import partial
from itertools import chain
from typing import Any

import click
import numpy as np

from ..batch.files import STANDARD_INPUT
from ..batch.rows import Cell, Row, Table
from ..errors import collected_warnings, printable
from ..extras import require
from ..formats.registry import Writer
from ..formats.writing import document, encode_for_path, replace_safely, warn_of_extension
from ..pictures.figures import figure_bytes
from .streams import flush, show, tell

STANDARD_OUTPUT = "-"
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
            keys.update(dict.fromkeys(table.columns))
            if table.length:
                yield table

    lines = None
    for lines in REPORTS[format](with_rows()):
        show("\n".join(lines) + "\n")
    if lines is None and keys and format != "jsonl":
        show("\n".join(next(REPORTS[format](iter([Table.of(dict(keys))])))) + "\n")
    flush()


def print_rows(rows: Iterable[Row], format: str) -> None:
    """Print rows that come one by one."""
    print_tables(map(Table.of, rows), format)


def _spell_columns(table: Table, spell: Callable[[Cell], str]) -> list[Iterable[str]]:
    """The text of each cell, by column. Numbers, truth values and a column of one value need no call for each cell."""
    columns: list[Iterable[str]] = []
    for key, column in table.columns.items():
        cells = table.cells(key)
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
        template = "{{" + ", ".join(f'"{key}": {{}}' for key in table.columns) + "}}"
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
            yield [separator.join(table.columns)]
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
    for key in first[0].columns:
        cells = list(chain.from_iterable(table.cells(key) for table in first))[:ROWS_MEASURED]
        distinct = cells if isinstance(cells[0], dict) else set(cells)
        width = max(len(key), *map(len, map(_table_cell, distinct)))
        aligners.append(f"%{'' if {int, float} & set(map(type, cells)) else '-'}{width}s")
    template = "  ".join(aligners)
    yield [(template % tuple(first[0].columns)).rstrip()]
    for table in chain(first, tables):
        yield map(str.rstrip, map(template.__mod__, zip(*_spell_columns(table, _table_cell), strict=True)))


# Each yields its header as a piece of its own, and then the lines of one table at a time.
REPORTS: dict[str, Callable[[Iterator[Table]], Iterator[Iterable[str]]]] = {
    "table": _aligned_lines,
    "tsv": partial(_delimited_lines, "\t"),
    "csv": partial(_delimited_lines, ","),
    "jsonl": _json_lines,
}


def refuse_overwriting(path: str, files: Iterable[str]) -> None:
    """Refuse an output path that is also an input, which would lose whatever the output does not hold."""
    if path != STANDARD_OUTPUT and os.path.isfile(path) and any(_is_same(file, path) for file in files):
        raise click.UsageError(f"{path} is also an input; write to another file")


def _is_same(file: str, path: str) -> bool:
    with suppress(OSError, ValueError, AttributeError):  # Standard input may be closed, or no file.
        return os.path.samestat(os.stat(sys.stdin.fileno() if file == STANDARD_INPUT else file), os.stat(path))
    return False


@contextmanager
def networks_to(path: str, writer: Writer, inputs: Iterable[str]) -> Iterator[Callable[[Sequence[str]], None]]:
    """Yield a function that adds some networks' texts."""

    def to_screen(content: bytes) -> None:
        show(content.decode())

    refuse_overwriting(path, inputs)
    with collected_warnings() as remarks:
        warn_of_extension(path, writer)
    for remark in remarks:
        tell("warning", remark)
    with (
        nullcontext(to_screen) if path == STANDARD_OUTPUT else replace_safely(path) as emit,
        document(writer, emit, path) as add,
    ):
        yield add


@contextmanager
def text_to(path: str, inputs: Iterable[str]) -> Iterator[Callable[[str], None]]:
    """A function that adds text to a file."""
    refuse_overwriting(path, inputs)
    with replace_safely(path) as emit:
        yield lambda text: emit(encode_for_path(text, path))


@contextmanager
def chart_to(path: str, inputs: Iterable[str]) -> Iterator[Callable[[Any], None]]:
    """A function that saves a figure. Whatever would stop it is said now, before the work."""
    if (format := os.path.splitext(path)[1].lower()[1:]) not in ("svg", "pdf", "png"):
        raise click.UsageError(f"{path}: a plot's name must end in .svg, .pdf or .png")
    refuse_overwriting(path, inputs)
    require("matplotlib", "--plot")
    with replace_safely(path) as emit:
        yield lambda figure: emit(figure_bytes(figure, format))
