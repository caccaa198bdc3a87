"""Results behave as programs expect in an `if`, in a comparison and in a data frame."""

import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import maxcst

from ..helpers import DIAMOND, json_rows, run

NETWORK = maxcst.parse("((a,(b)#H1:::0.7),(#H1,c));")


@pytest.mark.parametrize(
    "make",
    [
        lambda truth: maxcst.is_tree_based(NETWORK if truth else DIAMOND),
        lambda truth: maxcst.is_tree_based(maxcst.as_network(NETWORK if truth else DIAMOND).graph),
        lambda truth: maxcst.classify(NETWORK if truth else DIAMOND).tree_child,
        lambda truth: maxcst.embed(NETWORK, maxcst.parse("(a,(b,c));" if truth else "(b,(a,c));")),
    ],
)
@pytest.mark.parametrize("truth", [True, False])
def test_a_truth_equals_that_truth(make, truth):
    for result in (make(truth), pickle.loads(pickle.dumps(make(truth))), replace(make(truth))):
        assert bool(result) is truth
        assert (result == truth, truth == result, result == np.bool_(truth), result != (not truth)) == (True,) * 4
        assert {truth: "found"}[result] == "found"
        assert result not in (None, "yes", 2, make(not truth))
    column = pd.Series([make(truth), make(not truth)])
    assert (column == truth).tolist() == [True, False]


def test_two_results_are_equal_only_if_their_evidence_is():
    other = [(parent.upper(), child.upper()) for parent, child in DIAMOND]
    for find in (maxcst.is_tree_based, lambda network: maxcst.classify(network).tree_child):
        assert find(DIAMOND) == find(DIAMOND) != find(other)


def test_an_embedding_that_is_not_settled_is_neither():
    unsettled = maxcst.Embedding(NETWORK, 3, None)
    with pytest.raises(maxcst.UnsettledError, match="not known"):
        bool(unsettled)
    assert unsettled not in (True, False)
    assert unsettled in {unsettled}


def test_every_answer_gives_the_cells_that_a_command_prints(tmp_path):
    maxcst.write(NETWORK, path := tmp_path / "network.nwk")
    (row,) = json_rows(run("embed", path, "-", "--nearest", "--format=jsonl", stdin="(b,(a,c));"))
    cells = maxcst.nearest_tree(NETWORK, maxcst.parse("(b,(a,c));")).as_dict()
    assert cells == {"shared": 3, "missing": 1, "rf": 2} == {key: row[key] for key in cells}
    assert maxcst.deviation(DIAMOND).as_dict() == {"p": 1}
    assert maxcst.tree_child_distance(DIAMOND).as_dict() == {"distance": 2, "lower": 2, "upper": 2}
    assert maxcst.Distance(NETWORK, 1, 2).as_dict() == {"distance": None, "lower": 1, "upper": 2}
