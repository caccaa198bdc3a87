"""The jobs that commands do on files: a question of each network, and eta in each window of a genome."""

from __future__ import annotations

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import suppress
from copy import copy
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, partial
from itertools import accumulate, pairwise
from numbers import Integral
from typing import Any, NamedTuple, cast

import numpy as np

from ..advice import advice_on_tidying
from ..errors import ArgumentError, ParseError, VerificationError, cite
from ..flow.engines import Engine
from ..formats.draft import CHARACTERS_AN_ARC, Entries, Entry
from ..formats.graphs.tree_sequence import tree_sequences
from ..formats.limits import Limits
from ..formats.newick.files import BURN_IN_ADVICE
from ..formats.newick.parser import fits_a_stack
from ..formats.reading import parse_entry, scan
from ..formats.registry import READERS, InputFormat
from ..formats.text.source import Source
from ..measures.genome import Spacing, lengths_with_edges, solve_window, taxa_of, windows_of
from ..measures.rooting import advice_on_root
from ..network import Columns, Network, network_of
from ..network.arrays import Ints
from ..network.cutting import Cut, cut_down, warn_of_units
from ..network.genealogy import Genealogy, untidy_note
from ..network.rerooting import root_on_outgroups
from ..network.stack import Remark, Stack, collected_remarks
from ..network.tidying import suppress_chains
from ..proofs import Claim
from .files import ONCE_A_RUN, STACKED_CHARACTERS, Input, Job, Outcome, Task, file_label
from .rows import Finding, Question, Result, Table

_RECORDED = {"tidy": bool, "outgroups": list, "join_roots": bool, "burnin": int | str, "input_format": str | None}
_RECORDED_CUT = ("taxa", "min_support", "min_probability", "interval")


@dataclass(frozen=True)
class Reading:
    """How files become networks."""

    format: InputFormat | None
    join_roots: bool
    limits: Limits
    tidy: bool
    outgroups: tuple[str, ...]
    burnin: int | Fraction  # How many of each file's first networks are skipped, or what share.
    cut: Cut
    interval: tuple[float, float] | None  # The stretch of a tree sequence's genome that is kept.
    only: int | None = None  # The place of the one network that is wanted.
    tells_all: bool = False  # Whether every warning is wanted, and not only the first of its kind in a file.
    spares_lone_entries: bool = False  # Whether the burn-in is only for files that hold more than one network.

    def record(self) -> dict[str, Any]:
        """What a proof says of how its files were read."""
        burnin = self.burnin if isinstance(self.burnin, int) else str(self.burnin)
        values = self.tidy, self.outgroups, self.join_roots, burnin, self.format
        return dict(zip(_RECORDED, values, strict=True)) | self.recorded_cut()

    def recorded_cut(self) -> dict[str, Any]:
        """The cutting options that are given. The proof of a whole network has none of these keys."""
        values = self.cut.taxa, self.cut.min_support, self.cut.min_probability, self.interval
        return {key: value for key, value in zip(_RECORDED_CUT, values, strict=True) if value is not None}

    @staticmethod
    def stated_in(claim: Claim, given: Reading) -> Reading:
        """The reading that a line of a proof records, with the limits and the verbosity of the given one."""
        with suppress(LookupError, TypeError, ValueError, AttributeError, ZeroDivisionError):
            tidy, outgroups, join_roots, burnin, format = values = [claim.reading[key] for key in _RECORDED]
            taxa, min_support, min_probability, interval = map(claim.reading.get, _RECORDED_CUT)
            burnin = burnin if isinstance(burnin, int) else Fraction(*map(int, burnin.split("/")))
            cut = Cut(None if taxa is None else tuple(map(str, taxa)), min_support, min_probability, True)
            if interval is not None:
                left, right = interval
                interval = float(left), float(right)
            if all(map(isinstance, values, _RECORDED.values())) and format in (None, *READERS):
                rooted = tuple(map(str, outgroups))
                return Reading(
                    format, join_roots, given.limits, tidy, rooted, burnin, cut, interval, None, given.tells_all
                )
        raise VerificationError(f"{claim.place}: 'reading' is damaged: {cite(claim.reading)}")

    def edit(self, columns: Columns[str]) -> Columns[str]:
        """Root the networks and then cut them, so that the outgroup need not be among the taxa that are kept."""
        if self.outgroups:
            columns = root_on_outgroups(columns, self.outgroups, are_typed=True)
        return cut_down(columns, self.cut)


def burnin_of(given: object) -> int | Fraction:
    """A caller's burn-in, as a count or as an exact share."""
    if isinstance(given, float) and 0 <= given < 1:
        return Fraction(str(given)) or 0
    if isinstance(given, Integral) and not isinstance(given, bool) and int(given) >= 0:
        return int(given)
    raise ArgumentError(f"burnin must be a count, such as 1000, or a share below 1, such as 0.1, not {cite(given)}")


class EachEntry(Job[Result]):
    """A job on every network or tree that a reader finds. The workers parse them."""

    def __init__(self, reading: Reading) -> None:
        self.reading = reading
        self.limits = reading.limits
        self._advised: dict[str, str] = {}  # By topic, the latest file that had advice from this process.

    def heed(self, outcome: Outcome[Result]) -> None:
        """Remember its advice, in a new dict, as another thread may be pickling the old one."""
        if outcome.advice:
            self._advised = self._advised | {topic: outcome.file for topic, _ in outcome.advice}

    def has_advised(self, file: str, topic: str) -> bool:
        """Whether more advice on this topic would not be shown, and so need not be looked for."""
        return not self.reading.tells_all and (
            self._advised.get(topic) == file or topic in self._advised.keys() & ONCE_A_RUN
        )

    def tasks(self, input: Input, source: Source) -> Iterator[Task | str]:
        """The networks that are wanted, unparsed, and the reader's notes."""
        reading = self.reading
        skipped = self._burn_in_count(source)
        source.is_in_bulk = gathers = self.gathers and source.is_large
        place = 0
        for found in scan(source, reading.format, file_label(input.file)):
            if isinstance(found, str):
                if not (BURN_IN_ADVICE in found and (reading.burnin or reading.only)):
                    yield found
            elif isinstance(found, Entries):
                lines = found.lines.after(burnt := max(skipped - place, 0))
                if len(lines.bounds):
                    size = int(lines.bounds[-1, 2] - lines.bounds[0, 0])
                    piece = found._replace(lines=lines)
                    yield Task(input, place + burnt + 1, piece, size, source.position, (found.taxa or None,))
                place += len(found.lines.bounds)
            elif (place := place + 1) == reading.only or (place > skipped and reading.only is None):
                size = found.size if isinstance(found, Entry) else 0
                newick = found.newick if isinstance(found, Entry) else None
                is_small = gathers and size < STACKED_CHARACTERS and newick and fits_a_stack(newick)
                company = (newick.taxa or None,) if is_small and newick else None
                yield Task(input, place, found, size, source.position, company)
                if reading.only:
                    return
        if reading.only is not None:
            raise ArgumentError(f"there is no network {reading.only:,}, as it holds {place:,}")
        if 0 < place <= skipped:
            raise ArgumentError(f"a burn-in of {skipped:,} leaves none of its {place:,} {self.unit}s")

    def _burn_in_count(self, source: Source) -> int:
        """How many networks the burn-in skips. That may need a first pass, to count them."""
        burnin = self.reading.burnin
        if isinstance(burnin, int) and not (burnin and self.reading.spares_lone_entries):
            return burnin
        total = 0
        counted = source.afresh()
        counted.is_in_bulk = source.is_large
        with suppress(ParseError):  # The second pass reports it.
            for found in scan(counted, self.reading.format, None):
                total += len(found.lines.bounds) if isinstance(found, Entries) else not isinstance(found, str)
                if isinstance(burnin, int) and total > 1:
                    return burnin
        return 0 if isinstance(burnin, int) else int(total * burnin)


class _Origins:
    """The way back from each network of some tasks, by its number among them all, to its file and its place there."""

    def __init__(self, tasks: list[Task]) -> None:
        self._tasks = tasks
        counts = [len(task.piece.lines.bounds) if isinstance(task.piece, Entries) else 1 for task in tasks]
        self.starts = list(accumulate(counts, initial=0))
        pairs = zip(self.starts[1:], pairwise(tasks), strict=False)
        self._file_starts = [start for start, (before, task) in pairs if before.input is not task.input]

    def task(self, network: int, is_parsed: bool = False) -> Task:
        """Return the task of one network. Its own text is cut out only if it is to be parsed."""
        number = bisect_right(self.starts, network) - 1
        task = self._tasks[number]
        offset = network - self.starts[number]
        piece = task.piece.entry(offset) if is_parsed and isinstance(task.piece, Entries) else task.piece
        return task._replace(place=task.place + offset, piece=piece)

    def by_file(self, remark: Remark, places: Ints) -> Iterator[list[int]]:
        """Divide a remark's networks by their files. `places` has the number of each of the stack's networks."""
        parts = np.split(remark.networks, places[remark.networks].searchsorted(self._file_starts))
        return (part.tolist() for part in parts if len(part))


@cache
def _keep_freed_memory() -> None:
    """Allocate and free one large block, whose pages are never touched.

    Until it has seen such a block, glibc returns each stack's arrays to the system, and the next pays for new pages.
    """
    bytes(30 * 2**20)


class _Answer(NamedTuple):
    result: Any
    warnings: list[Remark]
    advice: dict[str, Remark | None]  # By topic.


class EachStack(EachEntry[Result]):
    """The job of doing some work on every network. A network that is parsed alone is a stack of one."""

    unit = "network"
    engine: Engine = "auto"  # The one that looks for advice.

    def __init__(self, reading: Reading, work: Callable[[Stack], Finding[Result]]) -> None:
        super().__init__(reading)
        self.work = work

    def perform(self, task: Task) -> Outcome[Result]:
        """Parse one network, and work on it."""
        reading = self.reading
        name = file_label(task.input.file)
        parsed = parse_entry(task.piece, name, reading.limits, reading.join_roots, reading.tidy, reading.interval)
        outcome = cast("Outcome[Result]", next(self._outcomes(parsed.as_stack(), [task])))
        return outcome if outcome.error else outcome._replace(notes=(*parsed.notes, *outcome.notes))

    def perform_together(self, tasks: list[Task]) -> Iterator[Outcome[Result] | Task]:
        """Read small networks as one stack, and work on it. Those that the compiled reader leaves out go alone."""
        from ..formats.newick.compiled.stacking import read_stack

        _keep_freed_memory()
        stack = read_stack([task.piece for task in tasks], self.limits)
        if stack and self.reading.tidy:
            stack = stack.with_columns(suppress_chains(stack.columns))
        return self._outcomes(stack, tasks)

    def _outcomes(self, read: Stack | None, tasks: list[Task]) -> Iterator[Outcome[Result] | Task]:
        """Yield the outcomes in order. Between the networks of which anything is said, rows pass in bulk."""
        origins = _Origins(tasks)
        files = {task.input.file for task in tasks}
        topics = {topic for topic in ("root", "tidy") for file in files if not self.has_advised(file, topic)}
        answer, places, errors = read.attempt(partial(self._answer, topics)) if read else (None, np.arange(0), {})
        notes, withheld = self._word_warnings(answer.warnings if answer else [], places, origins)
        advice = self._word_advice(answer.advice if answer else {}, places, origins)
        unread = set(range(origins.starts[-1])).difference(read.places.tolist() if read else ())
        breaks = sorted({*origins.starts, *unread, *(network + 1 for network in unread), *notes, *advice})
        refused = sorted(errors, reverse=True)
        for (start, stop), (first, last) in zip(pairwise(breaks), pairwise(places.searchsorted(breaks)), strict=True):
            task = origins.task(start, is_parsed=start in unread)
            if start in unread:
                yield task
            elif answer and first < last:
                yield Outcome(
                    task.input.file,
                    task.place,
                    answer.result if breaks == [0, 1] else answer.result.part(first, places[first:last] - start),
                    notes=tuple(notes[start]),
                    advice=tuple(advice[start]),
                    pieces=int(last - first),
                    withheld=int(withheld[start:stop].sum()),
                )
            while refused and refused[-1] < stop:
                yield self.failure(origins.task(refused[-1]), errors[refused.pop()])

    def _answer(self, topics: set[str], read: Stack) -> _Answer:
        reading = self.reading
        with collected_remarks() as warnings:
            stack = read.with_columns(reading.edit(read.columns))
            warn_of_units(read.columns, reading.cut)
            result, etas = self.work(stack)
        advice: dict[str, Remark | None] = {}
        if "root" in topics and not reading.outgroups and stack.is_semi_directed.any():
            advice["root"] = self.advice_on_root(stack)
        if "tidy" in topics and not reading.tidy:
            advice["tidy"] = advice_on_tidying(read, reading.edit, stack.columns, etas, self.engine)
        return _Answer(result, warnings, advice)

    def advice_on_root(self, stack: Stack) -> Remark | None:
        """Say what follows for the networks whose root seems to be arbitrary, if anything does."""
        return advice_on_root(stack.columns, stack.is_semi_directed, self.engine)

    def _word_warnings(
        self, remarks: list[Remark], places: Ints, origins: _Origins
    ) -> tuple[dict[int, list[str]], Ints]:
        """Word each warning for the first of a file's networks, or else for all, and count it for the others."""
        notes = defaultdict(list)
        withheld = np.zeros(origins.starts[-1], np.int64)
        for remark in remarks:
            for networks in origins.by_file(remark, places):
                told = len(networks) if self.reading.tells_all else 1
                withheld[places[networks[told:]]] += 1
                for network in networks[:told]:
                    place = int(places[network])
                    notes[place].append(f"{self.label(origins.task(place))}: {remark.words(network)}")
        return notes, withheld

    def _word_advice(
        self, remarks: dict[str, Remark | None], places: Ints, origins: _Origins
    ) -> dict[int, list[tuple[str, str]]]:
        """Look through a file's networks on each topic until one has had advice."""
        advice = defaultdict(list)
        job = copy(self)  # An earlier network that the reader left out has yet to get its advice.
        for topic, remark in remarks.items():
            if remark is None:
                continue
            for networks in origins.by_file(remark, places):
                for network in networks:
                    task = origins.task(place := int(places[network]))
                    if job.has_advised(task.input.file, topic):
                        break
                    if words := remark.words(network):
                        is_of_file = topic == "tidy" and task.place == 1
                        where = file_label(task.input.file) if is_of_file else self.label(task)
                        advice[place].append((topic, f"{where}: {words}"))
                        job.heed(Outcome(task.input.file, advice=((topic, words),)))
        return advice


class EachNetwork(EachStack[Table]):
    """The job of putting a command's question to every network."""

    def __init__(self, reading: Reading, question: Question) -> None:
        super().__init__(reading, question)
        self.engine = question.engine
        # The paper's method takes one network at a time, and so do the options that want only one.
        self.gathers = question.engine != "rustworkx" and not (reading.interval or reading.only)


class EachAlone(EachStack[Result]):
    """The job of making an object of every network, such as a picture. These are never gathered."""

    def __init__(self, reading: Reading, work: Callable[[Network[str]], Finding[Result]]) -> None:
        super().__init__(reading, partial(_work_alone, work))


def _work_alone(work: Callable[[Network[str]], Finding[Result]], stack: Stack) -> Finding[Result]:
    return work(network_of(stack.columns))


@dataclass(frozen=True)
class EachWindow(Job[tuple[str, dict[str, Any]]]):
    """The job of finding eta along the genome of every tree sequence. A result is the genome's name and a row."""

    spacing: Spacing
    max_time: float | None
    tidy: bool
    cut: Cut
    limits: Limits
    unit = "window"

    def tasks(self, input: Input, source: Source) -> Iterator[Task | str]:
        """Each window with the name of its genome, and notes on the file."""
        name = file_label(input.file)
        place = 0
        for number, ts in enumerate(tree_sequences(source), 1):
            whole = Genealogy.of(ts)
            if number == 1 and not self.tidy and (flaws := whole.flaws()):
                yield f"{name}: {untidy_note(flaws)}"
            if number == 2:
                yield f"{name}: it holds several tree sequences, whose windows follow in turn"
            self.limits.check("max_arcs", ts.num_edges, "edges")
            self.limits.check("max_vertices", ts.num_nodes, "nodes")
            interval = self.spacing.interval
            taxa = taxa_of(whole.within(*interval) if interval else whole, self.cut, self.tidy)
            spans = self.spacing.spans(ts)
            genome = f"{name} ({number})" if number > 1 else name
            lengths, note = lengths_with_edges(ts, spans, "their eta is blank")
            if note:
                yield f"{genome}: {note}"
            for done, window in enumerate(windows_of(ts, whole, spans, self.max_time, taxa), 1):
                place += 1
                size = CHARACTERS_AN_ARC * len(window.genealogy.parents)
                yield Task(
                    input, place, (genome, window, lengths.item(done - 1)), size, source.position * done // len(spans)
                )

    def perform(self, task: Task) -> Outcome[tuple[str, dict[str, Any]]]:
        """Solve one window."""
        genome, window, length = task.piece
        left, right, span = (int(each) if each.is_integer() else each for each in (window.left, window.right, length))
        vertices, arcs, eta = solve_window(window, self.tidy)
        row = {"file": task.input.file, "left": left, "right": right, "trees": window.trees}
        row |= {"vertices": vertices, "arcs": arcs, "eta": eta if span else None, "span": span}
        return Outcome(task.input.file, task.place, (genome, row))
