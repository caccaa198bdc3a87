"""The names of vertices in files: distinct names for the labels read, and safe spellings for the names written.

A name that a format cannot hold is written as a safe stand-in, with the exact name beside it.
"""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from urllib.parse import quote, unquote

import numpy as np

from ...errors import cite
from ...network.arrays import Ints, occurs
from ...network.names import NamePool

EXACT_KEY = "maxcst_name"
_IS_PLAIN = re.compile(r"[A-Za-z0-9_.]*").fullmatch  # Safe in every format.


def spellings(names: Sequence[Hashable], unsafe: re.Pattern[str] | None = None) -> tuple[list[str], dict[int, str]]:
    """Return a distinct, safe text for each name, and an exact spelling in ASCII where the text differs from the name.

    In a text, `_` stands for unprintable characters, outer blanks and `unsafe` matches.
    """
    texts = list(map(str, names))
    if len(set(map(type, names))) > 1 or not isinstance(names[0], str | int):
        pool = NamePool(texts)
        seen = set[str]()
        for at, text in enumerate(texts):
            texts[at] = pool.claim(text) if text in seen else text  # As for 1 beside "1".
            seen.add(text)
    if all(texts) and _IS_PLAIN("".join(texts)):
        return texts, {}
    pool = NamePool(texts)
    exact = {}
    for at, name in enumerate(texts):
        if (safe := _stand_in(name, unsafe)) != name:
            texts[at] = pool.claim(safe)
            exact[at] = "~" + quote(name, safe="", errors="surrogatepass")
    return texts, exact


def exact_name(exact: str) -> str:
    """The name that an exact spelling stands for."""
    try:
        return unquote(exact[1:], errors="surrogatepass")
    except UnicodeError:
        return unquote(exact[1:])


def _stand_in(name: str, unsafe: re.Pattern[str] | None) -> str:
    if not name.isprintable():
        name = "".join(character if character.isprintable() else "_" for character in name)
    name = name.strip() or "_"
    return unsafe.sub("_", name) if unsafe else name


def distinct_names(
    labels: Sequence[str | None], fallbacks: Mapping[int, str], tails: Ints
) -> tuple[list[str], list[str]]:
    """Give each vertex a name, and list the labels that leaves share.

    A label goes to the first leaf that bears it, or else to the first vertex.
    """
    wishes = [
        label if label is not None else fallbacks.get(vertex) or f"v{vertex + 1}" for vertex, label in enumerate(labels)
    ]
    repeated: list[str] = []
    if len(set(wishes)) == len(wishes):
        return wishes, repeated
    labelled = [label for label in labels if label is not None]
    distinct = set(labelled)
    keeper: dict[str | None, int] = {}
    if len(distinct) < len(labelled):
        is_inner = occurs(tails, len(labels))
        leaves = np.flatnonzero(~is_inner).tolist()
        counts = Counter(labels[leaf] for leaf in leaves)
        repeated = [label for label, count in counts.items() if count > 1 and label is not None]
        keeper = {labels[vertex]: vertex for vertex in reversed([*leaves, *np.flatnonzero(is_inner).tolist()])}
    claim = NamePool(distinct).claim
    return [
        wish if label is not None and keeper.get(label, vertex) == vertex else claim(wish)
        for vertex, (label, wish) in enumerate(zip(labels, wishes, strict=True))
    ], repeated


def unicode_twins(names: Collection[str]) -> str | None:
    """What to tell the user, if two names differ only in how their accents are stored."""
    first_spelt: dict[str, str] = {}
    for name in names:
        if not name.isascii() and (other := first_spelt.setdefault(unicodedata.normalize("NFC", name), name)) != name:
            return (
                f"{cite(name)} is spelt in two Unicode forms that look the same, {name!a} and {other!a}, "
                "and so is two vertices; spell it one way"
            )
    return None


def case_twins(roots: Collection[str], names: Iterable[str]) -> str:
    """A remark to add, if a root differs from another vertex only in letter case."""
    folded = {root.casefold(): root for root in roots}
    for name in names:
        if (root := folded.get(name.casefold(), name)) != name:
            return f"; or are {cite(root)} and {cite(name)} meant to be one vertex?"
    return ""
