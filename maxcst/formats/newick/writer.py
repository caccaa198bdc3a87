"""A network as extended Newick, with Rich Newick's colon fields."""

from __future__ import annotations

import re

from ...arrays import grouped
from ...network import NO_DATA, ArcData, Network, V
from ..spelling import EXACT_KEY, Spelling, spellings
from .tags import hybrid_tags

_TAG_LIKE = re.compile(r"#(?=[A-Z]*\d+\Z)")
_NEEDS_QUOTES = re.compile(r"""[\s()\[\]{},;:'"#=\\*%]|^//""")


def newick_text(network: Network[V]) -> str:
    """One line. A reticulation's children stand at its first occurrence. Linear, with no recursion."""
    size = len(network.vertices)
    spelt = spellings(network.vertices, _TAG_LIKE)
    if size == 1:  # In quotes, a lone name cannot be taken for prose.
        return _occurrence(spelt[0], "", NO_DATA, always_quote=True) + ";\n"
    first_arc, arcs = (part.tolist() for part in grouped(network._tails, size))
    heads: list[int] = network._heads.tolist()
    is_reticulation: list[bool] = (network._parent_counts > 1).tolist()
    reticulations = {vertex: name for vertex, name in enumerate(network.vertices) if is_reticulation[vertex]}
    tags, seen = hybrid_tags(reticulations, network._tags), set[int]()
    written = []
    stack: list[str | tuple[int, ArcData]] = [(network._root, NO_DATA)]
    while stack:
        item = stack.pop()
        if isinstance(item, str):
            written.append(item)
            continue
        vertex, data = item
        below = [] if vertex in seen else arcs[first_arc[vertex] : first_arc[vertex + 1]]
        seen.add(vertex)
        tag = f"#{tags[vertex]}" if is_reticulation[vertex] else ""
        stack.append(_occurrence(spelt[vertex], tag, data))
        if below:
            written.append("(")
            for place, arc in enumerate(reversed(below)):
                stack += "," if place else ")", (heads[arc], network._data[arc])
    return "".join(written) + ";\n"


def _occurrence(name: Spelling, tag: str, data: ArcData, always_quote: bool = False) -> str:
    label = "'" + name.text.replace("'", "''") + "'" if always_quote or _NEEDS_QUOTES.search(name.text) else name.text
    if tag and label == tag[1:]:
        label = ""  # Reading names it after its tag again.
    fields = "" if data.length is None else f":{data.length!r}"
    remarks = [f"{EXACT_KEY}={name.exact}"] if name.exact else []
    if data.probability is not None:
        if tag:
            fields = f"{fields or ':'}::{data.probability!r}"
        else:  # Readers of plain trees reject a third colon field, but skip a comment.
            remarks.append(f"gamma={data.probability!r}")
    return label + tag + (f"[&{','.join(remarks)}]" if remarks else "") + fields
