"""The compiled readers and writer are used where the input is large, and change nothing. fuzz/ compares them more."""

import gzip
import pickle
import random

import numpy as np
import pytest

import maxcst
from fuzz import readers
from maxcst import generate

from ..helpers import json_rows, python, run


@pytest.fixture(scope="module")
def large():
    arcs = [(f"Ké {parent}", f"Ké {child}") for parent, child in generate.reticulate(20_000).tolist()]
    return maxcst.Network.from_arcs(arcs, lengths=np.random.default_rng(0).lognormal(0, 9, len(arcs)))


@pytest.mark.parametrize("pack", [bytes, gzip.compress, lambda text: b"\xef\xbb\xbf" + text.replace(b"\n", b"\r\n")])
@pytest.mark.parametrize("format", ["newick", "csv", "tsv"])
def test_plain_files_never_reach_the_plain_readers(large, format, pack, monkeypatch):
    monkeypatch.setattr("maxcst.formats.draft.Draft.finish", None)
    assert pickle.loads(pickle.dumps(maxcst.parse(pack(maxcst.to_text(large, format).encode())))) == large


@pytest.mark.parametrize("join_roots", [False, True])
def test_the_compiled_reader_hands_back_or_agrees_on_every_twist_of_a_table(join_roots):
    for _, text in readers.twisted_tables(random.Random(join_roots)):
        readers.compare(text.encode(), join_roots=join_roots)


@pytest.mark.parametrize(("limit", "line"), [("max_arcs", 1002), ("max_vertices", 1001)])
def test_a_large_table_is_refused_at_the_line_that_passes_a_limit(limit, line):
    text = "parent,child\n" + "".join(f"{row},{row + 1}\n" for row in range(100_000))
    with pytest.raises(maxcst.LimitError, match=f"line {line}: more than 1,000"):
        maxcst.parse(text, limits=maxcst.Limits(**{limit: 1000}))


def test_a_long_log_gives_one_tree_whatever_the_jobs_and_the_engine(tmp_path):
    text = "".join(maxcst.to_text(generate.dense(300, seed)) for seed in range(5))
    (log := tmp_path / "log.nwk").write_text(text * 20)
    rows = [json_rows(run("solve", "--format=jsonl", option, log)) for option in ("-j1", "-j2", "--engine=compiled")]
    assert rows[0] == rows[1] == rows[2] == json_rows(run("solve", "--format=jsonl", "--engine=rustworkx", log))


def test_a_long_batch_loads_the_compiled_engine_and_a_short_one_does_not():
    code = """
import sys, maxcst
for count in (2, 50):
    list(maxcst.solve_many([maxcst.generate.reticulate(600)] * count))
    print("llvmlite" in sys.modules)"""
    assert python(code) == "False\nTrue\n"
