"""Many networks for a program: `solve_many` solves those that it holds, and `survey` tabulates those in files."""

from __future__ import annotations

import os
from collections import Counter, deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Executor
from contextlib import closing
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..advice import warn_if_untidy
from ..errors import InputTypeError, MaxcstError, cite, warn, whole_number
from ..flow.engines import Engine, check_engine
from ..formats.draft import CHARACTERS_AN_ARC
from ..formats.limits import DEFAULT_LIMITS, Limits
from ..formats.reading import kind_of
from ..formats.registry import InputFormat
from ..inputs import NetworkLike, as_network, cut_of, from_genealogy, genealogy_of
from ..network import Network, V, columns_of
from ..network.genealogy import Genealogy
from ..solver import solve
from ..subtree import CoveringSubtree
from .files import Messages, outcomes_of
from .folders import inputs_of
from .jobs import EachNetwork, Reading, burnin_of
from .rows import Classify, Solve, Table
from .workers import check_executor, in_order

FILES_A_WARNING = 3


def solve_many(
    networks: Iterable[NetworkLike[V]],
    *,
    executor: Executor | None = None,
    engine: Engine = "auto",
    workers: int | None = None,
    on_error: Callable[[MaxcstError], object] | None = None,
) -> Iterator[CoveringSubtree[V]]:
    """Yield what `solve` returns for each of `networks`, lazily and in order.

    Enough is read ahead to keep `workers` workers busy; by default, as many as this machine has cores.
    A bad network raises its error in its turn; with `on_error`, that is called, and the rest are solved.

    The work runs in this process, or on `executor`, which is left open. `engine` is as for `solve`. Raises
    InputTypeError if `networks` is not an iterable of networks or `executor` is not an Executor.

    >>> [best.eta for best in solve_many([[("r", "a")], maxcst.parse("(((a)#H1)x,(#H1)y)r;")])]
    [0, 1]
    """
    if isinstance(networks, str | bytes) or not isinstance(networks, Iterable):
        raise InputTypeError(f"expected networks, not {cite(networks)}; maxcst.read_all reads them from a file")
    check_executor(executor)
    check_engine(engine)  # A wrong name is refused now, and not at the first result.
    busy = whole_number(workers, "workers", 1) if workers is not None else os.cpu_count() or 1
    genealogies: deque[Genealogy | None] = deque()  # One for each network that is under way.
    tasks = (_portable(network, genealogies) for network in networks)
    attempts = in_order(partial(_attempt, engine), tasks, lambda task: CHARACTERS_AN_ARC * _arcs(task), executor, busy)
    return _answers(attempts, genealogies, engine, on_error)


def _portable(network: NetworkLike[V], genealogies: deque[Genealogy | None]) -> Any:
    """Make a network ready to pickle. An array is copied, as its owner may reuse it; the worker validates it."""
    genealogies.append(genealogy := genealogy_of(network))
    try:
        if genealogy:
            return from_genealogy(genealogy, False)
        return network.copy() if isinstance(network, np.ndarray) else as_network(network)
    except MaxcstError as error:
        return error


def _arcs(network: Any) -> int:
    return len(columns_of(network).topology.tails) if isinstance(network, Network) else getattr(network, "size", 0) // 2


def _attempt(engine: Engine, network: Any) -> CoveringSubtree[Any] | MaxcstError:
    try:
        return network if isinstance(network, MaxcstError) else solve(network, engine)
    except MaxcstError as error:
        return error


def _answers(
    attempts: Generator[CoveringSubtree[V] | MaxcstError, None, None],
    genealogies: deque[Genealogy | None],
    engine: Engine,
    on_error: Callable[[MaxcstError], object] | None,
) -> Iterator[CoveringSubtree[V]]:
    with closing(attempts):
        for place, attempt in enumerate(attempts, 1):
            genealogy = genealogies.popleft()
            if not isinstance(attempt, MaxcstError):
                if genealogy:  # Here, as a worker's warning would not reach the caller.
                    warn_if_untidy(genealogy, attempt.eta, engine)
                yield attempt
                continue
            attempt.add_note(f"in network {place} of the batch")
            if on_error is None:
                raise attempt
            on_error(attempt)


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
        raise InputTypeError(f"survey takes paths, one an argument, not {cite(wrong[0])}")
    check_executor(executor)
    if isinstance(outgroups, bytes) or not isinstance(outgroups, Iterable):
        raise InputTypeError(f"outgroups must be a list of leaves, not {cite(outgroups)}")
    rooted = (outgroups,) if isinstance(outgroups, str) else tuple(outgroups)
    cut = cut_of(taxa, min_support, min_probability)
    reading = Reading(format, join_roots, limits, tidy, rooted, burnin_of(burnin), cut, None)
    work = Classify(engine, with_eta=True) if classes else Solve(engine, with_subtree=False)

    def fail(error: MaxcstError) -> None:
        if on_error is None:
            raise error
        on_error(error)

    tables: list[Table] = []
    kinds = Counter[str]()

    def warn_of_few(message: str) -> None:
        """A folder of simulations would give the same warning for every file."""
        kinds[kind := kind_of(message.partition(": ")[2])] += 1
        if kinds[kind] <= FILES_A_WARNING:
            warn(message)

    messages = Messages(warn_of_few)
    inputs = [found for file in files for found in inputs_of(os.fspath(file), fail, messages.skipped)]
    with closing(outcomes_of(inputs, EachNetwork(reading, work), executor, os.cpu_count() or 1)) as outcomes:
        for outcome in outcomes:
            messages.add(outcome)
            if outcome.error is not None:
                fail(outcome.error)
            if outcome.result is not None:
                tables.append(outcome.result.with_place(outcome.file, outcome.place))
    messages.end_file()
    if withheld := sum(max(0, count - FILES_A_WARNING) for count in kinds.values()):
        warn(f"{withheld:,} more warnings of these kinds, about other files, are not shown")
    if warning := messages.skipped.describe("no network or no run's main result"):
        warn(warning)
    heading = work.empty_table()
    return {key: _concatenate([heading, *tables], key) for key in heading.columns}


def _concatenate(tables: list[Table], key: str) -> NDArray[Any]:
    columns = [table.columns[key] for table in tables]
    return np.concatenate([np.array(column, object) if isinstance(column, list) else column for column in columns])
