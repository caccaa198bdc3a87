import dendropy
import networkx as nx
import pygraphviz
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from phylox.newick_parser import extended_newick_to_dinetwork

import maxcst
from maxcst.formats.registry import WRITERS

from ..helpers import run, shape

RICH = maxcst.parse("((a:1,(b:2)h#H1:3::0.7)p:4,(h#H1:5::0.3,c:6)q:7)r;")
AWKWARD = [
    "",
    " a",
    "a'b\"c",
    "x#H1",
    "#H1",
    "a\r\n(b);",
    "=1+1",
    "\\N\\",
    "<b>&amp;",
    "\0\ud800",
    "%1",
    "parent",
    "NA",
]


@pytest.mark.parametrize("format", WRITERS)
@settings(max_examples=100, deadline=None, derandomize=True, database=None)
@given(
    st.lists(
        st.text() | st.text("a1 #H'\"[]();,:\\_=-") | st.sampled_from(AWKWARD), min_size=1, max_size=5, unique=True
    )
)
@example(AWKWARD)
def test_any_name_survives(format, names):
    arcs = [(parent, child) for place, child in enumerate(names) for parent in names[max(0, place - 2) : place]]
    network = maxcst.Network.from_arcs(arcs + arcs[:1], vertices=names)
    assert maxcst.parse(maxcst.to_text(network, format)) == network


@pytest.mark.parametrize("name", ["x.nwk", "x.csv", "x.tsv", "x.dot", "x.GraphML", "x.dot.gz"])
def test_files_keep_lengths_and_probabilities(name, tmp_path):
    for network in (RICH, maxcst.solve(RICH).tree):
        maxcst.write(network, tmp_path / name)
        assert maxcst.read(tmp_path / name) == network


def test_names_that_print_alike_stay_apart():
    assert maxcst.to_text([(0, 1), (0, "1")]) == "(1,1_2)0;\n"


def test_a_table_holds_no_formula():
    assert "\n=" not in maxcst.to_text([("=cmd", "@x")], "csv").replace(",@", "\n=")


def test_phylox_reads_our_newick():
    theirs = extended_newick_to_dinetwork(maxcst.to_text(RICH).strip(), internal_labels=True)
    assert maxcst.as_network(theirs) == RICH


def test_dendropy_reads_our_trees():
    tree = maxcst.suppress(maxcst.solve(RICH).tree)
    theirs = dendropy.Tree.get(data=maxcst.to_text(tree), schema="newick")
    depths = {leaf.taxon.label: leaf.distance_from_root() for leaf in theirs.leaf_node_iter()}
    assert depths == {"a": 5, "b": 9 if "p" in tree.vertices else 14, "c": 13}
    assert all(len(node.child_nodes()) == 2 for node in theirs.internal_nodes())
    quoted = dendropy.Tree.get(data=maxcst.to_text([("r", "it's (x)"), ("r", "a;b")]), schema="newick")
    assert quoted.taxon_namespace.labels() == ["it's (x)", "a;b"]


def test_networkx_and_graphviz_read_our_graphs():
    assert maxcst.as_network(nx.parse_graphml(maxcst.to_text(RICH, "graphml"))) == RICH
    assert set(pygraphviz.AGraph(string=maxcst.to_text(RICH, "dot")).edges()) == set(RICH.arcs)
    rows = maxcst.to_text(RICH, "tsv").splitlines()[1:]
    assert set(nx.parse_edgelist(rows, create_using=nx.DiGraph, data=False).edges) == set(RICH.arcs)


def test_suppression():
    assert maxcst.to_text(maxcst.suppress(maxcst.parse("((((a:1)x:2)y:4,(b)z:1)p:1)r;"))) == "((a:7.0,b)p:1.0)r;\n"
    assert shape(maxcst.suppress(maxcst.parse("a;"))) == (1, 0, 1)


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def full_disk(_descriptor):
        raise OSError(28, "No space left on device")

    path = tmp_path / "tree.nwk"
    path.write_text("old")
    monkeypatch.setattr("os.fsync", full_disk)
    with pytest.raises(maxcst.FileError, match=r"tree\.nwk: cannot be written: No space"):
        maxcst.write(RICH, path)
    assert (path.read_text(), list(tmp_path.iterdir())) == ("old", [path])


def test_a_link_and_a_mode_survive(tmp_path):
    (tmp_path / "real").touch(0o600)
    (tmp_path / "link").symlink_to("real")
    maxcst.write(RICH, tmp_path / "link")
    assert (maxcst.read(tmp_path / "real"), (tmp_path / "real").stat().st_mode & 0o777) == (RICH, 0o600)


@pytest.mark.parametrize("name", ["many.nwk", "many.dot", "many.graphml.gz"])
def test_convert_writes_many(name, tmp_path):
    assert run("convert", "-", "-o", tmp_path / name, stdin=maxcst.to_text(RICH) * 2).exit_code == 0
    assert list(maxcst.read_all(tmp_path / name)) == [RICH, RICH]


def test_convert_to_standard_output_and_to_a_table(tmp_path):
    assert run("convert", "-", "--to=csv", stdin="(a:1)r;").stdout == "parent,child,length\nr,a,1.0\n"
    result = run("convert", "-", "-o", tmp_path / "two.csv", stdin="(a,b);(c,d);")
    assert (result.exit_code, "holds one network" in result.stderr, list(tmp_path.iterdir())) == (1, True, [])
    assert run("solve", "-", "--tree=-", "--suppress", stdin="((a:1)x:2,b:1)r;").stdout == "(a:3.0,b:1.0)r;\n"
