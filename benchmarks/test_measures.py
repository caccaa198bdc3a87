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

from .families import FAMILIES, STANDARD, arcs_in, arcs_of
from .ratios import Row

BINARY = ("ret10", "ret50", "ret90", "band", "caterpillar")
RATIOS = [
    *(
        Row(
            f"`{name}`, 100,000: time over the full answer's",
            f"measure[{{}}-{name}]",
            "measure[{}-full_answer]",
            mean_of=STANDARD,
        )
        for name in ("is_tree_based", "deviation", "coverage", "zigzag_trails")
    ),
    Row("`eta_windows` of 50 windows: time over tskit's `keep_intervals` alone", "windows[ours]", "windows[theirs]"),
    Row("`classify`, 1,000: times faster than PhyloX's same tests", "classes[{}-theirs]", "classes[{}-ours]"),
    Row("`classify`: time at 100,000 over time at 10,000", "classes_growth[{}-100000]", "classes_growth[{}-10000]"),
]


def full_answer(arcs):
    best = maxcst.solve(maxcst.Network.from_arcs(arcs))
    assert best.network.graph.num_nodes() == len(best.certificate)
    return best.tree.graph.num_nodes() + best.eta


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


MEASURES = {each.__name__: each for each in (full_answer, is_tree_based, deviation, coverage, zigzag_trails)}
RUNS = [(family, name) for family in FAMILIES for name in MEASURES if family in BINARY or name != "zigzag_trails"]


@pytest.mark.parametrize(("family", "name"), RUNS)
def test_measure(benchmark, family, name):
    benchmark.group = f"measures of {family}"
    arcs = arcs_of(family, 100_000)
    counted = benchmark.pedantic(MEASURES[name], (arcs,), rounds=3)
    assert counted == (len(arcs) if name == "zigzag_trails" else arcs.max() + 1)


@pytest.mark.benchmark(group="windows")
@pytest.mark.parametrize("side", ["ours", "theirs"])
def test_windows(benchmark, side):
    ts = msprime.sim_ancestry(5000, sequence_length=2e7, recombination_rate=1e-8, population_size=1e4, random_seed=1)
    ends = np.linspace(0, ts.sequence_length, 51)

    def cut():
        return [ts.keep_intervals([window], simplify=False).num_edges for window in pairwise(ends)]

    counts = benchmark.pedantic(partial(maxcst.eta_windows, ts, ends) if side == "ours" else cut, rounds=3)
    assert len(counts) == 50
    assert any(counts)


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


@pytest.mark.parametrize("side", ["ours", "theirs"])
@pytest.mark.parametrize("shape", list(LADDER)[:3])
def test_classes(benchmark, shape, side):
    benchmark.group = f"classes of {shape}, 1,000 vertices"
    arcs = LADDER[shape](1000)
    pairs = list(map(tuple, arcs.tolist()))
    if side == "ours":
        assert benchmark(classes, arcs)[0] == len(arcs) - arcs.max()
    else:
        assert benchmark.pedantic(lambda: phylox_classes(DiNetwork(edges=pairs)), rounds=2) == classes(arcs)


@pytest.mark.parametrize("size", [10_000, 100_000])
@pytest.mark.parametrize("shape", LADDER)
def test_classes_growth(benchmark, shape, size):
    benchmark.group = f"classes of {shape}, growth"
    arcs = LADDER[shape](size)
    *_, tree_based = benchmark(classes, arcs)
    assert tree_based == (maxcst.eta(arcs) == 0)
