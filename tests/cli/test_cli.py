import os
import subprocess

import pytest

import maxcst

from ..helpers import COMMAND, EXAMPLE, SEVEN_NEWICK, json_rows, run


def test_the_example_from_a_real_process():
    done = subprocess.run([*COMMAND, "solve", "--format=tsv", "-"], input=EXAMPLE.read_bytes(), capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")
    assert (
        done.stdout.decode().splitlines()[0] == "file\tindex\tname\tvertices\tarcs\tleaves\teta\ttree_based\tuncovered"
    )


def test_a_row(engine):
    result = run("solve", "--format", "jsonl", "--engine", engine, "-", stdin="r x\nx y\ny h\nr z\nz h\n")
    assert json_rows(result) == [
        {"file": "-", "index": 1, "name": None, "vertices": 5, "arcs": 5, "leaves": 1, "eta": 1, "tree_based": False}
        | {"uncovered": ["z"]}
    ]


def test_bad_input_costs_only_itself(tmp_path):
    many = tmp_path / "many.nwk"
    many.write_text(f"(a,b);\n(a,#H1);\n{SEVEN_NEWICK}\n")
    result = run("solve", "--format", "jsonl", tmp_path / "absent", many, "--tree", tmp_path / "trees")
    assert result.exit_code == 1
    assert [row["index"] for row in json_rows(result)] == [1, 3]
    assert "absent: cannot be read" in result.stderr
    assert f"{many}: line 2, column 4" in result.stderr
    assert [len(tree.arcs) for tree in maxcst.read_all(tmp_path / "trees")] == [2, 6]


def test_an_output_file_survives_failure(tmp_path):
    out = tmp_path / "out.nwk"
    out.write_text("(old,tree);")
    assert run("solve", "-", "--tree", out, stdin="((").exit_code == 1
    assert run("solve", out, "--tree", out).exit_code == 2
    assert (out.read_text(), list(tmp_path.iterdir())) == ("(old,tree);", [out])
    assert "cannot be written" in run("solve", EXAMPLE, "--tree", tmp_path / "no" / "folder").stderr


def test_roots_are_joined_on_request():
    assert "--join-roots" in run("solve", "-", stdin="r a\ns a\n").stderr
    assert json_rows(run("solve", "--format=jsonl", "--join-roots", "-", stdin="r a\ns a\n"))[0]["vertices"] == 4


@pytest.mark.parametrize("arguments", [["solve"], ["solve", "--engine=fast", "x"], ["resolve"]])
def test_wrong_usage(arguments):
    assert run(*arguments).exit_code == 2


def test_version_and_help():
    assert run("--version").stdout == run("solve", "--version").stdout == f"maxcst {maxcst.__version__}\n"
    assert "Examples:" in run("solve", "--help").stdout


@pytest.mark.parametrize("words", ["solve", "solve a --proof", "verify a", "windows a --plot", "draw", "convert a -o"])
def test_the_shell_is_told_to_complete_file_names(words):
    asked = {
        "_MAXCST_COMPLETE": "bash_complete",
        "COMP_WORDS": f"maxcst {words} x",
        "COMP_CWORD": str(len(words.split()) + 1),
    }
    assert subprocess.run(COMMAND, env=os.environ | asked, capture_output=True, text=True).stdout == "file,x\n"
