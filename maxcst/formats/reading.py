"""Reading networks: a cheap scan finds them in a file, each is parsed, and repeated warnings are held back."""

from __future__ import annotations

import io
from collections.abc import Callable, Iterator
from itertools import islice

from ..errors import InputTypeError, MaxcstError, NoNetworkError, ParseError, cite
from ..network import Network, columns_of, network_of
from ..network.tidying import suppress_chains
from ..network.validation import Graph
from ..notes import Note, Sieve, issue
from .draft import Draft, Entries, Entry, Parsed
from .limits import DEFAULT_LIMITS, Limits
from .newick.parser import tree_entry
from .registry import InputFormat, reader_for
from .text.source import Readable, Source, open_source, source_name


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
    sieve = Sieve()
    try:
        with open_source(file, limits, name) as source:
            for found in scan(source, format, name):
                assert not isinstance(found, Entries), "the source is not read in bulk"
                if isinstance(found, Note):
                    if sieve.admits(found):
                        issue(found)
                    continue
                try:
                    parsed = parse_entry(found, name, limits, join_roots=join_roots, tidy=tidy)
                except MaxcstError as error:
                    if on_error is None:
                        raise
                    on_error(error)
                    continue
                for note in filter(sieve.admits, parsed.notes + _flaw_notes(parsed, name)):
                    issue(note)
                yield parsed.network
    except ParseError as error:
        if on_error is None:
            raise
        on_error(error)
    sieve.warn_of_withheld(name)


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


def scan(source: Source, format: InputFormat | None, name: str | None) -> Iterator[Entry | Entries | ParseError | Note]:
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
    entry: Entry | ParseError, name: str | None, limits: Limits, *, join_roots: bool = False, tidy: bool = False
) -> Parsed:
    """Parse an entry that `scan` found, or raise its error with the file's name."""
    try:
        if isinstance(entry, ParseError):
            raise entry
        parsed = entry.compiled(limits, join_roots) if entry.compiled else None
        if parsed is None:
            parsed = entry.parse(limits).finish(join_roots, tidy)
        elif tidy:
            parsed = parsed._replace(network=network_of(suppress_chains(columns_of(parsed.network)).without_indices()))
    except ParseError as error:
        error.file = error.file or name
        raise
    notes = _placed(parsed.notes, name, parsed.line)
    return parsed._replace(notes=notes, species=entry.species, weight=entry.weight)


def read_graph(file: Readable) -> Graph:
    """Return the one graph in a file, whether or not it has directions and a root."""
    name = source_name(file)
    with open_source(file, DEFAULT_LIMITS, name) as source:
        source.is_undirected = True
        graph, notes = parse_graph(_only_entry(source, name, "maxcst.tables.solve"), name, DEFAULT_LIMITS)
    for note in notes:
        issue(note)
    return graph


def read_tree(file: Readable, known_names: frozenset[str]) -> Parsed:
    """Parse the one tree in a file of trees. `known_names` stay whole, even where their ends look like marks."""
    name = source_name(file)
    with open_source(file, DEFAULT_LIMITS, name) as source:
        source.prefers_trees = True
        source.known_names = known_names
        return parse_entry(_only_entry(source, name, "maxcst.tables.embed"), name, DEFAULT_LIMITS)


def _only_entry(source: Source, name: str | None, reader_of_many: str) -> Entry | ParseError:
    entries: list[Entry | ParseError] = []
    for found in scan(source, None, name):
        assert not isinstance(found, Entries), "the source is not read in bulk"
        if isinstance(found, Note):
            issue(found)
        elif entries:
            what = "tree" if source.prefers_trees else "network"
            raise ParseError(f"there is more than one {what}; {reader_of_many} takes each in turn")
        else:
            entries.append(found)
    if not entries:
        raise NoNetworkError("the file holds no network")
    return entries[0]


def parse_graph(entry: Entry | ParseError, name: str | None, limits: Limits) -> tuple[Graph, list[Note]]:
    """Parse an entry as a rooted network if it is one, and otherwise as a graph. Return it with its notes."""
    try:
        if isinstance(entry, ParseError):
            raise entry
        draft = entry.parse(limits)
        if isinstance(draft, Draft) and draft.is_newick:
            draft.refusal = None  # The mark [&U] does not change which vertices are the leaves.
        try:
            parsed = draft.finish(join_roots=False, tidy=False)
        except ParseError:
            if not isinstance(draft, Draft):
                raise
            graph, notes = draft.as_graph()
            return graph, _placed(notes, name, draft.place[0])
    except ParseError as error:
        error.file = error.file or name
        raise
    notes = _placed(parsed.notes, name, parsed.line)
    for note in _flaw_notes(parsed, name):
        notes.append(note._replace(words=f"{note.words}; with --undirected, first run `maxcst convert --tidy`"))
    return Graph.of(columns_of(parsed.network)), notes


def _flaw_notes(parsed: Parsed, name: str | None) -> list[Note]:
    return _placed(parsed.genealogy.notes_on_flaws(), name) if parsed.genealogy else []


def _new_notes(source: Source, name: str | None) -> list[Note]:
    notes, source.notes = source.notes, []
    return _placed(notes, name)


def _placed(notes: list[Note], name: str | None, line: int | None = None) -> list[Note]:
    return [note._replace(file=name, place=note.place or (f"line {line}" if line else None)) for note in notes]
