"""Standard output, whose failures are told apart from all others, and standard error, with its line of progress."""

from __future__ import annotations

import io
import os
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, suppress

from ..errors import FileError, printable
from ..jit import before_compiling

SECONDS_BEFORE_PROGRESS = 1.0
SECONDS_BETWEEN_DRAWS = 0.2
_MEASURED = "{percentage:3.0f}%|{bar}| {desc} [{elapsed}<{remaining}]"
_UNMEASURED = "{desc} [{elapsed}]"


class _Screen:
    """The last line of standard error, which the bar shares with all other output."""

    def __init__(self) -> None:
        self.reset()

    def reset(self) -> None:
        self.lock = threading.RLock()
        self.has_bar = False

    def put(self, line: str) -> None:
        with suppress(OSError, ValueError):
            os.write(2, f"\r{line}\x1b[K".encode())
        self.has_bar = bool(line)


_SCREEN = _Screen()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_SCREEN.reset)


@contextmanager
def out_of_the_way() -> Iterator[None]:
    """The bar is off the screen while something else is written."""
    with _SCREEN.lock:
        if _SCREEN.has_bar:
            _SCREEN.put("")
        yield


class Progress:
    """`so_far` tells the bytes and the pieces that are done. Without a `total`, only a count and the time show."""

    def __init__(self, total: int | None, unit: str, so_far: Callable[[], tuple[int, int]]) -> None:
        self.total = total
        self.unit = unit
        self._so_far = so_far
        self._is_over = threading.Event()
        if sys.stderr is not None and sys.stderr.isatty():
            threading.Thread(target=self._draw, args=(time.monotonic(),), daemon=True).start()

    def close(self) -> None:
        """Take the progress line off the screen."""
        with out_of_the_way():
            self._is_over.set()

    def _draw(self, start: float) -> None:
        wait = SECONDS_BEFORE_PROGRESS
        while not self._is_over.wait(wait):
            with _SCREEN.lock:
                if not self._is_over.is_set():
                    _SCREEN.put(self._line(time.monotonic() - start))
            wait = SECONDS_BETWEEN_DRAWS

    def _line(self, seconds: float) -> str:
        from tqdm import tqdm

        width = 80
        style = _MEASURED if self.total else _UNMEASURED
        with suppress(OSError):
            width = os.get_terminal_size(2).columns or width
        done, count = self._so_far()
        done = min(done, self.total or 0)
        words = f"{count:,} {self.unit}"
        return str(tqdm.format_meter(done, self.total or 0, seconds, width - 1, words, ascii=True, bar_format=style))


def prepare_output() -> None:
    """Make standard output write all that it is given, in an encoding that the readers expect back."""
    output = sys.stdout
    if not isinstance(output, io.TextIOWrapper):
        return
    if isinstance(output.buffer, io.RawIOBase):  # With PYTHONUNBUFFERED, Python drops the rest of a short write.
        sys.stdout = output = io.TextIOWrapper(io.BufferedWriter(output.buffer), output.encoding, line_buffering=True)
    output.reconfigure(encoding=None if output.isatty() else "utf-8", errors="backslashreplace")


def show(text: str) -> None:
    """Write results."""
    if sys.stdout is None:
        raise FileError("the results cannot be written: standard output is closed")
    with _failure_named(), out_of_the_way() if sys.stdout.isatty() else nullcontext():
        sys.stdout.write(text)


def flush() -> None:
    """Flush standard output, so that a failure shows before any output file is put in place."""
    if sys.stdout is not None:
        with _failure_named():
            sys.stdout.flush()


def tell(kind: str, message: str) -> None:
    """Write one line for the user to standard error."""
    if sys.stderr is not None:
        with suppress(OSError), out_of_the_way():
            sys.stderr.write(f"maxcst: {kind}: {printable(message)}\n")


def announce_compiling() -> None:
    """On a terminal, have the first kernel that is compiled say why the run is slow."""
    if sys.stderr is None or not sys.stderr.isatty():
        return
    # Forked workers share this pipe, and only the process that gets its one byte speaks.
    reader, writer = os.pipe()
    os.write(writer, b".")
    os.close(writer)

    def announce(is_kept: bool) -> None:
        if os.read(reader, 1):
            later = "later runs will be quick" if is_kept else "set NUMBA_CACHE_DIR to a writable folder to keep it"
            tell("note", f"compiling code for the first time, which takes some seconds; {later}")

    before_compiling.append(announce)


def show_warning(message: Warning | str, *_: object, **__: object) -> None:
    """Print a warning as one line. This replaces `warnings.showwarning`."""
    tell("warning", str(message))


@contextmanager
def _failure_named() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # Python flushes again at exit.
        if isinstance(error, BrokenPipeError):
            raise
        raise FileError(f"the results cannot be written: {error.strerror or error}") from None
