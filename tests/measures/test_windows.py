"""Windows that overlap, that are cut down, and that come from folders."""

import msprime
import numpy as np
import pytest

import maxcst
from maxcst.pictures.figures import eta_along_genome

from ..helpers import json_rows, run

SIMULATION = {"sequence_length": 100, "recombination_rate": 0.05, "record_full_arg": True, "random_seed": 2}


@pytest.fixture(scope="module")
def history():
    return msprime.sim_ancestry(4, **SIMULATION)


@pytest.fixture
def file(history, tmp_path):
    history.dump(tmp_path / "a.trees")
    return tmp_path / "a.trees"


def rows(*arguments):
    result = run(*arguments, "--format=jsonl")
    assert result.exit_code == 0, result.stderr
    return json_rows(result)


@pytest.mark.parametrize(
    ("options", "spans"),
    [
        ("--size 50 --step 25", [(0, 50), (25, 75), (50, 100)]),
        ("--size 50 --step 30", [(0, 50), (30, 80), (60, 100)]),
        ("--size 10 --step 50", [(0, 10), (50, 60)]),
        ("--size 500 --step 1", [(0, 100)]),
        ("--step 49", [(0, 2), (49, 51), (98, 100)]),
        ("--size 20 --interval 15 50", [(15, 35), (35, 50)]),
        ("--breakpoints 0,10,40,100 --interval 15 50", [(15, 40), (40, 50)]),
    ],
)
def test_each_window_is_what_it_would_be_alone(history, file, options, spans):
    found = rows("windows", file, "--tidy", *options.split())
    assert found == [rows("windows", file, "--tidy", f"--breakpoints={left},{right}")[0] for left, right in spans]
    assert maxcst.eta_windows(history, spans, tidy=True).tolist() == [row["eta"] for row in found]


@pytest.mark.parametrize("spans", [[(0, 50), (10, 40)], [(10, 50), (0, 60)], [(5, 5)], [(0, 101)], [(0, 1, 2)]])
def test_pairs_out_of_order_are_refused(history, spans):
    with pytest.raises(maxcst.ArgumentError, match="must"):
        maxcst.eta_windows(history, spans)


@pytest.mark.parametrize(("tidy", "taxa"), [([], "0,3,5"), ([], "5"), (["--tidy"], "0,1,5,sample_12")])
def test_taxa_cut_a_window_as_they_cut_an_interval(history, tmp_path, tidy, taxa):
    tables = history.dump_tables()
    tables.nodes[12] = tables.nodes[12].replace(flags=1)  # A sample that has children.
    tables.edges.keep_rows(tables.edges.child != 5)  # And one that is on no edge beyond 30.
    tables.edges.add_row(0, 30, 12, 5)
    tables.sort()
    tables.dump(file := tmp_path / "a.trees")
    found = rows("windows", file, "--size=40", "--step=15", "--taxa", taxa, *tidy)
    assert len(found) == 5
    for row in found:
        (alone,) = rows("solve", file, "--interval", row["left"], row["right"], "--taxa", taxa, *tidy)
        assert [row[key] for key in ("vertices", "arcs", "eta")] == [alone[key] for key in ("vertices", "arcs", "eta")]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--min-support 0.5", "has a support"),
        ("--min-probability 0.5", "has a probability"),
        ("--taxa 0,cow", "no leaf 'cow'"),
        ("--interval 50 200", "genome's length, 100"),
        ("--breakpoints 0,10 --interval 20 30", "no window"),
        ("--step 1e-300", "more than 10,000,000 windows"),
    ],
)
def test_what_cannot_apply_is_said_once_a_file(file, options, cause):
    result = run("windows", file, file, "--tidy", *options.split())
    assert (result.exit_code, result.stdout) == (1, "")
    assert [str(file) in line and cause in line for line in result.stderr.splitlines()] == [True, True]


def test_a_folder_stands_for_its_tree_sequences(history, file, tmp_path):
    history.dump(tmp_path / "b.trees")
    (tmp_path / "c.nwk").write_text("(a,b);")
    (tmp_path / "d.bin").write_bytes(bytes(range(256)))
    result = run("windows", tmp_path, "--size=100", "--tidy", "--format=jsonl")
    assert [row["file"] for row in json_rows(result)] == [str(file), str(tmp_path / "b.trees")]
    assert (result.exit_code, "skipped 2 files, which hold no tree sequence" in result.stderr) == (0, True)
    for path in tmp_path.glob("*.trees"):
        path.unlink()
    assert run("windows", tmp_path).exit_code == 1


@pytest.fixture
def patchy(history, tmp_path):
    history.keep_intervals([(20, 40), (65, 70)], simplify=False).dump(tmp_path / "patchy.trees")
    return tmp_path / "patchy.trees"


def test_a_window_with_no_edges_has_no_eta(patchy):
    result = run("windows", patchy, "--size=20", "--tidy", "--format=jsonl", "--plot", patchy.with_suffix(".svg"))
    found = [(row["eta"] is None, row["span"]) for row in json_rows(result)]
    assert found == [(True, 0), (False, 20), (True, 0), (False, 5), (True, 0)]
    (warning,) = result.stderr.splitlines()
    assert "no edges in 3 of the 5 windows" in warning


def test_default_windows_run_from_the_first_edge_to_the_last(patchy):
    found = rows("windows", patchy, "--tidy")
    assert [(row["left"], row["span"]) for row in found] == [(at, not 40 <= at < 65) for at in range(20, 70)]


def test_a_genome_with_no_edges_has_only_blanks(history, tmp_path):
    (empty := history.delete_intervals([(0, 100)], simplify=False)).dump(tmp_path / "a.trees")
    assert [row["eta"] for row in rows("windows", tmp_path, "--plot", tmp_path / "a.svg")] == [None] * 50
    with pytest.warns(maxcst.MaxcstWarning, match="no edges in 2 of the 2 windows"):
        etas = maxcst.eta_windows(empty, [0, 50, 100], tidy=True)
    assert (etas.tolist(), etas.dtype) == ([0, 0], np.int64)


@pytest.mark.parametrize("command", ["windows", "solve", "where"])
@pytest.mark.parametrize(
    ("ends", "data"), [((0, 20), "20 to 40"), ((40, 65), "20 to 40 and from 65 to 70"), ((70, 99), "65 to 70")]
)
def test_an_empty_interval_is_told_where_the_data_are(patchy, command, ends, data):
    result = run(command, patchy, "--tidy", "--interval", *ends)
    assert result.exit_code == 1
    assert result.stderr.endswith(f"has no edges; the nearest data lie from {data}\n")


def test_a_blank_window_is_a_gap_in_the_plot():
    (axes,) = eta_along_genome({"one": [(0, 10, None), (10, 20, 3), (20, 30, None)]}).axes
    drawn = [point for point in axes.lines[0].get_path().vertices.tolist() if not np.isnan(point[1])]
    assert (drawn, axes.get_xlim()) == ([[10, 3], [20, 3]], (0, 30))


def test_overlapping_windows_are_drawn_at_their_middles():
    (line,) = eta_along_genome({"one": [(0, 20, 1), (10, 30, 4)]}).axes[0].lines
    assert line.get_xydata().tolist() == [[10, 1], [20, 4]]


def test_a_taxon_is_found_however_it_is_typed(tmp_path):
    tables = msprime.sim_ancestry(2, sequence_length=100, random_seed=1).dump_tables()
    tables.nodes[4] = tables.nodes[4].replace(flags=1)  # A sample that has children, which tidying gives a leaf.
    tables.tree_sequence().dump(path := tmp_path / "ancestor.trees")
    for name in ("sample_4", "Sample 4"):
        (row,) = rows("windows", path, "--tidy", "--size=100", f"--taxa=0,{name}")
        assert (row["vertices"], row["arcs"]) == (3, 2)
