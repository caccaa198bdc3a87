"""The searches for few leaves: that they are right, and that they run where they are the quicker method."""

from unittest.mock import patch

import pytest

import maxcst
from benchmarks import families
from fuzz.invariants import flow_leaf_by_leaf
from fuzz.properties import scipy_eta
from maxcst import generate
from maxcst.flow.compiled import Auction
from maxcst.flow.few_leaves import Searches, searches_for
from maxcst.network import columns_of
from maxcst.subtree import build_tree

SHAPES = ["genome", "full_genome", "pedigree"]
BROOM = [(min(vertex, 5000), vertex + 1) for vertex in range(5010)]


def spy_on(owner, method):
    return patch.object(owner, method, autospec=True, side_effect=getattr(owner, method))


def layout_of(arcs):
    return columns_of(maxcst.as_network(arcs)).topology.layout


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("seed", range(3))
def test_the_searches_agree_with_scipy_and_give_a_certificate(shape, seed):
    arcs = families.arcs_of(shape, 2000, seed)
    network = maxcst.as_network(arcs)
    best = build_tree(network, flow_leaf_by_leaf(columns_of(network).topology, 100))
    assert best.eta == scipy_eta(arcs)
    best.verify()


@pytest.mark.filterwarnings("ignore::maxcst.TidyWarning")
@pytest.mark.parametrize("call", [maxcst.eta, maxcst.solve, maxcst.coverage, maxcst.tables.where])
@pytest.mark.parametrize("shape", SHAPES)
def test_few_leaves_under_a_long_history_need_no_auction(shape, call):
    with spy_on(Searches, "serve") as serve, spy_on(Auction, "run") as auction:
        call(families.arcs_of(shape, 10_000 if shape == "genome" else 40_000))
    assert serve.called
    assert not auction.called


def test_windows_of_a_long_history_need_no_auction():
    history = families.human_history(4e6, 0, is_full=False)
    with spy_on(Searches, "serve") as serve, spy_on(Auction, "run") as auction:
        (eta,) = maxcst.eta_windows(history, None)
    assert (serve.called, auction.called) == (True, False)
    assert eta == scipy_eta(families.genome(4e6 / 1350, 0, is_full=False))


@pytest.mark.parametrize("arcs", [generate.reticulate(5000), BROOM], ids=["many", "broom"])
def test_leaves_that_are_many_or_share_their_paths_go_straight_to_the_auction(arcs):
    with spy_on(Searches, "serve") as serve:
        assert searches_for(layout_of(arcs)) is None
    assert not serve.called


def test_searches_that_prove_slow_are_given_up_early_and_the_answer_is_the_same():
    arcs = families.pedigree(40_000, 0, sample=850)
    with spy_on(Searches, "serve") as serve, spy_on(Auction, "run") as auction:
        eta = maxcst.eta(arcs)
    assert (serve.called, auction.called) == (True, True)
    searches = serve.call_args.args[0]
    assert len(searches.waiting) > 100
    assert eta == scipy_eta(arcs)
