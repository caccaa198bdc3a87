"""Reading: reports, NEXUS, tables, the graph formats, encodings and limits."""

import gzip
import io
import sys
import tracemalloc
import zipfile

import pytest

import maxcst
from fuzz.parsers import SEEDS

from ..helpers import SEVEN, json_rows, run, shape

NETWORK, TREE = "((a,(b)#H1),(#H1,c));", "((a,b),c);"


def table(separator, header="", row="{0}{2}{1}"):
    return header + "".join(row.format(*arc, separator) + "\n" for arc in SEVEN)


SPELLINGS = {
    "SNaQ .out": f"{NETWORK} -Ploglik = 4.2\n Dendroscope: {TREE}\nList (sorted; by score):\n {TREE}, with -loglik 4.2\n",
    "SNaQ .log": f"optimization of topology, BL and inheritance\nstarting tree {TREE}\n{TREE}\nMaxNet is {NETWORK} \nwith -loglik 3\n",
    "PhyloNet": "InferNetwork_ML (g1, g2) 1\n"
    + f"Results after run #1\n-2.0: {TREE}\n" * 300
    + f"Inferred Network #1:\n{NETWORK}\nTotal log probability: -1\nVisualize in Dendroscope : {TREE}\n",
    "PhyloNet MCMC": f"MCMC_SEQ -cl 5\n0;\t-2.0;\t1;\n[0.02]{NETWORK}\n---- Summarization: ----\nRank = 0; MAP = -1:{TREE}\n{TREE}\n",
    "NetRAX": f"Total inference runtime: 2 seconds.\nBest inferred network is:\n{NETWORK}\n",
    "BPP": "seed = 1\n* (x,y);\nspecies&tree = 3 a b c\n 1 1 1\n ((a,(b)h)p,(h,c)q)r;\nthetaprior = 3 0.1 # (a, b)\n",
    "BEAST state": f"<itsabeastystatewerein>\n<statenode id='Tree.t:g'>{TREE}</statenode>\n<statenode id='network:s'>{NETWORK[:-1]}</statenode>",
    "NEXUS, networks last": f"#NEXUS\nBEGIN TREES; Tree g = {TREE} END;\nBEGIN NETWORKS; Network n = {NETWORK} END;",
    "NEXUS, translated": "#nexus\nbegin trees; translate 1 a, 2 'b', 3 c;\ntree * 't=1' [&p=2] = [&R] ((1,(2)#0)3,\n(#0,3)1);\nend trees;",
    "NEXUS, remarks": f"Title\n#NEXUS [begin networks;]\nbegin trees;\n[\ntree old = {TREE}\n]\ntree t = {NETWORK}\nend;\nsee (x,y);",
    "Newick column": f'id,score,newick\nx,1,"{NETWORK}"\n',
    "Newick column, bare": f"run\tnetwork\tnote\n1\t{NETWORK}\t(best)\n",
    "Newick column, semicolons": f"Run;Newick\n1;{NETWORK}\n",
    "blanks": table("  ", "# a remark\n\n"),
    "networkx edge list": table(" ", row="{0} {1} {{'weight': 1, 'x': 2}}"),
    "CSV": table(", ", "From, To\n"),
    "reversed": table("\t", "child\tparent\n", "{1}\t{0}"),
    "commented header": table(" ", "# child parent\n", "{1} {0}"),
    "sentence, not header": table(" ", "# each child follows its parent\n"),
    "semicolons, title": table(";", "Arcs from parent to child;;\n;;\nid;Target;Source\n", "1;{1};{0}"),
    "R": table(" ", '"from" "to"\n', '"1" "{0}" "{1}"'),
    "ADMIXTOOLS": table(",", "from,to,type,weight\n", "{0},{1},edge,NA"),
    "qpGraph": "root r\nlabel a A\n" + table(" ", row="edge e {0} {1}").replace("p a", "p A"),
    "qpGraph, written": "vertex r 0\nlabel A a\n" + table(" ", row="ledge e {0} {1} 0.1").replace("p a", "p A"),
    "DOT": 'strict digraph "x" { r -> {p q}; {p q} -> h -> b; p -> 0; 0 [label=a]; q -> c; }',
    "GraphML": maxcst.to_text(SEVEN, "graphml"),
}
SAVED = {
    "as it is": str.encode,
    "UTF-8 with a mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 without a mark": lambda text: text.encode("utf-16-be"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "blank lines": lambda text: ("\n \n" + text.replace("\n", "\n\n")).encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
}


@pytest.mark.parametrize("text", SPELLINGS.values(), ids=SPELLINGS)
def test_every_spelling_however_saved(text):
    for way, save in SAVED.items():
        network = maxcst.parse(save(text))
        assert (shape(network), set(network.leaves)) == ((7, 7, 3), {"a", "b", "c"}), way


@pytest.mark.filterwarnings("ignore::maxcst.MaxcstWarning")
@pytest.mark.parametrize(
    "seed",
    sorted(
        set(SEEDS.iterdir())
        - {SEEDS / name for name in ("graph.graphml", "sequence.trees", "splits.nex", "phangorn.nex")}
    ),
    ids=lambda path: path.name,
)
def test_keywords_in_any_case(seed):
    shouted = io.StringIO(seed.read_text().upper())
    assert list(map(shape, maxcst.read_all(shouted))) == list(map(shape, maxcst.read_all(seed)))


def test_a_splits_graph_in_any_case():
    text = (SEEDS / "splits.nex").read_text()
    plain, shouted = (run("solve", "--undirected", "-", stdin=each).stdout for each in (text, text.upper()))
    assert (plain.count("\n"), shouted.lower()) == (3, plain.lower())


def test_windows_1252():
    with pytest.warns(maxcst.MaxcstWarning, match="Windows-1252"):
        assert maxcst.parse("(Mentha × piperita,Isoëtes);".encode("cp1252")).leaves == ("Mentha × piperita", "Isoëtes")


def test_a_title_above_bare_arcs_is_skipped_aloud():
    with pytest.warns(maxcst.MaxcstWarning, match="line 1: skipped as a title"):
        assert maxcst.parse(table(" ", "My first network\n")) == maxcst.Network.from_arcs(SEVEN)


def test_words_of_a_header_may_be_names():
    assert shape(maxcst.parse("r source\nsource target\nr x\n#H1 y\nx #H1\n")) == (6, 5, 2)


def test_numbers_in_tables_and_graphs():
    assert maxcst.parse("from;to;length;gamma\nr;a;1,5;0,25\n").graph.edges() == [(1.5, 0.25)]
    assert maxcst.parse("edge e r p\nedge f r q\nadmix h p q 75 25").probabilities == (None, None, 0.75, 0.25)
    assert maxcst.parse('digraph { r -> a [label="70%"] }').probabilities == (0.7,)
    assert maxcst.read(SEEDS / "weaver.arg").lengths == (2.5, 2.5, 2.5)


def test_treemix_takes_names_from_its_companion(tmp_path):
    (tmp_path / "run.edges.gz").write_bytes(gzip.compress((SEEDS / "treemix.edges").read_bytes()))
    with pytest.warns(maxcst.MaxcstWarning, match="no TreeMix .vertices"):
        assert maxcst.read(tmp_path / "run.edges.gz").leaves == ("2",)
    (tmp_path / "run.vertices").write_text("2 Elm NOT_ROOT NOT_MIG TIP 9 NA\n9 NA ROOT NOT_MIG NOT_TIP 9 1\n")
    assert maxcst.read(tmp_path / "run.edges.gz").leaves == ("Elm",)


def test_a_running_chain_can_be_cut_anywhere():
    start = f"#NEXUS\nbegin trees;\ntree first = {NETWORK}\n"
    last = "tree second = [&R] ((a[&x={1,2}]:1,(b)#H1),(#H1,c))"
    for cut in range(1, len(last) + 1):
        result = run("solve", "--format=jsonl", "-", stdin=start + last[:cut])
        assert result.exit_code == 0
        assert [row["vertices"] for row in json_rows(result)] == [7] * (1 + (cut == len(last)))
        assert ("cut off" in result.stderr) == (len("tree") <= cut < len(last))


def test_damaged_gzip_keeps_what_came_before():
    packed = gzip.compress("".join(f"(a{n},b{n * n});\n" for n in range(5000)).encode())
    result = run("solve", "--format=jsonl", "-", stdin=packed[:-1000])
    assert (result.exit_code, "damaged or cut short" in result.stderr) == (1, True)
    assert len(json_rows(result)) > 3000


def test_a_posterior_sample_is_streamed(tmp_path):
    path = tmp_path / "chain.trees"
    path.write_text("#NEXUS\nbegin trees;\n" + f"tree t = [{'x' * 10_000}] {NETWORK}\n" * 1500)
    next(maxcst.read_all(path))  # Loads the compiled reader.
    tracemalloc.start()
    try:
        assert sum(1 for _ in maxcst.read_all(path)) == 1500
        assert tracemalloc.get_traced_memory()[1] < path.stat().st_size / 4
    finally:
        tracemalloc.stop()


def zipped():
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as files:
        files.writestr("a.nwk", TREE)
    return archive.getvalue()


def graphml(body, prologue=""):
    return f'{prologue}<graphml>\n<graph edgedefault="directed">{body}</graph></graphml>'


LAUGHS = (
    '<!DOCTYPE graphml [<!ENTITY e0 "ha">' + "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(9)) + "]>"
)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("graph { a -- b }", "NP-hard"),
        (graphml('<node id="a"/><edge source="a" target="a" directed="false"/>'), "line 2, column .*NP-hard"),
        ("source,target,type\na,b,Undirected\n", "line 2, column 5: .*NP-hard"),
        ("#NEXUS\nbegin splits; end;", "SPLITS block.*splits graph, which has no root"),
        (",a,b,c\na,0,1,1\nb,0,0,0\nc,0,0,0\n", "adjacency matrix"),
        (f"{TREE}\n0.3 NA NA NA c:2 b:1\n", "TreeMix .treeout"),
        (f"{TREE}\n0.3 0.29 0.01 <2.22507e-308 c:2 (a:1,b:1):1\n", "TreeMix .treeout"),
        ('<?xml version="1.0"?>\n<nex:nexml>', "NeXML; export"),
        (">a\nACGT\n>b\nACGT\n", "FASTA"),
        (zipped(), "zip archive"),
        (bytes(range(256)), "binary data"),
        (b"\x89KAS\r\n\x1a\n" + bytes(100), "tskit cannot load"),
        (f"InferNetwork_MP (g) 1\nResults after run #1\n2.0: {TREE}\n", "may not have finished"),
        ("r a b\na c\nb d\n", "line 1, column 5: this row has 3 cells"),
        ("r a\nr Homo sapiens\n", "line 2, column 8: this row has 3 cells"),
        ("r a\nb\n", "line 2, column 2: an arc needs a parent and a child"),
        ("up,down\nr,a\nr,b\n", "if line 1 is a header"),
        ("from,to,length\nr,a,long\n", "line 2, column 5: 'long' is not a number"),
        ("\n\ndigraph {\n a -> ;\n}", "line 4, column 7: Graphviz says: syntax error"),
        ("digraph { r -> 1a }", "put the name in quotes"),
        ("digraph {\n a -> b", "line 1, column 1: .*still open"),
        (graphml("<node id='a'>"), "line 2, column .*mismatched tag"),
        (graphml('<node id="a"/><edge source="a" target="b"/>'), "'b', which is no node's id"),
        (graphml('<node id="&e9;"/>', LAUGHS), "--max-entity-size"),
        (graphml("", '<!DOCTYPE graphml [<!ENTITY x SYSTEM "absent.txt">]>'), "refers to a file"),
        ("root r\nedge e r a\nedge f a b\nedeg g a c\n", "line 4, column 1: 'edeg' is none"),
    ],
)
def test_refusals_name_the_cause(content, message, capfd):
    with pytest.raises(maxcst.ParseError, match=message):
        maxcst.parse(content)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("text", SPELLINGS.values(), ids=SPELLINGS)
def test_the_vertex_limit_is_exact(text):
    assert shape(maxcst.parse(text, limits=maxcst.Limits(max_vertices=7)))[0] == 7
    with pytest.raises(maxcst.LimitError, match="--max-vertices"):
        maxcst.parse(text, limits=maxcst.Limits(max_vertices=6))


def test_the_size_limit_counts_decompressed_bytes():
    packed = gzip.compress(b"\n" * 100_000 + TREE.encode())
    assert "after decompression" in run("solve", "--max-bytes=10000", "-", stdin=packed).stderr
    assert run("solve", "--max-bytes=200000", "-", stdin=packed).exit_code == 0


def test_a_missing_extra_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "pygraphviz", None)
    with pytest.raises(maxcst.MissingExtraError, match="pip install pygraphviz"):
        maxcst.parse("digraph { a -> b }")


@pytest.mark.parametrize("title", ["", "My arcs\n", "My arcs, from parent to child\nMade in May\n"])
@pytest.mark.parametrize("separator", ["\t", ";", "; ", ",", ", "])
@pytest.mark.filterwarnings("ignore:.*skipped as a title")
def test_a_title_does_not_change_the_separator(title, separator):
    rows = [("parent", "child", "length", "gamma"), ("the root", "sp a", "", "0.3"), ("the root", "sp b", "2", "")]
    network = maxcst.parse(title + "\n".join(map(separator.join, rows)))
    assert (network.leaves, network.lengths, network.probabilities) == (("sp a", "sp b"), (None, 2), (0.3, None))
    if "," not in title:
        assert maxcst.parse(title + "\n".join(separator.join(row[:2]) for row in rows[1:])).leaves == ("sp a", "sp b")


def test_a_header_alone_is_no_arc():
    with pytest.raises(maxcst.ParseError, match="no rows"):
        maxcst.parse("parent,child\n")
    with pytest.raises(maxcst.ParseError, match="no network"):
        maxcst.parse("id,score,newick\n")


def test_a_quoted_cell_may_hold_line_ends():
    network = maxcst.parse('parent,child,remark\nr,a,"seen twice,\n\nin May"\nr,"b\nc",\nr,5" pot,\n')
    assert network.arcs == (("r", "a"), ("r", "b\nc"), ("r", '5" pot'))
    for rest in ("r,b,\n", 'r,b,"late"\n', 'r,b,"late\nr,c,\n'):
        with pytest.raises(maxcst.ParseError, match="line 2, column 5: a quote on this line is never closed"):
            maxcst.parse('parent,child,remark\nr,a,"seen\n' + rest)


def test_a_first_row_without_its_network_is_reported():
    result = run("solve", "--format=jsonl", "-", stdin='My runs\nscore,id,Newick\n1,one,NA\n2,two,"((a,b),c);"\n')
    assert [(row["index"], row["name"]) for row in json_rows(result)] == [(2, "two")]
    assert "line 3, column 1: this row has no cell" in result.stderr


@pytest.mark.parametrize("limits", [None, 1000, {"max_arcs": 1000}])
def test_limits_of_another_type_are_refused_by_name(limits):
    with pytest.raises(maxcst.InputTypeError, match=r"limits must be a maxcst\.Limits"):
        maxcst.parse(NETWORK, limits=limits)


@pytest.mark.parametrize("statement", ['""', 'a -> ""', 'a -> "%b"', "a -> <>"])
def test_a_dot_name_that_cannot_be_read_is_an_error_with_its_line(statement):
    with pytest.raises(maxcst.ParseError, match="line 2: a node's name is empty or starts with '%'"):
        maxcst.parse(f"// Two lines.\ndigraph {{ {statement} }}")
