"""`maxcst trees`."""

from __future__ import annotations

from collections.abc import Iterator

import click

from ...batch.files import file_label
from ...batch.jobs import Reading
from ...batch.rows import Row
from ...batch.trees import GUESSED, EachHost, TreeListing
from ...errors import UnsettledError
from ...formats.writing import writer_for
from .. import options
from ..output import print_rows
from ..run import run_job


@click.command("trees", cls=options.Grouped)
@options.files_argument
@click.option("--top", type=click.IntRange(1, 10**18), metavar="N", help="List only each network's N likeliest trees.")
@click.option("--count", is_flag=True, help="Print only how many trees each network displays.")
@options.unrooted_option
@options.plain_option
@options.time_limit_option("each network")
@options.format_option
@options.reading_options
def command(
    files: tuple[str, ...],
    top: int | None,
    count: bool,
    unrooted: bool,
    plain: bool,
    time_limit: float | None,
    format: str,
    reading: Reading,
) -> None:
    """List the distinct trees that each network displays, likeliest first.

    \b
    Columns, beside those that `maxcst solve --help` defines:
      rank             The tree's place among the network's trees.
      probability      The summed probability of the choices of parents that
                       give it.
      eta              The fewest vertices that it leaves out.
      tree             The tree, in Newick.
      displayed_trees  How many trees there are (--count).

    \b
    Examples:
      maxcst trees network.nwk --top 5
      maxcst trees snaq.out --unrooted --count
    """
    options.warn_if_idle(count, "--top --plain", "with --count")
    work = TreeListing(unrooted, count, top, time_limit, writer_for("", "newick", plain))
    with run_job(files, EachHost(reading, work, unrooted)) as run:

        def rows() -> Iterator[Row]:
            warned_of = None
            for file, place, (listing, is_guessed) in run.results:
                if is_guessed and file != warned_of:
                    run.console.tell("warning", f"{file_label(file)}: {GUESSED}")
                    warned_of = file
                try:
                    yield from ({"file": file, "index": place, **row} for row in listing)
                except UnsettledError as error:
                    run.console.tell("error", f"{file_label(file)}: network {place}: {error}")

        print_rows(rows(), format)
