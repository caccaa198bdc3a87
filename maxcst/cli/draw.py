"""`maxcst draw`."""

from __future__ import annotations

import re
import signal
from calendar import isleap
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import replace
from datetime import date
from itertools import islice
from typing import Any, get_args

import click

from ..batch.questions.draw import Draw
from ..batch.questions.embed import GivenTrees
from ..errors import ArgumentError
from ..formats.writing import ENDING_SIGNALS
from ..pictures.options import MAX_VERTICES, VERTICES_AROUND, Options, Scale
from . import options
from .console import console_run, take_reading
from .help import Command
from .options import flag


def _inches(_context: click.Context, _option: click.Parameter, text: str | None) -> tuple[float, ...] | None:
    try:
        return None if text is None else tuple(map(float, re.split("[xX,]", text)))
    except ValueError:
        raise click.BadParameter(f"{text!r} is not a width and a height in inches, such as 7x4.5") from None


def _year(_context: click.Context, _option: click.Parameter, text: str | None) -> float | None:
    if text is None:
        return None
    with suppress(ValueError):
        return float(text)
    with suppress(ValueError):
        day = date.fromisoformat(text)
        return day.year + (day.timetuple().tm_yday - 0.5) / (365 + isleap(day.year))
    raise click.BadParameter(f"{text!r} is neither a year, such as 2019.5, nor a date, such as 2019-02-12")


@click.command(cls=Command)
@click.argument("file", type=options.FILE_NAME)
@click.option(
    "-o", "--output", type=options.FILE_NAME, metavar="OUT", required=True, help="A .svg, .png, .pdf or .dot file."
)
@flag("--coverage", "Mark the vertices that maximum subtrees sometimes or never cover.")
@flag("--flow", "Show the paper's flow network, with its flow.")
@flag("--major", "Draw the major tree in black, in place of a maximum covering subtree.")
@click.option("--given", type=options.FILE_NAME, metavar="TREE", help="Draw the tree in this file within the network.")
@options.time_limit("the given tree")
@flag("--top-down", "Put the root at the top, and not on the left.")
@click.option("--scale", type=click.Choice(get_args(Scale)), help="Draw branch lengths to scale, or add a time axis.")
@click.option(
    "--latest",
    callback=_year,
    metavar="YEAR",
    help="Draw a calendar axis, with age 0 at this year or date (2019-02-12).",
)
@click.option("--unit", metavar="WORD", help="Name the unit of the axis, such as generations.")
@click.option("--tip-labels/--no-tip-labels", default=True, help="By default, the leaves are named.")
@click.option("--probabilities/--no-probabilities", default=None, help="By default they are written, if they are few.")
@click.option(
    "--inner-labels/--no-inner-labels",
    default=None,
    help="Name all inner vertices, or only marked ones. By default the file's own names are shown, if they are few.",
)
@click.option("--size", callback=_inches, metavar="WxH", help="The width and the height in inches, such as 7x4.5.")
@click.option("--around", metavar="VERTEX", help="Draw only the neighbourhood of this vertex.")
@options.likeliest
@click.option("--index", type=click.IntRange(1), metavar="N", help="Which of the file's networks, from 1.")
@click.option(
    "--max-drawn",
    type=click.IntRange(1),
    metavar="N",
    help=f"Most vertices to draw. By default it is {MAX_VERTICES['subtree']}, or {MAX_VERTICES['flow']} with --flow, "
    f"or {VERTICES_AROUND} with --around.",
)
@options.given_trees
def draw(
    file: str,
    output: str,
    coverage: bool,
    flow: bool,
    given: str | None,
    likeliest: bool,
    index: int | None,
    max_drawn: int | None,
    **style: Any,
) -> None:
    """Draw a network with a maximum covering subtree.

    \b
    Examples:
      maxcst draw network.nwk -o subtree.svg
      maxcst draw network.nwk --coverage --size 3.5x4 -o coverage.pdf
      maxcst draw summary.trees --latest 2019.1 --no-tip-labels -o dated.pdf
      maxcst draw network.nwk --given species.tre -o backbone.pdf
      maxcst draw huge.trees --around 4875 -o part.png
    """
    from ..pictures.drawing import content_of, picture_format

    reading = take_reading(style)
    of_trees = {key: style.pop(key) for key in ("unrooted", "species", "species_pattern", "collapse", "time_limit")}
    trees = GivenTrees(reading=replace(reading, burnin=0), **of_trees)
    if coverage and flow:
        raise click.UsageError("choose one of --coverage and --flow")
    if given is not None and (flow or style["major"]):
        raise click.UsageError(f"choose one of --given and {'--flow' if flow else '--major'}")
    try:
        format = picture_format(output)
        chosen = Options("coverage" if coverage else "flow" if flow else "subtree", max_drawn, **style)
    except ArgumentError as error:
        raise click.UsageError(str(error)) from None
    options.warn_if_idle(coverage, "--likeliest", "with --coverage, which shows all maximum subtrees at once")
    options.warn_if_idle(flow, "--probabilities", "with --flow, whose arcs bear their costs")
    options.warn_if_idle(index is not None, "--burnin", "with --index, which counts from the file's first network")
    options.warn_if_idle(chosen.major or given is not None, "--likeliest", "where another tree is drawn")
    options.warn_if_idle(
        given is None, "--unrooted --species --species-pattern --collapse --time-limit", "without --given"
    )
    question = Draw(reading=replace(reading, only=index), options=chosen, likeliest=likeliest, unrooted=trees.unrooted)
    with console_run(reading.verbose) as run:
        run.protect(trees.species_file)
        has_all = given is None or question.take_tree(run, trees, given)
        tables = list(islice(question.rows(run, file), 2)) if has_all else []
        if len(tables) > 1:
            raise ArgumentError(f"{file}: there is more than one network; name a file, and choose with --index")
        for table in tables:
            is_idle = bool(chosen.probabilities) and not flow and not table.cells["has_probabilities"][0]
            options.warn_if_idle(is_idle, "--probabilities", "here, as no arc into a reticulation has a probability")
            # Graphviz's layout does not return to Python for Ctrl-C, and no file is open yet.
            with _stopped_outright() if flow else nullcontext():
                content = content_of(table.cells["picture"][0], format)
            run.bytes_to(output)(content)


@contextmanager
def _stopped_outright() -> Iterator[None]:
    handled = [number for number in (signal.SIGINT, *ENDING_SIGNALS) if callable(signal.getsignal(number))]
    handlers = {number: signal.signal(number, signal.SIG_DFL) for number in handled}
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
