import os
import pickle
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import nullcontext
from itertools import count, islice

import numpy as np
import pytest

import maxcst
from maxcst import generate
from maxcst.batch.executors import Processes
from maxcst.batch.workers import in_order

from ..helpers import DIAMOND, EXAMPLE, SEVEN

CYCLE = [("a", "b"), ("b", "a")]


@pytest.fixture(params=[nullcontext, ThreadPoolExecutor, ProcessPoolExecutor])
def executor(request):
    with request.param(None if request.param is nullcontext else 2) as pool:
        yield pool


def test_answers_keep_their_order(executor):
    networks = [generate.reticulate(20 + seed * 37 % 200, seed) for seed in range(60)]
    found = list(maxcst.solve_many(networks, executor=executor))
    assert [best.arcs for best in found] == [maxcst.solve(network).arcs for network in networks]


def test_an_endless_input_is_read_only_a_little_ahead(executor):
    taken = count()
    answers = maxcst.solve_many((DIAMOND for _ in taken), executor=executor, workers=2)
    assert next(taken) == 0
    assert [best.eta for best in islice(answers, 50)] == [1] * 50
    assert next(taken) < 200


def test_a_bad_network_fails_in_its_turn(executor):
    networks, errors = [SEVEN, CYCLE, np.zeros((1, 2), int), DIAMOND], []
    answers = maxcst.solve_many(networks, executor=executor)
    assert next(answers).eta == 0
    with pytest.raises(maxcst.NetworkError, match="network 2 of the batch"):
        next(answers)
    assert [best.eta for best in maxcst.solve_many(networks, executor=executor, on_error=errors.append)] == [0, 1]
    assert len(errors) == 2


def test_answers_before_a_failure_of_the_input_are_kept(executor, tmp_path):
    (tmp_path / "many").write_text("(a,b);\n" * 10 + "(a,#H1);\n")
    answers = maxcst.solve_many(maxcst.read_all(tmp_path / "many"), executor=executor)
    assert len(list(islice(answers, 10))) == 10
    with pytest.raises(maxcst.ParseError, match="line 11"):
        next(answers)


@pytest.mark.parametrize("options", [{"executor": 2}, {"engine": "fast"}, {"workers": 0}, {"networks": "file.nwk"}])
def test_bad_arguments_are_refused_at_once(options):
    with pytest.raises(maxcst.MaxcstError):
        maxcst.solve_many(**{"networks": [], **options})


def _fatal_at_seven(number):
    return os._exit(1) if number == 7 else number


def test_an_item_that_kills_its_worker_costs_only_itself():
    with Processes(2) as pool:
        found = list(in_order(_fatal_at_seven, range(40), int, pool, 2, str))
    assert found == [*range(7), "7", *range(8, 40)]


def test_workers_can_be_stopped_while_they_send_results():
    for _ in range(10):
        with Processes(2) as pool:
            assert len(next(in_order(bytes, [3_000_000] * 50, int, pool, 2))) == 3_000_000


def test_networks_and_results_pickle():
    network = maxcst.read(EXAMPLE)
    for value in (network, maxcst.coverage(network), maxcst.is_tree_based(network), maxcst.zigzag_trails(network)):
        assert pickle.loads(pickle.dumps(value)) == value
    best = pickle.loads(pickle.dumps(maxcst.solve(network)))
    maxcst.verify(network, best.arcs, best.certificate)
    assert pickle.loads(pickle.dumps(maxcst.deviation(network))).p == 1


@pytest.mark.parametrize(
    "fail", [lambda: maxcst.parse("(a,#H1);"), lambda: maxcst.solve(CYCLE), lambda: maxcst.read("absent")]
)
def test_errors_pickle(fail):
    with pytest.raises(maxcst.MaxcstError) as caught:
        fail()
    copy = pickle.loads(pickle.dumps(caught.value))
    assert (type(copy), str(copy), vars(copy)) == (caught.type, str(caught.value), vars(caught.value))
