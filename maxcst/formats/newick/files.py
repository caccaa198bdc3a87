"""Finding the networks in a file of Newick, among its titles and remarks.

A tool's report holds its results among starting trees, runs and copies. Only the results are read.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from itertools import islice, pairwise

from ...errors import NoNetworkError, ParseError, cite
from ...notes import Note
from ..draft import Entries, Entry
from ..text.source import ANY_CASE_BY_LINE, ANY_LINE, Source
from ..text.statements import (
    COMMENT,
    PADDING,
    QUOTED,
    Statement,
    WholeLines,
    end_of_content,
    lines_in_bulk,
    statements,
    unquote,
)
from .parser import newick_entry

Found = Iterator[Entry | Entries | ParseError]

_LONE_VERTEX = rf"(?:{QUOTED}|[^\s(),;\[#*]++)(?:{COMMENT})?;\s*$"
# A title may hold parentheses too, so a name must be one word and a separator, or stand before nested ones.
# ape puts no separator there, and unlike a call in a program, no blank after a comma.
_NAMED = (
    r"(?![#*%]|//)(?:[^(),;\[]*+(?<=[\s=:])\([^;()]*+\([^;]*+;|[^\s(),;\[=:]++ *+[=:\t]\s*+\([^;]*+;\s*$"
    r"""|[^(),;\[="]++(?<!\s)\([^;,]*+(?:,(?! )[^;,]*+)++;(?!\S))"""
)
_R_STRINGS = re.compile(r'\s*+(?:\[\d++\])?(?:\s*+"[^"(]*+\([^"]*;")++\s*$')
_START = rf"\((?![cC]\) [^;]*+$)|{_NAMED}"  # But not a copyright line.
_OPENING = re.compile(rf"{_START}|{_LONE_VERTEX}")
_FIRST_LINE = re.compile(rf"{PADDING}(?:{_START})")
_NAME = re.compile(rf"{PADDING}([^\s(\[][^(\[]*+)\(")
_REMARK = re.compile(r"[#*%]|//|\$\S+\s*$|[-=_\s]*$")
_BROKEN_NETWORK = re.compile(r"\(\(|\)\)|\),|,\(|\)[^\s;)]*+;\s*$|\)#")
_COPY = re.compile(r"\s*(?:Visualize in )?Dendroscope", re.IGNORECASE)
_SNAQ_SCORE = re.compile(r"-(?i:P?loglik)\b")
_NEWICK_LIKE = re.compile(r"\(\s*\(|,\s*\(|\)[,#;]|:[\d.]+[,)]|^(?=.*,.)(?:, \S|\S)*+$|^\([^\s()]*$|^\([^)]*,$")
MOST_TITLES = 5
# A comment may come first, unless it marks the network as unrooted.
BEFORE_NETWORK = re.compile(rb"(?=[ \t]*+(?:\[(?!\s*&\s*[Uu])[^][\n(]*+\][ \t]*+)?\()")
_SNAQ_BEST = re.compile(r"\s*-P?loglik\s*=", re.IGNORECASE)
_SCORED_NETWORK = re.compile(r"\s*-?[\d.]+(?:E-?\d+)?\s*:\s*\(.*?;\s*:\s*((?:\[[^][]*+\])?\(.*);", re.IGNORECASE)
_RANKED_NETWORK = re.compile(r"""(?:^\s*+'?|["\];])(\([^;]*+)(;?)""")
_BURN_IN = re.compile(r"(?:\s-bl\s+|^\s*Burn-?in\s*=\s*)(\d{1,18})\b", re.IGNORECASE)
_SAMPLE_FREQUENCY = re.compile(r"\s-sf\s+([1-9]\d{0,17})\b", re.IGNORECASE)
_UNFINISHED = "this is a tool's report with no final network in it: the run may not have finished"
_IS_BPP_CONTROL = re.compile(r"species\s*&\s*tree\s*=", re.IGNORECASE).match
_IS_BPP_LOG = re.compile(r"Using BPP version|bpp v\d|Initial species tree:|COMPRESSED ALIGNMENTS", re.IGNORECASE).match
# BPP's output ends with one network spelt three ways. The later spellings hold more.
# `--msci-create` prints its one network as the "Newick tree".
_IS_BPP_RESULT = re.compile(r"\s*(?:Species tree network with (?:attributes|taus)|Newick tree:)", re.IGNORECASE).match
_STATE_NODE = re.compile(r"""<statenode\s+id=['"]([^'"]*+)['"]\s*>\s*+(\([^<]*+)""", re.IGNORECASE)


def _is_list(source: Source) -> bool:
    """Whether the file starts with a network or holds little else, unlike a log that mentions a tree."""
    lines = [line for line in source.head if not _REMARK.match(line)]
    if not any(map(_starts_network, lines)):
        return _has_only_lone_vertices(source.head)
    if _starts_network(lines[0]) and not _NAME.match(lines[0]):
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


def _pieces_of(source: Source) -> Iterator[Statement]:
    """Each statement that starts as Newick does, and the prose between."""
    return statements(source.lines(), _OPENING, _starts_anew)


def _starts_anew(pieces: list[str], line: str) -> bool:
    if not line.lstrip().startswith("("):
        return False
    if line.rstrip().endswith(";") and line.count("(") == line.count(")"):
        return True
    last = next(piece for piece in reversed(pieces) if not piece.isspace())
    return not last.rstrip().endswith(("(", ",", "]"))


def _named_entry(piece: Statement, dialect: str) -> Entry:
    """The network of a statement that may start with its name."""
    if (named := _NAME.match(piece.text)) and not re.match(PADDING + _LONE_VERTEX, piece.text + ";"):
        return newick_entry(piece.after(named.end(1)), unquote(named[1].rstrip("=: \t")), dialect)
    return newick_entry(piece, dialect=dialect)


def _every_network(source: Source) -> Found:
    """Yield an entry or an error for each network in a plain list of Newick."""
    dialect = "snaq" if any(map(_SNAQ_SCORE.search, source.head)) else ""
    last_line = 0  # The line on which the latest network ends.
    lines = (
        line.replace('"', " ") if isinstance(line, str) and _R_STRINGS.match(line) else line
        for line in lines_in_bulk(source, BEFORE_NETWORK)
    )
    for piece in statements(lines, _OPENING, _starts_anew):
        if isinstance(piece, WholeLines):
            yield Entries(piece, partial(_named_entry, dialect=dialect), dialect == "snaq")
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
                source.notes.append(piece.note("not Newick", f"skipped, as it is not Newick: {cite(text.strip())}"))
        elif piece.end != "semicolon" and _is_lone_pair(text) and (last_line or piece.end == "next statement"):
            yield piece.error("this does not end with ';'; if it is an arc, write it without parentheses")
            last_line = piece.line
        else:
            yield _named_entry(piece, dialect)
            last_line = piece.line + (text.count("\n") if "\n" in text else 0)  # Searching is far faster than counting.


def _is_lone_pair(text: str) -> bool:
    """Whether the text is one pair such as (a, b). A list of such arcs must not pass for tiny trees."""
    return text.count("(") == text.count(")") == 1 and ";" not in text


def is_cut_off(last: Statement, source: Source) -> bool:
    """Whether a log stops inside its last network, as it does while the chain runs. The user is told."""
    if last.text.count("(") == last.text.count(")") > 0 and last.text.count("[") == last.text.count("]"):
        return False
    source.notes.append(last.note("cut off", "the file is cut off inside this network, which is left out"))
    return True


def recognises(source: Source) -> bool:
    """Whether the file is plain Newick, or a tool's report that holds Newick."""
    return is_report(source) or _is_list(source)


def is_one_bare_network(source: Source) -> bool:
    """Whether the file is one network on one line and nothing else, as each of a simulation's thousands is."""
    line = source.only_line or ""
    if not (line.startswith("(") and line.endswith(";")) or _SNAQ_SCORE.search(line):
        return False
    end = end_of_content(line, 0) if "[" in line else line.find(";")
    return end == len(line) - 1


def read_one_bare_network(source: Source) -> Found:
    """Yield what `read` would for such a file, without the search for titles and reports."""
    assert source.only_line
    yield newick_entry(Statement(source.only_line[:-1], 1, 1, "semicolon"))


def is_report(source: Source) -> bool:
    """Whether the file has a line that only a tool's report has."""
    return _reader(source) is not None


def read(source: Source) -> Found:
    """Yield a report's results, or else every network in the file."""
    return (_reader(source) or _every_network)(source)


def _heading_reader(heading: str, dialect: str = "") -> Callable[[Source], Found]:
    """The reader of a report in which a heading comes just before each result."""

    def read_results(source: Source) -> Found:
        announcement = None
        is_finished = False
        for piece in _pieces_of(source):
            if found := re.match(rf"\s*({heading})", piece.text, re.IGNORECASE):
                if announcement:
                    yield announcement.error("no network follows this heading")
                announcement = piece
                is_finished = True
            if announcement and piece.end != "prose":
                yield (
                    _named_entry(piece, dialect)
                    if found
                    else newick_entry(piece, announcement.text.strip(": \t\n"), dialect)
                )
                announcement = None
            elif announcement and not found:
                yield piece.error("a network should start here, after its heading")
                announcement = None
        if announcement:
            yield announcement.error("no network follows this heading")
        if not is_finished:
            raise ParseError(_UNFINISHED)

    return read_results


def _snaq_best(source: Source) -> Found:
    for piece, following in pairwise(_pieces_of(source)):
        if piece.end != "prose" and _SNAQ_BEST.match(following.text):
            yield _named_entry(piece, "snaq")


def _mcmc_samples(source: Source) -> Found:
    is_declared = _note_burn_in(" ".join(source.head), source)
    pieces = _pieces_of(source)
    for piece in pieces:
        if piece.end == "prose" and re.match(r"[-\s]*Summari[sz]ation|Rank\s*=", piece.text, re.IGNORECASE):
            if not is_declared:
                _note_burn_in(next(pieces, piece).text, source)
            return
        if piece.end == "end of file" and is_cut_off(piece, source):
            return
        if piece.end != "prose" and "(" in piece.text and not _NAME.match(piece.text):
            yield newick_entry(piece)


def _note_burn_in(text: str, source: Source) -> bool:
    """PhyloNet logs the samples of its burn-in too. Returns whether the command or summary in `text` states one."""
    if not (declared := _BURN_IN.search(text)):
        return False
    iterations = int(declared[1])
    samples = iterations // int(frequency[1]) if (frequency := _SAMPLE_FREQUENCY.search(text)) else None
    if iterations and samples != 0:
        remedy = f"--burnin {samples} skips them" if samples else "--burnin N skips the first N"
        words = f"the log declares a burn-in of {iterations:,} iterations, whose samples are read with the rest"
        source.notes.append(Note("burn-in", f"{words}; {remedy}"))
    return True


def _phylodiamond_ranking(source: Source) -> Found:
    """Read PhyloDiamond's rankings. Runs are appended to one file, so a heading may share a network's line."""
    for number, line in enumerate(source.lines(), 1):
        for found in _RANKED_NETWORK.finditer(line):
            network = _statement_of(found, number)
            yield newick_entry(network) if found[2] else network.error("this network does not end with ';' on its line")


def _best_bimarkers(source: Source) -> Found:
    """MLE_BiMarkers lists its best networks after each run, each as a topology and then in full."""
    best: list[Statement] = []
    is_finished = False
    for number, line in enumerate(source.lines(), 1):
        if found := _SCORED_NETWORK.match(line):
            best.append(_statement_of(found, number))
        elif line.lower().lstrip().startswith("current best results"):
            best = []
            is_finished = False
        is_finished |= line.lower().lstrip().startswith("total elapsed time")
    return map(newick_entry, best) if best and is_finished else _heading_reader(r"Inferred Network\b")(source)


def _phynest_best(source: Source) -> Found:
    for number, line in enumerate(source.lines(), 1):
        if found := re.match(r"\s*Best topology:\s*(\(.*);", line, re.IGNORECASE):
            return iter([newick_entry(_statement_of(found, number))])
    raise ParseError(_UNFINISHED)


def _statement_of(found: re.Match[str], line: int) -> Statement:
    return Statement(found[1], line, found.start(1) + 1, "semicolon")


def _first_network(source: Source) -> Found:
    source.is_in_bulk = False
    return islice(_every_network(source), 1)


def _is_phynest_result(source: Source) -> bool:
    """Whether the file is PhyNEST's best network followed by a copy without gammas, for Dendroscope."""
    if len(source.head) != 2 or not source.head[0].startswith("("):
        return False
    best, copy = source.head
    if best == copy:  # A tree has no gammas to lose, so only the name tells its copy from a second sample.
        return "#" not in best and source.path is not None and ".out" in source.path.suffixes
    return re.sub(r"::[^,)]*+(?!$)|(::.*)", r"\1", best) == copy  # The root keeps its fields.


_REPORTS: tuple[tuple[str, Callable[[Source], Found]], ...] = (
    (r"(?:[^;]*+;)+?\s*+-P?loglik\s*=[^;\n]*$", _snaq_best),
    (ANY_LINE + r"(?:optimization of topology|MaxNet is\b)", _heading_reader(r"MaxNet is\b", "snaq")),
    (ANY_LINE + r"(?:MCMC_(?:GT|SEQ|BiMarkers)\b|Iteration;\s*Posterior)", _mcmc_samples),
    (ANY_LINE + r"(?:MLE_BiMarkers\s+[-(]|Current best results:)", _best_bimarkers),
    (ANY_LINE + r"(?:Inference of top \d+ \d+-taxon|\d+\. N\d{4}:? [(\[])", _phylodiamond_ranking),
    (ANY_LINE + r'(?:"\([^"\n]*;"(?:\s*\d+\. |\n\[\()|\[\(.*\)\]\n"\()', _phylodiamond_ranking),
    (ANY_LINE + r"PhyNEST: Phylogenetic", _phynest_best),
    (
        ANY_LINE + r"(?:Inferred Network #|Results after run #|InferNetwork_\w+\s+[-(])",
        _heading_reader(r"Inferred Network\b"),
    ),
    (ANY_LINE + r"Best inferred network (?:is|has|comes)\b", _heading_reader(r"Best inferred network is\b")),
    # R prints strings after their index, side by side, or each under its name.
    (ANY_LINE + r'(?:\[\d+\] +|"[^"\n]*;"(?: +|\n[^"(\n]+\n))"[^"(\n]*\([^"\n]*;"', _every_network),
)


def _reader(source: Source) -> Callable[[Source], Found] | None:
    text = source.head_text
    signed = (read for sign, read in _REPORTS if re.match(sign, text, ANY_CASE_BY_LINE))
    return next(signed, _first_network if _is_phynest_result(source) else None)


def is_bpp(source: Source) -> bool:
    """Whether the file is a BPP control file, or the main output of a run."""
    return any(_IS_BPP_CONTROL(line) or _IS_BPP_LOG(line) for line in source.head)


def read_bpp(source: Source) -> Found:
    """The final network of a run, the species network of a control file, or bare networks in BPP's notation."""
    if any(map(_IS_BPP_LOG, source.head)):
        yield newick_entry(_bpp_result(source), dialect="bpp")
        return
    for piece in _pieces_of(source):
        if piece.end != "prose":
            if "(" in piece.text and not _NAME.match(piece.text):
                yield newick_entry(piece, dialect="bpp")
        elif re.match(r"migration\s*=\s*[1-9]", piece.text, re.IGNORECASE):
            source.notes.append(piece.note("migration", "migration bands are not arcs, so they are left out"))


def _bpp_result(source: Source) -> Statement:
    result = None
    is_announced = False
    for number, line in enumerate(source.lines(), 1):
        if is_announced and line.rstrip().endswith(";"):
            result = Statement(line.rstrip()[:-1], number, 1, "semicolon")
        is_announced = bool(_IS_BPP_RESULT(line)) if line.strip() else is_announced
    if result is None:
        raise ParseError(
            "this output of BPP has no final network: the run has not finished, has no introgression, or is from "
            "an old version; give its control file, or for a species tree its FigTree file"
        )
    return result


def is_beast_state(source: Source) -> bool:
    """Whether the file's outer element is that of a BEAST 2 state."""
    return any(re.match(r"(?:<\?.*?\?>\s*)?<itsabeastystatewerein", line, re.IGNORECASE) for line in source.head[:3])


def read_beast_state(source: Source) -> Iterator[Entry]:
    """Yield the networks in BEAST 2's .state file, or its trees if there are no networks."""
    states = [
        (found[1], Statement(found[2].rstrip().removesuffix(";"), number, found.start(2) + 1, "semicolon"))
        for number, line in enumerate(source.lines(), 1)
        for found in _STATE_NODE.finditer(line)
    ]
    networks = [(name, newick) for name, newick in states if "network" in name.lower() or "#" in newick.text]
    return (newick_entry(newick, name) for name, newick in networks or states)
