"""Every format, registered once: how it is recognised, read and written, or what to do if it is not read."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import partial
from itertools import chain
from typing import Any, Literal, NamedTuple

from ..errors import ArgumentError, NoNetworkError, ParseError, cite, cite_few
from ..network import Columns
from .draft import Reader, whole_file
from .graphs import dot, graphml, tools, tree_sequence
from .newick import files, nexus
from .newick.writer import newick_text
from .tables import arcs, newick_column
from .text.source import ANY_CASE_BY_LINE, ANY_LINE, Source

_UNPACK = "unpack it first (gzip is read directly)"
_EXPORT = "export the network as extended Newick, GraphML or a table of arcs"
_INFER = "it holds no network, so infer one first"
_LIST_ARCS = "list its populations' ancestry as a table of arcs, with the columns parent and child"
_LONE_VERTEX = r"'(?:[^']|'')*+'(?:\[&[^]]*+\])?;$"
InputFormat = Literal[
    "tskit",
    "nexus",
    "beast-state",
    "graphml",
    "dot",
    "argweaver",
    "treemix",
    "qpgraph",
    "bpp",
    "newick-table",
    "newick",
    "table",
]
OutputFormat = Literal["graphml", "dot", "newick", "csv", "tsv"]


class Refusal(NamedTuple):
    """A format that is not read. The pattern `sign` matches at the start of such a file."""

    sign: str
    what: str
    advice: str
    may_hold_network: bool = True  # Otherwise a folder's other files hold all there is, and it is only skipped.


_BINARY = (
    Refusal(r"PK\x03\x04", "a zip archive, such as an Excel workbook", "save it as CSV, or unpack it"),
    Refusal(r"\xd0\xcf\x11\xe0", "an old Excel or Word file", "save it as CSV or plain text"),
    Refusal(r"BZh\d1AY", "bzip2 data", _UNPACK),
    Refusal(r"\xfd7zXZ", "xz data", _UNPACK),
    Refusal(r"\x28\xb5\x2f\xfd", "Zstandard data", _UNPACK),
    Refusal(r"\x89HDF", "HDF5, as old tree sequences are", "upgrade it to a tskit .trees file", False),
    Refusal(r"%PDF|\x89PNG|\xff\xd8\xff", "a picture or a PDF", _EXPORT, False),
    Refusal(r"RD[ABX]\d\n|X\n\0\0\0", "saved R data", "write the network with ape's write.evonet", False),
    Refusal(r"\{\\rtf", "rich text (RTF)", "save it as plain text"),
)
# These would pass for a format that is read, and give a wrong number.
_DISGUISED = (
    Refusal(
        ANY_LINE + r"utree 1 = (?=.*theta=).*[(, ]ghost_",
        "BPP's FakeTree, a tree that is padded with ghost leaves for FigTree",
        "give the run's main output file, or its control file",
        False,
    ),
)
_TEXT = (
    Refusal(
        r"NAMES\t.*\nREGION\t", "an ARGweaver .smc file, which holds local trees", "convert it to .arg with smc2arg"
    ),
    Refusal(
        r"\(.*;\n[-+\d.e]+(?:[ \t]+(?:NA|-?nan|[<-]?[\d.][-+\d.e]*)){3}[ \t]+\S+[ \t]+\S+$",
        "a TreeMix .treeout file, whose first line leaves out the migrations",
        "give the run's .edges file",
    ),
    Refusal(tools.VERTEX, "a TreeMix .vertices file, which only names the vertices", "give the .edges file beside it"),
    Refusal(
        ANY_LINE + r"(?:(?:TreeMix|OrientAGraph) v?\.? ?\d|ln\((?:lk|likelihood)\):)",
        "TreeMix's screen log, whose trees leave out the migrations",
        "give the run's .edges file",
        False,
    ),
    Refusal(
        ANY_LINE + r"(?:#+\s*qpGraph version\b|\S*qpGraph: parameter file:)",
        "qpGraph's screen log",
        "give the graph file that the run writes (qpGraph -o), or its DOT file (-d)",
        False,
    ),
    Refusal(
        rf"(?={ANY_LINE}tree\s+\(){ANY_LINE}(?:hybridization|bidirection|define)\s",
        "input for BPP's --msci-create, whose tree lacks the hybridizations",
        "give what bpp --msci-create prints",
        False,
    ),
    Refusal(ANY_LINE + r"""\{?\s*"?(?:demes"?\s*:|time_units"?\s*:)""", "a demes model", _LIST_ARCS),
    Refusal(ANY_LINE + r"(?:segment\s+\S+\s+t\s*=|(?:time|twoN)\s+(?:fixed|free)\s)", "a Legofit model", _LIST_ARCS),
    Refusal(
        r"(?!\()(?:.*[,\t;])?\W?(?:string_tree|no_admixes)\b",
        "a sample from AdmixtureBayes, in a notation of its own",
        "give one graph as DOT, or as a table of arcs",
    ),
    Refusal(r"(?:(?:#|creator|version).*\n)*+graph\s*\[", "GML, as PhyloSketch saves it", _EXPORT),
    Refusal(ANY_LINE + r"(?:<\?.*?\?>\s*)?<(?:\w+:)?nexml\b", "NeXML", _EXPORT),
    Refusal(ANY_LINE + r"(?:<\?.*?\?>\s*)?<phyloxml\b", "phyloXML", _EXPORT),
    Refusal(ANY_LINE + r"(?:<\?.*?\?>\s*)?<gexf\b", "GEXF", _EXPORT),
    Refusal(
        ANY_LINE + r"(?:<\?.*?\?>\s*)?<beast\b", "BEAST's XML input", "give the .trees file that the run writes", False
    ),
    Refusal(r"<(?:\?xml|!doctype|html|svg)\b", "XML or HTML, but not GraphML", _EXPORT, False),
    Refusal(ANY_LINE + r"\*vertices\s+\d", "a Pajek network", _EXPORT),
    Refusal(r'(?:\[\s*)?\{\s*"|\[\s*\[(?!1\]\]\n)\s*["\d]', "JSON", _EXPORT, False),
    Refusal(r"NUM_HAPLOTYPES\b", "a Relate .anc file", "convert it to a tskit .trees file"),
    Refusal(r"##fileformat=VCF", "VCF", _INFER, False),
    Refusal(r">.*\n[-A-Z?*]+$", "a FASTA alignment", _INFER, False),
    Refusal(r"\d+[ \t]+\d+\n\S+(?>[ \t]*\t| )[-ACGTUN? ]{20,}$", "a PHYLIP alignment", _INFER, False),
    Refusal(
        rf"#!\s*/|{ANY_LINE}(?:library\(\w|(?-i:using|import) [\w.]+;?$"
        r"|from [\w.]+ import |[\w.]+ <- |#include\b|#SBATCH)",
        "a script",
        "give the file of networks that it writes",
        False,
    ),
    Refusal(r"[^\x00]*+\x00", "binary data of no known format", _EXPORT, False),
)


class Writer(NamedTuple):
    """How a format is written: `opening`, then the `text` of each network, then `closing`."""

    name: OutputFormat
    extensions: tuple[str, ...]
    text: Callable[[Columns[Any]], str]
    holds_many: bool = True
    opening: str = ""
    closing: str = ""


class Format(NamedTuple):
    """How one format is recognised and read. `recognises` judges by content alone, as extensions mislead."""

    name: InputFormat
    recognises: Callable[[Source], bool]
    read: Reader
    signature: str | None = None  # A first line that settles the matter, whatever words the names below hold.
    is_general: bool = False  # So loose that the refused formats must be ruled out first.


# The first to recognise a file reads it, so the particular come before the general.
FORMATS = (
    Format("tskit", tree_sequence.recognises, tree_sequence.read),
    Format("nexus", nexus.recognises, nexus.read),
    Format("beast-state", files.is_beast_state, files.read_beast_state),
    Format("graphml", graphml.recognises, graphml.read),
    Format("dot", dot.recognises, dot.read),
    Format("argweaver", tools.is_argweaver, whole_file(tools.parse_argweaver)),
    Format("treemix", tools.is_treemix, tools.read_treemix),
    Format("qpgraph", tools.is_qpgraph, whole_file(tools.parse_qpgraph)),
    Format("bpp", files.is_bpp, files.read_bpp),
    Format("newick-table", newick_column.recognises, newick_column.read, is_general=True),
    Format("newick", files.recognises, files.read, _LONE_VERTEX, is_general=True),
    Format("table", arcs.recognises, partial(arcs.read, needs_evidence=True), arcs.OUR_HEADER, is_general=True),
)
# A table needs no evidence if the user has named its format, or if its header is a signature.
READERS: dict[InputFormat, Reader] = {each.name: each.read for each in FORMATS} | {"table": arcs.read}
_WRITERS = (
    Writer("graphml", (".graphml", ".xml"), graphml.graphml_text, True, graphml.OPENING, graphml.CLOSING),
    Writer("dot", (".dot", ".gv"), dot.dot_text),
    Writer("newick", (".nwk", ".newick", ".enewick", ".tre", ".tree", ".net"), newick_text),
    Writer("csv", (".csv",), partial(arcs.table_text, separator=","), holds_many=False),
    Writer("tsv", (".tsv", ".tab", ".el"), partial(arcs.table_text, separator="\t"), holds_many=False),
)
WRITERS = {writer.name: writer for writer in _WRITERS}


def check_format(format: object) -> None:
    """Refuse a name that is no input format's."""
    if format is not None and not (isinstance(format, str) and format in READERS):
        raise ArgumentError(f"there is no input format {cite(format)}; choose from {cite_few(list(READERS), 20)}")


def reader_for(source: Source, format: InputFormat | None) -> Reader:
    """The reader that is asked for by name, or else the one that recognises the content."""
    if format is not None:
        check_format(format)
        if format == "bpp" and not files.is_bpp(source):  # Any text with Newick in it would pass for BPP's notation.
            _refuse(_DISGUISED, source.head[:5])
            _refuse(_TEXT, source.head[:40])
        return READERS[format]
    if files.is_one_bare_network(source):
        return files.read_one_bare_network
    if tree_sequence.recognises(source):  # A tszip file is a zip archive, and others are refused.
        return tree_sequence.read
    _refuse(_BINARY, [source.start.decode("latin-1")], flags=0)
    if not source.head:
        raise NoNetworkError("the file is empty")
    _refuse(_DISGUISED, source.head[:5])
    signed = (each for each in FORMATS if each.signature and re.match(each.signature, source.head[0], re.IGNORECASE))
    particular = (each for each in FORMATS if not each.is_general and each.recognises(source))
    if found := next(chain(signed, particular), None):
        return READERS[found.name]
    _refuse(_TEXT, source.head[:40])
    if found := next((each for each in FORMATS if each.is_general and each.recognises(source)), None):
        return found.read
    raise NoNetworkError(f"no network is recognised in text that starts {cite(source.head[0])}", 1)


def _refuse(refusals: tuple[Refusal, ...], lines: list[str], flags: int = ANY_CASE_BY_LINE) -> None:
    """Raise if a file's first lines have the sign of one of these formats."""
    text = "\n".join(lines)
    for sign, what, advice, may_hold_network in refusals:
        if re.match(sign, text, flags):
            raise (ParseError if may_hold_network else NoNetworkError)(f"this is {what}; {advice}")
