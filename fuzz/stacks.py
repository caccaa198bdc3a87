"""With any options, a network gets the same row in a stack by the compiled engine as alone by the paper's method."""

import json
import math
import random
import shlex
import tempfile
from itertools import combinations
from pathlib import Path
from unittest import mock

from click.testing import CliRunner

from maxcst.cli.group import cli
from maxcst.formats.newick.compiled import reader

from .samples import sample_text

NETWORKS_A_CASE = 12
# The values to try. An option that is not here must be a flag. OUT is a folder for what a command writes.
VALUES = {
    "--format": ["table", "csv", "tsv", "jsonl"],
    "--tree": ["-", "OUT/trees.nwk", "OUT/trees.graphml"],
    "--proof": ["OUT/proof"],
    "--plot": ["OUT/plot.png"],
    "--output": ["OUT/networks.nwk", "OUT/networks.dot"],
    "--to": ["newick", "graphml", "dot"],
    "--time-limit": ["600"],
    "--engine": ["auto", "compiled"],
    "--jobs": ["2"],
    "--input-format": ["newick"],
    "--outgroup": ["t1", "t1", "t2", "t1,t2", "T1"],
    "--burnin": ["3", "20%"],
    "--taxa": ["t1,t2,t3", "t1,t2", "t2,t3", "t1", "t3"],
    "--min-support": ["8", "50"],
    "--min-probability": ["0.3"],
    "--max-bytes": ["1000000"],
    "--max-vertices": ["25"],
    "--max-arcs": ["30"],
    "--max-entity-size": ["10"],
}
# No network is stacked with the first two. A cluster takes seconds to start, and --jobs sends the same work.
UNTRIED = {"--undirected", "--interval", "--scheduler", "--version"}
SLOW = {"--plot", "--jobs"}  # These are tried only in their own pairs.
SHARE_OF_OTHERS = 0.12  # Some faults need three options, so each is added to so many of the other pairs.


def _options_of(command):
    flags = (max(option.opts, key=len) for option in cli.commands[command].params)
    return [flag for flag in flags if flag.startswith("--") and flag not in UNTRIED]


OPTIONS = {command: _options_of(command) for command in ("solve", "classify", "where", "measures", "convert")}
PAIRS = [(command, pair) for command, options in OPTIONS.items() for pair in combinations(options, 2)]
random.Random(0).shuffle(PAIRS)  # So that a short run tries every command.


def case_of(number):
    """A command line and its input. Any run of as many numbers as there are `PAIRS` has each of those."""
    draw = random.Random(number)
    command, pair = PAIRS[number % len(PAIRS)]
    words = [command]
    for flag in OPTIONS[command]:
        if flag in pair or (flag not in SLOW and draw.random() < SHARE_OF_OTHERS):
            words.append(f"{flag}={draw.choice(VALUES[flag])}" if flag in VALUES else flag)
    if command == "where" and "--plot" in pair:
        words.append("--summary")  # It draws nothing else.
    return [*words, "-"], sample_text(draw, NETWORKS_A_CASE)


def stacks(number, _draw, tally):
    arguments, text = case_of(number)
    try:
        tally["in a stack"] += compare(arguments, text)
    except Exception as error:
        error.add_note(f"fuzz.stacks.compare(*fuzz.stacks.case_of({number})), which is: maxcst {shlex.join(arguments)}")
        raise


def compare(arguments, text=None):
    """Returns how many networks this process read into stacks."""
    if arguments[0] != "convert" and not any(word.startswith("--format=") for word in arguments):
        arguments = [arguments[0], "--format=jsonl", *arguments[1:]]  # A table cuts long lists short.
    read = []

    def read_stack(*given, real=reader.read_stack):
        read.append(real(*given))
        return read[-1]

    with tempfile.TemporaryDirectory() as folder:
        words = [word.replace("=OUT/", f"={folder}/") for word in arguments]
        alone = _run(words, text, is_stacked=False)
        written_alone = _take_files(folder)
        with mock.patch.object(reader, "read_stack", read_stack):
            together = _run(words, text, is_stacked=True)
        assert together.exit_code != 2, together.stderr
        if "--proof=OUT/proof" in arguments:
            _check_proof(Path(folder, "proof"), together, arguments[-1], text)
        written_together = _take_files(folder)
    _check_lines(together.stdout, alone.stdout)
    assert written_together.keys() == written_alone.keys()
    for name, content in written_together.items():
        _check_lines(content, written_alone[name])
    _check_lines(together.stderr, alone.stderr)
    assert together.exit_code == alone.exit_code
    return sum(map(len, filter(None, read)))


def _run(arguments, text, is_stacked):
    with (
        mock.patch("maxcst.batch.pieces.is_large_input", return_value=is_stacked),
        mock.patch("maxcst.batch.question.is_large_input", return_value=is_stacked),
        mock.patch("maxcst.jit.cost_of_starting", return_value=0 if is_stacked else math.inf),
    ):
        return CliRunner().invoke(cli, arguments, input=text, catch_exceptions=False)


def _take_files(folder):
    contents = {path.name: path.read_bytes() for path in Path(folder).iterdir()}
    for name in contents:
        Path(folder, name).unlink()
    return contents


def _check_lines(together, alone):
    for one, other in zip(together.splitlines(), alone.splitlines(), strict=True):
        assert one == other, f"\nin a stack: {one}\nalone:      {other}"


def _check_proof(proof, solved, file, text):
    has_rows = solved.stdout.startswith('{"file"')
    if solved.exit_code and not has_rows and not proof.exists():
        return  # A run in which every network fails writes no proof.
    claimed = _places_and_etas(proof.read_text())
    verified = _run(["verify", file, str(proof), "--format=jsonl"], text, is_stacked=False)
    assert _places_and_etas(verified.stdout) == claimed
    if has_rows:
        assert _places_and_etas(solved.stdout) == claimed


def _places_and_etas(lines):
    return [(row["index"], row["eta"]) for row in map(json.loads, lines.splitlines())]
