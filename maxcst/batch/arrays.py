"""A question's answer as a program gets it: one array for each column, with Python's warnings and errors."""

from __future__ import annotations

import os
from collections.abc import Callable
from concurrent.futures import Executor
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import InputTypeError, MaxcstError, cite
from ..notes import Note, Sieve, issue
from .pieces import Failure
from .question import Question
from .run import Run
from .table import Column, Table
from .workers import check_executor

FILES_A_WARNING = 3  # A folder of simulations would give the same warning for every file.


class _Call(Run):
    def __init__(self, sieve: Sieve | None, on_error: Callable[[MaxcstError], object] | None) -> None:
        super().__init__(sieve)
        self._on_error = on_error

    def show(self, note: Note) -> None:
        issue(note)

    def fail(self, failure: Failure) -> None:
        if self._on_error is None:
            raise failure.error
        self._on_error(failure.error)


def arrays_of(
    question: Question, source: Any, executor: Executor | None, on_error: Callable[[MaxcstError], object] | None
) -> dict[str, NDArray[Any]]:
    """Ask a question of a source, and gather all its rows."""
    check_executor(executor)
    if on_error is not None and not callable(on_error):
        raise InputTypeError(f"on_error must be a function, not {cite(on_error)}")
    with _Call(None if question.reading.verbose else Sieve(FILES_A_WARNING), on_error) as run:
        run.executor = executor
        run.workers = os.cpu_count() or 1
        tables = list(question.tables(run, source))
    if run.sieve:
        run.sieve.warn_of_withheld(None)
    return {column.name: _array(column, tables) for column in question.heading()}


def _array(column: Column, tables: list[Table]) -> NDArray[Any]:
    """Join a column's cells. Only floats can be blank, so any other column with a blank holds objects."""
    parts = [table.cells[column.name] for table in tables]
    if parts and all(isinstance(part, np.ndarray) for part in parts):
        return np.concatenate(parts, dtype=column.type)
    values = [value for table in tables for value in table.values(column.name)]
    if column.type is float or (column.type in (int, bool) and None not in values):
        with suppress(OverflowError):  # A count can have hundreds of digits.
            return np.array(values, column.type)
    return np.fromiter(values, object, len(values))
