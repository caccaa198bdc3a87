"""From a file's labels to distinct names; and names that a person takes for one and a program for two."""

from __future__ import annotations

import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence

import numpy as np

from ..errors import listed, shown
from ..network.arrays import Ints, occurs
from ..network.names import NamePool


def distinct_names(
    labels: Sequence[str | None], fallbacks: Mapping[int, str], tails: Ints
) -> tuple[list[str], str | None]:
    """A name for each vertex, and what to tell the user if leaves share a label.

    A label goes to the first leaf that bears it, or else to the first vertex.
    """
    labelled = [label for label in labels if label is not None]
    distinct, note = set(labelled), None
    if len(distinct) == len(labels):
        return labelled, note
    keeper: dict[str | None, int] = {}
    if len(distinct) < len(labelled):
        is_inner = occurs(tails, len(labels))
        leaves = np.flatnonzero(~is_inner).tolist()
        counts = Counter(labels[leaf] for leaf in leaves)
        if repeated := [label for label, count in counts.items() if count > 1 and label is not None]:
            note = f"several leaves are named {listed(repeated)}; they stay apart, numbered _2 and so on"
        keeper = {labels[vertex]: vertex for vertex in reversed([*leaves, *np.flatnonzero(is_inner).tolist()])}
    claim = NamePool(distinct).claim
    return [
        claim(fallbacks.get(vertex) or f"v{vertex + 1}")
        if label is None
        else (label if keeper.get(label, vertex) == vertex else claim(label))
        for vertex, label in enumerate(labels)
    ], note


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
