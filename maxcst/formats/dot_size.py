"""How large a DOT graph is, before Graphviz builds it: `{a b} -> {c d}` makes an arc for every pair."""

from __future__ import annotations

import re
from dataclasses import dataclass, field, replace

from .limits import DEFAULT_LIMITS, Limits

STRING = r'"(?:[^"\\]++|\\.)*+"'
_NAME = rf"{STRING}|<(?:[^<>]++|<[^<>]*+>)*+>|-?[\w.]++"
_TOKEN = re.compile(
    rf"""//[^\n]*+|^\#[^\n]*+|/\*(?:.*?\*/|.*)|\[(?:{STRING}|[^\]"]++)*+\]?|[:=+]\s*+(?:{_NAME})
    |(?P<name>{_NAME})(?P<assigned>\s*+(?==))?|(?P<mark>->|--|[{{}},;])""",
    re.DOTALL | re.MULTILINE | re.VERBOSE,
)
_KEYWORDS = {"strict", "graph", "digraph", "subgraph", "node", "edge"}


@dataclass
class _Scope:
    """An open pair of braces, and the statement that is being read in it."""

    members: set[str] = field(default_factory=set)
    tails: int = 0  # How many vertices stand before the latest arrow,
    heads: int = 0  # and how many have come after it.
    follows: str = ";"


def check_dot_size(text: str, line: int, limits: Limits) -> None:
    """Raise as soon as the vertices or the arcs pass their limit."""
    # Graphviz takes so much memory that a graph just under the default limits would not fit.
    halved = {key: most // 2 for key, most in vars(DEFAULT_LIMITS).items() if getattr(limits, key) == most}
    limits = replace(limits, **halved)
    scopes, subgraphs = [_Scope()], dict[str, set[str]]()
    vertices, arcs = set[str](), 0
    keyword, named = "", None
    for token in _TOKEN.finditer(text):
        name, mark, scope = token["name"], token["mark"], scopes[-1]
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
            group, scope = scopes.pop().members, scopes[-1]
        elif mark:
            scope.follows = mark
        keyword = ""
        if group:
            if scope.follows != ",":
                scope.tails, scope.heads = scope.heads if scope.follows in ("->", "--") else 0, 0
            scope.heads, scope.follows = scope.heads + len(group), ";"
            arcs += scope.tails * len(group)
            if len(scopes) > 2:
                scope.members |= group
            limits._check("max_arcs", arcs, "arcs", line)
            limits._check("max_vertices", len(vertices), "vertices", line)
