"""The classes, their witnesses, the distances and the major tree, against their definitions."""

import warnings
from collections import Counter

import rustworkx as rx
from hypothesis import strategies as st

import maxcst
from maxcst.measures.ladder.classes import immediate_dominators
from maxcst.network import columns_of

from . import ladder_oracle as literal
from . import oracle
from .invariants import ENGINES, network_of
from .oracle import Case

MOST_TRIED = 3  # The oracle tries every set of this many arcs.


def classes(case, draw, tally):
    found = maxcst.classify(network_of(case), draw(st.sampled_from(ENGINES)))
    omnians, shortcuts = {(vertex,) for vertex in literal.omnians(case)}, literal.shortcuts(case)
    assert (found.reticulations, found.level) == (len(case.arcs) - len(case.vertices) + 1, literal.level(case))
    witnesses = {
        "tree_child": omnians,
        "normal": omnians | shortcuts,
        "stack_free": literal.stacks(case),
        "visible": {(vertex,) for vertex in literal.invisible(case)},
        "galled": {(vertex,) for vertex in literal.enclosed(case)},
    }
    for name, valid in witnesses.items():
        verdict = getattr(found, name)
        assert not valid if verdict else verdict.witness in valid, name
    assert bool(found.galled) == (not literal.without_gall(case))
    hybrids, caught = literal.reticulations(case), set(found.time_consistent.witness)
    assert caught <= hybrids
    assert literal.is_datable(case, caught or hybrids) == bool(found.time_consistent)
    tally[f"time-consistent {bool(found.time_consistent)}, galled {bool(found.galled)}"] += bool(hybrids)
    left = Case(tuple(literal.picked(case)))
    lowest = {
        vertex for vertex in literal.reticulations(left) if set(literal.children(left.arcs, vertex)) <= left.leaves
    }
    assert (bool(found.orchard), set(found.orchard.witness)) == (not left.arcs, lowest)
    if crowd := set(found.tree_based.witness):
        assert len({child for parent, child in case.arcs if parent in crowd}) < len(crowd - case.leaves)
    else:
        assert oracle.eta(case) == 0


def distances(case, _draw, _tally):
    network = network_of(case)
    to_orchard, to_tree_child = maxcst.orchard_distance(network), maxcst.tree_child_distance(network)
    assert oracle.p(case) <= to_orchard.distance <= to_tree_child.distance
    for found, flaws in ((to_orchard, literal.picked), (to_tree_child, literal.omnians)):
        _check_additions(network, found)
        assert not flaws(Case(found.network.arcs))
        if found.distance <= MOST_TRIED:
            assert found.distance == literal.distance(case, lambda other, flaws=flaws: not flaws(other))


def large(case, _draw, _tally):
    """Beyond the oracle's search for a distance. The dominators are checked against rustworkx's."""
    network = network_of(case)
    topology = columns_of(network).topology
    expected = dict(rx.immediate_dominators(network.graph, topology.root)) | {topology.root: topology.root}
    assert dict(enumerate(immediate_dominators(topology).tolist())) == expected
    exact, hurried = maxcst.orchard_distance(network), maxcst.orchard_distance(network, time_limit=0)
    to_tree_child = maxcst.tree_child_distance(network)
    order = [maxcst.deviation(network).p, hurried.lower, exact.distance, hurried.upper, to_tree_child.distance]
    assert order == sorted(order)
    assert bool(maxcst.classify(network).orchard) == (exact.distance == 0)
    for found in (exact, hurried):
        _check_additions(network, found)
        assert maxcst.classify(found.network).orchard


def _check_additions(network, found):
    new = set(found.network.leaves) - set(network.leaves)
    middles = {parent for parent, child in found.network.arcs if child in new}
    onward = {parent: child for parent, child in found.network.arcs if parent in middles and child not in new}
    restored = [(parent, onward.get(child, child)) for parent, child in found.network.arcs if parent not in middles]
    assert (len(new), Counter(restored)) == (found.upper, Counter(network.arcs))


def major_tree(case, draw, _tally):
    shares = [(1 + place) / (1 + len(case.arcs)) for place in draw(st.permutations(range(len(case.arcs))))]
    network = maxcst.Network.from_arcs(case.arcs, vertices=case.vertices, probabilities=shares)
    parent_of = {child: parent for _, (parent, child) in sorted(zip(shares, case.arcs, strict=True))}
    with warnings.catch_warnings(action="error"):
        tree = maxcst.major_tree(network)

    def clades(arcs, vertices):
        return {frozenset(literal.below(arcs, vertex) & case.leaves) for vertex in vertices} - {frozenset()}

    assert clades(tree.arcs, tree.vertices) == clades([arc[::-1] for arc in parent_of.items()], case.vertices)
    assert (len(tree.arcs), set(tree.leaves)) == (len(tree.vertices) - 1, case.leaves)
    assert len(tree.vertices) == len(clades(tree.arcs, tree.vertices)) or len(case.leaves) == 1
