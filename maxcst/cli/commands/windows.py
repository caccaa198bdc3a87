"""`maxcst windows`."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import nullcontext
from typing import Any

import click

from ...batch.jobs import EachWindow
from ...batch.workers import Workers
from ...formats.limits import Limits
from ...measures.genome import Spacing
from ...network.cutting import Cut
from ...pictures.figures import eta_along_genome
from .. import options
from ..output import chart_to, print_rows
from ..run import run_job


def _length_option(flag: str, description: str) -> Callable[[options.Command], options.Command]:
    lengths = click.FloatRange(0, math.inf, min_open=True, max_open=True)
    return click.option(flag, type=lengths, callback=options.usable_number, metavar="N", help=description)


@click.command("windows", cls=options.Grouped)
@options.files_argument
@_length_option("--size", "Each window's length. By default, 50 windows run from the first edge to the last.")
@_length_option("--step", "From one window's start to the next one's. They overlap if it is less than their size.")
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
@options.cutting_options
@options.worker_options
@options.limit_options
def command(
    files: tuple[str, ...],
    size: float | None,
    step: float | None,
    ends: str | None,
    max_time: float | None,
    plot: str | None,
    format: str,
    tidy: bool,
    cut: Cut,
    interval: tuple[float, float] | None,
    workers: Workers,
    limits: Limits,
) -> None:
    """Find eta in windows along the genome of a tree sequence.

    A window's network has the edges that overlap it, with their roots joined. A folder stands for the tree sequences
    in it.

    \b
    Columns:
      file            The tree sequence's file.
      left, right     Where the window starts and ends.
      trees           How many local trees overlap it.
      vertices, arcs  How many of each its network has.
      eta             The fewest vertices that a covering subtree leaves out.
                      It is blank where the file has no edges.
      span            The length of the window that has any edges.

    \b
    Examples:
      maxcst windows chr20.trees --size 100000 --tidy --plot eta.svg
      maxcst windows chr20.trees --interval 2e6 3e6 --size 20000 --step 5000
      maxcst windows chr20.tsz --max-time 5000 --jobs 4
    """
    if ends is not None and (size or step):
        raise click.UsageError(f"choose one of {'--size' if size else '--step'} and --breakpoints")
    job = EachWindow(Spacing(size, step, ends, interval), max_time, tidy, cut, limits)
    genomes = defaultdict[str, list[tuple[float, float, int | None]]](list)
    with run_job(files, job, workers) as run, chart_to(plot, run.files) if plot else nullcontext() as save:

        def rows() -> Iterator[dict[str, Any]]:
            for _, _, (genome, row) in run.results:
                if save:
                    genomes[genome].append((row["left"], row["right"], row["eta"]))
                yield row

        print_rows(rows(), format)
        if save and genomes:
            save(eta_along_genome(genomes))
