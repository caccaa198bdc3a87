"""`maxcst convert`."""

from __future__ import annotations

import click

from ...batch.jobs import EachNetwork, Reading
from ...batch.rows import Convert
from ...batch.workers import Workers
from ...formats.registry import WRITERS, OutputFormat
from ...formats.writing import writer_for
from .. import options
from ..output import STANDARD_OUTPUT, networks_to
from ..run import run_job


@click.command("convert", cls=options.Grouped)
@options.files_argument
@click.option(
    "-o",
    "--output",
    type=options.FILE_NAME,
    metavar="OUT",
    default=STANDARD_OUTPUT,
    help="By default, standard output.",
)
@click.option("--to", type=click.Choice(list(WRITERS)), help="By default OUT's extension decides, or else Newick.")
@click.option("--major", is_flag=True, help="Write the major tree: each reticulation keeps only its likeliest parent.")
@options.suppress_option
@options.plain_option
@options.pendant_option
@options.worker_options
@options.reading_options
def command(
    files: tuple[str, ...],
    output: str,
    to: OutputFormat | None,
    major: bool,
    suppress: bool,
    plain: bool,
    pendant_leaves: bool,
    workers: Workers,
    reading: Reading,
) -> None:
    """Write networks in another format, with their lengths and probabilities.

    \b
    Examples:
      maxcst convert snaq.out -o network.graphml
      maxcst convert admixture.graph --to newick
      maxcst convert snaq.out --outgroup fern --major --plain
    """
    options.warn_if_idle(major, "--suppress --pendant-leaves", "with --major, as a major tree has no such vertices")
    options.warn_if_idle(plain and not major, "--pendant-leaves", "with --plain, as a tree has no reticulation")
    writer = writer_for(output, to, plain)
    job = EachNetwork(reading, Convert("auto", writer, major, suppress, pendant_leaves))
    with run_job(files, job, workers) as run, networks_to(output, writer, run.files) as add:
        for _, _, table in run.results:
            add(table.columns["text"])
