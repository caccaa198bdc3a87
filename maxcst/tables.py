"""The table that each command prints, as a dict of arrays, from which pandas or polars make a frame.

A source is the path of a file or a folder, a network, or any iterable of paths and networks, which is read lazily. Each
keyword is the command's option of that name, and the command's `--help` defines the columns. All functions take the
keywords of `Options` too. docs/pipelines.md says more.
"""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Hashable, Iterable, Sequence
from concurrent.futures import Executor
from typing import Any, TypeAlias, TypedDict, Unpack

from numpy.typing import NDArray

from .batch.arrays import arrays_of
from .batch.question import Question
from .batch.questions.copies import Verify
from .batch.questions.embed import Embed
from .batch.questions.grades import Classify, Measures
from .batch.questions.places import Where, Windows
from .batch.questions.solve import solve_question
from .batch.questions.trees import Trees
from .batch.reading import Reading
from .errors import InputTypeError, MaxcstError
from .flow.engines import Engine
from .formats.limits import Limits
from .formats.registry import InputFormat
from .inputs import NetworkLike
from .measures.your_trees.taxa import Species

__all__ = ["Options", "Source", "classify", "embed", "measures", "solve", "trees", "verify", "where", "windows"]

_Path: TypeAlias = str | os.PathLike[str]
_Arrays: TypeAlias = dict[str, NDArray[Any]]
Source: TypeAlias = _Path | NetworkLike[Any] | Iterable[_Path | NetworkLike[Any]]


class _GenomeOptions(TypedDict, total=False):
    tidy: bool
    taxa: Iterable[Hashable] | None
    min_support: float | None
    min_probability: float | None
    interval: tuple[float, float] | None
    limits: Limits
    executor: Executor | None
    on_error: Callable[[MaxcstError], object] | None
    verbose: bool


class Options(_GenomeOptions, total=False):
    """The keywords that say how a source is read, and how the work runs.

    Files are read as by `read`, with `format` and `limits`, and any network with `join_roots` and `tidy`. `burnin` is
    how many of each file's first networks to skip, or a share below 1; those in memory count as one file. Each is then
    rooted on the `outgroups` as by `reroot`, and cut as by `subnetwork`, with `taxa`, `min_support` and
    `min_probability`. `interval` keeps that stretch of a tree sequence's genome.

    The work runs in this process, or on `executor`, which is left open. A bad file or network raises its error, unless
    `on_error` is there to be called with it. `verbose` gives every warning, and not only the first few of its kind.
    """

    format: InputFormat | None
    join_roots: bool
    outgroups: Iterable[Hashable]
    burnin: float


def solve(
    source: Source,
    *,
    summary: bool = False,
    coverage: bool = False,
    likeliest: bool = False,
    tree: _Path | None = None,
    suppress: bool = False,
    plain: bool = False,
    proof: _Path | None = None,
    plot: _Path | None = None,
    undirected: bool = False,
    time_limit: float | None = None,
    engine: Engine = "auto",
    **options: Unpack[Options],
) -> _Arrays:
    """Find each network's eta, and what its covering subtree leaves out. `tree`, `proof` and `plot` are files to write.

    >>> maxcst.tables.solve([maxcst.parse("(a,b);"), maxcst.parse("(((a)#H1)x,(#H1)y)r;")])["uncovered"].tolist()
    [(), ('y',)]
    """
    return _ask(solve_question, **locals())


def classify(
    source: Source,
    *,
    summary: bool = False,
    distances: bool = False,
    witnesses: bool = False,
    time_limit: float | None = None,
    engine: Engine = "auto",
    **options: Unpack[Options],
) -> _Arrays:
    """Tell which classes each network is in.

    >>> maxcst.tables.classify(maxcst.parse("((a,(b)#H1),(#H1,c));"), summary=True)["tree_child_share"]
    array([1.])
    """
    return _ask(Classify, **locals())


def measures(
    source: Source,
    *,
    summary: bool = False,
    rootings: bool = False,
    log10: bool = False,
    least_level: bool = False,
    coverage: bool = False,
    time_limit: float | None = None,
    engine: Engine = "auto",
    **options: Unpack[Options],
) -> _Arrays:
    """Find each network's eta and p, and count its support trees and support networks.

    >>> maxcst.tables.measures(maxcst.parse("((a,(b)#H1),(#H1,c));"))["support_trees"]
    array([2])
    """
    return _ask(Measures, **locals())


def where(
    source: Source,
    *,
    summary: bool = False,
    plot: _Path | None = None,
    engine: Engine = "auto",
    **options: Unpack[Options],
) -> _Arrays:
    """List the vertices that some maximum covering subtree leaves out, or with `summary` the taxa below them.

    >>> maxcst.tables.where(maxcst.parse("(((a)#H1)x,(#H1)y)r;"))["vertex"].tolist()
    ['x', 'y']
    """
    return _ask(Where, **locals())


def trees(
    source: Source,
    *,
    top: int | None = None,
    count: bool = False,
    unrooted: bool = False,
    plain: bool = False,
    time_limit: float | None = None,
    **options: Unpack[Options],
) -> _Arrays:
    """List the trees that each network displays, likeliest first. All are held, so give `top` if there are many.

    >>> maxcst.tables.trees(maxcst.parse("((a,(b)#H1:::0.7),(#H1,c));"), plain=True)["tree"].tolist()
    ['((a,b),c);', '(a,(b,c));']
    """
    return _ask(Trees, **locals())


def embed(
    networks: Source,
    trees: Source,
    *,
    summary: bool = False,
    nearest: bool = False,
    unrooted: bool = False,
    species: Species | _Path | None = None,
    species_pattern: str | re.Pattern[str] | None = None,
    collapse: float | None = None,
    tree: _Path | None = None,
    suppress: bool = False,
    plain: bool = False,
    time_limit: float | None = None,
    **options: Unpack[Options],
) -> _Arrays:
    """Look for each of the `trees` in each of the `networks`. `species` is a file, or else as for `maxcst.embed`.

    >>> hybrid = maxcst.parse("((a,(b)#H1:::0.7),(#H1,c));")
    >>> maxcst.tables.embed(hybrid, map(maxcst.parse, ["(a,(b,c));", "(b,(a,c));"]))["probability"]
    array([0.3, 0. ])
    """
    given = dict(locals())
    return _ask(Embed, source=(given.pop("networks"), given.pop("trees")), **given)


def windows(
    source: Source,
    *,
    size: float | None = None,
    step: float | None = None,
    breakpoints: Sequence[float] | str | None = None,
    max_time: float | None = None,
    plot: _Path | None = None,
    **options: Unpack[_GenomeOptions],
) -> _Arrays:
    """Find eta in windows along each tree sequence. It takes no `format`, `join_roots`, `outgroups` or `burnin`.

    >>> import msprime
    >>> ts = msprime.sim_ancestry(5, sequence_length=100, recombination_rate=0.1, random_seed=1)
    >>> maxcst.tables.windows(ts, size=50)["right"]
    array([ 50., 100.])
    """
    return _ask(Windows, **locals())


def verify(source: Source, proof: _Path, **options: Unpack[Options]) -> _Arrays:
    """Check each network against a proof that `solve` wrote, and list those that are proved. The others are errors.

    >>> network = maxcst.parse("(((a)#H1)x,(#H1)y)r;")
    >>> _ = maxcst.tables.solve(network, proof="proof.jsonl")
    >>> maxcst.tables.verify(network, "proof.jsonl")["eta"]
    array([1])
    """
    return _ask(Verify, **locals())


def _ask(question: Callable[..., Question], source: Any, options: dict[str, Any], **own: Any) -> _Arrays:
    """Ask a question with a function's arguments, which are its fields."""
    known = _GenomeOptions if question is Windows else Options
    if unknown := options.keys() - known.__optional_keys__:
        raise InputTypeError(f"there is no keyword {min(unknown)!r} for this table")
    executor = options.pop("executor", None)
    on_error = options.pop("on_error", None)
    return arrays_of(question(reading=Reading(**options), **own), source, executor, on_error)
