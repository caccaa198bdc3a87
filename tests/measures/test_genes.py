"""Gene trees as studies have them: with individuals, other spellings, weak branches and weights."""

import pytest
import treeswift

import maxcst
from maxcst import parse

from ..helpers import json_rows, run

NETWORK = "(((ash,(birch)#H1:::0.7),((#H1:::0.3,cedar),elm)),(fir,yew));"
INDIVIDUALS = "((((a1,a2),(b1,b2)),(cedar,elm)),(fir,yew));\n(((a1,a2),(((b1,b2),cedar),elm)),(fir,yew));\n"
SPECIES = {"a1": "ash", "a2": "ash", "b1": "birch", "b2": "birch"}
MAJOR, OTHER = "(((ash,birch),(cedar,elm)),(fir,yew));", "(((ash,elm),(cedar,birch)),(fir,yew));"


@pytest.fixture
def embed(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def command(trees, *options, network=NETWORK, table=b""):
        (tmp_path / "net.nwk").write_text(network, encoding="utf-8")
        (tmp_path / "map").write_bytes(table)
        return run("embed", "net.nwk", "-", "--format=jsonl", *options, stdin=trees)

    return command


def column(result, key):
    return [row[key] for row in json_rows(result)]


@pytest.mark.parametrize(
    "table",
    [
        b"ash:a1,a2\nbirch:b1,b2\n",
        b"My map\r\n\r\nAsh : a1, A2\r\nbirch: b1\r\nbirch: b2\r\n",
        b"ash:a1,a2; birch:b1,b2",
        b"ash 2 a1 a2\nbirch 2 b1 b2\ncedar 1 cedar\n",
        b"ash 2 a1 a2\nbirch 2 b1 b2\n",
        b"a1 ash\na2 ash\nb1 birch\nb2 birch\ncedar cedar\nelm elm\n",
        b"\xef\xbb\xbfSpecies;Allele\nash;a1\nash;a2\n\nbirch;b1\nbirch;b2\n",
        b'"","sex","id","species"\n"1","M","a1","ash"\n"2","F","a2","ash"\n"3","M","b1","birch"\n"4","F","b2","birch"\n',
        b"ash\t1\ta1\nash\t1\ta2\nbirch\t1\tb1\nbirch\t1\tb2\n",
        "a1\tash\na2\tash\nb1\tbirch\nb2\tbirch\no1\toak\n".encode("utf-16"),
    ],
)
def test_every_form_of_map_gives_the_same(embed, table):
    result = embed(INDIVIDUALS, "--species=map", table=table)
    assert (column(result, "probability"), column(result, "shared"), result.stderr) == ([0.7, 0.3], [6, 6], "")


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        (b"ash:a1,a2\nbirch:b1,a2\n", "map: line 2: 'a2' is of two species, 'ash', 'birch'"),
        (b"a1,1,ash\nb1,2,birch\na1,3,birch\n", "map: line 3: 'a1' is of two species"),
        (b"ash 2 a1 a2\nbirch 3 b1 b2\n", "map: line 2: the count is 3, but 2 names follow it"),
        (b"ash:a1,\na2\n", "map: line 2: 'a2' has no ':'"),
        (b"a1 oak\na2 oak\n", "map: no individual is given a species of the network"),
        (b"", "map: no individual"),
    ],
)
def test_a_faulty_map_is_refused(embed, table, cause):
    result = embed(INDIVIDUALS, "--species=map", table=table)
    assert (result.exit_code, result.stdout) == (1, "")
    assert cause in result.stderr


def test_a_name_may_repeat_only_with_an_option_for_species(embed):
    tree = "((((ash,ash),birch),(cedar,elm)),(fir,yew));"
    assert "more than one leaf named 'ash'; --species or --species-pattern" in embed(tree).stderr
    result = embed(tree, "--species-pattern=(.*)")
    assert (column(result, "probability"), result.stderr) == ([0.7], "")
    assert "--species or --species-pattern" in embed("((x,y),z);").stderr


def test_a_pattern_takes_its_first_group_and_spares_other_names(embed):
    result = embed("((((1_ash_x,2_ash_y),birch),(cedar,elm)),(fir,yew));", "--species-pattern=_([a-z]+)(_)")
    assert (column(result, "displayed"), result.stderr) == ([True], "")
    assert "no leaf is given a species" in embed(MAJOR, "--species-pattern=(.*)@").stderr
    assert embed(MAJOR, "--species-pattern=(").exit_code == 2


def test_an_outgroup_and_taxa_are_species(embed):
    table = b"ash:a1,a2\nbirch:b1,b2\nyew:y1,y2\n"
    tree = "(a1,a2,((b1,b2),((cedar,elm),(fir,(y1,y2)))));"
    result = embed(tree, "--species=map", "--outgroup=Yew", "--taxa=ash,birch,cedar,yew", table=table)
    assert (column(result, "probability"), column(result, "shared"), result.stderr) == ([0.7], [4], "")


@pytest.mark.parametrize("species", [SPECIES, SPECIES.get])
def test_each_mixed_clade_is_missing(species):
    tree = parse("(((((a1,b1),a2),b2),(cedar,elm)),(fir,yew));")
    assert maxcst.embed(parse(NETWORK), tree, species=species).displayed is False
    near = maxcst.nearest_tree(parse(NETWORK), tree, species=species)
    assert (near.missing, near.rf) == (2, 2)


@pytest.mark.parametrize(("ours", "theirs"), [("Q_robur", "q robur"), ("Frêne", "Fre\u0302ne"), (7, "7"), ("ß", "SS")])
def test_another_spelling_is_the_same_taxon(ours, theirs):
    network = [("r", "x"), ("r", "c"), ("x", ours), ("x", "b")]
    fit = maxcst.embed(network, [("r", "x"), ("r", theirs), ("x", "c"), ("x", "b")])
    assert (fit.shared, fit.displayed) == (3, False)
    assert set(maxcst.subnetwork(network, [theirs, "c"]).leaves) == {ours, "c"}
    assert maxcst.reroot(network, theirs) == maxcst.reroot(network, ours)
    assert set(maxcst.solve_undirected(network, taxa=[theirs, "c"]).taxa) == {ours, "c"}


def test_exact_names_go_first_and_an_ambiguous_one_is_an_error(embed):
    network = parse("((a_b,A_B),c);")
    assert maxcst.embed(network, parse("((a_b,c),A_B);")).displayed is False
    for find in (
        lambda: maxcst.embed(network, parse("(('a b',c),d);")),
        lambda: maxcst.reroot(network, "a b"),
        lambda: maxcst.subnetwork(network, ["a b"]),
    ):
        with pytest.raises(maxcst.ArgumentError, match="could be any of"):
            find()
    assert (
        "cannot be rooted, as it lacks 'o'" in embed("((O,b),(c,d));", "--outgroup=o", network="(o,O,(b,c,d));").stderr
    )


@pytest.mark.parametrize(
    "weak", ["(ash,elm)12", "(ash,elm)99/12", "(ash,elm)[&posterior=12]", "(ash,elm)[&prob=12,prob_stddev=0]"]
)
def test_weak_branches_are_no_evidence(embed, weak):
    tree = f"(({weak},cedar,birch),(fir,yew));"
    missing = [column(embed(tree, "--nearest", f"--collapse={least}"), "missing") for least in (12, 20)]
    assert missing == [[1], [0]]


def test_both_halves_of_a_roots_branch_collapse_together():
    tree = parse("((ash,fir)10,((birch,cedar,elm,yew)));")
    assert maxcst.nearest_tree(parse(NETWORK), maxcst.suppress(tree), unrooted=True, collapse=50).missing == 0


def test_collapsing_needs_some_support(embed):
    result = embed(MAJOR + "\n" + OTHER, "--collapse=50")
    assert (result.exit_code, result.stdout) == (1, "")
    assert "no branch of any tree has a support" in result.stderr
    some = embed(MAJOR + "\n(((ash,birch)0.4,(cedar,elm)0.9),(fir,yew));", "--collapse=50")
    assert (some.exit_code, len(json_rows(some))) == (0, 2)
    assert "tree 1: --collapse leaves the tree as it is" in some.stderr
    assert "the greatest support is 0.9" in some.stderr
    with pytest.raises(maxcst.ArgumentError, match="support"):
        maxcst.embed(parse(NETWORK), parse(MAJOR), collapse=50)


def test_a_summary_weighs_trees_and_leaves_out_the_uninformative(embed):
    trees = f"[&W 0.6] {MAJOR}\n[&W 1/5] {OTHER}\n[&W 0.2] (ash,birch);\n"
    (row,) = json_rows(embed(trees, "--summary"))
    assert list(row)[-1] == "uninformative"
    assert (row["trees"], row["uninformative"]) == (3, 1)
    assert (row["displayed_share"], row["missing_mean"]) == pytest.approx((0.75, 0.25))
    (row,) = json_rows(embed("((ash,birch),cedar);", "--summary", "--unrooted"))
    assert (row["displayed_share"], row["uninformative"]) == (None, 1)


def test_a_root_that_alone_stands_in_the_way_is_named_once(embed):
    assert embed(OTHER).stderr == ""
    said = embed(OTHER + "\n" + "(ash,(birch,((cedar,elm),(fir,yew))));\n" * 3).stderr
    assert said.count("--unrooted") == 1
    assert "tree 2: the tree is not displayed as it is rooted" in said


def test_a_drawn_tree_may_have_individuals(embed, tmp_path):
    embed("", table=b"ash:a1,a2\nbirch:b1,b2\n")
    (tmp_path / "gene.nwk").write_text(INDIVIDUALS.splitlines()[1])
    result = run("draw", "net.nwk", "--given=gene.nwk", "--species=map", "-o", "out.dot")
    assert (result.exit_code, result.stderr, (tmp_path / "out.dot").exists()) == (0, "", True)


def test_a_taxon_that_ends_like_a_mark_stays_whole(embed):
    result = embed("(('Pinus #1',c),b #1);", network="(('Pinus #1',b),c);")
    assert (column(result, "shared"), column(result, "displayed")) == ([3], [False])


def test_a_tree_object_may_repeat_its_species():
    tree = treeswift.read_tree_newick("((((ash,ash),birch),(cedar,elm)),(fir,yew));")
    assert maxcst.embed(parse(NETWORK), tree, species=str).probability == 0.7
