"""What every question shares: its columns, and the one loop that takes it from a source to rows.

A question's fields are its command's options. It pickles, so that workers can answer it. A bad piece costs only itself.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from typing import Any, ClassVar, NamedTuple, TypeAlias

from ..errors import ArgumentError, FileError, MaxcstError, NetworkError, NoNetworkError, ParseError
from ..exact.deadline import deadline_after
from ..formats.draft import CHARACTERS_AN_ARC
from ..formats.text.source import Source, open_source
from ..inputs import as_network, genealogy_of
from ..jit import WORK_OF_A_ROW, is_large_input
from ..network import columns_of
from ..network.stack import MOST_STACKED_ARCS
from ..notes import ADVICE, Note, collected_notes
from . import pieces
from .pieces import Failure, Input, Message, Task, file_label, file_size
from .reading import Reading
from .run import Run
from .table import Column, Table, statistics_of
from .workers import in_order

Outcome: TypeAlias = Table | Message

PLACE = (
    Column("file", str, "The file."),
    Column("index", int, "The place in that file, from 1."),
    Column("name", str, "What the file calls it."),
)
NETWORKS = Column("networks", int, "How many networks were solved.")
FAILURES = Column("failures", int, "How many inputs were not.")
_FIELD_OF = {"--input-format": "format", "--outgroup": "outgroups"}


class Parcel(NamedTuple):
    """The tasks that a worker takes together, and the kinds of advice that their file has had already."""

    tasks: list[Task]
    advised: frozenset[str]


@dataclass(kw_only=True, eq=False)
class Question:
    """What a command asks of each piece of its input."""

    UNIT: ClassVar[str] = "network"  # What messages call a piece.
    HELD: ClassVar[str | None] = None  # What they call a thing in memory, if that has many pieces.
    LACKING: ClassVar[str] = "no network or no run's main result"  # What a folder's skipped files hold.
    COLUMNS: ClassVar[tuple[Column, ...]] = ()
    COUNTS: ClassVar[tuple[Column, ...]] = (NETWORKS, FAILURES)  # A summary's columns that pool no other.
    SUMMARY_OPENING: ClassVar[str] = "networks failures"  # The others follow in their own order.

    reading: Reading
    summary: bool = False
    time_limit: float | None = None

    def __post_init__(self) -> None:
        deadline_after(self.time_limit)  # A wrong one is refused once, and not for each piece.

    def given(self, flags: str) -> list[str]:
        """List those of some options that are not at their defaults. `flags` has their names, with blanks between."""
        found = []
        for flag in flags.split():
            field = _FIELD_OF.get(flag, flag[2:].replace("-", "_"))
            holder = self if hasattr(self, field) else self.reading
            if getattr(holder, field) != getattr(type(holder), field):
                found.append(flag)
        return found

    def warn_if_idle(self, run: Run, is_idle: object, flags: str, reason: str) -> None:
        """Say that those of these options which were given can have no effect."""
        for flag in self.given(flags) if is_idle else ():
            run.show(Note("idle", f"{flag} has no effect {reason}"))

    def columns(self) -> list[Column]:
        """Define the rows that these options give."""
        return [
            each for each in self.COLUMNS if self.given(each.when) == each.when.split() and not self.given(each.unless)
        ]

    @classmethod
    def summary_columns(cls, columns: Iterable[Column]) -> list[Column]:
        """Define the summary of some of the question's columns."""
        pooled = [*cls.COUNTS, *(statistic.column_for(each) for each in columns for statistic in each.pool)]
        opening = {name: place for place, name in enumerate(cls.SUMMARY_OPENING.split())}
        return sorted(pooled, key=lambda column: opening.get(column.name, len(opening)))

    def heading(self) -> list[Column]:
        """Define the columns that `tables` gives."""
        return self.summary_columns(self.columns()) if self.summary else self.columns()

    def tables(self, run: Run, source: Any) -> Iterator[Table]:
        """Yield the rows, or else their summary. This is all that a command prints, and all that a program gets."""
        names = None
        rows = self.rows(run, source)
        for table in self.pooled(run, rows) if self.summary else rows:
            names = names or [column.name for column in self.heading()]
            yield table._replace(cells={name: table.cells[name] for name in names})

    def pooled(self, run: Run, tables: Iterator[Table]) -> Iterator[Table]:
        """Pool all rows into one."""
        row, _ = statistics_of(tables, self.columns())
        yield Table.of(row | {"networks": run.pieces, "failures": run.failures})

    def rows(self, run: Run, source: Any) -> Iterator[Table]:
        """Yield the rows of a source's pieces, in order. A question adds here the files that it writes."""
        inputs = run.inputs_of(source)
        run.begin(inputs, self.UNIT)
        parcels = (self._as_parcel(run, found) for found in pieces.gathered(self._tasks(inputs)))
        perform = partial(self._perform, is_sent=run.executor is not None)
        done = in_order(perform, parcels, _size, run.executor, run.workers, self._give_up)
        for bytes_read, outcomes in run.enter_context(closing(done)):
            run.bytes_read = max(run.bytes_read, bytes_read)
            for outcome in outcomes:
                if isinstance(outcome, Table):
                    run.pieces += outcome.pieces
                    yield outcome
                else:
                    run.report(outcome)
        run.end(self.LACKING)

    @property
    def uses_stacks(self) -> bool:
        """Whether the small networks of a large input are worked on together."""
        return False

    def tasks_in(self, file: str, source: Source) -> Iterator[Task | Note]:
        """Find the pieces of a file, and notes on it."""
        return pieces.entries_of(file, source, self.reading, self.UNIT)

    def tasks_for(self, held: Any, place: int) -> Iterable[Task | Note]:
        """Make a piece of what a caller holds. That is done at once, as its owner may go on to change it."""
        if genealogy := genealogy_of(held):
            return [Task(None, place, genealogy, CHARACTERS_AN_ARC * len(genealogy.parents))]
        with collected_notes(place=f"{self.UNIT} {place}") as notes:
            network = as_network(held, join_roots=self.reading.join_roots)
        arcs = len(columns_of(network).topology.tails)
        company = "in memory" if self.uses_stacks and 0 < arcs <= MOST_STACKED_ARCS else None
        return [*notes, Task(None, place, network, CHARACTERS_AN_ARC * arcs, company)]

    def answer(self, parcel: Parcel) -> Iterable[Outcome]:
        """Work on a parcel, which has one task unless the question uses stacks."""
        raise NotImplementedError

    def placed(self, note: Note, task: Task) -> Note:
        """Give a reader's note its file, or else the place of its piece in memory."""
        if task.file is None:
            return note._replace(place=f"{self.UNIT} {task.place}")
        return note._replace(file=file_label(task.file))

    def failure(self, task: Task, error: MaxcstError | MemoryError, unit: str | None = None) -> Message:
        """Say that a piece could not be worked on. Place 0 stands for a whole file."""
        if isinstance(error, NoNetworkError) and not task.is_named:
            return Note("skipped", "", task.file)
        if isinstance(error, MemoryError):
            error = MaxcstError("there is not enough memory for it")
        if isinstance(error, ParseError | FileError) and task.file is not None:  # These name their files.
            return Failure(task.file, error)
        where = filter(None, (file_label(task.file), task.place and f"{unit or self.UNIT} {task.place}"))
        placed = type(error)(": ".join([*map(str, where), str(error)]))
        if isinstance(error, NetworkError):
            vars(placed)["vertices"] = error.vertices
        return Failure(task.file, placed)

    def _tasks(self, inputs: Iterable[Input]) -> Iterator[Task | Message]:
        """Find every piece. The networks in memory count as one file, for the burn-in."""
        reading = self.reading
        ahead = inputs if isinstance(inputs, list) else []
        files = [each.file for each in ahead if each.file is not None]
        is_large = pieces.are_large(files, reading.limits, counts_networks=self.uses_stacks)
        skipped = reading.skipped_of(len(ahead) - len(files))
        start = 0
        held = 0
        for number, (file, is_named, thing, place) in enumerate(inputs):
            if file is None and not ahead and not isinstance(reading.burnin, int):
                raise ArgumentError("a share of an iterator's networks is not known in time; give a count, or a list")
            held += file is None
            try:
                if file is not None:
                    is_large = is_large or is_large_input(start, WORK_OF_A_ROW * number * self.uses_stacks)
                    yield from self._tasks_in_file(file, start, is_named=is_named, is_large=is_large)
                elif held > skipped:
                    yield from self.tasks_for(thing, place)
            except (MaxcstError, MemoryError) as error:
                yield self.failure(Task(file, place, None, 0, is_named=is_named), error, self.HELD)
            start += file_size(file) or 0
        if 0 < held <= skipped:
            yield Failure(None, ArgumentError(f"a burn-in of {skipped:,} leaves none of the {held:,} {self.UNIT}s"))

    def _tasks_in_file(self, file: str, start: int, *, is_named: bool, is_large: bool) -> Iterator[Task | Note]:
        with open_source(pieces.readable(file), self.reading.limits, file_label(file)) as source:
            source.is_large |= is_large
            if self.uses_stacks and not source.is_large:
                source.is_large = is_large_input(0, pieces.work_in(source))  # A stream has not been counted.
            source.is_in_bulk = self.uses_stacks and source.is_large
            for found in self.tasks_in(file, source):
                if isinstance(found, Task):
                    found = found._replace(bytes_read=start + found.bytes_read, is_named=is_named)
                yield found

    @staticmethod
    def _as_parcel(run: Run, found: list[Task] | Message) -> Parcel | Message:
        if not isinstance(found, list):
            return found
        sieve = run.sieve
        file = file_label(found[-1].file)  # If that one has had advice, it is the parcel's only file.
        return Parcel(found, frozenset(kind for kind in ADVICE if sieve and sieve.has_had(kind, file)))

    def _perform(self, parcel: Parcel | Message, is_sent: bool) -> tuple[int, Iterable[Outcome]]:
        """Give how far the reading was, and a parcel's outcomes. They stay lazy unless a worker must send them back."""
        if not isinstance(parcel, Parcel):
            return 0, [parcel]
        outcomes = self._guarded(parcel)
        return parcel.tasks[-1].bytes_read, list(outcomes) if is_sent else outcomes

    def _guarded(self, parcel: Parcel) -> Iterator[Outcome]:
        try:
            yield from self.answer(parcel)
        except (MaxcstError, MemoryError) as error:
            yield from (self.failure(task, error) for task in parcel.tasks)

    def _give_up(self, parcel: Parcel | Message) -> tuple[int, Iterable[Outcome]]:
        if not isinstance(parcel, Parcel):
            return 0, [parcel]
        error = MaxcstError("every worker that took it died; it may need more memory")
        if parcel.tasks[0].company:
            error = MaxcstError("every worker that took it, with those that follow it, died; they may need more memory")
        return 0, [self.failure(task, error) for task in parcel.tasks]


def _size(parcel: Parcel | Message) -> int:
    return sum(task.size for task in parcel.tasks) if isinstance(parcel, Parcel) else 0
