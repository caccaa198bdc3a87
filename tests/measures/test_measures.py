"""Known values, refusals and the command line. fuzz/ compares each measure with its definition."""

import json
import math
from collections import Counter
from decimal import Decimal

import pytest

import maxcst
from maxcst import generate

from ..helpers import DIAMOND, EXAMPLE, SEVEN, SHARED, json_rows, needs_shared, run, shared_table

LIKELY = "((a,(b)h#H1:::0.3)p,(h#H1:::0.7,c)q)r;"
COUNTS = maxcst.SupportCounts._fields


def doubled_arcs(count):
    return [(vertex, vertex + 1) for vertex in range(count)] * 2


@needs_shared
def test_published_support_counts():
    rows = shared_table("support_counts.tsv")
    found = json_rows(run("measures", "--format=jsonl", *(SHARED / row["file"] for row in rows)))
    assert len(rows) == 130
    assert [[str(row[key]) for key in COUNTS] for row in found] == [[row[key] for key in COUNTS] for row in rows]


def test_the_diamond(engine):
    answer = maxcst.is_tree_based(DIAMOND, engine)
    assert (bool(answer), answer.parents, answer.children) == (False, ("x", "y"), ("h",))
    deviation = maxcst.deviation(DIAMOND, engine)
    assert (deviation.p, len(deviation.paths), len(deviation.spanning_tree.leaves)) == (1, 2, 2)
    assert maxcst.is_tree_based(deviation.tree_based_network, engine)
    classes = maxcst.coverage(DIAMOND, engine)
    assert (classes.always, classes.sometimes, classes.never) == (("r", "h", "leaf"), ("x", "y"), ())
    assert Counter(trail.kind for trail in maxcst.zigzag_trails(DIAMOND)) == {"M-fence": 1, "W-fence": 1, "N-fence": 1}


@pytest.mark.parametrize(("kept", "dropped"), ["xy", "yx"])
def test_weights_and_costs_choose_a_side(engine, kept, dropped):
    for options in ({"vertex_weights": {kept: 1.0000001}}, {"arc_costs": {(dropped, "h"): 1e-9}}):
        best = maxcst.solve(DIAMOND, engine, **options)
        assert best.uncovered == (dropped,)
        maxcst.verify(DIAMOND, best.arcs, best.certificate, **options)
        with pytest.raises(maxcst.VerificationError):
            maxcst.verify(DIAMOND, [("r", dropped), (dropped, "h"), ("h", "leaf")], best.certificate, **options)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"vertex_weights": {"x": -1}}, "negative"),
        ({"vertex_weights": {"x": math.nan}}, "not a finite"),
        ({"vertex_weights": {"x": 10**400}}, "not a finite"),
        ({"vertex_weights": {"x": "2"}}, "not a number"),
        ({"vertex_weights": {"nobody": 2}}, "no vertex 'nobody'"),
        ({"vertex_weights": [1, 2]}, "mapping"),
        ({"arc_costs": {("x", "h"): math.inf}}, "not a finite"),
        ({"arc_costs": {("h", "x"): 1}}, "not an arc"),
        ({"arc_costs": {}, "vertex_weights": {}}, "not both"),
    ],
)
def test_bad_weights(options, cause):
    with pytest.raises(maxcst.MaxcstError, match=cause):
        maxcst.solve(DIAMOND, **options)


def test_weights_past_the_precision_are_not_lost_silently():
    with pytest.warns(maxcst.MaxcstWarning, match="count as 0"):
        maxcst.solve(DIAMOND, vertex_weights={"h": 1e30})


@pytest.mark.parametrize(
    ("first", "second", "parent"),
    [(":::0.3", ":::0.7", "q"), (":::0.7", ":::0.3", "p"), (":::0.2", "", "q"), ("", ":::0", "p")],
)
def test_the_likeliest_tree(first, second, parent):
    result = run("solve", "--likeliest", "--tree", "-", "-", stdin=f"((a,(b)h#H1{first})p,(h#H1{second},c)q)r;")
    assert (parent, "h") in maxcst.parse(result.stdout).arcs


def test_ranked_support_trees():
    ranked = maxcst.likeliest_support_trees(maxcst.parse(LIKELY), 5)
    assert [math.exp(each.log_probability) for each in ranked] == pytest.approx([0.7, 0.3])


def test_sampling_is_uniform_and_seeded():
    arcs = next(
        arcs
        for arcs in (generate.reticulate(30, seed, share=0.35) for seed in range(99))
        if 6 <= maxcst.support_counts(arcs).support_trees <= 12
    )
    every = {tree.arcs for tree in maxcst.support_trees(arcs)}
    drawn = Counter(tree.arcs for tree in maxcst.sample_support_trees(arcs, 400 * len(every), seed=1))
    assert drawn.keys() == every
    assert all(320 < count < 480 for count in drawn.values())
    assert list(maxcst.sample_support_trees(arcs, 9, seed=2)) == list(maxcst.sample_support_trees(arcs, 9, seed=2))


def test_listing_is_lazy():
    assert len(next(maxcst.support_trees(doubled_arcs(500))).arcs) == 500


@pytest.mark.parametrize("measure", [maxcst.zigzag_trails, maxcst.support_counts, maxcst.support_trees])
def test_greater_degrees_are_refused(measure):
    with pytest.raises(maxcst.NotBinaryError, match="'r' has 3 children"):
        measure([*SEVEN, ("r", "d")])


def test_counts_are_empty_where_they_do_not_apply():
    (row,) = json_rows(run("measures", "--format=jsonl", "-", stdin="(a,b,c);"))
    assert [row[key] for key in ("p", *COUNTS)] == [0, None, None, None, None]


@pytest.mark.parametrize("format", ["tsv", "csv", "jsonl"])
def test_counts_of_thousands_of_digits_print(format):
    arcs = doubled_arcs(15_000)
    result = run("measures", "--format", format, "-", stdin="".join(f"v{u} v{v}\n" for u, v in arcs))
    assert str(Decimal(3**15_000)) in result.stdout
    if format == "jsonl":
        assert json.loads(result.stdout, parse_int=Decimal)["support_trees"] == 2**15_000
        assert str(Decimal(2**15_000)) in repr(maxcst.support_counts(arcs))


def test_the_table_shortens_counts_and_logarithms_replace_them():
    text = "".join(f"v{u} v{v}\n" for u, v in doubled_arcs(2000))
    assert " 1.14813e+602 " in run("measures", "-", stdin=text).stdout
    (row,) = json_rows(run("measures", "--log10", "--format=jsonl", "-", stdin=text))
    assert row["log10_support_trees"] == pytest.approx(2000 * math.log10(2))
    assert not row.keys() & set(COUNTS)
    assert json_rows(run("measures", "--log10", "--format=jsonl", EXAMPLE))[0]["log10_support_trees"] is None


def test_coverage_columns():
    for command in ("solve", "measures"):
        (row,) = json_rows(run(command, "--coverage", "--format=jsonl", EXAMPLE))
        classes = maxcst.coverage(maxcst.read(EXAMPLE))
        assert [tuple(row[key]) for key in ("always", "sometimes", "never")] == [
            classes.always,
            classes.sometimes,
            classes.never,
        ]
