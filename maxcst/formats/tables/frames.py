"""Data frames of pandas and polars, whose columns mean what they would in a file. Neither library is imported."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ...errors import ArgumentError, NetworkError, ParseError, listed, warn
from ...network import Columns, columns_of
from ...network.columns import plain_word
from ...network.foreign import from_pairs, graph_of_pairs
from ...network.names import Names
from ...network.validation import JOINING, UNDIRECTED, Graph
from ..draft import Draft, arc_value
from ..limits import DEFAULT_LIMITS
from ..text.spelling import unicode_twins
from .arcs import add_rows
from .rows import Row
from .shape import ENDS, ArcColumns, PedigreeColumns, TableShape, named_columns, numbered_columns

FRAMES = {("pandas", "DataFrame"), ("polars", "DataFrame")}


def from_frame(frame: Any, join_roots: bool) -> Columns[Any]:
    """Read a data frame. Names keep their types, except in pedigrees and other dialects, which are read as text."""
    columns = _meanings(frame)
    if not isinstance(columns, ArcColumns) or _is_dialect(columns):
        texts = [["" if cell is None else str(cell) for cell in _cells(frame, at)] for at in range(len(frame.columns))]
        rows = (Row(line, "", ",", list(cells)) for line, cells in enumerate(zip(*texts, strict=True), 1))
        draft = Draft(DEFAULT_LIMITS)
        add_rows(draft, rows, TableShape(",", columns, len(frame.columns), 0, True, True), False)
        parsed = draft.finish(join_roots, False)
        for note in parsed.notes:
            warn(note)
        found = columns_of(parsed.network)
        is_edges = isinstance(columns, ArcColumns) and columns.span
        if is_edges and _series(frame, columns[1]).to_numpy().dtype.kind in "iu":
            nodes = (int(name) if name.isdigit() else name for name in found.names.every)
            return replace(found, names=Names[Any].from_list(nodes))
        return found
    if columns.kind is not None and "undirected" in {str(cell).lower() for cell in _cells(frame, columns.kind)}:
        raise NetworkError(f"the frame has edges of the type 'undirected'; {UNDIRECTED}")
    numbers = {name: _numbers(frame, name, place) for name, place in columns.values}
    ends = [_series(frame, place).to_numpy() for place in columns[:2]]
    if all(each.dtype.kind in "iu" for each in ends) and np.result_type(*ends).kind != "f":
        return from_pairs(np.column_stack(ends), (), numbers, join_roots)
    parents, children = _ends(frame, columns)
    is_arc = np.array([parent is not None for parent in parents], np.bool_)  # A root may have a row of its own.
    pairs = list(zip(parents, children, strict=True))
    arcs = [pair for pair in pairs if pair[0] is not None]
    lone = [child for parent, child in pairs if parent is None]
    twins = unicode_twins(dict.fromkeys(name for name in (*parents, *children) if isinstance(name, str)))
    try:
        found = from_pairs(arcs, lone, {key: each[is_arc] for key, each in numbers.items()}, join_roots and not twins)
    except NetworkError as error:
        if twins and JOINING in str(error):
            raise NetworkError(f"{str(error).removesuffix(JOINING)}; {twins}", error.vertices) from None
        raise
    if twins:
        warn(twins)
    return found


def graph_of_frame(frame: Any) -> Graph:
    """Read a data frame that is no rooted network as a list of edges."""
    columns = _meanings(frame)
    if not isinstance(columns, ArcColumns):
        return Graph.of(from_frame(frame, False))
    ones, others = _ends(frame, columns)
    return graph_of_pairs([pair for pair in zip(ones, others, strict=True) if pair[0] is not None], others, {})


def _meanings(frame: Any) -> ArcColumns | PedigreeColumns:
    headings = list(map(str, frame.columns))
    return named_columns(headings) or numbered_columns(headings) or _unnamed_columns(headings)


def _ends(frame: Any, columns: ArcColumns) -> tuple[list[Any], list[Any]]:
    parents, children = (_cells(frame, place) for place in columns[:2])
    if None in children:
        raise NetworkError(f"row {children.index(None) + 1:,} of the frame has no child: an arc needs two names")
    if {str} in (kinds := [set(map(type, each)) - {type(None)} for each in (parents, children)]) and {int} in kinds:
        parents, children = ([cell if cell is None else str(cell) for cell in each] for each in (parents, children))
    return parents, children


def _is_dialect(columns: ArcColumns) -> bool:
    return None not in (columns.kind, columns.weight) or columns.exact_names != (None, None) or bool(columns.span)


def _unnamed_columns(headings: list[str]) -> ArcColumns:
    words = list(map(plain_word, headings))
    if len(words) != 2 or any(words[0] == child or words[1] == parent for parent, child in ENDS):
        raise ArgumentError(f"call two of the frame's columns parent and child; it has {listed(headings)}")
    return ArcColumns()


def _series(frame: Any, place: int) -> Any:
    return frame.iloc[:, place] if hasattr(frame, "iloc") else frame.to_series(place)


def _cells(frame: Any, place: int) -> list[Any]:
    """Return a column's cells, with None for a gap. Whole numbers that pandas made floats for a gap are restored."""
    series = _series(frame, place)
    are_gaps = (series.isna() if hasattr(series, "isna") else series.is_null()).to_list()
    pairs = zip(series.to_list(), are_gaps, strict=True)
    cells = (None if is_gap or cell != cell or cell == "" else cell for cell, is_gap in pairs)
    return [int(cell) if type(cell) is float and cell.is_integer() else cell for cell in cells]


def _numbers(frame: Any, attribute: str, place: int) -> Any:
    if (values := _series(frame, place).to_numpy()).dtype.kind in "iuf":
        return np.where(np.isfinite(values), values, np.nan)
    try:
        return np.array([cell and arc_value(attribute, str(cell)) for cell in _cells(frame, place)], np.float64)
    except ParseError as error:
        raise ArgumentError(f"in the frame's column {frame.columns[place]!r}, {error.cause}") from None
