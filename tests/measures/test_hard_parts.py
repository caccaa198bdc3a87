"""The hard searches on several hard parts at once, and how those parts share a time limit."""

import math
import random
import time
from types import SimpleNamespace

import networkx as nx
import pytest

import maxcst
from maxcst import MaxcstWarning, generate
from maxcst.exact import deadline, level, orchard, solvers, undirected
from maxcst.exact.trees import nearest

LIMIT = 10_000  # Only the false clock gets so far.


@pytest.fixture
def stall(monkeypatch):
    """Make some calls of a function use up all the time that they are given, on a clock that jumps."""
    skipped = [0.0]
    monkeypatch.setattr(deadline, "time", SimpleNamespace(monotonic=lambda: time.monotonic() + skipped[0]))

    def patch(owner, name, is_slow, deadline_of=lambda *given: given[-1]):
        function = getattr(owner, name)

        def slow(*given):
            if is_slow(*given):
                skipped[0] = max(skipped[0], deadline_of(*given) - time.monotonic())
            return function(*given)

        monkeypatch.setattr(owner, name, slow)

    return patch


def like_the_first(key):
    """Pick out the calls that are about the same part as the first one."""
    seen = []
    return lambda *given: seen.append(key(*given)) or seen[-1] == seen[0]


def side_by_side(*networks):
    """Hang networks from one spine, each under names of its own."""
    arcs = [(f"spine{place}", f"spine{place + 1}") for place in range(len(networks) - 1)]
    for place, network in enumerate(map(maxcst.as_network, networks)):
        arcs += [(f"{place}.{parent}", f"{place}.{child}") for parent, child in network.arcs]
        arcs.append((f"spine{place}", f"{place}.{network.root}"))
    return maxcst.as_network(arcs)


def shuffled_tree(network):
    network = maxcst.as_network(network)
    renamed = dict(zip(network.leaves, random.Random(0).sample(network.leaves, len(network.leaves)), strict=True))
    return [(parent, renamed.get(child, child)) for parent, child in maxcst.solve(network).tree.arcs]


def petersens(count):
    """A chain of blocks, each with two neighbours as its taxa. No path between those covers all ten vertices."""
    block = nx.relabel_nodes(nx.petersen_graph(), {1: 9, 9: 1})
    edges = [(9 * place + one, 9 * place + other) for place in range(count) for one, other in block.edges]
    return edges, [0, 9 * count]


TANGLES = [generate.binary(3, 30, seed) for seed in range(4)]
ORCHARDS = [generate.binary(10, 60, seed) for seed in range(3)]
DENSE = [generate.binary(12, count, 1) for count in (14, 18)]


def test_every_blob_is_brought_down_to_the_least_level():
    alone = [maxcst.least_level(each).level for each in TANGLES]
    assert maxcst.least_level(side_by_side(*TANGLES, *TANGLES)).level == max(alone)


def test_distances_add_up_over_parts():
    alone = sum(maxcst.orchard_distance(each).distance for each in ORCHARDS)
    assert maxcst.orchard_distance(side_by_side(*ORCHARDS)).distance == alone
    assert maxcst.solve_undirected(*petersens(3)).eta == 3


@pytest.mark.filterwarnings("ignore::maxcst.GuessWarning")
def test_a_given_tree_is_compared_in_every_large_blob():
    network = side_by_side(*DENSE)
    others = list(map(shuffled_tree, DENSE))
    missing = sum(maxcst.nearest_tree(*pair).missing for pair in zip(DENSE, others, strict=True))
    assert maxcst.nearest_tree(network, side_by_side(*others)).missing == missing > 0
    own = [maxcst.solve(each).tree for each in DENSE]
    fits = [maxcst.embed(*pair) for pair in zip(DENSE, own, strict=True)]
    both = maxcst.embed(network, side_by_side(*own))
    assert both.eta == sum(fit.eta for fit in fits)
    assert both.log_probability == pytest.approx(sum(fit.log_probability for fit in fits))


def test_time_that_easy_parts_leave_goes_to_a_hard_one(stall):
    clock = SimpleNamespace(work=lambda part, turn: None)
    stall(clock, "work", lambda part, turn: part == "hard")
    end = deadline.deadline_after(LIMIT)
    turns = []
    for part, turn in deadline.take_turns(["easy", "hard", "quick"], end):
        clock.work(part, turn)
        turns.append((part, round(1 - (end - turn) / LIMIT, 2)))
    assert turns == [("easy", 0.33), ("hard", 0.5), ("quick", 1), ("hard", 1)]
    assert list(deadline.take_turns("ab", math.inf)) == [("a", math.inf), ("b", math.inf)]


def bipartite(size):
    draw = random.Random(1)
    return [(one, 2 * size + other) for one in range(2 * size) for other in draw.sample(range(size), 3)]


def test_counting_gives_a_bound_where_swaps_and_the_solver_are_slow(stall):
    stall(undirected, "_swapped_forest", lambda *_: True)
    stall(undirected, "Program", lambda *_: True, lambda *_: end)
    end = deadline.deadline_after(2 * LIMIT)
    assert maxcst.solve_undirected(bipartite(1000), range(10), time_limit=LIMIT).lower > 900


def test_the_relaxation_gives_a_bound_where_swaps_are_slow(stall, monkeypatch):
    monkeypatch.setattr(undirected, "_counted_bound", lambda *_: 0)
    stall(undirected, "_swapped_forest", lambda *_: True)
    solve = solvers.Program.solve

    def only_once(program, turn):
        stall(undirected, "has_passed", lambda *_: True)
        return solve(program, turn)

    monkeypatch.setattr(solvers.Program, "solve", only_once)
    # A tree holds at most 99 + 10 of the 200, as all but the ten taxa need two edges.
    assert maxcst.solve_undirected(bipartite(100), range(10), time_limit=LIMIT).lower >= 91


def test_a_slow_block_leaves_time_for_the_others(stall):
    stall(undirected, "_solve_block", like_the_first(lambda block, _: block.vertices))
    found = maxcst.solve_undirected(*petersens(3), time_limit=LIMIT)
    assert (found.lower, found.upper) == (2, 3)


def test_a_slow_part_leaves_time_for_the_other_orchards(stall):
    network = generate.binary(20, 150, 0)
    exact = maxcst.orchard_distance(network).distance
    greedy = maxcst.orchard_distance(network, time_limit=0).upper
    is_first = like_the_first(id)
    stall(orchard, "_narrow_bounds", lambda waits, lower, best, _: lower < len(best) and is_first(waits))
    found = maxcst.orchard_distance(side_by_side(*[network] * 3), time_limit=LIMIT)
    assert 2 * exact < found.lower <= found.upper <= 2 * exact + greedy < 3 * greedy


def test_a_slow_blob_leaves_time_for_the_other_levels(stall):
    exact = maxcst.least_level(TANGLES[0]).level
    stall(level, "_Blob", like_the_first(lambda _, arcs, turn: arcs[0]))
    with pytest.warns(MaxcstWarning, match="the time ran out"):
        assert maxcst.least_level(side_by_side(TANGLES[0], TANGLES[0]), time_limit=LIMIT).lower == exact > 1


def test_a_low_level_is_refuted_before_a_high_one_is_tried(stall):
    stall(level._Blob, "of_level", lambda _, most: most > 4, lambda blob, _: blob._formula.deadline)
    with pytest.warns(MaxcstWarning, match="the time ran out"):
        assert maxcst.least_level(generate.binary(3, 100, 1), time_limit=LIMIT).lower == 5


def test_a_slow_blob_leaves_time_for_the_other_nearest_trees(stall):
    others = list(map(shuffled_tree, DENSE))
    exact = maxcst.nearest_tree(DENSE[1], others[1]).missing
    stall(nearest, "_Search", like_the_first(lambda _, part, turn: part))
    with pytest.warns(MaxcstWarning, match="the time ran out"):
        near = maxcst.nearest_tree(side_by_side(*DENSE), side_by_side(*others), time_limit=LIMIT)
    assert near.lower >= exact - 1 > 0


def test_a_solver_that_is_stopped_with_a_tree_in_hand_gives_bounds(monkeypatch):
    monkeypatch.setattr(nearest, "best_solution", lambda formula, _wishes: solvers.best_solution(formula))
    with pytest.warns(MaxcstWarning, match="only known to lack .* as the time ran out"):
        assert maxcst.nearest_tree(DENSE[1], maxcst.solve(DENSE[1]).tree, time_limit=LIMIT).missing is None
