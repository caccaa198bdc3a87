from collections import Counter

import pytest

import maxcst
from maxcst import generate
from maxcst.measures import rooting
from maxcst.network import columns_of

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


def test_an_arbitrary_root_is_mentioned_only_where_it_matters():
    assert run("solve", SNAQ, SNAQ).stderr == ""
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


@pytest.mark.parametrize("newick", ["((a,(b)#H1),(#H1,c),d);", "((a,b,#H1),((c)#H1,d),e);", "(a,(b)#H1,((#H1,c),d));"])
def test_outgroups_that_a_reticulation_joins_to_the_rest_are_refused(newick):
    with pytest.raises(maxcst.ArgumentError, match=r"no one arc .* name fewer of them, or .*--rootings"):
        maxcst.reroot(maxcst.parse(newick), "a", "b")


def test_the_root_goes_on_the_separating_arc_though_others_have_just_the_outgroups_below():
    rooted = maxcst.reroot(maxcst.parse("((#H1,#H2)x,((a)#H1,(b)#H2)y,(c,d)q)r;"), "a", "b")
    assert {child for parent, child in rooted.arcs if parent == rooted.root} == {"q", "r"}


@pytest.mark.parametrize("outgroups", ["c", "ab"])
def test_a_root_on_the_outgroups_arc_stays(outgroups):
    dated = maxcst.parse("((a:1,b:1)p:3,c:4)r;")
    assert maxcst.reroot(dated, *outgroups) == dated


@pytest.mark.parametrize(("newick", "has_other"), [("((a,(b)#H1),(#H1,c));", True), ("(((a,b)#H1),(#H1));", False)])
def test_an_outgroup_below_a_reticulation_gets_advice_that_can_be_followed(newick, has_other):
    said = run("solve", "--outgroup=b", "-", stdin=newick).stderr
    assert ("name a leaf that lies below no reticulation" in said, "measures --rootings" in said) == (has_other, True)
    assert run("measures", "--rootings", "-", stdin=newick).exit_code == 0


def test_a_level_one_network_needs_no_solve_to_know_that_its_root_is_harmless(monkeypatch):
    monkeypatch.delattr(rooting, "eta_of")
    assert "is_semi_directed" in columns_of(maxcst.read(SNAQ)).vertices
    assert maxcst.tables.solve(SNAQ)["eta"].tolist() == [0]


def test_whether_the_root_matters_stays_open_where_it_takes_too_many_solves(monkeypatch):
    no_outgroup = columns_of(maxcst.parse("((a)#H1,#H1,(b)#H2,#H2);"))
    assert rooting.root_changes_eta(no_outgroup, "auto") is False
    monkeypatch.setattr(rooting, "UNASKED_WORK", 1)
    assert rooting.root_changes_eta(no_outgroup, "auto") is None
