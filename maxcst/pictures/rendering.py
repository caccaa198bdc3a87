"""From DOT to an image, by Graphviz."""

from __future__ import annotations

import os
from contextlib import suppress
from functools import cache

from ..errors import ArgumentError
from ..formats.graphviz import graphviz

PNG_DPI, PNG_INCHES = 144, 100  # Cairo refuses more than 32,767 pixels a side.


def render(dot: str, format: str) -> bytes:
    """The content of an SVG, PNG or PDF file."""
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
