"""A Dask cluster as an executor whose failures are plain errors."""

from __future__ import annotations

import logging
import operator
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any, TypeVar

from ..errors import MaxcstError, warn
from ..extras import require
from .workers import Detached

Result = TypeVar("Result")
CONNECT_SECONDS = 5
LEAST_WORKERS = 8  # Work is queued for this many, as an adaptive cluster grows only when there is some.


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
        warn(f"the Dask scheduler at {address} has no workers yet; waiting for some")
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
            return Detached(self._client.submit(operator.call, call, pure=False), self._plain_errors)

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
