"""A network as a table of arcs."""

from __future__ import annotations

import re

from ...network import Network, V
from ..spelling import spellings
from .columns import EXACT_HEADINGS

# What a spreadsheet would run as a formula, a reader take for a remark, or detection take for another format.
_UNSAFE = re.compile(r"^[-=+@#%/*\[]|[(;<{]")


def table_text(network: Network[V], separator: str) -> str:
    """A header and one arc a row. A lone vertex is a row with no parent."""
    spelt = spellings(network.vertices, _UNSAFE)
    tails, heads = ([spelt[end] for end in ends.tolist()] for ends in (network._tails, network._heads))
    heads = heads or spelt
    columns: dict[str, list[str | None]] = {
        "parent": [each.text for each in tails] or [None],
        "child": [each.text for each in heads],
        "length": [None if each is None else repr(each) for each in network.lengths],
        "probability": [None if each is None else repr(each) for each in network.probabilities],
        EXACT_HEADINGS[0]: [each.exact for each in tails],
        EXACT_HEADINGS[1]: [each.exact for each in heads],
    }
    kept = [[heading, *cells] for heading, cells in columns.items() if any(cells) or heading == "parent"]
    return "".join(separator.join(map(_cell, row)) + "\n" for row in zip(*kept, strict=True))


def _cell(text: str | None) -> str:
    return '"' + text.replace('"', '""') + '"' if text and re.search(r'[\s,"]', text) else text or ""
