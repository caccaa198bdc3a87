"""Many networks for a program: `solve_many` solves those that it holds, and `survey` tabulates those in files."""

from __future__ import annotations

import os
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Executor
from contextlib import closing
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import InputTypeError, MaxcstError, cite, whole_number
from ..flow.engines import Engine, check_engine, minimum_cost_flow
from ..formats.draft import CHARACTERS_AN_ARC
from ..formats.limits import DEFAULT_LIMITS, Limits
from ..formats.registry import InputFormat
from ..inputs import NetworkLike, as_network
from ..network import Network, V, columns_of
from ..network.stack import Stack
from ..solver import solve
from ..subtree import CoveringSubtree
from .arrays import arrays_of
from .pieces import is_path
from .questions.grades import Classify
from .questions.solve import ETA, OUTLINE, TREE_BASED, eta_cells
from .reading import Reading
from .stacks import StackQuestion
from .table import Cells
from .workers import check_executor, in_order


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
    tasks = map(_portable, networks)
    attempts = in_order(partial(_attempt, engine), tasks, lambda task: CHARACTERS_AN_ARC * _arcs(task), executor, busy)
    return _answers(attempts, on_error)


def _portable(network: NetworkLike[V]) -> Any:
    """Make a network ready to pickle. An array is copied, as its owner may reuse it; the worker validates it."""
    try:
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
    on_error: Callable[[MaxcstError], object] | None,
) -> Iterator[CoveringSubtree[V]]:
    with closing(attempts):
        for place, attempt in enumerate(attempts, 1):
            if not isinstance(attempt, MaxcstError):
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
    `classify`. The other options are those of `maxcst.tables`, which has more tables and takes networks in memory too.

    >>> maxcst.write(maxcst.parse("(((a)#H1,b),(#H1,c));"), "network.nwk")
    >>> table = survey("network.nwk", classes=True)
    >>> table["eta"].tolist(), table["level"].tolist()
    ([0], [1])
    """
    if wrong := [file for file in files if not is_path(file)]:
        raise InputTypeError(f"survey takes paths, one an argument, not {cite(wrong[0])}")
    reading = Reading(
        format=format,
        join_roots=join_roots,
        tidy=tidy,
        outgroups=outgroups,
        burnin=burnin,
        taxa=taxa,
        min_support=min_support,
        min_probability=min_probability,
        limits=limits,
    )
    question = _Classes if classes else _Etas
    return arrays_of(question(reading=reading, engine=engine), files, executor, on_error)


class _Etas(StackQuestion):
    COLUMNS = (*OUTLINE, ETA, TREE_BASED)

    def cells(self, stack: Stack) -> Cells:
        return eta_cells(stack, minimum_cost_flow(stack.columns.topology, self.engine))


class _Classes(Classify):
    COLUMNS = (*Classify.COLUMNS, ETA)

    def cells(self, stack: Stack) -> Cells:
        return super().cells(stack) | eta_cells(stack, minimum_cost_flow(stack.columns.topology, self.engine))
