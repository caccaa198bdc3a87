"""`solve` for many networks that a program holds."""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Executor
from contextlib import closing
from typing import Any

import numpy as np

from ..advice import warn_if_untidy
from ..errors import InputTypeError, MaxcstError, shown, whole_number
from ..flow.engines import Engine, check_engine
from ..inputs import NetworkLike, as_network, from_genealogy, genealogy_of
from ..jit import CHARACTERS_AN_ARC, in_input, is_large_input, is_large_network
from ..network import Network, V, columns_of
from ..network.genealogy import Genealogy
from ..solver import solve
from ..subtree import CoveringSubtree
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

    The work runs in this process, or on `executor`, which is left open. `engine` is "rustworkx", "compiled", or "auto",
    which chooses between them by size. Raises InputTypeError if `networks` is not an iterable of networks or `executor`
    is not an Executor.

    >>> [best.eta for best in solve_many([[("r", "a")], maxcst.parse("(((a)#H1)x,(#H1)y)r;")])]
    [0, 1]
    """
    if isinstance(networks, str | bytes) or not isinstance(networks, Iterable):
        raise InputTypeError(f"expected networks, not {shown(networks)}; maxcst.read_all reads them from a file")
    check_executor(executor)
    check_engine(engine)  # A wrong name is refused now, and not at the first result.
    busy = whole_number(workers, "workers", 1) if workers is not None else os.cpu_count() or 1
    genealogies: deque[Genealogy | None] = deque()  # One for each network that is under way.
    tasks = _with_engines((_portable(network, genealogies) for network in networks), engine)
    attempts = in_order(_attempt, tasks, lambda task: CHARACTERS_AN_ARC * _arcs(task[0]), executor, busy)
    return _answers(attempts, genealogies, engine, on_error)


def _with_engines(networks: Iterable[Any], engine: Engine) -> Iterator[tuple[Any, Engine]]:
    """Once a batch has proved long, it repays loading the compiled engine. Where the work runs plays no part."""
    total = 0
    for network in networks:
        arcs = _arcs(network)
        total += CHARACTERS_AN_ARC * arcs
        with in_input(is_large_input(total)):
            is_compiled = engine == "auto" and is_large_network(arcs)
        yield network, "compiled" if is_compiled else engine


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


def _attempt(task: tuple[Any, Engine]) -> CoveringSubtree[Any] | MaxcstError:
    network, engine = task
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
