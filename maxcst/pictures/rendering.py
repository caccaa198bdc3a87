"""From DOT to an image, if the network is small enough to be worth it."""

from __future__ import annotations

import os
from contextlib import suppress
from functools import cache
from typing import Literal

from ..errors import ArgumentError, whole_number
from ..formats.graphviz import graphviz
from ..network import Network, V, columns_of

View = Literal["subtree", "coverage", "flow"]
# At these sizes, Graphviz takes some seconds to lay out the last two views of a deep network.
MAX_VERTICES: dict[View, int] = {"subtree": 1000, "coverage": 300, "flow": 100}
NOTEBOOK_VERTICES = 200  # A notebook draws without being asked, so it must be quick.
ARCS_A_VERTEX = 2
PNG_DPI, PNG_INCHES = 144, 100  # Cairo refuses more than 32,767 pixels a side.


def check_size(network: Network[V], view: View, max_vertices: int | None) -> None:
    """Layout time grows steeply, and a larger picture cannot be read anyway."""
    max_vertices = MAX_VERTICES[view] if max_vertices is None else whole_number(max_vertices, "max_vertices")
    vertices, arcs = len(network.vertices), len(columns_of(network).topology.tails)
    if vertices > max_vertices or arcs > ARCS_A_VERTEX * max_vertices:
        raise ArgumentError(
            f"the network is too large to draw: it has {vertices:,} vertices and {arcs:,} arcs, and the limits are "
            f"{max_vertices:,} and {ARCS_A_VERTEX * max_vertices:,}; raise them with --max-drawn (max_vertices=)"
        )


def render(dot: str, format: str) -> bytes:
    """The content of an SVG, PNG, PDF or DOT file."""
    if format == "dot":
        return dot.encode()
    _load_fonts()
    return _laid_out(dot, format)


def _laid_out(dot: str, format: str) -> bytes:
    with graphviz("drawing") as (graph, messages):
        try:
            graph.from_string(dot)
            if format == "png":
                graph.graph_attr.update(dpi=PNG_DPI, size=PNG_INCHES)
            # The graph's own `layout` overrides this. In one step with draw, pygraphviz would print a warning.
            graph.layout("dot")
            return bytes(graph.draw(format=format))
        except ValueError as error:
            raise ArgumentError(f"Graphviz cannot draw it: {' '.join(''.join(messages).split()) or error}") from None


@cache
def _load_fonts() -> None:
    """The wheel's Fontconfig prints complaints about a newer system's settings when it first reads them."""
    with suppress(OSError), open(os.devnull, "wb") as nowhere, open(os.dup(2), "wb") as original:
        try:
            os.dup2(nowhere.fileno(), 2)
            _laid_out("digraph { a }", "svg")
        finally:
            os.dup2(original.fileno(), 2)
