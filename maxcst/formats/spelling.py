"""How any name survives a format that cannot hold it: a safe stand-in, with the exact name beside it."""

from __future__ import annotations

import re
from collections.abc import Hashable, Sequence
from urllib.parse import quote, unquote

from ..network.names import NamePool

EXACT_KEY = "maxcst_name"
_IS_PLAIN = re.compile(r"[A-Za-z0-9_.]*").fullmatch  # Safe in every format.


def spellings(names: Sequence[Hashable], unsafe: re.Pattern[str] | None = None) -> tuple[list[str], dict[int, str]]:
    """The distinct texts that every program sees; and in plain ASCII, the exact names where those differ.

    In a text, `_` stands for unprintable characters, outer blanks and `unsafe` matches.
    """
    texts = list(map(str, names))
    if len(set(map(type, names))) > 1 or not isinstance(names[0], str | int):
        pool, seen = NamePool(texts), set[str]()
        for at, text in enumerate(texts):
            texts[at] = pool.claim(text) if text in seen else text  # As for 1 beside "1".
            seen.add(text)
    if all(texts) and _IS_PLAIN("".join(texts)):
        return texts, {}
    pool, exact = NamePool(texts), {}
    for at, name in enumerate(texts):
        if (safe := _stand_in(name, unsafe)) != name:
            texts[at], exact[at] = pool.claim(safe), "~" + quote(name, safe="", errors="surrogatepass")
    return texts, exact


def exact_name(exact: str) -> str:
    """The name that an exact spelling stands for."""
    try:
        return unquote(exact[1:], errors="surrogatepass")
    except UnicodeError:
        return unquote(exact[1:])


def _stand_in(name: str, unsafe: re.Pattern[str] | None) -> str:
    if not name.isprintable():
        name = "".join(character if character.isprintable() else "_" for character in name)
    name = name.strip() or "_"
    return unsafe.sub("_", name) if unsafe else name
