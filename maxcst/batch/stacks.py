"""Rows for a large input, a stack of networks at a time. Using this loads LLVM.

A stack gives only the plain results. A network that is odd, or that needs a message, goes to the one-network path.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ..errors import ArgumentError
from ..flow.problem import Flow
from ..formats.draft import Entries
from ..formats.newick.compiled.stacking import Stacked, stacked
from ..measures import stacks as measured
from ..measures.coverage import not_always_covered
from ..measures.support.counts import SupportCounts
from ..network.arrays import Ints, Mask
from ..network.cutting import Cut, cut_down, event_values, is_in_other_units
from ..network.stack import Stack
from ..network.tidying import suppressed
from .files import Outcome, Task, Together
from .jobs import EachNetwork
from .rows import ClassesRows, LocationRows, MeasuresRows, SolvedRows, Table, log_of_count


class Findings(NamedTuple):
    """What some work makes of a stack."""

    columns: dict[str, Any]
    etas: Ints | None = None
    remarks: tuple[Ints, ...] = ()  # For each warning, a code for its wording in each network, or 0 if it has none.
    is_odd: Mask | bool = False  # The networks whose results are not to be used.
    networks: Ints | None = None  # The network of each row, unless each has one row.


def outcomes_together(job: EachNetwork[Table], tasks: Sequence[Task]) -> Together[Table]:
    """The outcomes of networks that share a TRANSLATE table, in order, with a task for each that must go alone."""
    texts = _Texts(tasks)
    reading = job.reading
    try:
        read = stacked(texts.content, texts.bounds, texts.taxa, reading.limits)
        whole = read and (Stack.of(suppressed(read.stack.columns)) if reading.tidy else read.stack)
        stack = whole and (Stack.of(cut_down(whole.columns, reading.cut)) if reading.cut else whole)
    except ArgumentError:  # No network has the number that a threshold is for.
        read = whole = stack = None
    if read is None or whole is None or stack is None:
        yield from map(texts.alone, range(len(texts.bounds)))
        return
    found = _findings(job.work, stack, texts.names(read.places))
    lacks_number, unit_remarks = _faults_of_thresholds(whole, reading.cut)
    is_odd = lacks_number | found.is_odd
    remarks = [codes * ~is_odd for codes in (*unit_remarks, *found.remarks)]
    advice = _advice_candidates(job, read, whole, stack, found.etas, texts)

    # Between the networks that need anything said, rows pass in bulk.
    files = texts.file_of[read.places]
    is_told = np.zeros(len(stack), np.bool_)
    for codes in remarks:
        remarked = codes.nonzero()[0]
        firsts = np.unique(files[remarked] * (codes.max() + 1) + codes[remarked], return_index=True)[1]
        is_told[remarked if reading.tells_all else remarked[firsts]] = True
    withheld = np.append(0, np.cumsum(sum((codes != 0) & ~is_told for codes in remarks) + np.zeros(len(stack), int)))
    in_stack = np.full(len(texts.bounds), -1)
    in_stack[read.places[~is_odd]] = np.flatnonzero(~is_odd)
    rows = np.arange(len(stack)) if found.networks is None else found.networks
    first_row = np.searchsorted(rows, np.arange(len(stack) + 1))
    alone = np.flatnonzero(in_stack < 0)
    breaks = np.unique(np.concatenate([texts.starts, alone, alone + 1, read.places[is_told]]))
    for start, stop in pairwise(breaks.tolist()):
        if (first := int(in_stack[start])) < 0:
            yield texts.alone(start)
            continue
        last = first + stop - start
        file = tasks[texts.task_of[start]].input.file
        if is_told[first]:
            yield texts.alone(start)._replace(is_for_messages=True)
        for topic, is_candidate in advice.items():
            for network in is_candidate[first:last].nonzero()[0].tolist():
                if job.has_advised(file, topic):
                    break
                yield texts.alone(start + network)._replace(is_for_messages=True, only_topic=topic)
        span = slice(first_row[first], first_row[last])
        table = Table({key: column[span] for key, column in found.columns.items()}, last - first, rows[span] - first)
        yield Outcome(
            file, texts.place(start), table, pieces=last - first, withheld=int(withheld[last] - withheld[first])
        )


class _Texts:
    """The networks of some tasks in one text, and the way back from each to its task."""

    def __init__(self, tasks: Sequence[Task]) -> None:
        self._tasks = tasks
        pieces: list[bytes | memoryview] = []
        bounds = []
        is_snaq = []
        size = 0
        for task in tasks:
            if isinstance(entries := task.piece, Entries):
                lines = entries.lines
                self.taxa = entries.taxa
                pieces.append(memoryview(lines.content)[lines.bounds[0, 0] : lines.bounds[-1, 2] + 1])
                bounds.append(lines.bounds[:, 1:] + (size - lines.bounds[0, 0]))
                is_snaq.append(entries.is_snaq)
            else:
                newick = task.piece.newick
                self.taxa = newick.taxa
                pieces.append(newick.text.encode() + b";")
                bounds.append(np.array([[size, size + len(pieces[-1]) - 1]]))
                is_snaq.append(newick.is_snaq)
            size += len(pieces[-1])
        if len(tasks) == 1 and isinstance(entries, Entries) and 2 * size > len(lines.content):  # This spares a copy.
            self.content = lines.content
            self.bounds = lines.bounds[:, 1:].copy()
        else:
            self.content = b"".join(pieces)
            self.bounds = np.concatenate(bounds)
        counts = list(map(len, bounds))
        self.starts = np.append(0, np.cumsum(counts))  # The number of each task's first network.
        self.task_of = np.repeat(np.arange(len(tasks)), counts)
        self.is_snaq = np.repeat(is_snaq, counts)
        self.files = {task.input.file for task in tasks}
        is_new_file = [before.input is not task.input for before, task in pairwise([tasks[0], *tasks])]
        self.file_of = np.cumsum(is_new_file)[self.task_of]

    def place(self, network: int) -> int:
        task = int(self.task_of[network])
        return self._tasks[task].place + network - int(self.starts[task])

    def alone(self, network: int) -> Task:
        task = self._tasks[int(self.task_of[network])]
        place = self.place(network)
        piece = task.piece.entry(place - task.place) if isinstance(task.piece, Entries) else task.piece
        return task._replace(place=place, piece=piece)

    def names(self, networks: Ints) -> list[str | None]:
        every: list[str | None] = []
        for task in self._tasks:
            if not isinstance(task.piece, Entries):
                every.append(task.piece.newick.name)
            else:
                lines = task.piece.lines
                every += map(bytes.decode, lines.names) if lines.names else [None] * len(lines.bounds)
        return every if len(networks) == len(every) else list(map(every.__getitem__, networks.tolist()))


def _faults_of_thresholds(stack: Stack, cut: Cut) -> tuple[Mask, list[Ints]]:
    """Find the networks that lack a number which a threshold needs, and each threshold's remarks on units."""
    lacks_number = np.zeros(len(stack), np.bool_)
    remarks = []
    for attribute, least in cut.thresholds().items():
        values = event_values(stack.columns, attribute)
        greatest = np.fmax.reduceat(values, np.cumsum(stack.arc_counts) - stack.arc_counts)
        lacks_number |= np.isnan(greatest) & (stack.arc_counts >= np.diff(stack.first_vertex))
        remarks.append(is_in_other_units(least, greatest) * (1 + (greatest % 1 > 0)))
    return lacks_number, remarks


def _advice_candidates(
    job: EachNetwork[Table], read: Stacked, whole: Stack, stack: Stack, etas: Ints | None, texts: _Texts
) -> dict[str, Mask]:
    """By topic, the networks that may need advice. The one-network path decides, and says it."""
    candidates = {}
    wanted = {topic for topic in ("root", "tidy") for file in texts.files if not job.has_advised(file, topic)}
    if "root" in wanted:
        is_semi_directed = texts.is_snaq[read.places]
        if read.has_snaq_tags.any():
            is_semi_directed |= read.has_snaq_tags & (read.stack.topology.child_counts[read.stack.roots] == 3)
        if is_semi_directed.any():
            candidates["root"] = is_semi_directed & ~measured.surely_tree_child_anywhere(stack)
    has_eta = etas is not None and etas.any()
    if "tidy" in wanted and has_eta and not job.reading.tidy and stack.topology.is_passing.any():
        tidied = Stack.of(cut_down(suppressed(whole.columns), job.reading.cut))
        candidates["tidy"] = measured.solved(tidied)[1] != etas
    return candidates


def _findings(work: Any, stack: Stack, names: list[str | None]) -> Findings:
    outline = {"name": names, **stack.outline()}
    if isinstance(work, ClassesRows):
        found = _classes(stack, outline)
        if not work.with_eta:
            return found
        etas = measured.solved(stack)[1]
        return found._replace(columns=found.columns | {"eta": etas}, etas=etas)
    flow, etas = measured.solved(stack)
    if isinstance(work, LocationRows):
        columns, networks, is_odd = measured.locations(stack, flow, work.in_full)
        return Findings(columns, etas, (), is_odd, networks)
    columns = outline | {"eta": etas, "tree_based": etas == 0}
    remarks = []
    if isinstance(work, MeasuresRows):
        counts, is_binary = measured.support_counts(stack)
        columns["p"] = measured.deviations(stack) if etas.any() else etas
        for key, column in zip(SupportCounts._fields, counts.tolist(), strict=True):
            columns |= {f"log10_{key}": list(map(log_of_count, column))} if work.as_logs else {key: column}
        remarks.append(~is_binary * (1 + (stack.greatest(stack.topology.child_counts) > 2)))
    if isinstance(work, SolvedRows) and work.with_subtree:
        columns["uncovered"] = measured.uncovered(stack, etas)
    return Findings(columns | _coverage(stack, flow) if work.with_coverage else columns, etas, tuple(remarks))


def _coverage(stack: Stack, flow: Flow) -> dict[str, Any]:
    sometimes, never = not_always_covered(stack.topology, flow)
    return {
        "never": stack.named(never),
        "sometimes": stack.named(sometimes),
        "always": stack.named(~(never | sometimes)),
    }


def _classes(stack: Stack, outline: dict[str, Any]) -> Findings:
    columns, is_odd = measured.classes(stack)
    if not stack.topology.is_passing.any():
        return Findings(outline | columns, None, (), is_odd)
    tidied, is_odd_tidied = measured.classes(Stack.of(suppressed(stack.columns)))
    changes = np.sum([(columns[key] != tidied[key]) << place for place, key in enumerate(columns)], axis=0)
    return Findings(outline | columns, None, (changes,), is_odd | is_odd_tidied)
