"""The commands."""

from __future__ import annotations

import signal
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from functools import partial
from itertools import islice

import click

from .. import __version__
from ..batch.survey import Reading
from ..batch.workers import Workers
from ..errors import ArgumentError
from ..flow.engines import Engine
from ..formats.atomic import replacing
from ..formats.registry import WRITERS, OutputFormat
from ..formats.writing import writer_for
from ..pictures import drawing
from ..pictures.rendering import MAX_VERTICES, View, render
from . import options, rows
from .output import STANDARD_OUTPUT, networks_to, refuse_overwriting
from .report import Row, print_rows
from .run import running
from .summary import summarised


@click.command()
@options.files_argument
@options.format_option
@click.option("--tree", metavar="OUT", help="Write each covering subtree to OUT; with '-', in place of the rows.")
@options.suppress_option
@options.likeliest_option
@options.row_options
@click.version_option(__version__, message="maxcst %(version)s")
def solve(
    files: tuple[str, ...],
    format: str,
    tree: str | None,
    suppress: bool,
    likeliest: bool,
    coverage: bool,
    summary: bool,
    engine: Engine,
    workers: Workers,
    reading: Reading,
) -> None:
    """Find eta and a maximum covering subtree of each network.

    A FILE may be a folder, or - for standard input.

    \b
    Examples:
      maxcst solve network.nwk
      maxcst solve network.nwk --coverage --tree subtree.nwk
      maxcst solve posterior.trees --summary --burnin 10% --jobs 4
      echo '((a,(b)#H1),(#H1,c));' | maxcst solve --format jsonl -
    """
    options.warn_if_idle(not tree, "--suppress", "without --tree; to solve without such vertices, use --tidy")
    options.warn_if_idle(summary and not tree, "--likeliest", "on a summary, as every maximum subtree has the same eta")
    options.warn_if_idle(
        tree == STANDARD_OUTPUT, "--format --summary --coverage", "with --tree -, as no row is printed"
    )
    writer = writer_for(tree, None) if tree else None
    work = partial(
        rows.solved, engine=engine, likeliest=likeliest, with_coverage=coverage, writer=writer, suppressed=suppress
    )
    if summary and not (tree or coverage or likeliest):
        work = partial(rows.counted, engine=engine)
    with (
        running(files, reading, workers, work) as run,
        networks_to(tree, writer, run.files) if tree and writer else nullcontext() as add_tree,
    ):
        found = _rows_beside_trees(run.results, add_tree, tree != STANDARD_OUTPUT)
        print_rows(summarised(found, run.failures) if summary and tree != STANDARD_OUTPUT else found, format)


def _rows_beside_trees(
    results: Iterable[tuple[str, int, tuple[Row, str]]], add_tree: Callable[[str], None] | None, with_rows: bool
) -> Iterator[Row]:
    for file, place, (row, text) in results:
        if add_tree:
            add_tree(text)
        if with_rows:
            yield {"file": file, "index": place, **row}


@click.command()
@options.files_argument
@options.format_option
@click.option("--rootings", is_flag=True, help="Add the least and greatest eta over all admissible rootings.")
@click.option(
    "--log10", is_flag=True, help="Give the counts' logarithms in their place, for programs that need floats."
)
@options.row_options
def measures(
    files: tuple[str, ...],
    format: str,
    rootings: bool,
    log10: bool,
    coverage: bool,
    summary: bool,
    engine: Engine,
    workers: Workers,
    reading: Reading,
) -> None:
    """Print eta, p, and the counts of support trees and support networks.

    The counts are empty where a vertex has more than two parents or two children.

    \b
    Examples:
      maxcst measures network.nwk
      maxcst measures snaq.out --rootings
    """
    work = partial(
        rows.measured, engine=engine, with_rootings=rootings, with_coverage=coverage, as_logs=log10 and not summary
    )
    with running(files, reading, workers, work) as run:
        found: Iterator[Row] = ({"file": file, "index": place, **row} for file, place, row in run.results)
        print_rows(summarised(found, run.failures) if summary else found, format)


@click.command()
@click.argument("file")
@click.option("-o", "--output", metavar="OUT", required=True, help="A .svg, .png, .pdf or .dot file.")
@click.option("--coverage", is_flag=True, help="Show the always, sometimes and never covered vertices.")
@click.option("--flow", is_flag=True, help="Show the paper's flow network, with its flow.")
@options.likeliest_option
@click.option("--index", type=click.IntRange(1), metavar="N", help="Which of the file's networks, from 1.")
@click.option(
    "--max-drawn",
    type=click.IntRange(1),
    metavar="N",
    help=f"Most vertices to draw; by default {', '.join(f'{view} {most}' for view, most in MAX_VERTICES.items())}.",
)
@options.reading_options
def draw(
    file: str,
    output: str,
    coverage: bool,
    flow: bool,
    likeliest: bool,
    index: int | None,
    max_drawn: int | None,
    reading: Reading,
) -> None:
    """Draw a network with a maximum covering subtree.

    \b
    Examples:
      maxcst draw network.nwk -o subtree.svg
      maxcst draw network.nwk --coverage -o coverage.pdf
    """
    if coverage and flow:
        raise click.UsageError("choose one of --coverage and --flow")
    try:
        format = drawing.picture_format(output)
    except ArgumentError as error:
        raise click.UsageError(str(error)) from None
    options.warn_if_idle(coverage, "--likeliest", "with --coverage, which shows all maximum subtrees at once")
    options.warn_if_idle(index is not None, "--burnin", "with --index, which counts from the file's first network")
    view: View = "coverage" if coverage else "flow" if flow else "subtree"
    work = partial(rows.drawn, view=view, likeliest=likeliest, max_vertices=max_drawn)
    with running([file], replace(reading, only=index), Workers(), work) as run:
        refuse_overwriting(output, run.files)
        pictures = [picture for _, _, picture in islice(run.results, 2)]
        if len(pictures) > 1:
            raise ArgumentError(f"{file}: there is more than one network; name a file, and choose with --index")
        for picture in pictures:
            # Graphviz's layout does not return to Python for Ctrl-C, and no file is open yet.
            with _stopped_outright():
                content = render(picture.dot, format)
            with replacing(output) as emit:
                emit(content)


@contextmanager
def _stopped_outright() -> Iterator[None]:
    handlers = {number: signal.signal(number, signal.SIG_DFL) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)


@click.command()
@options.files_argument
@click.option("-o", "--output", metavar="OUT", default=STANDARD_OUTPUT, help="By default, standard output.")
@click.option("--to", type=click.Choice(list(WRITERS)), help="By default OUT's extension decides, or else Newick.")
@options.suppress_option
@options.pendant_option
@options.worker_options
@options.reading_options
def convert(
    files: tuple[str, ...],
    output: str,
    to: OutputFormat | None,
    suppress: bool,
    pendant_leaves: bool,
    workers: Workers,
    reading: Reading,
) -> None:
    """Write networks in another format, with their lengths and probabilities.

    \b
    Examples:
      maxcst convert snaq.out -o network.graphml
      maxcst convert admixture.graph --to newick
    """
    writer = writer_for(output, to)
    work = partial(rows.converted, writer=writer, suppressed=suppress, pendant_leaves=pendant_leaves)
    with running(files, reading, workers, work) as run, networks_to(output, writer, run.files) as add:
        for _, _, text in run.results:
            add(text)
