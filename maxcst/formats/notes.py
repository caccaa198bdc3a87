"""A file with one fault on every line must not bury its owner in messages."""

from __future__ import annotations

import re

MOST_KINDS = 3
_PARTICULARS = re.compile(r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"|[\d,]+""")


class FewNotes:
    """Lets through the first note of each kind about one file, and counts the rest."""

    def __init__(self) -> None:
        self.withheld = 0
        self._kinds: set[str] = set()

    def admits(self, note: str) -> bool:
        """Whether the user should see this one."""
        kind = _PARTICULARS.sub("", note)
        if kind in self._kinds or len(self._kinds) == MOST_KINDS:
            self.withheld += 1
            return False
        self._kinds.add(kind)
        return True
