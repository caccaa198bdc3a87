"""A seeded slice of every fuzzer."""

import os
import random
import subprocess
from itertools import product

import pytest

import maxcst
from fuzz import oracle, parsers, properties, sweep
from fuzz.__main__ import fuzz_parsers, in_own_process
from maxcst.formats.registry import WRITERS

from ..helpers import ROOT, SHARED, needs_shared, python, shared_table


@needs_shared
def test_the_oracle_gives_the_published_answers():
    rows = [row for row in shared_table("expected.tsv") if row["file"].startswith("treespace/")]
    assert len(rows) == 6
    for row in rows:
        case = oracle.Case(tuple(tuple(line.split()) for line in (SHARED / row["file"]).read_text().splitlines()))
        assert (oracle.eta(case), oracle.p(case)) == (int(row["eta"]), int(row["p"])), row["file"]


def test_the_oracle_finds_exactly_the_sets_of_arcs_that_fit_the_definition():
    for case in sweep.all_networks(5):
        literal = [sorted(arcs) for arcs in oracle.subsets(case.arcs) if oracle.is_covering_subtree(case, arcs)]
        assert sorted(map(sorted, oracle.covering_subtrees(case))) == sorted(literal)


def test_sweep():
    cases = [case for size in range(1, 6) for case in sweep.all_networks(size)]
    assert len(cases) == 1 + 1 + 3 + 21 + 315
    for case in cases:
        sweep.check(case)


def test_the_papers_invariants_on_a_hard_enough_mix():
    shares = properties.shares(properties.run_batch("hard paper", 1, properties.run_batch("paper", 1)))
    assert all(shares[kind] >= least for kind, least in properties.LEAST_SHARES.items()), shares


# The grown samples are judged by the clock, which no test is.
@pytest.mark.parametrize("name", sorted(properties.PROPERTIES.keys() - {"paper", "hard paper", "grown samples"}))
def test_property(name):
    assert properties.run_batch(name, 1)[name] > 0


def test_kernels_stay_in_bounds(tmp_path):
    code = """
import numba, pytest, numpy
from fuzz import garbage, properties, sweep
from maxcst.network import Topology
garbage.fill_empty_arrays()
topology = Topology(2, numpy.array([0]), numpy.array([1]))
topology.order = numpy.array([0, 0])
assert topology.rank[1] < -2**32
with pytest.raises(IndexError):
    numba.njit(lambda array: array[1])(numpy.zeros(1))
for case in sweep.all_networks(4):
    sweep.check(case)
assert properties.run_batch("readers", 2)["taken by a compiled reader"] > 300
assert properties.run_batch("stacks", 2)["in a stack"] > 100
assert properties.run_batch("in memory", 2)["stacked from memory"] > 100
print(properties.run_batch("large", 2)["large"])"""
    environment = os.environ | {"NUMBA_BOUNDSCHECK": "1", "NUMBA_CACHE_DIR": str(tmp_path)}
    assert int(python(code, env=environment, cwd=ROOT)) > 0


@pytest.mark.parametrize("seed", sorted(parsers.SEEDS.iterdir()), ids=lambda path: path.name)
def test_damaged_files_give_a_network_or_an_error(seed):
    data, draw = seed.read_bytes(), random.Random(0)
    parsers.check(data)
    for _ in range(40):
        start, other = draw.randrange(len(data)), draw.randrange(len(data))
        parsers.check(data[:start] + data[other : other + draw.randrange(4)] + data[start + draw.randrange(4) :])


def test_atheris_sees_the_readers_and_the_run_fails_if_it_does_not(monkeypatch):
    pytest.importorskip("atheris")
    monkeypatch.chdir(ROOT)
    assert fuzz_parsers(seconds=1, seed=1)
    monkeypatch.setattr("fuzz.__main__.LEAST_EDGES", 10**6)
    assert not fuzz_parsers(seconds=1, seed=1)


def test_the_fuzzer_of_parsers_is_not_charged_for_its_callers_memory():
    pytest.importorskip("atheris")
    code = """
from fuzz.__main__ import fuzz_parsers
b"1" * (2200 << 20)  # More than libFuzzer allows.
assert fuzz_parsers(seconds=3, seed=1)"""
    python(code, cwd=ROOT)


def test_a_name_that_heads_a_report_does_not_mislead_detection():
    parsers.check(b"parent,child\nMCMC_SEQ,'a; -loglik = 1'\n")
    parsers.check(b"('Inferred Network #1:',b)MCMC_GT;")


def test_no_line_of_any_format_misleads_detection_as_a_name():
    texts = (seed.read_text() for seed in parsers.SEEDS.iterdir() if seed.suffix != ".trees")
    marks = {line for text in texts for line in text.splitlines()} | {"*/ digraph {", "<graphml>", "<beast>", "#NEXUS"}
    for mark, writer in product(sorted(marks), WRITERS):
        for network in (
            maxcst.Network.from_arcs([(mark, "b"), ("b", mark + " ")]),
            maxcst.Network.from_arcs([], vertices=[mark]),
        ):
            assert maxcst.parse(maxcst.to_text(network, writer)) == network, (mark, writer)


def test_the_second_lane_reports_past_a_command_s_captured_output(capsys, monkeypatch):
    done = subprocess.CompletedProcess([], 0, stdout="cases: 1 cov: 9999", stderr="")
    monkeypatch.setattr(subprocess, "run", lambda *_, **__: done)
    assert in_own_process("stacks", seconds=1, seed=1, has_bounds_checks=False)
    assert fuzz_parsers(seconds=1, seed=1)
    assert capsys.readouterr().out == ""
