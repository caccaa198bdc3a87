"""Sizes on both sides of the points at which a method changes its ways."""

import numpy as np
import pytest

import maxcst
from fuzz import stacks
from maxcst import MaxcstWarning, generate
from maxcst.exact import orchard, solvers
from maxcst.exact.trees import parts
from maxcst.measures import location
from maxcst.measures.ladder import distances

RUNGS = 130  # More than two machine words have bits.


def ladder(shortcut=None):
    """Nested reticulations between two spines. The network is normal, unless one of them has a shortcut."""
    left, right = "a", "c"
    for rung in range(RUNGS):
        left = f"({left},(a{rung},(b{rung})#H{rung}))"
        if rung == shortcut:
            left = f"({left},#H{rung})"
        else:
            right = f"({right},(c{rung},#H{rung}))"
    return f"({left},{right});\n"


def diamonds(count):
    """Nested diamonds. A tree leaves out one side of each, and both sides lie above the taxa up to their number."""
    text = "t0"
    for at in range(count):
        text = f"(((({text})#H{at})x{at},(#H{at})y{at}),t{at + 1})"
    return text + ";\n"


def test_a_shortcut_is_found_at_any_depth():
    rungs = [None, 0, 1, 2, 3, 4, 30, 62, 63, 64, 65, 66, 67, 100, 125, 126, 129]
    texts = list(map(ladder, rungs))
    assert [bool(maxcst.classify(maxcst.parse(text)).normal) for text in texts] == [rung is None for rung in rungs]
    assert stacks.compare(["classify", "-"], "".join(texts)) >= len(texts) - 2


def test_the_taxa_below_each_of_many_vertices():
    rows = maxcst.locate(maxcst.parse(diamonds(70)))
    expected = {f"{side}{at}": {f"t{each}" for each in range(at + 1)} for at in range(70) for side in "xy"}
    assert {row.vertex: set(row.taxa) for row in rows} == expected
    assert stacks.compare(["where", "-"], "".join(map(diamonds, [3, 70, 31, 32, 1, 64, 70, 2]))) >= 6


def test_taxa_that_take_too_many_steps_are_blank_and_not_wrong(monkeypatch):
    network = maxcst.parse(diamonds(70))
    whole = [row.taxa for row in maxcst.locate(network)]
    monkeypatch.setattr(location, "MOST_STEPS", 1)
    with pytest.warns(MaxcstWarning, match="first 63 of its 140"):
        assert [row.taxa for row in maxcst.locate(network)] == whole[:63] + [None] * 77


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.filterwarnings("ignore::maxcst.GuessWarning")
def test_tables_keep_tiny_probabilities_exact(seed, monkeypatch):
    arcs = generate.binary(4, 8, seed)
    probabilities = [None] * len(arcs)
    for head in np.flatnonzero(np.bincount(arcs[:, 1]) > 1)[::2]:
        one, other = np.flatnonzero(arcs[:, 1] == head)
        probabilities[one], probabilities[other] = 1e-70, 1.0
    listed, joined = (maxcst.Network.from_arcs(arcs.tolist(), probabilities=probabilities) for _ in range(2))
    trees = list(maxcst.displayed_trees(listed))
    assert trees[-1].probability < 1e-69
    monkeypatch.setattr(parts, "FEW_SWITCHINGS", 1)
    monkeypatch.setattr(parts, "REPAID_CELLS", -1)
    found = [maxcst.embed(joined, each.tree).log_probability for each in trees]
    assert found == pytest.approx([each.log_probability for each in trees], abs=1e-9)


def test_cycles_beyond_the_first_reach_are_found(monkeypatch):
    network = generate.binary(10, 60, 0)
    distance = maxcst.orchard_distance(network).distance
    monkeypatch.setattr(orchard, "FIRST_REACH", 1)
    monkeypatch.setattr(distances, "QUIET_RETICULATIONS", 5)
    with pytest.warns(MaxcstWarning, match="may take very long"):
        assert maxcst.orchard_distance(network).distance == distance


def test_a_formula_is_handed_over_in_slices_and_given_up_when_too_long(monkeypatch):
    network = generate.binary(3, 30, 0)
    level = maxcst.least_level(network).level
    monkeypatch.setattr(solvers, "_CHECKED_EVERY", 2)
    assert maxcst.least_level(network).level == level
    monkeypatch.setattr(solvers, "MOST_CLAUSES", 100)
    with pytest.warns(MaxcstWarning, match="more than 100 clauses"):
        found = maxcst.least_level(network)
    assert found.lower < level <= found.upper
