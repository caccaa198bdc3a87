"""Which of the maximum subtrees is given, and `best.verify()`."""

from dataclasses import replace

import numpy as np
import pytest

import maxcst

from ..helpers import DIAMOND


@pytest.mark.parametrize(
    ("first", "second", "left_out"),
    [(0.17, 0.83, "x"), (0.83, "", "y"), ("", 0.83, "x"), (17, 83, "x"), (-1, 0.2, "y"), (0, 1, "x"), (1e300, 0, "y")],
)
def test_solve_keeps_the_likelier_parent_and_never_fails(engine, first, second, left_out):
    best = maxcst.solve(maxcst.parse(f"(((a)#H1:::{first})x,(#H1:::{second})y)r;"), engine)
    assert best.uncovered == (left_out,)
    maxcst.verify(best.network, best.arcs, best.certificate)


@pytest.mark.parametrize("find", [maxcst.solve, maxcst.likeliest_subtree])
def test_precision_does_not_fall_with_size(find):
    """Each diamond's two sides differ by a millionth, and a few arcs are nearly impossible."""
    sides = 1 + 3 * np.arange(300_000)[:, None] + [0, 1]
    arcs = np.column_stack([np.append(0 * sides, sides), np.append(sides, np.repeat(sides[:, 1] + 1, 2))])
    first = 0.5 + np.random.default_rng(0).choice([-1e-6, 1e-6, -0.5], len(sides), p=[0.49, 0.49, 0.02])
    shares = np.append(np.ones(sides.size), np.column_stack([first, 1 - first]))
    best = find(maxcst.Network.from_arcs(arcs, probabilities=shares))
    assert best.uncovered == tuple(np.where(first < 0.5, sides[:, 0], sides[:, 1]))
    best.verify()


@pytest.mark.parametrize("options", [{}, {"vertex_weights": {"x": 2}}, {"arc_costs": {("r", "y"): 1}}])
def test_a_spoiled_answer_fails_its_own_check(options):
    best = maxcst.solve(DIAMOND, **options)
    best.verify()
    for spoiled in ({"_levels": best._levels * 0}, {"_levels": best._levels - 1}, {"_arcs": best._arcs[1:]}):
        with pytest.raises(maxcst.VerificationError):
            replace(best, _needs_lowering=False, **spoiled).verify()
