import re
import sys
from itertools import combinations
from xml.etree import ElementTree

import pytest

import maxcst
from maxcst import generate

from ..helpers import DIAMOND, EXAMPLE, python, run

SVG = "{http://www.w3.org/2000/svg}"
VIEWS = ["subtree", "coverage", "flow"]


def texts(svg):
    return [text.text for text in ElementTree.fromstring(svg).iter(SVG + "text")]


@pytest.mark.parametrize(
    ("name", "start"), [("a.svg", b"<?xml"), ("a.PNG", b"\x89PNG"), ("a.pdf", b"%PDF"), ("a.dot", b"digraph")]
)
@pytest.mark.parametrize("options", [[], ["--coverage"], ["--flow"], ["--likeliest"]])
def test_every_view_in_every_format(tmp_path, name, start, options, capfd):
    result = run("draw", EXAMPLE, "-o", tmp_path / name, *options)
    assert (result.exit_code, result.output, *capfd.readouterr()) == (0, "", "", "")
    assert (tmp_path / name).read_bytes().startswith(start)


def test_what_is_labelled():
    best = maxcst.solve(DIAMOND)
    assert {"leaf", *best.uncovered} == {"leaf", "x", "y", "h", "r"}.intersection(texts(best._repr_svg_()))
    assert "uncovered (1)" in best._repr_svg_()
    assert {"x", "y"} <= set(texts(maxcst.coverage(DIAMOND)._repr_svg_()))
    assert "Cost -4." in maxcst.draw(best, view="flow").dot


@pytest.mark.parametrize("family", [generate.reticulate, generate.band, generate.dense])
def test_the_tree_hangs_from_the_top_to_one_row_and_never_crosses_itself(family):
    best = maxcst.solve(family(70))
    dot, network = maxcst.draw(best).dot, best.network
    at = {
        network.vertices[int(n)]: (float(x), float(y)) for n, x, y in re.findall(r'  n(\d+) \[.*pos="(.*),(.*?)"', dot)
    }
    assert len(set(at.values())) == len(network.vertices)
    assert all(at[parent][1] > at[child][1] for parent, child in network.arcs)
    assert {at[leaf][1] for leaf in network.leaves} == {0}
    assert (dot.count("penwidth=2.4"), dot.count("dashed")) == (len(best.arcs), len(network.arcs) - len(best.arcs))
    for one, other in combinations(best.arcs, 2):
        for (parent, child), (top, bottom) in ((one, other), (other, one)):
            left, right = sorted([at[parent][0], at[child][0]])
            assert not (left <= at[bottom][0] <= right and at[bottom][1] < at[parent][1] < at[top][1])


@pytest.mark.parametrize("view", VIEWS)
@pytest.mark.parametrize(
    "name", ['say "x"', "<b>x</b>", "a\\nb\\N\\", "&amp; &", "a] ; n0 -> n1 [", "Mentha × piperita"]
)
def test_names_stay_text(view, name):
    shown = texts(maxcst.draw([("r", name)], view=view)._repr_svg_())
    assert (f"{name} in" if view == "flow" else name) in shown


@pytest.mark.parametrize("view", VIEWS)
def test_loose_shapes(view):
    lone = maxcst.Network.from_arcs([], vertices=["a\x1b"])
    assert "a\\x1b" in maxcst.draw(lone, view=view)._repr_svg_()
    parallel = maxcst.draw([("r", "a")] * 3, view=view)._repr_svg_()
    arcs = [group for group in ElementTree.fromstring(parallel).iter(SVG + "g") if group.get("class") == "edge"]
    assert len({arc.find(SVG + "path").get("d") for arc in arcs}) == (7 if view == "flow" else 3)


def test_too_large_a_network_gets_a_message(tmp_path):
    maxcst.write(generate.reticulate(1200), tmp_path / "large.nwk")
    result = run("draw", tmp_path / "large.nwk", "-o", tmp_path / "out.dot")
    assert (result.exit_code, (tmp_path / "out.dot").exists()) == (1, False)
    assert "too large to draw" in result.stderr
    assert run("draw", tmp_path / "large.nwk", "-o", tmp_path / "out.dot", "--max-drawn", 1200).exit_code == 0
    assert maxcst.solve(generate.reticulate(1200))._repr_svg_() is None


def test_one_of_many_is_chosen(tmp_path):
    out, many = tmp_path / "out.dot", "(a,b);\n(c,d);\n"
    assert "--index" in run("draw", "-", "-o", out, stdin=many).stderr
    assert "holds 2" in run("draw", "-", "-o", out, "--index", 3, stdin=many).stderr
    assert run("draw", "-", "-o", out, "--index", 2, stdin=many).exit_code == 0
    assert '"c"' in out.read_text()
    assert run("draw", EXAMPLE, "-o", tmp_path / "out.bmp").exit_code == 2


def test_without_the_extra(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "pygraphviz", None)
    assert "pip install pygraphviz" in run("draw", EXAMPLE, "-o", tmp_path / "out.svg").stderr
    assert run("draw", EXAMPLE, "-o", tmp_path / "out.dot").exit_code == 0
    assert maxcst.solve(DIAMOND)._repr_svg_() is None


def test_the_first_picture_prints_nothing():
    code = "import os, maxcst; os.dup2(1, 2); maxcst.draw([(1, 2)])._repr_svg_()"
    assert python(code) == ""


def test_drawing_does_not_change_how_dot_is_read():
    code = """
import maxcst
text = 'digraph { "<b>r</b>" -> "x &amp; y "; "<b>r</b>" -> n; n [label="<b>r</b>"]; r -> m; n -> r }'
before = maxcst.parse(text)
maxcst.draw(before)._repr_svg_()
print(before == maxcst.parse(text), before.root)"""
    assert python(code) == "True <b>r</b>\n"
