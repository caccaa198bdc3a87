"""Everything that bad input can raise, and the one warning."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Hashable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from numbers import Integral
from types import FrameType


class MaxcstError(Exception):
    """The base of every error that bad input can cause."""


class NetworkError(MaxcstError, ValueError):
    """The graph is not a rooted network: it is empty or cyclic, or has several roots."""

    def __init__(self, message: str, vertices: Sequence[Hashable] = ()) -> None:
        super().__init__(message)
        self.vertices = tuple(vertices)


class ArgumentError(MaxcstError, ValueError):
    """An argument has the right type and an unusable value."""


class InputTypeError(MaxcstError, TypeError):
    """An argument has a type that cannot be used."""


class NotBinaryError(MaxcstError, ValueError):
    """A measure is defined only for in- and out-degrees up to 2, and the network has a greater one."""


class VerificationError(MaxcstError, ValueError):
    """A claimed tree is not a covering subtree, or its certificate does not prove it optimal."""


class UnsettledError(MaxcstError):
    """A hard question has no answer within the time limit, or within bounded memory."""


class FileError(MaxcstError, OSError):
    """A file cannot be opened, read or written."""


class MissingExtraError(MaxcstError, ImportError):
    """An optional dependency is needed and is not installed."""


class ParseError(MaxcstError, ValueError):
    """The input spells no network. `cause` says why; `file`, `line` and `column`, counted from 1, say where."""

    def __init__(self, cause: str, line: int | None = None, column: int | None = None, file: str | None = None) -> None:
        super().__init__(cause)
        self.cause = cause
        self.line = line
        self.column = column
        self.file = file

    def __str__(self) -> str:
        place = ", ".join(f"{unit} {at}" for unit, at in (("line", self.line), ("column", self.column)) if at)
        return ": ".join(part for part in (self.file, place, self.cause) if part)


class LimitError(ParseError):
    """Input is past one of the `Limits`."""


class NoNetworkError(ParseError):
    """A file holds something other than a network. Such a file is no fault in a folder that is read whole."""


class MaxcstWarning(UserWarning):
    """Input was read, in a way that its owner should know about."""


_COLLECTED: ContextVar[list[str] | None] = ContextVar("collected warnings", default=None)


@contextmanager
def collected_warnings() -> Iterator[list[str]]:
    """Within the block, `warn` adds to this list, so that a batch can say which network each warning is about."""
    token = _COLLECTED.set(collected := list[str]())
    try:
        yield collected
    finally:
        _COLLECTED.reset(token)


def warn(message: str, at_once: bool = False) -> None:
    """Issue a MaxcstWarning that points at the line of the user's program which called into the package.

    With `at_once`, a batch does not hold it back until the network is done, as for a warning of a long wait.
    """
    if not at_once and (collected := _COLLECTED.get()) is not None:
        collected.append(message)
        return
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] in (__package__, "contextlib", "functools"):
        frame = frame.f_back
        level += 1
    warnings.warn(message, MaxcstWarning, stacklevel=level)


def whole_number(value: object, argument: str, least: int = 0) -> int:
    """Return an argument as an int, and refuse it unless it is a whole number of at least `least`."""
    if not isinstance(value, Integral) or int(value) < least:
        raise ArgumentError(f"{argument} must be a whole number from {least} up, not {cite(value)}")
    return int(value)


def cite(value: object) -> str:
    """Cite a user's value in a message, in a form that is short and printable."""
    text = repr(value)
    return text if len(text) <= 80 else f"{text[:60]}...{text[-10:]}"


def cite_few(values: Sequence[object], most: int = 8) -> str:
    """Cite the first few of a user's values, and count the rest."""
    rest = f" and {len(values) - most:,} more" if len(values) > most else ""
    return ", ".join(map(cite, values[:most])) + rest


def printable(text: str) -> str:
    """Text that cannot move the cursor, recolour a terminal or break a picture's XML."""
    if text.isprintable():
        return text
    return "".join(character if character.isprintable() else ascii(character)[1:-1] for character in text)
