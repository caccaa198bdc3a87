"""`maxcst.tables` gives a program whatever a command prints, for files and for what the program holds."""

import inspect
import json
import math
import pickle
import re
import shutil
import warnings
from concurrent.futures import ProcessPoolExecutor

import msprime
import networkx
import numpy as np
import pandas as pd
import pytest

import maxcst
from maxcst import generate, notes, tables
from maxcst.batch.questions.grades import Classify
from maxcst.batch.table import MEAN, Column
from maxcst.cli.group import cli
from maxcst.exact.trees.parts import Parts
from maxcst.network.stack import Stack

from .helpers import DIAMOND, EXAMPLE, ROOT, SEVEN, json_rows, run, sample

pytestmark = pytest.mark.filterwarnings("ignore::maxcst.TidyWarning")
DOCS = ROOT / "docs"
HYBRID = "((a,(b)#H1:::0.7),((#H1,c),d));"
UNKNOWN = "((a,(b)#H1),((#H1,c),d));"
FLAG_OF = {"outgroups": "--outgroup", "format": "--input-format"}
NETWORKS = [
    ("solve", {}),
    ("solve", {"coverage": True, "likeliest": True, "burnin": 2}),
    ("solve", {"summary": True, "coverage": True, "tidy": True}),
    ("solve", {"undirected": True, "time_limit": 60}),
    ("solve", {"undirected": True, "summary": True}),
    ("solve", {"plain": True, "time_limit": 5}),
    ("classify", {"distances": True, "witnesses": True, "time_limit": 60}),
    ("classify", {"distances": True, "summary": True, "engine": "rustworkx"}),
    ("measures", {"rootings": True, "least_level": True, "time_limit": 60}),
    ("measures", {"log10": True, "outgroups": "a"}),
    ("measures", {"summary": True, "least_level": True, "log10": True}),
    ("where", {"burnin": 3}),
    ("where", {"summary": True}),
    ("trees", {"top": 2, "plain": True}),
    ("trees", {"count": True, "unrooted": True}),
]
CALLS = [
    *((name, ["sample.trees", "odd.nwk"], options) for name, options in NETWORKS),
    *(
        (name, ["many.nwk"], {"summary": summary})
        for name in ("solve", "measures", "where")
        for summary in (False, True)
    ),
    ("embed", ["species.nwk", "genes.nwk"], {"nearest": True, "unrooted": True, "time_limit": 60}),
    ("embed", ["odd.nwk", "small.tre"], {"summary": True, "collapse": 70}),
    ("embed", ["species.nwk", "individuals.nwk"], {"species_pattern": "(.*)_"}),
    ("embed", ["odd.nwk", "small.tre"], {"nearest": True}),
    ("windows", ["genome.trees"], {"size": 2.5, "tidy": True}),
    ("windows", ["genome.trees", "odd.nwk"], {"breakpoints": "trees", "max_time": 1.5}),
    ("verify", ["odd.nwk", "proof"], {}),
]


def genome():
    return msprime.sim_ancestry(4, sequence_length=10, recombination_rate=0.3, record_full_arg=True, random_seed=1)


@pytest.fixture
def _inputs(tmp_path, monkeypatch):
    shutil.copytree(DOCS, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    (tmp_path / "odd.nwk").write_text(f"{UNKNOWN}\n((a,b);\n(a,b,c,d);\n(((a)#H1),(#H1),b);\n{HYBRID}\n")
    (tmp_path / "small.tre").write_text("((a,b)90,(c,d)60);\n[&W 3] ((a,c),(b,e));\n(a,b);\n")
    (tmp_path / "many.nwk").write_text(sample(200) + "(a,a,b);\n" + sample(200))
    genome().dump("genome.trees")
    run("solve", "odd.nwk", "--tidy", "--proof", "proof")


def said(call):
    with warnings.catch_warnings(record=True, action="always") as caught:
        result = call()
    return result, caught


def as_json(table):
    columns = [column.tolist() for column in table.values()]
    rows = [[None if cell != cell else cell for cell in row] for row in zip(*columns, strict=True)]
    return [json.loads(json.dumps(dict(zip(table, row, strict=True)))) for row in rows]


@pytest.mark.usefixtures("_inputs")
@pytest.mark.parametrize(("name", "files", "options"), CALLS)
def test_a_commands_json_and_messages_are_its_functions(name, files, options):
    flags = (FLAG_OF.get(key, "--" + key.replace("_", "-")) for key in options)
    words = [flag if value is True else f"{flag}={value}" for flag, value in zip(flags, options.values(), strict=True)]
    printed = run(name, *files, *(word for word in words if "False" not in word), "--format=jsonl", "--verbose")
    errors = []
    sources = files if name in ("embed", "verify") else [files]
    table, caught = said(lambda: getattr(tables, name)(*sources, **options, on_error=errors.append, verbose=True))
    assert as_json(table) == json_rows(printed) != []
    assert list(table) == list(json_rows(printed)[0])
    assert [str(each.message) for each in caught] == re.findall("maxcst: warning: (.*)", printed.stderr)
    assert list(map(str, errors)) == re.findall("maxcst: error: (.*)", printed.stderr)
    assert {each.filename for each in caught} <= {__file__}


@pytest.mark.parametrize("name", sorted(cli.commands.keys() - {"draw", "convert"}))
def test_a_function_has_every_option_of_its_command(name):
    function = getattr(tables, name)
    keywords = {*inspect.signature(function).parameters, *tables.Options.__optional_keys__}
    of_the_console = {"report", "jobs", "scheduler", "version", "network", *vars(maxcst.Limits())}
    assert {option.name for option in cli.commands[name].params} - keywords <= of_the_console


@pytest.mark.usefixtures("_inputs")
@pytest.mark.parametrize(("name", "options"), NETWORKS)
def test_networks_in_memory_give_their_files_table_with_any_executor(name, options):
    ask = getattr(tables, name)
    errors = []
    with warnings.catch_warnings(action="ignore"), ProcessPoolExecutor(1) as executor:
        from_file = ask("sample.trees", **options, on_error=errors.append)
        in_memory = ask(maxcst.read_all("sample.trees"), **options, executor=executor, on_error=errors.append)
    assert as_json(in_memory) == [row | ({"file": None} if "file" in row else {}) for row in as_json(from_file)]


def test_one_source_may_mix_paths_and_any_kinds_of_network():
    graph = maxcst.as_network(DIAMOND).graph
    frame = pd.DataFrame(DIAMOND, columns=["parent", "child"])
    kinds = [graph, networkx.DiGraph(DIAMOND), frame, np.array([[0, 1], [0, 2], [1, 3], [2, 3]])]
    table = tables.solve(iter([EXAMPLE, *kinds, SEVEN, str(EXAMPLE)]))
    assert table["file"].tolist() == [str(EXAMPLE), *[None] * 5, str(EXAMPLE)]
    assert table["index"].tolist() == [1, 2, 3, 4, 5, 6, 1]
    assert table["uncovered"].tolist()[1:6] == [("y",), ("y",), ("y",), (2,), ()]
    assert [tables.solve(each)["eta"].tolist() for each in [*kinds, DIAMOND]] == [[1]] * 5
    assert tables.embed(np.array([[0, 1], [0, 2]]), [(0, 2), (0, 1)])["displayed"].tolist() == [True]


def test_a_list_in_memory_is_stacked_only_if_that_repays_it(monkeypatch):
    sizes = []
    monkeypatch.setattr(Stack, "of", lambda networks, real=Stack.of: sizes.append(len(networks)) or real(networks))
    networks = [maxcst.as_network(generate.binary(5, 3, seed)) for seed in range(200)]
    levels = [maxcst.classify(network).level for network in networks]
    assert tables.classify(networks[:5])["level"].tolist() == levels[:5]
    assert tables.classify(networks)["level"].tolist() == levels
    assert sizes == [200]


def test_an_iterator_is_taken_as_it_is_when_it_is_yielded(tmp_path):
    def changing():
        graph = maxcst.as_network(DIAMOND).graph
        for count in range(1, 400):
            graph.add_child(0, count, None)
            (tmp_path / "latest").write_text(maxcst.to_text(graph))
            yield graph if count % 100 else tmp_path / "latest"

    assert tables.solve(changing())["leaves"].tolist() == list(range(2, 401))


def test_a_bad_network_costs_only_itself():
    source = [DIAMOND, [("a", "b"), ("b", "a")], 7, SEVEN]
    errors = []
    assert tables.solve(source, on_error=errors.append)["index"].tolist() == [1, 4]
    assert [str(error)[:10] for error in errors] == ["network 2:", "network 3:"]
    assert (list(map(type, errors))[1], errors[0].vertices) == (maxcst.InputTypeError, ("a", "b"))
    assert tables.solve(source, summary=True, on_error=errors.append)["failures"].tolist() == [2]
    with pytest.raises(maxcst.NetworkError, match="network 2: "):
        tables.solve(source)


def test_the_networks_in_memory_count_as_one_file_for_the_burn_in():
    assert tables.solve([SEVEN] * 4, burnin=0.5)["index"].tolist() == [3, 4]
    assert tables.solve(iter([SEVEN] * 4), burnin=3)["index"].tolist() == [4]
    trees = [maxcst.parse("((a,b),(c,d));")] * 3
    assert tables.embed(maxcst.parse(HYBRID), trees, burnin=1)["index"].tolist() == [2, 3]
    with pytest.raises(maxcst.ArgumentError, match="leaves none of the 2 networks"):
        tables.solve([SEVEN] * 2, burnin=2)
    with pytest.raises(maxcst.ArgumentError, match="give a count, or a list"):
        tables.solve(iter([SEVEN]), burnin=0.5)


def test_a_tree_sequence_in_memory_is_cut_and_tidied_as_its_file_is(tmp_path):
    genome().dump(path := tmp_path / "genome.trees")
    for ask, options in ((tables.solve, {"interval": (2, 7)}), (tables.windows, {"breakpoints": [0, 3, 10]})):
        held, read = (ask(source, tidy=True, **options) for source in (genome(), path))
        assert [held[key].tolist() for key in ("arcs", "eta")] == [read[key].tolist() for key in ("arcs", "eta")]
    assert set(map(type, tables.solve(genome(), interval=(2, 7), coverage=True)["always"][0])) == {int}
    with pytest.raises(maxcst.ArgumentError, match="needs a tree sequence"):
        tables.solve([SEVEN], interval=(2, 7))
    with pytest.raises(maxcst.InputTypeError, match="tree sequence 2: expected a tskit"):
        tables.windows([genome(), SEVEN])


def test_a_column_has_its_type_and_a_blank_is_nan_or_none():
    ladder = "(((a)#H0,(#H0,b)),c)"
    for number in range(1, 70):
        ladder = f"(({ladder})#H{number},(#H{number},x{number}))"
    with warnings.catch_warnings(action="ignore"):
        counts = tables.measures(map(maxcst.parse, ["(a,b,c);", f"{ladder};"]))
        logs = tables.measures(map(maxcst.parse, ["(a,b,c);", "(a,b);"]), log10=True)
    assert counts["support_networks"][0] is None
    assert (
        tables.measures(maxcst.parse(f"{ladder};"))["support_networks"].item() == counts["support_networks"][1] > 2**64
    )
    assert math.isnan(logs["log10_minimal"][0])
    empty = tables.where([])
    assert [(empty[key].dtype.kind, len(empty[key])) for key in ("index", "age", "taxa")] == [
        (kind, 0) for kind in "ifO"
    ]
    assert list(tables.embed([], [])) == list(tables.embed(maxcst.parse(HYBRID), []))


@pytest.mark.parametrize("count", [2, 400])
def test_a_new_column_reaches_help_rows_summaries_and_programs(count, monkeypatch):
    cells = Classify.cells
    monkeypatch.setattr(Classify, "COLUMNS", (*Classify.COLUMNS, Column("odd", int, "Every other is blank.", MEAN)))
    monkeypatch.setattr(
        Classify,
        "cells",
        lambda self, stack: (
            cells(self, stack) | {"odd": [size if size > 3 else None for size in stack.outline()["arcs"].tolist()]}
        ),
    )
    text = f"(a,b);\n{HYBRID}\n" * (count // 2)
    assert re.search(r"odd +Every other is blank\..*odd_mean", run("classify", "--help").stdout, re.DOTALL)
    assert json_rows(run("classify", "--summary", "--format=jsonl", "-", stdin=text))[0]["odd_mean"] == 9
    assert tables.classify(map(maxcst.parse, text.split()))["odd"].tolist() == [None, 9] * (count // 2)


def test_outputs_are_written_whole_and_never_over_an_input(tmp_path):
    paths = {"tree": tmp_path / "trees.nwk", "proof": tmp_path / "proof", "plot": tmp_path / "eta.svg"}
    tables.solve([DIAMOND, SEVEN], **paths)
    assert list(maxcst.read_all(paths["tree"])) == [maxcst.solve(each).tree for each in (DIAMOND, SEVEN)]
    assert tables.verify([DIAMOND, SEVEN], paths["proof"])["eta"].tolist() == [1, 0]
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    with pytest.raises(maxcst.InputTypeError):
        tables.solve([SEVEN, None], **paths)
    with pytest.raises(maxcst.ArgumentError, match="is also an input"):
        tables.solve(iter([SEVEN, paths["tree"]]), **paths)
    with pytest.raises(maxcst.ArgumentError, match="never prints"):
        tables.solve([SEVEN], tree="-")
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before
    assert len(before) == 3


@pytest.mark.parametrize(
    ("name", "wrong"),
    [
        *(("solve", {key: value}) for key, value in {"engine": "x", "only": 1, "interval": 5, "tree": 5}.items()),
        *(("solve", {key: value}) for key, value in {"format": "x", "limits": 5, "on_error": 5, "taxa": "a"}.items()),
        ("solve", {"undirected": True, "coverage": True}),
        ("classify", {"time_limit": math.nan}),
        ("where", {"plot": "x.svg"}),
        ("trees", {"top": 0}),
        *(("embed", {key: value}) for key, value in {"collapse": -1, "species_pattern": "(", "species": 5}.items()),
        *(("windows", {key: value}) for key, value in {"size": 0, "burnin": 1, "max_time": "old"}.items()),
    ],
)
def test_a_wrong_option_is_refused_before_any_work(name, wrong):
    errors = []
    with pytest.raises((maxcst.ArgumentError, maxcst.InputTypeError)):
        getattr(tables, name)(*[[]] * (1 + (name == "embed")), **{"on_error": errors.append} | wrong)
    assert not errors


def test_warnings_come_in_classes_and_once():
    snaq = maxcst.parse("(o,p,(((c)#H1:::0.5),(#H1:::0.5)));")
    trees = [maxcst.parse(f"((a,b),(c,d),other{number});") for number in range(50)]
    _, caught = said(lambda: (tables.solve([snaq] * 50), tables.embed(maxcst.parse(UNKNOWN), trees)))
    classes = [maxcst.RootWarning, maxcst.TidyWarning, maxcst.TaxaWarning, maxcst.RootWarning, maxcst.GuessWarning]
    assert [each.category for each in caught] == classes
    assert str(caught[2].message).endswith("only the tree has 'other0'")
    assert all(issubclass(each, maxcst.MaxcstWarning) for each in classes)
    assert said(lambda: (maxcst.solve(snaq), maxcst.classify(snaq)))[1] == []
    assert maxcst.RootWarning not in [each.category for each in said(lambda: tables.solve(maxcst.reroot(snaq, "o")))[1]]


def test_a_root_that_was_asked_for_is_not_doubted_even_if_it_stays():
    snaq = maxcst.parse("(o,(((c)#H1),(#H1))); -Ploglik = 1.5")
    with pytest.raises(maxcst.RootWarning), warnings.catch_warnings(action="error", category=maxcst.RootWarning):
        tables.solve(snaq)
    assert tables.solve(snaq, outgroups="o")["eta"].tolist() == [1]


def test_a_new_root_among_numbers_gets_a_number_in_a_stack_too():
    always = tables.solve([[(0, 1), (0, 2), (0, 3)]] * 200, outgroups=[1], coverage=True)["always"]
    assert set(always) == {(0, 1, 2, 3, 4)}


def test_a_loop_over_trees_shows_each_warning_once():
    network = maxcst.parse(UNKNOWN)
    with warnings.catch_warnings(record=True, action="default") as caught:
        for number in range(50):
            maxcst.embed(network, maxcst.parse(f"(((a,b),(c,d)),other{number});"))
    assert [each.category for each in caught] == [maxcst.TaxaWarning, maxcst.GuessWarning]


@pytest.mark.parametrize(
    "ask",
    [
        maxcst.displayed_trees,
        maxcst.inheritance_costs,
        lambda network: maxcst.likeliest_support_trees(network, 1),
        lambda network: maxcst.embed(network, maxcst.parse("((a,b),(c,d));")),
        maxcst.major_tree,
    ],
)
def test_a_number_that_rests_on_a_guess_is_told_of_at_every_call(ask):
    ask(maxcst.parse(HYBRID))
    network = maxcst.parse(UNKNOWN)
    assert [each.category for each in said(lambda: (ask(network), ask(network)))[1]] == [maxcst.GuessWarning] * 2


def test_a_path_is_read_as_a_file_of_trees(tmp_path):
    (tree := tmp_path / "marked.tre").write_text("((a,c{Foreground}),(b #1,d));")
    assert maxcst.embed(maxcst.parse(HYBRID), tree).displayed is False
    assert maxcst.nearest_tree(maxcst.parse(HYBRID), tree).shared == 4
    tree.write_text("(a,b);\n(a,b);\n")
    with pytest.raises(maxcst.ParseError, match=r"marked\.tre: there is more than one tree"):
        maxcst.embed(maxcst.parse(HYBRID), tree)


@pytest.mark.filterwarnings("ignore::maxcst.TaxaWarning")
def test_an_answer_whose_network_is_cut_late_is_whole_when_pickled():
    network = maxcst.parse("((a,(b)#H1:::0.7),((#H1,c),(d,e)));")
    tree = maxcst.parse("((a,d),(b,c));")
    near, fit = pickle.loads(pickle.dumps((maxcst.nearest_tree(network, tree), maxcst.embed(network, tree))))
    assert near.network == fit.network == maxcst.subnetwork(network, list("abcd"))
    assert re.sub(r"v\d+", "", maxcst.to_text(near.tree)) == "(a,((b,c),d));\n"


@pytest.mark.filterwarnings("ignore::maxcst.TaxaWarning")
def test_the_network_is_not_cut_for_a_tree_that_it_does_not_display(monkeypatch):
    monkeypatch.delattr("maxcst.measures.your_trees.taxa.cut_down")
    network, tree = maxcst.parse(HYBRID), maxcst.parse("((a,c),b);")
    assert tables.embed(network, tree, nearest=True, time_limit=60)["rf"].tolist() == [2]
    assert (maxcst.embed(network, tree).as_dict()["eta"], maxcst.nearest_tree(network, tree).rf) == (None, 2)


@pytest.mark.filterwarnings("ignore::maxcst.MaxcstWarning")
@pytest.mark.parametrize("taxa", [30, 25])
def test_a_networks_trees_are_listed_only_for_a_loop_and_that_changes_no_answer(taxa, monkeypatch):
    lists = []
    monkeypatch.setattr(Parts, "list_all", lambda *given, real=Parts.list_all: lists.append(1) or real(*given))
    arcs = generate.binary(30, 11, seed=1)
    leaves = sorted(maxcst.as_network(arcs).leaves)
    network = maxcst.as_network(arcs)

    def answers(network, seed):
        shape = maxcst.as_network(generate.binary(taxa, 0, seed))
        name = dict(zip(shape.leaves, leaves, strict=False))
        tree = [(f"v{parent}", name.get(child, f"v{child}")) for parent, child in shape.arcs]
        near = maxcst.nearest_tree(network, tree)
        return near.missing, near.rf, near.tree, maxcst.embed(network, tree).as_dict()

    alone = [answers(arcs, seed) for seed in range(20)]
    assert not lists
    assert [answers(network, seed) for seed in range(20)] == alone
    assert lists


def test_no_note_is_known_by_its_words(tmp_path):
    (folder := tmp_path / "--burnin several leaves are named").mkdir()
    (path := folder / "networks").write_bytes(b"(a,b);\n(a,a,\xe9);\nwords\n((a)a,b);\n((a)x#H1,y#H1);\n(a,a);\n")
    assert "is not UTF-8" in run("solve", path, "--burnin=1").stderr
    assert "is not UTF-8" in run("embed", EXAMPLE, path).stderr
    _, caught = said(lambda: list(maxcst.read_all(path)))
    assert [each.category for each in caught].count(maxcst.MaxcstWarning) == 4
    assert (caught[-1].category, "1 more warning" in str(caught[-1].message)) == (maxcst.TaxaWarning, True)


def test_every_kind_that_is_treated_apart_is_one_that_is_given():
    sources = [path for path in (ROOT / "maxcst").rglob("*.py") if path.name != "notes.py"]
    given = re.findall(r'(?:warn|warn_of_each|[Nn]ote)\(\s*"([^"]+)"', "".join(path.read_text() for path in sources))
    assert {*notes.ADVICE, *notes._CATEGORIES} <= set(given)
