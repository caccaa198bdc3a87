"""Tools' reports, which hold their results among starting trees, runs and copies. Only the results are read."""

from __future__ import annotations

import re
from collections.abc import Callable
from itertools import islice, pairwise

from ...errors import ParseError
from ..text.source import ANY_CASE_BY_LINE, ANY_LINE, Source
from ..text.statements import Statement
from .files import NAME, Found, every_network, is_cut_off, is_newick, named_entry, pieces_of
from .parser import newick_entry

BURN_IN_ADVICE = "--burnin"  # A note that holds this is not for a user who has given that option.
_SNAQ_BEST = re.compile(r"\s*-P?loglik\s*=", re.IGNORECASE)
_SCORED_NETWORK = re.compile(r"\s*-?[\d.]+(?:E-?\d+)?\s*:\s*\(.*?;\s*:\s*((?:\[[^][]*+\])?\(.*);", re.IGNORECASE)
_QUOTED_NETWORK = re.compile(r"""\s*+["']?(\(.*);["']?\s*$""")
_BURN_IN = re.compile(r"(?:\s-bl\s+|^\s*Burn-?in\s*=\s*)(\d{1,18})\b", re.IGNORECASE)
_SAMPLE_FREQUENCY = re.compile(r"\s-sf\s+([1-9]\d{0,17})\b", re.IGNORECASE)
_UNFINISHED = "this is a tool's report with no final network in it: the run may not have finished"


def recognises(source: Source) -> bool:
    """Whether the file is plain Newick, or a tool's report that holds Newick."""
    return is_report(source) or is_newick(source)


def is_report(source: Source) -> bool:
    """Whether the file has a line that only a tool's report has."""
    return _reader(source) is not None


def read(source: Source) -> Found:
    """Yield a report's results, or else every network in the file."""
    return (_reader(source) or every_network)(source)


def _announced(heading: str, dialect: str = "") -> Callable[[Source], Found]:
    """The reader of a report in which a heading comes just before each result."""

    def read_results(source: Source) -> Found:
        announcement = None
        is_finished = False
        for piece in pieces_of(source):
            if found := re.match(rf"\s*({heading})", piece.text, re.IGNORECASE):
                if announcement:
                    yield announcement.error("no network follows this heading")
                announcement = piece
                is_finished = True
            if announcement and piece.end != "prose":
                yield (
                    named_entry(piece, dialect)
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
    for piece, following in pairwise(pieces_of(source)):
        if piece.end != "prose" and _SNAQ_BEST.match(following.text):
            yield named_entry(piece, "snaq")


def _mcmc_samples(source: Source) -> Found:
    is_declared = _note_burn_in(" ".join(source.head), source)
    pieces = pieces_of(source)
    for piece in pieces:
        if piece.end == "prose" and re.match(r"[-\s]*Summari[sz]ation|Rank\s*=", piece.text, re.IGNORECASE):
            if not is_declared:
                _note_burn_in(next(pieces, piece).text, source)
            return
        if piece.end == "end of file" and is_cut_off(piece, source):
            return
        if piece.end != "prose" and "(" in piece.text and not NAME.match(piece.text):
            yield newick_entry(piece)


def _note_burn_in(text: str, source: Source) -> bool:
    """PhyloNet logs the samples of its burn-in too. Returns whether the command or summary in `text` states one."""
    if not (declared := _BURN_IN.search(text)):
        return False
    iterations = int(declared[1])
    samples = iterations // int(frequency[1]) if (frequency := _SAMPLE_FREQUENCY.search(text)) else None
    if iterations and samples != 0:
        source.notes.append(
            f"the log declares a burn-in of {iterations:,} iterations, whose samples are read with the rest; "
            f"{BURN_IN_ADVICE} {samples or 'N'} skips {'them' if samples else 'the first N'}"
        )
    return True


def _phylodiamond_ranking(source: Source) -> Found:
    """Read PhyloDiamond's ranking, in which each network stands in quotes between its score and its clades."""
    for number, line in enumerate(source.lines(), 1):
        if found := _QUOTED_NETWORK.match(line):
            yield newick_entry(_matched(found, number))
        elif line.lstrip().startswith(('"(', "'(", "(")):
            yield ParseError("this network does not end with ';' on its line", number, 1)


def _best_bimarkers(source: Source) -> Found:
    """MLE_BiMarkers lists its best networks after each run, each as a topology and then in full."""
    best: list[Statement] = []
    is_finished = False
    for number, line in enumerate(source.lines(), 1):
        if found := _SCORED_NETWORK.match(line):
            best.append(_matched(found, number))
        elif line.lower().lstrip().startswith("current best results"):
            best = []
            is_finished = False
        is_finished |= line.lower().lstrip().startswith("total elapsed time")
    return map(newick_entry, best) if best and is_finished else _announced(r"Inferred Network\b")(source)


def _phynest_best(source: Source) -> Found:
    for number, line in enumerate(source.lines(), 1):
        if found := re.match(r"\s*Best topology:\s*(\(.*);", line, re.IGNORECASE):
            return iter([newick_entry(_matched(found, number))])
    raise ParseError(_UNFINISHED)


def _matched(found: re.Match[str], line: int) -> Statement:
    return Statement(found[1], line, found.start(1) + 1, "semicolon")


def _first_network(source: Source) -> Found:
    source.is_in_bulk = False
    return islice(every_network(source), 1)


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
    (ANY_LINE + r"(?:optimization of topology|MaxNet is\b)", _announced(r"MaxNet is\b", "snaq")),
    (ANY_LINE + r"(?:MCMC_(?:GT|SEQ|BiMarkers)\b|Iteration;\s*Posterior)", _mcmc_samples),
    (ANY_LINE + r"(?:MLE_BiMarkers\s+[-(]|Current best results:)", _best_bimarkers),
    (ANY_LINE + r"(?:Inference of top \d+ \d+-taxon|\d+\. N\d{4} \()", _phylodiamond_ranking),
    (ANY_LINE + r"PhyNEST: Phylogenetic", _phynest_best),
    (
        ANY_LINE + r"(?:Inferred Network #|Results after run #|InferNetwork_\w+\s+[-(])",
        _announced(r"Inferred Network\b"),
    ),
    (ANY_LINE + r"Best inferred network (?:is|has|comes)\b", _announced(r"Best inferred network is\b")),
)


def _reader(source: Source) -> Callable[[Source], Found] | None:
    text = source.head_text
    signed = (read for sign, read in _REPORTS if re.match(sign, text, ANY_CASE_BY_LINE))
    return next(signed, _first_network if _is_phynest_result(source) else None)
