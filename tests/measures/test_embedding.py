"""A user's own trees in a network, and the trees that it displays."""

import math
import pickle
import re
import signal
import subprocess
import sys
import time
from itertools import groupby, islice
from operator import itemgetter

import pytest

import maxcst
from maxcst import MaxcstWarning, embed, nearest_tree, parse
from maxcst.exact import checks, solvers
from maxcst.exact.trees import parts, tables
from maxcst.network import columns_of

from ..helpers import COMMAND, SHARED, json_rows, needs_shared, run, shared_table

pytestmark = pytest.mark.filterwarnings("ignore::maxcst.GuessWarning")
HYBRID = "((a,(b)#H1:::0.7),((#H1,c),d));"
MAJOR, MINOR, OTHER = "((a,b),(c,d));", "(a,((b,c),d));", "((a,c),(b,d));"


@pytest.fixture
def embedded(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def command(network, trees, *options):
        (tmp_path / "network").write_text(network)
        (tmp_path / "genes").write_bytes(trees if isinstance(trees, bytes) else trees.encode())
        return run("embed", "network", "genes", "--format=jsonl", *options)

    return command


def cells(result, *keys):
    return list(map(itemgetter(*keys), json_rows(result)))


def blobs(count, nested):
    """So many cycles of one reticulation, each with two trees."""
    each = [f"((a{at},(b{at})#H{at}:::0.6),(#H{at},c{at}))" for at in range(count)]
    if nested:
        return parse("(" * (count - 1) + each[0] + "".join(f",{one})" for one in each[1:]) + ";")
    return parse(f"({','.join(one[1:-1] for one in each)});")


@needs_shared
@pytest.mark.filterwarnings("ignore:the tree (and the network are cut|has a three-way)|only")
@pytest.mark.parametrize("row", shared_table("given_tree.tsv"), ids=itemgetter("name"))
def test_known_answers(row):
    network, tree = parse(row["network"]), parse(row["tree"])
    fit, near = embed(network, tree), nearest_tree(network, tree)
    found = fit.as_dict() | {"missing": near.missing, "rf": near.rf}
    expected = {key: float(row[key]) for key in found if row.get(key)}
    assert {key: float(found[key]) for key in expected} == pytest.approx(expected, rel=1e-9, abs=0)


@needs_shared
def test_real_gene_trees():
    for (network, trees, unrooted), rows in groupby(
        shared_table("genes/expected.tsv"), lambda row: [*row.values()][:3]
    ):
        options = ["--nearest", "--format=jsonl"] + ["--unrooted"] * int(unrooted)
        result = run("embed", SHARED / "genes" / network, SHARED / "genes" / trees, *options)
        keys = "index", "displayed", "missing"
        assert cells(result, *keys) == [tuple(int(row[key]) for key in keys) for row in rows]


def test_rows_summary_and_written_trees(embedded, tmp_path):
    result = embedded(HYBRID, MAJOR + MINOR + OTHER, "--nearest", "--tree=out.nwk", "--suppress")
    assert cells(result, "displayed", "based", "eta", "probability", "missing", "rf") == [
        (True, True, 0, 0.7, 0, 0),
        (True, True, 0, 0.3, 0, 0),
        (False, False, None, 0, 2, 4),
    ]
    assert re.sub(r"v\d", "", (tmp_path / "out.nwk").read_text()).split() == [MAJOR, MINOR, MAJOR]
    (summary,) = json_rows(embedded(HYBRID, MAJOR + OTHER, "--summary"))
    assert itemgetter("trees", "displayed_share", "missing_mean", "displayed_unknown")(summary) == (2, 0.5, 1, 0)
    result = embedded(HYBRID, OTHER + MINOR, "--tree=-")
    assert (result.stdout.count(";"), "leaves out 1 of the trees" in result.stderr) == (1, True)
    assert embedded(HYBRID, MAJOR, "--tree=network").exit_code == 2


def test_each_pair_gets_a_row_in_workers_too(embedded):
    for jobs in "12":
        result = embedded(f"{HYBRID}\n{OTHER}", f"{MAJOR}\n{OTHER}", "--jobs", jobs)
        expected = [(1, 1, True), (1, 2, False), (2, 1, False), (2, 2, True)]
        assert cells(result, "index", "network", "displayed") == expected


def test_burnin_spares_a_lone_network_or_tree(embedded):
    assert cells(embedded(HYBRID, MAJOR + OTHER, "--burnin=1"), "index", "network") == [(2, 1)]
    assert cells(embedded(HYBRID * 2, MAJOR, "--burnin=1"), "index", "network") == [(1, 2)]


@pytest.mark.parametrize(
    ("bad", "cause"),
    [
        ("((a,a),(c,d));", "tree 2: the tree has more than one leaf named 'a'"),
        (HYBRID, "tree 2: this is no tree"),
        ("(x,(y,z));", "no taxon in common"),
        ("((a,b),(c,d);", "line 2"),
    ],
)
def test_a_bad_tree_costs_only_itself(embedded, bad, cause):
    result = embedded(HYBRID, f"{MAJOR}\n{bad}\n{MINOR}\n")
    assert (result.exit_code, cells(result, "index"), result.stderr.count("\n")) == (1, [1, 3], 1)
    assert cause in result.stderr


def test_a_bad_network_costs_only_itself(embedded):
    result = embedded(f"((a,a),b);\n{HYBRID}", MAJOR)
    assert (result.exit_code, cells(result, "network")) == (1, [2])
    assert "the network has more than one leaf named 'a'" in result.stderr
    assert embed(parse("((a,a_2),b);"), parse("((a_2,a),b);")).displayed


def test_other_taxa_get_one_warning_a_file(embedded):
    result = embedded(HYBRID, "((a,b),(c,x));\n(a,(b,d));\n((A,b),(c,d));\n")
    assert cells(result, "shared", "displayed") == [(3, True), (3, True), (4, True)]
    (warning,) = result.stderr.splitlines()
    assert "only the network has 'd', and only the tree has 'x'" in warning
    assert not embedded(HYBRID, MAJOR + "((a,b),c);", "--taxa=a,b,c").stderr


def test_a_root_that_is_arbitrary_or_cannot_be_set(embedded):
    assert "root seems to be arbitrary" in embedded("(a,(b)#H1:::0.7,((#H1:::0.3,c),d));", MAJOR).stderr
    result = embedded(HYBRID, "((a,b),c);" + MAJOR, "--outgroup=d")
    assert (cells(result, "index"), "cannot be rooted, as it lacks 'd'" in result.stderr) == ([2], True)


@pytest.mark.parametrize(
    "text",
    [
        "((a:1,b:1)95/100:1,(c:1,d:1)80/77:1);",
        "((a:1,b:1):1[100],(c:1,d:1):1[77]):0.0;",
        "((a,b)'[pp1=0.9;pp2=0.1]':1,(c,d)'[pp1=1.0;pp2=0.0]':1);",
        "#NEXUS\nbegin trees;\ntranslate 1 a, 2 b, 3 c, 4 d;\ntree S = [&R] ((1[&rate=1]:1,2:1):1,(3:1,4:1):1);\nend;",
        f"#NEXUS\nBEGIN TREES;\nTree gt1 = {MAJOR}\nEND;\nBEGIN PHYLONET;\nInferNetwork_MP (all) 1;\nEND;",
        f"Gene trees\r\n\r\n{MAJOR}\r\n".encode("utf-16"),
    ],
)
def test_trees_as_tools_write_them(embedded, text):
    result = embedded(HYBRID, text)
    assert (cells(result, "shared", "probability"), result.stderr) == ([(4, 0.7)], "")


@pytest.mark.parametrize("nested", [True, False])
def test_many_small_blobs_are_no_harder_than_one(nested, monkeypatch):
    monkeypatch.setitem(sys.modules, "pysat", None)
    network = blobs(100, nested)
    assert maxcst.count_displayed_trees(network) == 2**100
    first, second = islice(maxcst.displayed_trees(network), 2)
    assert (first.probability, second.probability) == pytest.approx((0.6**100, 0.6**99 * 0.4), rel=1e-9, abs=0)
    assert embed(network, second.tree).probability == pytest.approx(second.probability, rel=1e-9, abs=0)
    assert nearest_tree(network, second.tree, unrooted=True).rf == 0


def test_a_probability_too_small_for_a_float_is_not_passed_off_as_0():
    network = blobs(1600, nested=True)
    with pytest.warns(MaxcstWarning, match="too small for a float"):
        fit = embed(network, maxcst.major_tree(network))
    with pytest.warns(MaxcstWarning, match=r"too small for a float: it is 10\^-355.0"):
        maxcst.tables.embed(network, maxcst.major_tree(network))
    assert fit.log_probability == pytest.approx(1600 * math.log(0.6))


@pytest.mark.parametrize("few", [1, 256])
def test_depth_and_degree_need_no_recursion(monkeypatch, few):
    monkeypatch.setattr(parts, "FEW_SWITCHINGS", few)
    monkeypatch.setattr(parts, "REPAID_CELLS", -1)
    spine = "(" * 2000 + "(h)#H1" + "".join(f",t{at})" for at in range(2000))
    star = ",".join(f"s{at}" for at in range(2000))
    network = parse(f"({spine},(#H1,z),{star});")
    for each in maxcst.displayed_trees(network):
        assert embed(network, each.tree).probability == embed(network, each.tree, True).probability == 0.5


def test_the_command_lists_and_counts(tmp_path):
    (path := tmp_path / "network").write_text(HYBRID)
    assert cells(run("trees", path, "--format=jsonl"), "rank", "probability", "tree") == [
        (1, 0.7, "((a,b)v2,(c,d)v6)v1;"),
        (2, 0.3, "(a,((b,c)v7,d)v6)v1;"),
    ]
    assert cells(run("trees", path, "--count", "--format=jsonl"), "displayed_trees") == [2]
    maxcst.write(blobs(100, nested=True), path)
    assert cells(run("trees", path, "--top=3", "--format=jsonl"), "rank") == [1, 2, 3]
    result = run("trees", path, "--time-limit=0.5")
    assert (result.exit_code, "the time ran out" in result.stderr) == (1, True)


def test_what_is_not_settled_is_never_a_no(embedded):
    result = embedded(HYBRID, MINOR, "--time-limit=0", "--nearest")
    keys = "displayed", "based", "eta", "probability", "missing", "rf", "missing_lower", "missing_upper"
    assert cells(result, *keys) == [(*[None] * 6, 0, 2)]
    assert "the time ran out" in result.stderr
    (summary,) = json_rows(embedded(HYBRID, MINOR, "--time-limit=0", "--summary"))
    assert (summary["displayed_share"], summary["displayed_unknown"], summary["missing_unknown"]) == (None, 1, 1)
    with pytest.warns(MaxcstWarning, match=r"from 2\^0 to 2\^1"):
        assert maxcst.count_displayed_trees(parse(HYBRID), time_limit=0) is None
    with pytest.raises(maxcst.UnsettledError, match="time ran out"):
        maxcst.displayed_trees(parse(HYBRID), time_limit=0)


def test_what_outgrows_memory_asks_for_the_solver_or_is_refused(monkeypatch):
    network = maxcst.as_network(maxcst.generate.binary(30, 30))
    tree = maxcst.solve(network).tree
    monkeypatch.setitem(sys.modules, "pysat", None)
    assert embed(network, tree).eta == maxcst.eta(network)
    monkeypatch.setattr(parts, "MOST_CELLS", 10_000)
    monkeypatch.setattr(tables, "MOST_ITEMS", 10)
    for function in (embed, nearest_tree):
        with pytest.raises(maxcst.MissingExtraError, match="pip install python-sat"):
            function(network, tree)
    with pytest.raises(maxcst.UnsettledError, match="too many trees"):
        maxcst.displayed_trees(network)


PIGEONS = """
import math
from maxcst.exact import solvers
def pigeons(deadline=math.inf):
    formula = solvers.Formula("a test", deadline)
    holes = [[formula.variable() for _ in range(30)] for _ in range(29)]
    for hole in holes:
        formula.at_most(1, hole)
    wishes = [formula.variable() for _ in range(30)]
    formula.clauses += ([-wish, *places] for wish, *places in zip(wishes, *holes))
    return formula, wishes
"""


def test_the_solver_answers_the_clock_and_signals():
    """Thirty pigeons in 29 holes keep any SAT solver busy for years."""
    exec(PIGEONS, names := {})
    assert solvers.best_solution(*names["pigeons"](time.monotonic() + 1)).least_denied == 0
    code = PIGEONS + "import threading; threading.Timer(0.5, print, ['go'], {'flush': True}).start()\n"
    command = [COMMAND[0], "-c", code + "solvers.best_solution(*pigeons())"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        process.stdout.readline()
        process.send_signal(signal.SIGINT)
        assert process.communicate()[1].endswith("KeyboardInterrupt\n")


def test_the_check_refuses_what_is_no_embedding():
    network, tree = (columns_of(parse(text)) for text in (HYBRID, MAJOR))
    leaves = network.names.positions([name if name in "abcd" else None for name in tree.names.every]).tolist()
    into = network.topology.arcs_in.at(network.topology.parent_counts.argmax()).tolist()
    every = set(range(len(network.topology.tails)))

    def compared(arcs):
        return checks.compared_trees(network.topology, sorted(arcs), tree.topology, leaves, False)

    assert [compared(every - {arc}) for arc in into] == [(2, 2), (0, 0)]
    for arcs in (every, every - set(into), *(every - {into[1], arc} for arc in every - set(into))):
        with pytest.raises(maxcst.VerificationError):
            compared(arcs)


def test_results_pickle():
    network, tree = parse(HYBRID), parse(MINOR)
    fit, near = pickle.loads(pickle.dumps((embed(network, tree), nearest_tree(network, tree))))
    assert (fit.as_dict(), near.rf) == (embed(network, tree).as_dict(), 0)


@pytest.mark.parametrize(("tree", "taxa", "are"), [("(a,z);", "one taxon", "is"), ("((a,b),z);", "2 taxa", "are")])
def test_few_shared_taxa_are_counted_in_good_english(tree, taxa, are):
    with pytest.warns(MaxcstWarning) as caught:
        embed(parse(HYBRID), parse(tree))
    cut, few = (str(each.message) for each in caught)
    assert "cut to the taxa that they share" in cut
    assert few.startswith(f"only {taxa} {are} shared")


PHYLONET = f"""#NEXUS
BEGIN NETWORKS; Network net = {HYBRID} END;
BEGIN TREES; Tree one = [&W 0.9] {MINOR} Tree two = [&W 0.1] {OTHER} END;
BEGIN PHYLONET; CalGTProb net (all); END;"""


def test_one_file_with_a_network_and_weighted_trees(embedded):
    result = embedded(PHYLONET, PHYLONET)
    assert (cells(result, "name", "probability"), result.stderr) == ([("one", 0.3), ("two", 0)], "")
    assert embedded(PHYLONET, PHYLONET, "--summary").stderr == ""
    assert cells(embedded(PHYLONET, PHYLONET, "--summary"), "displayed_share") == [0.9]


def test_an_earlier_runs_trees_do_not_stay(embedded, tmp_path):
    (out := tmp_path / "out.nwk").write_text(MAJOR)
    assert (embedded(HYBRID, "((a,b),(c;", "--tree", out).exit_code, out.read_text()) == (1, MAJOR)
    assert (embedded(HYBRID, OTHER, "--tree", out).exit_code, out.read_text()) == (0, "\n")


def test_an_unrooted_tree_needs_no_outgroup(embedded):
    assert cells(embedded(HYBRID, "((a,b),c);", "--unrooted", "--outgroup=d"), "displayed") == [True]


def test_a_folder_of_networks_is_named_in_the_rows(tmp_path):
    for name in "xy":
        (tmp_path / f"{name}.nwk").write_text(HYBRID)
    result = run("embed", tmp_path, "-", "--format=jsonl", stdin=MAJOR)
    assert cells(result, "network", "network_file") == [(1, str(tmp_path / f"{name}.nwk")) for name in "xy"]


@pytest.mark.parametrize("question", [maxcst.count_displayed_trees, maxcst.major_tree])
def test_impossible_probabilities_are_pointed_out(question):
    assert question(parse("((a,(b)#H1:::70),(#H1:::30,c));"))
    for text in ("((a,(b)#H1:::-0.2),(#H1:::1.2,c));", "((a,(b)#H1:::1.7),(#H1,c));"):
        with pytest.warns(MaxcstWarning, match="outside 0 to 1"):
            question(parse(text))


def test_trees_that_stand_far_from_the_network_in_one_file(embedded):
    padding = "[" + "-" * 70 + "]\n"
    text = f"#NEXUS\nBEGIN NETWORKS; Network net = {HYBRID} END;\n{padding * 40_000}BEGIN TREES; Tree t = {MINOR} END;"
    assert cells(embedded(HYBRID, text), "name", "probability") == [("t", 0.3)]
