"""Texts so long that a reader whose time grew faster than they do would meet the suite's watchdog."""

import io

import pytest

import maxcst
from fuzz.growth import MORE_TAXA, with_more_taxa
from fuzz.parsers import SEEDS
from maxcst.network.columns import IS_SUPPORT

from ..helpers import json_rows, run, shape

pytestmark = pytest.mark.filterwarnings("ignore::maxcst.MaxcstWarning")
MANY = 500_000
GRAPHML = '<graphml><graph edgedefault="directed">\n{}<edge source="r" target="a"/>\n{}</graph></graphml>'
NODES = '<node id="r"/><node id="a"/>'


def test_every_sample_of_text_is_grown():
    assert set(MORE_TAXA) == {seed.name for seed in SEEDS.iterdir()} - {"sequence.trees"}


@pytest.mark.parametrize("name", sorted(MORE_TAXA.keys() - {"splits.nex", "phangorn.nex"}))
def test_a_sample_with_hundreds_more_taxa(name):
    small, large = (next(maxcst.read_all(io.StringIO(with_more_taxa(name, pairs)))) for pairs in (0, 200))
    assert len(large.leaves) == len(small.leaves) + 400


def test_snaqs_list_of_networks_with_hundreds_of_taxa(tmp_path):
    (path := tmp_path / "net1.networks").write_text(with_more_taxa("snaq.networks", 200))
    rows = json_rows(run("solve", "--format=jsonl", path))
    assert [(row["leaves"], row["eta"]) for row in rows] == [(403, 0)] * 2


LONG_TEXTS = {
    "closing parentheses in prose": ("(a,b);\nx" + ")a" * MANY, [(3, 2, 2)]),
    "open comments in a PhyloNet log": (
        "MLE_BiMarkers -mr 1\n1:(a" + ";:[" * 2 * MANY + "\nInferred Network #1:\n(a,b);",
        [(3, 2, 2)],
    ),
    "escaped quotes after DOT": ('digraph {r -> a}\n"' + '\\"' * MANY, [(2, 1, 1)]),
    "a comment of many lines in GraphML": (
        GRAPHML.format(NODES + "<!--" + '<node id="x"/>\n' * MANY + "-->", ""),
        [(2, 1, 1)],
    ),
}


@pytest.mark.parametrize("case", LONG_TEXTS)
def test_long_texts_are_read(case):
    text, shapes = LONG_TEXTS[case]
    assert list(map(shape, maxcst.read_all(io.StringIO(text)))) == shapes


def test_an_error_below_a_long_comment_keeps_its_line():
    with pytest.raises(maxcst.ParseError, match=r"line 1003.*mismatched tag"):
        maxcst.parse(GRAPHML.format(NODES + "<!--" + "x\n" * 1000 + "-->", "</node>"))


def test_a_long_unclosed_string_in_dot_is_refused():
    with pytest.raises(maxcst.ParseError, match="Graphviz says"):
        maxcst.parse('digraph {r -> a "' + '\\"' * MANY + "}")


def test_a_long_run_of_digits_and_a_letter_is_no_number():
    word = "1" * MANY + "x"
    assert not IS_SUPPORT(word)
    network = maxcst.parse(f"root r\nedge e r a\nedge f r {word}\nadmix h a {word} 60 40\n")
    assert (word, "h") in network.arcs


def test_a_typed_name_may_hold_a_long_run_of_blanks():
    name = "a" + " " * MANY + "b"
    result = run("solve", "--format=jsonl", "--taxa", f"{name} ,{' ' * MANY},c", "-", stdin=f"(('{name}',c),d);")
    assert json_rows(result)[0]["leaves"] == 2


def test_each_cell_of_newick_in_a_row_keeps_its_place():
    errors = []
    text = 'id,one,two,three\nx,"((a,b),\nc);","((a,b),c:z);","(a:z,b);"\n'
    assert len(list(maxcst.read_all(io.StringIO(text), on_error=errors.append))) == 1
    assert [(error.line, error.column) for error in errors] == [(3, 14), (3, 23)]
