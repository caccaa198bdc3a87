"""The other measures, from an array of arcs to all that each one gives."""

from itertools import pairwise

import msprime
import numpy as np
import pytest

import maxcst

from .families import FAMILIES, arcs_of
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
