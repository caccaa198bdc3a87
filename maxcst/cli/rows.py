"""Cells that the rows of several commands have."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from ..measures.coverage import Coverage
from .report import Row


def placed(results: Iterable[tuple[str, int, Row]]) -> Iterator[Row]:
    """Each row, after its file and its place there."""
    return ({"file": file, "index": place, **row} for file, place, row in results)


def eta_cells(eta: int) -> Row:
    """The number, and what it means if it is 0."""
    return {"eta": eta, "tree_based": eta == 0}


def coverage_cells(classes: Coverage[str]) -> Row:
    """The longest list comes last."""
    return {"never": classes.never, "sometimes": classes.sometimes, "always": classes.always}
