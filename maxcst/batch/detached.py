"""The futures that the command's own executors hand out."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Future
from contextlib import AbstractContextManager, nullcontext
from typing import Any


class Detached(Future[Any]):
    """Follows a pool's or a cluster's future, with `guard` around the wait. Cancelling stops here.

    Python 3.11 prints a traceback if a pool breaks while it holds cancelled work, and Dask drops a task
    by itself once nothing refers to it.
    """

    def __init__(self, followed: Any, guard: Callable[[], AbstractContextManager[None]] = nullcontext) -> None:
        super().__init__()
        self._followed, self._guard = followed, guard

    def done(self) -> bool:
        return bool(self._followed.done())

    def result(self, timeout: float | None = None) -> Any:
        with self._guard():
            return self._followed.result(timeout)
