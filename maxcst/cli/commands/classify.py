"""`maxcst classify`."""

from __future__ import annotations

import click

from ...batch.jobs import EachNetwork, Reading
from ...batch.rows import Classify
from ...batch.workers import Workers
from ...extras import require
from ...flow.engines import Engine
from .. import options
from ..run import run_job


@click.command("classify", cls=options.Grouped)
@options.files_argument
@options.format_option
@click.option("--distances", is_flag=True, help="Add the fewest new leaves that reach each rung of the ladder.")
@options.time_limit_option("each orchard distance")
@click.option("--witnesses", is_flag=True, help="Add the vertices that show each 'no'.")
@options.row_options
def command(
    files: tuple[str, ...],
    format: str,
    distances: bool,
    time_limit: float | None,
    witnesses: bool,
    summary: bool,
    engine: Engine,
    workers: Workers,
    reading: Reading,
) -> None:
    """Grade each network: tree, tree-child, orchard or tree-based.

    \b
    Columns, beside those that `maxcst solve --help` defines:
      reticulations  How many arcs must go to leave a tree. A tree has 0.
      level          The most of those in one tangle of cycles (a blob).
      tree_child     Every inner vertex has a child that is no reticulation.
      normal         It is tree-child, and no arc is a shortcut past a path.
      stack_free     No reticulation has another as its only child.
      visible        Each reticulation is on all paths to some leaf.
      orchard        Picking cherries reduces it to one leaf.
      tree_based     Its eta is 0.
      time_consistent
                     Each reticulation's parents can have lived at one time.
      galled         No reticulation is inside the cycle of another. This is
                     a galled network; a galled tree has a level of 0 or 1.

    \b
    Columns of --distances, each the fewest new leaves that make it so:
      p, orchard_distance, tree_child_distance
                     Tree-based, orchard and tree-child. The second is empty
                     if it is not proved, and needs the extra `orchard`.
      orchard_lower, orchard_upper
                     Proven bounds on the second (--time-limit).

    \b
    Columns of --witnesses:
      tree_child_witness  A vertex whose children are all reticulations.
      normal_witness      That vertex, or the two ends of a shortcut.
      stack_free_witness  A reticulation and its only child.
      visible_witness     A reticulation that every leaf has a path around.
      orchard_witness     The reticulations at which picking comes to a stop.
      tree_based_witness  Inner vertices that outnumber their children.
      time_consistent_witness
                          Reticulations that cannot all be dated.
      galled_witness      A reticulation inside the cycle of a later one.

    The columns for `time_consistent` and `galled` come after all others.

    With --summary, each class gets the share of the networks that are in it, and each number gets its mean.
    `orchard_distance_unknown` counts the networks that its mean leaves out.

    \b
    Examples:
      maxcst classify network.nwk --distances
      maxcst classify bootstrap.net --summary --outgroup fern
    """
    options.warn_if_idle(not distances, "--time-limit", "without --distances")
    options.warn_if_idle(summary, "--witnesses", "on a summary")
    if distances:
        require("highspy", "--distances")
    work = Classify(engine, distances, time_limit, witnesses)
    with run_job(files, EachNetwork(reading, work), workers) as run:
        run.print_tables(run.tables(), format, summary, has_eta=False)
