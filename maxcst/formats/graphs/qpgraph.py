"""qpGraph's admixture graphs, as given to it and as written by it."""

from __future__ import annotations

import re
from collections.abc import Iterable

from ...errors import ParseError, listed, shown
from ..draft import Draft, number
from ..limits import Limits
from ..text.source import Source

_EDGES = ("edge", "ledge", "redge")
_LEAST_WORDS = {"root": 1, "vertex": 1, "label": 1, "admix": 2, "lock": 1, "edgelock": 2} | dict.fromkeys(_EDGES, 3)
_IS_WEIGHT = re.compile(r"[-+]?(?:\d++\.?\d*|\.\d+)(?:e[-+]?\d+)?%?|-?nan", re.IGNORECASE).fullmatch


def recognises(source: Source) -> bool:
    """Whether the file has an `edge` line, among lines that nearly all start with a keyword of qpGraph."""
    rows = [words for line in source.head if (words := line.partition("#")[0].lower().split())]
    known = [words for words in rows if len(words) > _LEAST_WORDS.get(words[0], len(words))]
    return (
        len(known) > len(rows) / 2
        and any(words[0] in (*_EDGES, "label", "vertex") for words in known)
        and any(len(words) > 2 for words in known)
    )


def parse(lines: Iterable[str], limits: Limits) -> Draft:
    """Read a graph into a draft. Vertices are named by their populations' labels, where they have them."""
    draft = Draft(limits)
    labels: list[tuple[int, str, str]] = []
    arc_named: dict[str, int] = {}
    admixes: list[tuple[int, list[str]]] = []
    root = None
    is_written_form = False
    for line, content in enumerate(lines, 1):
        first, *words = re.split(r"(?:^|\s)#", content)[0].split() or [""]
        keyword = first.lower()
        if keyword not in _LEAST_WORDS:
            if keyword and (draft.labels or labels or root):
                raise ParseError(
                    f"{shown(first)} is none of qpGraph's keywords: {listed(list(_LEAST_WORDS), 9)}", line, 1
                )
        elif len(words) < _LEAST_WORDS[keyword]:
            cause = f"{shown(first)} needs {_LEAST_WORDS[keyword]} words after it"
            raise ParseError(cause, line, len(content.rstrip()) + 1)
        elif keyword in _EDGES:
            arc_named[words[0]] = len(draft.tails)
            draft.arc(words[1], words[2], line, length=_drift(words[3], line, content) if words[3:] else None)
        elif keyword == "edgelock":
            if words[0] not in arc_named:
                raise ParseError(f"no edge above is called {shown(words[0])}", line, content.find(words[0], 8) + 1)
            draft.set_value(arc_named[words[0]], "length", _drift(words[1], line, content))
        elif keyword == "admix":
            _admix(draft, words, line)
            admixes.append((line, words))
        elif keyword == "label":
            labels.append((line, words[0], words[1] if words[1:] else words[0]))
            limits.check("max_vertices", len(labels), "labelled vertices", line)
        elif keyword == "root":
            root = words[0]
            draft.vertex(root, line)
        is_written_form |= keyword in ("vertex", "ledge", "redge")
    _check_admixes(draft, admixes)
    _check_root(draft, root)
    for line, *pair in labels:
        key, population = pair if is_written_form else pair[::-1]
        if key not in draft.keys:
            key, population = population, key
        if key not in draft.keys:
            raise ParseError(f"this label names no vertex of the graph: {listed(pair)}", line, 1)
        draft.relabel(key, population)
    return draft


def _drift(word: str, line: int, content: str) -> float | None:
    """A length, perhaps with `:theta` after it, or one of qpGraph's words in its place."""
    if word[0].isalpha():
        return 0.0 if word.lower() == "zero" else None
    return number(word.partition(":")[0], "a drift length", line, content.rfind(word) + 1)


def _admix(draft: Draft, words: list[str], line: int) -> None:
    """Add an `admix` line: the child, its parents, weights on any scale or none, and perhaps `lock`."""
    child, *rest = words[:-1] if words[-1].lower() == "lock" else words
    parents = [word for word in rest if not _IS_WEIGHT(word)]
    given = [word for word in rest if _IS_WEIGHT(word)]
    if len(given) > len(parents):  # Some vertices are numbered, so only their places tell them from weights.
        count = len(rest) // 2 if len(rest) > 3 else 2
        parents, given = rest[:count], rest[count:]
    elif len(rest) == 2:
        parents, given = rest, []
    weights = [number(word.removesuffix("%"), "an admixture weight", line, 1) or 0.0 for word in given]
    total = sum(weights)
    has_shares = len(weights) == len(parents) > 0 and min(weights) >= 0 and 0 < total < float("inf")
    for place, parent in enumerate(parents):
        draft.arc(parent, child, line, probability=weights[place] / total if has_shares else None)


def _check_admixes(draft: Draft, admixes: list[tuple[int, list[str]]]) -> None:
    """Refuse lines of the form `admix NAME parent child`, which would make NAME a leaf and the child a second root."""
    parents = set(draft.tails)
    roots = parents.difference(draft.heads)
    seen: set[str] = set()
    for line, (first, _, *rest) in admixes if len(roots) > 1 else ():
        if rest and draft.keys.get(rest[0]) in roots and draft.keys.get(first) not in parents:
            if rest[0] in seen:
                cause = f"the admix lines of {shown(rest[0])} are written as edges are"
                raise ParseError(f"{cause}; write one line, as admix CHILD PARENT PARENT WEIGHT WEIGHT", line, 1)
            seen.add(rest[0])


def _check_root(draft: Draft, root: str | None) -> None:
    children = set(draft.heads)
    for key, vertex in draft.keys.items():
        if root is not None and (key == root) == (vertex in children):
            cause = "has a parent, yet is the root" if key == root else f"has no parent, yet the root is {shown(root)}"
            raise ParseError(f"{shown(key)} {cause}", draft.lines[vertex])
