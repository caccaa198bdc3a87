"""Tidying, against its definition, and what users are told when it matters."""

import math
import random
from collections import Counter

import msprime
import pytest
import tskit
import tszip

import maxcst
from maxcst.network import network_of
from maxcst.network.genealogy import Genealogy

from ..helpers import json_rows, run, shape

HELPERS = "from,to\nR,Out\nR,n1\nn1,n2\nn1,n3\nn2,A\nn3,B\nn2,m_1\nn3,m_2\nm_1,m\nm_2,m\nm,C\n"
WRIGHT_FISHER = {
    "model": "dtwf",
    "population_size": 5,
    "record_full_arg": None,
    "additional_nodes": msprime.NodeType.RECOMBINANT | msprime.NodeType.COMMON_ANCESTOR,
    "coalescing_segments_only": False,
}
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


def is_one_recombination(ts, arcs, low):
    below = [{child for parent, child in arcs if parent == node} for node in (low, low + 1)]
    if not all(below):
        return False
    nodes = ts.node(low), ts.node(low + 1)
    events = msprime.NODE_IS_RE_EVENT | msprime.NODE_IS_GC_EVENT
    if not all(node.flags & events for node in nodes) or nodes[0].time != nodes[1].time:
        return False
    return not nodes[0].time.is_integer() or (len(below[0]) == 1 and below[0] == below[1])


def literally_tidied(ts):
    arcs, samples = {(edge.parent, edge.child) for edge in ts.edges()}, set(ts.samples().tolist())
    while dead := {arc for arc in arcs if arc[1] not in samples and all(arc[1] != parent for parent, _ in arcs)}:
        arcs -= dead
    lower = {}
    for low in sorted({end for arc in arcs for end in arc}):
        if low not in lower and is_one_recombination(ts, arcs, low):
            lower[low + 1] = low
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
    "options",
    [
        {},
        {"end_time": 1},
        {"gene_conversion_rate": 0.1, "gene_conversion_tract_length": 2},
        WRIGHT_FISHER,
        WRIGHT_FISHER | {"population_size": 30, "end_time": 12},
    ],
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


@quietly
def test_any_flagged_nodes_are_paired_as_defined():
    for draw in map(random.Random, range(300)):
        times = [0, 0, 0, *sorted(draw.choices([1, 1.5, 2], k=9)), 3]
        arcs = [
            (parent, child)
            for parent in range(3, len(times))
            for child in draw.sample(range(times.index(times[parent])), draw.choice([1, 1, 2, 3]))
        ]
        tables = sequence(times, {0, 1}, arcs).dump_tables()
        tables.nodes.flags = [1, 1, *draw.choices([0, *[msprime.NODE_IS_RE_EVENT] * 4], k=len(times) - 2)]
        ts = tables.tree_sequence()
        assert Counter(maxcst.as_network(ts, tidy=True).arcs) == literally_tidied(ts)


@quietly
@pytest.mark.parametrize("tidy", [False, True])
@pytest.mark.parametrize("options", [{}, WRIGHT_FISHER])
def test_an_interval_holds_what_its_window_does(options, tidy, tmp_path):
    ts = history(3, **options)
    ts.dump(path := tmp_path / "x.trees")
    for row in json_rows(run("windows", "--size=3", "--format=jsonl", *["--tidy"] * tidy, path)):
        part = Genealogy.of(ts).within(row["left"], row["right"])
        network = network_of(part.columns(tidy=tidy, as_text=False)[0])
        assert (*shape(network)[:2], maxcst.eta(network)) == (row["vertices"], row["arcs"], row["eta"])
        edges = [edge for edge in ts.edges() if edge.left < row["right"] and edge.right > row["left"]]
        assert {*zip(part.parents, part.children, strict=True)} == {(edge.parent, edge.child) for edge in edges}


@pytest.mark.parametrize("interval", [(3, 3), (4, 3), (-1, 3), (3, 21), (math.nan, 3), (3, math.nan)])
def test_an_interval_must_be_part_of_the_genome(interval):
    with pytest.raises(maxcst.ArgumentError, match="length, 20;"):
        Genealogy.of(history(1)).within(*interval)


def test_max_time_keeps_a_parent_of_exactly_that_age(tmp_path):
    ts = history(1, **WRIGHT_FISHER)
    ts.dump(path := tmp_path / "x.trees")
    for age in sorted(set(ts.nodes_time))[1:6]:
        below, at, above = (
            json_rows(run("windows", "--size=20", "--format=jsonl", f"--max-time={age + shift}", path))
            for shift in (-0.5, 0, 0.5)
        )
        assert below != at == above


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
        with pytest.warns(maxcst.TidyWarning, match=f"{flaw}.*can change eta"):
            solver(ts)
    with pytest.warns(maxcst.TidyWarning, match=both):
        maxcst.tables.solve(ts)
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
