"""A question's run at the console: workers are started, rows and messages are printed, and the command ends."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager
from dataclasses import fields
from typing import Any

import click

from ..batch.pieces import Failure, Input, Message, file_label, file_size
from ..batch.question import Question
from ..batch.reading import Reading
from ..batch.run import STANDARD_OUTPUT, Run
from ..errors import MaxcstError, UsageError
from ..formats.limits import Limits
from ..notes import Note, Sieve
from .options import warn_if_idle
from .output import print_tables
from .streams import Progress, show, tell

ERRORS_A_FILE = 3
_NOTHING_FOUND = {
    "network": "no file holds a network; name one outright to see why it is not read",
    "tree": "no file holds a tree; name one outright to see why it is not read",
    "window": "no file holds a tree sequence in tskit's or tszip's format",
}


class Console(Run):
    """Reports all but the rows in a few lines a file."""

    def __init__(self, is_verbose: bool) -> None:
        super().__init__(None if is_verbose else Sieve())
        self._file: str | None = None
        self._errors = 0  # Of that file.

    def show(self, note: Note) -> None:
        tell("warning", str(note))

    def fail(self, failure: Failure) -> None:
        self._errors += failure.file is not None
        if not self.sieve or self._errors <= ERRORS_A_FILE or failure.file is None:
            tell("error", str(failure.error))

    def explain(self, words: str) -> None:
        tell("note", words)

    def print_text(self, content: bytes) -> None:
        show(content.decode())

    def report(self, message: Message) -> None:
        file = file_label(message.file)
        is_of_other_file = isinstance(message, Note) and message.kind == "guess"  # A network's, amid a file of trees.
        if file != self._file and not is_of_other_file:
            self._end_file()
            self._file = file
        super().report(message)

    def begin(self, inputs: Iterable[Input], unit: str) -> None:
        super().begin(inputs, unit)
        sizes = [file_size(each.file) for each in inputs]
        total = None if None in sizes else sum(filter(None, sizes))
        self._unit = unit
        self._progress = self.enter_context(
            closing(Progress(total, f"{unit}s", lambda: (self.bytes_read, self.pieces)))
        )

    def end(self, lacking: str) -> None:
        self._progress.close()
        self._end_file()
        has_skipped = self.skipped.describe(lacking)
        super().end(lacking)
        if has_skipped and not self.pieces and not self.failures:
            self.report(Failure(None, MaxcstError(_NOTHING_FOUND[self._unit])))

    def _end_file(self) -> None:
        """Say how many of the latest file's messages were left out."""
        if self.sieve:
            withheld = {"errors": self._errors - ERRORS_A_FILE, "warnings": self.sieve.withheld.total()}
            if counts := " and ".join(f"{count:,} more {what}" for what, count in withheld.items() if count > 0):
                tell("warning", f"{self._file}: {counts} are not shown; --verbose shows all")
            self.sieve.withheld.clear()
        self._errors = 0


def take_reading(given: dict[str, Any]) -> Reading:
    """Take the options on reading out of a command's arguments."""
    limits = Limits(**{each.name: given.pop(each.name) for each in fields(Limits) if each.name in given})
    options = {each.name: given.pop(each.name) for each in fields(Reading) if each.name in given}
    return Reading(**options, limits=limits, has_typed_taxa=True)


@contextmanager
def console_run(is_verbose: bool, jobs: int = 1, scheduler: str | None = None) -> Iterator[Console]:
    """Start the workers, whose imports wait as they would slow every start. Leaving the block ends the command."""
    with Console(is_verbose) as run:
        if scheduler is not None:
            if jobs > 1 or not scheduler.strip():
                raise UsageError("--scheduler needs an address, and cannot be combined with --jobs")
            from ..batch.executors import connect_to_cluster

            run.executor, run.workers = run.enter_context(connect_to_cluster(scheduler))
        elif jobs > 1:
            from ..batch.executors import Processes

            run.workers = min(jobs, os.cpu_count() or 1)  # More gain nothing, and a slip could exhaust the machine.
            run.executor = run.enter_context(Processes(run.workers))
        yield run
    raise click.exceptions.Exit(int(run.failures > 0))


def print_answer(
    make_question: Callable[..., Question],
    source: Any,
    report: str = "table",
    jobs: int = 1,
    scheduler: str | None = None,
    **given: Any,
) -> None:
    """Put the question that a command's arguments spell, and print its rows, unless its trees take their place."""
    has_rows = given.get("tree") != STANDARD_OUTPUT
    reading = take_reading(given)
    question = make_question(reading=reading, **given)
    warn_if_idle(not has_rows, "--format --summary --coverage", "with --tree -, as no row is printed")
    question.summary &= has_rows
    with console_run(reading.verbose, jobs, scheduler) as run:
        print_tables((table for table in question.tables(run, source) if has_rows), report)
