"""Pedigrees: one individual a row, with its father and its mother."""

from __future__ import annotations

from collections.abc import Iterable

from ...errors import ParseError, shown
from ..draft import Draft
from .columns import PedigreeColumns
from .rows import Row

_NO_PARENT = {"", "0", "0.0", "-1", "-9", "-", ".", "*", "?", "na", "<na>", "nan", "none", "null", "unknown"}


def add_individuals(draft: Draft, rows: Iterable[Row], columns: PedigreeColumns) -> None:
    """Founders have no parent in the file, so they are joined under one new root."""
    people: dict[tuple[str, str], tuple[int, str, str]] = {}
    for row in rows:
        family, individual, father, mother = map(row.cell, (columns.family, *columns[:3]))
        if not individual or (family, individual) in people:
            cause = f"{shown(individual)} has a second row" if individual else "this row names no individual"
            raise ParseError(cause, row.line, row.column(columns.individual))
        people[family, individual] = row.line, father, mother
        draft.limits._check("max_vertices", len(people), "vertices", row.line)
    listed = {individual for _, individual in people}
    needs_family = len(listed) < len(people)  # Names may be unique only within a family.

    def key(family: str, name: str) -> str:
        return f"{family}:{name}" if needs_family else name

    for (family, individual), (line, _, _) in people.items():
        draft.vertex(key(family, individual), line)
    for (family, individual), (line, *parents) in people.items():
        for parent in parents:
            if parent not in listed and parent.removesuffix(".0") in listed:
                parent = parent.removesuffix(".0")  # pandas writes whole numbers so, in a column with gaps.
            if parent in listed or parent.lower() not in _NO_PARENT:
                draft.arc(key(family, parent), key(family, individual), line)
    draft.must_join_roots = True
    if (founders := len(draft.labels) - len(set(draft.heads))) > 1:
        draft.notes.append(f"the pedigree's {founders:,} founders are joined under one added vertex, 'root'")
