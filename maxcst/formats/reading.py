"""Reading networks: a cheap scan finds them in a file, each is parsed, and repeated warnings are held back."""

from __future__ import annotations

import io
import re
from collections.abc import Callable, Iterator
from itertools import islice

from ..errors import ArgumentError, InputTypeError, MaxcstError, NoNetworkError, ParseError, cite, warn
from ..network import Network, columns_of, network_of
from ..network.genealogy import untidy_note
from ..network.tidying import suppress_chains
from ..network.validation import Graph
from .draft import Draft, Entries, Entry, Parsed
from .limits import DEFAULT_LIMITS, Limits
from .newick.parser import tree_entry
from .registry import InputFormat, reader_for
from .text.source import Readable, Source, open_source, source_name

_MOST_KINDS = 3
_PARTICULARS = re.compile(r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"|[\d,]+""")


def read_all(
    file: Readable,
    *,
    format: InputFormat | None = None,
    join_roots: bool = False,
    tidy: bool = False,
    limits: Limits = DEFAULT_LIMITS,
    on_error: Callable[[MaxcstError], object] | None = None,
) -> Iterator[Network[str]]:
    """Yield each network in a file, reading only as far as is needed.

    The parameters are those of `read`, and so are the errors, except that a file may hold many networks. If `on_error`
    is given, it is called with each error in place of raising it, and the remaining networks are still read.

    >>> import io
    >>> [network.leaves for network in read_all(io.StringIO("(a,b);\\n(c,d);"))]
    [('a', 'b'), ('c', 'd')]
    """
    name = source_name(file)
    notes = FewNotes()
    try:
        with open_source(file, limits, name) as source:
            for found in scan(source, format, name):
                assert not isinstance(found, Entries), "the source is not read in bulk"
                try:
                    parsed = None if isinstance(found, str) else parse_entry(found, name, limits, join_roots, tidy)
                except MaxcstError as error:
                    if on_error is None:
                        raise
                    on_error(error)
                    continue
                for note in filter(notes.admits, parsed.notes + flaw_notes(parsed, name) if parsed else [str(found)]):
                    warn(note)
                if parsed:
                    yield parsed.network
    except ParseError as error:
        if on_error is None:
            raise
        on_error(error)
    if notes.withheld:
        warn(_with_place(f"{notes.withheld:,} more warnings are not shown", name))


def read(
    file: Readable,
    *,
    format: InputFormat | None = None,
    join_roots: bool = False,
    tidy: bool = False,
    limits: Limits = DEFAULT_LIMITS,
) -> Network[str]:
    """Return the one network in a file. For a file of many, see `read_all`.

    `file` is a path or an open file. Its format is recognised by content unless `format` names it. `join_roots` puts
    several roots under one new root. `tidy` removes the extra vertices that some programs write, as docs/formats.md
    describes. `limits` bounds how much is read.

    It raises FileError if the file cannot be read, and ParseError unless it holds exactly one valid network. LimitError
    and NoNetworkError are kinds of ParseError. A wrong argument raises ArgumentError or InputTypeError, and a format
    whose extra is not installed raises MissingExtraError.

    >>> maxcst.write([("r", "a"), ("r", "b")], "network.nwk")
    >>> read("network.nwk").leaves
    ('a', 'b')
    """
    first, *more = islice(read_all(file, format=format, join_roots=join_roots, tidy=tidy, limits=limits), 2)
    if more:
        raise ParseError("there is more than one network; read them with maxcst.read_all", file=source_name(file))
    return first


def parse(
    text: str | bytes,
    *,
    format: InputFormat | None = None,
    join_roots: bool = False,
    tidy: bool = False,
    limits: Limits = DEFAULT_LIMITS,
) -> Network[str]:
    """Return the one network in `text`, which is a string or bytes in any format that `read` takes.

    `format`, `join_roots`, `tidy` and `limits` are as for `read`, and so are the errors. It raises InputTypeError if
    `text` is neither a string nor bytes.

    >>> parse("((a,(b)#H1),(#H1,c));")
    <Network: 7 vertices, 7 arcs, 3 leaves>
    """
    if not isinstance(text, str | bytes):
        raise InputTypeError(f"parse takes text, not {cite(text)}; maxcst.read takes a path")
    content = io.BytesIO(text.encode(errors="surrogatepass") if isinstance(text, str) else text)
    return read(content, format=format, join_roots=join_roots, tidy=tidy, limits=limits)


def scan(source: Source, format: InputFormat | None, name: str | None) -> Iterator[Entry | Entries | ParseError | str]:
    """Yield an entry or an error for each network, and notes for the user, in the file's order. It is never empty."""
    is_empty = True
    for found in reader_for(source, format)(source):
        is_empty = False
        if source.prefers_trees and isinstance(found, Entry):
            found = tree_entry(found, source.known_names)
        yield from _new_notes(source, name)
        yield found._replace(compiled=None) if not source.is_large and isinstance(found, Entry) else found
    yield from _new_notes(source, name)
    if is_empty:
        raise NoNetworkError("the file holds no network")


def parse_entry(
    entry: Entry | ParseError,
    name: str | None,
    limits: Limits,
    join_roots: bool,
    tidy: bool,
    interval: tuple[float, float] | None = None,
) -> Parsed:
    """Parse an entry that `scan` found, or raise its error with the file's name."""
    try:
        if isinstance(entry, ParseError):
            raise entry
        parsed = entry.compiled(limits, join_roots) if entry.compiled else None
        if parsed is None:
            parsed = entry.parse(limits).finish(join_roots, tidy and not interval)
        elif tidy:
            parsed = parsed._replace(network=network_of(suppress_chains(columns_of(parsed.network)).without_indices()))
        if interval:
            parsed = _within(parsed, interval, tidy)
    except ParseError as error:
        error.file = error.file or name
        raise
    notes = [_with_place(note, name, parsed.line) for note in parsed.notes]
    return parsed._replace(notes=notes, species=entry.species, weight=entry.weight)


def read_graph(file: Readable) -> Graph:
    """Return the one graph in a file, whether or not it has directions and a root."""
    name = source_name(file)
    graphs: list[tuple[Graph, list[str]]] = []
    with open_source(file, DEFAULT_LIMITS, name) as source:
        source.is_undirected = True
        for found in scan(source, None, name):
            assert not isinstance(found, Entries), "the source is not read in bulk"
            if isinstance(found, str):
                warn(found)
            elif graphs:
                raise ParseError("there is more than one network; `maxcst solve --undirected` solves each", file=name)
            else:
                graphs.append(parse_graph(found, name, DEFAULT_LIMITS))
    graph, notes = graphs[0]
    for note in notes:
        warn(note)
    return graph


def parse_graph(entry: Entry | ParseError, name: str | None, limits: Limits) -> tuple[Graph, list[str]]:
    """Parse an entry as a rooted network if it is one, and otherwise as a graph. Return it with its notes."""
    try:
        if isinstance(entry, ParseError):
            raise entry
        draft = entry.parse(limits)
        if isinstance(draft, Draft) and draft.is_newick:
            draft.refusal = None  # The mark [&U] does not change which vertices are the leaves.
        try:
            parsed = draft.finish(False, False)
        except ParseError:
            if not isinstance(draft, Draft):
                raise
            graph, notes = draft.as_graph()
            return graph, [_with_place(note, name, draft.place[0]) for note in notes]
    except ParseError as error:
        error.file = error.file or name
        raise
    notes = [_with_place(note, name, parsed.line) for note in parsed.notes]
    notes += [f"{note}; with --undirected, first run `maxcst convert --tidy`" for note in flaw_notes(parsed, name)]
    return Graph.of(columns_of(parsed.network)), notes


def _within(whole: Parsed, interval: tuple[float, float], tidy: bool) -> Parsed:
    if whole.genealogy is None:
        raise ArgumentError("--interval needs a tree sequence, and this network has no positions along a genome")
    return Parsed.of(whole.genealogy.within(*interval), tidy)


def flaw_notes(parsed: Parsed, name: str | None) -> list[str]:
    """Return the warnings for a tree sequence that tidying would change, for use where eta is not known."""
    flaws = parsed.genealogy and parsed.genealogy.flaws()
    return [_with_place(untidy_note(flaws), name)] if flaws else []


def _new_notes(source: Source, name: str | None) -> list[str]:
    notes, source.notes = source.notes, []
    return [_with_place(note, name) for note in notes]


def _with_place(note: str, name: str | None, line: int | None = None) -> str:
    return str(ParseError(note, line, file=name))


def kind_of(note: str) -> str:
    """Strip a note of its names and numbers."""
    return _PARTICULARS.sub("", note)


class FewNotes:
    """A filter that lets through the first note of each kind about one file, and counts the rest."""

    def __init__(self) -> None:
        self.withheld = 0
        self._kinds: set[str] = set()

    def admits(self, note: str) -> bool:
        """Whether the user should see this note."""
        kind = kind_of(note)
        if kind in self._kinds or len(self._kinds) == _MOST_KINDS:
            self.withheld += 1
            return False
        self._kinds.add(kind)
        return True
