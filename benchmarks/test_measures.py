"""The other measures, from an array of arcs to all that each one gives."""

from functools import partial
from itertools import pairwise

import msprime
import numpy as np
import pytest
from phylox import DiNetwork
from phylox.classes import dinetwork
from phylox.networkproperties import properties

import maxcst

from .families import FAMILIES, arcs_in, arcs_of
from .test_solvers import full_answer

BINARY = ("ret10", "ret50", "ret90", "band", "caterpillar")


def is_tree_based(arcs):
    answer = maxcst.is_tree_based(network := maxcst.Network.from_arcs(arcs))
    assert answer.base_tree.graph if answer else len(answer.children) < len(answer.parents)
    return len(network.vertices)


def deviation(arcs):
    found = maxcst.deviation(arcs)
    assert len(found.paths) == len(found.spanning_tree.leaves) == len(found.tree_based_network.leaves)
    return sum(map(len, found.paths))


def coverage(arcs):
    classes = maxcst.coverage(arcs)
    return len(classes.always) + len(classes.sometimes) + len(classes.never)


def zigzag_trails(arcs):
    return sum(len(trail.arcs) for trail in maxcst.zigzag_trails(arcs))


# The full answer is timed again beside each family's measures, as a machine's speed can drift.
MEASURES = (full_answer, is_tree_based, deviation, coverage, zigzag_trails)
RUNS = [
    (measure, family) for family in FAMILIES for measure in MEASURES if family in BINARY or measure is not zigzag_trails
]


@pytest.mark.parametrize(("measure", "family"), RUNS)
def test_measure(timed, measure, family):
    arcs = arcs_of(family, 100_000)
    expected = {full_answer: None, zigzag_trails: len(arcs)}.get(measure, arcs.max() + 1)
    timed(measure.__name__, family, 100_000, measure, arcs, 5, expected)


def test_windows(compared):
    ts = msprime.sim_ancestry(5000, sequence_length=2e7, recombination_rate=1e-8, population_size=1e4, random_seed=1)
    ends = np.linspace(0, ts.sequence_length, 51)

    def cutting():
        return [ts.keep_intervals([window], simplify=False).num_edges for window in pairwise(ends)]

    answers = compared("windows", lambda: maxcst.eta_windows(ts, ends), cutting, rounds=3)
    assert all(len(etas) == len(edges) and etas.any() for etas, edges in answers)


def _tree_child(size):
    return arcs_in(maxcst.tree_child_distance(maxcst.generate.binary(size // 4, size // 5)).network)


def _far_parents(size):
    """One spine, whose reticulations each have a parent in its upper half and one in its lower."""
    spine, hybrids = np.arange(size // 2), size // 2 + np.arange(size // 4)
    pairs = (spine[:-1], spine[1:]), (spine, np.append(hybrids, hybrids[::-1])), (hybrids, hybrids + size // 4)
    return maxcst.generate.shuffled(np.concatenate([np.column_stack(pair) for pair in pairs]))


LADDER = {
    "binary": lambda size: maxcst.generate.binary(size // 4, size // 4),
    "sparse": lambda size: maxcst.generate.binary(size * 9 // 20, size // 20),
    "tree-child": _tree_child,
    "deep": _far_parents,
    **{family: partial(arcs_of, family) for family in ("caterpillar", "dense", "spindle")},
}


def classes(arcs):
    found = maxcst.classify(arcs)
    return (
        found.reticulations,
        found.level,
        *map(bool, (found.tree_child, found.stack_free, found.orchard, found.tree_based)),
    )


def phylox_classes(network):
    tests = (dinetwork.is_tree_child, dinetwork.is_stack_free, dinetwork.is_orchard, dinetwork.is_tree_based)
    return network.reticulation_number, properties.level(network), *(test(network) for test in tests)


@pytest.mark.parametrize("shape", list(LADDER)[:3])
def test_classify_against_phylox(compared, shape):
    pairs = list(map(tuple, (arcs := LADDER[shape](1000)).tolist()))
    answers = compared(f"classify {shape}", lambda: phylox_classes(DiNetwork(edges=pairs)), lambda: classes(arcs), 2)
    assert all(theirs == ours for theirs, ours in answers)


@pytest.mark.parametrize("size", [10_000, 100_000])
@pytest.mark.parametrize("shape", LADDER)
def test_classify_growth(timed, shape, size):
    classes(arcs := LADDER[shape](size))
    timed("classify", f"classes of {shape}", size, classes, arcs, 7)
