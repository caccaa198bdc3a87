"""Each way to the flow, on networks that are large enough to need it."""

import os

import numpy as np
import pytest
import rustworkx as rx

import maxcst
from maxcst import generate, jit
from maxcst.flow.engines import minimum_cost_flow
from maxcst.flow.problem import etas_in
from maxcst.jit import COMPILED_FROM_ARCS
from maxcst.network import Topology, columns_of

from ..helpers import python


def test_several_roots_and_a_lone_vertex(engine):
    one = columns_of(maxcst.Network.from_arcs(arcs := generate.dense(200))).topology
    tails, heads = (np.append(ends, ends + one.size) for ends in (one.tails, one.heads))
    both = Topology(2 * one.size + 1, tails, heads)
    flow = minimum_cost_flow(both, engine)
    assert etas_in(both, flow).sum() == 2 * maxcst.eta(arcs) > 0


@pytest.mark.parametrize("text", ["a;", "(a,b);", "((a,(b)#H1),(#H1,c));", "(((a)#H1)x,(#H1)y)r;"])
def test_by_default_bellman_ford_runs_on_the_encoding_of_every_ordinary_network(monkeypatch, text):
    network = maxcst.parse(text)
    searched, real = [], rx.digraph_bellman_ford_shortest_path_lengths

    def spy(graph, start, cost_of):
        searched.append([(tail, head, cost_of(arc)) for tail, head, arc in graph.weighted_edge_list()])
        return real(graph, start, cost_of)

    monkeypatch.setattr(rx, "digraph_bellman_ford_shortest_path_lengths", spy)
    maxcst.solve(network).verify()
    assert searched == [[(tail, head, arc.cost) for tail, head, arc in maxcst.encode(network).weighted_edge_list()]]
    assert sum(cost for *_, cost in searched[0]) == -len(network.vertices)


SPY = """
import sys, maxcst, rustworkx as rx
from maxcst import generate
from maxcst.cli.group import cli
searches, real = [], rx.digraph_bellman_ford_shortest_path_lengths
rx.digraph_bellman_ford_shortest_path_lengths = lambda *given: searches.append(1) or real(*given)
{}
print(len(searches), "llvmlite" in sys.modules)"""


def papers_solves_and_loading(code, **variables):
    """In a fresh process: how many solves took the paper's method, and whether compiled code was loaded."""
    maxcst.eta(generate.binary(3, 1), "compiled")  # So that it is stored.
    solves, is_loaded = python(SPY.format(code), env=os.environ | variables).splitlines()[-1].split()
    return int(solves), is_loaded == "True"


@pytest.mark.parametrize("command", ["solve --coverage", "classify --witnesses", "measures --rootings", "where"])
def test_an_ordinary_network_in_a_fresh_process_loads_no_compiled_code(tmp_path, command):
    arcs = generate.binary(500, 490).tolist()
    arcs.append([maxcst.Network.from_arcs(arcs).root, -1])
    assert COMPILED_FROM_ARCS - 50 < len(arcs) < COMPILED_FROM_ARCS
    shares = np.random.default_rng(0).random(len(arcs))
    maxcst.write(maxcst.Network.from_arcs(arcs, probabilities=shares), tmp_path / "arcs.csv")
    solves, is_loaded = papers_solves_and_loading(
        f"cli({[*command.split(), str(tmp_path / 'arcs.csv')]}, standalone_mode=False)"
    )
    assert (solves > 0, is_loaded) == (True, False)


LOOP = "for _ in range({}): maxcst.eta(maxcst.Network.from_arcs(generate.binary(20, 9)), {!r})"
WORK = len(generate.binary(20, 9)) + jit.WORK_OF_A_SOLVE


def test_a_long_loop_changes_over_once_it_has_repaid_the_loading():
    assert papers_solves_and_loading(LOOP.format(1000, "auto")) == ((jit.WORK_OF_LOADING - 1) // WORK, True)


def test_a_loop_goes_on_longer_before_it_waits_for_the_compiler(tmp_path):
    empty = {"NUMBA_CACHE_DIR": str(tmp_path)}
    assert papers_solves_and_loading(LOOP.format(1000, "auto"), **empty) == (1000, False)
    assert papers_solves_and_loading(LOOP.format(3000, "auto"), **empty) == ((jit.WORK_OF_COMPILING - 1) // WORK, True)


def test_a_loop_never_changes_over_if_the_user_has_said_so():
    assert papers_solves_and_loading(LOOP.format(3000, "rustworkx")) == (3000, False)
    assert papers_solves_and_loading(LOOP.format(3000, "auto"), NUMBA_DISABLE_JIT="1") == (3000, False)


@pytest.mark.parametrize(
    "code",
    [
        "maxcst.eta(generate.binary(3, 1), 'compiled'); maxcst.eta(generate.binary(3, 1))",
        "maxcst.eta_range([('r', side) for side in range(200)] + [(side, 'leaf') for side in range(200)])",
        "import msprime; ts = msprime.sim_ancestry(50, sequence_length=100, recombination_rate=0.5, random_seed=1);"
        "maxcst.eta_windows(ts, range(101))",
    ],
)
def test_work_that_is_plainly_large_or_comes_after_loading_is_compiled_from_the_start(code):
    assert papers_solves_and_loading(code) == (0, True)


def test_advice_keeps_to_the_engine_that_was_asked_for(tmp_path):
    """Every leaf lies below a reticulation, so the advice on the root takes a solve for each arc."""
    sides = ",".join(f"((t{at})#H{at}:::0.5,#H{at}:::0.5)" for at in range(1, 60))
    (path := tmp_path / "snaq").write_text(f"(({sides}),(a)#H0:::0.5,#H0:::0.5);")
    code = f"cli(['solve', {str(path)!r}, '--engine={{}}'], standalone_mode=False)"
    assert papers_solves_and_loading(code.format("auto"))[1]
    assert not papers_solves_and_loading(code.format("rustworkx"))[1]
