"""Plain trees, as other people's parsers read them."""

import io

import dendropy
import pytest
import toytree
from Bio import Phylo

import maxcst

from ..helpers import json_rows, run

NETWORK = "(((a:1,(b:2)#H1:3:80:0.7)90:4,(#H1:5:80:0.3,(c:1e-05,d:6)x:1)q[&posterior=0.5]:7)r:9)top;"
LENGTHS = {"a": 1, "b": 5, "c": 1e-5, "d": 6}
PLAIN = "((a:1.0,b:5.0):4.0,(c:1e-05,d:6.0):8.0);\n"


def by_ete3(text):
    return {each.name: each.dist for each in pytest.importorskip("ete3").Tree(text).traverse() if each.name}


def by_dendropy(text):
    nodes = dendropy.Tree.get(data=text, schema="newick")
    return {each.label or each.taxon.label: each.edge_length for each in nodes if each.label or each.taxon}


def by_biopython(text):
    return {each.name: each.branch_length for each in Phylo.read(io.StringIO(text), "newick").find_clades(name=True)}


def by_toytree(text):
    return {each.name: each.dist for each in toytree.tree(text).traverse() if each.name}


@pytest.mark.parametrize("read", [by_ete3, by_dendropy, by_biopython, by_toytree])
def test_other_programs_find_only_the_leaves_and_their_lengths(read):
    assert read(maxcst.to_text(maxcst.solve(maxcst.parse(NETWORK)).tree, plain=True)) == LENGTHS


def test_every_way_to_write_a_tree_gives_the_same_plain_one(tmp_path):
    (given := tmp_path / "given.nwk").write_text("((a,b),(c,d));")
    for words in (["solve", "--tree=-", "-"], ["convert", "--major", "-"], ["embed", "--tree=-", "-", given]):
        assert run(*words, "--plain", stdin=NETWORK).stdout == PLAIN
    assert json_rows(run("trees", "-", "--plain", "--format=jsonl", stdin=NETWORK))[0]["tree"] == PLAIN.strip()
    maxcst.write(maxcst.solve(maxcst.parse(NETWORK)).tree, given, plain=True)
    assert given.read_text() == PLAIN


@pytest.mark.parametrize("taxa", ["a,b,c", "a,b", "a,c", "b"])
def test_an_undirected_tree_keeps_its_inner_taxa(taxa):
    result = run("solve", "-", "--undirected", "--taxa", taxa, "--tree=-", "--plain", stdin="graph { a -- b -- c }")
    assert sorted(by_dendropy(result.stdout)) == taxa.split(",")


def test_names_stay_as_they_are_or_the_user_is_told():
    assert set(by_dendropy(maxcst.to_text([(0, "it's (a)"), (0, "b:c")], plain=True))) == {"it's (a)", "b:c"}
    with pytest.warns(maxcst.MaxcstWarning, match="exact name of 'a#H1'$"):
        assert maxcst.to_text([("r\n", "a#H1"), ("r\n", "b")], plain=True) == "(a_H1,b);\n"


def test_what_cannot_be_plain_is_refused():
    result = run("convert", "-", "--plain", stdin=f"{NETWORK}\n(a,b)r;")
    assert (result.exit_code, result.stdout, "has reticulations" in result.stderr) == (1, "(a,b);\n", True)
    with pytest.raises(maxcst.ArgumentError, match="writes Newick"):
        maxcst.to_text([(0, 1)], "csv", plain=True)
    assert "--plain has no effect" in run("solve", "-", "--plain", stdin=NETWORK).stderr
