"""What every command does around its own work: find the files, start the workers, report faults, and end."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from concurrent.futures import Executor
from contextlib import closing, contextmanager
from functools import partial
from typing import Any, Generic, NamedTuple

import click

from ..batch.files import Job, Messages, Outcome, file_size, outcomes_of
from ..batch.folders import inputs_of
from ..batch.rows import Result, Table
from ..batch.summary import summarise
from ..batch.workers import Workers
from ..errors import MaxcstError
from .output import print_tables
from .streams import Progress, tell

ERRORS_A_FILE = 3
_NOTHING_FOUND = {
    "network": (
        "no network or no run's main result",
        "no file holds a network; name one outright to see why it is not read",
    ),
    "tree": ("no tree", "no file holds a tree; name one outright to see why it is not read"),
    "window": ("no tree sequence", "no file holds a tree sequence in tskit's or tszip's format"),
}


class Console(Messages):
    """Passes results on, reports everything else in a few lines a file, and counts the inputs that were bad."""

    def __init__(self, tells_all: bool = False) -> None:
        super().__init__(partial(tell, "warning"), tells_all)
        self.failures = 0
        self._errors = 0  # Of the latest file.

    def tell(self, kind: str, message: str | MaxcstError) -> None:
        """Write one line of the given kind to standard error."""
        tell(kind, str(message))
        self.failures += kind == "error"

    def results(
        self, outcomes: Iterable[Outcome[Result]], progress: Progress, unit: str
    ) -> Iterator[tuple[str, int, Result]]:
        """File, place and result of each network that succeeded."""
        for outcome in outcomes:
            self.add(outcome)
            progress.done = max(progress.done, outcome.bytes_read)
            if outcome.result is not None:
                progress.count += outcome.pieces
                yield outcome.file, outcome.place, outcome.result
        self.end_file()
        lacking, advice = _NOTHING_FOUND[unit]
        if warning := self.skipped.describe(lacking):
            self.tell("warning", warning)
            if not progress.count and not self.failures:
                self.tell("error", advice)

    def add(self, outcome: Outcome[Any]) -> None:
        """Report the warnings and the error of the next outcome."""
        super().add(outcome)
        if outcome.error is not None:
            self._errors += 1
            self.failures += 1
            if self._tells_all or self._errors <= ERRORS_A_FILE:
                tell("error", str(outcome.error))

    def describe_unshown(self, warnings: int) -> str | None:
        """The words for the messages of a file that were left out."""
        withheld = {"errors": self._errors - ERRORS_A_FILE, "warnings": warnings}
        self._errors = 0
        counts = " and ".join(f"{count:,} more {kind}" for kind, count in withheld.items() if count > 0)
        return f"{counts} are not shown; --verbose shows all" if counts and not self._tells_all else None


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
def run_job(
    arguments: Iterable[str], job: Job[Result], workers: Workers | None = None, is_last: bool = True
) -> Iterator[Run[Result]]:
    """Start a job on the files and folders that the user named. Leaving the last such block ends the command."""
    console = Console(click.get_current_context().meta.get("verbose", False))
    report = partial(console.tell, "error")
    inputs = [found for argument in arguments for found in inputs_of(argument, report, console.skipped)]
    sizes = [file_size(each.file) for each in inputs]
    with (
        closing(Progress(None if None in sizes else sum(filter(None, sizes)), f"{job.unit}s")) as progress,
        start_workers(workers or Workers()) as (executor, busy),
        closing(outcomes_of(inputs, job, executor, busy)) as outcomes,
    ):
        yield Run([each.file for each in inputs], console.results(outcomes, progress, job.unit), console)
    if is_last:
        raise click.exceptions.Exit(int(console.failures > 0))


@contextmanager
def start_workers(workers: Workers) -> Iterator[tuple[Executor | None, int]]:
    """The executor, and how many workers it has. The imports wait, as they would slow every start."""
    if workers.scheduler is not None:
        from ..batch.executors import connect_to_cluster

        with connect_to_cluster(workers.scheduler) as cluster:
            yield cluster
    elif workers.jobs > 1:
        from ..batch.executors import Processes

        jobs = min(workers.jobs, os.cpu_count() or 1)  # More gain nothing, and a slip could exhaust the machine.
        with Processes(jobs) as processes:
            yield processes, jobs
    else:
        yield None, 1
