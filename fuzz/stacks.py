"""A network gets the same row in company as alone, with every option, and with odd and broken networks mixed in."""

import json
import math
import random
import re
import tempfile
import warnings
from pathlib import Path
from unittest import mock

from click.testing import CliRunner

import maxcst
from maxcst import generate
from maxcst.cli.group import cli
from maxcst.formats.newick.compiled import stacking
from maxcst.network import columns_of, network_of
from maxcst.network.probabilities import has_probabilities, surprisals

COMMANDS = (
    *(
        "solve",
        "solve --summary",
        "solve --coverage",
        "solve --likeliest",
        "solve --tree=-",
        "solve --tree=- --suppress",
        "convert --major --plain",
        "convert --plain",
    ),
    *(
        "solve --proof",
        "classify",
        "classify --summary",
        "classify --distances --witnesses",
        "where",
        "where --summary",
    ),
    *("measures", "measures --log10 --coverage", "measures --summary", "measures --rootings --least-level"),
    *("convert", "convert --major", "convert --suppress", "convert --pendant-leaves", "convert --to=graphml"),
)
OPTIONS = (
    *("", "", "--tidy", "--burnin=3", "--burnin=20%", "--min-probability=0.3", "--min-support=50 --tidy", "-v"),
    *("--outgroup=t1", "--outgroup=t1 -v", "--outgroup=t2,t3 -v", "--outgroup=Taxon_1 --min-support=8"),
    *("--taxa=t2,t3 -v", "--taxa=t1,t2,t4 --outgroup=t2 --tidy", "--taxa=t3"),
)
INNER_LABELS = (
    *(("",), ("",), ("", "95", "100", "7"), ("", "x", "y", "v3", "H1"), ("", "'a b'", "é", "0.5/80", "1")),
    ("", "", "", "Taxon_9", "H8", "t7", "a_name_of_many_bytes"),  # Some are also names in the TRANSLATE table.
)
DAMAGE = ("(", ")", ",", ":", "#", "#H1", "[", "]", "'", ";", " ", "\n", "[&U]", "[&phi=0.1]", "t1", "1e999", "\xa0")
ODD_FIELDS = (":-1", ":::1.5", ":::-0.1", "::500", ":1[a;b]", "[&gamma=7]", "[x;\n]")


def _newick(draw, is_numbered):
    family = draw.choice([generate.dense, generate.reticulate, None, None])
    seed = draw.randrange(10**6)
    arcs = (
        family(draw.randrange(4, 30), seed) if family else generate.binary(draw.randint(2, 7), draw.randrange(7), seed)
    )
    arcs = arcs.tolist()
    arcs += draw.sample(arcs, draw.random() < 0.1)
    children, parents = {}, {}
    for parent, child in arcs:
        children.setdefault(parent, []).append(child)
        parents.setdefault(child, []).append(parent)
    (root,) = children.keys() - parents.keys()
    children[root] += [-1] * (draw.random() < 0.5)
    heights = {}

    def height(vertex):
        if vertex not in heights:
            heights[vertex] = max(map(height, children.get(vertex, [])), default=0) + draw.randint(1, 3) * (
                vertex in children
            )
        return heights[vertex]

    inner_labels, written = draw.choice(INNER_LABELS), set()
    lengths, numbers = draw.choice(["none", "dated", "dated", "gaps", "any"]), draw.randrange(5)
    tag = draw.choice(["#H", "#H", "#R", "#"])

    def spelt(vertex, parent):
        is_first = vertex not in written
        written.add(vertex)
        text = ""
        if vertex in children and is_first:
            text = f"({','.join(spelt(child, vertex) for child in children[vertex])}){draw.choice(inner_labels)}"
        elif vertex not in children:
            text = f"{'' if is_numbered else 't'}{vertex + 2}"
        is_hybrid = len(parents.get(vertex, [])) > 1
        text += f"{tag}{vertex}" * is_hybrid
        if numbers == 1:
            text += f"[&segments={{{', '.join(map(str, range(draw.randrange(4))))}}},posterior={draw.randrange(100)}]"
        elif numbers == 2:
            text += f"[&loci={{0-{draw.randrange(99)}}}, rate=1]" if draw.random() < 0.5 else "[&segsCarried=2.0]"
        length = draw.random() if lengths == "any" else height(parent) - height(vertex)
        text += ":" + ("" if lengths == "none" or (lengths == "gaps" and draw.random() < 0.2) else str(length))
        return text + f":{draw.choice(['', 20, 90])}:{draw.randrange(11) / 10}" * (is_hybrid and numbers > 2)

    text = spelt(root, root)
    if draw.random() < 0.15:
        at = draw.randrange(len(text))
        text = text[:at] + draw.choice(DAMAGE) + text[at + draw.randrange(2) :]
    if draw.random() < 0.1:
        text = re.sub(r":[\d.:]*(?=\))", draw.choice(ODD_FIELDS), text, count=draw.randint(1, 3))
    if draw.random() < 0.05:  # A leaf takes the name of a reticulation, or a reticulate leaf loses its own.
        text = re.sub(r"t\d+", "H" + draw.choice(re.findall(r"#\D?(\d+)", text) or ["1"]), text, count=1)
        text = re.sub(r"(?<=[(,])t?\d+(?=#)", "", text)
    if draw.random() < 0.01:  # This is too large for a stack.
        text = f"({text},{','.join(f'leaf{place}' for place in range(2_000))})"
    if draw.random() < 0.03:  # Tags that change places may close a cycle.
        text = re.sub(r"#H\d+", lambda _: draw.choice(re.findall(r"#H\d+", text)), text)
    return text + ";"


def text_of(seed):
    draw = random.Random(seed)
    is_nexus = draw.random() < 0.4
    lines = [_newick(draw, is_nexus and draw.random() < 0.9) for _ in range(40)]
    if is_nexus:
        table = ", ".join(f"{number} {draw.choice(['Taxon_', 't', 'H'])}{number}" for number in range(1, 25))
        trees = (f"tree STATE_{at} = {draw.choice(['', '[&R] '])}{line}" for at, line in enumerate(lines))
        lines = ["#NEXUS", "Begin trees;", f"Translate {table};", *trees, "End;"]
    return draw.choice(["\n", "\r\n"]).join(["(a,b);"] * (not is_nexus) + lines + [""])


def _cost(network, without):
    """The least surprisal of a tree on exactly the other vertices."""
    lenient = surprisals(columns_of(network)).tolist()
    dearest_first = sorted(zip(lenient, network.arcs, strict=True), reverse=True)
    costs = {arc: cost for cost, arc in dearest_first if not without & set(arc)}
    best = maxcst.solve(list(costs), arc_costs=costs)
    assert (best.eta, set(best.tree.leaves)) == (0, set(network.leaves))
    return sum(map(costs.get, best.arcs))


def _messages(result, is_verbose):
    """A stack words fewer variants of one warning, but counts them all."""
    lines = sorted(result.stderr.splitlines())
    unshown = sum(int(count) for count in re.findall(r"(\d+) more (?:errors|warnings)", result.stderr))
    total = unshown + sum("are not shown" not in line for line in lines)
    return (
        result.exit_code,
        total,
        [line for line in lines if is_verbose or re.search("error:|as written|another root", line)],
    )


def _run(arguments, text, is_in_company):
    threshold = 0 if is_in_company else math.inf
    with mock.patch("maxcst.jit.LARGE_INPUT", threshold), mock.patch("maxcst.jit.MANY_NETWORKS", threshold):
        return CliRunner().invoke(cli, arguments, input=text, catch_exceptions=False)


def compare(arguments, text=None):
    """Returns how many networks were read into stacks."""
    stacks = []

    def read_stack(*given, real=stacking.read_stack):
        stacks.append(real(*given))
        return stacks[-1]

    writes_networks = arguments[0] == "convert" or "--tree=-" in arguments
    with tempfile.TemporaryDirectory() as folder:
        proof = str(Path(folder, "proof"))
        words = [f"--proof={proof}" if word == "--proof" else word for word in arguments]
        words += [] if writes_networks else ["--format=jsonl"]
        alone = _run(words, text, is_in_company=False)
        with mock.patch.object(stacking, "read_stack", read_stack):
            together = _run(words, text, is_in_company=True)
        if "--proof" in arguments and together.stdout:
            proved = _run(["verify", arguments[-1], proof, "--format=jsonl"], text, is_in_company=False)
            assert _places_and_etas(proved) == _places_and_etas(together)
    assert _messages(together, "-v" in arguments) == _messages(alone, "-v" in arguments)
    for one, other in zip(together.stdout.splitlines(), alone.stdout.splitlines(), strict=True):
        if one == other:
            continue
        assert arguments[0] != "convert", (one, other)
        if writes_networks:
            _check_other_trees(one, other, "--suppress" in arguments)
        else:
            _check_other_rows(json.loads(one), json.loads(other), arguments, text)
    return sum(map(len, filter(None, stacks)))


def _places_and_etas(result):
    return [(row["index"], row["eta"]) for row in map(json.loads, result.stdout.splitlines())]


def _check_other_trees(one, other, is_suppressed):
    """Texts may differ only as those of two equally large trees."""
    with warnings.catch_warnings(action="ignore"):
        one, other = maxcst.parse(one), maxcst.parse(other)
    assert set(one.leaves) == set(other.leaves)
    assert is_suppressed or len(one.vertices) == len(other.vertices)


def _check_other_rows(one, other, arguments, text):
    """Rows may differ only in the choice among equally likely trees, and among the matchings behind a witness."""
    assert bool(one.pop("tree_based_witness", None)) == bool(other.pop("tree_based_witness", None))
    assert bool(one.pop("normal_witness", None)) == bool(other.pop("normal_witness", None))
    if (chosen := one.pop("uncovered", None)) != (rival := other.pop("uncovered", None)):
        words = [word for word in arguments[1:] if not re.match("--coverage|--likeliest|--proof|--burnin", word)]
        network = _network(words, text, one["index"])
        assert len(chosen) == len(rival)
        saving = _cost(network, set(rival)) - _cost(network, set(chosen))
        assert abs(saving) < 1e-6 or not has_probabilities(columns_of(network)), "without any, every tree is as likely"
    assert list(one.items()) == list(other.items())


def _network(words, text, index):
    found = []
    with mock.patch("maxcst.batch.rows.texts_of", lambda stack, _: found.append(stack.columns) or [""]):
        _run(["convert", *words, f"--burnin={index - 1}"], text, is_in_company=False)
    return network_of(found[0])


def stacks(seed, _draw, tally):
    draw, text = random.Random(seed), text_of(seed)
    for command in draw.sample(COMMANDS, 3):
        tally["in a stack"] += compare([*command.split(), *draw.choice(OPTIONS).split(), "-"], text)
