"""The command's own executors: worker processes that are replaced when one dies, and a Dask cluster."""

from __future__ import annotations

import logging
import multiprocessing
import operator
import os
import signal
import threading
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future, ProcessPoolExecutor
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from functools import partial
from typing import Any

from ..errors import MaxcstError
from ..extras import require
from ..formats.writing import ENDING_SIGNALS
from ..notes import warn
from .workers import Result

CONNECT_SECONDS = 5
LEAST_WORKERS = 8  # Work is queued for this many, as an adaptive cluster grows only when there is some.


class Processes(Executor):
    """A process pool that starts anew when it is broken."""

    def __init__(self, jobs: int) -> None:
        self._jobs = jobs
        self._pool: ProcessPoolExecutor | None = None

    def submit(self, fn: Callable[..., Result], /, *args: Any, **kwargs: Any) -> Future[Result]:
        try:
            if self._pool is not None:
                with suppress(BrokenExecutor), _signals_held():
                    return _Detached(self._pool.submit(fn, *args, **kwargs))
                self._pool.shutdown()
            with _signals_held():  # From Python 3.14 a pool starts helper processes, which no signal should end.
                told = (warnings.showwarning,)
                self._pool = ProcessPoolExecutor(self._jobs, initializer=_start_worker, initargs=told)
                return _Detached(self._pool.submit(fn, *args, **kwargs))
        except (OSError, ValueError, OverflowError) as error:
            raise MaxcstError(f"{self._jobs:,} jobs cannot be started: {error}") from None

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """Stop the workers without waiting for work that is still running."""
        for worker in multiprocessing.active_children():
            worker.kill()
        if self._pool is not None:
            # The pool would wait for ever for the rest of a result that a killed worker was sending.
            with suppress(AttributeError):
                vars(self._pool)["_result_queue"]._writer.close()
            self._pool.shutdown(wait)


@contextmanager
def _signals_held() -> Iterator[None]:
    """Hold signals back while a worker starts, so that none finds it with the parent's handlers still in place."""
    _set_signals(are_held=True)
    try:
        yield
    finally:
        _set_signals(are_held=False)


def _set_signals(*, are_held: bool) -> None:
    with suppress(AttributeError):  # Windows cannot hold signals back.
        signal.pthread_sigmask(signal.SIG_BLOCK if are_held else signal.SIG_UNBLOCK, (signal.SIGINT, *ENDING_SIGNALS))


def _start_worker(show_warning: Callable[..., None]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C reaches the whole group; the parent answers it.
    for number in ENDING_SIGNALS:
        if callable(signal.getsignal(number)):
            signal.signal(number, signal.SIG_DFL)
    _set_signals(are_held=False)
    warnings.showwarning = show_warning
    threading.Thread(target=_follow_parent, daemon=True).start()


def _follow_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


@contextmanager
def connect_to_cluster(address: str) -> Iterator[tuple[Executor, int]]:
    """Connect to a Dask cluster, and give its executor and its number of threads."""
    distributed = require("distributed", "--scheduler")
    for library in ("distributed", "distributed.client", "tornado", "tornado.application", "asyncio"):
        # Dask's loggers print tracebacks of errors that are reported here.
        logging.getLogger(library).setLevel(logging.CRITICAL + 1)
    try:
        with warnings.catch_warnings(action="ignore"):
            client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        threads = sum(client.nthreads().values())
    except Exception as error:
        raise MaxcstError(f"the Dask scheduler at {address} cannot be reached: {error}") from None
    if not threads:
        warn("no workers", f"the Dask scheduler at {address} has no workers yet; waiting for some")
    try:
        yield _Cluster(client, address), max(threads, LEAST_WORKERS)
    finally:
        with suppress(Exception):
            client.close(timeout=2)


class _Cluster(Executor):
    def __init__(self, client: Any, address: str) -> None:
        self._client = client
        self._address = address

    def submit(self, fn: Callable[..., Result], /, *args: Any, **kwargs: Any) -> Future[Result]:
        # Dask would search the arguments for tasks of its own, and take strings in them for keys.
        call = partial(fn, *args, **kwargs)
        with self._plain_errors():
            return _Detached(self._client.submit(operator.call, call, pure=False), self._plain_errors)

    @contextmanager
    def _plain_errors(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            if type(error).__name__ == "KilledWorker":
                raise BrokenExecutor from error
            if self._client.status != "running" or isinstance(error, CancelledError | OSError):
                raise MaxcstError(f"the connection to the Dask scheduler at {self._address} is lost") from None
            raise MaxcstError(
                f"the Dask cluster at {self._address} failed; is this version of maxcst installed throughout? "
                f"{type(error).__name__}: {error}"
            ) from None


class _Detached(Future[Any]):
    """Follows a pool's or a cluster's future, with `guard` around the wait. Cancelling stops here.

    Python 3.11 prints a traceback if a pool breaks while it holds cancelled work, and Dask drops a task
    by itself once nothing refers to it.
    """

    def __init__(self, followed: Any, guard: Callable[[], AbstractContextManager[None]] = nullcontext) -> None:
        super().__init__()
        self._followed = followed
        self._guard = guard

    def done(self) -> bool:
        return bool(self._followed.done())

    def result(self, timeout: float | None = None) -> Any:
        with self._guard():
            return self._followed.result(timeout)
