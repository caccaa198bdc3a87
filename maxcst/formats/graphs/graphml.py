"""GraphML, read with expat, which gives lines and columns and lets us bound entities."""

from __future__ import annotations

import html
import re
from collections.abc import Iterator
from itertools import islice
from xml.parsers import expat

from ...errors import LimitError, ParseError, cite
from ...network import Columns, V
from ...network.validation import UNDIRECTED
from ..draft import Draft, Entry, arc_values, entry_of_draft
from ..limits import Limits
from ..text.source import BLOCK, Source
from ..text.spelling import EXACT_KEY, exact_name, spellings

OPENING = f"""<?xml version="1.0" encoding="UTF-8"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
  <key id="length" for="edge" attr.name="length" attr.type="double"/>
  <key id="probability" for="edge" attr.name="probability" attr.type="double"/>
  <key id="support" for="edge" attr.name="support" attr.type="double"/>
  <key id="{EXACT_KEY}" for="node" attr.name="{EXACT_KEY}" attr.type="string"/>
"""
CLOSING = "</graphml>\n"
_BUILT_IN_ENTITIES = dict.fromkeys(["amp", "lt", "gt", "quot", "apos"], 1)


def recognises(source: Source) -> bool:
    """Whether the file's outer element is that of GraphML."""
    is_xml = any(line.startswith("<") for line in source.head[:3])
    return is_xml and any(re.search(r"<(?:\w+:)?graphml\b", line, re.IGNORECASE) for line in source.head)


def read(source: Source) -> Iterator[Entry | ParseError]:
    """Yield an entry or an error for each top-level graph."""
    reader = _Reader(source.limits)
    lines = enumerate(source.lines(BLOCK), 1)
    has_started = False
    try:
        for number, line in lines:
            if has_started or line.lstrip().startswith("<"):
                # expat reads an unfinished comment or tag again at each call, so it gets as many lines as it is behind.
                text = line + "".join(text for _, text in islice(lines, max(0, number - reader.line)))
                reader.parser.Parse(text if has_started else text.lstrip(), False)
                has_started = True
                yield from reader.finished
                reader.finished.clear()
            else:
                reader.skipped += 1  # XML allows nothing ahead of its declaration.
        reader.parser.Parse("", True)
    except expat.ExpatError as error:
        yield from reader.finished
        raise ParseError(
            f"not valid XML: {expat.ErrorString(error.code)}", error.lineno + reader.skipped, error.offset + 1
        ) from None


class _Reader:
    """The handlers that expat calls, and the graphs that they gather."""

    def __init__(self, limits: Limits) -> None:
        self.limits = limits
        self.finished = list[Entry | ParseError]()
        self.skipped = 0
        self.entity_sizes = dict(_BUILT_IN_ENTITIES)
        self.key: dict[str, str] = {}  # The latest key's attributes.
        self.key_names: dict[str, str] = {}
        self.defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
        self.draft = Draft(limits)
        self.depth = 0
        self.fault = list[ParseError]()
        self.declared: set[str] = set()
        self.is_directed = True
        self.item: dict[str, str] = {}  # The open node's or edge's attributes,
        self.values: dict[str, str] = {}  # its data by name,
        self.field: str | None = None  # and the datum whose text is being read.
        self.text: list[str] = []
        self.parser = expat.ParserCreate()
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = self._end
        self.parser.CharacterDataHandler = self.text.append
        self.parser.EntityDeclHandler = self._entity

    @property
    def line(self) -> int:
        """The line of the file that expat has got to."""
        return self.parser.CurrentLineNumber + self.skipped

    def _error(self, cause: str) -> ParseError:
        return ParseError(cause, self.line, self.parser.CurrentColumnNumber + 1)

    def _entity(self, name: str, _is_parameter: bool, value: str | None, *_: str | None) -> None:
        inside = re.findall(r"&([^#;&]++);", value or "")
        if value is None or not all(each in self.entity_sizes for each in inside):
            raise self._error(f"the XML entity {cite(name)} refers to a file, or to an entity declared later")
        size = self.entity_sizes.setdefault(name, len(value) + sum(self.entity_sizes[each] for each in inside))
        self.limits.check("max_entity_size", size, "characters in one XML entity", self.line)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2].lower()
        attributes = {name.lower(): value for name, value in attributes.items()}
        if self.field is None or tag == "nodelabel":  # A label's text goes on around the elements inside it.
            self.text.clear()
        if tag == "key":
            self.key = attributes
            self.key_names[attributes.get("id", "")] = attributes.get("attr.name", attributes.get("id", "")).lower()
        elif tag == "graph" and not self.depth:
            self.draft = Draft(self.limits, attributes.get("id"))
            self.depth = 1
            self.fault = []
            self.declared = set()
            self.is_directed = attributes.get("edgedefault", "directed").lower() == "directed"
        elif tag in ("graph", "hyperedge"):
            self.depth += tag == "graph"
            self.fault.append(self._error("nested graphs and hyperedges are not read; ungroup them"))
        elif tag in ("node", "edge"):
            self.item = attributes
            self.values = {}
        elif tag == "data":
            self.field = self.key_names.get(attributes.get("key", ""), attributes.get("key"))
        elif tag == "nodelabel":  # The yEd editor keeps its labels in this element.
            self.field = "label"

    def _end(self, tag: str) -> None:
        tag = tag.rpartition(":")[2].lower()
        if tag in ("data", "nodelabel"):
            if self.field and not self.values.get(self.field):
                self.values[self.field] = "".join(self.text).strip()
            self.field = None
        elif tag == "default" and (name := self.key.get("attr.name", self.key.get("id"))):
            for kind, defaults in self.defaults.items():
                if self.key.get("for", "all").lower() in (kind, "all"):
                    defaults[name.lower()] = "".join(self.text).strip()
        elif tag in ("node", "edge") and self.depth and not self.fault:
            self.values = self.defaults[tag] | self.values
            try:
                self._add_node() if tag == "node" else self._add_edge()
            except ParseError as error:
                error.line, error.column = self.line, self.parser.CurrentColumnNumber + 1
                if isinstance(error, LimitError):
                    raise
                self.fault.append(error)
        elif tag == "graph":
            self.depth -= 1
            if not self.depth:
                if strangers := [key for key in self.draft.keys if key not in self.declared]:
                    line = self.draft.lines[self.draft.keys[strangers[0]]]
                    self.fault.append(ParseError(f"an edge ends at {cite(strangers[0])}, which is no node's id", line))
                self.draft.labels_mark_taxa()
                self.finished.append(self.fault[0] if self.fault else entry_of_draft(self.draft))

    def _add_node(self) -> None:
        key = self.item.get("id")
        if key is None or key in self.declared:
            raise ParseError("each node needs an id of its own")
        self.declared.add(key)
        self.draft.vertex(key, self.line)
        exact = self.values.get(EXACT_KEY)
        label = self.values.get("label") or self.values.get("name") or None
        self.draft.relabel(key, exact_name(exact) if exact else label)

    def _add_edge(self) -> None:
        if "source" not in self.item or "target" not in self.item:
            raise ParseError("an edge needs a source and a target")
        if self.item.get("directed", str(self.is_directed)).lower() not in ("true", "1"):
            self.draft.refusal = self.draft.refusal or self._error(f"this edge is undirected; {UNDIRECTED}")
        self.draft.arc(self.item["source"], self.item["target"], self.line, **arc_values(self.values))


def graphml_text(columns: Columns[V]) -> str:
    """One graph element, whose node ids are the names."""
    texts, exact = spellings(columns.names.every)
    keys = list(map(html.escape, texts))
    lines = ['  <graph edgedefault="directed">']
    for vertex, key in enumerate(keys):
        data = f'<data key="{EXACT_KEY}">{exact[vertex]}</data>' if vertex in exact else ""
        lines.append(f'    <node id="{key}">{data}</node>')
    topology = columns.topology
    for tail, head, known in zip(topology.tails.data, topology.heads.data, columns.arcs.rows(), strict=True):
        values = "".join(f'<data key="{field}">{value!r}</data>' for field, value in known.items())
        lines.append(f'    <edge source="{keys[tail]}" target="{keys[head]}">{values}</edge>')
    return "\n".join(lines) + "\n  </graph>\n"
