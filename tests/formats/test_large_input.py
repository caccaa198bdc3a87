"""The compiled readers and writer are used where the input is large, and change nothing. fuzz/ compares them more."""

import gzip
import pickle
import random

import numpy as np
import pytest

import maxcst
from fuzz import readers
from maxcst import generate
from maxcst.formats.text.decimals import decimals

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


def test_both_writers_give_one_text(large, monkeypatch):
    text = maxcst.to_text(large)
    monkeypatch.setattr("maxcst.formats.newick.writer.is_long", lambda _: False)
    assert maxcst.to_text(large) == text


def test_floats_are_spelt_as_python_spells_them():
    draw = np.random.default_rng(0)
    powers = np.append(10.0 ** np.arange(-20, 20), 2.0 ** np.arange(-60, 60))
    rounded = np.rint(draw.lognormal(8, 5, 100_000)) / 10.0 ** draw.integers(0, 14, 100_000)
    halves = draw.integers(0, 2**53, 100_000) / 2.0 ** draw.integers(0, 20, 100_000)
    odd = [0, -0.0, -2.2250738585072014e-308, *powers, *np.nextafter(powers, 0), *np.nextafter(powers, np.inf)]
    values = np.concatenate([odd, rounded, halves, -draw.lognormal(0, 15, 200_000)])
    assert decimals(values).words() == list(map(repr, values.tolist()))


@pytest.mark.parametrize(("limit", "line"), [("max_arcs", 1002), ("max_vertices", 1001)])
def test_a_large_table_is_refused_at_the_line_that_passes_a_limit(limit, line):
    text = "parent,child\n" + "".join(f"{row},{row + 1}\n" for row in range(100_000))
    with pytest.raises(maxcst.LimitError, match=f"line {line}: more than 1,000"):
        maxcst.parse(text, limits=maxcst.Limits(**{limit: 1000}))


def test_a_long_log_uses_the_compiled_engine_and_gives_one_tree_whatever_the_jobs(tmp_path):
    text = "".join(maxcst.to_text(generate.dense(300, seed)) for seed in range(5))
    (log := tmp_path / "log.nwk").write_text(text * 20)
    rows = [json_rows(run("solve", "--format=jsonl", option, log)) for option in ("-j1", "-j2", "--engine=compiled")]
    assert rows[0] == rows[1] == rows[2] != json_rows(run("solve", "--format=jsonl", "--engine=rustworkx", log))


def test_a_long_batch_loads_the_compiled_engine_and_a_short_one_does_not():
    code = """
import sys, maxcst
for count in (2, 50):
    list(maxcst.solve_many([maxcst.generate.reticulate(600)] * count))
    print("llvmlite" in sys.modules)"""
    assert python(code) == "False\nTrue\n"
