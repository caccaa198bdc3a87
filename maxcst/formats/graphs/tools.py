"""The rows of words in which single tools list a graph: qpGraph, TreeMix with OrientAGraph, and ARGweaver."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from functools import partial
from pathlib import Path

from ...errors import ParseError, cite, cite_few
from ...notes import Note
from ..draft import Draft, Entries, Entry, number, whole_file
from ..limits import Limits
from ..text.source import Source, open_source

_EDGES = ("edge", "ledge", "redge")
_LEAST_WORDS = {"root": 1, "vertex": 1, "label": 1, "admix": 2, "lock": 1, "edgelock": 2} | dict.fromkeys(_EDGES, 3)
_IS_WEIGHT = re.compile(r"[-+]?(?:\d++\.?\d*|\.\d+)(?:e[-+]?\d+)?%?|-?nan", re.IGNORECASE).fullmatch
_TREEMIX_EDGE = re.compile(r"\s*\d+\s+\d+\s+\S+\s+\S+\s+(?:NOT_)?MIG\b", re.IGNORECASE)
# A row of TreeMix's .vertices file.
VERTEX = r"\s*(\d+)\s+(\S+)\s+(?:NOT_)?ROOT\s+(?:NOT_)?MIG\s+(?:NOT_)?TIP\b"
_ARGWEAVER_HEADER = re.compile(r"\s*name\s+event\s+age\s+pos\s+parents\s+children", re.IGNORECASE)


def is_qpgraph(source: Source) -> bool:
    """Whether the file has an `edge` line, among lines that nearly all start with a keyword of qpGraph."""
    rows = [words for line in source.head if (words := line.partition("#")[0].lower().split())]
    known = [words for words in rows if len(words) > _LEAST_WORDS.get(words[0], len(words))]
    return (
        len(known) > len(rows) / 2
        and any(words[0] in (*_EDGES, "label", "vertex") for words in known)
        and any(len(words) > 2 for words in known)
    )


def parse_qpgraph(lines: Iterable[str], limits: Limits) -> Draft:
    """Read a graph as given to qpGraph or written by it. Vertices are named by their populations, where known."""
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
                    f"{cite(first)} is none of qpGraph's keywords: {cite_few(list(_LEAST_WORDS), 9)}", line, 1
                )
        elif len(words) < _LEAST_WORDS[keyword]:
            cause = f"{cite(first)} needs {_LEAST_WORDS[keyword]} words after it"
            raise ParseError(cause, line, len(content.rstrip()) + 1)
        elif keyword in _EDGES:
            arc_named[words[0]] = len(draft.tails)
            draft.arc(words[1], words[2], line, length=_drift(words[3], line, content) if words[3:] else None)
        elif keyword == "edgelock":
            if words[0] not in arc_named:
                raise ParseError(f"no edge above is called {cite(words[0])}", line, content.find(words[0], 8) + 1)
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
            raise ParseError(f"this label names no vertex of the graph: {cite_few(pair)}", line, 1)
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
                cause = f"the admix lines of {cite(rest[0])} are written as edges are"
                raise ParseError(f"{cause}; write one line, as admix CHILD PARENT PARENT WEIGHT WEIGHT", line, 1)
            seen.add(rest[0])


def _check_root(draft: Draft, root: str | None) -> None:
    children = set(draft.heads)
    for key, vertex in draft.keys.items():
        if root is not None and (key == root) == (vertex in children):
            cause = "has a parent, yet is the root" if key == root else f"has no parent, yet the root is {cite(root)}"
            raise ParseError(f"{cite(key)} {cause}", draft.lines[vertex])


def is_treemix(source: Source) -> bool:
    """Whether the file has a row of TreeMix's edges, which says whether it is a migration."""
    return any(map(_TREEMIX_EDGE.match, source.head[:5]))


def companion(path: Path, part: str) -> Path | None:
    """Another file of the same TreeMix run, compressed or not."""
    stem = re.sub(r"\.(?:edges|vertices|treeout|cov|covse|modelcov|llik)(?:\.gz)?$", "", path.name, flags=re.IGNORECASE)
    candidates = (path.with_name(f"{stem}.{part}{packed}") for packed in (".gz", ""))
    return next((each for each in candidates if stem != path.name and each != path and each.is_file()), None)


def read_treemix(source: Source) -> Iterator[Entry | Entries | ParseError]:
    """Read the network of an .edges file. Without the .vertices file beside it, the leaves are named by number."""
    names = {}
    if path := source.path and companion(source.path, "vertices"):
        with open_source(path, source.limits, str(path)) as vertices:
            rows = (re.match(VERTEX, line, re.IGNORECASE) for line in vertices.lines())
            names = {row[1]: row[2] for row in rows if row and row[2] != "NA"}
    if not names:
        words = "no TreeMix .vertices file lies beside it, so populations go by their numbers"
        source.notes.append(Note("no companion", words))
    return whole_file(partial(_parse_treemix, names))(source)


def _parse_treemix(names: dict[str, str], lines: Iterable[str], limits: Limits) -> Draft:
    draft = Draft(limits)
    for line, content in enumerate(lines, 1):
        if _TREEMIX_EDGE.match(content):
            parent, child, length, weight, kind = content.split()[:5]
            share = number(weight, "a weight", line, content.find(weight) + 1)
            is_plain = share == 1 and kind.upper() != "MIG"
            drift = number(length, "a length", line, content.find(length) + 1)
            draft.arc(parent, child, line, length=drift, probability=None if is_plain else share)
        elif content.strip() and draft.labels:
            raise ParseError(
                f"expected parent, child, length, weight and MIG or NOT_MIG, not {cite(content.strip())}", line, 1
            )
    for key in draft.keys:
        draft.relabel(key, names.get(key))
    return draft


def is_argweaver(source: Source) -> bool:
    """Whether the file has the header of ARGweaver's .arg format."""
    return any(map(_ARGWEAVER_HEADER.match, source.head[:10]))


def parse_argweaver(lines: Iterable[str], limits: Limits) -> Draft:
    """Read a vertex a row. Lengths are differences of age, and a parent listed twice makes parallel arcs."""
    rows = _argweaver_rows(enumerate(lines, 1), limits)
    draft = Draft(limits)
    for name, (line, _, _, _) in rows.items():
        draft.vertex(name, line)
    draft.ages = [age for _, age, _, _ in rows.values()]
    for name, (line, age, parents, children) in rows.items():
        if missing := [other for other in (*parents, *children) if other not in rows]:
            raise ParseError(f"{cite(missing[0])} has no row of its own: is the file cut short?", line, 1)
        for parent in parents:
            above = rows[parent][1]
            draft.arc(parent, name, line, length=None if age is None or above is None else abs(above - age))
    return draft


def _argweaver_rows(
    lines: Iterator[tuple[int, str]], limits: Limits
) -> dict[str, tuple[int, float | None, list[str], list[str]]]:
    rows: dict[str, tuple[int, float | None, list[str], list[str]]] = {}
    if not any(_ARGWEAVER_HEADER.match(content) for _, content in lines):
        raise ParseError("the header is missing: name, event, age, pos, parents, children", 1, 1)
    arcs = 0
    for line, content in lines:
        if not content.strip():
            continue
        cells = [cell.strip(' "\n') for cell in content.split("\t")]
        if len(cells) < 5 or not cells[0]:
            raise ParseError("expected name, event, age, pos, parents and children, with tabs between", line, 1)
        if cells[0] in rows:
            raise ParseError(f"{cite(cells[0])} has a second row", line, 1)
        parents, children = (re.findall(r"[^,\s]+", cell) for cell in [*cells, ""][4:6])
        rows[cells[0]] = line, number(cells[2], "an age", line, content.find(cells[2]) + 1), parents, children
        arcs += len(parents)
        limits.check("max_vertices", len(rows), "vertices", line)
        limits.check("max_arcs", arcs, "arcs", line)
    return rows
