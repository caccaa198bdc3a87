"""The questions of `where` and `windows`: at which vertices, and where along a genome, a history is not tree-like."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from ...errors import ArgumentError, InputTypeError, UsageError, cite
from ...flow.engines import minimum_cost_flow
from ...flow.problem import etas_in
from ...formats.draft import CHARACTERS_AN_ARC
from ...formats.graphs.tree_sequence import tree_sequences
from ...formats.text.source import Source
from ...inputs import is_tree_sequence
from ...measures.genome import Spacing, check_max_time, lengths_with_edges, solve_window, taxa_of, windows_of
from ...measures.location import location_columns
from ...network.arrays import Ints
from ...network.genealogy import Genealogy
from ...network.stack import Stack
from ...notes import Note
from ...pictures.figures import eta_along_genome, taxa_shares
from ..pieces import Task, file_label
from ..question import PLACE, Outcome, Parcel, Question
from ..run import FilePath, Run
from ..stacks import StackQuestion
from ..table import Column, Table


@dataclass(kw_only=True, eq=False)
class Where(StackQuestion):
    """`where`, which has any number of rows for a network."""

    COLUMNS = (
        *PLACE[:2],
        Column("vertex", object, "Its name. An unnamed one is v22 if it is the file's 22nd."),
        Column("coverage", str, "Whether maximum subtrees cover it sometimes or never."),
        Column("age", float, "As the file gives it, or as the branch lengths imply."),
        Column("taxa_count", int, "How many leaves lie below it."),
        Column("taxa", tuple, "Those leaves."),
        Column("support", float, "That of the arc into it, or the least of several."),
        Column(
            "holds_to",
            float,
            "As --min-support rises through the network's supports, the last at which it is still listed. "
            "Blank if none removes it.",
        ),
    )
    COUNTS = (
        Column("taxa", tuple, "A set of leaves."),
        Column("networks", int, "How many networks have such a vertex above just that set."),
        Column("share", float, "That number over all the networks that were solved."),
    )
    SUMMARY_OPENING = ""

    plot: FilePath | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.plot is not None and not self.summary:
            raise UsageError("--plot draws the shares of --summary, and needs that option")

    def table(self, stack: Stack) -> tuple[Table, Ints]:
        flow = minimum_cost_flow(stack.columns.topology, self.engine)
        cells, networks = location_columns(stack.columns, flow, self.engine, only_taxa=self.summary)
        return Table(cells, len(stack), networks), etas_in(stack.columns.topology, flow)

    def rows(self, run: Run, source: Any) -> Iterator[Table]:
        yield Table({column.name: [] for column in self.COLUMNS}, 0, np.arange(0))  # No rows are an answer too.
        count = 0
        for table in super().rows(run, source):
            count += table.length
            yield table
        if run.pieces and not count:
            many = f"all {run.pieces:,} networks that were solved are"
            which = "the network that was solved is" if run.pieces == 1 else many
            run.explain(f"there are no rows, as {which} tree-based: a best tree leaves out no vertex")

    def pooled(self, run: Run, tables: Iterator[Table]) -> Iterator[Table]:
        """For each set of taxa, count the networks that have a row for just that set."""
        save = run.chart_to(self.plot) if self.plot else None
        counts = Counter[tuple[Any, ...]]()
        for table in tables:
            assert table.networks is not None
            pairs = set(zip(table.networks.tolist(), table.cells["taxa"], strict=True))
            counts.update(taxa for _, taxa in pairs if taxa)
        sets = sorted(counts, key=lambda taxa: (-counts[taxa], len(taxa), tuple(map(str, taxa))))
        shares = [counts[taxa] / run.pieces for taxa in sets]
        yield Table({"taxa": sets, "networks": list(map(counts.__getitem__, sets)), "share": shares})
        if save and (sets or not run.failures):
            save(taxa_shares(sets, shares))


@dataclass(kw_only=True, eq=False)
class Windows(Question):
    """`windows`. The cell `genome` tells a file's tree sequences apart, for the plot."""

    UNIT = "window"
    HELD = "tree sequence"
    LACKING = "no tree sequence"
    COLUMNS = (
        PLACE[0],
        *(Column(name, float, "Where the window starts and ends.") for name in ("left", "right")),
        Column("trees", int, "How many local trees overlap it."),
        *(Column(name, int, "How many of each its network has.") for name in ("vertices", "arcs")),
        Column("eta", int, "The fewest vertices that a covering subtree leaves out. Blank where there are no edges."),
        Column("span", float, "The length of the window that has any edges."),
    )

    size: float | None = None
    step: float | None = None
    breakpoints: str | Sequence[float] | None = None
    max_time: float | None = None
    plot: FilePath | None = None

    def __post_init__(self) -> None:
        check_max_time(self.max_time)
        for flag in self.given("--size --step"):
            length = getattr(self, flag[2:])
            if not (isinstance(length, Real) and 0 < float(length) < math.inf):
                raise ArgumentError(f"{flag[2:]} must be a length above 0, not {cite(length)}")
            if self.breakpoints is not None:
                raise UsageError(f"choose one of {flag} and --breakpoints")

    def rows(self, run: Run, source: Any) -> Iterator[Table]:
        save = run.chart_to(self.plot) if self.plot else None
        genomes = defaultdict[str, list[Any]](list)
        for table in super().rows(run, source):
            if save:
                genomes[table.cells["genome"][0]] += zip(*map(table.values, ("left", "right", "eta")), strict=True)
            yield table
        if save and genomes:
            save(eta_along_genome(genomes))

    def tasks_in(self, file: str, source: Source) -> Iterator[Task | Note]:
        name = file_label(file)
        place = 0
        for number, ts in enumerate(tree_sequences(source), 1):
            if number == 2:
                yield Note("several genomes", "it holds several tree sequences, whose windows follow in turn", name)
            self.reading.limits.check("max_arcs", ts.num_edges, "edges")
            self.reading.limits.check("max_vertices", ts.num_nodes, "nodes")
            for found in self._windows(ts, f"{name} ({number})" if number > 1 else str(name), source.position):
                place += isinstance(found, Task)
                yield found._replace(file=file, place=place) if isinstance(found, Task) else found

    def tasks_for(self, held: Any, place: int) -> Iterable[Task | Note]:
        if not is_tree_sequence(held):
            raise InputTypeError(f"expected a tskit TreeSequence, not {cite(held)}")
        return self._windows(held, f"{self.HELD} {place}", 0)

    def _windows(self, ts: Any, genome: str, bytes_read: int) -> Iterator[Task | Note]:
        reading = self.reading
        whole = Genealogy.of(ts)
        yield from (note._replace(file=genome) for note in ([] if reading.tidy else whole.notes_on_flaws()))
        taxa = taxa_of(whole.within(*reading.interval) if reading.interval else whole, reading.cut, reading.tidy)
        spans = Spacing(self.size, self.step, self.breakpoints, reading.interval).spans(ts)
        lengths, gaps = lengths_with_edges(ts, spans, "their eta is blank")
        if gaps:
            yield Note("no edges", gaps, genome)
        for place, window in enumerate(windows_of(ts, whole, spans, self.max_time, taxa), 1):
            size = CHARACTERS_AN_ARC * len(window.genealogy.parents)
            piece = genome, window, lengths.item(place - 1)
            yield Task(None, place, piece, size, bytes_read=bytes_read * place // len(spans))

    def answer(self, parcel: Parcel) -> Iterator[Outcome]:
        (task,) = parcel.tasks
        genome, window, length = task.piece
        left, right, span = (int(each) if each.is_integer() else each for each in (window.left, window.right, length))
        vertices, arcs, eta = solve_window(window, self.reading.tidy)
        row = {"file": task.file, "genome": genome, "left": left, "right": right, "trees": window.trees}
        yield Table.of(row | {"vertices": vertices, "arcs": arcs, "eta": eta if span else None, "span": span})
