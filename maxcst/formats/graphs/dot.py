"""Reading, writing and rendering DOT. Graphviz parses each graph, after its size has been checked here."""

from __future__ import annotations

import ctypes
import html
import os
import re
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from functools import cache, partial
from typing import Any

from ...errors import ArgumentError, ParseError
from ...extras import require
from ...network import Columns, V
from ...network.validation import UNDIRECTED
from ...notes import Note
from ..draft import Draft, Entry, arc_values
from ..limits import DEFAULT_LIMITS, Limits
from ..text.source import Source
from ..text.spelling import EXACT_KEY, exact_name, spellings

_STRING = r'(?<!\\)"(?:[^"\\]++|\\.)*+"'  # An unclosed string is not tried again from each escaped quote in it.
_BARE_NAME = r'[ \t][^\n{}"<]{1,1000}+'  # TriLoNet names its graph after a path, without quotes.
_OPENING = re.compile(
    rf"(?:strict\s++)?(?:digraph(?P<bare>{_BARE_NAME})|(?:di)?graph(?:\s++[\w.]++|\s*+{_STRING})?)\s*+\{{",
    re.IGNORECASE | re.DOTALL,
)
_TOKEN = re.compile(
    rf"{_STRING}|//[^\n]*+|^#[^\n]*+|/\*(?:.*?\*/|.*)|(?<!\w){_OPENING.pattern}|[{{}}]",
    re.IGNORECASE | re.DOTALL | re.MULTILINE,
)
_UNSAFE = re.compile(r"[\\&]|^%")
_PERCENT = re.compile(r"\s*(\d{1,3}(?:\.\d*)?)\s*%\s*").fullmatch  # How qpGraph marks admixture.
_DEEPEST = 100
_NAME = rf"{_STRING}|<(?:[^<>]++|<[^<>]*+>)*+>|-?[\w.]++"
_SIZE_TOKEN = re.compile(
    rf"""//[^\n]*+|^\#[^\n]*+|/\*(?:.*?\*/|.*)|\[(?:{_STRING}|[^\]"]++)*+\]?|[:=+]\s*+(?:{_NAME})
    |(?P<name>{_NAME})(?P<assigned>\s*+(?==))?|(?P<mark>->|--|[{{}},;])""",
    re.DOTALL | re.MULTILINE | re.VERBOSE,
)
_KEYWORDS = {"strict", "graph", "digraph", "subgraph", "node", "edge"}
_LOCK = threading.Lock()
_Listener = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_char_p)
PNG_DPI = 144
PNG_INCHES = 100  # Cairo refuses more than 32,767 pixels a side.


def recognises(source: Source) -> bool:
    """Whether one of the first lines opens a DOT graph."""
    head = source.head_text
    starts = re.finditer(r"^(?:/\*(?s:.*?)\*/\s*)*+", head, re.MULTILINE)
    return any(_OPENING.match(head, start.end()) for start in starts)


def read(source: Source) -> Iterator[Entry | ParseError]:
    """Yield an entry for each graph. Graphviz reads one at a time, so their bounds are found here."""
    text = "".join(source.lines())
    depth = start = 0
    line = 1
    for token in _TOKEN.finditer(text):
        if token[0] == "}" and depth:
            depth -= 1
            if not depth:
                yield Entry(partial(_parse, text[start : token.end()], line), token.end() - start)
        elif token[0].endswith("{") and token[0][0] not in "/#":
            if not depth:
                line += text.count("\n", start, token.start())
                start = token.start()
            depth += 1
            if depth > _DEEPEST:
                raise ParseError(f"subgraphs nest more than {_DEEPEST} deep", line)
        elif token[0] == "}":
            yield ParseError(
                "this '}' closes nothing: the graph above may end too early", text.count("\n", 0, token.start()) + 1
            )
            return
    if depth:
        yield ParseError("the text ends while this graph's '{' is still open", line, start - text.rfind("\n", 0, start))


def _parse(text: str, first_line: int, limits: Limits) -> Draft:
    if (opening := _OPENING.match(text)) and opening["bare"]:
        text = text[: opening.start("bare")].ljust(opening.end("bare")) + text[opening.end("bare") :]
    _check_size(text, first_line, limits)
    with graphviz("reading DOT") as (graph, messages):
        try:
            _load(graph, text, messages)
        except (ValueError, LookupError):
            raise _syntax_error("".join(messages), text, first_line) from None
        said = "".join(messages)
        if "badly delimited" in said:  # Graphviz would split the name 1a into two vertices.
            raise _syntax_error(said + "; put the name in quotes", text, first_line)
        if "Error" in said:  # Graphviz gives the part that it read, as if that were all.
            advice = "; split the longest statement into shorter ones" if "exhausted" in said else ""
            raise _syntax_error(said + advice, text, first_line)
        is_directed = graph.is_directed()
        try:
            draft = _draft(graph, limits)
        except (ValueError, LookupError) as error:
            cause = error.cause if isinstance(error, ParseError) else f"Graphviz cannot hand it over: {error}"
            raise (type(error) if isinstance(error, ParseError) else ParseError)(cause, first_line) from None
    draft.place = first_line, None
    draft.labels_mark_taxa()
    if not is_directed:
        draft.refusal = ParseError(f"this is an undirected graph, not a digraph; {UNDIRECTED}", first_line)
    return draft


def _syntax_error(said: str, text: str, first_line: int) -> ParseError:
    lines = text.split("\n")
    line = min(int(found[1]), len(lines)) if (found := re.search(r"line (\d+)", said)) else 1
    near = re.search(r"'(.+)'", said)
    cause = " ".join(re.sub(r"^\w+: | in line \d+(?: of \S+)?", "", said).split()) or "not valid DOT"
    return ParseError(
        f"Graphviz says: {cause}", first_line + line - 1, max(0, lines[line - 1].find(near[1])) + 1 if near else 1
    )


def _draft(graph: Any, limits: Limits) -> Draft:
    draft = Draft(limits)
    try:
        nodes = graph.nodes()
    except TypeError:  # pygraphviz takes such a node for one that has no name.
        raise ParseError("a node's name is empty or starts with '%', which cannot be read; rename it") from None
    on_arcs = {end for edge in graph.edges_iter() if _is_visible(edge) for end in map(str, edge[:2])}
    for node in nodes:
        if str(node) in on_arcs or _is_visible(node):
            exact = node.attr.get(EXACT_KEY)
            draft.relabel(str(node), exact_name(exact) if exact else _label(node.attr.get("label") or "", str(node)))
    percent_of: dict[int, float] = {}
    is_reversed = False
    for edge in filter(_is_visible, graph.edges_iter()):
        attributes = dict(edge.attr)
        values = arc_values(attributes)
        if values.get("probability") is None and (found := _PERCENT(attributes.get("label") or "")):
            percent_of[len(draft.tails)] = float(found[1])
        is_reversed |= attributes.get("dir") == "back"
        draft.arc(str(edge[0]), str(edge[1]), None, **values)
    weighted = {draft.heads[arc] for arc, percent in percent_of.items() if percent}
    for arc, percent in percent_of.items():
        if draft.heads[arc] in weighted:  # ADMIXTOOLS 2 puts 0% on both arcs where it has no weights.
            draft.set_value(arc, "probability", percent / 100)
    if is_reversed and graph.is_directed():
        draft.notes.append(
            Note("arrows", "edges with dir=back are read as they are written, not as their arrows are drawn")
        )
    return draft


def _is_visible(item: Any) -> bool:
    """Whether a node or an edge is drawn. Invisible ones only steer the layout, and are not in the network."""
    return "invis" not in (item.attr.get("style") or "")


def _label(label: str, key: str) -> str | None:
    if label == "\\N":  # The default, which Graphviz reports only once this process has drawn something.
        return None
    escapes = {"N": key, "n": " ", "l": " ", "r": " "}
    text = re.sub(r"\\(.)", lambda escape: escapes.get(escape[1], escape[1]), label)
    return html.unescape(re.sub(r"<[^<>]*>", "", text) if "</" in text else text).strip() or None


def dot_text(columns: Columns[V]) -> str:
    """A digraph whose edges have `length`, `probability` and `support` attributes."""
    texts, exact = spellings(columns.names.every, _UNSAFE)
    keys = list(map(quoted_label, texts))
    lines = [f"  {key};" for key in keys]
    for vertex, spelt in exact.items():
        name = str(columns.names[vertex])
        label = quoted_label(name) if name.isprintable() else keys[vertex]
        lines[vertex] = f'  {keys[vertex]} [label={label}, {EXACT_KEY}="{spelt}"];'
    topology = columns.topology
    for tail, head, known in zip(topology.tails.data, topology.heads.data, columns.arcs.rows(), strict=True):
        attributes = ", ".join(f'{field}="{value!r}"' for field, value in known.items())
        lines.append(f"  {keys[tail]} -> {keys[head]}{attributes and f' [{attributes}]'};")
    return "\n".join(["digraph {", *lines, "}\n"])


@dataclass
class _Scope:
    """An open pair of braces, and the statement that is being read in it."""

    members: set[str] = field(default_factory=set)
    tails: int = 0  # How many vertices stand before the latest arrow,
    heads: int = 0  # and how many have come after it.
    follows: str = ";"


def _check_size(text: str, line: int, limits: Limits) -> None:
    """Raise as soon as the vertices or the arcs pass their limit."""
    # Graphviz takes so much memory that a graph just under the default limits would not fit.
    halved = {key: most // 2 for key, most in vars(DEFAULT_LIMITS).items() if getattr(limits, key) == most}
    limits = replace(limits, **halved)
    scopes = [_Scope()]
    subgraphs = dict[str, set[str]]()
    vertices = set[str]()
    arcs = 0
    keyword = ""
    named = None
    for token in _SIZE_TOKEN.finditer(text):
        name = token["name"]
        mark = token["mark"]
        scope = scopes[-1]
        group: set[str] = set()
        if name and name.lower() in _KEYWORDS:
            keyword = name.lower()
            continue
        if name and keyword.endswith("graph"):
            named = name.strip('"')  # A subgraph that is opened again still has its members.
        elif name and token["assigned"] is None:
            group = {name.strip('"')}
            vertices |= group
        elif mark == "{":
            scopes.append(_Scope(subgraphs.setdefault(named, set()) if named else set()))
            named = None
        elif mark == "}" and len(scopes) > 1:
            group = scopes.pop().members
            scope = scopes[-1]
        elif mark:
            scope.follows = mark
        keyword = ""
        if group:
            if scope.follows != ",":
                scope.tails = scope.heads if scope.follows in ("->", "--") else 0
                scope.heads = 0
            scope.heads += len(group)
            scope.follows = ";"
            arcs += scope.tails * len(group)
            if len(scopes) > 2:
                scope.members |= group
            limits.check("max_arcs", arcs, "arcs", line)
            limits.check("max_vertices", len(vertices), "vertices", line)


@contextmanager
def graphviz(purpose: str) -> Iterator[tuple[Any, list[str]]]:
    """An empty pygraphviz graph, and the list that gets what Graphviz would print."""
    pygraphviz = require("pygraphviz", purpose)
    messages: list[str] = []

    def listen(message: bytes) -> int:
        messages.append(message.decode(errors="replace"))
        return 0

    listener = _Listener(listen)
    redirect = _unwrapped("agseterrf")  # Without it, Graphviz prints.
    with _LOCK:
        if redirect:
            previous = ctypes.c_void_p(redirect(listener))
        graph = pygraphviz.AGraph()
        try:
            yield graph, messages
        finally:
            graph.close()
            if redirect:
                redirect(previous)


def _load(graph: Any, text: str, messages: list[str]) -> None:
    """Read the text into the graph, or raise ValueError.

    pygraphviz leaks a file descriptor for each text that Graphviz rejects, and crashes once none is left. So the text
    is first tried in memory.
    """
    try_in_memory = _unwrapped("agmemread")
    close = _unwrapped("agclose")
    if try_in_memory and close:
        if not (tried := try_in_memory(text.encode())):
            raise ValueError("not valid DOT")
        close(ctypes.c_void_p(tried))
        messages.clear()  # The second reading repeats them.
    graph.from_string(text)


@cache
def _unwrapped(name: str) -> Any:
    """Find a function of Graphviz's own library, which returns an address. On some platforms there is None."""
    library = ctypes.CDLL(require("pygraphviz", "DOT").graphviz._graphviz.__file__)
    if function := getattr(library, name, None):
        function.restype = ctypes.c_void_p
    return function


def quoted_label(text: str) -> str:
    """A DOT string that is drawn as this text, with no escape or entity taking effect."""
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;") + '"'


def render(dot: str, format: str) -> bytes:
    """The content of an SVG, PNG or PDF file."""
    _load_fonts()
    return _lay_out(dot, format)


def _lay_out(dot: str, format: str) -> bytes:
    with graphviz("drawing") as (graph, messages):
        try:
            _load(graph, dot, messages)
            if format == "png":
                graph.graph_attr.update(dpi=PNG_DPI, size=PNG_INCHES)
            # The graph's own `layout` overrides this. In one step with draw, pygraphviz would print a warning.
            graph.layout("dot")
            return bytes(graph.draw(format=format))
        except ValueError as error:
            raise ArgumentError(f"Graphviz cannot draw it: {' '.join(''.join(messages).split()) or error}") from None


@cache
def _load_fonts() -> None:
    """The wheel's Fontconfig prints complaints about a newer system's settings when it first reads them."""
    with suppress(OSError), open(os.devnull, "wb") as nowhere, open(os.dup(2), "wb") as original:
        try:
            os.dup2(nowhere.fileno(), 2)
            _lay_out("digraph { a }", "svg")
        finally:
            os.dup2(original.fileno(), 2)
