"""`maxcst solve`."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack
from typing import Any

import click

from ... import __version__
from ...batch.jobs import EachNetwork, Reading
from ...batch.rows import Solve, Table
from ...batch.undirected import EachGraph
from ...batch.workers import Workers
from ...flow.engines import Engine
from ...formats.writing import writer_for
from ...pictures.figures import eta_distribution
from ...proofs import proof_line
from .. import options
from ..output import STANDARD_OUTPUT, chart_to, networks_to, text_to
from ..run import run_job

_NEED_A_ROOT = (
    "--proof --suppress --likeliest --coverage --engine --join-roots --tidy --outgroup --min-support "
    "--min-probability --interval"
)


@click.command("solve", cls=options.Grouped)
@options.files_argument
@options.format_option
@options.output_option("--tree", "Write each covering subtree to OUT; with '-', in place of the rows.")
@options.output_option("--proof", "Write a proof of each answer to OUT, for `maxcst verify`.")
@options.output_option("--plot", "Draw eta's distribution over all the networks, in a .svg, .pdf or .png file.")
@options.suppress_option
@options.plain_option
@options.likeliest_option
@options.coverage_option
@click.option(
    "--undirected",
    is_flag=True,
    help="Ignore directions, and read graphs that have none. --taxa then says which vertices are the taxa.",
)
@options.time_limit_option("an undirected network's subtree")
@options.row_options
@click.version_option(__version__, message="maxcst %(version)s")
def command(
    files: tuple[str, ...],
    format: str,
    tree: str | None,
    proof: str | None,
    plot: str | None,
    suppress: bool,
    plain: bool,
    likeliest: bool,
    coverage: bool,
    undirected: bool,
    time_limit: float | None,
    summary: bool,
    engine: Engine,
    workers: Workers,
    reading: Reading,
) -> None:
    """Find eta and a maximum covering subtree of each network.

    A FILE may be a folder, or - for standard input.

    \b
    Columns:
      file, index   The file, and the network's place in it, from 1.
      name          What the file calls the network.
      vertices, arcs, leaves
                    How many of each the network has.
      eta           The fewest vertices that a covering subtree leaves out.
      tree_based    Whether eta is 0.
      uncovered     The vertices that this subtree leaves out.
      never, sometimes, always
                    The vertices that none, some or all of the maximum
                    subtrees cover (--coverage).
      edges, taxa   In place of arcs and leaves (--undirected).
      eta_lower, eta_upper
                    The bounds that are proved (--time-limit).

    \b
    Columns of --summary:
      networks, failures
                    How many networks were solved, and how many inputs not.
      tree_based_share
                    The share of the networks whose eta is 0.
      eta_min, eta_median, eta_mean, eta_max, eta_counts
                    Eta's spread, and how many networks have each value.
      never_mean, sometimes_mean, always_mean
                    The mean number of such vertices (--coverage).

    \b
    Examples:
      maxcst solve network.nwk
      maxcst solve network.nwk --coverage --tree subtree.nwk
      maxcst solve posterior.trees --summary --burnin 10% --plot eta.pdf
      maxcst solve splits.nex --undirected --time-limit 60
      echo '((a,(b)#H1),(#H1,c));' | maxcst solve --format jsonl -
    """
    if undirected and (flags := options.typed_flags(_NEED_A_ROOT)):
        raise click.UsageError(f"{flags[0]} is for rooted networks, and cannot be combined with --undirected")
    options.warn_if_idle(not undirected, "--time-limit", "without --undirected, as a rooted network needs no search")
    has_rows = tree != STANDARD_OUTPUT
    needs_tree = bool(tree or proof)
    options.warn_if_idle(not tree, "--plain", "without --tree")
    options.warn_if_idle(not tree, "--suppress", "without --tree; to solve without such vertices, use --tidy")
    options.warn_if_idle(
        summary and not needs_tree, "--likeliest", "on a summary, as every maximum subtree has the same eta"
    )
    options.warn_if_idle(not has_rows, "--format --summary --coverage", "with --tree -, as no row is printed")
    written = [os.path.realpath(path) for path in (tree, proof, plot) if path]
    if proof == STANDARD_OUTPUT or len(set(written)) < len(written):
        raise click.UsageError("--proof, --tree and --plot each need a file of their own")
    writer = writer_for(tree, None, plain) if tree else None
    with_subtree = needs_tree or coverage or likeliest or not summary
    work = Solve(engine, with_subtree, coverage, likeliest, writer, suppress, bool(proof))
    job = EachGraph(reading, time_limit, writer, summary and has_rows) if undirected else EachNetwork(reading, work)
    with run_job(files, job, workers) as run, ExitStack() as outputs:
        add_tree = outputs.enter_context(networks_to(tree, writer, run.files)) if tree and writer else None
        add_proof = outputs.enter_context(text_to(proof, run.files)) if proof else None
        save = outputs.enter_context(chart_to(plot, run.files)) if plot else None
        etas = Counter[Any]()

        def tables() -> Iterator[Table]:
            for table in run.tables():
                if save:
                    etas.update(eta for eta in table.cells("eta") if eta is not None)
                if add_tree:
                    add_tree(table.columns.pop("tree"))
                if add_proof:
                    lines = zip(table.columns.pop("proof"), table.columns["file"], table.columns["index"], strict=True)
                    add_proof("".join(proof_line(body, file, int(at), reading.record()) for body, file, at in lines))
                if has_rows:
                    yield table

        run.print_tables(tables(), format, summary and has_rows)
        if save and etas:
            save(eta_distribution(etas))
