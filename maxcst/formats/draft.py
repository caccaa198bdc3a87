"""What every reader produces: a network as the file spelt it, not yet named or validated."""

from __future__ import annotations

import math
from array import array
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from functools import partial
from itertools import chain, repeat
from typing import NamedTuple, Protocol

import numpy as np

from ..errors import NetworkError, ParseError, SeveralRootsError, cite, cite_few
from ..network import Network, Topology, network_of
from ..network.arrays import Floats, connected_parts, occurs
from ..network.columns import Attributes
from ..network.genealogy import Genealogy
from ..network.names import Names
from ..network.payloads import attribute_places
from ..network.tidying import suppress_chains
from ..network.validation import JOINING, Graph, describe_roots, valid_columns
from ..notes import Note
from .limits import Limits
from .newick.supports import as_spelt
from .text.source import BLOCK, Source
from .text.spelling import case_twins, distinct_names, unicode_twins
from .text.statements import Statement, WholeLines

CHARACTERS_AN_ARC = 20  # The size of input that has no text.
MEANINGS = {"length": "a branch length", "probability": "an inheritance probability"}


class Parsed(NamedTuple):
    """A network, and what its owner should be told."""

    network: Network[str]
    notes: list[Note]
    line: int | None = None
    genealogy: Genealogy | None = None  # Kept where a tree sequence was taken as written.
    species: Mapping[str, str] | None = None  # By individual, where a file of trees says so.
    weight: float | None = None  # A tree's [&W], in a file of trees.

    @staticmethod
    def of(genealogy: Genealogy, tidy: bool, *, as_text: bool = True) -> Parsed:
        """Make the network of a tree sequence, or of a stretch of one."""
        columns, notes = genealogy.columns(tidy=tidy, as_text=as_text)
        return Parsed(network_of(columns), notes, genealogy=None if tidy else genealogy)


class Unfinished(Protocol):
    """The result of parsing, which becomes a network by `finish`."""

    def finish(self, join_roots: bool, tidy: bool) -> Parsed: ...


class Draft:
    """Vertices, numbered as they are met, and arcs between them."""

    def __init__(self, limits: Limits, name: str | None = None) -> None:
        self.limits = limits
        self.name = name
        self.labels: list[str | None] = []
        self.fallbacks: dict[int, str] = {}  # What to call a vertex that has no label.
        self.tags: dict[int, str] = {}  # Each reticulation's hybrid tag.
        self.exactly_named: list[int] = []  # Their labels are names, even where they look like supports.
        self.tails, self.heads = array("q"), array("q")
        self.values: dict[str, array[float]] = {}  # By attribute. A column ends with the last arc that has a value.
        self.ages: list[float | None] | None = None
        self.notes: list[Note] = []
        self.place: tuple[int | None, int | None] = (None, None)  # Line and column, for faults of the whole.
        self.keys: dict[str, int] = {}
        self.lines: list[int | None] = []  # Where each keyed vertex was first met.
        self.is_newick = False
        self.is_tree = False  # Whether it comes from a file of trees.
        self.is_unrooted = False
        self.is_snaq = False  # Whether its file says that SNaQ made it.
        self.must_join_roots = False
        self.is_bare_table = False
        self.unless_joined: ParseError | None = None  # Raised unless the user has said that several roots are meant.
        self.refusal: ParseError | None = None  # Raised if a rooted network is wanted, as there are no directions.
        self.taxa: dict[int, list[str]] | None = None  # By vertex, in formats where only some have a label.
        self.hint = ""  # Added to the message if the draft has a cycle.

    def vertex(self, key: str, line: int | None = None) -> int:
        """The vertex that the file calls `key`, which is also its label until a reader says otherwise."""
        if (vertex := self.keys.get(key)) is None:
            vertex = self.keys[key] = len(self.labels)
            self.labels.append(key)
            self.lines.append(line)
            if vertex >= self.limits.max_vertices:
                self.limits.check("max_vertices", vertex + 1, "vertices", line)
        return vertex

    def arc(self, parent: str, child: str, line: int | None = None, **values: float | None) -> None:
        """An arc between keyed vertices, with the attributes that are known of it."""
        self.tails.append(self.vertex(parent, line))
        self.heads.append(self.vertex(child, line))
        for attribute, value in values.items():
            self.set_value(len(self.tails) - 1, attribute, value)
        if len(self.tails) > self.limits.max_arcs:
            self.limits.check("max_arcs", len(self.tails), "arcs", line)

    def set_value(self, arc: int, attribute: str, value: float | None) -> None:
        """Give an arc an attribute, if it is known."""
        if value is not None:
            column = self.values.setdefault(attribute, array("d"))
            if arc < len(column):
                column[arc] = value
            else:
                column.extend(repeat(math.nan, arc - len(column)))
                column.append(value)

    def first_arc_is_apart(self) -> bool:
        """Whether the first arc shares no vertex with the others, as a header that passed for an arc would."""
        return len(self.tails) > 1 and all(min(ends[1:]) > 1 for ends in (self.tails, self.heads))

    def relabel(self, key: str, label: str | None) -> None:
        """Give a keyed vertex its real name. With none, it goes by its key if no real name clashes."""
        vertex = self.vertex(key)
        self.labels[vertex] = label
        self.fallbacks[vertex] = key

    def finish(self, join_roots: bool, tidy: bool) -> Parsed:
        """Name the vertices and validate."""
        if self.refusal:
            raise self.refusal
        if self.unless_joined and not join_roots:
            raise self.unless_joined
        tails = np.array(self.tails, np.int64)
        heads = np.array(self.heads, np.int64)
        size = len(self.labels)
        names, repeated = distinct_names(self.labels, self.fallbacks, tails)
        twins = unicode_twins(self.keys)
        arcs = Attributes(len(tails), **{name: _pad_column(column, len(tails)) for name, column in self.values.items()})
        vertices = Attributes(size, age=None if self.ages is None else np.array(self.ages, np.float64))
        if self.is_newick:
            topology = Topology(size, tails, heads)
            is_snaq = np.array([self.is_snaq])
            arcs, vertices = as_spelt(
                topology, arcs, self._labels_as_spelt, lambda: self.tags, is_snaq, is_tree=self.is_tree
            )
        if repeated:
            renamed = zip(self.labels, names, occurs(tails, size), strict=True)
            labels = [None if label == name or is_inner else label for label, name, is_inner in renamed]
            vertices = vertices.with_columns(repeated_label=np.array(labels, object))
        if self.is_unrooted:
            vertices = vertices.with_columns(is_unrooted=np.ones(size, np.bool_))
        try:
            is_joined = (join_roots and not twins) or self.must_join_roots
            columns = valid_columns(
                Names.from_list(names), tails, heads, arcs, vertices, self.name, join_roots=is_joined
            )
        except NetworkError as error:
            line, column = self.place
            if self.lines and error.vertices:
                line, column = self.lines[names.index(str(error.vertices[-1]))], None
            raise ParseError(self._explain(error, names, twins), line, column) from None
        network = network_of(suppress_chains(columns) if tidy else columns)
        return Parsed(network, self._notes_with("leaves", repeated, twins), self.place[0])

    def as_graph(self) -> tuple[Graph, list[Note]]:
        """The graph as it stands, for a draft that is no rooted network, and what its owner should be told."""
        if not self.labels:
            raise ParseError("the graph has no vertices", *self.place)
        tails = np.array(self.tails, np.int64)
        heads = np.array(self.heads, np.int64)
        if self.unless_joined and connected_parts(tails, heads, len(self.labels)).any():
            raise self.unless_joined
        if self.is_bare_table and self.first_arc_is_apart():
            advice = "if it is a header, name its columns source and target, or start it with '#'"
            raise ParseError(f"this edge touches no other; {advice}", self.lines[0])
        names, repeated = distinct_names(self.labels, self.fallbacks, tails[:0])
        taxa = occurs(np.array(list(self.taxa), np.int64), len(names)) if self.taxa else None
        borne: dict[Hashable, int] = {name: vertex for vertex, own in (self.taxa or {}).items() for name in own}
        graph = Graph(Names.from_list(names), tails, heads, title=self.name, taxa=taxa, borne=borne)
        return graph, self._notes_with("vertices", repeated, unicode_twins(self.keys))

    def labels_mark_taxa(self) -> None:
        """Take the vertices that have a label as the taxa, should the draft be no rooted network."""
        self.taxa = {vertex: [] for vertex, label in enumerate(self.labels) if label is not None}

    def _notes_with(self, bearers: str, repeated: list[str], twins: str | None) -> list[Note]:
        notes = self.notes.copy()
        if repeated:
            words = f"several {bearers} are named {cite_few(repeated)}; they stay apart, numbered _2 and so on"
            notes.append(Note("repeated leaves", words))
        if twins:
            notes.append(Note("unicode twins", twins))
        return notes

    def _labels_as_spelt(self) -> list[str | None]:
        for vertex in self.exactly_named:
            self.labels[vertex] = "a name"
        return self.labels

    def _explain(self, error: NetworkError, names: list[str], twins: str | None) -> str:
        """Return the error with its likely cause. Several roots have many causes, and joining mends only one."""
        if not isinstance(error, SeveralRootsError):
            return f"{error}{self.hint}"
        fault = describe_roots(error.vertices)
        roots = set(map(str, error.vertices))
        parents = {names[tail] for tail in set(self.tails)}
        if twins:
            return f"{fault}; {twins}"
        if self.is_bare_table and self.first_arc_is_apart():
            advice = "name its columns parent and child, or start it with '#'"
            return f"{fault}; if line {self.lines[0]} is a header, {advice}"
        if self.is_bare_table and len(roots) > 2 and len(names) == len(parents) + 1:
            return f"{fault}, and one leaf; if each row gives the child first, head the columns child and parent"
        if len(roots & parents) == 1:
            return f"{fault}; no arc has {cite_few(sorted(roots - parents))}, so link or remove what is no vertex"
        return f"{fault}{JOINING}{case_twins(roots, names)}"


def _pad_column(column: array[float], size: int) -> Floats:
    return np.array(column + array("d", [math.nan]) * (size - len(column)))


class NewickText(NamedTuple):
    """One network's Newick and what its file says of it, from which it can be read in a stack with others."""

    text: str
    name: str | None
    is_snaq: bool
    taxa: Mapping[str, str] | None


class Entry(NamedTuple):
    """One network, found but not yet parsed. It pickles, so that a worker can do the parsing."""

    parse: Callable[[Limits], Unfinished]
    size: int  # Roughly its characters, by which work is shared out.
    # Takes the limits and `join_roots`. It gives what `parse` would, faster, or else None.
    compiled: Callable[[Limits, bool], Parsed | None] | None = None
    newick: NewickText | None = None
    statement: Statement | None = None  # The Newick, and where it stands.
    species: Mapping[str, str] | None = None
    weight: float | None = None


class Entries(NamedTuple):
    """Many networks of a large file, one a line, for which no objects have been made."""

    lines: WholeLines
    entry_of: Callable[[Statement], Entry | ParseError]  # What the plain reader makes of one line.
    is_snaq: bool = False
    taxa: Mapping[str, str] | None = None

    def entry(self, place: int) -> Entry | ParseError:
        """The plain reader's entry for one of the networks, counted from 0."""
        return self.entry_of(self.lines.statement(place))


# A reader yields an error for one broken network, and raises one when the rest of the file is lost too.
Reader = Callable[[Source], Iterator[Entry | Entries | ParseError]]


def whole_file(parse: Callable[[Iterable[str], Limits], Draft]) -> Reader:
    """The reader of a format that holds one network a file. A large file is parsed as it is read, within the limits."""

    def read(source: Source) -> Iterator[Entry]:
        lines = source.lines()
        first = []
        size = 0
        for line in lines:
            first.append(line)
            if (size := size + len(line)) > BLOCK:
                yield entry_of_draft(parse(chain(first, lines), source.limits))
                return
        yield Entry(partial(parse, first), size)

    return read


def entry_of_draft(draft: Draft) -> Entry:
    """The entry for a network that had to be parsed to be found."""
    return Entry(partial(_already_parsed, draft), CHARACTERS_AN_ARC * len(draft.tails))


def _already_parsed(draft: Draft, _limits: Limits) -> Draft:
    return draft


def arc_values(attributes: Mapping[str, str]) -> dict[str, float | None]:
    """The numbers among an arc's attributes, as a graph file spells them."""
    texts = {name: text for name, text in attributes.items() if text}
    given = list(texts.values())
    return {name: arc_value(name, given[place]) for name, place in attribute_places(tuple(texts)).items()}


def arc_value(attribute: str, text: str) -> float | None:
    """Other programs put all kinds of text where a support goes, so that is never an error."""
    if attribute in MEANINGS:
        return number(text, MEANINGS[attribute])
    try:
        return number(text, attribute)
    except ParseError:
        return None


def number(text: str, what: str, line: int | None = None, column: int | None = None) -> float | None:
    """A length or a probability; None where the file has a blank, NA or no finite value."""
    try:
        value = float(text)
    except ValueError:
        if text.strip().upper() in {"", "NA", "N/A", "<NA>", "NONE", "NULL"}:
            return None
        raise ParseError(f"{cite(text.strip())} is not a number, as {what} must be", line, column) from None
    return value if math.isfinite(value) else None
