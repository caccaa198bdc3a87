"""From a file to a network, and back, against the fastest readers that are known."""

from functools import cache, partial

import msprime
import numpy as np
import pyarrow
import pyarrow.csv
import pytest
import treeswift
import tskit

import maxcst
from maxcst import generate
from maxcst.network import columns_of

from .families import arcs_of
from .processes import paused_python, resume
from .ratios import Row

pytestmark = pytest.mark.filterwarnings("ignore:.*no one node is ancestral")
SIZE = 1_000_000
RATIOS = [
    Row("`read`: seconds", "read[{}-ours]"),
    Row("`read`: time at 1,000,000 over time at 100,000", "read[{}-ours]", "read[{}-tenth]"),
    Row("`read`: time over its peer's", "read[{}-ours]", "read[{}-peer]"),
    Row("`read` in full: time over its peer's", "read[{}-in_full]", "read[{}-peer]"),
    Row("`read` of a tree's Newick: times faster than TreeSwift", "read[tree.nwk-peer]", "read[tree.nwk-ours]"),
    Row("The same in full", "read[tree.nwk-peer]", "read[tree.nwk-in_full]"),
    Row("Edges in the tree sequence", "read[sequence.trees-peer].arcs"),
    Row("`to_text` of a tree: times faster than TreeSwift", "writing[theirs]", "writing[ours]"),
    Row("From a Newick file to a verified answer: peak bytes added an arc", "memory.bytes_an_arc"),
]


def _named(arcs):
    pairs = [(f"n{parent}", f"n{child}") for parent, child in arcs.tolist()]
    return maxcst.Network.from_arcs(pairs, lengths=np.random.default_rng(0).random(len(arcs)))


def _write_sequence(path, size):
    settings = {"sequence_length": 1e8, "recombination_rate": 1e-8, "population_size": size / 550, "model": "smc"}
    msprime.sim_ancestry(size // 20, random_seed=1, **settings).dump(path)


WRITERS = {
    "integers.txt": lambda path, size: np.savetxt(path, arcs_of("ret50", size), "%d"),
    "named.csv": lambda path, size: maxcst.write(_named(arcs_of("ret50", size)), path),
    "tree.nwk": lambda path, size: maxcst.write(_named(generate.reticulate(size, share=0)), path),
    "network.nwk": lambda path, size: maxcst.write(_named(arcs_of("ret50", size)), path),
    "sequence.trees": _write_sequence,
}


@pytest.fixture(scope="module")
def sample(tmp_path_factory):
    folder = tmp_path_factory.mktemp("files")

    @cache
    def written(name, size):
        WRITERS[name](path := folder / f"{size}-{name}", size)
        maxcst.read(path)
        return path

    return written


def arcs_read(path):
    return len(columns_of(maxcst.read(path)).topology.tails)


def arcs_read_in_full(path):
    """With every name a string and every length a float, which `read` leaves until they are asked for."""
    columns = columns_of(maxcst.read(path))
    assert columns.names.every
    return len(columns.arcs.get("length"))


def arrow(path):
    table = pyarrow.csv.read_csv(path, pyarrow.csv.ReadOptions(use_threads=False))
    return len(pyarrow.chunked_array(table["parent"].chunks + table["child"].chunks).dictionary_encode()) // 2


PEERS = {
    "integers.txt": lambda path: len(np.loadtxt(path, np.int64)),
    "named.csv": arrow,
    "tree.nwk": lambda path: treeswift.read_tree_newick(str(path)),
    "sequence.trees": lambda path: tskit.load(path).num_edges,
}


def _readings():
    for name in WRITERS:
        yield from ((name, "tenth"), (name, "ours"))
        if name in ("named.csv", "tree.nwk"):
            yield name, "in_full"
        if name in PEERS:
            yield name, "peer"


@pytest.mark.parametrize(("name", "reader"), list(_readings()))
def test_read(benchmark, sample, name, reader):
    benchmark.group = f"reading {name}"
    size = SIZE // 10 if reader == "tenth" else SIZE
    path = sample(name, size)
    read = {"peer": PEERS.get(name), "in_full": arcs_read_in_full}.get(reader, arcs_read)
    if (name, reader) == ("tree.nwk", "peer"):  # One round takes seconds, and its nodes would slow a second one.
        arcs = benchmark.pedantic(read, (path,)).num_nodes() - 1
    else:
        arcs = benchmark(read, path)
    benchmark.extra_info["arcs"] = arcs
    assert arcs > size // 4
    if name != "sequence.trees":  # Several of its edges can be one arc.
        assert arcs == arcs_read(path)


@pytest.mark.benchmark(group="writing")
@pytest.mark.parametrize("side", ["ours", "theirs"])
def test_writing(benchmark, sample, side):
    path = sample("tree.nwk", SIZE)
    if side == "ours":
        write = partial(maxcst.to_text, _named(generate.reticulate(SIZE, share=0)))
    else:
        write = treeswift.read_tree_newick(str(path)).newick
    assert benchmark.pedantic(write, rounds=2).count(",") == path.read_text().count(",")


def test_memory(benchmark, sample):
    code = """
maxcst.solve(maxcst.read(sys.argv[1])).verify()
before = memory("VmRSS")
pause()
maxcst.solve(maxcst.read(sys.argv[2])).verify()
pause(memory("VmHWM") - before)"""
    path = sample("network.nwk", SIZE)
    with paused_python(code, sample("network.nwk", SIZE // 50), path) as process:
        benchmark.extra_info["bytes_an_arc"] = benchmark.pedantic(resume, (process,)) / arcs_read(path)
