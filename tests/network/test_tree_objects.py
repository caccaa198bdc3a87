"""Other libraries' trees are taken wherever a network is."""

import io
import sys
import warnings

import pytest

import maxcst
from maxcst.inputs import as_graph
from maxcst.network import columns_of

READERS = {
    "dendropy": lambda module, text: module.Tree.get(data=text, schema="newick"),
    "ete3": lambda module, text: module.Tree(text),
    "ete4": lambda module, text: module.Tree(text),
    "Bio.Phylo": lambda module, text: module.read(io.StringIO(text), "newick"),
    "treeswift": lambda module, text: module.read_tree_newick(text),
    "toytree": lambda module, text: module.tree(text),
}


def tree_of(library, text):
    return READERS[library](pytest.importorskip(library), text)


def numbers(tree, attribute):
    return sorted(value for value in columns_of(maxcst.as_network(tree)).arcs.as_list(attribute) if value is not None)


def is_marked_unrooted(tree):
    return columns_of(maxcst.as_network(tree)).vertices.get("is_unrooted") is not None


@pytest.mark.parametrize("library", READERS)
@pytest.mark.filterwarnings("ignore::maxcst.GuessWarning")
def test_a_tree_keeps_its_names_and_numbers(library):
    tree = tree_of(library, "(((a:1,b:2)95:3,c:4)1:5,(d:6,e:0)70:8);")
    assert maxcst.as_network(tree).leaves == tuple("abcde")
    assert numbers(tree, "length") == [0, 1, 2, 3, 4, 5, 6, 8]
    assert numbers(tree, "support") == [1, 70, 95]
    assert not is_marked_unrooted(tree)
    assert as_graph(tree).taxa.sum() == 5
    assert maxcst.embed(maxcst.parse("(((a,(b)#H1),(#H1,c)),(d,e));"), tree).displayed
    assert not maxcst.embed(tree, maxcst.parse("(((a,c),b),(d,e));")).displayed


@pytest.mark.parametrize("library", READERS)
def test_no_support_is_made_up(library):
    assert numbers(tree_of(library, "(((a,b),c),(d,e));"), "support") == []
    assert numbers(tree_of(library, "(((a:1,b:1)1.0:1,c:1)1.0:1,d:1);"), "support") == [1, 1]


def test_ete3s_defaults_are_dropped_from_a_copy_too():
    assert numbers(tree_of("ete3", "((a,b),c);"), "length") == []
    assert numbers(tree_of("ete3", "(((a,b)90,c),d);"), "support") == [90]
    assert numbers(tree_of("ete3", "(((a,b)90,c),d);").copy(), "support") == [90]
    assert numbers(tree_of("ete3", "(((a,b),c),d);").copy(), "support") == []


@pytest.mark.parametrize("library", ["dendropy", "Bio.Phylo", "treeswift", "toytree"])
def test_a_posterior_in_a_comment_is_a_support(library):
    assert numbers(tree_of(library, "((a:1,b:1)[&posterior=0.75]:1,c:1);"), "support") == [0.75]


@pytest.mark.parametrize("library", sorted(READERS.keys() - {"dendropy"}))  # DendroPy refuses such Newick.
def test_repeated_leaves_keep_their_label(library):
    with pytest.warns(maxcst.MaxcstWarning, match="several leaves are named 'a'"):
        network = maxcst.as_network(tree_of(library, "((a,b),a);"))
    assert network.leaves == ("a", "b", "a_2")
    assert list(filter(None, columns_of(network).vertices.as_list("repeated_label"))) == ["a"]


def test_an_unrooted_mark_is_kept():
    assert is_marked_unrooted(tree_of("dendropy", "[&U] ((a,b),(c,d));"))
    assert is_marked_unrooted(tree_of("Bio.Phylo", "((a,b),(c,d));").as_phyloxml())


def test_a_network_that_was_read_as_a_tree_is_refused():
    with pytest.raises(maxcst.NetworkError, match="hybrid tag '#H1'"):
        maxcst.solve(tree_of("treeswift", "((a,(b)#H1),(#H1,c));"))


def test_depth_is_no_limit():
    depth = 2 * sys.getrecursionlimit()
    tree = tree_of("treeswift", "(" * depth + "a" + "".join(f",t{leaf})" for leaf in range(depth)) + ";")
    assert len(maxcst.as_network(tree).leaves) == depth + 1


def test_a_tree_sequence_displays_its_own_trees():
    msprime = pytest.importorskip("msprime")
    ts = msprime.sim_ancestry(3, sequence_length=10, recombination_rate=0.1, random_seed=1)
    network = maxcst.as_network(first := ts.first())
    assert dict(map(reversed, network.arcs)) == first.parent_dict
    assert network.lengths == tuple(first.branch_length(child) for _, child in network.arcs)
    assert numbers(first, "support") == []
    with warnings.catch_warnings(action="ignore", category=maxcst.MaxcstWarning):
        assert ts.num_trees > 1
        assert all(maxcst.embed(ts, tree).displayed for tree in ts.trees())


def test_the_roots_of_a_tskit_tree_are_joined():
    ts = pytest.importorskip("tskit").Tree.generate_balanced(4).tree_sequence.decapitate(1.5)
    with pytest.warns(maxcst.MaxcstWarning, match="2 roots"):
        network = maxcst.as_network(ts.first())
    assert (network.root, sorted(network.leaves)) == (ts.num_nodes, [0, 1, 2, 3])
