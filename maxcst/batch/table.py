"""Rows as columns; what defines a column; and how a summary pools it, in memory that does not grow with the sample."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from itertools import accumulate
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ..network.arrays import Ints

Cell: TypeAlias = str | int | float | bool | tuple[Any, ...] | dict[int, int] | None
Cells: TypeAlias = dict[str, Any]  # By name, a list or an array with one cell for each row.
Tally: TypeAlias = Counter[Any]  # How much of a column has each value. Under None, how many of its cells are blank.


class Table(NamedTuple):
    """Some rows. Beside the columns, `cells` may hold what a question still needs, such as the text of a tree."""

    cells: Cells
    pieces: int = 1  # How many networks, trees or windows the rows are about.
    networks: Ints | None = None  # Each row's network, by its number among those that were read together.

    @staticmethod
    def of(*rows: dict[str, Any]) -> Table:
        """Make the table of one piece's rows."""
        return Table({name: [row[name] for row in rows] for name in rows[0]})

    @property
    def length(self) -> int:
        """How many rows there are."""
        return len(next(iter(self.cells.values())))

    def values(self, name: str) -> list[Any]:
        """Return one column as plain Python values."""
        column = self.cells[name]
        values: list[Any] = column.tolist() if isinstance(column, np.ndarray) else column
        return values


def interleaved(tables: Sequence[Table]) -> Table:
    """Join the tables of networks that were read together, with their rows in the order of the networks."""
    if len(tables) == 1:
        return tables[0]
    networks = np.concatenate([table.networks for table in tables if table.networks is not None])
    order = networks.argsort(kind="stable")
    cells = {}
    for name in tables[0].cells:
        values = [value for table in tables for value in table.values(name)]
        cells[name] = list(map(values.__getitem__, order.tolist()))
    return Table(cells, sum(table.pieces for table in tables), networks[order])


class Statistic(NamedTuple):
    """One column that a summary makes of another, whose name takes the place of {} in `name`."""

    name: str
    type: type
    help: str
    of: Callable[[Tally], Cell]
    measure: Callable[[Any], Any] | None = None  # What is tallied of each cell, if not the cell itself.

    def column_for(self, pooled: Column) -> Column:
        """Define the summary's column."""
        return Column(self.name.format(pooled.name), self.type, self.help)


class Column(NamedTuple):
    """The definition of a column, from which come its place, its array's type, its help and its summary."""

    name: str
    type: type
    help: str
    pool: tuple[Statistic, ...] = ()
    when: str = ""  # The flags of the options that it needs.
    unless: str = ""  # The flag of an option that takes it away.


def statistics_of(tables: Iterable[Table], columns: Sequence[Column]) -> tuple[dict[str, Cell], int]:
    """Pool the columns, and count the rows that are left out.

    Where a table has the cells `weight`, each row counts that much, and one that has None is left out.
    """
    left_out = 0
    tallies = {(column.name, each.measure): Tally() for column in columns for each in column.pool}
    for table in tables:
        left_out += table.cells.get("weight", []).count(None)
        for (name, measure), tally in tallies.items():
            values = table.values(name)
            if measure:
                values = [None if value is None else measure(value) for value in values]
            if "weight" not in table.cells:
                tally.update(values)
                continue
            for value, weight in zip(values, table.cells["weight"], strict=True):
                if weight is not None:
                    tally[value] += 1 if value is None else weight
    row = {
        each.name.format(column.name): each.of(tallies[column.name, each.measure])
        for column in columns
        for each in column.pool
    }
    return row, left_out


def _counts(tally: Tally) -> dict[Any, int]:
    return dict(sorted(item for item in tally.items() if item[0] is not None))


def _mean(tally: Tally) -> float | None:
    counts = {value: count for value, count in tally.items() if value is not None}
    total = sum(counts.values())
    return sum(value * count for value, count in counts.items()) / total if total else None


def _median(tally: Tally) -> float | None:
    if not (counts := _counts(tally)):
        return None
    values = list(counts)
    up_to = list(accumulate(counts.values()))
    lower, upper = (values[bisect_right(up_to, rank)] for rank in ((up_to[-1] - 1) // 2, up_to[-1] // 2))
    return float(lower + upper) / 2


def _rounded_log(count: int) -> float | None:
    """Counts differ by orders of magnitude, and their logarithms rounded so take few values."""
    return round(math.log10(count), 3) if count else None


SHARE = (Statistic("{}_share", float, "The share of those for which it holds.", _mean),)
MEAN = (Statistic("{}_mean", float, "The mean of the cells that are not blank.", _mean),)
UNKNOWN = (Statistic("{}_unknown", int, "How many are blank, as they are not settled.", lambda tally: tally[None]),)
MEAN_LENGTH = (Statistic("{}_mean", float, "The mean number of such vertices.", _mean, len),)
MEAN_LOG = (Statistic("log10_{}_mean", float, "The mean logarithm of the counts above 0.", _mean, _rounded_log),)
SPREAD = (
    Statistic("{}_min", int, "The least value.", lambda tally: min(_counts(tally), default=None)),
    Statistic("{}_median", float, "The median.", _median),
    *MEAN,
    Statistic("{}_max", int, "The greatest value.", lambda tally: max(_counts(tally), default=None)),
    Statistic("{}_counts", dict, "How many networks have each value.", _counts),
)
