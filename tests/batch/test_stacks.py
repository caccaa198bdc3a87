"""A large input is served in stacks, and nothing shows that but its speed."""

import gzip
import pickle
import random
import re
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from itertools import combinations
from unittest.mock import patch

import numpy as np
import pandas as pd
import pytest

import maxcst
from fuzz import stacks
from fuzz.samples import sample_text
from maxcst import generate
from maxcst.batch.questions.solve import Solve
from maxcst.measures import rooting

from ..helpers import EXAMPLE, ROOT, SHARED, json_rows, needs_shared, python, run, sample

LOG = ROOT / "docs" / "sample.trees"


@pytest.fixture(scope="module")
def large(tmp_path_factory):
    (path := tmp_path_factory.mktemp("large") / "sample.nwk").write_text(sample(8_000))
    assert path.stat().st_size > 1_100_000
    return path


@pytest.mark.parametrize(
    "command",
    [
        *("solve", "solve --summary", "solve --coverage", "solve --likeliest", "solve --proof=OUT/proof"),
        *("solve --tree=-", "solve --tree=- --suppress", "where", "where --summary"),
        *("classify", "classify --summary", "classify --distances --witnesses"),
        *("measures", "measures --log10 --coverage", "measures --summary", "measures --rootings --least-level"),
        *("convert", "convert --major", "convert --major --plain", "convert --plain", "convert --suppress"),
        *("convert --pendant-leaves", "convert --to=graphml"),
    ],
)
def test_each_command_uses_stacks_and_agrees(command):
    assert stacks.compare([*command.split(), "-"], sample_text(random.Random(1), 40)) > 20


def test_the_fuzzer_takes_every_pair_of_options_in_turn():
    tried = set()
    for number in range(7, 7 + len(stacks.PAIRS)):
        command, *words = stacks.case_of(number)[0]
        tried |= {(command, pair) for pair in combinations([word.partition("=")[0] for word in words], 2)}
    assert tried >= {*stacks.PAIRS, ("solve", ("--outgroup", "--taxa")), ("convert", ("--major", "--tidy"))}


@pytest.mark.parametrize("unused", [0, 2, 20])
@pytest.mark.parametrize("command", ["convert", "solve --coverage", "solve --proof=OUT/proof", "solve --tree=-"])
def test_new_roots_have_names_however_few_are_asked_for(command, unused):
    text = f"(((a,b)100,c)root,d{''.join(f',x{at}' for at in range(unused))});\n" * 12
    assert stacks.compare([*command.split(), "--outgroup=a", "--taxa=a,b,c", "-"], text) == 12
    assert run("convert", "--outgroup=a", "--taxa=a,b,c", "-", stdin=text * 20).stdout.count(")root_2;\n") == 240


@pytest.mark.parametrize("others", ["", "((a,(b)#H1),(#H1,c));\n", "(a,((b)#H1),(#H1));\n"])
@pytest.mark.parametrize("command", ["solve", "solve --taxa=a", "classify", "where", "measures", "convert"])
def test_a_stack_may_hold_lone_vertices(command, others):
    assert stacks.compare([*command.split(), "--outgroup=a", "-"], (others + "(a);\n") * 9) >= 9


@pytest.mark.parametrize("option", ["--tidy", "--burnin=20%", "--min-probability=0.3", "--outgroup=b", "--taxa=a,c"])
def test_options_keep_the_stacks(option):
    assert stacks.compare(["solve", option, "-"], "(((a)#H1:::0.2,b),((#H1:::0.8),c));\n" * 10) >= 8


@pytest.mark.parametrize("trees", [0, 100])
def test_classes_agree_whether_few_or_most_networks_need_a_search(trees):
    undatable = "(((a,(b)#H1),(c)#H2),((d,#H2),#H1));\n"
    invisible = "((((a)#H2,(b)#H3)#H1,(#H2,c)),(#H1,(#H3,d)));\n"
    shortcut = "((((a)#H1,b),c),#H1,d);\n"
    text = (undatable + invisible + shortcut + "(((a)#H1,(b)#H2),(#H1,#H2));\n") * 20
    assert stacks.compare(["classify", "-"], "(a,b);\n" * trees + text) > 70


def test_small_files_share_a_stack(tmp_path, monkeypatch):
    for place, line in enumerate(sample(30).splitlines()):
        (tmp_path / f"run{place}.nwk").write_text("((a,b);" if place == 11 else line)
    sizes = []
    real = Solve.cells
    monkeypatch.setattr(Solve, "cells", lambda self, stack: sizes.append(len(stack)) or real(self, stack))
    monkeypatch.setattr("maxcst.jit.LARGE_INPUT", 0)
    result = run("solve", tmp_path, "--format=jsonl")
    assert (sizes, result.exit_code, "run11.nwk: line 1" in result.stderr) == ([29], 1, True)
    assert [row["file"] for row in json_rows(result)] == [
        str(tmp_path / f"run{at}.nwk") for at in range(30) if at != 11
    ]
    monkeypatch.undo()
    assert stacks.compare(["measures", str(tmp_path)]) == 29


@needs_shared
@pytest.mark.parametrize(("command", "half"), [("classify", 0), ("where", 1)])
def test_real_files_agree(command, half):
    files = [path for path in sorted(SHARED.rglob("*")) if path.is_file() and path.stat().st_size < 30_000]
    newick = [str(path) for path in files if b");" in path.read_bytes() or b"#NEXUS" in path.read_bytes()]
    assert stacks.compare([command, "-v", *newick[half::2]]) > 30


def test_jobs_and_burn_in_change_no_row(large):
    lines = run("solve", large, "--format=csv").stdout.splitlines()
    assert len(lines) == 8_001
    assert run("solve", large, "--format=csv", "-j2").stdout.splitlines() == lines
    assert run("solve", large, "--format=csv", "--burnin=7001").stdout.splitlines()[1:] == lines[7_002:]


@pytest.mark.parametrize(
    ("option", "cause"),
    [
        ("--outgroup=o", "the outgroup 'o' is not in the network"),
        ("--outgroup=o,a", "the outgroup 'o' is not in the network"),
        ("--taxa=a,o", "the network has no leaf 'o'"),
        ("--min-probability=0.1", "no arc into a reticulation has a probability"),
    ],
)
def test_a_network_that_cannot_be_edited_costs_only_itself(option, cause):
    lines = ["((o,a),((b)#H1:::0.3,c),(#H1,d));\n"] * 400
    lines[7] = lines[399] = "((p,a),((b)#H1,c),(#H1,d));\n"
    result = run("solve", option, "--format=jsonl", "-", stdin="".join(lines))
    assert [row["index"] for row in json_rows(result)] == [at for at in range(1, 400) if at != 8]
    assert re.findall(rf"network (\d+): .*{cause}", result.stderr) == ["8", "400"]
    assert result.exit_code == 1


@pytest.mark.parametrize(
    ("files", "networks", "leaves", "is_compiled"),
    [(1, 100, 3, False), (1, 200, 3, True), (8, 25, 3, True), (1, 4, 500, False), (1, 16, 500, True)],
)
def test_the_choice_to_compile_counts_networks_and_arcs(tmp_path, files, networks, leaves, is_compiled):
    maxcst.eta(np.array([[0, 1]]), "compiled")  # So that it is stored.
    for number in range(files):
        (tmp_path / f"{number}.nwk").write_text(maxcst.to_text(generate.binary(leaves, 1)) * networks)
    code = f"""
import sys, maxcst
print(len(maxcst.survey({str(tmp_path)!r})["eta"]))
print("llvmlite" in sys.modules, "maxcst.formats.newick.compiled.reader" in sys.modules)"""
    assert python(code).split() == [str(files * networks), str(is_compiled), str(is_compiled)]


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: text.replace("\n", "\r\n").encode(),
        lambda text: text.replace("\n", "\r").encode(),
        lambda text: text.replace("\n", " \n\n").encode(),
        lambda text: ("Bootstraps\n" + text.rstrip()).encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: gzip.compress(text.encode(), 1),
    ],
)
def test_a_file_saved_another_way_gives_the_same(saved, tmp_path):
    (tmp_path / "other").write_bytes(saved(sample(4000)))
    etas = [maxcst.eta(maxcst.parse(line)) for line in sample(20).splitlines()]
    assert maxcst.survey(tmp_path / "other")["eta"].tolist() == etas * 200


def test_memory_stays_flat(large, tmp_path):
    (longer := tmp_path / "longer.nwk").write_text(large.read_text() * 3)
    peaks = []
    for path in (large, large, longer):
        tracemalloc.start()
        assert run("solve", "--summary", path).exit_code == 0
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < 1.5 * peaks[1]


@pytest.mark.parametrize("classes", [False, True])
def test_survey_gives_what_the_commands_print(classes, large):
    with ThreadPoolExecutor(2) as threads:
        frame = pd.DataFrame(maxcst.survey(LOG, large, classes=classes, burnin=0.1, tidy=True, executor=threads))
    for command in ["solve", "classify"][: 1 + classes]:
        printed = pd.DataFrame(json_rows(run(command, LOG, large, "--burnin=0.1", "--tidy", "--format=jsonl")))
        printed = printed.drop(columns="uncovered", errors="ignore")
        pd.testing.assert_frame_equal(frame[printed.columns], printed)


def test_survey_of_nothing_has_its_columns():
    assert {key: len(column) for key, column in maxcst.survey().items()}["eta"] == 0
    assert maxcst.survey()["tree_based"].dtype == np.bool_


def test_survey_reports_what_is_wrong(tmp_path):
    (path := tmp_path / "some.nwk").write_text("(a,b);\n((a,b);\n(((a)#H1),(#H1));\n")
    with pytest.raises(maxcst.ParseError, match=r"some\.nwk: line 2"):
        maxcst.survey(path)
    errors = []
    with pytest.warns(maxcst.MaxcstWarning, match="network 3: .* with --tidy"):
        assert maxcst.survey(path, tmp_path / "absent", on_error=errors.append)["index"].tolist() == [1, 3]
    assert list(map(type, errors)) == [maxcst.ParseError, maxcst.FileError]
    with pytest.raises(maxcst.ArgumentError, match="network 1: the network has no leaf 'z'"):
        maxcst.survey(EXAMPLE, taxa=["z"])
    for wrong in ({"burnin": 1.5}, {"engine": "fast"}, {"executor": 2}):
        with pytest.raises(maxcst.MaxcstError):
            maxcst.survey(EXAMPLE, **wrong)
    with pytest.raises(maxcst.InputTypeError, match="one an argument"):
        maxcst.survey([EXAMPLE])


def test_workers_do_not_look_again_for_advice_that_was_given(tmp_path):
    class Copying(ThreadPoolExecutor):
        """Like a pool of processes, it works on a copy of the job."""

        def submit(self, *call):
            (future := super().submit(*pickle.loads(pickle.dumps(call)))).result()
            return future

    (path := tmp_path / "snaq").write_text("(o,p,(((c)#H1:::0.5),(#H1:::0.5)));\n" * 50_000)
    looking = patch.object(rooting, "root_changes_eta", return_value=True)
    with Copying(1) as executor, looking as look, pytest.warns(maxcst.MaxcstWarning):
        maxcst.survey(path, executor=executor)
    assert look.call_count == 1


@pytest.mark.parametrize("wrong", [{"outgroups": None}, {"outgroups": 5}, {"outgroups": b"a"}, {"limits": None}])
def test_survey_names_an_argument_of_the_wrong_type(wrong):
    with pytest.raises(maxcst.InputTypeError, match=f"{min(wrong)} must be"):
        maxcst.survey(EXAMPLE, **wrong)


def test_survey_does_not_repeat_a_warning_for_every_file(tmp_path):
    for number in range(10):
        (tmp_path / f"{number}.nwk").write_text("((a,a),b);")
    with pytest.warns(maxcst.MaxcstWarning) as said:
        maxcst.survey(*tmp_path.iterdir())
    assert (len(said), str(said[-1].message)[:15]) == (4, "7 more warnings")


@pytest.mark.parametrize(("carried", "is_advised"), [("{}", False), ("{0}", True)])
def test_a_root_seems_arbitrary_in_company_exactly_as_alone(carried, is_advised):
    text = f"(o,p,(((c)#H1[&segments={carried}]),(#H1[&segments={carried}])));\n"
    for count in (1, 400):
        assert ("arbitrary" in run("solve", "-", stdin=text * count).stderr) == is_advised


def test_advice_goes_to_the_first_network_even_if_that_is_parsed_alone():
    untidy = "(((a)#H1),(#H1),{});\n"
    result = run("solve", "-", stdin="(a,b);\n" + untidy.format("b,b") + untidy.format("b") * 400)
    assert re.findall(r"network (\d+): .* as written", result.stderr) == ["2"]


def test_a_nested_comment_may_go_on_below_a_run_of_whole_lines():
    text = "(a,b);\n" * 10 + "(a[one [two],b);\nthree],c);\n"
    assert stacks.compare(["convert", "-v", "-"], text) >= 10
    assert run("convert", "-", stdin="(a,b);\n" * 200 + text).stdout.endswith("(a,c)v1;\n")
