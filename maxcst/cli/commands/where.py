"""`maxcst where`."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import nullcontext
from itertools import chain

import click

from ...batch.jobs import EachNetwork, Reading
from ...batch.rows import Table, Where
from ...batch.summary import pool_by_taxa
from ...batch.workers import Workers
from ...flow.engines import Engine
from ...pictures.figures import taxa_shares
from .. import options
from ..output import chart_to, print_tables
from ..run import run_job
from ..streams import tell


@click.command("where", cls=options.Grouped)
@options.files_argument
@options.format_option
@click.option("--summary", is_flag=True, help="Pool all networks, by the set of taxa below each such vertex.")
@options.output_option("--plot", "With --summary, draw the sets of taxa by their share, in a .svg, .pdf or .png file.")
@options.engine_option
@options.worker_options
@options.reading_options
def command(
    files: tuple[str, ...],
    format: str,
    summary: bool,
    plot: str | None,
    engine: Engine,
    workers: Workers,
    reading: Reading,
) -> None:
    """Say where each network is not tree-like.

    There is a row for each vertex that some or all of the maximum covering subtrees leave out, youngest first. A
    tree-based network has none. In a very large network only the first rows get their taxa, and you are told so.

    \b
    Columns:
      file, index  The file, and the network's place in it, from 1.
      vertex       Its name. An unnamed one is v22 if it is the file's 22nd.
      coverage     Whether maximum subtrees cover it sometimes or never. So
                   `never` means that it is always left out.
      age          As the file gives it, or as the branch lengths imply.
      taxa_count, taxa
                   How many leaves lie below it, and which.
      support      That of the arc into it, or the least of several.
      holds_to     As --min-support rises through the network's supports, the
                   last at which it is still listed. Blank if none removes it.

    \b
    Columns of --summary:
      taxa         A set of leaves.
      networks     How many networks have such a vertex above just that set.
      share        That number over all the networks that were solved.

    \b
    Examples:
      maxcst where network.nwk
      maxcst where posterior.trees --summary --burnin 10% --plot taxa.pdf
    """
    if plot is not None and not summary:
        raise click.UsageError("--plot draws the shares of --summary, and needs that option")
    question = Where(engine, only_taxa=summary)
    job = EachNetwork(reading, question)
    with run_job(files, job, workers) as run, chart_to(plot, run.files) if plot else nullcontext() as save:
        tables = _explain_if_empty(run.tables())
        if summary:
            print_tables([pooled := pool_by_taxa(tables)], format)
            if save and (pooled.length or not run.failures()):
                save(taxa_shares(pooled.columns["taxa"], pooled.columns["share"]))
        else:
            print_tables(chain([question.empty_table()], tables), format)


def _explain_if_empty(tables: Iterable[Table]) -> Iterator[Table]:
    networks = rows = 0
    for table in tables:
        networks += table.networks
        rows += table.length
        yield table
    if networks and not rows:
        which = "the network that was solved is" if networks == 1 else f"all {networks:,} networks that were solved are"
        tell("note", f"there are no rows, as {which} tree-based: a best tree leaves out no vertex")
