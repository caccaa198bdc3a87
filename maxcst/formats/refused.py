"""Formats that are recognised and not read, each with what to do instead."""

from __future__ import annotations

import re
from typing import NamedTuple

from ..errors import NoNetworkError, ParseError
from .text.source import ANY_CASE_BY_LINE, ANY_LINE, Source
from .tools.treemix import VERTEX

_UNPACK = "unpack it first (gzip is read directly)"
_EXPORT = "export the network as extended Newick, GraphML or a table of arcs"
_INFER = "it holds no network, so infer one first"
_LIST_ARCS = "list its populations' ancestry as a table of arcs, with the columns parent and child"
_BPP_RESULT = "give the run's main output file, or its control file"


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
        _BPP_RESULT,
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
    Refusal(VERTEX, "a TreeMix .vertices file, which only names the vertices", "give the .edges file beside it"),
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
        r"(?:.*[,\t;])?\W?(?:string_tree|no_admixes)\b",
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
    Refusal(r'(?:\[\s*)?\{\s*"|\[\s*\[\s*["\d]', "JSON", _EXPORT, False),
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


def refuse_binary(source: Source) -> None:
    """Raise if the first bytes are those of a known format."""
    _refuse(_BINARY, source.start.decode("latin-1"), 0)


def refuse_disguised(source: Source) -> None:
    """Raise if the first lines are those of a format that only looks like one that is read."""
    _refuse(_DISGUISED, "\n".join(source.head[:5]), ANY_CASE_BY_LINE)


def refuse_text(source: Source) -> None:
    """Raise if the first lines are those of a known format."""
    _refuse(_TEXT, "\n".join(source.head[:40]), ANY_CASE_BY_LINE)


def _refuse(refusals: tuple[Refusal, ...], text: str, flags: int) -> None:
    for sign, what, advice, may_hold_network in refusals:
        if re.match(sign, text, flags):
            raise (ParseError if may_hold_network else NoNetworkError)(f"this is {what}; {advice}")
