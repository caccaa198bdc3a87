import pickle
import re
import sys
from itertools import permutations
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
from matplotlib import pyplot
from matplotlib.figure import Figure

import maxcst
from maxcst import generate
from maxcst.pictures.figures import eta_distribution
from maxcst.pictures.scene import INK

from ..helpers import DIAMOND, EXAMPLE, python, run

pytestmark = pytest.mark.filterwarnings("ignore:.*(no room at this|picture shows|are not named)")
SVG = "{http://www.w3.org/2000/svg}"
NUMBERS = "Numbers are the shares inherited from each parent."
VIEWS = ["subtree", "coverage", "flow"]


def texts(svg):
    return [text.text for text in ElementTree.fromstring(svg).iter(SVG + "text")]


def places(dot):
    return {name: (float(x), float(y)) for name, x, y in re.findall(r'n\d+ \[label="(.*?)", pos="(.*?),(.*?)"', dot)}


@pytest.fixture(params=["matplotlib", "graphviz"])
def _each_renderer(request, monkeypatch):
    if request.param == "graphviz":
        monkeypatch.setitem(sys.modules, "matplotlib", None)


@pytest.mark.usefixtures("_each_renderer")
@pytest.mark.parametrize(
    ("name", "start"), [("a.svg", b"<?xml"), ("a.PNG", b"\x89PNG"), ("a.pdf", b"%PDF"), ("a.dot", b"digraph")]
)
@pytest.mark.parametrize("options", [[], ["--coverage"], ["--flow"], ["--likeliest", "--top-down"]])
def test_every_view_in_every_format(tmp_path, name, start, options, capfd):
    result = run("draw", EXAMPLE, "-o", tmp_path / name, *options)
    assert (result.exit_code, result.output, *capfd.readouterr()) == (0, "", "", "")
    assert (tmp_path / name).read_bytes().startswith(start)


def test_what_is_labelled():
    best = maxcst.solve(maxcst.parse("(((a)#H1:::0.7)x,((#H1:::0.3)y,b)n);"))

    def shown(**options):
        return set(texts(maxcst.draw(best, **options)._repr_svg_()))

    legend = {"covering subtree", "other arc", "uncovered (1)", "reticulation", NUMBERS}
    assert shown() == {"a", "b", "x", "y", "n", "0.7", "0.3", *legend}
    assert shown(inner_labels=False, probabilities=False) == {"a", "b", "y", *legend} - {NUMBERS}
    assert shown(inner_labels=True) - shown() == {"v1", "H1"}
    assert {"x", "y", "sometimes covered (2)"} <= shown(view="coverage", inner_labels=False)
    assert "sometimes covered (2)" in maxcst.coverage(DIAMOND)._repr_svg_()
    assert "Cost -4." in maxcst.draw(DIAMOND, view="flow").dot


@pytest.mark.parametrize("family", [generate.reticulate, generate.band, generate.dense])
@pytest.mark.parametrize("top_down", [False, True])
def test_the_tree_runs_from_its_root_to_level_leaves_and_never_crosses_itself(family, top_down):
    best = maxcst.solve(family(70))
    dot, network = maxcst.draw(best, top_down=top_down).dot, best.network
    at = {int(name): (-y, x) if top_down else (x, y) for name, (x, y) in places(dot).items()}
    assert len(set(at.values())) == len(network.vertices)
    assert all(at[parent][0] < at[child][0] for parent, child in network.arcs)
    assert len({at[leaf][0] for leaf in network.leaves}) == 1
    assert (dot.count("->"), len(re.findall(f'-> .*"{INK}"', dot))) == (len(network.arcs), len(best.arcs))
    for (parent, child), (start, end) in permutations(best.arcs, 2):
        low, high = sorted([at[parent][1], at[child][1]])
        assert not (low <= at[end][1] <= high and at[start][0] < at[parent][0] < at[end][0])


def test_both_views_have_one_layout():
    arcs = generate.reticulate(90)
    assert places(maxcst.draw(arcs).dot) == places(maxcst.draw(arcs, view="coverage").dot)


def test_leaves_are_ordered_to_bring_a_reticulations_parents_together():
    at = places(maxcst.draw(maxcst.parse("((((a)#H1,b),c),(d,(e,(f,#H1))));")).dot)
    order = "".join(sorted("abcdef", key=lambda leaf: at[leaf][1]))
    assert "af" in order or "fa" in order


@pytest.mark.parametrize("top_down", [False, True])
@pytest.mark.parametrize(("scale", "expected"), [("time", [30, 0, 25]), ("lengths", [10, 40, 15])])
def test_an_axes_is_in_the_units_of_its_scale(top_down, scale, expected):
    network = maxcst.parse("((old:5,new:35):5,other:15);")
    ax = maxcst.plot(network, ax=Figure().subplots(), scale=scale, top_down=top_down)
    (tree,) = ax.patches
    corners = tree.get_path().vertices.reshape(-1, 3, 2)[:, 2, int(top_down)]
    assert corners[1:].tolist() == pytest.approx(expected)
    assert (ax.get_ylabel() if top_down else ax.get_xlabel()) in ("Age", "Branch length from the root")


def test_what_is_not_to_scale_is_said():
    with pytest.warns(maxcst.MaxcstWarning) as said:
        picture = maxcst.draw(maxcst.parse("((a,(b:2)#H1:2):2,#H1:9);"), scale="lengths")
    assert "at the median, 2 the arrows are not to scale" in " ".join(str(each.message) for each in said)
    assert "median" not in picture.dot


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"scale": "time"}, "needs ages"),
        ({"scale": "lengths"}, "no branch lengths"),
        ({"scale": True}, "no scale True"),
        ({"size": (3,)}, "a width and a height"),
        ({"size": (3, float("nan"))}, "a width and a height"),
        ({"size": (1, 1), "around": "h", "max_vertices": 3}, "too small"),
        ({"latest": "2019"}, "must be a year"),
        ({"latest": float("nan")}, "must be a year"),
        ({"latest": 2019, "scale": "lengths"}, "cannot go with"),
        ({"unit": "years"}, "needs the axis"),
        ({"view": "flow", "major": True}, "does not take 'major'"),
        ({"around": "z"}, "no vertex 'z'"),
        ({"view": "flow", "top_down": True}, "does not take 'top_down'"),
    ],
)
def test_an_option_that_cannot_be_followed_is_refused(options, cause):
    with pytest.raises(maxcst.ArgumentError, match=cause):
        maxcst.draw(DIAMOND, **options)


@pytest.mark.parametrize("top_down", [False, True])
def test_two_hundred_taxa_fit_a_page_and_no_names_touch(top_down):
    arcs = [(f"A/Somewhere/{parent}/2019", f"A/Somewhere/{child}/2019") for parent, child in generate.binary(200, 30)]
    ax = maxcst.plot(arcs, top_down=top_down)
    pyplot.close(ax.figure)
    names = [text for text in ax.texts if text.get_text() in maxcst.as_network(arcs).leaves]
    boxes = [text.get_window_extent() for text in names]
    assert all(np.sort(ax.figure.get_size_inches()) <= [7.21, 10.01])
    assert (len(names), min(text.get_fontsize() for text in names) >= 5) == (200, True)
    assert all(box.count_overlaps(boxes) == 1 and ax.bbox.count_contains(box.corners()) == 4 for box in boxes)


def test_a_plot_keeps_to_its_own_panel():
    figure, settings = Figure(figsize=(7, 3), layout="constrained"), dict(matplotlib.rcParams)
    ours, theirs = figure.subplots(1, 2)
    assert maxcst.plot(maxcst.read(EXAMPLE), ax=ours) is ours
    figure.draw_without_rendering()
    assert all(
        ours.bbox.count_contains(each.get_window_extent().corners()) == 4 for each in (*ours.texts, ours.legend_)
    )
    assert (theirs.has_data(), dict(matplotlib.rcParams)) == (False, settings)
    with pytest.warns(maxcst.MaxcstWarning, match="more room"):
        maxcst.plot(generate.binary(200, 0), ax=theirs)


def test_a_neighbourhood_shows_the_whole_networks_answer(tmp_path):
    best = maxcst.solve(generate.reticulate(20_000))
    centre, arcs = best.uncovered[0], best.network.arcs
    dot = maxcst.draw(best, around=centre).dot
    shown = set(map(int, places(dot)))
    assert len(shown) == 40
    assert {vertex for arc in arcs if centre in arc for vertex in arc} <= shown
    assert dot.count("->") == sum(shown.issuperset(arc) for arc in arcs)
    assert f"uncovered ({len(shown.intersection(best.uncovered))})" in dot
    result = run("draw", EXAMPLE, "-o", out := tmp_path / "out.svg", "--around=y", "--max-drawn=4", "--size=5x2")
    assert (result.exit_code, 'width="360pt" height="144pt"' in out.read_text()) == (0, True)
    assert "arcs not shown" in texts(out.read_text())
    with pytest.warns(maxcst.MaxcstWarning, match="shows 4 of the 13 vertices"):
        maxcst.draw(maxcst.read(EXAMPLE), around="y", max_vertices=4)


def test_the_distribution_of_eta(tmp_path):
    result = run("solve", EXAMPLE.with_name("sample.trees"), "--summary", "--plot", out := tmp_path / "eta.svg")
    assert (result.exit_code, "Networks, of 10" in texts(out.read_text())) == (0, True)
    assert [bar.get_height() for bar in eta_distribution({2: 5, 4: 1}).axes[0].patches] == [5, 0, 1]
    assert sum(bar.get_height() for bar in eta_distribution({0: 5, 10**6: 1}).axes[0].patches) == 6


def test_text_stays_text_in_a_pdf(tmp_path):
    maxcst.draw(DIAMOND, out := tmp_path / "out.pdf")
    assert b"/FontFile2" in out.read_bytes()
    with pytest.warns(maxcst.MaxcstWarning, match="font lacks"):
        maxcst.draw([("r", "\u7a32")], out)


def test_a_pictures_dot_holds_its_network_and_survives_a_pickle():
    picture = maxcst.draw(network := maxcst.read(EXAMPLE))
    assert maxcst.parse(picture.dot) == network
    assert pickle.loads(pickle.dumps(picture))._repr_svg_() == picture._repr_svg_()


@pytest.mark.usefixtures("_each_renderer")
@pytest.mark.parametrize("view", VIEWS)
@pytest.mark.parametrize(
    "name", ['say "x"', "<b>x</b>", "a\\nb\\N\\", "&amp; &", "a] ; n0 -> n1 [", "Mentha × piperita", "$x^2$ \\$"]
)
def test_names_stay_text(view, name):
    shown = texts(maxcst.draw([("r", name)], view=view)._repr_svg_())
    assert (f"{name} in" if view == "flow" else name) in shown


@pytest.mark.usefixtures("_each_renderer")
@pytest.mark.parametrize("view", VIEWS)
def test_loose_shapes(view):
    lone = maxcst.Network.from_arcs([], vertices=["a\x1b"])
    assert "a\\x1b" in maxcst.draw(lone, view=view)._repr_svg_()
    parallel = maxcst.draw([("r", "a")] * 3, view=view).dot
    assert parallel.count("->") == 7 if view == "flow" else len(set(re.findall('->.* pos="(.*?)"', parallel))) == 3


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
    assert run("draw", EXAMPLE, "-o", tmp_path / "out.svg").exit_code == 0
    assert "pip install pygraphviz" in run("draw", EXAMPLE, "--flow", "-o", tmp_path / "out.svg").stderr
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert "pip install matplotlib" in run("draw", EXAMPLE, "-o", tmp_path / "out.svg").stderr
    assert run("draw", EXAMPLE, "-o", tmp_path / "out.dot").exit_code == 0
    assert maxcst.solve(DIAMOND)._repr_svg_() is None


@pytest.mark.parametrize("view", VIEWS)
def test_the_first_picture_prints_nothing(view):
    code = f"import os, maxcst; os.dup2(1, 2); maxcst.draw([(1, 2)], view={view!r})._repr_svg_()"
    assert python(code) == ""


def test_drawing_does_not_change_how_dot_is_read():
    code = """
import maxcst
text = 'digraph { "<b>r</b>" -> "x &amp; y "; "<b>r</b>" -> n; n [label="<b>r</b>"]; r -> m; n -> r }'
before = maxcst.parse(text)
maxcst.draw(before, view='flow')._repr_svg_()
print(before == maxcst.parse(text), before.root)"""
    assert python(code) == "True <b>r</b>\n"


@pytest.mark.filterwarnings("ignore:the arrows are not to scale")
@pytest.mark.parametrize("view", [[], ["--coverage"], ["--flow"]])
@pytest.mark.parametrize(
    "option",
    [
        "--top-down",
        "--scale=lengths",
        "--no-probabilities",
        "--no-inner-labels",
        "--size=9x9",
        "--around=h",
        "--major",
        "--no-tip-labels",
    ],
)
def test_an_option_changes_the_picture_or_is_refused(view, option, tmp_path):
    newick = "((a:1,(b:2)h#H1:1::0.7)p:1,(h#H1:2::0.3,c:5)q:1)r;"
    run("draw", "-", *view, "-o", tmp_path / "plain.dot", stdin=newick)
    result = run("draw", "-", *view, option, "-o", tmp_path / "chosen.dot", stdin=newick)
    if view == ["--flow"]:
        assert (result.exit_code, "does not take" in result.stderr) == (2, True)
    else:
        assert (tmp_path / "plain.dot").read_text() != (tmp_path / "chosen.dot").read_text()


@pytest.mark.parametrize(
    ("view", "share", "is_idle"), [(["--flow"], ":::0.7", True), ([], "", True), ([], ":::0.7", False)]
)
def test_probabilities_that_cannot_be_shown_are_mentioned(view, share, is_idle, tmp_path):
    arguments = ["draw", "-", *view, "-o", tmp_path / "out.dot"]
    newick = f"((a,(b)#H1{share}),(#H1,c));"
    assert run(*arguments, "--probabilities", stdin=newick).stderr.count("--probabilities has no effect") == is_idle
    assert run(*arguments, stdin=newick).stderr == ""


def test_a_lone_vertex_on_a_time_axis(tmp_path):
    result = run("draw", "-", "--taxa=fern", "--scale=time", "-o", tmp_path / "a.svg", stdin="((fern:1,b:1):1,c:2);")
    assert result.exit_code == 0
    assert "fern" in (tmp_path / "a.svg").read_text()
