"""The files that a folder stands for: one for each run."""

from __future__ import annotations

import os
import re
import stat
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path

from ..errors import FileError, MaxcstError
from ..formats.graphs.tools import companion
from ..formats.limits import DEFAULT_LIMITS
from ..formats.text.source import open_source
from .files import STANDARD_INPUT, Input

_NOT_A_NETWORK = re.compile(
    r"(?:readme|licen[cs]e|copying)(?:\..*)?|thumbs\.db|desktop\.ini"
    r"|.*\.(?:md|pdf|png|jpe?g|svg|py|jl|r|rmd|sh|ipynb)",
    re.IGNORECASE,
)
_MAY_BE_BESIDE = re.compile(r"\.(?:log|err|networks|state|ctl|vertices|treeout|cov|modelcov|llik)", re.IGNORECASE)
_DIGITS = re.compile("([0-9]+)")
_BESIDE_MAIN_OUTPUT = re.compile(r"(.+)\.(?:log|err|networks)(?:\.gz)?", re.IGNORECASE)
_BEAST_STATE = re.compile(r"(.+?)(?:\.xml)?\.state(?:\.new)?", re.IGNORECASE)
_BPP_OUTPUT = re.compile(r"(jobname|outfile)\s*=\s*(\S+)", re.IGNORECASE)


def inputs_of(argument: str, on_error: Callable[[FileError], object], skipped: list[str]) -> list[Input]:
    """The file itself, or those in a folder that may hold networks. The folder's other files are added to `skipped`."""
    if argument == STANDARD_INPUT or not os.path.isdir(argument):
        return [Input(argument)]
    taken, others = _files_below(argument, on_error)
    skipped += others
    outputs = []
    for stream in filter(None, (sys.stdout, sys.stderr)):  # As in `maxcst solve . > results.tsv`.
        with suppress(OSError, ValueError):
            if stat.S_ISREG((status := os.fstat(stream.fileno())).st_mode):
                outputs.append(status)
    inputs = [Input(file, is_named=False) for file in taken if not (outputs and _is_among(file, outputs))]
    if not inputs:
        on_error(FileError(f"{argument}: the folder holds no network file"))
    return inputs


def _is_among(file: str, others: list[os.stat_result]) -> bool:
    with suppress(OSError):
        return any(os.path.samestat(os.stat(file), other) for other in others)
    return False


def _files_below(folder: str, on_error: Callable[[FileError], object]) -> tuple[list[str], list[str]]:
    """List the visible files at any depth in natural order, and separately those that are plainly no run's result."""
    taken: list[str] = []
    skipped: list[str] = []
    for path in sorted(_walk(folder, on_error), key=_natural):
        name = os.path.basename(path)
        is_other = _NOT_A_NETWORK.fullmatch(name) or (_MAY_BE_BESIDE.search(name) and _has_main_file(Path(path)))
        (skipped if is_other else taken).append(path)
    return taken, skipped


def _has_main_file(path: Path) -> bool:
    """Whether another file of the same run holds its result."""
    if run := _BESIDE_MAIN_OUTPUT.fullmatch(path.name):  # SNaQ and PhyNEST; their .out is empty until they finish.
        heads = (_head(path.with_name(run[1] + ending)) for ending in (".out", ".out.gz", ".OUT"))
        if any(head and head[0].startswith("(") for head in heads):
            return True
    if run := _BEAST_STATE.fullmatch(path.name):
        return any(
            path.with_name(run[1] + ending).is_file() for ending in (".trees", ".network.trees", ".species.trees")
        )
    if path.suffix.lower() == ".ctl":
        settings = filter(None, map(_BPP_OUTPUT.match, _head(path)))
        outputs = (path.parent / (found[2] + ".txt" * (found[1].lower() == "jobname")) for found in settings)
        return any(output.parent == path.parent and _has_bpp_network(output) for output in outputs)
    return ".edges" not in path.name and companion(path, "edges") is not None  # TreeMix.


def _has_bpp_network(path: Path) -> bool:
    return any(line.lower().startswith("species tree contains hybridization") for line in _head(path))


def _head(path: Path) -> list[str]:
    with suppress(MaxcstError):
        if os.path.isfile(path):
            with open_source(path, DEFAULT_LIMITS, None) as source:
                return source.head
    return []


def _walk(folder: str, on_error: Callable[[FileError], object]) -> Iterator[str]:
    def refuse(error: OSError) -> None:
        on_error(FileError(f"{error.filename}: cannot be read: {error.strerror}"))

    seen = set()
    for parent, folders, files in os.walk(folder, onerror=refuse, followlinks=True):
        is_new = (real := os.path.realpath(parent)) not in seen  # Links can lead in circles.
        seen.add(real)
        folders[:] = sorted(name for name in folders if is_new and not name.startswith("."))
        start = str(Path(parent, "_"))[:-1]  # A Path for each file would cost more than listing it.
        paths = (start + name for name in files if is_new and not name.startswith("."))
        # A pipe would block. A broken link is kept, to be reported.
        yield from (path for path in paths if os.path.isfile(path) or not os.path.exists(path))


def _natural(path: str) -> list[list[str | int]]:
    """Make a sort key that compares digits as numbers, so that run2 comes before run10."""
    parts = map(_DIGITS.split, path.split(os.sep))
    return [[int(piece) if at % 2 else piece for at, piece in enumerate(part)] for part in parts]
