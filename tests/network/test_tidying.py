"""Tidying, against its definition, and what users are told when it matters."""

from collections import Counter

import msprime
import pytest
import tskit
import tszip

import maxcst

from ..helpers import json_rows, run

HELPERS = "from,to\nR,Out\nR,n1\nn1,n2\nn1,n3\nn2,A\nn3,B\nn2,m_1\nn3,m_2\nm_1,m\nm_2,m\nm,C\n"
quietly = pytest.mark.filterwarnings("ignore::maxcst.MaxcstWarning")


def history(seed, **options):
    options = {"sequence_length": 20, "recombination_rate": 0.1, "record_full_arg": True} | options
    return msprime.sim_ancestry(3, random_seed=seed, **options)


def sequence(times, samples, arcs):
    tables = tskit.TableCollection(len(arcs))
    for node, time in enumerate(times):
        tables.nodes.add_row(flags=node in samples, time=time)
    for place, arc in enumerate(arcs):
        tables.edges.add_row(place, place + 1, *arc)
    tables.sort()
    return tables.tree_sequence()


def literally_tidied(ts):
    arcs, samples = {(edge.parent, edge.child) for edge in ts.edges()}, set(ts.samples().tolist())
    while dead := {arc for arc in arcs if arc[1] not in samples and all(arc[1] != parent for parent, _ in arcs)}:
        arcs -= dead
    flagged = [node.id for node in ts.nodes() if node.flags & (msprime.NODE_IS_RE_EVENT | msprime.NODE_IS_GC_EVENT)]
    alive = {end for arc in arcs for end in arc}
    lower = {high: low for low, high in zip(flagged[::2], flagged[1::2], strict=True) if {low, high} <= alive}
    arcs = [(parent, lower.get(child, child)) for parent, child in {(lower.get(p, p), c) for p, c in arcs}]
    arcs += [(sample, ts.num_nodes + 1 + sample) for sample in samples & {parent for parent, _ in arcs}]
    roots = ({end for arc in arcs for end in arc} | samples) - {child for _, child in arcs}
    arcs += [(ts.num_nodes, root) for root in roots if len(roots) > 1]
    for vertex in {child for _, child in arcs}:
        above, below = ([arc for arc in arcs if arc[end] == vertex] for end in (1, 0))
        if len(above) == len(below) == 1:
            arcs = [arc for arc in arcs if vertex not in arc] + [(above[0][0], below[0][1])]
    return Counter(arcs)


@quietly
@pytest.mark.parametrize("seed", range(1, 13))
@pytest.mark.parametrize(
    "options", [{}, {"end_time": 1}, {"gene_conversion_rate": 0.1, "gene_conversion_tract_length": 2}]
)
def test_a_tree_sequence_is_tidied_as_defined(seed, options):
    tables = history(seed, **options).dump_tables()
    flags = tables.nodes.flags
    if seed % 2:
        flags[0] = 0
        flags[[node for node, flag in enumerate(flags) if node and not flag][:2]] = 1
    tables.nodes.flags = flags
    ts = tables.tree_sequence()
    assert Counter(maxcst.as_network(ts, tidy=True).arcs) == literally_tidied(ts)


@pytest.mark.parametrize("command", [["solve"], ["measures"], ["solve", "--summary"]])
def test_the_command_gives_both_numbers_once_a_file(command):
    twice = maxcst.to_text(maxcst.parse(HELPERS)) * 2
    (said,) = run(*command, "-", stdin=twice).stderr.splitlines()
    assert "eta is 1 as written, and 0 with --tidy" in said
    assert run(*command, "--tidy", "-", stdin=twice).stderr == ""


def test_nothing_is_said_where_tidying_changes_nothing():
    assert run("solve", "-", stdin="(((a)x)y,b)r;").stderr == ""
    assert maxcst.eta(maxcst.parse(HELPERS, tidy=True)) == maxcst.eta(maxcst.parse(HELPERS)) - 1


@pytest.mark.parametrize(
    ("ts", "flaw", "etas"),
    [
        (sequence([0, 1, 1, 2], {0, 1, 2}, [(1, 0), (2, 0), (3, 1), (3, 2)]), "samples that have children", (1, 0)),
        (sequence([0, 0, 0, 1], {0, 1}, [(3, 0), (3, 1), (3, 2)]), "leaves that are no samples", (0, 0)),
        (history(2), "written as two nodes", None),
    ],
)
def test_a_tree_sequences_flaws_are_named(ts, flaw, etas, tmp_path):
    ts.dump(path := tmp_path / "x.trees")
    tidied = maxcst.eta(maxcst.read(path, tidy=True))
    for take in (lambda: maxcst.read(path), lambda: maxcst.as_network(ts)):
        with pytest.warns(maxcst.MaxcstWarning, match=f"{flaw}.*tidy=True"):
            written = maxcst.eta(take())
    assert (written, tidied) == etas if etas else written > tidied
    both = f"eta is {written} as written, and {tidied} with --tidy"
    for solver in (maxcst.eta, maxcst.solve):
        with pytest.warns(maxcst.MaxcstWarning, match=both):
            solver(ts)
    assert both in run("solve", path).stderr
    assert flaw in run("convert", path).stderr


def test_tszip_and_several_sequences_in_a_stream(tmp_path):
    one, other = history(1), history(2)
    tszip.compress(one, tmp_path / "one.tsz")
    with (tmp_path / "both").open("wb") as stream:
        one.dump(stream)
        other.dump(stream)
    expected = [len(maxcst.as_network(ts, tidy=True).arcs) for ts in (one, one, other)]
    assert [row["arcs"] for row in json_rows(run("solve", "--tidy", "--format=jsonl", tmp_path))] == expected[
        1:
    ] + expected[:1]
    cut = run("solve", "--tidy", "--format=jsonl", "-", stdin=(tmp_path / "both").read_bytes()[:-100])
    assert (cut.exit_code, len(json_rows(cut)), "from byte" in cut.stderr) == (1, 1, True)
    tszip.compress(msprime.sim_ancestry(50_000, random_seed=1, end_time=0), tmp_path / "packed.tsz")
    assert "after decompression" in run("solve", "--max-bytes=200000", tmp_path / "packed.tsz").stderr
