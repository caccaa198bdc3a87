"""ARGweaver's .arg: one vertex a row, with its age and its parents."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from ...errors import ParseError, shown
from ..draft import Draft, number
from ..limits import Limits
from ..text.source import Source

_HEADER = re.compile(r"\s*name\s+event\s+age\s+pos\s+parents\s+children", re.IGNORECASE)


def recognises(source: Source) -> bool:
    """Whether the file has the header of ARGweaver's .arg format."""
    return any(map(_HEADER.match, source.head[:10]))


def parse(lines: Iterable[str], limits: Limits) -> Draft:
    """Read the rows into a draft. Lengths are differences of age, and a parent listed twice makes parallel arcs."""
    rows = _rows(enumerate(lines, 1), limits)
    draft = Draft(limits)
    for name, (line, _, _, _) in rows.items():
        draft.vertex(name, line)
    draft.ages = [age for _, age, _, _ in rows.values()]
    for name, (line, age, parents, children) in rows.items():
        if missing := [other for other in (*parents, *children) if other not in rows]:
            raise ParseError(f"{shown(missing[0])} has no row of its own: is the file cut short?", line, 1)
        for parent in parents:
            above = rows[parent][1]
            draft.arc(parent, name, line, length=None if age is None or above is None else abs(above - age))
    return draft


def _rows(
    lines: Iterator[tuple[int, str]], limits: Limits
) -> dict[str, tuple[int, float | None, list[str], list[str]]]:
    rows: dict[str, tuple[int, float | None, list[str], list[str]]] = {}
    if not any(_HEADER.match(content) for _, content in lines):
        raise ParseError("the header is missing: name, event, age, pos, parents, children", 1, 1)
    arcs = 0
    for line, content in lines:
        if not content.strip():
            continue
        cells = [cell.strip(' "\n') for cell in content.split("\t")]
        if len(cells) < 5 or not cells[0]:
            raise ParseError("expected name, event, age, pos, parents and children, with tabs between", line, 1)
        if cells[0] in rows:
            raise ParseError(f"{shown(cells[0])} has a second row", line, 1)
        parents, children = (re.findall(r"[^,\s]+", cell) for cell in [*cells, ""][4:6])
        rows[cells[0]] = line, number(cells[2], "an age", line, content.find(cells[2]) + 1), parents, children
        arcs += len(parents)
        limits.check("max_vertices", len(rows), "vertices", line)
        limits.check("max_arcs", arcs, "arcs", line)
    return rows
