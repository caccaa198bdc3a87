import re
import sys

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import phylozoo
import pytest
import rustworkx as rx

import maxcst
from maxcst import generate, solve_undirected
from maxcst.exact import undirected as search
from maxcst.exact.checks import checked_cover

from ..helpers import SEVEN, SEVEN_NEWICK, json_rows, needs_shared, run, shared_table

# Two taxa at opposite corners of a square, so that one of the other corners is left out. It is no rooted network.
SQUARE = [("a", "p"), ("p", "x"), ("x", "q"), ("p", "y"), ("y", "q"), ("b", "q")]
SQUARE_DOT = "graph { a -- p -- x -- q -- b; p -- y -- q }"
SPLITSTREE_4 = """#nexus
BEGIN Splits; DIMENSIONS ntax=3 nsplits=2; END;
BEGIN Network;
DIMENSIONS ntax=3 nvertices=4 nedges=4;
TRANSLATE
1 'a' 'e, f',
3 'c',
;
VERTICES
1 0 0 s=n, 2 0 1 [a, remark], 3 1 1 fg=255 0 0, 4 1 0,
;
VLABELS 2 'no taxon' x=3, ;
EDGES
1 1 2 s=2 w=0.5, 2 2 3 s=1, 3 4 3 s=2, 4 1 4 s=1,
;
END;
"""
SPLITSTREE_6 = """#NEXUS
BEGIN NETWORK;
DIMENSIONS nVertices=4 nEdges=4;
VERTICES id=1 label='a' x='1,5', id=2, id=3 label='c', id=4;
EDGES id=1 sid=1 tid=2 label='7', id=2 sid=2 tid=3, id=3 sid=4 tid=3, id=4 sid=1 tid=4;
END;
"""
SQUARES = {
    "DOT": (SQUARE_DOT, 6),
    "DOT with labels": ("graph { 1 -- 2 -- 3 -- 4 -- 1; 1 [label=a]; 3 [label=c] }", 4),
    "GraphML": ("\n".join(nx.generate_graphml(nx.Graph(SQUARE))), 6),
    "edge list": ("".join(f"{one} {other}\n" for one, other in SQUARE), 6),
    "both directions": ("".join(f"{one} {other}\n{other} {one}\n" for one, other in SQUARE), 6),
    "Gephi": ("Source,Target,Type\n" + "".join(f"{one},{other},Undirected\n" for one, other in SQUARE), 6),
    "[&U]": ("[&U](a,(((b)#H1)x,(#H1)y)p)r;", 7),
    "SplitsTree 4": (SPLITSTREE_4, 4),
    "SplitsTree 6": (SPLITSTREE_6, 4),
    "phangorn": (SPLITSTREE_4.replace("1 'a' 'e, f',", "1 a,\n1 e,"), 4),
}


def solved(text, *options):
    return run("solve", "--undirected", "--format=jsonl", *options, "-", stdin=text)


@needs_shared
def test_every_known_answer():
    rows = shared_table("undirected.tsv")
    assert rows
    for row in rows:
        edges = [edge.split("-") for edge in row["edges"].split()]
        assert solve_undirected(edges, row["taxa"].split()).eta == int(row["eta"]), row["name"]


@pytest.mark.parametrize("kind", SQUARES)
def test_files_are_solved_with_the_option_and_refused_without(kind, tmp_path):
    text, vertices = SQUARES[kind]
    result = solved(text)
    (row,) = json_rows(result)
    assert (row["vertices"], row["edges"], row["taxa"], row["eta"], result.stderr) == (vertices, vertices, 2, 1, "")
    (path := tmp_path / "graph").write_text(text)
    assert solve_undirected(path).uncovered == tuple(row["uncovered"])
    for command in ("solve", "classify"):
        refused = run(command, path)
        assert (refused.exit_code, "`maxcst solve --undirected`" in refused.stderr) == (1, True)


@pytest.mark.parametrize(
    "graph",
    [
        iter(SQUARE),
        nx.Graph(SQUARE),
        nx.DiGraph(SQUARE),
        nx.MultiGraph([*SQUARE, *SQUARE, ("a", "a")]),
        igraph.Graph.TupleList(SQUARE),
        rx.networkx_converter(nx.Graph(SQUARE)),
        pd.DataFrame(SQUARE, columns=["source", "target"]),
        pd.DataFrame(SQUARE, columns=["source", "target"]).assign(type="Undirected", weight=1),
    ],
)
def test_objects(graph):
    best = solve_undirected(graph)
    assert (best.eta, set(best.taxa), best.uncovered in [("x",), ("y",)]) == (1, {"a", "b"}, True)


def test_which_vertices_are_taxa():
    assert solve_undirected(maxcst.parse(SEVEN_NEWICK)).taxa == ("a", "b", "c")
    with pytest.warns(maxcst.MaxcstWarning, match="rooted network.*'stem'"):
        assert solve_undirected([("stem", "r"), *SEVEN]).uncovered == ("stem",)
    assert "every vertex has a label" in solved("graph { node [label=x]; a -- b -- c }", "-v").stderr
    assert json_rows(solved(SQUARE_DOT, "--taxa=p,x"))[0]["uncovered"] == ["a", "b"]
    assert json_rows(solved(SPLITSTREE_4, "--taxa='e, f',2"))[0]["eta"] == 0
    assert solve_undirected(SQUARE, ["x"]).eta == 5
    assert solve_undirected(nx.empty_graph(1)).eta == 0
    assert solve_undirected(nx.disjoint_union(nx.path_graph(2), nx.cycle_graph(3))).uncovered == (2, 3, 4)


def test_a_semi_directed_network():
    star = phylozoo.SemiDirectedPhyNetwork(undirected_edges=[(0, 1), (0, 2), (0, 3)])
    best = solve_undirected(star)
    assert (best.eta, len(best.taxa), len(best.edges)) == (0, 3, 3)


def test_one_stuck_vertex_does_not_cost_its_whole_branch(monkeypatch):
    monkeypatch.setattr(search, "_solve_block", lambda block, _deadline: (block.most, block.best))
    assert solve_undirected(nx.grid_2d_graph(8, 8), [(0, 0), (7, 7)]).upper == 1


def test_a_network_block_takes_the_place_of_trees():
    text = SPLITSTREE_6 + "BEGIN TREES; TREE t = (a,c); END;"
    result = solved(text)
    assert ([row["vertices"] for row in json_rows(result)], "only the NETWORK" in result.stderr) == ([4], True)
    assert "--undirected" in run("solve", "-", stdin=text).stderr


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("graph { a -- b -- c -- a }", [], "no taxon"),
        ("graph { }", [], "no vertices"),
        ("graph { a -- b; c -- d }", [], "no path joins 'a' to 'c'"),
        ("one,two\na,x\nb,x\nx,c\n", [], "line 1: .*header"),
        (SQUARE_DOT, ["--taxa=Z,b"], "no vertex 'Z'; its vertices are 'a'"),
        (SPLITSTREE_4.replace("3 4 3", "3 4 9"), [], "line 14, column 29: .*do not include '9'"),
        (SPLITSTREE_4.partition("3 4 3")[0], [], "nedges=4, but lists 2"),
        (SPLITSTREE_6.replace("id=2,", "id=1,"), [], "a number of its own"),
        (SPLITSTREE_4.partition("BEGIN Network")[0], [], "save the file with a NETWORK block"),
    ],
)
def test_errors(text, options, cause):
    result = solved(text, *options)
    assert (result.exit_code, result.stdout) == (1, "")
    assert re.search(cause, result.stderr)


@pytest.mark.parametrize(
    "option",
    [
        "--proof=p",
        "--suppress",
        "--likeliest",
        "--coverage",
        "--engine=compiled",
        "--join-roots",
        "--tidy",
        "--outgroup=a",
        "--min-support=1",
        "--min-probability=0.1",
        "--interval 0 1",
    ],
)
def test_options_that_need_a_root(option):
    result = solved(SEVEN_NEWICK, *option.split())
    assert (result.exit_code, "is for rooted networks" in result.stderr) == (2, True)


def test_tree_summary_and_workers(tmp_path):
    tree = maxcst.parse(solved(SQUARE_DOT, "--tree=-").stdout)
    assert (len(tree.vertices), set(tree.leaves)) == (5, {"a", "b"})
    assert solved(SQUARE_DOT, "--tree=-", "--taxa=x").stdout == "'x';\n"
    for place, text in enumerate([SQUARE_DOT, SPLITSTREE_4, SQUARES["GraphML"][0], SEVEN_NEWICK]):
        (tmp_path / str(place)).write_text(text)
    (row,) = json_rows(run("solve", tmp_path, "--undirected", "--summary", "-j2", "--format=jsonl"))
    assert (row["eta_counts"], row["failures"]) == ({"0": 1, "1": 3}, 0)


def test_time_limit():
    result = solved(SQUARE_DOT, "--time-limit=0")
    (row,) = json_rows(result)
    assert [row[key] for key in ("eta", "tree_based", "eta_lower", "eta_upper")] == [None, None, 0, 1]
    assert "the time ran out" in result.stderr
    (row,) = json_rows(solved(SQUARE_DOT, "--time-limit=0", "--summary"))
    assert (row["networks"], row["failures"]) == (0, 1)
    assert "--time-limit has no effect" in run("solve", "--time-limit=1", "-", stdin=SEVEN_NEWICK).stderr


def test_highs_is_needed_only_where_swaps_and_counting_fail(monkeypatch):
    monkeypatch.setitem(sys.modules, "highspy", None)
    assert solve_undirected(generate.binary(500, 500)).eta == 0
    assert solve_undirected(nx.cycle_graph(20_000), [0, 1]).eta == 0
    assert solve_undirected(SQUARE).eta == 1
    with pytest.raises(maxcst.MissingExtraError, match="pip install highspy"):
        solve_undirected(nx.petersen_graph(), [0, 1])


def test_a_local_fault_in_a_large_block_needs_only_a_small_program(monkeypatch):
    graph = nx.Graph(generate.binary(500, 500).tolist())
    one, other = next(edge for edge in graph.edges if min(map(len, map(graph.adj.get, edge))) == 3 < min(edge) - 900)
    # Each of four new vertices would need both these neighbours, but two such vertices close a cycle.
    graph.add_edges_from((end, new) for end in (one, other) for new in "wxyz")
    monkeypatch.setattr(search, "_counted_bound", lambda *_: 0)
    sizes = []
    program = search.Program
    monkeypatch.setattr(search, "Program", lambda *given: sizes.append(given[1]) or program(*given))
    assert solve_undirected(graph, time_limit=30).eta == 3
    assert 0 < max(sizes) < len(graph) / 2


@pytest.mark.parametrize(
    ("subtree", "fault"),
    [
        ([(0, 2)], "graph lacks"),
        ([(0, 1)], "parts"),
        ([(0, 1), (1, 2), (2, 3), (3, 0)], "cycles"),
        ([(0, 1), (1, 2), (2, 3)], "no taxa"),
    ],
)
def test_the_check_rejects_what_is_no_covering_subtree(subtree, fault):
    with pytest.raises(maxcst.VerificationError, match=fault):
        checked_cover(np.arange(4), np.array([1, 2, 3, 0]), np.array([True, False, True, False]), np.array(subtree))
