"""Pictures as DOT: a scene with every place fixed, or the paper's flow network, which Graphviz lays out."""

from __future__ import annotations

from itertools import pairwise
from typing import Any

import numpy as np

from ..flow.encoding import flow_network
from ..formats.graphs.dot import quoted_label
from ..network import columns_of
from ..subtree import CoveringSubtree
from . import scene as marks
from .scene import POINTS_AN_INCH, Arc, Dot, Pen, Point, Scene, Text, Vertex, scaled_width, text_width
from .sketch import label_of

FONT = "DejaVu Sans"  # Graphviz centres a label, so it starts in the right place only if its width is as expected.

COVERED = f'shape=box, style=rounded, color="{marks.INK}"'
UNCOVERED = f'shape=box, style=filled, fillcolor="{marks.VERMILION}", fontcolor=white, fontname="Helvetica-Bold"'
FLOW_KEY: dict[Pen | Dot, str] = {marks.SUBTREE: "unit of flow", marks.HIDDEN: "no flow", marks.LEFT_OUT: "uncovered"}


def scene_dot(scene: Scene) -> str:
    """Return the scene as DOT. Its nodes and edges are exactly the network's, and the rest is background.

    Both `dot` and `neato` can draw it, as the graph names its own layout engine.
    """
    footer = scene.small_text * (-(-len(scene.legend) // scene.legend_columns) * 1.5 + 1.3 * len(scene.notes))
    page = f'bb="0,0,{_coordinates(scene.size)}", lp="{_coordinates(complex(scene.size.real, footer + 4) / 2)}"'
    return graph_text(
        [
            f"graph [layout=nop2, outputorder=edgesfirst, notranslate=true, pad=0, margin=0, {page}]",
            f'graph [fontname="{FONT}", _background="{_background(scene)}"]',
            legend_label(scene.legend, scene.legend_columns, scene.notes, scene.small_text),
            f'node [shape=point, fontname="{FONT}"]',
            f'edge [fontname="{FONT}", arrowsize={0.55 * scene.weight:.2f}]',
            *(f"n{number} [{_vertex(vertex, scene.weight)}]" for number, vertex in enumerate(scene.vertices)),
            *(f"n{arc.tail} -> n{arc.head} [{_arc(arc, scene.weight)}]" for arc in scene.arcs),
        ]
    )


def graph_text(statements: list[str]) -> str:
    """Wrap statements in a digraph, to make a whole DOT file."""
    return "digraph {\n" + "".join(f"  {statement};\n" for statement in statements) + "}\n"


def pen_style(pen: Pen, weight: float) -> str:
    """Return the DOT attributes of an edge that is drawn with this pen."""
    style = f'color="{pen.colour}", penwidth={scaled_width(pen, weight):.2g}'
    return f"{style}, style=dashed" if pen.is_dashed else style


def legend_label(legend: dict[Pen | Dot, str], columns: int, notes: list[str], size: float) -> str:
    """The statement that puts a table of swatches, and the notes, under the graph."""
    cells = [f'<TD>{_swatch(mark)}</TD><TD ALIGN="LEFT">{meaning}&nbsp;&nbsp;</TD>' for mark, meaning in legend.items()]
    rows = ["".join(cells[start : start + columns]) for start in range(0, len(cells), columns)]
    rows += [f'<TD COLSPAN="{2 * columns}">{note}</TD>' for note in notes]
    table = "".join(f"<TR>{row}</TR>" for row in rows or ["<TD></TD>"])
    return f'graph [fontsize={size:.3g}, label=<<TABLE BORDER="0" CELLPADDING="1" CELLSPACING="0">{table}</TABLE>>]'


def _swatch(mark: Pen | Dot) -> str:
    if isinstance(mark, Pen) and mark.is_dashed:
        return f'<FONT COLOR="{mark.colour}">- - -</FONT>'
    look = f'WIDTH="18" HEIGHT="2" BORDER="0" BGCOLOR="{mark[0]}"'
    if isinstance(mark, Dot):
        look = f'WIDTH="8" HEIGHT="8" BORDER="1" STYLE="ROUNDED" BGCOLOR="{mark.fill}" COLOR="{mark.edge}"'
    return f'<TABLE FIXEDSIZE="TRUE" CELLPADDING="0" CELLSPACING="0" {look}><TR><TD BORDER="0"></TD></TR></TABLE>'


def _coordinates(*points: Point, between: str = ",") -> str:
    return " ".join(f"{point.real:.1f}{between}{point.imag:.1f}" for point in points)


def _label(text: Text | None) -> str:
    if text is None:
        return ""
    middle = text.at + (text_width(text.text, text.size) / 2 if text.starts else 0)
    font = f'fontsize={text.size:.3g}, fontcolor="{text.colour}"' + (
        f', fontname="{FONT} Bold"' if text.is_bold else ""
    )
    return f', xlabel={quoted_label(text.text)}, xlp="{_coordinates(middle)}", {font}'


def _vertex(vertex: Vertex, weight: float) -> str:
    dot = vertex.dot or Dot(marks.INK, marks.INK, 0.1)
    look = f'width={scaled_width(dot, weight) / POINTS_AN_INCH:.3f}, color="{dot.edge}", fillcolor="{dot.fill}"'
    look += f", penwidth={0 if dot.edge == dot.fill else 1.2}"
    return f'label={quoted_label(vertex.name)}, pos="{_coordinates(vertex.at)}", {look}{_label(vertex.label)}'


def _arc(arc: Arc, weight: float) -> str:
    start, middle, end = arc.points
    shape = f'arrowhead=none, pos="{_coordinates(start, start, middle, middle, middle, end, end)}"'
    if arc.tip:
        shape = f'pos="e,{_coordinates(arc.tip, start, (start + 2 * middle) / 3, (end + 2 * middle) / 3, end)}"'
    return f"{pen_style(arc.pen, weight)}, {shape}{_label(arc.label)}"


def _background(scene: Scene) -> str:
    """Leaders, stubs and the ruler, in Graphviz's xdot language."""
    lines = list(scene.lines)
    texts = []
    if ruler := scene.ruler:
        pen = Pen(marks.INK, 0.7)
        outwards, side = (-1 + 0j, 1) if ruler.is_upright else (-1j, 0)
        lines.append((pen, ruler.start, ruler.end))
        for value, text in ruler.ticks.items():
            lines.append((pen, at := ruler.place(value), at + 3 * outwards))
            texts.append((at + (-5 - 3j if ruler.is_upright else -12j), side, text))
        below_middle = (ruler.start + ruler.end) / 2 - 23j
        title_at, side = (complex(2, scene.size.imag - 7), -1) if ruler.is_upright else (below_middle, 0)
        texts.append((title_at, side, ruler.title))
    steps = [f"c 7 -{pen.colour} L 2 {_coordinates(start, end, between=' ')}" for pen, start, end in lines]
    steps.append(f"c 7 -{marks.INK} F {scene.small_text:.3g} {len(FONT)} -{FONT}")
    steps += [f"T {_coordinates(at, between=' ')} {side} 0 {len(text.encode())} -{text}" for at, side, text in texts]
    # A unit is the user's text. DOT has no way to escape a backslash here, and "/" has as many bytes.
    return " ".join(steps).replace("\\", "/").replace('"', '\\"') + " "


def flow_dot(best: CoveringSubtree[Any]) -> str:
    """Return the flow network as DOT. The source has an arc to every in-half, but only those with flow are shown."""
    columns = columns_of(best.network)
    topology = columns.topology
    size = topology.size
    source, sink = 2 * size, 2 * size + 1
    paths = (columns.names.positions(path).tolist() for path in best.paths)
    routes = ([source, *(vertex + half for vertex in path for half in (0, size)), sink] for path in paths)
    carrying = {arc for route in routes for arc in pairwise(route)}
    reached = {head for _, head in carrying}
    halves = (f"{label_of(name)} {role}" for role in ("in", "out") for name in columns.names.every)
    lines = [
        "graph [layout=dot, nodesep=0.24, ranksep=0.22, nslimit=20, mclimit=2, pad=0.15, margin=0]",
        'graph [fontname="Helvetica"]',
        'node [fontname="Helvetica", fontsize=12, width=0, height=0, margin="0.06,0.03"]',
        'edge [fontname="Helvetica", fontsize=10, arrowsize=0.55]',
        *(
            f"n{at} [label={quoted_label(half)}, {COVERED if at in reached else UNCOVERED}]"
            for at, half in enumerate(halves)
        ),
        f'n{source} [label="source"]',
        f'n{sink} [label="sink"]',
        f"{{ rank=same; {' '.join(f'n{size + leaf}' for leaf in np.flatnonzero(~topology.is_inner))} }}",
    ]
    for tail, head, (cost, _) in flow_network(topology).graph.weighted_edge_list():
        has_flow = (tail, head) in carrying
        carrying.discard((tail, head))  # Of parallel arcs, one carries the flow.
        if has_flow or tail != source:
            pull = f'label=" {cost}", weight=20' if cost else f"weight={4 if has_flow else 1}"
            lines.append(f"n{tail} -> n{head} [{pen_style(marks.SUBTREE if has_flow else marks.HIDDEN, 1.4)}, {pull}]")
    caption = f"Cost {best.cost}. Unlabelled arcs cost 0; the source's idle arcs are not shown."
    return graph_text([legend_label(FLOW_KEY, 3, [caption], 12), *lines])
