"""The `maxcst` command's start. It imports nothing slow, so that Ctrl-C is answered from the first moment."""

from __future__ import annotations

import gc
import os
import signal
import time
import warnings
from contextlib import suppress
from types import FrameType
from typing import NoReturn

from . import BY_SIGNAL

ECHO_SECONDS = 1.0  # A closing terminal and `timeout` each send their signal twice.
_signalled_at: list[float] = []


def main() -> None:
    """Run the command line."""
    answers_interrupt = signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if answers_interrupt:  # An exception in the middle of a library's import can come out as any other.
        signal.signal(signal.SIGINT, _leave_at_once)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # Nothing here needs the threads that numpy would start.
    gc.disable()
    from ..formats.writing import ENDING_SIGNALS
    from .group import cli
    from .streams import announce_compiling, prepare_output, show_warning

    gc.freeze()  # The modules live to the end, so no collection need visit them, the one at exit included.
    gc.enable()
    prepare_output()
    announce_compiling()
    warnings.showwarning = show_warning
    for number in ENDING_SIGNALS:
        if signal.getsignal(number) is signal.SIG_DFL:  # What `nohup` ignores stays ignored.
            signal.signal(number, _terminate)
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


def _terminate(number: int, _frame: FrameType | None) -> None:
    """Unwinding removes half-written files, so the signal's echo must not cut it short."""
    if not _signalled_at or time.monotonic() > _signalled_at[-1] + ECHO_SECONDS:
        _signalled_at.append(time.monotonic())
        raise SystemExit(BY_SIGNAL + number)
