"""TreeMix and OrientAGraph: arcs from .edges, names from the .vertices beside it."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from functools import partial
from pathlib import Path

from ...errors import ParseError, shown
from ..draft import Draft, Entries, Entry, number, whole_file
from ..limits import Limits
from ..text.source import Source, opened

_EDGE = re.compile(r"\s*\d+\s+\d+\s+\S+\s+\S+\s+(?:NOT_)?MIG\b", re.IGNORECASE)
VERTEX = r"\s*(\d+)\s+(\S+)\s+(?:NOT_)?ROOT\s+(?:NOT_)?MIG\s+(?:NOT_)?TIP\b"


def recognises(source: Source) -> bool:
    """Whether the file has a row of TreeMix's edges, which says whether it is a migration."""
    return any(map(_EDGE.match, source.head[:5]))


def companion(path: Path, part: str) -> Path | None:
    """Another file of the same run, compressed or not."""
    stem = re.sub(r"\.(?:edges|vertices|treeout|cov|covse|modelcov|llik)(?:\.gz)?$", "", path.name, flags=re.IGNORECASE)
    candidates = (path.with_name(f"{stem}.{part}{packed}") for packed in (".gz", ""))
    return next((each for each in candidates if stem != path.name and each != path and each.is_file()), None)


def read(source: Source) -> Iterator[Entry | Entries | ParseError]:
    """Read the network of an .edges file. Without the .vertices file beside it, the leaves are named by number."""
    names = {}
    if path := source.path and companion(source.path, "vertices"):
        with opened(path, source.limits, str(path)) as vertices:
            rows = (re.match(VERTEX, line, re.IGNORECASE) for line in vertices.lines())
            names = {row[1]: row[2] for row in rows if row and row[2] != "NA"}
    if not names:
        source.notes.append("no TreeMix .vertices file lies beside it, so populations go by their numbers")
    return whole_file(partial(_parse, names))(source)


def _parse(names: dict[str, str], lines: Iterable[str], limits: Limits) -> Draft:
    draft = Draft(limits)
    for line, content in enumerate(lines, 1):
        if _EDGE.match(content):
            parent, child, length, weight, kind = content.split()[:5]
            share = number(weight, "a weight", line, content.find(weight) + 1)
            is_plain = share == 1 and kind.upper() != "MIG"
            drift = number(length, "a length", line, content.find(length) + 1)
            draft.arc(parent, child, line, length=drift, probability=None if is_plain else share)
        elif content.strip() and draft.labels:
            raise ParseError(
                f"expected parent, child, length, weight and MIG or NOT_MIG, not {shown(content.strip())}", line, 1
            )
    for key in draft.keys:
        draft.relabel(key, names.get(key))
    return draft
