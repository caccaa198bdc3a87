"""Folders, jobs, summaries, and reports in which names stay text."""

import csv
import io
import os

import click
import pytest

from maxcst.cli.console import console_run

from ..helpers import SEVEN_NEWICK, json_rows, run, sample

ETA_1, ETA_2 = "(((a)#H1)x,(#H1)y)r;", "(((a)#H1)x,(#H1)y,(#H1)z)r;"


def test_a_folder_is_walked_in_natural_order(tmp_path):
    (tmp_path / "sub").mkdir()
    for name in ("run10.nwk", "run2.nwk", "sub/a.tre", ".hidden", "README.md"):
        (tmp_path / name).write_text(SEVEN_NEWICK)
    result = run("solve", "--format=jsonl", tmp_path)
    assert [row["file"] for row in json_rows(result)] == [
        str(tmp_path / n) for n in ("run2.nwk", "run10.nwk", "sub/a.tre")
    ]
    assert (result.exit_code, "README.md" in result.stderr) == (0, True)
    (tmp_path / "empty").mkdir()
    assert run("solve", tmp_path / "empty").exit_code == 1


@pytest.mark.parametrize("command", [["solve", "--format=tsv"], ["measures", "--format=csv"], ["convert"]])
def test_jobs_change_nothing(tmp_path, command):
    (tmp_path / "many").write_text(sample(100) + "(a,#H1);\n(a,a);\n" + sample(100))
    alone, shared = (run(*command, tmp_path / "many", tmp_path / "absent", "--jobs", jobs) for jobs in (1, 2))
    assert (alone.exit_code, len(alone.stderr.splitlines())) == (1, 3)
    assert len(alone.stdout.splitlines()) >= 201
    assert (shared.exit_code, shared.stdout, shared.stderr) == (1, alone.stdout, alone.stderr)


def test_jobs_are_capped_at_the_cores():
    with pytest.raises(click.exceptions.Exit), console_run(is_verbose=False, jobs=10**6) as started:
        assert started.workers == os.cpu_count()


@pytest.mark.parametrize("burnin", ["2", "0.34", "35%"])
def test_summary(burnin):
    text = "\n".join([ETA_2, ETA_2, SEVEN_NEWICK, ETA_2, ETA_1, SEVEN_NEWICK])
    assert json_rows(run("solve", "--summary", "--burnin", burnin, "--format=jsonl", "-", stdin=text)) == [
        {"networks": 4, "tree_based_share": 0.5, "eta_min": 0, "eta_median": 0.5, "eta_mean": 0.75, "eta_max": 2}
        | {"eta_counts": {"0": 2, "1": 1, "2": 1}, "failures": 0}
    ]


def test_burnin_keeps_the_places_and_must_leave_something():
    assert [row["index"] for row in json_rows(run("solve", "--burnin=2", "--format=jsonl", "-", stdin=sample(3)))] == [
        3
    ]
    assert "leaves none of its 3" in run("solve", "--burnin=3", "-", stdin=sample(3)).stderr
    assert [run("solve", f"--burnin={burnin}", "-").exit_code for burnin in ("1.5", "100%", "-1", "x")] == [2] * 4


def _with_uncovered(name):
    return f"((((a)#H1)w)x,(#H1)'{name}')r;"


@pytest.mark.parametrize(("format", "separator"), [("csv", ","), ("tsv", "\t")])
@pytest.mark.parametrize("name", ["=1+1", "+x", "-x", "@SUM(A1)"])
def test_a_name_is_never_a_formula(format, separator, name):
    result = run("solve", "--format", format, "-", stdin=_with_uncovered(name))
    (row,) = csv.DictReader(io.StringIO(result.stdout), delimiter=separator)
    assert row["uncovered"] == "'" + name


def test_a_name_cannot_control_the_terminal():
    result = run("solve", "-", stdin=_with_uncovered("\x1b[2J\x07"))
    assert result.stdout.rstrip().endswith("\\x1b[2J\\x07")
