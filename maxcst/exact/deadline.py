"""What every exact search shares: a time limit, the bounds that are left when it runs out, and no idle collecting."""

from __future__ import annotations

import gc
import math
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from numbers import Real
from typing import TypeVar

from ..errors import ArgumentError, UnsettledError, cite

Item = TypeVar("Item")
SHORTEST_TURN = 0.25  # Seconds. A shorter one would be spent on setting up.


@contextmanager
def collector_paused() -> Iterator[None]:
    """A search makes millions of small containers and no cycles, so looking for cycles would only double its time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def deadline_after(time_limit: float | None) -> float:
    """The reading of `time.monotonic` at which a search that starts now must stop."""
    if time_limit is not None and not (isinstance(time_limit, Real) and time_limit >= 0):
        raise ArgumentError(f"time_limit must be a number of seconds from 0 up, not {cite(time_limit)}")
    return math.inf if time_limit is None else time.monotonic() + time_limit


def part_way(deadline: float, share: float) -> float:
    """The deadline of a step that may take this share of the time that is left."""
    now = time.monotonic()
    return min(deadline, now + share * (deadline - now))


def take_turns(parts: Sequence[Item], deadline: float) -> Iterator[tuple[Item, float]]:
    """Yield each part with the deadline of its turn, which is an equal share of the time left, so that none starves.

    A part that uses up its turn gets another, if the others leave any time.
    """
    while parts:
        unfinished = []
        for place, part in enumerate(parts):
            turn = max(part_way(deadline, 1 / (len(parts) - place)), min(deadline, time.monotonic() + SHORTEST_TURN))
            yield part, turn
            if has_passed(turn):
                unfinished.append(part)
        parts = [] if has_passed(deadline) else unfinished


def has_passed(deadline: float) -> bool:
    """Tell whether a search's time has run out."""
    return time.monotonic() >= deadline


def check_time(deadline: float) -> None:
    """End a search whose time has run out."""
    if has_passed(deadline):
        raise UnsettledError("the time ran out")


def proved_value(lower: int | None, upper: int | None) -> int | None:
    """Return the value at which the bounds meet, or None if they do not."""
    return upper if lower == upper else None


def in_words(lower: int | None, upper: int | None) -> str:
    """Spell the value at which the bounds meet, or else their range."""
    return f"{upper:,}" if lower == upper else f"from {lower:,} to {upper:,}"


def timed_in_words(lower: int, upper: int) -> str:
    """Spell the value at which the bounds meet, or else their range with its cause, where that can only be time."""
    return f"{upper:,}" if lower == upper else f"at least {lower:,} and at most {upper:,}, as the time ran out"
