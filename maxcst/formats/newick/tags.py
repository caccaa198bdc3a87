"""The hybrid tag under which each reticulation is written."""

from __future__ import annotations

import re
from collections.abc import Hashable, Mapping
from itertools import count

_NAMES_A_TAG = re.compile(r"(?:H|R|LGT)-?\d+").fullmatch
_NUMBERED = re.compile(r"[A-Za-z]*(-?\d+)").fullmatch
_IS_WRITABLE = re.compile(r"[A-Za-z][A-Za-z0-9_-]*").fullmatch


def hybrid_tags(names: Mapping[int, Hashable], given: Mapping[int, str]) -> dict[int, str]:
    """A tag for each named reticulation: its name if that spells one, or else the file's, or else a new one.

    No two share a number, as some programs match tags by that alone.
    """
    tags: dict[int, str] = {}
    taken: set[str] = set()
    own = {vertex: name for vertex, name in names.items() if isinstance(name, str) and _NAMES_A_TAG(name)}
    for vertex, tag in (*own.items(), *given.items()):
        number = tag.upper() if vertex in own else tag_number(tag)
        if vertex in names and vertex not in tags and _IS_WRITABLE(tag) and number not in taken:
            tags[vertex] = tag
            taken |= {tag.upper(), tag_number(tag)}
    unused = (f"H{number}" for number in count(1) if str(number) not in taken)
    return {vertex: tags.get(vertex) or next(unused) for vertex in names}


def tag_number(tag: str) -> str:
    """What tags share if some program takes them for one, such as the 0 of R0 and H0."""
    found = _NUMBERED(tag)
    return found[1] if found else tag.upper()


def full_tag(tag: str) -> str:
    """A tag that is a bare number is of the usual kind."""
    return tag if tag[:1].isalpha() else f"H{tag}"
