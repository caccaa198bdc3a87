"""What the user is told beside the answers. Code knows a note by its kind, and never by its words."""

from __future__ import annotations

import math
import sys
import warnings
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from types import FrameType
from typing import NamedTuple, TypeAlias

from .errors import GuessWarning, MaxcstWarning, RootWarning, TaxaWarning, TidyWarning

_CATEGORIES: dict[str, type[MaxcstWarning]] = {
    **dict.fromkeys(["root", "unrooted", "joined roots"], RootWarning),
    **dict.fromkeys(["tidy", "passing", "partly tidied"], TidyWarning),
    **dict.fromkeys(["taxa", "few taxa", "default taxa", "species", "repeated leaves"], TaxaWarning),
    **dict.fromkeys(["guess", "tied parents"], GuessWarning),
}
# Advice is about a file as a whole, so its repeats are not counted. That on roots serves a whole folder.
ADVICE = ("root", "unrooted", "tidy", "taxa", "few taxa", "species", "collapse", "no supports", "no extra", "guess")
ONCE_A_RUN = "root"

# Given a network's number in its stack, this words a note. Advice may find that there is nothing to say after all.
Wording: TypeAlias = Callable[[int], str | None]
# It is given a kind, the numbers of some networks, and their wording, which it need not call for all of them.
Listener: TypeAlias = Callable[[str, Sequence[int], Wording], None]
_LISTENER: ContextVar[Listener | None] = ContextVar("listener", default=None)


class Note(NamedTuple):
    """One thing to tell the user. `place` is a line or a network of the file."""

    kind: str
    words: str
    file: str | None = None
    place: str | None = None
    repeats: int = 0  # How many more of its kind about this file were not worded.

    @property
    def category(self) -> type[MaxcstWarning]:
        """The class of the warning that a program gets for it."""
        return _CATEGORIES.get(self.kind, MaxcstWarning)

    def __str__(self) -> str:
        return ": ".join(filter(None, (self.file, self.place, self.words)))


def issue(note: Note) -> None:
    """Issue a warning at once, which points at the line of the user's program that called into the package."""
    _warn_the_caller(str(note), note.category)


def _warn_the_caller(message: str, category: type[MaxcstWarning]) -> None:
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] in (__package__, "contextlib", "functools"):
        frame = frame.f_back
        level += 1
    warnings.warn(message, category, stacklevel=level)


def warn(kind: str, words: str, particulars: Callable[[], str] | None = None) -> None:
    """Warn of one network. Only a listener gets the `particulars`, as Python would show each new text in a loop."""
    if listener := _LISTENER.get():
        listener(kind, [0], lambda _: f"{words}: {particulars()}" if particulars else words)
    else:
        issue(Note(kind, words))


def warn_of_each(kind: str, networks: Sequence[int], wording: Wording) -> None:
    """Warn of some of a stack's networks."""
    if listener := _LISTENER.get():
        listener(kind, networks, wording)
    else:
        for words in filter(None, map(wording, networks)):
            issue(Note(kind, words))


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    """Send the block's warnings to a listener, which knows the file and the network that each is about."""
    token = _LISTENER.set(listener)
    try:
        yield
    finally:
        _LISTENER.reset(token)


@contextmanager
def collected_notes(file: str | None = None, place: str | None = None) -> Iterator[list[Note]]:
    """Gather the block's warnings, as notes about one place."""
    notes: list[Note] = []

    def add(kind: str, networks: Sequence[int], wording: Wording) -> None:
        notes.extend(Note(kind, words, file, place) for words in map(wording, networks) if words)

    with listening(add):
        yield notes


class Sieve:
    """Lets through the first note of each kind about a file, for up to `most_files` files, and counts the others."""

    def __init__(self, most_files: float = math.inf) -> None:
        self.withheld = Counter[type[MaxcstWarning]]()
        self._most_files = most_files
        self._files: dict[str, set[str | None]] = {}  # By kind.

    def has_had(self, kind: str, file: str | None) -> bool:
        """Tell whether a note of this kind about this file would be a repeat."""
        return kind in self._files and (kind == ONCE_A_RUN or file in self._files[kind])

    def admits(self, note: Note) -> bool:
        """Tell whether the user should see this note."""
        is_repeat = self.has_had(note.kind, note.file)
        files = self._files.setdefault(note.kind, set())
        files.add(note.file)
        is_shown = not is_repeat and len(files) <= self._most_files
        count = int(not is_repeat) if note.kind in ADVICE else 1 + note.repeats
        self.withheld[note.category] += count - is_shown
        return is_shown

    def warn_of_withheld(self, file: str | None) -> None:
        """Tell a program how many notes were held back, in the classes by which it may be filtering them."""
        for category, count in (+self.withheld).items():
            words = f"{count:,} more warnings of these kinds are not shown"
            _warn_the_caller(f"{file}: {words}" if file else words, category)
