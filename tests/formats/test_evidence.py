"""What is no network is refused, what is one is read whole, and neither takes many messages."""

import pytest

import maxcst

from ..helpers import ROOT, SEVEN, json_rows, run, shape

TREE, NETWORK = "((a,b),c);", "((a,(b)#H1:::0.7),(#H1:::0.3,c));"
NO_NETWORKS = {
    "error log": ("\n Total errors: 0 in seeds Int64[]", "no network"),
    "two words": ("Segmentation fault\n", "no network"),
    "prose": ("These runs were made in May.\nThe second one failed, and\nwas made again.\n", "no network"),
    "from and to": ("Copied from here to there\nMoved from disk to tape\n", "no network"),
    "counting log": ("".join(f"Iteration {step}\n" for step in range(9)), "no network"),
    "levels": ("INFO\tstarted\nINFO\tfinished\n", "no network"),
    "steps": ("Loading data\nLoading trees\n", "no network"),
    "trace": ("Sample\tposterior\n" + "".join(f"{n * 100}\t-{n}.5\n" for n in range(9)), "no network"),
    "windows": ("0 100 3\n100 200 5\n200 300 4\n", "table of numbers"),
    "bins": ("".join(f"{n},{n + 1},0.{n}\n" for n in range(9)), "table of numbers"),
    "measurements": ("0.5 1.5 2\n0.5 2.5 3\n1.5 3.5 1\n", "table of numbers"),
    "spans of nodes": ("0 4 1\n4 9 2\n0 9 3\n", "left and right"),
    "PLINK .map": ("0\ts1\t0\t306\n0\ts2\t0\t1180\n", "PLINK"),
    "PLINK .map, in morgans": ("Markers\nchr1 a 0.1 30\nchr1 b 0.2 90\nchrX c 1e-3 7\n", "PLINK"),
    "PLINK .map, three columns": ("1 rs1 306\n1 rs2 1180\n", "PLINK"),
    "PLINK .map, numbered": ("".join(f"{1 + n // 150} {n} 0 {n}0\n" for n in range(1, 300)), "PLINK"),
    "PLINK .map, from R": ('"","V1","V2","V3","V4"\n"1",1,"a",0,5\n"2",1,"b",0,9\n', "PLINK"),
    "PLINK .bim": ("ctg_1\t.\t0\t306\tA\tG\nctg_1\t.\t0\t1180\t1\t2\n", "PLINK"),
    "PLINK .fam, unrelated": ("f a 0 0 1 -9\nf b 0 0 2 -9\n", "PLINK"),
    "NANUQ": ("#NEXUS\nbegin taxa; taxlabels a b; end;\nbegin distances; matrix a 0 1 b 1 0; end;", "distances"),
    "NEXUS alignment": ("#NEXUS\nbegin data; matrix a ACGT b ACGA; end;", "an alignment"),
    "counts": ("".join(f"1 {2 + n % 2} {n}\n" for n in range(9)), "table of numbers"),
    "sample map": ("fir_one fir\nfir_two fir\nelm_one elm\n", "no network"),
    "quartets": ("t1,t2,t3,t4,CF\nA,B,C,D,0.5\nA,B,C,E,0.2\nA,B,D,E,0.1\nA,C,D,E,0.3\nB,C,D,E,0.9\n", "no network"),
    "settings": ("seed: 1\nruns: 10\n", "no network"),
    "remark": ("(however, this is prose) and more of it\n", "no network"),
    "log with a tree": (f"Starting tree: {TREE}\nRunning\nDone now\n", "--input-format newick"),
    "R": (f'library(ape)\nnet <- read.tree(text = "{TREE}")\n', "script"),
    "Julia": (f"using PhyloNetworks\nstart = {TREE}\n", "script"),
    "demes": ("time_units: years\ndemes:\n- name: x\n", "demes model"),
    "Legofit": ("# model\ntime fixed zero=0\nsegment x t=zero twoN=one\n", "Legofit model"),
    "AdmixtureBayes": ("pops,string_tree\na-b,a=b=c\n", "AdmixtureBayes"),
    "TreeMix": (f"TreeMix v. 1.13\n{TREE}\n", ".edges"),
    "msci-create": (f"# events\ntree {TREE}\ndefine s as a,b\nbidirection a s, b s as x y\n", "msci-create"),
    "FakeTree": ("#NEXUS\nBEGIN TREES;\nUTREE 1 = ((a:1, ghost_h :1)h[&theta=1],(h,b));\nEND;", "FakeTree"),
    "cut tibble": ("# A tibble: 30 x 2\n  from to\n  <chr> <chr>\n1 r a\n2 r b\n# i 28 more rows\n", "rows left out"),
    "cut frame": ("    parent child\n0   r a\n1   r b\n..  ... ...\n99  b c\n", "rows left out"),
    "unfinished PhyNEST": (
        f"PhyNEST: Phylogenetic Network Estimation\nStarting Topology: {TREE}\n",
        "not have finished",
    ),
    "unfinished BPP": (f"Using BPP version: 4\nInitial species tree: {TREE}\n", "has not finished"),
}


@pytest.mark.parametrize(("text", "cause"), NO_NETWORKS.values(), ids=NO_NETWORKS)
def test_other_files_are_refused_in_one_line(text, cause):
    result = run("solve", "-", stdin=text)
    assert (result.exit_code, result.stdout) == (1, "")
    (said,) = result.stderr.splitlines()
    assert (cause in said, "--join-roots" in said) == (True, False), said


def rows(template, header="", first=0):
    return header + "".join(template.format(*arc, n=n) + "\n" for n, arc in enumerate(SEVEN, first))


NETWORKS = {
    "R, write.csv": rows('"{n}","{0}","{1}"', '"","V1","V2"\n', 1),
    "R, write.table": rows('"{n}" "{0}" "{1}"', '"V1" "V2"\n', 1),
    "R, unquoted": rows("{n}\t{0}\t{1}", "from\tto\n", 1),
    "R, printed frame": rows("{n}    {0}  {1}", "  from to\n", 1),
    "R, printed matrix": rows('[{n},] "{0}"  "{1}"', "     [,1] [,2]\n", 1),
    "R, tibble": rows(" {n} {0} {1}", "# A tibble: 7 × 2\n   from  to\n   <chr> <chr>\n", 1),
    "pandas": rows("{n},{0},{1}", ",0,1\n"),
    "pandas, no index": rows("{0},{1}", "0,1\n"),
    "pandas, printed": rows("{n}  {0}  {1}", "   0  1\n"),
    "PhyNEST .out": f"{NETWORK}\n\n((a,(b)#H1),(#H1,c));",
    "PhyNEST .log": f"PhyNEST: Phylogenetic Network Estimation\n(1/2) Topology: {TREE}\nBest topology: {NETWORK})\nEnd;",
    "MLE_BiMarkers": f"MLE_BiMarkers -mnr 2\nCurrent best results:\n-9.0: {TREE} : [0.1]{TREE}\n"
    f"Current best results:\n-5.0: {TREE} : [0.1]{NETWORK}\nTotal elapsed time : 2 s\n",
    "BPP output": f"Using BPP version: 4\nInitial species tree: {TREE}\nSpecies tree network with taus and thetas:\n"
    "((a ,(b )h[&phi=0.7]:1 )p:2 #0.1,(h[&phi=0.3]:1 ,c )q:2 #0.1)r:3 #0.1;\nSummary (x,y);\n",
    "qpGraph": "root r\nlabel a\nedge e r p zero\nedge f r q 0.1:0.5\nedge g p a\nedge i q c\nedge j h b\n"
    "admix h p 30 q 70 lock\nedgelock g 0.5\n",
    "DOT, spacers": "digraph { r->{p q}->h->b; p->a; q->c; node [style=invis]; s; a->s [style=invis] }",
}


@pytest.mark.parametrize("text", NETWORKS.values(), ids=NETWORKS)
def test_more_spellings(text):
    network = maxcst.parse(text)
    assert (shape(network), set(network.leaves)) == ((7, 7, 3), {"a", "b", "c"})


@pytest.mark.parametrize(
    "text",
    [
        "r a",
        "0,1\n",
        "0,1\n0,2\n",
        "root fir\nroot elm\n",
        "Pinus Abies\nPinus Larix\n",
        "x y k\ny z k\n",
        "v0 v1\nv1 v2\nv2 v3\n",
        "V1 V2\nV2 V3\n",
        "0 1 0.5\n0 2 0.5\n1 3 1\n2 3 1\n3 4 2\n",
        "9604 9605 1 100\n9604 9596 2 100\n9605 9606 3 90\n",
        "0 1 7 3\n0 2 7 4\n2 3 5 6\n",
        "r a 1 100\nr b 2 100\n",
        "1 a 0 90\n1 b 0 80\n2 c 0 70\n1 2 0 60\n",
        "0 1 {}\n1 2 {}\n",
    ],
)
def test_small_bare_lists_are_arcs(text):
    assert len(maxcst.parse(text).arcs) == len(text.splitlines())


@pytest.mark.parametrize("separator", ",;\t")
def test_a_quoted_cell_may_span_lines_and_an_open_one_loses_no_other_row(separator):
    cells = [("name", "newick"), ('"a\n\n""b"""', '"((a,b),\nc);"'), ("cut", '"((a,b')]
    text = "".join(separator.join(row) + "\n" for row in [*cells, ("last", f'"{NETWORK}"')])
    result = run("solve", "--format=jsonl", "-", stdin=text)
    assert [(row["name"], row["arcs"]) for row in json_rows(result)] == [('a\n\n"b"', 4), ("last", 7)]
    assert "line 6" in result.stderr


@pytest.mark.parametrize("text", [f'newick,name\n"{TREE}",fir', f"n\ttree\tid\n1\t{TREE}\tfir"])
def test_a_name_may_follow_its_newick(text):
    assert maxcst.parse(text).name == "fir"


def test_a_named_format_needs_no_evidence():
    assert maxcst.parse("Segmentation fault", format="table").leaves == ("fault",)
    assert len(run("solve", "--input-format=newick", "-", stdin=NO_NETWORKS["log with a tree"][0]).stdout) > 0


@pytest.mark.parametrize(
    "text",
    [
        "id,sex,Dam,Sire\na,1,NA,NA\nb,2,,\nc,1,b,a\nd,2,b,a\ne,1,d,c\n",
        "#FID IID PAT MAT\nf 3 1 2\nf 4 1 2\nf 5 3 4\n",
        "f 1 0 0 1 -9\nf 2 0 0 2 -9\nf 3 1 2 1 -9\nf 4 1 2 2 -9\nf 5 3 4 1 -9\n",
        "1 0 0\n2 0 0\n3 1 2\n4 1 2\n5 3 4\n",
        "ind,father,mother\n0,,\n1,,\n2,0.0,1.0\n3,0.0,1.0\n4,2.0,3.0\n",
    ],
)
def test_pedigrees(text):
    with pytest.warns(maxcst.MaxcstWarning, match="2 founders are joined"):
        network = maxcst.parse(text)
    assert (shape(network), maxcst.eta(network)) == ((6, 8, 1), 2)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("parent,child\n\u00e9,a\ne\u0301,b\n", "two Unicode forms"),
        ("up,down\nr,x\nx,a\nr,b\n", "if line 1 is a header"),
        ("a x\nb x\nx r\nc r\n", "gives the child first"),
        ("digraph { r -> a; legend }", "no arc has 'legend'"),
    ],
)
def test_joining_roots_is_advised_only_where_it_could_help(text, cause):
    said = run("solve", "-", stdin=text).stderr
    assert (cause in said, "--join-roots" in said) == (True, False), said


def graphml(keys, body):
    return f'<graphml>{keys}<graph edgedefault="directed"><node id="r"/>{body}</graph></graphml>'


@pytest.mark.parametrize(
    ("content", "row"),
    [
        ("from,to,type,weight\nr,a,normal,0.1\n", "r,a,0.1"),
        ('digraph { r -> a [Branch_Length="2"] }', "r,a,2.0"),
        ('digraph { r -> a [label="0%"]; r -> a [label="0%"] }', "r,a"),
        ('digraph { r -> a [label="0%"]; r -> a [label="100%"] }', "r,a,0.0"),
        ("#NEXUS\nbegin taxa; taxlabels 'a' b; end; begin trees; tree t = (1,2)r; end;", "r,a"),
        ("root r\nedge e r a\nedgelock e 0.5\n", "r,a,0.5"),
        ("((x)a#H1[&segments={0, 1, 2}],#H1[&segments={3}])r;", "r,a,0.75"),
        ("((x)a#H1[&segsCarried=7],#H1[&segsCarried=1])r;", "r,a,0.875"),
        (
            graphml(
                '<key id="d" for="edge" attr.name="brlen"><default>3</default></key>',
                '<node id="a"/><edge source="r" target="a"/>',
            ),
            "r,a,3.0",
        ),
        (
            graphml(
                "",
                '<node id="n"><data key="g"><y:NodeLabel>a<y:Model><y:X/></y:Model></y:NodeLabel></data></node><edge source="r" target="n"/>',
            ),
            "r,a",
        ),
        (
            (
                '<?xml version="1.0" encoding="KOI8-R"?>'
                + graphml("", '<node id="Ель"/><edge source="r" target="Ель"/>')
            ).encode("koi8-r"),
            "r,Ель",
        ),
    ],
)
def test_nothing_is_lost(content, row):
    assert maxcst.to_text(maxcst.parse(content), "csv").splitlines()[1] == row


def test_an_error_from_graphviz_is_an_error():
    with pytest.raises(maxcst.ParseError, match="Graphviz says"):
        maxcst.parse("digraph { " + " -> ".join(f"a{n}" for n in range(12_000)) + "; a0 -> x }")


def test_a_folder_gives_one_result_a_run(tmp_path):
    best = (ROOT / "fuzz" / "seeds" / "snaq.out").read_text()
    for run_name in ("run1", "run2"):
        files = {"out": best, "log": f"MaxNet is {NETWORK}\n", "err": " Total errors: 0", "networks": NETWORK * 3}
        for extension, text in files.items():
            (tmp_path / f"{run_name}.{extension}").write_text(text)
    (tmp_path / "notes.txt").write_text(NO_NETWORKS["prose"][0])
    (tmp_path / "genes.fasta").write_text(">a\nACGT\n")
    result = run("solve", "--format=jsonl", "--outgroup=a", tmp_path)
    assert [row["file"] for row in json_rows(result)] == [str(tmp_path / f"run{n}.out") for n in (1, 2)]
    assert (result.exit_code, result.stderr.count("\n"), "skipped 8 files" in result.stderr) == (0, 1, True)
    assert len(json_rows(run("solve", "--format=jsonl", tmp_path / "run1.networks"))) == 3
    (tmp_path / "run3.out").touch()
    (tmp_path / "run3.log").write_text("optimization of topology\n")
    (row,) = json_rows(run("solve", "--summary", "--format=jsonl", tmp_path))
    assert (row["networks"], row["failures"]) == (2, 1)


def test_a_folder_with_no_network_fails(tmp_path):
    (tmp_path / "notes.txt").write_text(NO_NETWORKS["prose"][0])
    assert run("solve", tmp_path).exit_code == 1


def test_no_file_gives_a_flood_of_messages():
    text = f"{TREE}\nnote\n(a,#H1);\n(a,a);\n" * 50
    result = run("solve", "--summary", "--format=jsonl", "-", stdin=text)
    assert (len(result.stderr.splitlines()), json_rows(result)[0]["failures"]) == (6, 50)
    assert "47 more errors and 98 more warnings" in result.stderr
    assert len(run("solve", "--verbose", "-", stdin=text).stderr.splitlines()) == 150


@pytest.mark.parametrize(
    ("text", "arcs"),
    [
        ("r a\n" * 9, 9),
        ('digraph g { x=1; r -> {a b subgraph s {c}} -> {d; e} [label="f -> g"]; r:n -> a, b }', 11),
        (NETWORK, 7),
        (maxcst.to_text(SEVEN, "graphml"), 7),
        (NETWORKS["qpGraph"], 7),
    ],
)
def test_the_arc_limit_is_exact(text, arcs):
    assert len(maxcst.parse(text, limits=maxcst.Limits(max_arcs=arcs)).arcs) == arcs
    assert "--max-arcs" in run("solve", "--max-arcs", arcs - 1, "-", stdin=text).stderr


def test_dot_is_measured_before_graphviz_builds_it(monkeypatch):
    monkeypatch.setattr("maxcst.formats.graphs.dot.graphviz", None)
    one, other = (" ".join(f"{side}{n}" for n in range(6000)) for side in "ab")
    with pytest.raises(maxcst.LimitError, match="arcs"):
        maxcst.parse(f"digraph {{ {{{one}}} -> {{{other}}} }}")
