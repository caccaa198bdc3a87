"""Work is shared out among any executor's workers, and its results come back in order."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future
from itertools import count
from typing import TypeVar

from ..errors import InputTypeError, cite

Item = TypeVar("Item")
Result = TypeVar("Result")

# A chunk is some tens of milliseconds of work, which makes the cost of sending it small.
CHUNK_ITEMS = 128
CHUNK_CHARACTERS = 100_000
CHUNKS_A_WORKER = 3
# A worker's death breaks other chunks too. By the last try a chunk runs alone, so it is then to blame.
TRIES = 3


def check_executor(executor: object) -> None:
    """Refuse a caller's argument that is neither an executor nor None."""
    if executor is not None and not isinstance(executor, Executor):
        raise InputTypeError(f"expected an Executor, such as a Dask client's get_executor(), not {cite(executor)}")


def in_order(
    function: Callable[[Item], Result],
    items: Iterable[Item],
    size: Callable[[Item], int],
    executor: Executor | None,
    workers: int,
    if_fatal: Callable[[Item], Result] | None = None,
) -> Generator[Result, None, None]:
    """Apply a function to each item, and yield the results in input order.

    With `if_fatal`, work is sent again when a worker dies, and `if_fatal` gives the result of an item that always kills
    it.
    """
    if executor is None:
        yield from map(function, items)
        return
    serial = count()  # Dask would take equal calls for one task.

    def submit(chunk: list[Item]) -> Future[list[Result]]:
        return executor.submit(_apply, function, chunk, next(serial))

    def results(chunk: list[Item], future: Future[list[Result]]) -> list[Result]:
        for attempt in range(TRIES):
            try:
                return (submit(chunk) if attempt else future).result()
            except BrokenExecutor:
                if if_fatal is None:
                    raise
        assert if_fatal is not None
        if len(chunk) == 1:
            return [if_fatal(chunk[0])]
        return [result for item in chunk for result in results([item], submit([item]))]

    pending: deque[tuple[list[Item], Future[list[Result]]]] = deque()
    failures: list[Exception] = []
    try:
        for chunk in _chunks(items, size, failures):
            pending.append((chunk, submit(chunk)))
            while pending and (len(pending) > CHUNKS_A_WORKER * workers or pending[0][1].done()):
                yield from results(*pending.popleft())
        while pending:
            yield from results(*pending.popleft())
    finally:
        for _, future in pending:
            future.cancel()
    if failures:
        raise failures[0]


def _chunks(items: Iterable[Item], size: Callable[[Item], int], failures: list[Exception]) -> Iterator[list[Item]]:
    """Chunks start short, so that a few items are shared out too. An error of the input waits for its turn."""
    chunk: list[Item] = []
    filled = 0
    length = 1
    try:
        for item in items:
            chunk.append(item)
            filled += size(item)
            if len(chunk) == length or filled >= CHUNK_CHARACTERS:
                yield chunk
                chunk = []
                filled = 0
                length = min(length + 1, CHUNK_ITEMS)
    except Exception as error:
        failures.append(error)
    if chunk:
        yield chunk


def _apply(function: Callable[[Item], Result], chunk: list[Item], _serial: int) -> list[Result]:
    return list(map(function, chunk))
