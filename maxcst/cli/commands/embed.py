"""`maxcst embed`."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import nullcontext
from dataclasses import replace

import click

from ...batch.files import STANDARD_INPUT, file_label
from ...batch.rows import Table
from ...batch.trees import (
    GUESSED,
    EachHost,
    EachPair,
    Host,
    PairQuestion,
    TreeEditing,
    once_supported,
    pool_trees,
    with_distinct_taxa,
)
from ...batch.workers import Workers
from ...formats.writing import writer_for
from .. import options
from ..output import STANDARD_OUTPUT, networks_to, print_rows, print_tables
from ..run import run_job
from ..streams import tell


@click.command("embed", cls=options.Grouped)
@click.argument("network", type=options.FILE_NAME)
@click.argument("trees", type=options.FILE_NAME, metavar="TREES...", nargs=-1, required=True)
@click.option("--nearest", is_flag=True, help="Add how far each tree is from the nearest one that is displayed.")
@click.option("--summary", is_flag=True, help="Print one row that pools all trees, and counts the failures.")
@options.output_option(
    "--tree", "Write each embedding, or with --nearest that of the nearest tree; with '-', in place of the rows."
)
@options.suppress_option
@options.plain_option
@options.time_limit_option("each tree")
@options.format_option
@options.worker_options
@options.tree_options
def command(
    network: str,
    trees: tuple[str, ...],
    nearest: bool,
    summary: bool,
    tree: str | None,
    suppress: bool,
    plain: bool,
    time_limit: float | None,
    format: str,
    workers: Workers,
    editing: TreeEditing,
) -> None:
    """Find whether a network displays your own trees, and how much of it they cover.

    Taxa are matched by name, and those that only one side has are cut away. --outgroup and --taxa apply to both sides,
    and --burnin to each file that holds several networks or trees. The other options for input apply to NETWORK.

    \b
    Columns:
      file, index, name  The tree's file, its place there, and its name.
      network            The network's place in its file.
      network_file       That file, if NETWORK is a folder of several.
      shared             How many taxa both have.
      displayed          Whether one parent for each reticulation can give it.
      based              Whether it can be so with no vertex left out.
      eta, uncovered     The fewest vertices that it leaves out, and which.
      probability        The summed probability of the choices that give it.
      missing            The fewest of its clades that a displayed tree lacks.
      rf                 The Robinson-Foulds distance to that tree (--nearest).
      eta_lower, eta_upper, missing_lower, missing_upper
                         Proven bounds (--time-limit). What is not settled is
                         empty.

    \b
    Columns of --summary:
      trees, networks, failures
                         How many were compared, and how many inputs not.
      displayed_share, based_share, missing_mean
                         These are over all pairs of a tree and a network,
                         and each tree counts by its weight [&W].
      displayed_unknown, based_unknown, missing_unknown
                         The pairs that each leaves out, as not settled.
      uninformative      The pairs that all leave out, as they share too few
                         taxa for trees to differ.

    \b
    Examples:
      maxcst embed network.nwk species.tre
      maxcst embed snaq.out genes.trees --unrooted --nearest
      maxcst embed network.nwk genes/ --outgroup fern --summary
      maxcst embed network.nwk genes.nwk --species map.tsv --collapse 70
    """
    if network == STANDARD_INPUT and STANDARD_INPUT in trees:
        raise click.UsageError("standard input can hold the network or the trees, but not both")
    has_rows = tree != STANDARD_OUTPUT
    options.warn_if_idle(not tree, "--suppress --plain", "without --tree")
    options.warn_if_idle(not has_rows, "--format --summary", "with --tree -, as no row is printed")
    writer = writer_for(tree, None, plain) if tree else None
    editing = replace(editing, reading=replace(editing.reading, spares_lone_entries=True))
    with run_job([network], EachHost(editing.reading, with_distinct_taxa, editing.is_unrooted), is_last=False) as first:
        hosts = list(first.results)
    if not hosts:
        raise click.exceptions.Exit(1)
    names_files = len(first.files) > 1
    networks = [
        Host(each, file, {"network": place, "network_file": file} if names_files else {"network": place})
        for file, place, each in hosts
    ]
    question = PairQuestion(nearest, summary and has_rows, time_limit, writer, suppress)
    inputs = [*first.files, *filter(None, [editing.species_file])]
    with (
        run_job(trees, EachPair(editing, networks, question), workers) as run,
        networks_to(tree, writer, inputs + run.files) if tree and writer else nullcontext() as add_tree,
    ):
        run.console.failures += first.failures()

        def tables() -> Iterator[Table]:
            written = 0
            unwritten = 0
            warned_of = {None}
            for table in run.tables() if editing.collapse is None else once_supported(run.tables()):
                texts = table.columns.pop("tree", ())
                unwritten += texts.count(None)
                for text in texts:
                    if add_tree and text:
                        add_tree([text])
                        written += 1
                for file in table.columns.pop("guessed_in"):
                    if has_rows and file not in warned_of:
                        tell("warning", f"{file_label(file)}: {GUESSED}")
                        warned_of.add(file)
                if has_rows:
                    yield table
            if add_tree and has_rows and unwritten and not written:
                add_tree(["\n"])  # An earlier run's trees must not pass for this one's.
            if unwritten:
                tell("warning", f"--tree leaves out {unwritten:,} of the trees, which have no embedding; see --nearest")

        if question.is_summary:
            print_rows(pool_trees(tables(), len(networks), run.failures), format)
        else:
            print_tables((table.without("weight", "is_informative", "has_supports") for table in tables()), format)
