"""Options, and the table of ratios that follows pytest-benchmark's own."""

import os

import pytest

import maxcst

from . import ratios
from .families import arcs_of, real_networks

ROWS = pytest.StashKey[list]()
RESULTS = pytest.StashKey[list]()


def pytest_addoption(parser):
    parser.addoption("--largest", action="store_true", help="also solve 10,000,000 vertices")
    parser.addoption("--networks", metavar="FOLDER", help="large real networks to time too")
    parser.addoption("--levels", metavar="FILE", help="networks whose least level is known")
    parser.addoption("--release", metavar="COMMIT", help="time whole commands against this commit too")
    parser.addoption("--plot", metavar="FILE", help="draw time against size")


def pytest_generate_tests(metafunc):
    if "real" in metafunc.fixturenames:
        folder = metafunc.config.getoption("--networks")
        metafunc.parametrize("real", real_networks(folder) if folder else [])


@pytest.fixture(scope="session", autouse=True)
def _prepared():
    os.environ.pop("PYTHONUNBUFFERED", None)  # It would cost the commands a write for every row.
    # glibc keeps freed memory once it has seen a large block. Without this, whoever runs first pays for new pages.
    bytearray(30 * 2**20)
    for family in ("band", "dense", "pedigree", "rivals"):  # Compiling is timed apart.
        arcs = arcs_of(family, 30_000)
        for call in (maxcst.eta, maxcst.solve, maxcst.coverage, maxcst.is_tree_based):
            call(arcs)


def pytest_collection_finish(session):
    modules = dict.fromkeys(item.module for item in session.items)
    session.config.stash[ROWS] = [row for module in modules for row in module.RATIOS]


@pytest.hookimpl(tryfirst=True)
def pytest_benchmark_group_stats(config, benchmarks):
    """Keep this run's statistics. Those of a run that it is compared with have a path."""
    config.stash[RESULTS] = [each for each in benchmarks if each["path"] is None]


@pytest.hookimpl(trylast=True)
def pytest_terminal_summary(terminalreporter, config):
    passed = {report.nodeid for report in terminalreporter.getreports("passed")}
    figures = ratios.figures_of(each for each in config.stash.get(RESULTS, []) if each["fullname"] in passed)
    if not figures:
        return
    terminalreporter.section("ratios")
    for line in ratios.table(config.stash[ROWS], figures):
        terminalreporter.write_line(line)
    if path := config.getoption("--plot"):
        ratios.plot(figures, path)
