import pickle

import numpy as np
import pytest
import rustworkx as rx

import maxcst
from maxcst import Network

from ..helpers import DIAMOND, SEVEN


def test_names_are_the_callers():
    network = Network.from_arcs([((1, 2), None), ((1, 2), 3.5)])
    assert (network.root, network.leaves) == ((1, 2), (None, 3.5))
    assert network.arcs == (((1, 2), None), ((1, 2), 3.5))


@pytest.mark.parametrize(
    "numbers", [np.array([7, 0, 3], np.int8), np.array([-5, 10**15, 2]), np.array([2**64 - 1, 1, 2], np.uint64)]
)
def test_array_numbers_need_not_be_consecutive(numbers, engine):
    arcs = numbers[[[0, 1], [0, 2], [1, 2]]]
    network = Network.from_arcs(arcs)
    assert network.arcs == tuple(map(tuple, arcs.tolist()))
    assert type(network.root) is int
    assert maxcst.eta(arcs, engine) == 0


def test_a_graph_with_holes_is_copied_and_left_alone():
    graph = rx.PyDiGraph()
    graph.add_nodes_from(["gone", "r", "also gone", "a", "b"])
    graph.add_edges_from([(0, 1, None), (1, 3, {"length": 2}), (1, 4, None)])
    graph.remove_nodes_from([0, 2])
    network = Network(graph)
    assert list(graph.node_indices()) == [1, 3, 4]
    graph.clear()
    assert (network.arcs, network.lengths) == ((("r", "a"), ("r", "b")), (2.0, None))


def test_a_graph_without_names_goes_by_indices():
    assert Network(rx.generators.directed_path_graph(3)).arcs == ((0, 1), (1, 2))


def test_nothing_a_caller_does_corrupts_a_network(engine):
    arcs = np.array([[0, 1], [0, 2], [1, 3], [2, 3]])
    network = Network.from_arcs(arcs)
    arcs[:] = 0
    network.graph.clear()
    with pytest.raises(AttributeError):
        network.leaves = ()
    assert network.graph.num_edges() == 4
    assert maxcst.solve(network, engine).eta == 1


@pytest.mark.parametrize(
    ("arcs", "message"),
    [
        ([[0, 1], [1, 2], [2, 3], [3, 1], [3, 4]], "1, 2, 3 form a directed cycle"),
        ([[0, 1], [5, 6], [6, 5]], "5, 6 form a directed cycle"),
        ([[0, 1], [1, 0]], "NP-hard"),
        ([[0, 1], [1, 1]], "self-loop.*: 1"),
        ([[0, 2], [1, 2]], "2 roots: 0, 1; --join-roots"),
        (np.empty((0, 2), int), "no vertices"),
        ([0, 1], r"shape \(m, 2\)"),
        ([[0, 1, 2]], r"shape \(m, 2\)"),
        ([[0.0, 1.0]], "integers or strings, not float64"),
        ([[True, False]], "integers or strings, not bool"),
    ],
)
def test_bad_arrays_are_refused_by_name(arcs, message, engine):
    for attempt in (Network.from_arcs, lambda array: maxcst.eta(array, engine)):
        with pytest.raises(maxcst.MaxcstError, match=message) as caught:
            attempt(np.array(arcs))
        assert isinstance(caught.value, ValueError | TypeError)


@pytest.mark.parametrize("arcs", [["ab"], [(1, 2, 3)], [([], 1)], [{1, 2}], [5], "network.nwk", None])
def test_what_is_not_pairs_is_refused(arcs):
    with pytest.raises(maxcst.InputTypeError):
        Network.from_arcs(arcs)


def test_joined_roots_get_a_new_name():
    assert Network.from_arcs([("root", "a"), ("s", "a")], join_roots=True).root == "root_2"
    assert Network.from_arcs(np.array([[4, 1], [2, 1]]), join_roots=True).root == 5
    assert Network.from_arcs(SEVEN, join_roots=True) == Network.from_arcs(SEVEN)


def test_networks_results_and_errors_pickle():
    best = maxcst.solve(DIAMOND)
    copy = pickle.loads(pickle.dumps(best))
    assert (copy.network, copy.arcs, copy.certificate) == (best.network, best.arcs, best.certificate)
    for attempt in (lambda: maxcst.parse("(a,\n(b"), lambda: maxcst.read("absent"), lambda: maxcst.eta([(1, 1)])):
        with pytest.raises(maxcst.MaxcstError) as caught:
            attempt()
        error = pickle.loads(pickle.dumps(caught.value))
        assert (type(error), str(error), vars(error)) == (caught.type, str(caught.value), vars(caught.value))
