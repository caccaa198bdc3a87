"""The properties, and how to run a number of cases of each."""

from collections import Counter
from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from hypothesis import HealthCheck, given, note, seed, settings
from hypothesis import strategies as st
from scipy.sparse import csr_array
from scipy.sparse.csgraph import min_weight_full_bipartite_matching

import maxcst
from maxcst.jit import COMPILED_FROM_ARCS
from maxcst.network import columns_of
from maxcst.subtree import build_tree

from . import (
    cutting,
    embedding,
    growth,
    held,
    invariants,
    ladder,
    level,
    measures,
    oracle,
    own_graphs,
    pictures,
    readers,
    spelling,
    stacks,
    strategies,
    ties,
    undirected,
)

# Over half of each round's cases are built to have every hardship, so only a broken strategy can miss these.
LEAST_SHARES = {"eta > 0": 0.5, "eta > p": 0.5, "traps": 0.5}


def paper(case, draw, tally):
    trees = oracle.covering_subtrees(case)
    best = invariants.check_solutions(case, trees)
    invariants.lemma_4_every_covering_subtree_is_a_flow(case, trees)
    invariants.reduced_costs_stay_non_negative(case, draw(st.integers(0, 12)))
    invariants.verify_rejects_what_is_spoiled(case, trees, best, lambda items: draw(st.sampled_from(items)))
    tally.update(oracle.hardships(case, trees))


def scipy_eta(arcs):
    arcs = np.unique(arcs, axis=0)  # SciPy would add up the prices of parallel arcs.
    inner, rows = np.unique(arcs[:, 0], return_inverse=True)
    places = np.append(rows, np.arange(len(inner))).astype(np.int32), np.append(arcs[:, 1], inner).astype(np.int32)
    prices = np.repeat([1.0, 2.0], [len(arcs), len(inner)])
    chosen, taken = min_weight_full_bipartite_matching(csr_array((prices, places), (len(inner), arcs.max() + 1)))
    return int((inner[chosen] == taken).sum())


def large(arcs, draw, _tally):
    """SciPy agrees, the certificate holds, and changes that cannot matter do not."""
    expected, network = scipy_eta(arcs), maxcst.Network.from_arcs(arcs)
    random = np.random.default_rng(draw(st.integers(0, 2**16)))
    changed = {
        "renamed": random.permutation(len(network.vertices))[arcs] * 1000 - 7,
        "reordered": random.permutation(arcs),
        "an arc doubled": np.vstack([arcs, random.choice(arcs, 1)]),
        "a vertex above the root": np.vstack([arcs, [len(network.vertices), network.root]]),
    }
    answers = [maxcst.solve(network, engine) for engine in invariants.ENGINES]
    for best in answers:
        assert best.eta == expected
        maxcst.verify(network, best.arcs, best.certificate)
    _each_compiled_method_proves(network, expected, draw)
    if len(arcs) < COMPILED_FROM_ARCS:
        assert ties.all_of(answers[0]) == ties.all_of(answers[1])
        assert measures.witnesses(network, "rustworkx") == measures.witnesses(network, "compiled")
    invariants.check_the_flow_that_was_found(oracle.Case(tuple(map(tuple, arcs.tolist()))), expected)
    for change, other in changed.items():
        assert maxcst.eta(other, "compiled") == expected, change
    change = draw(st.sampled_from(list(changed)))
    assert maxcst.eta(changed[change], "rustworkx") == expected, change


def _each_compiled_method_proves(network, eta, draw):
    for flow in invariants.flows_by_each_compiled_method(columns_of(network).topology, draw(st.integers(1, 1000))):
        found = build_tree(network, flow)
        assert found.eta == eta
        found.verify()


def long_chains(case, draw, _tally):
    """With most vertices on chains, the auction must search and reprice, and the searches skip most vertices."""
    arcs, size = [], max(case.vertices) + 1
    for parent, child in case.arcs:
        added = range(size, size := size + draw(st.integers(0, 14)))
        arcs += pairwise([parent, *added, child])
    if arcs:
        best = maxcst.solve(arcs, "compiled")
        best.verify()
        assert best.eta == maxcst.eta(np.array(arcs), "compiled") == scipy_eta(np.array(arcs))
        _each_compiled_method_proves(best.network, best.eta, draw)
        assert maxcst.coverage(arcs, "compiled") == maxcst.coverage(arcs, "rustworkx")


def large_weighted(arcs, draw, _tally):
    """Weights of any scale end in a certificate, and the engines give one answer."""
    network, random = maxcst.Network.from_arcs(arcs), np.random.default_rng(draw(st.integers(0, 2**16)))
    scale = draw(st.sampled_from([1e-300, 1, 1e300]))
    digits = draw(st.integers(0, 2))  # With few, there are many ties.
    weights = dict(zip(network.vertices, scale * random.random(len(network.vertices)).round(digits), strict=True))
    costs = dict(zip(network.arcs, scale * random.normal(size=len(arcs)).round(digits), strict=True))
    for options in ({"vertex_weights": weights}, {"arc_costs": costs}):
        answers = [maxcst.solve(network, engine, **options) for engine in invariants.ENGINES]
        for best in answers:
            maxcst.verify(network, best.arcs, best.certificate, **options)
        assert len(arcs) >= COMPILED_FROM_ARCS or ties.all_of(answers[0]) == ties.all_of(answers[1])
    assert best.eta == scipy_eta(arcs)
    assert maxcst.coverage(network, "rustworkx") == maxcst.coverage(network, "compiled")


class Property(NamedTuple):
    check: Callable
    cases: st.SearchStrategy
    batch: int  # Cases that take a second or a few.


_ROOTABLE = strategies.networks() | strategies.degrees_up_to_two()
PROPERTIES = {
    "paper": Property(paper, strategies.networks(), 200),
    "hard paper": Property(paper, strategies.hard(), 220),
    "large": Property(large, strategies.large_networks(4000), 12),
    "long chains": Property(long_chains, strategies.networks(), 100),
    "large weighted": Property(large_weighted, strategies.large_networks(600), 8),
    "tree-likeness": Property(measures.tree_likeness, strategies.networks(), 100),
    "weights": Property(measures.weights, strategies.networks(), 100),
    "costs": Property(measures.costs, strategies.networks(), 100),
    "likeliest": Property(measures.likeliest, strategies.networks(), 60),
    "support": Property(measures.support, strategies.degrees_up_to_two() | strategies.binary(6), 100),
    "classes": Property(ladder.classes, strategies.networks() | strategies.mostly_tree_child(), 300),
    "distances": Property(ladder.distances, strategies.degrees_up_to_two(5) | strategies.strictly_binary(4, 5), 60),
    "large ladder": Property(ladder.large, strategies.strictly_binary(150, 150), 15),
    "least level": Property(level.small, strategies.degrees_up_to_two(5) | strategies.strictly_binary(3, 4), 40),
    "large least level": Property(level.large, level.tangled(), 30),
    "major tree": Property(ladder.major_tree, strategies.networks(), 100),
    "embedding": Property(embedding.embedding, embedding.many_leaves(), 150),
    "individuals": Property(embedding.individuals, embedding.many_leaves(), 150),
    "odd embedding": Property(embedding.embedding, strategies.networks(), 80),
    "undirected": Property(undirected.undirected, undirected.SIZES, 40),
    "cutting": Property(cutting.cutting, strategies.networks() | strategies.strictly_binary(6, 4), 200),
    "holds to": Property(cutting.holds_to, strategies.networks() | strategies.strictly_binary(6, 8), 50),
    "tidied numbers": Property(cutting.tidied_numbers, strategies.with_chains(strategies.binary(8)), 60),
    "rooting": Property(measures.rooting, _ROOTABLE | strategies.with_outgroup(_ROOTABLE), 80),
    "rerooted numbers": Property(measures.rerooted_numbers, strategies.with_outgroup(_ROOTABLE), 150),
    "clades": Property(measures.clades, strategies.degrees_up_to_two(2) | strategies.with_outgroup(_ROOTABLE), 300),
    "own graphs": Property(own_graphs.own_graphs, _ROOTABLE | strategies.with_outgroup(_ROOTABLE), 60),
    "pictures": Property(pictures.pictures, strategies.networks(), 30),
    "tags": Property(spelling.tags, strategies.networks(), 100),
    "stacks": Property(stacks.stacks, readers.SEEDS, 30),
    "in memory": Property(held.held, readers.SEEDS, 40),
    "readers": Property(readers.readers, readers.SEEDS, 40),
    "grown samples": Property(growth.grow_samples, readers.SEEDS, 40),
}


def run_batch(name, random_seed, tally=None):
    """Raises on the smallest failing case, with a note that can be pasted into a test."""
    check, cases, batch = PROPERTIES[name]
    tally = Counter() if tally is None else tally

    @seed(random_seed)
    @settings(
        max_examples=batch,
        database=None,
        deadline=None,
        suppress_health_check=list(HealthCheck),
        report_multiple_bugs=False,
    )
    @given(st.data())
    def run(data):
        case = data.draw(cases)
        if not isinstance(case, int):
            arcs = list(case.arcs) if isinstance(case, oracle.Case) else list(map(tuple, case.tolist()))
            note(f"network = maxcst.Network.from_arcs({arcs}{'' if arcs else ', vertices=[0]'})")
        check(case, data.draw, tally)
        tally[name] += 1

    run()
    return tally


def shares(tally):
    return {kind: tally[kind] / (tally["paper"] + tally["hard paper"]) for kind in LEAST_SHARES}
