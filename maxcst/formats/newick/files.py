"""Finding the networks in a file of Newick, among its titles and remarks."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress
from functools import partial

from ...errors import NoNetworkError, ParseError, shown
from ..draft import Entries, Entry
from ..text.source import Source
from ..text.statements import COMMENT, PADDING, QUOTED, Statement, WholeLines, lines_in_bulk, statements, unquoted
from .parser import newick_entry

Found = Iterator[Entry | Entries | ParseError]

_LONE_VERTEX = rf"(?:{QUOTED}|[^\s(),;\[#*]++)(?:{COMMENT})?;\s*$"
# A title may hold parentheses too, so a name must be one word and a separator, or stand before nested ones.
_NAMED = r"(?![#*%]|//)(?:[^(),;\[]*+(?<=[\s=:])\([^;()]*+\([^;]*+;|[^\s(),;\[=:]++ *+[=:\t]\s*+\([^;]*+;\s*$)"
_START = rf"\((?![cC]\) [^;]*+$)|{_NAMED}"  # But not a copyright line.
_OPENING = re.compile(rf"{_START}|{_LONE_VERTEX}")
_FIRST_LINE = re.compile(rf"{PADDING}(?:{_START})")
NAME = re.compile(r"\s*+([^\s(\[][^(\[]*+)\(")
_REMARK = re.compile(r"[#*%]|//|[-=_\s]*$")
_BROKEN_NETWORK = re.compile(r"\(\(|\)\)|\),|,\(|\)[^\s;)]*+;\s*$|\)#")
_COPY = re.compile(r"\s*(?:Visualize in )?Dendroscope", re.IGNORECASE)
_SNAQ_SCORE = re.compile(r"-(?i:P?loglik)\b")
_NEWICK_LIKE = re.compile(r"\(\s*\(|,\s*\(|\)[,#;]|:[\d.]+[,)]|^(?=.*,.)(?:, \S|\S)*+$|^\([^\s()]*$|^\([^)]*,$")
_BARE_NETWORK = re.compile(r"\((?=.*,)[^\s;(\x00]*+\([^\s;\x00]*+;$")
MOST_TITLES = 5
# A comment may come first, unless it marks the network as unrooted.
BEFORE_NETWORK = re.compile(rb"(?=[ \t]*+(?:\[(?!\s*&\s*[Uu])[^][\n(]*+\][ \t]*+)?\()")


def is_bare_newick(source: Source) -> bool:
    """Whether each of the first lines is a nested network with no blank in it, as in no other format."""
    return all(map(_BARE_NETWORK.match, source.head))


def is_newick(source: Source) -> bool:
    """Whether the file starts with a network or holds little else, unlike a log that mentions a tree."""
    lines = [line for line in source.head if not _REMARK.match(line)]
    if not any(map(_starts_network, lines)):
        return _has_only_lone_vertices(source.head)
    if _starts_network(lines[0]) and not NAME.match(lines[0]):
        return True
    networks = before = after = 0
    with suppress(ParseError):  # Reading reports the damage when it gets there.
        for piece in statements((line + "\n" for line in lines), _OPENING, _starts_anew):
            is_prose = piece.end == "prose" and piece.column == 1 and not _BROKEN_NETWORK.search(piece.text)
            networks += piece.end != "prose"
            before += is_prose and not networks
            after += is_prose and networks > 0
    if before > MOST_TITLES + networks or after > networks:
        raise NoNetworkError(
            "this is a log or other text that has Newick in it, and it is not known which is the result; "
            "give the file of results, or read every network in this one with --input-format newick"
        )
    return True


def _starts_network(line: str) -> bool:
    """Whether a line starts a network, and not a remark in parentheses or a numbered step such as (1/10)."""
    return bool(_FIRST_LINE.match(line)) and bool(line.rstrip().endswith(";") or _NEWICK_LIKE.search(line))


def _has_only_lone_vertices(head: list[str]) -> bool:
    return all(re.match(_LONE_VERTEX, line) for line in head)


def pieces_of(source: Source) -> Iterator[Statement]:
    """Each statement that starts as Newick does, and the prose between."""
    return statements(source.lines(), _OPENING, _starts_anew)


def _starts_anew(pieces: list[str], line: str) -> bool:
    if not line.lstrip().startswith("("):
        return False
    if line.rstrip().endswith(";") and line.count("(") == line.count(")"):
        return True
    last = next(piece for piece in reversed(pieces) if not piece.isspace())
    return not last.rstrip().endswith(("(", ",", "]"))


def named_entry(piece: Statement, dialect: str) -> Entry:
    """The network of a statement that may start with its name."""
    if (named := NAME.match(piece.text)) and not re.match(rf"\s*{_LONE_VERTEX}", piece.text + ";"):
        return newick_entry(piece.after(named.end(1)), unquoted(named[1].rstrip("=: \t")), dialect)
    return newick_entry(piece, dialect=dialect)


def every_network(source: Source) -> Found:
    """Yield an entry or an error for each network in a plain list of Newick."""
    dialect = "snaq" if any(map(_SNAQ_SCORE.search, source.head)) else ""
    last_line = 0  # The line on which the latest network ends.
    for piece in statements(lines_in_bulk(source, BEFORE_NETWORK), _OPENING, _starts_anew):
        if isinstance(piece, WholeLines):
            yield Entries(piece, partial(named_entry, dialect=dialect), dialect == "snaq")
            last_line = piece.first_line + len(piece.bounds) - 1
            continue
        text = piece.text
        if _COPY.match(text):
            continue
        is_stray_word = "(" not in text and "'" not in text and not _has_only_lone_vertices(source.head)
        if piece.end == "prose" or is_stray_word:
            if _REMARK.match(text):
                continue
            if _BROKEN_NETWORK.search(text):
                yield piece.error("this looks like part of a network, but does not start one: is a '(' missing?")
            elif 0 < last_line < piece.line:
                source.notes.append(f"line {piece.line}: skipped, as it is not Newick: {shown(text.strip())}")
        elif piece.end != "semicolon" and _is_lone_pair(text) and (last_line or piece.end == "next statement"):
            yield piece.error("this does not end with ';'; if it is an arc, write it without parentheses")
            last_line = piece.line
        else:
            yield named_entry(piece, dialect)
            last_line = piece.line + ("\n" in text and text.count("\n"))  # Searching is far faster than counting.


def _is_lone_pair(text: str) -> bool:
    """Whether the text is one pair such as (a, b). A list of such arcs must not pass for tiny trees."""
    return text.count("(") == text.count(")") == 1 and ";" not in text


def is_cut_off(last: Statement, source: Source) -> bool:
    """Whether a log stops inside its last network, as it does while the chain runs. The user is told."""
    if last.text.count("(") == last.text.count(")") > 0 and last.text.count("[") == last.text.count("]"):
        return False
    source.notes.append(f"line {last.line}: the file is cut off inside this network, which is left out")
    return True
