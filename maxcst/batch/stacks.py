"""A question that is put to whole stacks of networks. One that no stack takes is a stack of its own."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, partial
from itertools import accumulate, groupby, islice
from operator import itemgetter

import numpy as np

from ..advice import advise_on_tidying
from ..errors import MaxcstError
from ..flow.engines import Engine, check_engine
from ..formats.draft import CHARACTERS_AN_ARC, Entries
from ..jit import WORK_OF_A_ROW, is_large_input
from ..measures.rooting import advise_on_root
from ..network import Network, columns_of
from ..network.arrays import Ints
from ..network.cutting import warn_of_units
from ..network.stack import Stack
from ..network.tidying import suppress_chains
from ..notes import ONCE_A_RUN, Note, Wording, listening
from .pieces import Message, Task, file_label
from .question import Outcome, Parcel, Question
from .table import Cells, Table, interleaved

Said = list[tuple[int, Message]]  # Each message with the number of its network.


class _Origins:
    """The way back from each network of some tasks, by its number among them all, to its file and its place there."""

    def __init__(self, tasks: list[Task]) -> None:
        self._tasks = tasks
        counts = [len(task.piece.lines.bounds) if isinstance(task.piece, Entries) else 1 for task in tasks]
        self._starts = list(accumulate(counts, initial=0))
        self.files = np.array([task.file for task in tasks], object).repeat(counts)
        offsets = np.array([task.place for task in tasks]) - self._starts[:-1]
        self.places = np.arange(len(self.files)) + offsets.repeat(counts)

    def task(self, number: int) -> Task:
        """Return the task of one network alone."""
        at = bisect_right(self._starts, number) - 1
        task = self._tasks[at]
        piece = task.piece.entry(number - self._starts[at]) if isinstance(task.piece, Entries) else task.piece
        return task._replace(place=self.places.item(number), piece=piece)


@dataclass(kw_only=True, eq=False)
class StackQuestion(Question):
    """A question about networks, which are rooted and cut first, and get advice on their roots and on tidying."""

    engine: Engine = "auto"

    def __post_init__(self) -> None:
        super().__post_init__()
        check_engine(self.engine)

    @property
    def uses_stacks(self) -> bool:
        """The paper's method takes one network at a time, and so do the options that want only one."""
        return self.engine != "rustworkx" and not (self.reading.interval or self.reading.only)

    def cells(self, stack: Stack) -> Cells:
        """Give the columns, with a cell for each network."""
        raise NotImplementedError

    def table(self, stack: Stack) -> tuple[Table, Ints | None]:
        """Give the rows, and the networks' etas where the rows rest on them."""
        cells = self.cells(stack)
        return Table(cells, len(stack), np.arange(len(stack))), cells.get("eta")

    def advise_on_root(self, stack: Stack) -> None:
        """Say what follows for the networks whose root seems to be arbitrary, if anything does."""
        advise_on_root(stack.columns, self.engine)

    def answer(self, parcel: Parcel) -> Iterator[Outcome]:
        """Yield what is said of the parcel's networks, and then their rows, both in the order of the input."""
        origins = _Origins(parcel.tasks)
        said: Said = []
        tables = []
        for stack in self._stacks(parcel.tasks, origins, said):
            found, errors = stack.attempt(partial(self._ask, origins, parcel.advised))
            said += ((number, self.failure(origins.task(number), error)) for number, error in errors.items())
            if found:
                tables.append(found[0])
                said += found[1]
        yield from map(itemgetter(1), sorted(said, key=itemgetter(0)))
        if tables:
            yield interleaved(tables)

    def _stacks(self, tasks: list[Task], origins: _Origins, said: Said) -> Iterator[Stack]:
        """Yield a stack of all the networks that can be in one, and then each of the others."""
        is_alone = np.ones(len(origins.files), np.bool_)
        if tasks[0].company and (stack := self._read_together(tasks)):
            is_alone[stack.places] = False
            yield stack.with_columns(suppress_chains(stack.columns)) if self.reading.tidy else stack
        for number in np.flatnonzero(is_alone).tolist():
            task = origins.task(number)
            try:
                parsed = self.reading.parse(task.piece, file_label(task.file))
            except (MaxcstError, MemoryError) as error:
                said.append((number, self.failure(task, error)))
                continue
            said += ((number, self.placed(note, task)) for note in parsed.notes)
            columns = columns_of(parsed.network)
            yield Stack(columns, [columns.title], np.array([number]), parsed.genealogy)

    def _read_together(self, tasks: list[Task]) -> Stack | None:
        _keep_freed_memory()
        if isinstance(tasks[0].piece, Network):
            work = sum(WORK_OF_A_ROW + task.size // CHARACTERS_AN_ARC for task in tasks)
            return Stack.of([columns_of(task.piece) for task in tasks]) if is_large_input(0, work) else None
        from ..formats.newick.compiled.reader import read_stack

        return read_stack([task.piece for task in tasks], self.reading.limits)

    def _ask(self, origins: _Origins, advised: frozenset[str], read: Stack) -> tuple[Table, Said]:
        """Edit a stack, put the question to it, and look for whatever advice it has not had yet."""
        reading = self.reading
        said: Said = []
        with listening(partial(self._word, origins, read.places, said)):
            stack = read.with_columns(reading.edit(read.columns))
            warn_of_units(read.columns, reading.cut)
            table, etas = self.table(stack)
            if "root" not in advised:
                self.advise_on_root(stack)
            if "tidy" not in advised and not reading.tidy:
                advise_on_tidying(read, reading.edit, stack.columns, etas, self.engine)
        numbers = read.places[table.networks]
        place = {"file": origins.files[numbers].tolist(), "index": origins.places[numbers]}
        return Table(place | table.cells, table.pieces, numbers), said

    def _word(
        self, origins: _Origins, numbers: Ints, said: Said, kind: str, networks: Sequence[int], wording: Wording
    ) -> None:
        """Word a note for the first network of each file, and only count the others, unless all are wanted."""
        for file, group in groupby(networks, lambda network: origins.files.item(numbers[network])):
            meant = list(group)
            worded = ((numbers.item(network), words) for network in meant if (words := wording(network)))
            for number, words in worded if self.reading.verbose else islice(worded, 1):
                place = origins.places.item(number)
                is_of_file = kind in ("tidy", "guess") and place == 1 and file is not None
                note = Note(kind, words, file_label(file), None if is_of_file else f"network {place}", len(meant) - 1)
                said.append((number, note))
                if kind == ONCE_A_RUN and not self.reading.verbose:
                    return


@cache
def _keep_freed_memory() -> None:
    """Allocate and free one large block, whose pages are never touched.

    Until it has seen such a block, glibc returns each stack's arrays to the system, and the next pays for new pages.
    """
    bytes(30 * 2**20)
