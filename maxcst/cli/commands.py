"""The arguments of each command that puts a question. Every option goes to the question's field of that name."""

from __future__ import annotations

import math
from typing import Any

import click

from .. import __version__
from ..batch.pieces import STANDARD_INPUT
from ..batch.questions.copies import Convert, Verify
from ..batch.questions.embed import Embed
from ..batch.questions.grades import Classify, Measures
from ..batch.questions.places import Where, Windows
from ..batch.questions.solve import Solve, SolveUndirected, solve_question
from ..batch.questions.trees import Trees
from ..batch.run import STANDARD_OUTPUT
from ..formats.registry import WRITERS
from . import options
from .console import print_answer
from .help import Command
from .options import FILE_NAME, flag, number_option, output_option

_LENGTH = click.FloatRange(0, math.inf, min_open=True, max_open=True)


@click.command(cls=Command, questions=[Solve, SolveUndirected])
@options.files_and_format
@output_option("--tree", "Write each covering subtree to OUT; with '-', in place of the rows.")
@output_option("--proof", "Write a proof of each answer to OUT, for `maxcst verify`.")
@output_option("--plot", "Draw eta's distribution over all the networks, in a .svg, .pdf or .png file.")
@options.suppress_and_plain
@options.likeliest
@options.coverage
@flag(
    "--undirected", "Ignore directions, and read graphs that have none. --taxa then says which vertices are the taxa."
)
@options.time_limit("an undirected network's subtree")
@options.rows
@click.version_option(__version__, message="maxcst %(version)s")
def solve(**given: Any) -> None:
    """Find eta and a maximum covering subtree of each network.

    A FILE may be a folder, or - for standard input.

    \b
    Examples:
      maxcst solve network.nwk
      maxcst solve network.nwk --coverage --tree subtree.nwk
      maxcst solve posterior.trees --summary --burnin 10% --plot eta.pdf
      maxcst solve splits.nex --undirected --time-limit 60
      echo '((a,(b)#H1),(#H1,c));' | maxcst solve --format jsonl -
    """
    print_answer(solve_question, **given)


@click.command(cls=Command, questions=[Embed])
@click.argument("network", type=FILE_NAME)
@click.argument("trees", type=FILE_NAME, metavar="TREES...", nargs=-1, required=True)
@flag("--nearest", "Add how far each tree is from the nearest one that is displayed.")
@flag("--summary", "Print one row that pools all pairs of a tree and a network. Each tree counts by its weight [&W].")
@output_option(
    "--tree", "Write each embedding, or with --nearest that of the nearest tree; with '-', in place of the rows."
)
@options.suppress_and_plain
@options.time_limit("each tree")
@options.report
@options.workers
@options.given_trees
def embed(network: str, trees: tuple[str, ...], **given: Any) -> None:
    """Find whether a network displays your own trees, and how much of it they cover.

    There is a row for each tree and network. Taxa are matched by name, and those that only one side has are cut away.
    --outgroup and --taxa apply to both sides, and --burnin to each file that holds several networks or trees. The other
    options for input apply to NETWORK.

    \b
    Examples:
      maxcst embed network.nwk species.tre
      maxcst embed snaq.out genes.trees --unrooted --nearest
      maxcst embed network.nwk genes/ --outgroup fern --summary
      maxcst embed network.nwk genes.nwk --species map.tsv --collapse 70
    """
    if network == STANDARD_INPUT and STANDARD_INPUT in trees:
        raise click.UsageError("standard input can hold the network or the trees, but not both")
    print_answer(Embed, (network, trees), **given)


@click.command(cls=Command, questions=[Trees])
@options.files_and_format
@click.option("--top", type=click.IntRange(1, 10**18), metavar="N", help="List only each network's N likeliest trees.")
@flag("--count", "Print only how many trees each network displays.")
@options.unrooted
@options.plain
@options.time_limit("each network")
@options.reading
def trees(**given: Any) -> None:
    """List the distinct trees that each network displays, likeliest first.

    \b
    Examples:
      maxcst trees network.nwk --top 5
      maxcst trees snaq.out --unrooted --count
    """
    print_answer(Trees, **given)


@click.command(cls=Command, questions=[Where])
@options.files_and_format
@flag("--summary", "Pool all networks, by the set of taxa below each such vertex.")
@output_option("--plot", "With --summary, draw the sets of taxa by their share, in a .svg, .pdf or .png file.")
@options.engine
@options.workers
@options.reading
def where(**given: Any) -> None:
    """Say where each network is not tree-like.

    There is a row for each vertex that some or all of the maximum covering subtrees leave out, youngest first. A
    tree-based network has none. In a very large network only the first rows get their taxa, and you are told so.

    \b
    Examples:
      maxcst where network.nwk
      maxcst where posterior.trees --summary --burnin 10% --plot taxa.pdf
    """
    print_answer(Where, **given)


@click.command(cls=Command, questions=[Windows])
@options.files_and_format
@number_option("--size", _LENGTH, "N", "Each window's length. By default, 50 run from the first edge to the last.")
@number_option("--step", _LENGTH, "N", "From one window's start to the next. They overlap if it is below their size.")
@click.option("--breakpoints", metavar="LIST", help="The windows' ends, as 0,5e5,1e6; or 'trees' or 'sites'.")
@number_option("--max-time", click.FLOAT, "T", "Keep the edges whose parent is no older.")
@output_option("--plot", "Draw eta along the genome, in a .svg, .pdf or .png file.")
@options.workers
@options.reading_of_genomes
def windows(**given: Any) -> None:
    """Find eta in windows along the genome of a tree sequence.

    A window's network has the edges that overlap it, with their roots joined. A folder stands for the tree sequences
    in it.

    \b
    Examples:
      maxcst windows chr20.trees --size 100000 --tidy --plot eta.svg
      maxcst windows chr20.trees --interval 2e6 3e6 --size 20000 --step 5000
      maxcst windows chr20.tsz --max-time 5000 --jobs 4
    """
    print_answer(Windows, **given)


@click.command(cls=Command, questions=[Classify])
@options.files_and_format
@flag("--distances", "Add the fewest new leaves that reach each rung of the ladder. It needs the extra `orchard`.")
@options.time_limit("each orchard distance")
@flag("--witnesses", "Add the vertices that show each 'no'.")
@options.rows
def classify(**given: Any) -> None:
    """Grade each network: tree, tree-child, orchard or tree-based.

    \b
    Examples:
      maxcst classify network.nwk --distances
      maxcst classify bootstrap.net --summary --outgroup fern
    """
    print_answer(Classify, **given)


@click.command(cls=Command, questions=[Measures])
@options.files_and_format
@flag("--rootings", "Add the least and greatest eta over all admissible rootings.")
@flag("--log10", "Give the counts' logarithms in their place, for programs that need floats.")
@flag("--least-level", "Add the least level of a support network, which is 0 if eta is. It may need the extra `sat`.")
@options.time_limit("each least level")
@options.coverage
@options.rows
def measures(**given: Any) -> None:
    """Print eta, p, and the counts of support trees and support networks.

    The counts are blank where a vertex has more than two parents or two children.

    \b
    Examples:
      maxcst measures network.nwk
      maxcst measures snaq.out --rootings
    """
    print_answer(Measures, **given)


@click.command(cls=Command, questions=[Verify])
@options.files_and_format
@click.argument("proof", type=FILE_NAME)
@options.reading
def verify(**given: Any) -> None:
    """Check the proof that `maxcst solve --proof` wrote for each network.

    There is a row for each network that is proved, and the exit status is 1 if any is not. Nothing is solved again. The
    files are read as the proof says that they were, so the options for reading are needed only for a proof of
    `write_proof`.

    \b
    Example:
      maxcst solve network.nwk --proof proof.jsonl
      maxcst verify network.nwk proof.jsonl
    """
    print_answer(Verify, **given)


@click.command(cls=Command)
@options.files
@click.option(
    "-o", "--output", type=FILE_NAME, metavar="OUT", default=STANDARD_OUTPUT, help="By default, standard output."
)
@click.option("--to", type=click.Choice(list(WRITERS)), help="By default OUT's extension decides, or else Newick.")
@flag("--major", "Write the major tree: each reticulation keeps only its likeliest parent.")
@options.suppress_and_plain
@flag(
    "--pendant-leaves",
    "Hang each leaf that has several parents from a new reticulation, as ape, PhyloZoo and toytree need.",
)
@options.workers
@options.reading
def convert(**given: Any) -> None:
    """Write networks in another format, with their lengths and probabilities.

    \b
    Examples:
      maxcst convert snaq.out -o network.graphml
      maxcst convert admixture.graph --to newick
      maxcst convert snaq.out --outgroup fern --major --plain
    """
    print_answer(Convert, **given)
