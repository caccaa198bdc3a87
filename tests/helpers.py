import csv
import json
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

from maxcst import generate, suppress, to_text
from maxcst.cli.group import cli

ROOT = Path(__file__).resolve().parents[1]
EXAMPLE = ROOT / "docs" / "example.nwk"
SHARED = ROOT.parent / "shared" / "networks"
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="the folder of real networks is absent")
COMMAND = [sys.executable, "-m", "maxcst"]

# Root over p and q; p over a and h; q over h and c; h over b.
SEVEN = [("r", "p"), ("r", "q"), ("p", "a"), ("p", "h"), ("q", "h"), ("q", "c"), ("h", "b")]
SEVEN_NEWICK = "((a,(b)h#H1)p,(h#H1,c)q)r;"
# One leaf below two sides, of which a tree can keep only one.
DIAMOND = [("r", "x"), ("r", "y"), ("x", "h"), ("y", "h"), ("h", "leaf")]


def shared_table(name):
    if not SHARED.is_dir():
        return []
    with (SHARED / name).open(encoding="utf-8", newline="") as lines:
        return list(csv.DictReader(lines, delimiter="\t", quoting=csv.QUOTE_NONE))


def run(*arguments, stdin=None):
    """The command line, in this process. An uncaught exception fails the test."""
    return CliRunner().invoke(cli, list(map(str, arguments)), input=stdin, catch_exceptions=False)


def json_rows(result):
    return [json.loads(line) for line in result.stdout.splitlines()]


def python(code, **options):
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=False, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


def sample(count):
    """Newick for this many networks, one a line, of twenty kinds."""
    kinds = [to_text(suppress(generate.reticulate(40, seed))) for seed in range(20)]
    return "".join(kinds[place % 20] for place in range(count))


def shape(network):
    return len(network.vertices), len(network.arcs), len(network.leaves)
