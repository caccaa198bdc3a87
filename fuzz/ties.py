"""The rule for ties: an answer is the first flow with the least levels, whichever engine found it."""

from itertools import pairwise

from maxcst.subtree import answer_of

from . import oracle


def all_of(best):
    """All that an answer shows."""
    return best.arcs, best.tree.lengths, best.paths, best.uncovered, best.certificate


def check_the_rule(case, trees, best):
    """Weights and costs are taken as the answer rounded them. Other properties check that rounding."""
    order, goal = best.network.vertices, answer_of(best).goal
    left_out = dict(zip(order, goal.left_out.tolist(), strict=True)) if goal else dict.fromkeys(order, 1)
    costs = dict(zip(best.network.arcs, goal.arc.tolist(), strict=True)) if goal else dict.fromkeys(case.arcs, 0)
    inner = set(order) - case.leaves
    taken = dict(arc for path in best.paths for arc in pairwise(path))
    takes = {vertex: taken.get(vertex, vertex) for vertex in inner}
    assert best.certificate == oracle.least_levels(case, takes, left_out, costs), "the levels are the least"
    if all(left_out[vertex] for vertex in inner - {case.root}):  # Paths are grown over any of weight 0 afterwards.
        assert takes == oracle.first_assignment(case, trees, order, left_out, costs), "the flow is the first"
