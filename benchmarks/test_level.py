"""The least level of Suzuki and Hayamizu's networks."""

import csv
from pathlib import Path

import pytest

import maxcst

from .ratios import Row

RATIOS = [Row("`least_level` of all the networks: seconds", "least_level")]


def test_least_level(benchmark, pytestconfig):
    if not (path := pytestconfig.getoption("--levels")):
        pytest.skip("it needs --levels")
    with Path(path).open(newline="") as lines:
        rows = list(csv.DictReader(lines, delimiter="\t"))
    networks = [[tuple(arc.split("-")) for arc in row["arcs"].split()] for row in rows]
    levels = benchmark.pedantic(lambda: [maxcst.least_level(each).level for each in networks])
    assert levels == [int(row["least_level"]) for row in rows]
