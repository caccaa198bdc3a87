"""`maxcst windows`."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import closing, nullcontext
from functools import partial
from typing import Any

import click
import numpy as np

from ...batch.ordered import in_order
from ...batch.survey import file_label, readable
from ...batch.workers import Workers, started
from ...errors import ArgumentError, MaxcstError
from ...formats.draft import CHARACTERS_AN_ARC
from ...formats.limits import Limits
from ...formats.source import opened
from ...formats.tree_sequence import tree_sequences
from ...measures.windows import Window, breakpoints, checked_time, solved, windows_of
from ...network.genealogy import Genealogy, untidy_note
from ...pictures.charts import eta_along_genome
from .. import options
from ..console import Console
from ..output import chart_to
from ..progress import Progress
from ..report import print_rows

USUAL_WINDOWS, MOST_WINDOWS = 50, 10_000_000
Task = tuple[str, str, Window]  # The file, what to call its genome in a plot, and the window.


@click.command("windows")
@options.files_argument
@click.option(
    "--size",
    type=click.FloatRange(0, math.inf, min_open=True, max_open=True),
    callback=options.usable_number,
    metavar="N",
    help="Each window's length. By default there are 50.",
)
@click.option("--breakpoints", "ends", metavar="LIST", help="The windows' ends, as 0,5e5,1e6; or 'trees' or 'sites'.")
@click.option(
    "--max-time",
    type=float,
    callback=options.usable_number,
    metavar="T",
    help="Keep the edges whose parent is no older.",
)
@options.output_option("--plot", "Draw eta along the genome, in a .svg, .pdf or .png file.")
@options.format_option
@options.tidy_option
@options.worker_options
@options.limit_options
def command(
    files: tuple[str, ...],
    size: float | None,
    ends: str | None,
    max_time: float | None,
    plot: str | None,
    format: str,
    tidy: bool,
    workers: Workers,
    limits: Limits,
) -> None:
    """Find eta in windows along the genome of a tree sequence.

    A window's network has the edges that overlap it, with their roots joined.

    \b
    Columns:
      file            The tree sequence's file.
      left, right     Where the window starts and ends.
      trees           How many local trees overlap it.
      vertices, arcs  How many of each its network has.
      eta             The fewest vertices that a covering subtree leaves out.

    \b
    Examples:
      maxcst windows chr20.trees --size 100000 --tidy --plot eta.svg
      maxcst windows chr20.tsz --max-time 5000 --jobs 4
    """
    if size is not None and ends is not None:
        raise click.UsageError("choose one of --size and --breakpoints")
    console, genomes = Console(), defaultdict[str, list[tuple[float, float, int]]](list)
    with (
        chart_to(plot, files) if plot else nullcontext() as save,
        closing(Progress(None, "windows")) as progress,
        started(workers) as (executor, busy),
    ):

        def cut(ts: Any, whole: Genealogy) -> Iterator[Window]:
            limits._check("max_arcs", ts.num_edges, "edges")
            limits._check("max_vertices", ts.num_nodes, "nodes")
            places = breakpoints(ts, _ends(ts.sequence_length, size, ends))
            progress.total = (progress.total or 0) + len(places) - 1
            return windows_of(ts, whole, places, checked_time(max_time))

        def rows() -> Iterator[dict[str, Any]]:
            tasks = (task for file in files for task in _tasks(file, cut, tidy, limits, console))
            for genome, row in in_order(partial(_row, tidy), tasks, _size, executor, busy):
                progress.done = progress.count = progress.count + 1
                if save:
                    genomes[genome].append((row["left"], row["right"], row["eta"]))
                yield row

        print_rows(rows(), format)
        if save and genomes:
            save(eta_along_genome(genomes))
    raise click.exceptions.Exit(int(console.failures > 0))


def _ends(length: float, size: float | None, listed: str | None) -> Any:
    if listed is not None:
        return listed.split(",") if "," in listed else listed
    if size is None:
        return np.linspace(0, length, USUAL_WINDOWS + 1)
    if length / size > MOST_WINDOWS:
        raise ArgumentError(f"--size {size:g} would make more than {MOST_WINDOWS:,} windows")
    return np.append(size * np.arange(max(1, math.ceil(round(length / size, 9)))), length)


def _tasks(
    file: str, cut: Callable[[Any, Genealogy], Iterator[Window]], tidy: bool, limits: Limits, console: Console
) -> Iterator[Task]:
    name = file_label(file)
    try:
        with opened(readable(file), limits, name) as source:
            for place, ts in enumerate(tree_sequences(source), 1):
                whole = Genealogy.of(ts)
                if place == 1 and not tidy and (flaws := whole.flaws()):
                    console.tell("warning", f"{name}: {untidy_note(flaws)}")
                if place == 2:
                    console.tell("warning", f"{name}: it holds several tree sequences, whose windows follow in turn")
                yield from ((file, name + f" ({place})" * (place > 1), window) for window in cut(ts, whole))
    except MaxcstError as error:
        console.tell("error", str(error) if str(error).startswith(name) else f"{name}: {error}")


def _size(task: Task) -> int:
    return CHARACTERS_AN_ARC * len(task[2].genealogy.parents)


def _row(tidy: bool, task: Task) -> tuple[str, dict[str, Any]]:
    file, genome, window = task
    left, right = (int(end) if end.is_integer() else end for end in (window.left, window.right))
    counts = dict(zip(("vertices", "arcs", "eta"), solved(window, tidy), strict=True))
    return genome, {"file": file, "left": left, "right": right, "trees": window.trees, **counts}
