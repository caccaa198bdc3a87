"""A user's own trees in a network, against the time that TreeSwift takes only to read the same text."""

import random
import re
import sys
from functools import cache

import pytest
import treeswift

import maxcst

from .gene_trees import study
from .processes import MAXCST, output
from .ratios import Row

KINDS = ("displayed", "near_miss")
SEEDS = [f"seed{number}" for number in range(5)]
STUDIES = {50: 5, 100: 10}  # The reticulations for each number of taxa.
LOOPS = {"embed": [], "nearest_tree": ["--nearest"]}  # The command's options for each function.
LOOP = """
import maxcst
network = maxcst.read("network")
for tree in maxcst.read_all("genes"):
    print(maxcst.{}(network, tree, unrooted=True))"""
RATIOS = [
    *(
        Row(f"{kind}, {title}", f"one_tree[{kind}-{{}}-{above}]", f"one_tree[{kind}-{{}}-{below}]", mean_of=SEEDS)
        for title, above, below in (
            ("`embed`: time over TreeSwift's reading of the network", "embed", "treeswift"),
            ("`nearest_tree`: the same", "nearest", "treeswift"),
            ("`embed`: time at ten times the size over that at 1,000 leaves", "embed_tenfold", "embed"),
        )
        for kind in KINDS
    ),
    *(
        Row(
            f"`maxcst embed --nearest --unrooted` of 1,000 gene trees, {taxa} taxa: time over TreeSwift's reading",
            f"gene_trees[{taxa}-ours]",
            f"gene_trees[{taxa}-theirs]",
        )
        for taxa in STUDIES
    ),
    *(
        Row(
            f"A loop of `{job}` over those gene trees, {taxa} taxa: time over that of the command with the same answer",
            f"loop_over_gene_trees[{taxa}-{job}-loop]",
            f"loop_over_gene_trees[{taxa}-{job}-command]",
        )
        for job in LOOPS
        for taxa in STUDIES
    ),
]


def random_tree(network, draw, swaps=0):
    """The tree of a random switching. In each swap, a vertex and its parent's sibling change places."""
    shares = [draw.random() for _ in network.arcs]
    tree = maxcst.major_tree(maxcst.Network.from_arcs(network.arcs, probabilities=shares))
    above = {child: parent for parent, child in tree.arcs}
    for _ in range(swaps):
        moved = draw.choice([vertex for vertex in above if above[vertex] in above])
        parent = above[moved]
        uncle = next(vertex for vertex in above if above[vertex] == above[parent] and vertex != parent)
        above[moved], above[uncle] = above[uncle], parent
    arcs = [(parent, child) for child, parent in above.items()]
    return maxcst.Network.from_arcs(arcs, lengths=[round(draw.random(), 6) for _ in arcs])


def newick(network):
    """As tools write it, with no names on inner vertices."""
    return re.sub(r"\)\w+|\bv\d+(?=#)", lambda found: ")" * found[0].startswith(")"), maxcst.to_text(network))


@cache
def named(leaves, reticulations, seed):
    arcs = maxcst.generate.binary(leaves, reticulations, seed).tolist()
    inner = {parent for parent, _ in arcs}
    return maxcst.as_network([(f"v{parent}", f"{'v' if child in inner else 't'}{child}") for parent, child in arcs])


@cache
def pair(leaves, reticulations, seed, kind):
    network, draw = named(leaves, reticulations, seed), random.Random(seed)
    while (tree := random_tree(network, draw, kind != "displayed")) and kind != "displayed":
        if not maxcst.embed(network, tree).displayed:
            break
    return newick(network), newick(tree)


@pytest.mark.filterwarnings("ignore:.*too small for a float")
@pytest.mark.parametrize("job", ["treeswift", "embed", "nearest", "embed_tenfold"])
@pytest.mark.parametrize("seed", range(len(SEEDS)), ids=SEEDS)
@pytest.mark.parametrize("kind", KINDS)
def test_one_tree(benchmark, kind, seed, job):
    benchmark.group = f"one tree, {kind}"
    scale = 10 if job == "embed_tenfold" else 1
    texts = pair(1000 * scale, 300 * scale, seed, kind)

    def parse_afresh():
        return tuple(map(maxcst.parse, texts)), {}

    if job == "treeswift":
        assert benchmark(treeswift.read_tree_newick, texts[0]).num_nodes(internal=False) >= 1000
    elif job == "nearest":
        missing = benchmark.pedantic(lambda *both: maxcst.nearest_tree(*both).missing, setup=parse_afresh, rounds=3)
        assert missing == (kind != "displayed")
    else:
        displayed = benchmark.pedantic(lambda *both: maxcst.embed(*both).displayed, setup=parse_afresh, rounds=3)
        assert displayed == (kind == "displayed")


@pytest.mark.benchmark(group="gene trees")
@pytest.mark.parametrize("side", ["ours", "theirs"])
@pytest.mark.parametrize("taxa", STUDIES)
def test_gene_trees(benchmark, tmp_path, taxa, side):
    network, trees = study(taxa, STUDIES[taxa], 1000)
    (tmp_path / "network").write_text(network)
    (tmp_path / "genes").write_text("".join(trees))
    command = [*MAXCST, "embed", "network", "genes", "--nearest", "--unrooted"]
    count = {
        "ours": lambda: output(command, cwd=tmp_path).count("\n") - 1,
        "theirs": lambda: sum(1 for _ in map(treeswift.read_tree_newick, trees)),
    }[side]
    assert benchmark.pedantic(count, rounds=5) == len(trees)


@pytest.mark.benchmark(group="a loop over gene trees")
@pytest.mark.parametrize("side", ["loop", "command"])
@pytest.mark.parametrize("job", LOOPS)
@pytest.mark.parametrize("taxa", STUDIES)
def test_loop_over_gene_trees(benchmark, tmp_path, taxa, job, side):
    """Both sides start Python, read the files and print each answer."""
    network, trees = study(taxa, STUDIES[taxa], 1000)
    (tmp_path / "network").write_text(network)
    (tmp_path / "genes").write_text("".join(trees))
    command = {
        "loop": [sys.executable, "-c", LOOP.format(job)],
        "command": [*MAXCST, "embed", "network", "genes", "--unrooted", "--format=jsonl", *LOOPS[job]],
    }[side]
    assert benchmark.pedantic(lambda: output(command, cwd=tmp_path).count("\n"), rounds=5) == len(trees)
