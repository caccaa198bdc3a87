"""What goes to standard error."""

from __future__ import annotations

import sys
import time
from collections.abc import Iterable, Iterator
from typing import Any, TypeVar

from ..batch.survey import Outcome, file_label
from ..errors import listed
from ..formats.notes import FewNotes
from .streams import tell

Result = TypeVar("Result")
SECONDS_BEFORE_PROGRESS = 1.0
ERRORS_A_FILE = 3


class Console:
    """Passes results on, reports everything else in a few lines a file, and counts the inputs that were bad."""

    def __init__(self, tells_all: bool = False) -> None:
        self.failures = 0
        self.skipped: list[str] = []
        self._tells_all, self._has_told_of_root = tells_all, False
        self._bar: Any = None
        self._start_file(None)

    def tell(self, kind: str, message: str) -> None:
        """One line, clear of the progress bar."""
        if self._bar is not None:
            self._bar.clear()
        tell(kind, message)
        self.failures += kind == "error"

    def results(self, outcomes: Iterable[Outcome[Result]]) -> Iterator[tuple[str, int, Result]]:
        """File, place and result of each network that succeeded."""
        is_watched, shares_screen = (stream is not None and stream.isatty() for stream in (sys.stderr, sys.stdout))
        done, start = 0, time.monotonic()
        for outcome in outcomes:
            self._report(outcome)
            if outcome.result is not None:
                if self._bar is not None and shares_screen:
                    self._bar.clear()
                yield outcome.file, outcome.place, outcome.result
                done += 1
                if self._bar is not None:
                    self._bar.update()
                elif is_watched and time.monotonic() > start + SECONDS_BEFORE_PROGRESS:
                    self._bar = _progress_bar(done)
        self._end_file()
        self.close()
        if self.skipped:
            what = f"{len(self.skipped):,} files, which hold" if self.skipped[1:] else "a file that holds"
            self.tell("warning", f"skipped {what} no network or no run's main result: {listed(self.skipped, 5)}")
            if not done and not self.failures:
                self.tell("error", "no file holds a network; name one outright to see why it is not read")

    def close(self) -> None:
        """Take the progress bar off the screen."""
        if self._bar is not None:
            self._bar.close()
            self._bar = None

    def _start_file(self, file: str | None) -> None:
        self._file, self._notes, self._errors, self._has_advised = file, FewNotes(), 0, False

    def _end_file(self) -> None:
        withheld = {"errors": self._errors - ERRORS_A_FILE, "warnings": self._notes.withheld}
        counts = " and ".join(f"{count:,} more {kind}" for kind, count in withheld.items() if count > 0)
        if counts and self._file is not None and not self._tells_all:
            self.tell("warning", f"{file_label(self._file)}: {counts} are not shown; --verbose shows all")

    def _report(self, outcome: Outcome[Result]) -> None:
        if outcome.file != self._file:
            self._end_file()
            self._start_file(outcome.file)
        if outcome.is_skipped:
            self.skipped.append(outcome.file)
        for note in outcome.notes:
            if self._tells_all or self._notes.admits(note):
                self.tell("warning", note)
        if outcome.advice is not None and (self._tells_all or not self._has_advised):
            self._has_advised = True
            self.tell("warning", outcome.advice)
        if outcome.error is not None:
            self._errors += 1
            if self._tells_all or self._errors <= ERRORS_A_FILE:
                self.tell("error", outcome.error)
            else:
                self.failures += 1
        if outcome.has_arbitrary_root and not self._has_told_of_root:
            self._has_told_of_root = True
            self.tell(
                "warning",
                f"{file_label(outcome.file)}: the root in this and any other SNaQ file is arbitrary, and can change "
                "eta; choose it with --outgroup, or see the range with `maxcst measures --rootings`",
            )


def _progress_bar(done: int) -> Any:
    from tqdm import tqdm

    return tqdm(initial=done, unit=" networks", leave=False, file=sys.stderr)
