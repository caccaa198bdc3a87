from collections import Counter

import pytest

import maxcst
from maxcst import generate

from ..helpers import ROOT, SEVEN, json_rows, run

SNAQ = ROOT / "fuzz" / "seeds" / "snaq.out"


def test_rerooting_keeps_lengths():
    rooted = maxcst.reroot(maxcst.parse("((a:2,b:1)p:3,c:4)r;"), "a")
    assert rooted == maxcst.parse("(a:1,(b:1,c:7)p:1)root;")


@pytest.mark.parametrize(
    ("outgroup", "cause"), [("b", "below the reticulation 'h'"), ("p", "not a leaf"), ("z", "not in the network")]
)
def test_impossible_outgroups(outgroup, cause):
    result = run("solve", "--outgroup", outgroup, "-", stdin=maxcst.to_text(SEVEN))
    assert (result.exit_code, result.stdout) == (1, "")
    assert cause in result.stderr


def test_snaqs_arbitrary_root_is_mentioned_once():
    assert run("solve", SNAQ, SNAQ).stderr.count("--outgroup") == 1
    assert run("solve", "-", stdin="(a,b);").stderr == ""
    result = run("solve", SNAQ, "--outgroup", maxcst.read(SNAQ).leaves[0])
    assert (result.exit_code, result.stderr) == (0, "")


def test_agreement_with_phylozoo():
    from phylozoo import DirectedPhyNetwork
    from phylozoo.core.network.dnetwork.derivations import to_sd_network
    from phylozoo.core.network.sdnetwork.classifications import (
        has_parallel_edges,
        is_strongly_treebased,
        is_weakly_treebased,
    )

    seen = set()
    for seed in range(150):
        network = maxcst.Network.from_arcs(generate.reticulate(12 + seed % 10, seed, share=0.55))
        degrees = Counter(end for arc in network.arcs for end in arc)
        if [vertex for vertex, degree in degrees.items() if degree == 2] != [network.root]:
            continue  # Not binary.
        leaves = [(leaf, {"label": f"t{leaf}"}) for leaf in network.leaves]
        theirs = to_sd_network(DirectedPhyNetwork(edges=list(network.arcs), nodes=leaves))
        if has_parallel_edges(theirs):
            continue  # PhyloZoo refuses these.
        (row,) = json_rows(run("measures", "--rootings", "--format=jsonl", "-", stdin=maxcst.to_text(network)))
        ours = row["weakly_tree_based"], row["strongly_tree_based"]
        assert ours == (is_weakly_treebased(theirs), is_strongly_treebased(theirs)), network.arcs
        seen.add(ours)
    assert seen == {(False, False), (True, False), (True, True)}


def test_outgroups_may_not_hang_from_the_root_by_a_reticulation():
    with pytest.raises(maxcst.ArgumentError, match="no clade"):
        maxcst.reroot(maxcst.parse("((((c,(a,b)#H1)#H2,#H2)),#H1);"), "a", "b")
