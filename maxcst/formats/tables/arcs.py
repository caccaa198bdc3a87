"""Reading and writing a table of arcs. Its rows may also be a pedigree's individuals, or a tree sequence's edges."""

from __future__ import annotations

import re
from array import array
from collections.abc import Hashable, Iterable, Iterator
from functools import partial
from itertools import chain, islice

import numpy as np

from ...errors import NetworkError, NoNetworkError, ParseError, TwoWayError, cite
from ...network import Columns, V, network_of
from ...network.arrays import occurs
from ...network.genealogy import SAMPLE, Edges, Genealogy
from ...network.payloads import ATTRIBUTES
from ...network.validation import UNDIRECTED
from ...notes import Note
from ..draft import Draft, Entries, Entry, Parsed, arc_value, whole_file
from ..limits import DEFAULT_LIMITS, Limits
from ..text.source import HEAD_LINES, Source
from ..text.spelling import exact_name, spellings
from .rows import MISSING, Row, as_number, is_comment, rows_of
from .shape import (
    EXACT_HEADINGS,
    NO_PARENT,
    ROOT_ROWS,
    ArcColumns,
    PedigreeColumns,
    TableShape,
    doubt_of_numbers,
    false_root,
    is_edge,
    judge_shape,
    require_evidence,
)

_IS_PLAINLY_EXTRA = re.compile(r"\{.*|[-+]?\d*[.,]\d+(?:[eE][-+]?\d+)?|").fullmatch
_IS_VALUE = re.compile(r"\{.*|[-+\d.,eE]*|NA", re.IGNORECASE).fullmatch
# How R and pandas say that they have printed only some rows.
_IS_SHORTENED = re.compile(
    r"#.{0,20}\d more rows|\s*\[ ?reached .*max\.print|\s*(?:\.{2,3}\s+){2,}\.{2,3}\s*$|\s*---\s*$"
).match
_WEIGHT_MEANS = {"edge": "length", "normal": "length", "admix": "probability"}
OUR_HEADER = r"parent[,\t]child(?:[,\t](?:length|probability|support|maxcst_\w+))*$"
_MOST_MISFITS = 1000
_UNKNOWN_PARENT = {"", "0", "0.0", "-1", "-9", "-", ".", "*", "?", "na", "<na>", "nan", "none", "null", "unknown"}
_SPARE_IDS = 1 << 20  # A genealogy has arrays as long as the greatest id, so ids must not far outrun the rows.
# What a spreadsheet would run as a formula, a reader take for a remark, or detection take for another format.
_UNSAFE = re.compile(r"^[-=+@#%/*\[]|[(;<{]")


class _Table(Draft):
    """A draft that has a genealogy too, if its rows are a tree sequence's edges."""

    genealogy: Genealogy | None = None

    def finish(self, join_roots: bool, tidy: bool) -> Parsed:
        parsed = super().finish(join_roots, tidy)
        if not (tidy and self.genealogy):
            return parsed._replace(genealogy=self.genealogy)
        note = (
            "a table of edges does not mark samples or recombinations, so tidying only suppresses vertices; "
            "to drop dead ends and merge paired nodes too, give the .trees file"
        )
        return parsed._replace(notes=[*parsed.notes, Note("partly tidied", note)])

    def _explain(self, error: NetworkError, names: list[str], twins: str | None) -> str:
        fault = super()._explain(error, names, twins)
        advice = "; if the rows are edges with no direction, use `maxcst solve --undirected`"
        has_cause = twins or isinstance(error, TwoWayError) or (self.is_bare_table and self.first_arc_is_apart())
        return fault if has_cause else fault + advice


def recognises(source: Source) -> bool:
    """Whether one of the first lines has two cells. Whether the rows are arcs is judged later, as they are read."""
    return any(re.search(r"[^\s,;][\s,;]", line) for line in source.head if not is_comment(line))


def read(source: Source, needs_evidence: bool = False) -> Iterator[Entry | Entries | ParseError]:
    """Return the table's one entry. A large file is kept as bytes, which the plain or the compiled reader can take."""
    if not source.is_large or (content := source.utf8()) is None:
        return whole_file(partial(_parse, needs_evidence=needs_evidence))(source)
    arguments = content, needs_evidence
    return iter([Entry(partial(_parse_bytes, *arguments), len(content), partial(_scan, *arguments))])


def _lines_of(content: bytes) -> Iterator[str]:
    return Source(content, 0, DEFAULT_LIMITS).lines()


def _parse_bytes(content: bytes, needs_evidence: bool, limits: Limits) -> Draft:
    return _parse(_lines_of(content), limits, needs_evidence)


def _scan(content: bytes, needs_evidence: bool, limits: Limits, join_roots: bool) -> Parsed | None:
    from .compiled import to_columns

    shape, rows = _shape_and_rows(_lines_of(content))
    if (first := next(rows, None)) is None:
        return None
    columns = to_columns(content, shape, first, needs_evidence and not shape.is_evident, limits, join_roots)
    return None if columns is None else Parsed(network_of(columns), [])


def _parse(lines: Iterable[str], limits: Limits, needs_evidence: bool) -> Draft:
    shape, rows = _shape_and_rows(iter(lines))
    draft = _Table(limits)
    draft.genealogy = add_rows(draft, rows, shape, needs_evidence)
    return draft


def _shape_and_rows(lines: Iterator[str]) -> tuple[TableShape, Iterator[Row]]:
    """Judge a table's shape from its first lines. The rows are read as they are asked for, in one pass."""
    top = []
    count = 0
    while count < HEAD_LINES and (line := next(lines, None)) is not None:
        top.append(line)
        count += bool(line.strip()) and not is_comment(line)
    following = list(islice(lines, 1))
    shape = judge_shape(top, is_whole=not following)
    numbered = islice(enumerate(chain(top, following, lines), 1), shape.skipped, None)
    if re.match(OUR_HEADER, top[0]):
        shape = shape._replace(may_be_ours=True)
    return shape, rows_of(map(_refuse_gap, numbered) if shape.has_header else numbered, shape.separator)


def _refuse_gap(numbered: tuple[int, str]) -> tuple[int, str]:
    line, text = numbered
    if _IS_SHORTENED(text):
        raise ParseError("this is a printed table with rows left out; save it whole, as CSV", line)
    return numbered


def add_rows(draft: Draft, rows: Iterator[Row], shape: TableShape, needs_evidence: bool) -> Genealogy | None:
    """Add the rows below the header or titles. If they are a tree sequence's edges, return its genealogy."""
    if (first := next(rows, None)) is None:
        raise NoNetworkError("the table has a header and no rows", shape.skipped)
    rows = chain([first], rows)
    edges = None
    if isinstance(shape.columns, PedigreeColumns):
        _add_individuals(draft, rows, shape.columns)
    else:
        if shape.columns.span:
            edges = _EdgeRows(draft, shape.columns, shape.has_header)
            rows = filter(None, map(edges.as_arc, rows))
        _add_arcs(draft, rows, first, shape, shape.columns, needs_evidence and not shape.is_evident)
    for row in shape.titles:
        if len(row.cells) > 1 and not draft.keys.keys().isdisjoint(row.cells[:2]):
            raise ParseError("this line has another width than the rest; if it is a title, start it with '#'", row.line)
        draft.notes.append(Note("title", f"skipped as a title: {cite(row.text.strip())}", place=f"line {row.line}"))
    return edges.finish() if edges else None


def _add_arcs(
    draft: Draft, rows: Iterable[Row], first: Row, shape: TableShape, columns: ArcColumns, needs_evidence: bool
) -> None:
    """Add each row's arc. Until the rows are known to be arcs, a faulty one may be prose, so its error waits."""
    misfits: list[ParseError] = []
    has_words_beside = False
    is_bare = draft.is_bare_table = not (shape.has_header or columns.span)
    listed_roots: dict[Hashable, int] = {}
    for row in rows:
        try:
            _check_extras(row, shape.width)
            if is_bare and len(row.cells) == shape.width > 2:
                has_words_beside = has_words_beside or not all(map(_IS_VALUE, row.cells[2:]))
            elif is_bare and len(row.cells) > 1:
                _check_extras(shape.typical or first, len(row.cells))
            ends = _ends_as_written(draft, row) if shape.may_be_ours else map(row.name, columns[:2])
            _add_row(draft, row, tuple(ends), columns, listed_roots)
        except ParseError as error:
            if not needs_evidence or type(error) is not ParseError:
                raise
            misfits.append(error)
            if len(misfits) > _MOST_MISFITS:
                break
    if needs_evidence:
        has_words_beside |= shape.has_header and not all(map(_IS_VALUE, first.cells[columns.least_width :]))
        tails, heads = np.array(draft.tails, np.int64), np.array(draft.heads, np.int64)
        doubt = None if columns.span else doubt_of_numbers(first, columns.least_width, tails, heads, draft.keys.keys)
        if doubt:
            raise doubt
        require_evidence(draft, first, len(misfits), has_words_beside)
    if misfits:
        raise misfits[0]
    if line := false_root(listed_roots, zip(draft.tails, draft.heads, strict=True)):
        raise ParseError(f"this row has no parent: {ROOT_ROWS}", line)


def _ends_as_written(draft: Draft, row: Row) -> tuple[str, str]:
    """Under our own header a word such as NA is a name, as released versions wrote it without quotes."""
    for place in (0, 1):
        if (cell := row.cell(place)) != row.name(place) and cell not in draft.keys:
            words = f"{cell} is taken as a name; if it marks a missing end, remove that row"
            draft.notes.append(Note("missing end", words, place=f"line {row.line}"))
    return row.cell(0), row.cell(1)


def _add_row(
    draft: Draft, row: Row, ends: tuple[str, ...], columns: ArcColumns, listed_roots: dict[Hashable, int]
) -> None:
    parent, child = ends
    kind = row.cell(columns.kind).lower()
    if kind == "undirected" and not draft.refusal:
        draft.refusal = row.error(f"this edge is undirected; {UNDIRECTED}", columns.kind or 0)
    if not child or not (parent or columns.may_list_roots):
        cause = "an arc needs a parent and a child, but an end of this one is empty or NA"
        raise row.error(f'{cause}; if that is a name, write "NA"', columns.child if parent else columns.parent)
    if parent:
        places = dict(columns.values)
        if kind in _WEIGHT_MEANS and columns.weight is not None:
            places.setdefault(_WEIGHT_MEANS[kind], columns.weight)
        draft.arc(parent, child, row.line, **{name: _value(row, name, place) for name, place in places.items()})
    else:
        listed_roots.setdefault(draft.vertex(child, row.line), row.line)
    for key, place in zip((parent, child), columns.exact_names, strict=True):
        if key and row.cell(place):
            draft.relabel(key, exact_name(row.cell(place)))


def _value(row: Row, attribute: str, place: int) -> float | None:
    try:
        return arc_value(attribute, row.cell(place).replace(",", "."))
    except ParseError as error:
        raise row.error(error.cause, place) from None


def _check_extras(row: Row, width: int) -> None:
    """Refuse a cell that other rows lack. It may be a second child or half a name, and ignoring it would lose arcs."""
    for place in range(width, len(row.cells)):
        if not _IS_PLAINLY_EXTRA(row.cells[place]):
            cause = f"this row has {len(row.cells)} cells where others have {width}"
            advice = 'give one arc a row, and quote names that hold a separator: "like this"'
            raise row.error(f"{cause}; {advice}", place)


def _add_individuals(draft: Draft, rows: Iterable[Row], columns: PedigreeColumns) -> None:
    """Add a pedigree's rows. Founders have no parent in the file, so they are joined under one new root."""
    people: dict[tuple[str, str], tuple[int, str, str]] = {}
    for row in rows:
        individual = row.name(columns.individual)
        family, father, mother = map(row.cell, (columns.family, columns.father, columns.mother))
        if not individual or (family, individual) in people:
            cause = f"{cite(individual)} has a second row" if individual else "this row names no individual"
            raise row.error(cause, columns.individual)
        people[family, individual] = row.line, father, mother
        draft.limits.check("max_vertices", len(people), "vertices", row.line)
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
            if parent in listed or parent.lower() not in _UNKNOWN_PARENT:
                draft.arc(key(family, parent), key(family, individual), line)
    draft.must_join_roots = True
    if (founders := len(draft.labels) - len(set(draft.heads))) > 1:
        words = f"the pedigree's {founders:,} founders are joined under one added vertex, 'root'"
        draft.notes.append(Note("joined roots", words))


class _EdgeRows:
    """Turns edges into arcs, and keeps their spans."""

    def __init__(self, draft: Draft, columns: ArcColumns, has_header: bool) -> None:
        assert columns.span
        self._draft = draft
        self._columns = columns
        self._span = columns.span
        self._has_header = has_header
        self._seen: set[tuple[str, str]] = set()
        self._numbers = array("d")  # Four for each row.
        self._are_all_edges = True

    def as_arc(self, row: Row) -> Row | None:
        """The row with its nodes spelt plainly, or None if it marks a root or repeats an earlier arc."""
        ends = self._columns[:2]
        numbers = [as_number(row.cell(place)) for place in (*self._span, *ends)]
        if not is_edge(*numbers):
            if not self._has_header:
                cause = "the rows above are a tree sequence's edges (left, right, parent, child), and this one is not"
                raise ParseError(cause, row.line)
            self._are_all_edges = False
        self._numbers.extend(numbers)
        parent, child = (_node(row, place, number) for place, number in zip(ends, numbers[2:], strict=True))
        if numbers[2] == NO_PARENT and row.name(ends[1]) and child:
            self._draft.vertex(child, row.line)
            return None
        if (parent, child) in self._seen:
            return None
        self._seen.add((parent, child))
        names = dict(zip(ends, (parent, child), strict=True))
        return row._replace(cells=[names.get(place, cell) for place, cell in enumerate(row.cells)])

    def finish(self) -> Genealogy | None:
        """Join the roots, and return the genealogy if one can hold the table. Its samples are the leaves."""
        draft = self._draft
        draft.must_join_roots = True
        if (roots := len(draft.labels) - len(set(draft.heads))) > 1:
            words = (
                f"no one node is ancestral to the whole genome: {roots:,} nodes have no parent in the table of edges, "
                "and are joined under one added vertex, 'root'"
            )
            draft.notes.append(Note("joined roots", words))
        table = np.frombuffer(self._numbers).reshape(-1, 4)
        if not self._are_all_edges or draft.values or table[:, 2:].max() > 2 * len(table) + _SPARE_IDS:
            return None
        table = table[np.lexsort((table[:, 3], table[:, 2]))]
        parents, children = table[:, 2:].T.astype(np.int64)
        is_arc = parents != NO_PARENT
        edges = Edges(table[is_arc, 0], table[is_arc, 1], parents[is_arc], children[is_arc], table[:, 1].max())
        nodes = int(table[:, 2:].max()) + 1
        is_leaf = occurs(children, nodes) & ~occurs(parents[is_arc], nodes)
        return Genealogy.of_edges(edges, np.full(nodes, np.nan), np.where(is_leaf, SAMPLE, 0).astype(np.uint32))


def _node(row: Row, place: int, number: float) -> str:
    """Read a node id, which SINGER writes as a float.

    A comma could be a decimal mark or a list, so is not guessed at.
    """
    cell = row.cell(place)
    if re.fullmatch(r"[-\d]+(?:,\d+)+", cell) and not re.fullmatch(r"-?\d+,00+", cell):
        cause = f"a tree sequence's edge has one parent and one child, each a whole number, and not {cite(cell)}"
        raise row.error(cause, place)
    if number == NO_PARENT:
        return ""
    return str(int(number)) if number.is_integer() and not cell.isdigit() else cell


def table_text(network: Columns[V], separator: str) -> str:
    """Return a table with a header and one arc a row. A lone vertex is a row with no parent."""
    texts, exact = spellings(network.names.every, _UNSAFE)
    tails, heads = network.topology.tails.tolist(), network.topology.heads.tolist() or [0]
    columns: dict[str, list[str | None]] = {
        "parent": [texts[tail] for tail in tails] or [None],
        "child": [texts[head] for head in heads],
        **{name: [None if each is None else repr(each) for each in network.arcs.as_list(name)] for name in ATTRIBUTES},
        EXACT_HEADINGS[0]: list(map(exact.get, tails)),
        EXACT_HEADINGS[1]: list(map(exact.get, heads)),
    }
    kept = [[heading, *cells] for heading, cells in columns.items() if any(cells) or heading == "parent"]
    return "".join(separator.join(map(_quote_cell, row)) + "\n" for row in zip(*kept, strict=True))


def _quote_cell(text: str | None) -> str:
    needs_quotes = text in MISSING or re.search(r'[\s,"]', text or "")
    return '"' + text.replace('"', '""') + '"' if text and needs_quotes else text or ""
