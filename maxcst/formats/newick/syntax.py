"""One Newick statement as the tree that it spells, before reticulations are merged."""

from __future__ import annotations

import math
import re
from collections import Counter
from dataclasses import dataclass, field

from ...errors import ParseError, cite
from ..draft import arc_value
from ..text.spelling import EXACT_KEY, exact_name
from ..text.statements import COMMENT, PADDING, QUOTED, Statement, skip, unquote

# All that is said of one vertex, then the mark that ends it. Any other mark takes the rest, as an error.
_TOKEN = re.compile(rf"({PADDING}(?:{QUOTED})?+(?:[^(),;\[\]]++|{COMMENT})*+)([(),]|.*)", re.DOTALL)
_PADDING = re.compile(PADDING)
_COMMENT = re.compile(COMMENT)
_QUOTED = re.compile(QUOTED)
_IS_SPECIAL = re.compile(r"""[\['"]""").search
_TAG = re.compile(r"#++\s*+([^:#\s]*+)")
_TAG_IN_QUOTES = re.compile(r"#((?:H|R|LGT)?\d+)\Z")
_DECIMAL = re.compile(r"(?:\d*+\.\d++|\d++\.|\d++(?=[eE]))(?:[eE][-+]?\d++)?")
_GAMMA = re.compile(r"(?<![\w.])(?:gamma|gamma_mean|phi)\s*=\s*([-+]?[\d.]+(?:e[-+]?\d+)?)", re.IGNORECASE)
_BPP_KEY = re.compile(r"(?<![\w.])(?:phi|tau-parent)\s*=", re.IGNORECASE)
_SUPPORT = re.compile(r"(?<![\w.])support=([^\],]*)", re.IGNORECASE)
_POSTERIOR = re.compile(r"(?<![\w.])posterior=([^\],]*)", re.IGNORECASE)
_TREE_SUPPORT = re.compile(r"(?<![\w.])(?i:prob)=([^\],]*)|:[^\[:]++\[(\d[\d.]*+)\]")  # MrBayes's, and RAxML's.
# PAML's #1 and $1, and HyPhy's {Foreground}. Within quotes, 'sample#1' is a name.
_MARK = r"(?:[#$]\s*+\d++|\{[^{}]*+\})"
_MARKS = re.compile(rf"""({COMMENT})|'{_MARK}'|"{_MARK}"|(?<!\s)(?:\s*+{_MARK})++(?=[\s:\[]|\Z)|({QUOTED})""")
_MARKS_IN_QUOTES = re.compile(rf"(?:\s++|(?=\{{))(?:\s*+{_MARK})++(?=.\Z)")
_NAME = re.compile(rf"{PADDING}({QUOTED}|[^:\[]*+)")
_CONVERSION = re.compile(r"(?<![\w.])conv=", re.IGNORECASE)
# A search for a pattern that starts with '=' is several times faster than for one that starts with the key.
_CARRIED = re.compile(r"=(?<=(?<![\w.])segsCarried=)(\d{1,9})(?:\.0)?(?![\w.])", re.IGNORECASE)
_SEGMENTS = re.compile(r"(?<![\w.])(?:segments|loci|genes)=\{([^{}]*)\}", re.IGNORECASE)
_RANGE = re.compile(r"(\d{1,18})-(\d{1,18})").fullmatch
_EXACT = re.compile(rf"{EXACT_KEY}=([^\],]*)")
# A comment with none of these words says nothing, unless it lists what a tag's arc carries.
_HAS_KEY = re.compile(rf"gamma|phi|tau-parent|support=|posterior=|conv=|{EXACT_KEY}").search


@dataclass
class WrittenTree:
    """A statement as written.

    Each list has an item for each occurrence of a vertex, in the order in which they start.
    """

    statement: Statement
    parents: list[int]
    labels: list[str | None]
    lengths: list[float]  # NaN stands for none.
    probabilities: dict[int, float | None] = field(default_factory=dict)
    supports: dict[int, float | None] = field(default_factory=dict)
    posteriors: dict[int, float] = field(default_factory=dict)
    tags: dict[int, str] = field(default_factory=dict)  # What follows '#', unless that is a decimal.
    decimals: dict[int, float] = field(default_factory=dict)  # hybrid-Lambda's gamma, or BPP's theta.
    quoted_tags: dict[int, str] = field(default_factory=dict)  # What may be a tag, inside a quoted label.
    segments: dict[int, int] = field(default_factory=dict)  # The segments, sites or genes that a tag's arc carries.
    conversions: dict[int, str] = field(default_factory=dict)  # The comments on Bacter's and contacTrees' minor arcs.
    exactly_named: list[int] = field(default_factory=list)
    is_bpp: bool = False

    def offset(self, occurrence: int) -> int:
        """Where an occurrence's label stands. Only errors ask, so this goes through the statement again."""
        return _find_nesting(self.statement)[1][occurrence]

    def error(self, cause: str, occurrence: int) -> ParseError:
        """An error at an occurrence's label."""
        return self.statement.error(cause, skip(_PADDING, self.statement.text, self.offset(occurrence)))


def written_tree(statement: Statement, known_names: frozenset[str] | None = None) -> WrittenTree:
    """Parse a statement into the tree that it spells, without recursion and in linear time.

    With `known_names` it is from a file of trees, and all other names lose their marks.
    """
    parents, _, bodies = _find_nesting(statement)
    if known_names is not None and may_have_marks(statement.text):
        bodies = _without_marks(parents, bodies, known_names)
    tree = WrittenTree(statement, parents, [None] * len(parents), [math.nan] * len(parents))
    for occurrence, body in enumerate(bodies):
        try:
            if _IS_SPECIAL(body):
                _read_annotated(tree, occurrence, body)
            else:
                _read_bare(tree, occurrence, body.lstrip())
        except ParseError as error:
            raise tree.error(error.cause, occurrence) from None
    if "[" in statement.text and not (tree.tags or tree.is_bpp):  # In a network, `prob` may be what is inherited.
        for occurrence in set(parents[1:]):
            found = _TREE_SUPPORT.search(bodies[occurrence])
            if found and (support := arc_value("support", found[1] or found[2] or "")) is not None:
                tree.posteriors.setdefault(occurrence, support)
    return tree


def may_have_marks(text: str) -> bool:
    """Whether a tree may have PAML's or HyPhy's marks. BEAST's comments have braces too, but after '='."""
    return "#" in text or "$" in text or text.count("{") > text.count("={")


def _without_marks(parents: list[int], bodies: list[str], known_names: frozenset[str]) -> list[str]:
    """Drop the marks, unless they are a network's tags: there a tagged leaf has no name, or has a twin."""
    names = [unquote(found[1].strip()) if (found := _NAME.match(body)) else "" for body in bodies]
    uses = Counter(names)
    leaves = (names[leaf] for leaf in set(range(len(names))).difference(parents))
    if any(name.startswith("#") or (uses[name] > 1 and re.search(r"\S#", name)) for name in leaves):
        return bodies

    def what_stays(found: re.Match[str]) -> str:
        comment, quoted = found.groups("")
        return comment or _MARKS_IN_QUOTES.sub("", quoted)

    pairs = zip(names, bodies, strict=True)
    return [
        body if name in known_names and may_have_marks(name) else _MARKS.sub(what_stays, body) for name, body in pairs
    ]


def _find_nesting(statement: Statement) -> tuple[list[int], list[int], list[str]]:
    """Return each occurrence's parent, the offset of its label, and its text."""
    parents: list[int] = []
    offsets: list[int] = []
    bodies: list[str] = []
    stack = [-1]  # The occurrences whose parentheses are open.
    closed = -1  # The occurrence whose ')' came last, while its label is still to come.
    offset = 0
    for body, mark in _TOKEN.findall(statement.text):
        end = offset + len(body)
        if mark == "(" and (closed >= 0 or (body and not _PADDING.fullmatch(body))):
            raise statement.error("a comma or semicolon is missing before this '('", end)
        if closed >= 0:
            bodies[closed] = body
            offsets[closed] = offset
            closed = -1
        else:
            parents.append(stack[-1])
            offsets.append(end if mark == "(" else offset)
            bodies.append(body)
        if mark == "(":
            stack.append(len(parents) - 1)
        elif not mark:
            break
        elif mark[0] not in ",)":
            cause = "this comment is never closed, or nests too deep" if mark[0] == "[" else f"unexpected {mark[0]!r}"
            raise statement.error(cause, end)
        elif len(stack) == 1:
            raise statement.error(f"this {mark!r} is outside all parentheses: a '(' is missing", end)
        elif mark == ")":
            closed = stack.pop()
        offset = end + 1
    if len(stack) > 1:
        raise statement.error("the network ends while the parenthesis opened here is still open", offsets[stack[-1]])
    return parents, offsets, bodies


def _read_bare(tree: WrittenTree, occurrence: int, body: str) -> None:
    """Read the tags, label and colon fields of text that has no quotes or comments."""
    if "#" in body:
        body = _without_tags(tree, occurrence, body)
    word, _, fields = body.partition(":")
    label = word.strip()
    if "\n" in label:
        raise ParseError(f"the name {cite(label)} runs over a line end: a comma or semicolon is missing")
    tree.labels[occurrence] = label or None
    if fields:
        _read_colon_fields(tree, occurrence, fields)


def _read_annotated(tree: WrittenTree, occurrence: int, body: str) -> None:
    """Read an occurrence that has quotes or comments."""
    start = skip(_PADDING, body)
    stop = skip(_QUOTED, body, start)
    if stop == start and body.startswith(("'", '"'), start):
        raise ParseError("this quote is not closed on its line")
    rest = body[stop:]
    comments = ""
    if "[" in body:
        comments = body[:start] + "".join(_COMMENT.findall(rest))
        rest = _COMMENT.sub("", rest)
    _read_bare(tree, occurrence, rest)
    if stop > start:
        if label := tree.labels[occurrence]:
            raise ParseError(f"{cite(label)} follows a quoted name: a comma is missing, or a quote is not doubled")
        label = tree.labels[occurrence] = unquote(body[start:stop]) or None
        if label and occurrence not in tree.tags and (tag := _TAG_IN_QUOTES.search(label)):
            tree.quoted_tags[occurrence] = tag[1]
    if comments:
        _read_comments(tree, occurrence, comments)


def _read_comments(tree: WrittenTree, occurrence: int, comments: str) -> None:
    if occurrence in tree.tags:
        if carried := _CARRIED.search(comments):
            tree.segments[occurrence] = int(carried[1])
        elif segments := _SEGMENTS.search(comments):
            tree.segments[occurrence] = _members(segments[1])
    if comments.isascii() and not _HAS_KEY(comments.lower()):
        return
    tree.is_bpp |= bool(_BPP_KEY.search(comments))
    if tree.probabilities.get(occurrence) is None and (gamma := _GAMMA.search(comments)):
        tree.probabilities[occurrence] = arc_value("probability", gamma[1])
    if occurrence in tree.tags and _CONVERSION.search(comments):
        tree.conversions[occurrence] = comments
    if (found := _POSTERIOR.search(comments)) and (posterior := arc_value("support", found[1])) is not None:
        tree.posteriors[occurrence] = posterior
    if support := _SUPPORT.search(comments):
        tree.supports.setdefault(occurrence, arc_value("support", support[1]))
    if exact := _EXACT.search(comments):
        tree.labels[occurrence] = exact_name(exact[1])
        tree.exactly_named.append(occurrence)


def _members(listed: str) -> int:
    """How many things a list names. A range such as 0-99 includes both its ends."""
    words = listed.replace(",", " ").split()
    ranges = filter(None, map(_RANGE, words)) if "-" in listed else ()
    return len(words) + sum(abs(int(each[2]) - int(each[1])) for each in ranges)


def _without_tags(tree: WrittenTree, occurrence: int, text: str) -> str:
    rest = ""
    kept_from = 0
    for count, found in enumerate(_TAG.finditer(text), 1):
        rest += text[kept_from : found.start()]
        kept_from = found.end()
        if count <= 2 and _DECIMAL.fullmatch(found[1]):
            tree.decimals[occurrence] = float(found[1])
            # hybrid-Lambda joins its number to a name; BPP sets it apart, or puts it after the age.
            tree.is_bpp |= not text[found.start() - 1 : found.start()].strip() or ":" in text[: found.start()]
        elif count > 2 or occurrence in tree.tags:
            raise ParseError("this vertex has two hybrid tags; if '#' is part of its name, quote the name")
        else:
            tree.tags[occurrence] = found[1]
    return rest + text[kept_from:]


def _read_colon_fields(tree: WrittenTree, occurrence: int, text: str) -> None:
    first, *rest = text.split(":")
    if len(rest) > 2:
        raise ParseError("a vertex has at most three colon fields: length, support and inheritance probability")
    if (length := arc_value("length", first)) is not None:
        tree.lengths[occurrence] = length
    if rest and rest[0].strip():
        tree.supports[occurrence] = arc_value("support", rest[0])
    if len(rest) == 2:
        tree.probabilities[occurrence] = arc_value("probability", rest[1])
