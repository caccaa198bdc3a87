"""The `maxcst` command's start. It imports nothing slow, so that Ctrl-C is answered from the first moment."""

from __future__ import annotations

import gc
import io
import os
import signal
import sys
import warnings
from contextlib import suppress
from types import FrameType
from typing import NoReturn

BY_SIGNAL = 128


def main() -> None:
    """Run the command line."""
    answers_interrupt = signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if answers_interrupt:  # An exception in the middle of a library's import can come out as any other.
        signal.signal(signal.SIGINT, _leave_at_once)
    from .group import cli
    from .streams import show_warning

    gc.freeze()  # The modules live to the end, so no collection need visit them, the one at exit included.
    if isinstance(sys.stdout, io.TextIOWrapper):
        # Files and pipes get UTF-8 everywhere, as that is what the readers expect back.
        sys.stdout.reconfigure(encoding=None if sys.stdout.isatty() else "utf-8", errors="backslashreplace")
    warnings.showwarning = show_warning
    signal.signal(signal.SIGTERM, _terminate)
    try:
        if answers_interrupt:
            signal.signal(signal.SIGINT, signal.default_int_handler)
        cli(prog_name="maxcst")
    except KeyboardInterrupt:
        _leave_at_once(signal.SIGINT, None)
    finally:
        if answers_interrupt:
            signal.signal(signal.SIGINT, signal.SIG_DFL)


def _leave_at_once(number: int, _frame: FrameType | None) -> NoReturn:
    with suppress(OSError):
        os.write(2, b"maxcst: error: interrupted\n")
    os._exit(BY_SIGNAL + number)


def _terminate(number: int, _frame: FrameType | None) -> NoReturn:
    raise SystemExit(BY_SIGNAL + number)  # Unwinding removes half-written files.
