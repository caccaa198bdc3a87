"""Worker processes that are replaced when one dies, and that never outlive the command."""

from __future__ import annotations

import multiprocessing
import os
import signal
import threading
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future, ProcessPoolExecutor
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

from ..errors import MaxcstError
from ..formats.writing import ENDING_SIGNALS
from .workers import Detached

Result = TypeVar("Result")


class Processes(Executor):
    """A process pool that starts anew when it is broken."""

    def __init__(self, jobs: int) -> None:
        self._jobs = jobs
        self._pool: ProcessPoolExecutor | None = None

    def submit(self, fn: Callable[..., Result], /, *args: Any, **kwargs: Any) -> Future[Result]:
        try:
            if self._pool is not None:
                with suppress(BrokenExecutor), _signals_held():
                    return Detached(self._pool.submit(fn, *args, **kwargs))
                self._pool.shutdown()
            with _signals_held():  # From Python 3.14 a pool starts helper processes, which no signal should end.
                told = (warnings.showwarning,)
                self._pool = ProcessPoolExecutor(self._jobs, initializer=_start_worker, initargs=told)
                return Detached(self._pool.submit(fn, *args, **kwargs))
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
    _hold_signals(True)
    try:
        yield
    finally:
        _hold_signals(False)


def _hold_signals(holds: bool) -> None:
    with suppress(AttributeError):  # Windows cannot hold signals back.
        signal.pthread_sigmask(signal.SIG_BLOCK if holds else signal.SIG_UNBLOCK, (signal.SIGINT, *ENDING_SIGNALS))


def _start_worker(show_warning: Callable[..., None]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C reaches the whole group; the parent answers it.
    for number in ENDING_SIGNALS:
        if callable(signal.getsignal(number)):
            signal.signal(number, signal.SIG_DFL)
    _hold_signals(False)
    warnings.showwarning = show_warning
    threading.Thread(target=_follow_parent, daemon=True).start()


def _follow_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
