"""`maxcst measures`."""

from __future__ import annotations

import click

from ...batch.jobs import EachNetwork, Reading
from ...batch.rows import Measures
from ...batch.workers import Workers
from ...flow.engines import Engine
from .. import options
from ..run import run_job


@click.command("measures", cls=options.Grouped)
@options.files_argument
@options.format_option
@click.option("--rootings", is_flag=True, help="Add the least and greatest eta over all admissible rootings.")
@click.option(
    "--log10", is_flag=True, help="Give the counts' logarithms in their place, for programs that need floats."
)
@click.option("--least-level", is_flag=True, help="Add the least level of a support network, which is 0 if eta is.")
@options.time_limit_option("each least level")
@options.coverage_option
@options.row_options
def command(
    files: tuple[str, ...],
    format: str,
    rootings: bool,
    log10: bool,
    least_level: bool,
    time_limit: float | None,
    coverage: bool,
    summary: bool,
    engine: Engine,
    workers: Workers,
    reading: Reading,
) -> None:
    """Print eta, p, and the counts of support trees and support networks.

    The counts are empty where a vertex has more than two parents or two children.

    \b
    Columns, beside those that `maxcst solve --help` defines:
      p                 The fewest new leaves that make it tree-based.
      support_trees     How many trees in it have all its vertices, and
                        exactly its leaves.
      support_networks  How many sets of arcs do that, trees or not.
      minimal, minimum  How many of those have no arc to spare, and how many
                        have the fewest arcs.
      eta_least, eta_greatest
                        Eta at the best and the worst root (--rootings).
      weakly_tree_based, strongly_tree_based
                        Whether some rooting is tree-based, and whether all are.
      log10_support_trees, log10_support_networks, log10_minimal, log10_minimum
                        The counts' logarithms, empty for 0 (--log10).
      least_level       The least level of a support network (--least-level).
                        It may need the extra `sat`.
      least_level_lower, least_level_upper
                        Proven bounds on it (--time-limit).

    With --summary, p and the rootings' etas get the five columns that eta gets. Each yes or no gets its share of the
    networks, and each count gets the mean of its logarithm over the networks in which it is above 0.
    `least_level_unknown` counts the networks that `least_level_mean` leaves out.

    \b
    Examples:
      maxcst measures network.nwk
      maxcst measures snaq.out --rootings
    """
    options.warn_if_idle(not least_level, "--time-limit", "without --least-level")
    work = Measures(engine, rootings, coverage, log10 and not summary, least_level, time_limit)
    with run_job(files, EachNetwork(reading, work), workers) as run:
        run.print_tables(run.tables(), format, summary)
