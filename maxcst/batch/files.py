"""The one loop over files: each is scanned here, and its pieces are worked on in order. A bad one costs only itself."""

from __future__ import annotations

import os
import re
import stat
import sys
from abc import ABC, abstractmethod
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import Executor
from contextlib import closing, suppress
from functools import partial
from itertools import accumulate, chain
from typing import Any, ClassVar, Generic, NamedTuple, TypeAlias

from ..errors import FileError, MaxcstError, NoNetworkError, ParseError, cite_few
from ..formats.limits import Limits
from ..formats.reading import FewNotes
from ..formats.text.source import Readable, Source, open_source
from ..jit import LARGE_INPUT, WORK_OF_A_ROW, is_large_input
from .rows import Result
from .workers import in_order

STANDARD_INPUT = "-"
_END_OF_NEWICK = re.compile(rb"\)[^();\n]*+;")
ONCE_A_RUN = frozenset(["root"])  # Topics on which a folder of a thousand files needs advice only once.
STACKED_CHARACTERS = 500_000  # Enough to repay the fixed costs of a stack, whose arrays still fit the cache.


class Input(NamedTuple):
    """A file to read. One that was only found in a folder may turn out to hold nothing to work on."""

    file: str
    is_named: bool = True


class Outcome(NamedTuple, Generic[Result]):
    """What became of some consecutive pieces of a file; or, at place 0, news of the file as a whole."""

    file: str
    place: int = 0  # The first piece's place in the file, from 1.
    result: Result | None = None
    error: MaxcstError | None = None
    notes: tuple[str, ...] = ()
    advice: tuple[tuple[str, str], ...] = ()  # Each with its topic, on which a file gets advice only once.
    pieces: int = 1  # How many the result is about.
    withheld: int = 0  # Notes that were not worded, as one of their kind came before.
    is_skipped: bool = False
    bytes_read: int = 0  # How far into all the files the reading was when the piece was found.


class Task(NamedTuple):
    """A piece of a file that waits for a worker: a window, a network, or many lines of networks."""

    input: Input
    place: int
    piece: Any
    size: int  # Roughly its characters, by which work is shared out.
    bytes_read: int
    company: tuple[object] | None = None  # Consecutive tasks of equal company are performed together.


_Parcel: TypeAlias = Outcome[Result] | Task | list[Task]


class Job(ABC, Generic[Result]):
    """What to find in each file, and what to make of each piece. It pickles, so that workers can do the second."""

    unit: ClassVar[str]  # What messages call a piece.
    limits: Limits
    gathers = False  # Whether the small networks of a large input are worked on together.

    @abstractmethod
    def tasks(self, input: Input, source: Source) -> Iterator[Task | str]:
        """Find the file's pieces, and notes for the user."""

    @abstractmethod
    def perform(self, task: Task) -> Outcome[Result]:
        """Work on one piece."""

    def perform_together(self, tasks: list[Task]) -> Iterator[Outcome[Result] | Task]:
        """Work on many pieces at once. A task that is yielded is performed alone before this goes on."""
        yield from tasks

    def label(self, task: Task) -> str:
        """Name a piece and its file, for a message."""
        return f"{file_label(task.input.file)}: {self.unit} {task.place}"

    def failure(self, task: Task, error: MaxcstError) -> Outcome[Result]:
        """Make the outcome of a piece that could not be worked on."""
        return Outcome(task.input.file, task.place, error=_with_place(self.label(task), error))

    def heed(self, outcome: Outcome[Result]) -> None:
        """Learn from an outcome that has come back, so that the copies which are sent to workers later know it too."""


class Skipped:
    """The files of some folders that were passed over, of which one warning tells."""

    def __init__(self) -> None:
        self.files: dict[str, str | None] = {}  # Each with its kind, if it is from a search for trees.
        self.stand_ins: list[str] = []  # These are read, as their runs have no best tree.
        self.unfinished: list[str] = []

    def describe(self, lacking: str) -> str:
        """Word the warning, which is empty if there is nothing to tell. `lacking` is what such a file holds."""
        parts = []
        if kinds := [kind for kind in self.files.values() if kind]:
            named = ", ".join(sorted(set(kinds)))
            parts.append(f"a locus counts once, so files of these kinds are skipped, {len(kinds):,} in all: {named}")
        if self.stand_ins:
            parts.append(f"where a run's best tree is not there, another is read: {cite_few(self.stand_ins, 5)}")
        if self.unfinished:
            parts.append(f"runs with no final tree are left out: {cite_few(self.unfinished, 5)}")
        if others := [file for file, kind in self.files.items() if not kind]:
            what = f"{len(others):,} files, which hold" if others[1:] else "a file that holds"
            parts.append(f"skipped {what} {lacking}: {cite_few(others, 5)}")
        return "; ".join(parts)


class Messages:
    """Passes on a file's first warning of each kind, or else all of them, and says how many others there were."""

    def __init__(self, tell: Callable[[str], None], tells_all: bool = False) -> None:
        self.skipped = Skipped()
        self._tell = tell
        self._tells_all = tells_all
        self._file: str | None = None
        self._notes = FewNotes()
        self._topics: set[str] = set()

    def add(self, outcome: Outcome[Any]) -> None:
        """Take the warnings of the next outcome."""
        if outcome.file != self._file:
            self.end_file()
            self._file = outcome.file
        if outcome.is_skipped:
            self.skipped.files[outcome.file] = None
        self._notes.withheld += outcome.withheld
        for note in outcome.notes:
            if self._tells_all or self._notes.admits(note):
                self._tell(note)
        for topic, advice in outcome.advice:
            if self._tells_all or topic not in self._topics:
                self._topics.add(topic)
                self._tell(advice)

    def end_file(self) -> None:
        """Say what was left out of the latest file's messages, and forget them."""
        if self._file is not None and (unshown := self.describe_unshown(self._notes.withheld)):
            self._tell(f"{file_label(self._file)}: {unshown}")
        self._notes = FewNotes()
        self._topics &= ONCE_A_RUN

    def describe_unshown(self, warnings: int) -> str | None:
        """Say how many of a file's messages were left out, if any were."""
        return f"{warnings:,} more warnings are not shown" if warnings else None


def outcomes_of(
    files: Sequence[Input], job: Job[Result], executor: Executor | None, workers: int
) -> Generator[Outcome[Result], None, None]:
    """The outcomes of a job, lazily and in input order."""
    sizes = [file_size(each.file) or 0 for each in files]
    starts = accumulate(sizes, initial=0)
    is_large = is_large_input(sum(sizes), work=WORK_OF_A_ROW * len(files) if job.gathers else 0)
    if job.gathers and not is_large:
        work = sum(_work_in_file(each.file, job.limits) for each, size in zip(files, sizes, strict=True) if size)
        is_large = is_large_input(0, work)
    tasks = (task for file, start in zip(files, starts, strict=False) for task in _tasks(file, job, start, is_large))
    done = in_order(partial(_perform_parcel, job), _parcels(tasks), _size, executor, workers, partial(_give_up, job))
    with closing(done):
        for outcome in chain.from_iterable(done):
            job.heed(outcome)
            yield outcome


def _parcels(tasks: Iterator[Task | Outcome[Result]]) -> Iterator[_Parcel[Result]]:
    """Consecutive tasks of one company, from any number of files, are gathered until they are worth a stack."""
    gathered: list[Task] = []
    size = 0
    for task in tasks:
        company = task.company if isinstance(task, Task) else None
        if gathered and (company != gathered[0].company or size >= STACKED_CHARACTERS):
            yield gathered
            gathered = []
            size = 0
        if isinstance(task, Task) and company:
            gathered.append(task)
            size += task.size
        else:
            yield task
    if gathered:
        yield gathered


def file_size(file: str) -> int | None:
    """The bytes in a file, or None for a stream, whose size is not known yet."""
    with suppress(OSError, ValueError):
        if file != STANDARD_INPUT and stat.S_ISREG((status := os.stat(file)).st_mode):
            return status.st_size
    return None


def file_label(file: str) -> str:
    """What messages call a file."""
    return "standard input" if file == STANDARD_INPUT else file


def _work_in_file(file: str, limits: Limits) -> int:
    with suppress(MaxcstError), open_source(file, limits, None) as source:
        return _work_in(source)
    return 0


def _work_in(source: Source) -> int:
    """Estimate the work for a small input's Newick networks. Any fault is reported when it is read."""
    with suppress(MaxcstError), source.binary() as content:
        text = content.read(LARGE_INPUT)
        arcs = 2 * text.count(b"(")
        return WORK_OF_A_ROW * len(_END_OF_NEWICK.findall(text)) + arcs
    return 0


def _readable(file: str) -> Readable:
    if file != STANDARD_INPUT:
        return file
    if not sys.stdin:
        raise FileError("standard input is closed")
    return sys.stdin.buffer


def _tasks(input: Input, job: Job[Result], start: int, is_large: bool) -> Iterator[Task | Outcome[Result]]:
    file = input.file
    name = file_label(input.file)
    try:
        with open_source(_readable(file), job.limits, name) as source:
            source.is_large |= is_large
            if job.gathers and not source.is_large and file_size(file) is None:  # A stream has not been counted.
                source.is_large = is_large_input(0, _work_in(source))
            for found in job.tasks(input, source):
                if isinstance(found, str):
                    yield Outcome(file, notes=(found,))
                else:
                    yield found._replace(bytes_read=start + found.bytes_read)
    except NoNetworkError as error:
        yield _nothing_in(input, error)
    except MaxcstError as error:
        yield Outcome(file, error=error if str(error).startswith(f"{name}: ") else _with_place(name, error))
    except MemoryError:
        yield Outcome(file, error=MaxcstError(f"{name}: there is not enough memory to read it"))


def _size(parcel: _Parcel[Result]) -> int:
    return sum(map(_size, parcel)) if isinstance(parcel, list) else parcel.size if isinstance(parcel, Task) else 0


def _perform_parcel(job: Job[Result], parcel: _Parcel[Result]) -> list[Outcome[Result]]:
    if not isinstance(parcel, list):
        return [_perform(job, parcel)]
    outcomes = [_perform(job, each) for each in job.perform_together(parcel)]
    return [*outcomes[:-1], outcomes[-1]._replace(bytes_read=parcel[-1].bytes_read)]


def _perform(job: Job[Result], task: Task | Outcome[Result]) -> Outcome[Result]:
    if isinstance(task, Outcome):
        return task
    try:
        return job.perform(task)._replace(bytes_read=task.bytes_read)
    except NoNetworkError as error:
        return _nothing_in(task.input, error)
    except ParseError as error:
        return Outcome(task.input.file, task.place, error=error)
    except MaxcstError as error:
        return job.failure(task, error)
    except MemoryError:
        return job.failure(task, MaxcstError("there is not enough memory for it"))


def _nothing_in(input: Input, error: NoNetworkError) -> Outcome[Result]:
    return Outcome(input.file, error=error) if input.is_named else Outcome(input.file, is_skipped=True)


def _give_up(job: Job[Result], parcel: _Parcel[Result]) -> list[Outcome[Result]]:
    if isinstance(parcel, Outcome):
        return [parcel]
    if isinstance(parcel, Task):
        return [job.failure(parcel, MaxcstError("every worker that took it died; it may need more memory"))]
    error = MaxcstError("every worker that took it, with those that follow it, died; they may need more memory")
    return [job.failure(task, error) for task in parcel]


def _with_place(place: str, error: MaxcstError) -> MaxcstError:
    return type(error)(f"{place}: {error}")
