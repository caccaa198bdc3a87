"""Dated and crowded figures, their legends, other backbones, and the user's own matplotlib settings."""

import os
import subprocess

import matplotlib
import msprime
import numpy as np
import pytest
from matplotlib import pyplot, style
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox

import maxcst
from maxcst import draw, parse
from maxcst.pictures.composing import on_curve
from maxcst.pictures.scene import SUBTREE

from ..helpers import COMMAND, EXAMPLE, SHARED, needs_shared, python, run
from .test_drawing import NUMBERS, texts

pytestmark = pytest.mark.filterwarnings("ignore:.*(no room at this|left off|not named|no one node|younger than)")
HYBRID = "((a:2,(b:1)#H1:1::0.7):1,(#H1:1::0.3,c:2):1);"
NOT_MAJOR = "The black tree is not the major tree."
SAMPLE = EXAMPLE.with_name("sample.trees")


def shown(subject, **options):
    return set(texts(draw(subject, **options)._repr_svg_()))


def arg(seed):
    options = {"sequence_length": 1, "recombination_rate": 2, "record_full_arg": True, "random_seed": seed}
    return maxcst.as_network(msprime.sim_ancestry(10, discrete_genome=False, **options), tidy=True)


@pytest.mark.parametrize("top_down", [False, True])
def test_no_arc_runs_backwards_in_time_or_beyond_its_ends(top_down):
    for network in (arg(1), arg(2), parse("((a:2,(b:3)#H1:-1):1,(#H1:0,c:3):0);")):
        for arc in draw(network, scale="time", top_down=top_down)._scene.arcs:
            points = np.append(on_curve(*arc.points, np.linspace(0, 1, 50)), arc.tip or arc.points[2])
            assert (np.diff(-points.imag if top_down else points.real) > -1e-9).all()


def test_a_calendar_and_a_unit():
    network = parse("((old:5,new:35):5,other:15);")
    ax = maxcst.plot(network, ax=Figure().subplots(), latest=2020)
    assert sorted(ax.patches[0].get_path().vertices[2::3, 0]) == pytest.approx([1985, 1990, 1995, 2020])
    assert {"Year", "2000"} <= shown(network, latest=2020)
    assert 'Age ($x^2$ "é")' in shown(network, scale="time", unit='$x^2$ "é"')
    assert "new" not in shown(network, tip_labels=False)


@pytest.mark.filterwarnings("ignore:.*converts nothing")
def test_a_date_and_a_unit_through_graphviz(tmp_path):
    result = run("draw", "-", "--latest=2019-07-02", '--unit="é"\\', "-o", out := tmp_path / "out.dot", stdin=HYBRID)
    assert result.exit_code == 0
    assert out.read_text() == draw(parse(HYBRID), latest=2019.5, unit='"é"\\').dot
    assert 'Time ("é"/)' in texts(maxcst.Picture(out.read_text())._repr_svg_())
    assert run("draw", "-", "--latest=soon", "-o", out, stdin=HYBRID).exit_code == 2


def test_arcs_fade_with_their_support_and_their_number():
    def paleness(network):
        return sorted({sum(bytes.fromhex(arc.pen.colour[1:])) for arc in draw(network)._scene.arcs if arc.tip})

    supported = parse("(((a,(b)#H1::100),(#H1::100,c)),((d,(e)#H2::10),(#H2::10,f)));")
    (plain,), (strong, weak), (crowded,) = map(paleness, (parse(HYBRID), supported, maxcst.generate.binary(30, 60)))
    assert plain == strong < crowded < weak
    assert "Paler arcs have less support." in shown(supported)


@needs_shared
@pytest.mark.parametrize(
    ("file", "options"),
    [
        ("snaq/fish2hyb.net", {"size": (3.5, 4)}),
        ("qpgraph/Basic_OngeEA_wArch.graph", {}),
        ("qpgraph/Basic_OngeEA_wArch.graph", {"size": (3.5, 3), "top_down": True}),
        ("beast2/229e_nucleocapsid.network.mcc.trees", {"scale": "time"}),
    ],
)
def test_no_label_touches_an_arc(file, options):
    ax = maxcst.plot(maxcst.read(SHARED / "tools" / file), **options)
    pyplot.close(ax.figure)
    paths = [patch.get_path().transformed(patch.get_transform()) for patch in ax.patches]
    points = np.concatenate([curve(np.linspace(0, 1, 300)) for path in paths for curve, _ in path.iter_bezier()])
    for text in ax.texts:
        box = text.get_window_extent()
        letters = Bbox(box.get_points() + np.array([[1], [-1]]) * 0.15 * min(box.size))
        assert not letters.count_contains(points), text


def test_the_legend_names_what_is_drawn_and_nothing_else():
    assert shown(parse("(a,b);")) == shown(parse("(a,b);"), view="coverage") == {"a", "b", "covering subtree"}
    assert shown(parse("a;")) == {"a"}
    legend = {"covering subtree", "other arc", "reticulation", NUMBERS}
    assert shown(parse(HYBRID)) == {"a", "b", "c", "0.7", "0.3", *legend}


def test_remarks_go_to_standard_error(tmp_path):
    arcs = maxcst.generate.binary(40, 30)
    maxcst.write(maxcst.Network.from_arcs(arcs, probabilities=[0.5] * len(arcs)), path := tmp_path / "network.nwk")
    for option, remark in (([], "60 probabilities are left off"), (["--probabilities"], "there is no room")):
        command = [*COMMAND, "draw", path, "--size=3.5x4", "-o", out := tmp_path / "out.dot", *option]
        assert remark in subprocess.run(command, capture_output=True, text=True, check=True).stderr
        assert remark not in out.read_text()


def test_the_major_tree_as_backbone():
    network = parse("((a,(b)#H1:::0.9)p,((#H1:::0.1)x,c)q)r;")
    assert NOT_MAJOR in " ".join(shown(network))
    assert {"major tree", "uncovered (1)", "x"} <= shown(network, major=True)
    assert NOT_MAJOR not in " ".join(shown(network, major=True))
    with pytest.raises(maxcst.ArgumentError, match="a tree of its own"):
        draw(maxcst.solve(network), major=True)


def test_a_given_tree_as_backbone(tmp_path):
    network, minor, other = map(parse, (HYBRID, "(a,(b,c));", "(b,(a,c));"))
    scene = draw(fit := maxcst.embed(network, minor))._scene
    black = {(scene.vertices[arc.tail].name, scene.vertices[arc.head].name) for arc in scene.arcs if arc.pen == SUBTREE}
    assert black == set(fit.subtree.arcs)
    assert maxcst.plot(fit, Figure().subplots()).legend_.texts[0].get_text() == "given tree"
    assert "nearest tree" in shown(maxcst.nearest_tree(network, other))
    path, out = tmp_path / "tree", tmp_path / "out.dot"
    for text, cause in (("(b,(a,c));", "does not display"), ("(a,b);(a,c);", "more than one tree"), ("(a,(b,c));", "")):
        path.write_text(text)
        result = run("draw", "-", "--given", path, "-o", out, stdin=HYBRID)
        assert (result.exit_code, cause in result.stderr, out.exists()) == (bool(cause), True, not cause)
    assert out.read_text() == draw(fit).dot
    assert run("draw", "-", "--given", path, "--major", "-o", out, stdin=HYBRID).exit_code == 2


def test_the_sets_of_taxa_by_their_share(tmp_path):
    result = run("where", SAMPLE, "--burnin=2", "--summary", "--plot", out := tmp_path / "taxa.svg")
    assert (result.exit_code, {"hen, pig", "0.75", "pig"} <= set(texts(out.read_text()))) == (0, True)
    assert run("where", "-", "--summary", "--plot", out, stdin=HYBRID).exit_code == 0
    assert "pig" not in texts(out.read_text())
    assert run("where", SAMPLE, "--plot", out).exit_code == 2


@pytest.mark.parametrize("settings", ["dark_background", "ggplot", {"text.usetex": True, "savefig.bbox": "tight"}])
def test_the_users_style_changes_nothing(settings, tmp_path):
    def files():
        run("where", SAMPLE, "--summary", "--plot", out := tmp_path / "taxa.svg")
        ax = maxcst.plot(parse(HYBRID), scale="time")
        ax.figure.savefig(tmp_path / "panel.png")
        pyplot.close(ax.figure)
        return draw(parse(HYBRID), scale="time")._repr_svg_(), out.read_text()

    plain = files()
    with style.context(settings):
        assert files() == plain
        ax = maxcst.plot(parse(HYBRID), Figure().subplots(), scale="time")
        ax.figure.savefig(tmp_path / "panel.png")
        colours = ax.get_facecolor(), ax.xaxis.label.get_color(), ax.legend_.texts[0].get_color()
        assert [round(matplotlib.colors.to_rgb(colour)[0]) for colour in colours] == [1, 0, 0]


@pytest.mark.parametrize("backend", ["module://matplotlib_inline.backend_inline", "module://absent", "widget"])
def test_a_backend_that_is_not_installed(backend, tmp_path):
    code = "import maxcst; maxcst.draw([(1, 2)], 'a.png'); maxcst.plot([(1, 2)]).figure.savefig('b.png')"
    python(code, cwd=tmp_path, env=os.environ | {"MPLBACKEND": backend})
    assert sorted(os.listdir(tmp_path)) == ["a.png", "b.png"]


@pytest.mark.filterwarnings("ignore:.*(picture shows|are cut to)")
def test_dates_stay_where_the_youngest_leaf_is_not_drawn():
    network = parse("(((a:1,b:2)x:1,c:1)y:1,new:34)r;")
    cuts = maxcst.subnetwork(network, [*"abc"]), maxcst.embed(network, parse("((a,b),c);"))
    for subject, options in ((network, {"around": "x", "max_vertices": 4}), (cuts[0], {}), (cuts[1], {})):
        assert draw(subject, latest=2020, **options)._scene.ruler.values[1] == 1990
    with pytest.warns(maxcst.MaxcstWarning, match="converts nothing"):
        draw(network, latest=2020, unit="days")


def test_a_given_tree_that_is_not_found_in_time(tmp_path):
    (path := tmp_path / "tree").write_text("(a,(b,c));")
    result = run("draw", "-", "--given", path, "--time-limit=0", "-o", tmp_path / "out.dot", stdin=HYBRID)
    assert (result.exit_code, "it is not known whether" in result.stderr) == (1, True)
