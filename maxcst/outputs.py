"""Any network as a file, as text, or as a graph of networkx."""

from __future__ import annotations

import os
from typing import Any

from .errors import NetworkError
from .extras import require
from .formats.registry import OutputFormat
from .formats.writing import document, replace_safely, warn_of_extension, warn_of_reticulate_leaves, writer_for
from .inputs import NetworkLike, as_columns, as_network
from .network import V, columns_of
from .network.tidying import with_pendant_leaves


def write(
    network: NetworkLike[V],
    path: str | os.PathLike[str],
    *,
    format: OutputFormat | None = None,
    pendant_leaves: bool = False,
    plain: bool = False,
) -> None:
    """Write `network` to `path` with its lengths and probabilities. An existing file is replaced only by a whole one.

    `format` is "newick", "csv", "tsv", "dot" or "graphml". By default the extension decides, and any
    other extension means Newick. A name that ends in .gz is compressed. With `pendant_leaves`, a leaf
    that has several parents hangs from a new reticulation instead, as some readers of Newick require. With `plain`,
    a tree is written as Newick with only its leaves' names and its lengths, and with no vertex of one child.

    Raises FileError if the file cannot be written, and ArgumentError if `plain` meets a reticulation or another format.

    >>> write(maxcst.parse("((a,(b)#H1),(#H1,c));"), "network.graphml")
    """
    columns = with_pendant_leaves(as_columns(network)) if pendant_leaves else as_columns(network)
    with replace_safely(path) as emit:
        writer = writer_for(path, format, plain)
        text = writer.text(columns)
        warn_of_extension(path, writer)
        warn_of_reticulate_leaves(columns, writer)
        with document(writer, emit, path) as add:
            add([text])


def to_text(
    network: NetworkLike[V], format: OutputFormat = "newick", *, pendant_leaves: bool = False, plain: bool = False
) -> str:
    """Return the text that `write` would put in a file for `network`, with the same options.

    >>> to_text([("r", "a"), ("r", "b")])
    '(a,b)r;\\n'
    """
    writer = writer_for("", format, plain)
    columns = with_pendant_leaves(as_columns(network)) if pendant_leaves else as_columns(network)
    return writer.opening + writer.text(columns) + writer.closing


def to_networkx(network: NetworkLike[V]) -> Any:
    """Return `network` as a networkx DiGraph, or as a MultiDiGraph if it has parallel arcs.

    Edges carry `length`, `probability` and `support`. Raises MissingExtraError if networkx is not installed.

    >>> to_networkx(maxcst.parse("(a:1,b)r;"))["r"]["a"]
    {'length': 1.0}
    """
    networkx = require("networkx", "to_networkx")
    network = as_network(network)
    if None in network.vertices:
        raise NetworkError("networkx cannot hold a vertex named None")
    graph = networkx.DiGraph() if len(set(network.arcs)) == len(network.arcs) else networkx.MultiDiGraph()
    graph.add_nodes_from(network.vertices)
    graph.add_edges_from((*arc, data) for arc, data in zip(network.arcs, columns_of(network).arcs.rows(), strict=True))
    return graph
