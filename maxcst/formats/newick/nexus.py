"""NEXUS: the networks of its NETWORKS blocks if it has any, or else all of its trees. Streamed.

Where no root is needed, NETWORK blocks take the place of both.
"""

from __future__ import annotations

import io
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import partial

from ...errors import NoNetworkError, ParseError, cite
from ...network.validation import UNDIRECTED
from ...notes import Note
from ..draft import Draft, Entries, Entry
from ..limits import Limits
from ..text.source import Source
from ..text.statements import COMMENT, PADDING, QUOTED, Statement, WholeLines, lines_in_bulk, skip, statements, unquote
from .files import BEFORE_NETWORK, is_cut_off
from .parser import newick_entry, with_weight

_OPENING = re.compile(r"(?!#nexus)", re.IGNORECASE)
_MARK = re.compile(r"\s*#nexus", re.IGNORECASE)
_PADDING = re.compile(PADDING)
_KEYWORD = re.compile(rf"{PADDING}([A-Za-z]*+)")
_BEGIN = re.compile(rf"(?<!\w)begin{PADDING}(\w++){PADDING}\Z", re.IGNORECASE)
_STARTS_COMMAND = re.compile(r"\s*+(?:(?:u?tree|network)\s[^=(]*+=|end(?:block)?\s*+;)", re.IGNORECASE)
_ASSIGNMENT = re.compile(rf"{PADDING}\*?{PADDING}({QUOTED}|[^=\[(]*+){PADDING}=")
_BEFORE_TREE = re.compile(
    rb"[ \t]*+(?i:tree|network)[ \t]++([\w.-]++)[ \t]*+(?:\[[^][\n]*+\][ \t]*+)?=" + BEFORE_NETWORK.pattern
)
_WORD_TOKEN = re.compile(rf"{COMMENT}|(,)|()({QUOTED}|[^\s,\[]++)")  # As an item's, but no value has a name.
_LINK = re.compile(rf"\btaxa\s*=\s*({QUOTED}|\S+)", re.IGNORECASE)
# SplitsTree does not double an apostrophe. So a quote closes only at a word's end, and if the next one opens a word.
_LOOSELY_QUOTED = r"""'(?:[^'\n]++|'(?=[^\s,\[]|[^'\n\[]*+(?<![\s=,])'))*+'?"""
_ITEM_TOKEN = re.compile(rf"{COMMENT}|(,)|(?:(\w++)\s*+=\s*+)?({_LOOSELY_QUOTED}|{QUOTED}|[^\s,\[]++)")
_COUNT_OR_NAMES = re.compile(r"(?i)\bntax\s*+=\s*+(\d++)|\btranslate[ \t]*+\n(?:[ \t]*+(?:\d++[ \t].*+)?\n)++")
_NAME_LINE = re.compile(r"""(?m)^([ \t]*+\d++[ \t]++)(?:(?=(['"]).*\2)|(.+(?=,[ \t]*+$)|[^;\n]*[^\s;]))""")
_ROOTLESS = f"a NETWORK block, such as a splits graph, has no root; {UNDIRECTED}"
_UNREAD_BLOCKS = {
    "network": _ROOTLESS,
    "reticulate": "a RETICULATE block (SplitsTree4) is not read; export the network as extended Newick",
    "splits": "a SPLITS block only implies a splits graph, which has no root; save the file with a NETWORK block, "
    "for `maxcst solve --undirected`",
}
_DATA_BLOCKS = {"distances": "distances, such as NANUQ's", "characters": "an alignment", "data": "an alignment"}
_TAXON_MAP = re.compile(rf"{COMMENT}|\s-(?:a|tm)\s*+<([^<>]*+)>", re.IGNORECASE)
_MAP_TOKEN = re.compile(rf"{COMMENT}|({QUOTED}|[^\s,:;\[]++)\s*+(:?)")
_LOCUS_LENGTH = re.compile(r":\s*+(\d{1,18})(?!\S)")


def recognises(source: Source) -> bool:
    """Whether the file has the #NEXUS mark, or a NEXUS block without that mark."""
    return any(re.match(r"#nexus|begin\s+(?:trees|networks?|taxa)\s*;", line, re.IGNORECASE) for line in source.head)


def read(source: Source) -> Iterator[Entry | Entries | ParseError]:
    """Yield an entry or an error for each network. A log that is cut off gives those that are whole."""
    if source.is_undirected and _has_block(source, "network"):
        yield from _network_blocks(source)
        return
    is_for_trees = not _has_block(source, "networks") or (source.prefers_trees and _has_block(source, "trees"))
    wanted = "trees" if is_for_trees else "networks"
    species = _species_map(source) if source.prefers_trees and _has_block(source, "phylonet") else None
    taxa: dict[str, str] = {}
    numbered: dict[str, dict[str, str]] = {}  # Each TAXA block's labels by number, under its title and under "".
    title = ""
    begun: dict[str, Statement] = {}
    sites = 0
    has_network = has_tags = False
    for block, keyword, command in _commands(lines_in_bulk(source, _BEFORE_TREE)):
        if isinstance(command, WholeLines):
            if block == wanted:
                has_network = True
                has_tags = has_tags or b"#" in command.content[command.bounds[0, 0] : command.bounds[-1, 2]]
                yield Entries(command, partial(_entry_of_line, taxa, sites), taxa=taxa)
        elif keyword == "begin":
            taxa = numbered.get("", {})
            title = ""
            begun.setdefault(block, command)
        elif block == "bacter" and keyword == "loci":
            sites = sum(map(int, _LOCUS_LENGTH.findall(command.text)))
        elif block == "taxa" and keyword == "title":
            title = _words(command)[-1].lower() if _words(command) else ""
        elif block == "taxa" and keyword == "taxlabels":
            numbered[""] = numbered[title] = _by_number(_words(command))
        elif block == wanted and keyword == "link" and (link := _LINK.search(command.text)):
            taxa = numbered.get(unquote(link[1]).lower(), taxa)
        elif block == wanted and keyword == "translate":
            taxa = taxa | _translation(command)
        elif block == wanted and (keyword in ("tree", "utree", "network") or "((" in command.text):
            if command.end == "end of file" and is_cut_off(command, source):
                break
            has_network = True
            has_tags = has_tags or "#" in command.text
            entry = _entry(command, taxa, sites)
            if source.prefers_trees and isinstance(entry, Entry):
                entry = with_weight(entry._replace(species=species), command)  # It may stand before the '='.
            yield entry
    if "phylonet" in begun and wanted == "trees" and not (has_tags or (source.prefers_trees and has_network)):
        cause = "this is PhyloNet's input, which holds no network"
        if not has_network:
            raise NoNetworkError(f"{cause}; give PhyloNet's output")
        words = f"{cause}, so its gene trees are read; for the network, give PhyloNet's output"
        source.notes.append(Note("gene trees", words))
    if unread := next((begun[block].error(cause) for block, cause in _UNREAD_BLOCKS.items() if block in begun), None):
        if not has_network:
            raise unread
        source.notes.append(Note("unread block", f"only the {wanted.upper()} blocks are solved; {unread}"))
    elif not has_network and (held := [what for block, what in _DATA_BLOCKS.items() if block in begun]):
        raise NoNetworkError(f"this file holds {held[0]}, and no network; infer one first, as SplitsTree can")


def _species_map(source: Source) -> dict[str, str] | None:
    """Each individual's species, from the maps in PhyloNet's commands: -a <species:one,two; ...>, or -tm."""
    whole = Statement("".join(source.lines()), 1, 1, "end of file")  # A map has semicolons of its own.
    species: dict[str, str] = {}
    for found in _TAXON_MAP.finditer(whole.text):
        latest = None
        for word, colon in _MAP_TOKEN.findall(found[1] or ""):
            name = unquote(word)
            if colon:
                latest = name
            elif name and latest is None:
                raise whole.error(f"this map has no species and ':' before {cite(name)}", found.start(1))
            elif name and latest and (other := species.setdefault(name, latest)) != latest:
                cause = f"the individual {cite(name)} is of two species, {cite(other)} and {cite(latest)}"
                raise whole.error(cause, found.start(1))
    return species or None


def _network_blocks(source: Source) -> Iterator[Entry]:
    """Yield an entry for each NETWORK block. Trees beside one are what it was made from."""
    blocks: list[list[tuple[str, Statement]]] = []
    taxa: set[str] = set()
    has_others = False
    for block, keyword, command in _commands(io.StringIO(_with_names_quoted("".join(source.lines())))):
        assert isinstance(command, Statement)
        has_others |= block in ("trees", "networks")
        if keyword == "taxlabels":
            taxa.update(word for _, words, _ in _items(command, _ITEM_TOKEN) for word in words)
        elif block == "network":
            if keyword == "begin":
                blocks.append([])
            blocks[-1].append((keyword, command))
    if has_others:
        words = "only the NETWORK blocks are solved, and not the Newick in the file's other blocks"
        source.notes.append(Note("unread Newick", words))
    unfinished = {", ".join(taxon.split(", ")[:parts]) for taxon in taxa for parts in range(1, 5)} - taxa
    for commands in blocks:
        yield Entry(partial(_parse_network_block, commands, unfinished), sum(len(each.text) for _, each in commands))


def _with_names_quoted(text: str) -> str:
    """Quote the names of a TRANSLATE that has a line for each taxon, as phangorn and PopART quote none."""
    ntax = ""

    def quote_name(line: re.Match[str]) -> str:
        return line[1] + '"' + line[3].strip().replace('"', '""') + '"' if line[3] else line[0]

    def quote_names(found: re.Match[str]) -> str:
        nonlocal ntax
        ntax = found[1] or ntax
        quoted, lines = _NAME_LINE.subn(quote_name, found[0])
        has_one_a_line = ntax == str(lines) if ntax else not re.search(r",[ \t]*+\d", found[0])
        return quoted if has_one_a_line else found[0]

    return _COUNT_OR_NAMES.sub(quote_names, text)


def _commands(lines: Iterable[str | WholeLines]) -> Iterator[tuple[str, str, Statement | WholeLines]]:
    """Each command's block and first word, in lower case, and the command from after that word."""
    # Blanking the mark keeps the columns of whatever shares its line.
    lines = (
        " " * mark.end() + line[mark.end() :] if isinstance(line, str) and (mark := _MARK.match(line)) else line
        for line in lines
    )
    block = ""

    def interrupts(pieces: list[str], line: str) -> bool:
        return block in ("trees", "networks") and _starts_anew(pieces, line)

    for command in statements(lines, _OPENING, interrupts):
        if isinstance(command, WholeLines):
            yield block, "tree", command
            continue
        start = skip(_PADDING, command.text)
        stop = skip(_KEYWORD, command.text)
        keyword = command.text[start:stop].lower()
        # Outside a block, a title may precede BEGIN.
        if (keyword == "begin" or not block) and (begin := _BEGIN.search(command.text[-500:])):
            block = begin[1].lower()
            keyword = "begin"
            stop = start
        yield block, keyword, command.after(stop)
        if keyword in ("end", "endblock"):
            block = ""


def _starts_anew(pieces: list[str], line: str) -> bool:
    """Whether a line plainly starts a command, outside any comment, and so ends one that lacks its semicolon."""
    if not _STARTS_COMMAND.match(line):
        return False
    return "(" in pieces[0] or sum(piece.count("[") - piece.count("]") for piece in pieces[:50]) <= 0


def _has_block(source: Source, name: str) -> bool:
    """Whether the file has a block of this name. It may come last, so this looks ahead, cheaply at first."""
    with suppress(ParseError):  # Reading reports the damage when it gets there.
        # The search for one letter is far faster than the one for a word in either case.
        likely = (block for block in source.blocks() if "k" not in name or b"k" in block or b"K" in block)
        if any(name.encode() in block.lower() for block in likely):
            return any(block == name for block, _, _ in _commands(lines_in_bulk(source, _BEFORE_TREE)))
    return False


def _words(command: Statement) -> list[str]:
    return [word for _, words, _ in _items(command, _WORD_TOKEN) for word in words]


def _by_number(labels: list[str]) -> dict[str, str]:
    """Map each place in TAXLABELS to its taxon, as trees may use those, unless numbers are the taxa's own names."""
    if any(map(str.isdigit, labels)):
        return {}
    return {str(place): label for place, label in enumerate(labels, 1)}


def _translation(command: Statement) -> dict[str, str]:
    pairs = [words for _, words, _ in _items(command, _WORD_TOKEN)]
    if any(len(words) == 1 for words in pairs) and command.end != "end of file":
        raise command.error("each TRANSLATE entry needs a key and a name")
    return {words[0]: " ".join(words[1:]) for words in pairs}


def _entry_of_line(taxa: dict[str, str], sites: int, line: Statement) -> Entry | ParseError:
    return _entry(line.after(skip(_KEYWORD, line.text)), taxa, sites)


def _entry(command: Statement, taxa: dict[str, str], sites: int) -> Entry | ParseError:
    assignment = _ASSIGNMENT.match(command.text)
    if not assignment:
        return command.error("expected a name, '=' and a network")
    network = command.after(assignment.end())
    if "(" not in network.text:
        return network.error("no Newick follows this '='")
    return newick_entry(network, unquote(assignment[1].strip()) or None, taxa=taxa, sites=sites)


def _parse_network_block(commands: list[tuple[str, Statement]], unfinished: set[str], limits: Limits) -> Draft:
    """Read the vertices, taxa and edges of a NETWORK block. Each command is given as its first word and the rest."""
    _, begin = commands[0]
    draft = Draft(limits)
    draft.refusal = begin.error(_ROOTLESS)
    draft.place = begin.line, None
    draft.taxa = {}
    drawn: dict[int, list[str]] = {}
    promised: dict[str, str] = {}
    # Vertices come first, so that a mention of one that is not listed can be refused.
    for keyword, command in sorted(commands, key=lambda each: each[0] not in ("dimensions", "vertices", "nodes")):
        is_popart = "plotdim" in promised  # Its VLABELS are positions, and its edges count the vertices from 0.
        for offset, words, values in _items(command, _ITEM_TOKEN):
            if keyword == "title":
                draft.name = " ".join(words)
            elif keyword == "dimensions":
                promised |= values
            elif keyword in ("vertices", "nodes"):
                if (key := values.get("id", words[0] if words else None)) is None or key in draft.keys:
                    raise command.error("each vertex needs a number of its own", offset)
                draft.relabel(key, None)
                if label := values.get("label", "").strip():
                    draft.taxa[draft.keys[key]] = _haplotypes(label, unfinished)
            elif keyword == "edges":
                ends = [values[end] for end in ("sid", "tid") if end in values] or words[1:3]
                if is_popart:
                    ends = [str(int(end) + 1) if end.isdecimal() and len(end) < 19 else end for end in ends]
                _check_known(ends, 2, draft, command, offset)
                draft.arc(ends[0], ends[1])
            elif keyword == "translate" or (keyword == "vlabels" and not (draft.taxa or is_popart)):
                _check_known(words[:1], 1, draft, command, offset)
                if keyword == "translate":
                    draft.taxa.setdefault(draft.keys[words[0]], []).extend(words[1:])
                else:
                    drawn[draft.keys[words[0]]] = words[1:2]
    for key, found in (("nvertices", draft.keys), ("nnodes", draft.keys), ("nedges", draft.tails)):
        if promised.get(key, str(len(found))) != str(len(found)):
            raise begin.error(f"the NETWORK block has {key}={promised[key]}, but lists {len(found):,}")
    if not draft.keys:
        raise begin.error("the NETWORK block lists no vertices")
    named = sum(map(len, draft.taxa.values()))
    if named and promised.get("ntax", str(named)) != str(named):
        doubt = f"the NETWORK block has ntax={promised['ntax']}, but {named:,} taxa are read; check them"
        draft.notes.append(Note("ntax", doubt))
    draft.taxa = {vertex: taxa for vertex, taxa in (draft.taxa or drawn).items() if any(taxa)}
    for vertex, taxa in draft.taxa.items():
        draft.labels[vertex] = ",".join(taxa)
    return draft


def _haplotypes(label: str, unfinished: set[str]) -> list[str]:
    """Split SplitsTree 6's {m, n}. The `unfinished` texts are no taxa, but come before a comma in a taxon's name."""
    if not (label.startswith("{") and label.endswith("}")):
        return [label]
    names: list[str] = []
    for part in label[1:-1].split(", "):
        names.append(f"{names.pop()}, {part}" if names and names[-1] in unfinished else part)
    return names


def _check_known(keys: list[str], count: int, draft: Draft, command: Statement, offset: int) -> None:
    if len(keys) < count:
        raise command.error("this entry lacks the number of a vertex", offset)
    if unknown := [key for key in keys if key not in draft.keys]:
        raise command.error(f"the block's VERTICES do not include {cite(unknown[0])}", offset)


def _items(command: Statement, tokens: re.Pattern[str]) -> Iterator[tuple[int, list[str], dict[str, str]]]:
    """Yield where each of a command's entries starts, its bare words, and its values by their lower-case names."""
    start = 0
    words: list[str] = []
    values: dict[str, str] = {}
    for token in tokens.finditer(command.text + ","):
        comma, name, word = token.groups()
        start = start if words or values else token.start()
        if name:
            values.setdefault(name.lower(), unquote(word))
        elif word:
            words.append(unquote(word))
        elif comma and (words or values):
            yield start, words, values
            words = []
            values = {}
