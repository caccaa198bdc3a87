"""Where a history is not tree-like: in one network, over a sample, and along a genome."""

import pickle
import random
from itertools import pairwise

import msprime
import numpy as np
import pytest
import rustworkx as rx

import maxcst
from fuzz import cutting, stacks
from maxcst import generate

from ..helpers import ROOT, SHARED, json_rows, needs_shared, run

pytestmark = pytest.mark.filterwarnings("ignore:.*(tree sequence has|no one node|no edges)")
LOG = ROOT / "docs" / "sample.trees"


def history(seed, **options):
    return msprime.sim_ancestry(6, sequence_length=100, recombination_rate=0.06, random_seed=seed, **options)


HISTORIES = {
    "simplified": history(1),
    "full": history(2, record_full_arg=True),
    "with a gap": history(3, record_full_arg=True).delete_intervals([[20, 61]], simplify=False),
    "unfinished": history(4, end_time=0.4),
}


@pytest.mark.parametrize("arcs", [generate.dense(400), generate.reticulate(500, share=0.8), generate.rivals(300)])
def test_locations_follow_their_definition(arcs, engine):
    network, found = maxcst.as_network(arcs), maxcst.locate(arcs, engine)
    classes, graph = maxcst.coverage(network), network.graph
    expected = dict.fromkeys(classes.sometimes, "sometimes") | dict.fromkeys(classes.never, "never")
    assert {each.vertex: each.coverage for each in found} == expected
    assert len(found) > 63
    for each in found:
        below = tuple(sorted(rx.descendants(graph, each.vertex) & set(network.leaves)))
        assert each[2:] == (None, len(below), below)


@pytest.mark.parametrize("limit", ["MOST_NAMES", "MOST_STEPS"])
def test_past_a_limit_rows_have_no_taxa_and_the_user_is_told(limit, monkeypatch):
    whole = maxcst.locate(arcs := generate.dense(400))
    monkeypatch.setattr(f"maxcst.measures.location.{limit}", 100)
    with pytest.warns(maxcst.MaxcstWarning, match="only the first"):
        found = maxcst.locate(arcs)
    assert (len(found), found[0], found[-1]) == (len(whole), whole[0], (*whole[-1][:3], None, None))


def test_a_summary_counts_a_set_of_taxa_once_a_network_and_shares_among_all():
    rows = json_rows(run("where", LOG, "--summary", "--burnin=2", "--jobs=2", "--format=jsonl"))
    assert rows == [
        {"taxa": ["hen", "pig"], "networks": 6, "share": 6 / 8},
        {"taxa": ["pig"], "networks": 1, "share": 1 / 8},
    ]


def with_supports(arcs, seed):
    draw = random.Random(seed)
    rows = (f"v{parent},v{child},{draw.randrange(12)}\n" for parent, child in arcs.tolist())
    return maxcst.parse("parent,child,support\n" + "".join(rows))


def test_a_conflict_holds_only_to_its_weakest_event():
    text = "((a,((b)#H3::95)#H1::90),((#H1::90,c),((d,(#H3::95)#H2::2),(#H2::2,e))));"
    found = pickle.loads(pickle.dumps(maxcst.locate(maxcst.parse(text))))
    assert [(each.support, each.holds_to) for each in found] == [(90, 2), (2, 2)]
    assert repr(found[0]).endswith("support=90.0, holds_to=2.0)")
    del found[0].holds_to  # As in a pickle of an earlier release.
    assert pickle.loads(pickle.dumps(found[0])).as_dict()["holds_to"] is None
    assert {each.holds_to for each in maxcst.locate(maxcst.parse("(((a)#H1)70,(#H1)y)r;"))} == {None}


def test_holds_to_follows_its_definition_alone_and_in_company():
    networks = [with_supports(generate.reticulate(60, seed, share=0.8), seed) for seed in range(4)]
    for network in networks:
        assert {each.vertex: each.holds_to for each in maxcst.locate(network)} == cutting.literal_holds_to(network)
    assert stacks.compare(["where", "-"], "(a,b);\n(((a)#H1),(#H1));\n" + "".join(map(maxcst.to_text, networks))) > 4


def test_past_its_limit_holds_to_is_blank_and_the_user_is_told(monkeypatch):
    network = with_supports(generate.dense(100), 0)
    whole = [each.holds_to for each in maxcst.locate(network)]
    monkeypatch.setattr("maxcst.measures.location.MOST_ARCS_SOLVED_AGAIN", 2 * len(network.arcs))
    with pytest.warns(maxcst.MaxcstWarning, match="holds_to is blank"):
        found = [each.holds_to for each in maxcst.locate(network)]
    assert {0, None} <= set(found)
    assert all(each in (None, right) for each, right in zip(found, whole, strict=True))


@needs_shared
def test_the_influenza_conflict_rests_on_an_event_that_no_row_shows():
    rows = json_rows(run("where", SHARED / "large" / "h3n2_sub1.summary.trees", "--format=jsonl"))
    (row,) = (row for row in rows if row["vertex"] == "H17")
    assert (round(row["support"], 2), round(row["holds_to"], 4)) == (0.11, 0.0008)


def test_a_tree_gives_a_header_and_no_row():
    header = "file,index,vertex,coverage,age,taxa_count,taxa,support,holds_to\n"
    assert run("where", "-", "--format=csv", stdin="(a,b);").stdout == header


@pytest.mark.parametrize("max_time", [None, 0.3, 0])
@pytest.mark.parametrize("tidy", [False, True])
@pytest.mark.parametrize("name", HISTORIES)
def test_windows_match_a_loop_over_keep_intervals(name, tidy, max_time, tmp_path):
    ts, ends, expected = HISTORIES[name], [0, 7, 25, 30.5, 61, 100], []
    for interval in pairwise(ends):
        tables = ts.keep_intervals([interval], simplify=False).dump_tables()
        tables.edges.keep_rows(ts.nodes_time[tables.edges.parent] <= (np.inf if max_time is None else max_time))
        tables.build_index()
        best = maxcst.solve(maxcst.as_network(tables.tree_sequence(), tidy=tidy))
        trees = sum(tree.interval.left < interval[1] and tree.interval.right > interval[0] for tree in ts.trees())
        expected.append([*interval, trees, len(best.network.vertices), len(best.network.arcs), best.eta])
    assert maxcst.eta_windows(ts, ends, max_time, tidy).tolist() == [row[-1] for row in expected]
    assert maxcst.eta_windows(ts, ends[1:-1], max_time, tidy).tolist() == [row[-1] for row in expected[1:-1]]
    ts.dump(tmp_path / "in.trees")
    options = ["--tidy"] * tidy + [f"--max-time={max_time}"] * (max_time is not None)
    result = run(
        "windows", tmp_path / "in.trees", "--breakpoints", ",".join(map(str, ends)), "--format=jsonl", *options
    )
    for row in expected:
        overlaps = [min(tree.interval.right, row[1]) - max(tree.interval.left, row[0]) for tree in ts.trees()]
        span = sum(max(0, each) for each, tree in zip(overlaps, ts.trees(), strict=True) if tree.num_edges)
        row[-1:] = row[-1] if span else None, span
    assert [list(row.values())[1:] for row in json_rows(result)] == expected


@pytest.mark.parametrize("windows", [[], [0], [0, 0, 100], [0, 101], [-1, 5], [0, np.nan], "all", 5, [[0, 50, 100]]])
def test_bad_windows(windows):
    with pytest.raises(maxcst.ArgumentError, match="breakpoints"):
        maxcst.eta_windows(HISTORIES["full"], windows)


def test_the_command_takes_jobs_plots_and_survives_a_bad_file(tmp_path):
    HISTORIES["full"].dump(path := tmp_path / "$a$.trees")
    result = run(
        "windows",
        path,
        LOG,
        "-",
        "--size=30",
        "-j2",
        "--plot",
        tmp_path / "a.svg",
        "--format=jsonl",
        stdin=path.read_bytes(),
    )
    etas = maxcst.eta_windows(HISTORIES["full"], [0, 30, 60, 90, 100]).tolist()
    assert (result.exit_code, [row["eta"] for row in json_rows(result)]) == (1, etas * 2)
    assert "sample.trees: this is not a tree sequence" in result.stderr
    assert "--tidy" in result.stderr
    assert "$a$.trees</text>" in (tmp_path / "a.svg").read_text()


@pytest.mark.parametrize("tidy", [False, True])
@pytest.mark.parametrize("name", HISTORIES)
def test_to_tskit_keeps_the_node_ids(name, tidy, tmp_path):
    (ts := HISTORIES[name]).dump(tmp_path / "in.trees")
    for source in (ts, tmp_path / "in.trees"):
        best = maxcst.solve(maxcst.as_network(source, tidy=tidy))
        one = maxcst.to_tskit(best, ts)
        added = {"root", str(ts.num_nodes)}
        arcs = {(int(parent), int(child)) for parent, child in best.arcs if str(parent) not in added}
        assert (one.num_trees, one.tables.nodes) == (1, ts.tables.nodes)
        assert {(edge.parent, edge.child) for edge in one.edges()} == arcs
    with pytest.raises(maxcst.ArgumentError, match="not for this tree sequence"):
        maxcst.to_tskit(best, history(9))
