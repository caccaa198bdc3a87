"""`maxcst draw`."""

from __future__ import annotations

import signal
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from itertools import islice

import click

from ...batch.survey import Finding, Reading
from ...batch.workers import Workers
from ...errors import ArgumentError
from ...formats.atomic import replacing
from ...measures.likelihood import likeliest_subtree
from ...network import Network
from ...pictures import drawing
from ...pictures.drawing import Picture, draw
from ...pictures.rendering import MAX_VERTICES, View, check_size, render
from ...solver import solve
from .. import options
from ..output import refuse_overwriting
from ..run import running


@click.command("draw")
@click.argument("file", type=options.FILE_NAME)
@click.option(
    "-o", "--output", type=options.FILE_NAME, metavar="OUT", required=True, help="A .svg, .png, .pdf or .dot file."
)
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
def command(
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
    work = partial(_drawn, view=view, likeliest=likeliest, max_vertices=max_drawn)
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


def _drawn(network: Network[str], view: View, likeliest: bool, max_vertices: int | None) -> Finding[Picture]:
    """The picture of `maxcst draw`."""
    check_size(network, view, max_vertices)
    best = (likeliest_subtree if likeliest else solve)(network)
    return Finding(draw(best, view=view, max_vertices=max_vertices), best.eta)
