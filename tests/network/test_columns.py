"""Supports and ages, and what a large network leaves unmade."""

import pickle

import msprime
import pytest

import maxcst
from maxcst.network import columns_of

SUPPORTED = "(((a:1.0,b:1.0)95:1.0,c:2.0)80:1.0,((d:1.0,e:1.0)95:1.0,f:2.0)70:1.0,g:3.0);\n"


def splits(network):
    """Each support, under the side of its split that lacks g."""
    below = {leaf: {leaf} for leaf in network.leaves}
    for _ in network.arcs:
        for parent, child in network.arcs:
            below.setdefault(parent, set()).update(below.get(child, ()))
    sides = [
        below[child] if "g" not in below[child] else set(network.leaves) - below[child] for _, child in network.arcs
    ]
    return {("".join(sorted(side)), support) for side, support in zip(sides, network.supports, strict=True) if support}


def test_repeated_support_labels_are_written_as_they_came():
    assert maxcst.to_text(maxcst.parse(SUPPORTED)) == SUPPORTED


@pytest.mark.parametrize("format", ["newick", "csv", "tsv", "dot", "graphml"])
@pytest.mark.parametrize("outgroup", "adfg")
def test_supports_stay_on_their_splits(format, outgroup):
    rerooted = maxcst.reroot(maxcst.parse(SUPPORTED), outgroup)
    again = maxcst.parse(maxcst.to_text(maxcst.parse(maxcst.to_text(rerooted, format))))
    assert splits(again) == {("ab", 95), ("abc", 80), ("de", 95), ("def", 70)}


@pytest.mark.parametrize(
    ("text", "ages"),
    [
        ("((h#H1:1)x:2,h#H1:3,c:1)r;", {"r": 3, "x": 1, "h": 0, "c": 2}),
        ("((h#H1:1)x:2,h#H1:4)r;", dict.fromkeys("rxh")),
        ("((a:3)x:-1,b:1)r;", {"r": 2, "x": 3, "a": 0, "b": 1}),
        ("(a:1,b)r;", dict.fromkeys("rab")),
    ],
)
def test_ages_come_from_lengths_that_agree(text, ages):
    network = maxcst.parse(text)
    assert dict(zip(network.vertices, network.ages, strict=True)) == ages


def test_ages_of_a_tree_sequence_survive_a_pickle():
    history = msprime.sim_ancestry(3, random_seed=1)
    assert pickle.loads(pickle.dumps(maxcst.as_network(history))).ages == tuple(history.nodes_time)


def test_a_large_network_is_solved_and_proved_with_no_names_and_no_graph():
    network = maxcst.Network.from_arcs(arcs := maxcst.generate.dense(5000))
    maxcst.solve(network).verify()
    assert "graph" not in vars(columns_of(network))
    assert "every" not in vars(columns_of(network).names)
    assert list(map(list, network.graph.edge_list())) == arcs.tolist()
