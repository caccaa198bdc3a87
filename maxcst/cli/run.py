"""What every command does around its own work: find the files, start the workers, and end with a status."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from typing import Generic, NamedTuple, TypeVar

import click

from ..batch.files import Job, file_size, outcomes_of
from ..batch.folders import inputs_of
from ..batch.rows import Table
from ..batch.summary import summarise
from ..batch.workers import Workers, started
from .console import Console
from .progress import Progress
from .report import print_tables

Result = TypeVar("Result")


class Run(NamedTuple, Generic[Result]):
    """The input files, and lazily the file, place and result of each network that succeeds."""

    files: list[str]
    results: Iterator[tuple[str, int, Result]]
    console: Console

    def failures(self) -> int:
        """How many files and networks have failed so far."""
        return self.console.failures

    def tables(self: Run[Table]) -> Iterator[Table]:
        """The results, with the file and each network's place there as their first columns."""
        return (table.with_place(file, place) for file, place, table in self.results)

    def print_tables(self, tables: Iterable[Table], format: str, summary: bool, has_eta: bool = True) -> None:
        """Print the rows, or else the one row that pools them."""
        print_tables(map(Table.of, summarise(tables, self.failures, has_eta)) if summary else tables, format)


@contextmanager
def running(
    arguments: Iterable[str], job: Job[Result], workers: Workers | None = None, is_last: bool = True
) -> Iterator[Run[Result]]:
    """Start a job on the files and folders that the user named. Leaving the last such block ends the command."""
    console = Console(click.get_current_context().meta.get("verbose", False))
    inputs = [found for argument in arguments for found in inputs_of(argument, console.report_lost, console.skipped)]
    sizes = [file_size(each.file) for each in inputs]
    with (
        closing(Progress(None if None in sizes else sum(filter(None, sizes)), f"{job.unit}s")) as progress,
        started(workers or Workers()) as (executor, busy),
        closing(outcomes_of(inputs, job, executor, busy)) as outcomes,
    ):
        yield Run([each.file for each in inputs], console.results(outcomes, progress, job.unit), console)
    if is_last:
        raise click.exceptions.Exit(int(console.failures > 0))
