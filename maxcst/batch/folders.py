"""The files that a folder stands for: one for each run."""

from __future__ import annotations

import os
import re
import stat
import sys
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path

from ..errors import FileError, MaxcstError, cite_few
from ..formats.graphs.tools import companion
from ..formats.limits import DEFAULT_LIMITS
from ..formats.text.source import open_source
from .pieces import STANDARD_INPUT, Input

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
# The files of IQ-TREE, RAxML-NG and RAxML. Each name has a run's prefix and a kind.
_NAMES_OF_TREE_SEARCH = (
    r"(?P<run>.+)(?P<kind>\.(?:treefile|contree|bionj|parstree|ufboot|boottrees|runtrees|treels|iqtree|mldist"
    r"|ckp|model(?=\.gz)))(?:\.gz)?",
    r"(?P<run>.+)(?P<kind>\.raxml\.(?:[a-z]+(?:Trees?|Model)\w*|(?:support|consensus|ancestral)\w*|bootstraps"
    r"|log|rba|ckp|rfDistances|siteLH|reduced\.\w+))(?:\.TMP|\.gz)?",
    r"(?P<kind>RAxML_checkpoint)\.(?P<run>.+?)(?:\.RUN\.\d+)?\.\d+",
    r"(?P<kind>RAxML_(?:\w+Tree\w*|bipartition\w+|bootstrap|info|log|result|distances|[a-z]+[A-Z]\w+))"
    r"\.(?P<run>.+?)(?:\.(?:RUN|PARTITION)\.\d+)*(?:\.gz)?",
)
_OF_TREE_SEARCH = tuple(map(re.compile, _NAMES_OF_TREE_SEARCH))
_BEST_TREES = re.compile(r"\.treefile|\.raxml\.bestTree|RAxML_bestTree")
_STAND_INS = re.compile(r"\.contree|\.raxml\.support\w*|RAxML_(?:bipartitions\w*|result|fastTree)")
# Other programs use these endings too, so they tell nothing unless the folder has a search for trees.
_BESIDE_TREE_SEARCH = re.compile(
    r"(.+?)(\.(?:log|trees|state|rate|mlrate|sitelh|siteprob|alninfo|splits|splits\.nex|rootstrap\.nex|timetree\.\w+"
    r"|best_scheme|best_scheme\.nex|best_model\.nex))"
)
_NO_GENE_TREE = re.compile(
    r"\.cf\.(?:tree|tree\.nex|branch|stat\w*)$|\.(?:fa|fas|fasta|faa|fna|aln|phy|phylip|reduced)$"
)


class Skipped:
    """The files of some folders that were passed over, of which one warning tells."""

    def __init__(self) -> None:
        self.files: dict[str, str | None] = {}  # Each with its kind, if it is from a search for trees.
        self.stand_ins: list[str] = []  # These are read, as their runs have no best tree.
        self.unfinished: list[str] = []

    def describe(self, lacking: str) -> str:
        """Word the warning, which is empty if there is nothing to tell. `lacking` is what such a file holds."""
        parts = []
        if kinds := [kind for kind in self.files.values() if kind]:
            named = ", ".join(sorted(set(kinds)))
            parts.append(f"a locus counts once, so files of these kinds are skipped, {len(kinds):,} in all: {named}")
        if self.stand_ins:
            parts.append(f"where a run's best tree is not there, another is read: {cite_few(self.stand_ins, 5)}")
        if self.unfinished:
            parts.append(f"runs with no final tree are left out: {cite_few(self.unfinished, 5)}")
        if others := [file for file, kind in self.files.items() if not kind]:
            what = f"{len(others):,} files, which hold" if others[1:] else "a file that holds"
            parts.append(f"skipped {what} {lacking}: {cite_few(others, 5)}")
        return "; ".join(parts)


def inputs_of(argument: str, on_error: Callable[[FileError], object], skipped: Skipped) -> list[Input]:
    """The file itself, or those in a folder that may hold networks. The folder's other files are added to `skipped`."""
    if argument == STANDARD_INPUT or not os.path.isdir(argument):
        return [Input(argument)]
    taken = _files_below(argument, on_error, skipped)
    outputs = []
    for stream in filter(None, (sys.stdout, sys.stderr)):  # As in `maxcst solve . > results.tsv`.
        with suppress(OSError, ValueError):
            status = os.fstat(stream.fileno())
            if stat.S_ISREG(status.st_mode):
                outputs.append(status)
    inputs = [Input(file, is_named=False) for file in taken if not (outputs and _is_among(file, outputs))]
    if not inputs:
        on_error(FileError(f"{argument}: the folder holds no network file"))
    return inputs


def _is_among(file: str, others: list[os.stat_result]) -> bool:
    with suppress(OSError):
        return any(os.path.samestat(os.stat(file), other) for other in others)
    return False


def _files_below(folder: str, on_error: Callable[[FileError], object], skipped: Skipped) -> list[str]:
    """List the visible files at any depth in natural order, without those that are plainly no run's result."""
    paths = sorted(_walk(folder, on_error), key=_natural_key)
    kinds = _beside_best_trees(paths, skipped)
    taken: list[str] = []
    for path in paths:
        name = os.path.basename(path)
        is_other = _NOT_A_NETWORK.fullmatch(name) or (_MAY_BE_BESIDE.search(name) and _has_main_file(Path(path)))
        if is_other or path in kinds:
            skipped.files[path] = kinds.get(path)
        else:
            taken.append(path)
    return taken


def _beside_best_trees(paths: list[str], skipped: Skipped) -> dict[str, str]:
    """Find the files of searches for trees, with their kinds, except for the one that stands for each locus."""
    runs = defaultdict[str, dict[str, str]](dict)
    for path in paths:
        folder, name = os.path.split(path)
        if found := next(filter(None, (pattern.fullmatch(name) for pattern in _OF_TREE_SEARCH)), None):
            runs[os.path.join(folder, found["run"])][path] = found["kind"]
    kinds: dict[str, str] = {}
    for path in paths if runs else ():
        if (found := _BESIDE_TREE_SEARCH.fullmatch(path)) and found[1] in runs:
            kinds[path] = found[2]
        elif (found := _NO_GENE_TREE.search(path)) and (".cf." in found[0] or not _has_newick(Path(path))):
            kinds[path] = found[0]
    for run, files in runs.items():
        kinds |= files
        finals = (path for rank in (_BEST_TREES, _STAND_INS) for path, kind in files.items() if rank.fullmatch(kind))
        if (final := next(finals, None)) is None:
            skipped.unfinished.append(run)
        elif _STAND_INS.fullmatch(kinds.pop(final)):
            skipped.stand_ins.append(final)
    return kinds


def _has_newick(path: Path) -> bool:
    return any(line.endswith(";") and ")" in line for line in _head(path))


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


def _natural_key(path: str) -> list[list[str | int]]:
    """Make a sort key that compares digits as numbers, so that run2 comes before run10."""
    parts = map(_DIGITS.split, path.split(os.sep))
    return [[int(piece) if at % 2 else piece for at, piece in enumerate(part)] for part in parts]
