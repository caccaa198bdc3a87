"""One answer for a network, whatever its engine, its company or its workers. fuzz/ checks the rule by the oracle."""

import pickle
from concurrent.futures import ThreadPoolExecutor
from itertools import product

import numpy as np
import pytest

import maxcst
from fuzz.measures import witnesses
from fuzz.ties import all_of
from maxcst import generate
from maxcst.jit import COMPILED_FROM_ARCS

from ..helpers import DIAMOND, json_rows, run


@pytest.mark.parametrize("options", [{}, {"vertex_weights": {"x": 3, "y": 3}}, {"arc_costs": {("h", "leaf"): 2}}])
@pytest.mark.parametrize("earlier", ["x", "y"])
def test_each_vertex_in_turn_takes_the_earliest_that_it_can(engine, earlier, options):
    """The root takes the earlier side, which then cannot take itself."""
    later = {"x": "y", "y": "x"}[earlier]
    arcs = [("r", earlier), ("r", later), *DIAMOND[2:]]
    best = maxcst.solve(arcs, engine, **options)
    assert (best.paths, best.uncovered) == ((("r", earlier, "h", "leaf"),), (later,))


def test_the_certificate_has_the_least_levels(engine):
    best = maxcst.solve(DIAMOND, engine)
    assert best.certificate == {"r": 0, "x": 0, "y": 0, "h": 1, "leaf": 0}
    assert pickle.loads(pickle.dumps(maxcst.solve(DIAMOND, engine))).certificate == best.certificate
    assert not any(maxcst.solve(generate.binary(30, 0), engine).certificate.values())


@pytest.mark.parametrize("family", [generate.reticulate, generate.dense, generate.band, generate.rivals])
def test_the_engines_agree_up_to_the_change_over(family):
    arcs = next(arcs for size in range(2500, 0, -50) if len(arcs := family(size, 1)) < COMPILED_FROM_ARCS)
    random = np.random.default_rng(0)
    plain = maxcst.Network.from_arcs(arcs)
    likely = maxcst.Network.from_arcs(arcs, probabilities=random.choice([0.1, 0.2, 0.4], len(arcs)))
    weights = dict(zip(plain.vertices, random.integers(0, 3, len(plain.vertices)).tolist(), strict=True))
    for find in (
        lambda engine: all_of(maxcst.solve(plain, engine)),
        lambda engine: all_of(maxcst.solve(likely, engine)),
        lambda engine: all_of(maxcst.likeliest_subtree(likely, engine)),
        lambda engine: all_of(maxcst.solve(plain, engine, vertex_weights=weights)),
        lambda engine: witnesses(plain, engine),
    ):
        assert find("rustworkx") == find("compiled")


@pytest.fixture(scope="module")
def lines():
    """A third of the networks have no probabilities, and the others have many equal ones."""
    random = np.random.default_rng(0)
    networks = []
    for seed in range(200):
        arcs = generate.dense(40, seed)
        shares = random.choice([0.05, 0.1, 0.2], len(arcs)) if seed % 3 else None
        networks.append(maxcst.Network.from_arcs(arcs, probabilities=shares))
    return [maxcst.to_text(network, pendant_leaves=True) for network in networks]


@pytest.mark.parametrize("options", [[], ["--likeliest"], ["--engine=rustworkx"], ["--jobs=2"], ["--burnin=70"]])
def test_the_command_gives_the_tree_that_the_library_does(lines, options):
    rows = json_rows(run("solve", "-", "--format=jsonl", *options, stdin="".join(lines)))
    assert sum(row["eta"] > 0 for row in rows) > 100
    for row in rows:
        network = maxcst.parse(lines[row["index"] - 1])
        assert tuple(row["uncovered"]) == maxcst.solve(network).uncovered
        assert not any(network.probabilities) or tuple(row["uncovered"]) == maxcst.likeliest_subtree(network).uncovered


def test_equal_products_are_rounded_alike_alone_in_a_stack_and_as_costs():
    """The way through x has one probability, and the way through y has two with the same product."""
    pairs = product(np.arange(50, 100, 3) / 100, np.arange(5, 50, 3) / 100)
    text = "(((a)#H1:::{2})x,(#H1:::{1})y#H2:::{0},(b,y#H2:::0.01)t)r;\n"
    texts = [text.format(one, other, one * other) for one, other in pairs]
    stacked = [tuple(row["uncovered"]) for row in json_rows(run("solve", "-", "--format=jsonl", stdin="".join(texts)))]
    assert set(stacked) == {("x",), ("y",)}
    for find in (maxcst.solve, maxcst.likeliest_subtree):
        assert [find(maxcst.parse(text)).uncovered for text in texts] == stacked


def test_a_proof_is_the_same_however_the_tree_was_found(tmp_path):
    network = maxcst.Network.from_arcs(generate.dense(200))
    texts = set()
    for engine in ("rustworkx", "compiled"):
        for options in ({}, {"arc_costs": {}}):
            maxcst.write_proof(maxcst.solve(network, engine, **options), tmp_path / "proof")
            texts.add((tmp_path / "proof").read_text())
    assert len(texts) == 1


def test_copies_of_a_network_get_one_answer():
    arcs = generate.dense(100)
    with ThreadPoolExecutor(2) as threads:
        for executor in (None, threads):
            for best in maxcst.solve_many([arcs] * 300, executor=executor):
                assert all_of(best) == all_of(maxcst.solve(arcs, "compiled"))
