"""A table of all the networks in some files, for a program."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from contextlib import closing
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import InputTypeError, MaxcstError, shown, warn
from ..flow.engines import Engine, check_engine
from ..formats.limits import DEFAULT_LIMITS, Limits
from ..formats.reading import kind_of
from ..formats.registry import InputFormat
from ..inputs import cut_of
from .files import Messages, outcomes_of
from .folders import Skipped, inputs_of
from .jobs import EachNetwork, Reading, burnin_of
from .rows import Classify, Solve, Table
from .workers import check_executor

FILES_A_WARNING = 3


def survey(
    *files: str | os.PathLike[str],
    classes: bool = False,
    burnin: float = 0,
    tidy: bool = False,
    outgroups: Iterable[str] = (),
    taxa: Iterable[str] | None = None,
    min_support: float | None = None,
    min_probability: float | None = None,
    format: InputFormat | None = None,
    join_roots: bool = False,
    limits: Limits = DEFAULT_LIMITS,
    engine: Engine = "auto",
    executor: Executor | None = None,
    on_error: Callable[[MaxcstError], object] | None = None,
) -> dict[str, NDArray[Any]]:
    """Solve every network in some files and folders, and return arrays with one item a network, which pandas takes.

    The keys are `file`, `index`, `name`, `vertices`, `arcs`, `leaves`, `eta` and `tree_based`. `classes` adds those of
    `classify`. `burnin` is how many of each file's first networks to skip, or a share below 1. Each network is read as
    by `read`, with `tidy`, `format`, `join_roots` and `limits`; rooted on the `outgroups` as by `reroot`; and cut as by
    `subnetwork`, with `taxa`, `min_support` and `min_probability`. `engine` is as for `solve`, and `executor` does the
    work as for `solve_many`. A bad file or network raises its error, unless `on_error` is there to be called with it.

    >>> maxcst.write(maxcst.parse("(((a)#H1,b),(#H1,c));"), "network.nwk")
    >>> table = survey("network.nwk", classes=True)
    >>> table["eta"].tolist(), table["level"].tolist()
    ([0], [1])
    """
    check_engine(engine)
    if wrong := [file for file in files if not isinstance(file, str | os.PathLike)]:
        raise InputTypeError(f"survey takes paths, one an argument, not {shown(wrong[0])}")
    check_executor(executor)
    if isinstance(outgroups, bytes) or not isinstance(outgroups, Iterable):
        raise InputTypeError(f"outgroups must be a list of leaves, not {shown(outgroups)}")
    rooted = (outgroups,) if isinstance(outgroups, str) else tuple(outgroups)
    cut = cut_of(taxa, min_support, min_probability)
    reading = Reading(format, join_roots, limits, tidy, rooted, burnin_of(burnin), cut, None)
    work = Classify(engine, with_eta=True) if classes else Solve(engine, with_subtree=False)

    def fail(error: MaxcstError) -> None:
        if on_error is None:
            raise error
        on_error(error)

    skipped = Skipped()
    inputs = [found for file in files for found in inputs_of(os.fspath(file), fail, skipped)]
    tables: list[Table] = []
    kinds = Counter[str]()

    def warn_of_few(message: str) -> None:
        """A folder of simulations would give the same warning for every file."""
        kinds[kind := kind_of(message.partition(": ")[2])] += 1
        if kinds[kind] <= FILES_A_WARNING:
            warn(message)

    messages = Messages(warn_of_few)
    with closing(outcomes_of(inputs, EachNetwork(reading, work), executor, os.cpu_count() or 1)) as outcomes:
        for outcome in outcomes:
            messages.add(outcome)
            if outcome.is_skipped:
                skipped.files[outcome.file] = None
            if outcome.error is not None:
                fail(outcome.error)
            if outcome.result is not None:
                tables.append(outcome.result.with_place(outcome.file, outcome.place))
    messages.end_file()
    if withheld := sum(max(0, count - FILES_A_WARNING) for count in kinds.values()):
        warn(f"{withheld:,} more warnings of these kinds, about other files, are not shown")
    if warning := skipped.warning("no network or no run's main result"):
        warn(warning)
    heading = work.empty_table()
    return {key: _concatenate([heading, *tables], key) for key in heading.columns}


def _concatenate(tables: list[Table], key: str) -> NDArray[Any]:
    columns = [table.columns[key] for table in tables]
    return np.concatenate([np.array(column, object) if isinstance(column, list) else column for column in columns])
