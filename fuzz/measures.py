"""Every measure beyond eta, against its definition."""

import warnings
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

import numpy as np
import pytest
import rustworkx as rx
from hypothesis import strategies as st

import maxcst
from maxcst.measures.rooting import advise_on_root
from maxcst.network import columns_of
from maxcst.network.probabilities import has_probabilities
from maxcst.notes import collected_notes

from . import measure_oracle, oracle, ties
from .invariants import ENGINES, network_of
from .oracle import Case

# Quarters and the like are exact in binary, so ties are ties; the rest are compared within the stated precision.
WEIGHTS = [st.integers(0, 2), st.integers(0, 10**9), st.sampled_from([0, 0.25, 1.5]), st.floats(0.001, 1000)]
COSTS = [*WEIGHTS, st.integers(-5, 5), st.floats(-3, 3).map(lambda cost: round(cost, 3))]
PROBABILITIES = st.sampled_from([None, None, 0.0, 0.1, 0.25, 0.3, 0.5, 0.9, 1.0])


def tree_likeness(case, _draw, _tally):
    network, trees, p = network_of(case), oracle.covering_subtrees(case), oracle.p(case)
    for engine in ENGINES:
        classes = maxcst.coverage(network, engine)
        assert tuple(map(set, (classes.always, classes.sometimes, classes.never))) == measure_oracle.coverage(
            case, trees
        )
        _check_evidence(case, maxcst.is_tree_based(network, engine), oracle.eta(case) == 0)
        _check_deviation(case, maxcst.deviation(network, engine), p)
    assert witnesses(network, "rustworkx") == witnesses(network, "compiled")


def witnesses(network, engine):
    found = maxcst.deviation(network, engine)
    return found.paths, found.spanning_tree, maxcst.is_tree_based(network, engine), maxcst.classify(network, engine)


def _check_evidence(case, answer, expected):
    assert bool(answer) == expected
    if answer:
        assert oracle.is_covering_subtree(case, answer.base_tree.arcs)
        assert set(answer.base_tree.vertices) == set(case.vertices)
    else:
        assert set(answer.children) == {child for parent, child in case.arcs if parent in answer.parents}
        assert len(answer.children) < len(set(answer.parents) - case.leaves)


def _check_deviation(case, found, p):
    assert found.p == p
    assert len(found.paths) == len(case.leaves) + p
    assert Counter(vertex for path in found.paths for vertex in path) == Counter(case.vertices)
    assert {arc for path in found.paths for arc in pairwise(path)} | set(found.spanning_tree.arcs) <= set(case.arcs)
    assert Counter(child for _, child in found.spanning_tree.arcs) == Counter(set(case.vertices) - {case.root})
    assert len(found.spanning_tree.leaves) == len(case.leaves) + p
    grown = Case(found.tree_based_network.arcs)
    new = set(grown.vertices) - set(case.vertices)
    assert (len(new), len(grown.leaves - case.leaves), oracle.p(grown)) == (2 * p, p, 0)
    above = {child: parent for parent, child in grown.arcs if child in new}
    assert Counter((above.get(parent, parent), child) for parent, child in grown.arcs if child not in new) == Counter(
        case.arcs
    )


def weights(case, draw, _tally):
    network, trees = network_of(case), oracle.covering_subtrees(case)
    values = draw(st.sampled_from(WEIGHTS))
    given = {vertex: draw(values) for vertex in case.vertices[draw(st.integers(0, 2)) :]}

    def lost(arcs):
        return sum(Fraction(given.get(vertex, 1)) for vertex in set(case.vertices) - oracle.vertices_of(case, arcs))

    slack = len(case.vertices) * 2**-49 * (sum(given.values()) + 2)
    _check_best(case, network, trees, trees, lost, slack, draw, vertex_weights=given)


def costs(case, draw, _tally):
    network, trees = network_of(case), oracle.covering_subtrees(case)
    values, most = draw(st.sampled_from(COSTS)), max(map(len, trees))
    given = {arc: draw(values) for arc in case.arcs[draw(st.integers(0, 2)) :]}

    def paid(arcs):
        return sum(Fraction(given.get(arc, 0)) for arc in arcs)

    slack = len(case.vertices) ** 2 * 2**-49 * sum(abs(given.get(arc, 0)) for arc in case.arcs)
    _check_best(case, network, trees, [arcs for arcs in trees if len(arcs) == most], paid, slack, draw, arc_costs=given)


def _check_best(case, network, trees, eligible, price, slack, draw, **options):
    least = min(map(price, eligible))
    answers = [maxcst.solve(network, engine, **options) for engine in ENGINES]
    assert ties.all_of(answers[0]) == ties.all_of(answers[1])
    ties.check_the_rule(case, trees, answers[0])
    for best in answers:
        assert oracle.is_covering_subtree(case, best.arcs)
        assert len(best.arcs) in set(map(len, eligible))
        assert price(best.arcs) <= least + Fraction(slack)
        assert Counter([*(vertex for path in best.paths for vertex in path), *best.uncovered]) == Counter(case.vertices)
        maxcst.verify(network, best.arcs, best.certificate, **options)
        other = draw(st.sampled_from(trees))
        if other not in eligible or price(other) > least + Fraction(slack):
            with pytest.raises(maxcst.VerificationError):
                maxcst.verify(network, other, best.certificate, **options)


def _with_probabilities(case, draw):
    """Each arc's length is its position, which tells parallel arcs apart in a result."""
    given = [draw(PROBABILITIES) for _ in case.arcs]
    graph = rx.PyDiGraph()
    node = dict(zip(case.vertices, graph.add_nodes_from(case.vertices), strict=True))
    for position, (parent, child) in enumerate(case.arcs):
        graph.add_edge(node[parent], node[child], {"length": position, "probability": given[position]})
    return maxcst.Network(graph), measure_oracle.log_probabilities(case, given)


def _positions(tree):
    return tuple(sorted(map(int, tree.lengths)))


def likeliest(case, draw, _tally):
    (network, logs), trees = _with_probabilities(case, draw), oracle.covering_subtrees(case)
    best_log = {arc: max(logs[at] for at, other in enumerate(case.arcs) if other == arc) for arc in case.arcs}
    size, log = max((len(arcs), sum(map(best_log.get, arcs))) for arcs in trees)
    for engine in ENGINES:
        best = maxcst.likeliest_subtree(network, engine)
        assert (len(best.arcs), sum(map(logs.get, _positions(best.tree)))) == (size, pytest.approx(log, abs=1e-6))
        with warnings.catch_warnings(action="ignore", category=maxcst.GuessWarning):
            maxcst.verify(network, best.arcs, best.certificate, arc_costs=maxcst.inheritance_costs(network))
        best.verify()
        ties.check_the_rule(case, trees, best)
        plain = maxcst.solve(network, engine)
        maxcst.verify(network, plain.arcs, plain.certificate)
        if has_probabilities(columns_of(network)):
            assert sum(map(logs.get, _positions(plain.tree))) == pytest.approx(log, abs=1e-6)
            assert (plain.paths, _positions(plain.tree)) == (best.paths, _positions(best.tree))


def support(case, draw, _tally):
    network, logs = _with_probabilities(case, draw)
    trails = maxcst.zigzag_trails(network)
    assert sorted(sorted(trail.arcs) for trail in trails) == measure_oracle.trails(case)
    for trail in trails:
        assert trail.kind == measure_oracle.trail_kind(trail.arcs)
        assert all(one[0] == other[0] or one[1] == other[1] for one, other in pairwise(trail.arcs))
    assert sum(trail.kind == "W-fence" for trail in trails) == oracle.p(case)
    assert maxcst.support_counts(network) == measure_oracle.support_counts(case)

    trees, k = measure_oracle.support_trees(case), draw(st.integers(0, 40))
    assert sorted(map(_positions, maxcst.support_trees(network))) == sorted(trees)
    with warnings.catch_warnings(action="ignore", category=maxcst.GuessWarning):
        ranked = maxcst.likeliest_support_trees(network, k)
    expected = pytest.approx(sorted((sum(map(logs.get, arcs)) for arcs in trees), reverse=True)[:k], abs=1e-6)
    assert [each.log_probability for each in ranked] == expected
    assert [sum(map(logs.get, _positions(each.tree))) for each in ranked] == expected
    assert len({_positions(each.tree) for each in ranked}.intersection(trees)) == len(ranked)
    if trees:
        assert set(map(_positions, maxcst.sample_support_trees(network, 3, seed=k))) <= set(trees)


def rooting(case, draw, _tally):
    network, rootings = network_of(case), list(measure_oracle.rootings(case))
    etas = list(map(oracle.eta, rootings))
    assert maxcst.eta_range(network, draw(st.sampled_from(ENGINES))) == (min(etas), max(etas))
    assert min(etas) <= oracle.eta(case) <= max(etas)
    columns = columns_of(network)
    marked = columns.vertices.with_columns(is_semi_directed=np.ones(len(network.vertices), np.bool_))
    with collected_notes() as advice:
        advise_on_root(replace(columns, vertices=marked), "auto")
    assert bool(advice) is (set(etas) != {oracle.eta(case)})
    for leaf in sorted(case.leaves) if len(case.leaves) > 1 else ():
        # Rooting above a leaf with several parents would not set it apart from the rest.
        wanted = [
            each for each in rootings if each.parents()[leaf] == ["root"] and sum(leaf in arc for arc in each.arcs) == 1
        ]
        if not wanted:
            with pytest.raises(maxcst.ArgumentError, match="reticulation"):
                maxcst.reroot(network, leaf)
            continue
        rooted = maxcst.reroot(network, leaf)
        (top,) = (parent for parent, child in rooted.arcs if child == leaf)
        stem = {top}
        while above := {parent for parent, child in rooted.arcs if child in stem} - stem:
            stem |= above
        arcs = [("root" if parent == top else parent, child) for parent, child in rooted.arcs if child not in stem]
        assert Counter(arcs) == Counter(wanted[0].arcs)


def rerooted_numbers(case, draw, _tally):
    """Each reticulation keeps its arcs' probabilities, and no stem is left."""
    network, _ = _with_probabilities(case, draw)

    def at_reticulations(rooted):
        parents = Counter(child for _, child in rooted.arcs)
        pairs = zip(rooted.arcs, rooted.probabilities, strict=True)
        return Counter((child, share) for (_, child), share in pairs if parents[child] > 1)

    for leaf in sorted(case.leaves) if len(case.leaves) > 1 else ():
        with suppress(maxcst.ArgumentError):
            rooted = maxcst.reroot(network, leaf)
            assert at_reticulations(rooted) == at_reticulations(network)
            assert sum(parent == rooted.root for parent, _ in rooted.arcs) == 2


def clades(case, draw, _tally):
    """Several outgroups are taken exactly if some rooting has just them on one side, and no arc between the sides."""
    if len(case.leaves) < 3:
        return
    chosen = draw(st.sets(st.sampled_from(sorted(case.leaves)), min_size=2, max_size=len(case.leaves) - 1))
    if any(chosen in measure_oracle.sides(each) for each in measure_oracle.rootings(case)):
        assert chosen in measure_oracle.sides(Case(maxcst.reroot(network_of(case), *chosen).arcs))
    else:
        with pytest.raises(maxcst.ArgumentError, match="no clade"):
            maxcst.reroot(network_of(case), *chosen)
