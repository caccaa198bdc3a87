"""Names that a person takes for one and a program for two, which splits a vertex."""

from __future__ import annotations

import unicodedata
from collections.abc import Collection, Iterable

from ..errors import shown


def unicode_twins(names: Collection[str]) -> str | None:
    """What to tell the user, if two names differ only in how their accents are stored."""
    first_spelt: dict[str, str] = {}
    for name in names:
        if not name.isascii() and (other := first_spelt.setdefault(unicodedata.normalize("NFC", name), name)) != name:
            return (
                f"{shown(name)} is spelt in two Unicode forms that look the same, {name!a} and {other!a}, "
                "and so is two vertices; spell it one way"
            )
    return None


def case_twins(roots: Collection[str], names: Iterable[str]) -> str:
    """A remark to add, if a root differs from another vertex only in letter case."""
    folded = {root.casefold(): root for root in roots}
    for name in names:
        if (root := folded.get(name.casefold(), name)) != name:
            return f"; or are {shown(root)} and {shown(name)} meant to be one vertex?"
    return ""
