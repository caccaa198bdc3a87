"""Judging what a table holds: its titles, separator, header and columns, from its first lines.

Any two words on a line could be an arc, so rows that no header explains must link up.
"""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...errors import NoNetworkError, ParseError, cite
from ...network.arrays import Ints, occurs
from ...network.payloads import attribute_places, plain_word
from ..draft import Draft
from ..text.spelling import EXACT_KEY
from .rows import WHITESPACE, Row, as_number, guess_separator, is_comment, rows_of, split_row

EXACT_HEADINGS = (f"{EXACT_KEY}_of_parent", f"{EXACT_KEY}_of_child")
ENDS = (("parent", "child"), ("from", "to"), ("source", "target"), ("tail", "head"), ("ancestor", "descendant"))
ROOT_ROWS = "an arc needs two names; a root may have a row of its own, but only if every root has one"
_PARENTS = (
    ("father", "mother"),
    ("sire", "dam"),
    ("dad", "mom"),
    ("pat", "mat"),
    ("paternal", "maternal"),
    ("parent0", "parent1"),
    ("parent1", "parent2"),
)
_INDIVIDUAL = ("ind", "individual", "iid", "child", "offspring", "progeny", "animal", "id", "sample", "name")
_FAMILY = ("fid", "fam", "family", "ped", "pedigree")
MOST_TITLES = 5
DEEPEST_HEADER = 20
NO_PARENT = -1  # In a tree sequence's edges.
_WORD = re.compile(r'[^\s,;"]+')
_IS_ROW_NUMBER = re.compile(r"\d+:?|\[\d+,\]").fullmatch
_IS_TYPE = re.compile(r"<\w+>|\*").fullmatch  # A printed tibble has these below its header.
FEW_ROWS = 4
_IS_CODE = re.compile(r"#?[^\W\d]{0,2}_?\d+|[^\W\d]|root|anc\w*|mrca", re.IGNORECASE).fullmatch
_IS_LOGGED = re.compile(r"\W*(?:info|warn|warning|error|debug|note)\W*|[\d:./T -]{8,}Z?|.*:", re.IGNORECASE).fullmatch
_IS_NAME = re.compile(r"[A-Z][\w.-]*|[a-z]+_\w+|[a-z]{1,2}\d*").fullmatch  # Unlike the second word of a sentence.
_IS_MEASURED = re.compile(r"-\d+|[-+]?\d*\.\d+(?:e[-+]?\d+)?", re.IGNORECASE).fullmatch
# A chromosome, a marker, its place in morgans and in bases, and perhaps alleles.
_IS_MARKER = re.compile(
    r"(?:(?:chr\w*|\d+|[XYZW]|XY|MT) (?!\d+ )\S+ (?:[-\d.e]+ -?\d+|\d{3,}$)|\S+ \S+ (?:0 \d+|[-\d.e]+ \d{4,}))(?!\S)",
    re.IGNORECASE,
).match


class ArcColumns(NamedTuple):
    """The place of each column in a table that has one arc a row."""

    parent: int = 0
    child: int = 1
    values: tuple[tuple[str, int], ...] = ()  # Each attribute and its place.
    kind: int | None = None  # ADMIXTOOLS keeps both numbers in `weight`, and says here which one it is.
    weight: int | None = None
    exact_names: tuple[int | None, int | None] = (None, None)
    span: tuple[int, int] | None = None  # Left and right, which make the row an edge of a tree sequence.
    may_list_roots: bool = False  # Each in a row that has no parent.

    @property
    def least_width(self) -> int:
        """How many cells a row must have."""
        return max(self.parent, self.child) + 1


class PedigreeColumns(NamedTuple):
    """The place of each column in a table that has one individual a row."""

    individual: int
    father: int
    mother: int
    family: int | None = None

    @property
    def least_width(self) -> int:
        """How many cells a row must have."""
        return self.individual + 1


def named_columns(headings: Sequence[str]) -> ArcColumns | PedigreeColumns | None:
    """Return the columns that the headings name, or None unless they name an arc's ends or an individual's parents."""
    places: dict[str, int] = {}
    for place, heading in enumerate(headings):
        word = plain_word(heading)
        places.setdefault(word, place)
        places.setdefault(re.sub(r"(?<=.)(?:node|vertex)?(?:id|name)?$", "", word, count=1), place)

    def pair(options: Sequence[tuple[str, str]]) -> tuple[int, int] | None:
        return next(((places[one], places[other]) for one, other in options if {one, other} <= places.keys()), None)

    def first(options: Sequence[str]) -> int | None:
        return next((places[word] for word in options if word in places), None)

    if ends := pair(ENDS):
        exact = [headings.index(word) if word in headings else None for word in EXACT_HEADINGS]
        values = tuple(attribute_places(tuple(headings)).items())
        span = pair([("left", "right")])
        kind, weight = map(places.get, ("type", "weight"))
        is_descent = ends[0] == first(("parent", "ancestor"))
        return ArcColumns(*ends, values, kind, weight, (exact[0], exact[1]), span, is_descent)
    if parents := pair(_PARENTS):
        family = first(_FAMILY)
        others = (place for place, heading in enumerate(headings) if heading and place not in (*parents, family))
        individual = first(_INDIVIDUAL)
        if (individual := next(others, None) if individual is None else individual) is not None:
            return PedigreeColumns(individual, *parents, family)
    return None


def numbered_columns(headings: Sequence[str]) -> ArcColumns | None:
    """The columns under headings that only count: pandas' 0, 1, ... or R's V1, V2, ... and the like."""
    has_index = bool(headings) and (not headings[0] or headings[0].lower().startswith("unnamed"))
    counted = [heading.strip().upper() for heading in headings[has_index:]]
    for template, first in (("{}", 0), ("V{}", 1), ("X{}", 1), ("[,{}]", 1)):
        if len(counted) > 1 and counted == [template.format(first + at) for at in range(len(counted))]:
            return ArcColumns(int(has_index), has_index + 1)
    return None


class TableShape(NamedTuple):
    """How to read the rows below line `skipped`."""

    separator: str
    columns: ArcColumns | PedigreeColumns
    width: int
    skipped: int
    has_header: bool = False
    is_evident: bool = False  # The header leaves no doubt that the table is a network.
    titles: tuple[Row, ...] = ()
    typical: Row | None = None  # With no header, the first row that has the usual width.
    may_be_ours: bool = False  # The header is exactly one that maxcst writes.


def judge_shape(lines: list[str], is_whole: bool) -> TableShape:
    """Judge a table's shape. It starts at the first line that is a header or shares a name with another.

    Titles stand above that line. Their blanks would outvote a separator, so only the lines from the start on choose it.
    """
    content = [line for line in lines if line.strip() and not is_comment(line)]
    start = _start([_WORD.findall(line) for line in content])
    separator = guess_separator(content[start:])
    rows: list[Row] = []
    try:
        rows += rows_of(enumerate(lines, 1), separator)
    except ParseError:  # A quoted cell may run on below these lines, so reading the rows decides.
        if not rows:
            raise
    if not rows:
        raise NoNetworkError("the table has no rows")
    _refuse_matrix(rows, is_whole)
    remarks = [
        split_row(number, text.lstrip("#%/ "), separator)
        for number, text in enumerate(lines[: rows[0].line - 1], 1)
        if text.strip()
    ]
    shape = _with_header(rows, remarks, is_whole) or _bare(rows, start)
    if not shape.is_evident:
        _refuse_markers([row.cells[shape.columns[0] :] for row in rows if row.line > shape.skipped], is_whole)
    return shape


def _start(words: list[list[str]]) -> int:
    uses = Counter(word for line in words for word in set(line))
    for place, line in enumerate(words[:-1]):
        is_linked = len(line) > 1 and max(uses[line[0]], uses[line[1]]) > 1
        is_header = named_columns(line) and not any(map(named_columns, words[place + 1 : MOST_TITLES + 1]))
        if place == MOST_TITLES or is_linked or is_header:
            return place
    return max(0, len(words) - 1)


def _with_header(rows: list[Row], remarks: list[Row], is_whole: bool) -> TableShape | None:
    """Return the table's shape if it has a header, which may stand below titles or be commented out."""
    for place, row in enumerate([*rows[:DEEPEST_HEADER], *reversed(remarks)]):
        is_remark = row.line < rows[0].line
        below = rows if is_remark else rows[place + 1 :]
        skipped = row.line
        if below and all(map(_IS_TYPE, below[0].cells)):
            skipped = below[0].line
            below = below[1:]
        width = max((len(each.cells) for each in below), default=len(row.cells))
        headings = ["", *row.cells] if _lacks_row_heading(row, below) else row.cells
        columns = named_columns(headings) or (
            None if is_remark or _has_like_rows(rows[:place], row) else _counting_header(headings, below, is_whole)
        )
        if not columns:
            continue
        is_loose = is_remark or row.separator == WHITESPACE
        if is_loose and len(headings) > width and (is_remark or columns.least_width > width or _has_header(below)):
            continue  # A sentence that happens to hold both words.
        names = {cell for each in below for cell in each.cells} | {*headings[: columns.least_width]} - {""}
        if not is_remark and any(names.intersection(row.cells[:2]) for row in rows[:place] if len(row.cells) == width):
            return None  # Arcs come first, so these words are names.
        is_evident = bool(named_columns(headings)) and _is_plain_header(columns, is_loose)
        return TableShape(row.separator, columns, len(headings), skipped, True, is_evident)
    return None


def _lacks_row_heading(header: Row, below: list[Row]) -> bool:
    """Whether the first column has no heading, as when R and pandas number the rows that they print."""
    numbered = [row for row in below if len(row.cells) == len(header.cells) + 1 and _IS_ROW_NUMBER(row.cells[0])]
    if header.text.startswith('"') or (header.separator == WHITESPACE and header.text.startswith(" ")):
        return 2 * len(numbered) > len(below)
    counts = [row.cells[0] for row in numbered] == [str(count + 1) for count in range(len(below))]
    return len(below) > 2 and counts and bool(named_columns(header.cells))


def _counting_header(headings: list[str], below: list[Row], is_whole: bool) -> ArcColumns | None:
    """A line such as `0,1` or `V1 V2` is an arc too, unless no other row can name those vertices."""
    columns = numbered_columns(headings) if below else None
    if columns and not columns.parent:
        names = {cell for row in below for cell in row.cells[:2]}
        prefix = headings[0][:-1]
        has_like_names = any(name.startswith(prefix) and name[len(prefix) :].isdigit() for name in names)
        if not names.isdisjoint(headings[:2]) or (has_like_names and not is_whole):
            return None
    return columns and (_bare_edge_columns(below) or columns)


def _has_like_rows(above: list[Row], row: Row) -> bool:
    return any(len(each.cells) == len(row.cells) for each in above)


def _has_header(rows: list[Row]) -> bool:
    return any(named_columns(row.cells) for row in rows[:DEEPEST_HEADER])


def _is_plain_header(columns: ArcColumns | PedigreeColumns, is_loose: bool) -> bool:
    """Whether a line is surely a header, and not a sentence such as "copied from here to there"."""
    if isinstance(columns, PedigreeColumns):
        return not is_loose or abs(columns.father - columns.mother) == 1
    return not is_loose or abs(columns.parent - columns.child) == 1


def _bare(rows: list[Row], start: int) -> TableShape:
    """Return the shape of a table with no header. A title is a row of another width that names no vertex."""
    widths = Counter(len(row.cells) for row in rows[start:] if len(row.cells) > 1)
    if len(rows) - start < 2:
        widths = Counter(len(row.cells) for row in rows if len(row.cells) > 1)
    width = min(widths, key=lambda each: (-widths[each], each), default=2)
    count = next((place for place, row in enumerate(rows) if len(row.cells) == width), 0)
    names = {cell for row in rows[count:] for cell in row.cells[:2]}
    if not all(names.isdisjoint(row.cells[:2]) or row.text.strip().isdigit() for row in rows[:count]):
        count = 0
    evident = _bare_edge_columns(rows[count:]) or _bare_pedigree(rows[count:], width)
    skipped = rows[count - 1].line if count else 0
    typical = next((row for row in rows if len(row.cells) == width), None)
    columns = evident or ArcColumns()
    titles = tuple(rows[:count])
    return TableShape(rows[0].separator, columns, width, skipped, False, bool(evident), titles, typical)


def _bare_edge_columns(rows: list[Row]) -> ArcColumns | None:
    """Where unnamed columns hold edges, perhaps after the rows' numbers; None unless the rows show that they do."""
    for first in (0, 1):
        if _are_edges([[as_number(row.cell(first + at)) for at in range(4)] for row in rows]):
            return ArcColumns(first + 2, first + 3, span=(first, first + 1))
    return None


def _are_edges(rows: list[list[float]]) -> bool:
    """Whether the rows look like edges: no child has two parents at one position, and many rows share a span."""
    if not all(is_edge(*row) for row in rows):
        return False
    by_child = sorted((child, left, right) for left, right, _, child in rows)
    if any(one[0] == other[0] and one[2] > other[1] for one, other in pairwise(by_child)):
        return False
    uses = Counter((left, right) for left, right, _, _ in rows)
    return 4 * sum(count for count in uses.values() if count > 1) > len(rows)


def is_edge(left: float, right: float, parent: float, child: float) -> bool:
    """Whether four numbers can be an edge of a tree sequence."""
    are_nodes = parent.is_integer() and child.is_integer() and parent >= NO_PARENT and child >= 0
    return 0 <= left < right < math.inf and are_nodes and parent != child


def _bare_pedigree(rows: list[Row], width: int) -> PedigreeColumns | None:
    """Individual, father and mother, perhaps after a family as in PLINK's files. No network has such rows as arcs."""
    if any(len(row.cells) != width for row in rows):
        return None
    for first in (1, 0) if width > 4 else (0,) if width > 2 else ():
        keys = {tuple(row.cells[: first + 1]) for row in rows}
        known = {row.cells[first] for row in rows}
        parents = [row.cells[first + 1 : first + 3] for row in rows]
        has_founders = parents.count(["0", "0"]) + parents.count(["NA", "NA"]) > 1
        if len(keys) == len(rows) and has_founders and any(known.issuperset(pair) for pair in parents):
            return PedigreeColumns(first, first + 1, first + 2, 0 if first else None)
    return None


def _refuse_matrix(rows: list[Row], is_whole: bool) -> None:
    for margin in (0, 1):  # The width of its row and column names.
        grid = [row.cells[margin:] for row in rows[margin:]]
        width = len(grid[0]) if grid else 0
        is_square = len(grid) == width or (not is_whole and width > len(grid))
        if width < 3 or not is_square or any(len(cells) != width for cells in grid):
            continue
        if all(re.fullmatch(r"0(?:[.,]0*)?", cells[at]) for at, cells in enumerate(grid)):
            if all(cells[at] == grid[at][row] for row, cells in enumerate(grid) for at in range(row)):
                advice = "if it shows which vertices are neighbours, list the edges for `maxcst solve --undirected`"
                raise ParseError(f"this is a symmetric matrix, which has no directions; {advice}", rows[0].line)
            raise ParseError("this is an adjacency matrix; write it as a table with one arc a row", rows[0].line)


def _refuse_markers(rows: list[list[str]], is_whole: bool) -> None:
    """Refuse a map of markers, in which each chromosome would pass for the parent of its markers."""
    markers = [cells for cells in rows if _IS_MARKER(" ".join(cells))]
    if 2 * len(markers) <= len(rows):
        return
    chromosomes, names = ({cells[at] for cells in rows if cells[1:]} for at in (0, 1))
    are_unlinked = chromosomes.isdisjoint(names) or markers[0][0] == markers[0][1]  # Both may be numbered from 1.
    if are_unlinked and (is_whole or 4 * len(chromosomes) < len(rows)):
        raise NoNetworkError(
            "this is shaped like PLINK's .map or .bim of markers, or its .fam of unrelated individuals, which hold "
            "no network; if the rows are arcs, head their columns parent and child"
        )


def false_root(listed: Mapping[Hashable, int], arcs: Iterable[tuple[Hashable, Hashable]]) -> int:
    """Return the row of a vertex that is `listed` with no parent, unless the vertices so listed are just the roots."""
    arcs = list(arcs) if listed else []
    roots = {parent for parent, _ in arcs}.union(listed) - {child for _, child in arcs}
    return 0 if roots == listed.keys() else listed[min(listed, key=roots.__contains__)]


def require_evidence(draft: Draft, first: Row, misfits: int, has_words_beside: bool) -> None:
    """Raise unless the rows link up as the arcs of a network do.

    `misfits` counts the rows that are no arcs, and `has_words_beside` says that further columns hold text.
    """
    refusal = NoNetworkError(
        f"no network is recognised in text that starts {cite(first.text.strip())}; if it is a table of arcs, "
        "head its columns parent and child, or give --input-format table",
        first.line,
    )
    aside = int(draft.first_arc_is_apart())  # Perhaps a header in words that we do not know.
    parents, children = set(draft.tails[aside:]), set(draft.heads[aside:])
    linked = len(parents & children)
    if misfits > len(draft.tails) or not parents:
        raise refusal
    if has_words_beside and 4 * len(set(zip(draft.tails, draft.heads, strict=True))) < 3 * len(draft.tails):
        raise refusal  # The rows differ in other columns, so those are what the table is about.
    if links_up(len(parents), linked):
        return
    names = list(draft.keys)
    if has_words_beside or any(_IS_MEASURED(names[child]) for child in children):
        raise refusal
    if len(parents) == 1:
        if not _is_star(names[min(parents)], [names[child] for child in children], first.separator):
            raise refusal
    elif not all(_IS_CODE(names[vertex]) for vertex in parents | children):
        if not linked:
            raise refusal
        draft.unless_joined = refusal
    elif len(draft.tails) > FEW_ROWS:
        draft.unless_joined = refusal


def doubt_of_numbers(
    first: Row, needed: int, tails: Ints, heads: Ints, names: Callable[[], Iterable[str]]
) -> NoNetworkError | None:
    """Why a table of numbers that has more than the `needed` columns holds no arcs, if it does not.

    Counts and positions link up by chance. Stretches of a genome even make a network, which ends in one leaf.
    """
    beside = first.cells[needed:]
    if not beside or beside[0].startswith("{") or np.isnan(as_number(first.cell(needed - 1))) or len(tails) < 2:
        return None
    numbers = np.array([as_number(name) for name in names()])
    if np.isnan(numbers).any():
        return None
    size = len(numbers)
    distinct = 1 + np.count_nonzero(np.diff(np.sort(tails * size + heads)))
    are_spans = (numbers[tails] < numbers[heads]).all() and occurs(tails, size).sum() == size - 1
    is_numbered_network = numbers.max() <= size <= distinct == len(tails)  # Vertices are counted, and paths meet.
    is_repetitive = len(tails) > FEW_ROWS and 4 * distinct < 3 * len(tails)
    if (numbers == np.floor(numbers)).all() and not is_repetitive and (is_numbered_network or not are_spans):
        return None
    return NoNetworkError(
        f"no network is recognised in a table of numbers that starts {cite(first.text.strip())}, as nothing shows "
        "that its first columns are parent and child; if it holds arcs, head their columns parent and child, and "
        "if they are a tree sequence's edges, head two more left and right",
        first.line,
    )


def links_up(parents: int, linked: int) -> bool:
    """Whether enough of the parents are children too."""
    return 3 * linked >= parents > 0


def _is_star(parent: str, children: list[str], separator: str) -> bool:
    """Whether the rows are one parent over its leaves, unlike "Iteration 1, Iteration 2" or "Job finished"."""
    if _IS_LOGGED(parent):
        return False
    is_list = separator != WHITESPACE and len(children) > 1 and not all(map(str.isdigit, children))
    return is_list or bool(_IS_CODE(parent)) or (len(children) > 1 and all(map(_IS_NAME, children)))
