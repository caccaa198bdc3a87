"""Everything that bad input can raise, and the classes of the warnings."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from numbers import Integral


class MaxcstError(Exception):
    """The base of every error that bad input can cause."""


class NetworkError(MaxcstError, ValueError):
    """The graph is not a rooted network: it is empty or cyclic, or has several roots."""

    def __init__(self, message: str, vertices: Sequence[Hashable] = ()) -> None:
        super().__init__(message)
        self.vertices = tuple(vertices)


class SeveralRootsError(NetworkError):
    """The graph would be a network under one new root."""


class TwoWayError(NetworkError):
    """Every arc of the graph is given in both directions."""


class ArgumentError(MaxcstError, ValueError):
    """An argument has the right type and an unusable value."""


class UsageError(ArgumentError):
    """Some options do not go together. A command then has the exit status of a wrong call."""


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


class RootWarning(MaxcstWarning):
    """An answer depends on a root that seems to be arbitrary, or that had to be added."""


class TidyWarning(MaxcstWarning):
    """An answer counts vertices that only the notation adds, and that `tidy=True` would remove."""


class TaxaWarning(MaxcstWarning):
    """The taxa may not be those that were meant, as when a tree and a network do not share them all."""


class GuessWarning(MaxcstWarning):
    """An answer rests on inheritance probabilities that the network does not give."""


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
