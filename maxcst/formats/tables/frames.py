"""Data frames of pandas and polars, whose columns mean what they would in a file. Neither library is imported."""

from __future__ import annotations

from dataclasses import replace
from itertools import compress
from typing import Any

import numpy as np

from ...errors import ArgumentError, NetworkError, ParseError, SeveralRootsError, cite_few
from ...network import Columns, columns_of
from ...network.foreign import from_pairs, graph_of_pairs
from ...network.names import Names
from ...network.payloads import plain_word
from ...network.validation import UNDIRECTED, Graph, describe_roots
from ...notes import warn
from ..draft import Draft, arc_value
from ..limits import DEFAULT_LIMITS
from ..text.spelling import unicode_twins
from .arcs import add_rows
from .rows import MISSING, Row
from .shape import ENDS, ROOT_ROWS, ArcColumns, PedigreeColumns, TableShape, false_root, named_columns, numbered_columns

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
            warn(note.kind, str(note))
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
    graph = _graph(frame, columns, numbers)
    twins = unicode_twins([name for name in graph.names.every if isinstance(name, str)])
    try:
        found = graph.to_columns(join_roots and not twins)
    except SeveralRootsError as error:
        if twins:
            raise NetworkError(f"{describe_roots(error.vertices)}; {twins}", error.vertices) from None
        raise
    if twins:
        warn("unicode twins", twins)
    return found


def graph_of_frame(frame: Any) -> Graph:
    """Read a data frame that is no rooted network as a list of edges."""
    columns = _meanings(frame)
    return _graph(frame, columns, {}) if isinstance(columns, ArcColumns) else Graph.of(from_frame(frame, False))


def _meanings(frame: Any) -> ArcColumns | PedigreeColumns:
    headings = list(map(str, frame.columns))
    return named_columns(headings) or numbered_columns(headings) or _unnamed_columns(headings)


def _graph(frame: Any, columns: ArcColumns, numbers: dict[str, Any]) -> Graph:
    parents, children = (_cells(frame, place) for place in columns[:2])
    for end, cells in (("child", children), ("parent", [] if columns.may_list_roots else parents)):
        if None in cells:
            raise NetworkError(f"row {cells.index(None) + 1:,} of the frame has no {end}: an arc needs two names")
    if {str} in (kinds := [set(map(type, each)) - {type(None)} for each in (parents, children)]) and {int} in kinds:
        parents, children = ([cell if cell is None else str(cell) for cell in each] for each in (parents, children))
    is_arc = np.array([parent is not None for parent in parents], np.bool_)
    arcs = list(compress(zip(parents, children, strict=True), is_arc))
    listed_roots = {children[at]: at + 1 for at in np.flatnonzero(~is_arc).tolist()}
    if row := false_root(listed_roots, arcs):
        raise NetworkError(f"row {row:,} of the frame has no parent: {ROOT_ROWS}")
    return graph_of_pairs(arcs, listed_roots, {key: each[is_arc] for key, each in numbers.items()})


def _is_dialect(columns: ArcColumns) -> bool:
    return None not in (columns.kind, columns.weight) or columns.exact_names != (None, None) or bool(columns.span)


def _unnamed_columns(headings: list[str]) -> ArcColumns:
    words = list(map(plain_word, headings))
    if len(words) != 2 or any(words[0] == child or words[1] == parent for parent, child in ENDS):
        raise ArgumentError(f"call two of the frame's columns parent and child; it has {cite_few(headings)}")
    return ArcColumns()


def _series(frame: Any, place: int) -> Any:
    return frame.iloc[:, place] if hasattr(frame, "iloc") else frame.to_series(place)


def _cells(frame: Any, place: int) -> list[Any]:
    """Return a column's cells, with None for a gap. Whole numbers that pandas made floats for a gap are restored."""
    series = _series(frame, place)
    if hasattr(series, "isna"):
        cells = series.astype(object).where(series.notna(), None).to_list()
    else:  # polars reads a file's NA as text.
        cells = [None if isinstance(cell, str) and cell in MISSING else cell for cell in series.to_list()]
    cells = (None if cell != cell or (isinstance(cell, str) and not cell.strip()) else cell for cell in cells)
    return [int(cell) if type(cell) is float and cell.is_integer() else cell for cell in cells]


def _numbers(frame: Any, attribute: str, place: int) -> Any:
    if (values := _series(frame, place).to_numpy()).dtype.kind in "iuf":
        return np.where(np.isfinite(values), values, np.nan)
    try:
        return np.array([cell and arc_value(attribute, str(cell)) for cell in _cells(frame, place)], np.float64)
    except ParseError as error:
        raise ArgumentError(f"in the frame's column {frame.columns[place]!r}, {error.cause}") from None
