"""The three views, as DOT. Each distinction is made by shape or weight too, so none rests on colour."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from itertools import pairwise

import numpy as np

from ..errors import printable
from ..flow.encoding import encoded_arcs
from ..formats.graphviz import quoted_label
from ..network import Network, V, columns_of
from ..network.arrays import Ints, occurs
from .cladogram import places
from .splines import Splines, spelt, text_width

# From Okabe and Ito's palette for colour-blind readers.
VERMILION, SKY, BLUE, INK, GREY = "#D55E00", "#A9D9F5", "#0072B2", "#111111", "#8A8A8A"
LONGEST_LABEL = 200
POINTS_AN_INCH = 72

DOT = f'shape=point, width=0.09, height=0.09, color="{INK}"'
LEAF = "shape=plaintext, margin=0.03"
LEFT_OUT = (
    f'shape=box, style=filled, color="{INK}", fillcolor="{VERMILION}", fontcolor=white, fontname="Helvetica-Bold"'
)
VARYING = f'shape=box, style="filled,rounded", color="{BLUE}", fillcolor="{SKY}"'
HALF = f'shape=box, style=rounded, color="{INK}"'
BOLD = f'color="{INK}", penwidth=2.4, weight=4'
FAINT = f'color="{GREY}", style=dashed, arrowhead=normal'
PLAIN = 'color="#555555", penwidth=1.2'


def _swatch(width: int, height: int, fill: str, extra: str = 'BORDER="0"') -> str:
    size = f'FIXEDSIZE="TRUE" WIDTH="{width}" HEIGHT="{height}" CELLPADDING="0" CELLSPACING="0"'
    return f'<TD><TABLE {size} BGCOLOR="{fill}" {extra}><TR><TD BORDER="0"></TD></TR></TABLE></TD>'


SWATCHES = {
    DOT: _swatch(7, 7, INK, 'BORDER="0" STYLE="ROUNDED"'),
    LEFT_OUT: _swatch(18, 12, VERMILION, f'BORDER="1" COLOR="{INK}"'),
    VARYING: _swatch(18, 12, SKY, f'BORDER="1" COLOR="{BLUE}" STYLE="ROUNDED"'),
    BOLD: _swatch(24, 3, INK),
    FAINT: f'<TD><FONT COLOR="{GREY}">- - -</FONT></TD>',
}


def subtree_view(network: Network[V], tree_arcs: Ints) -> str:
    """One covering subtree, as a cladogram, and what it leaves out."""
    size, tails, heads = len(network.vertices), columns_of(network).topology.tails, columns_of(network).topology.heads
    covered = occurs(np.append(heads[tree_arcs], columns_of(network).topology.root), size)
    parent = np.full(size, columns_of(network).topology.root)
    parent[heads] = tails
    parent[heads[tree_arcs]] = tails[tree_arcs]
    styles = _leaves_named(network, [DOT if is_covered else LEFT_OUT for is_covered in covered])
    widths = [
        text_width(_label(name)) + 8 if style != DOT else 0
        for name, style in zip(network.vertices, styles, strict=True)
    ]
    place = places(network, covered.tolist(), parent.tolist(), widths)
    lines, splines = [], Splines(place, widths)
    for vertex, (name, style) in enumerate(zip(network.vertices, styles, strict=True)):
        least_width = f", width={widths[vertex] / POINTS_AN_INCH:.2f}" if style == LEFT_OUT else ""
        lines.append(_vertex(vertex, name, f'{style}, pos="{spelt(place[vertex])}"{least_width}'))
    for arcs, style, spline in (
        (np.delete(np.arange(len(tails)), tree_arcs), FAINT, splines.arrow),
        (tree_arcs, BOLD, splines.elbow),
    ):
        ends = zip(tails[arcs].tolist(), heads[arcs].tolist(), strict=True)
        lines += [f'n{tail} -> n{head} [{style}, pos="{spline(tail, head)}"]' for tail, head in ends]
    legend = {BOLD: "covering subtree", FAINT: "other arc", LEFT_OUT: f"uncovered ({np.count_nonzero(~covered)})"}
    return _graph(["graph [layout=nop2, outputorder=edgesfirst]", *lines], legend)


def coverage_view(network: Network[V], sometimes: Sequence[V], never: Sequence[V]) -> str:
    """What all maximum covering subtrees have in common. No one tree is favoured, so Graphviz lays it out."""
    marked = dict.fromkeys(sometimes, VARYING) | dict.fromkeys(never, LEFT_OUT)
    styles = _leaves_named(network, [marked.get(vertex, DOT) for vertex in network.vertices])
    lines = list(map(_vertex, range(len(styles)), network.vertices, styles))
    is_reticulate = columns_of(network).topology.parent_counts[columns_of(network).topology.heads] > 1
    for tail, head, has_arrow in zip(
        columns_of(network).topology.tails, columns_of(network).topology.heads, is_reticulate, strict=True
    ):
        lines.append(f"n{tail} -> n{head} [{PLAIN}{', arrowhead=normal' if has_arrow else ''}]")
    legend = {DOT: "always covered", VARYING: f"sometimes ({len(sometimes)})", LEFT_OUT: f"never ({len(never)})"}
    return _graph([*lines, *_in_ranks(np.flatnonzero(~columns_of(network).topology.is_inner), "sink")], legend)


def flow_view(network: Network[V], paths: Sequence[Sequence[V]]) -> str:
    """The paper's flow network. Of the source's arcs, which go to every in-half, only those with flow are shown."""
    size = len(network.vertices)
    source, sink = 2 * size, 2 * size + 1
    routes = [
        [source, *(int(columns_of(network).names.positions([v])[0]) + half for v in path for half in (0, size)), sink]
        for path in paths
    ]
    carrying = {arc for route in routes for arc in pairwise(route)}
    reached = {head for _, head in carrying}
    lines = [
        _vertex(half + position, f"{vertex} {role}", HALF if position in reached else LEFT_OUT)
        for half, role in ((0, "in"), (size, "out"))
        for position, vertex in enumerate(network.vertices)
    ]
    lines += [_vertex(source, "source", "shape=ellipse"), _vertex(sink, "sink", "shape=ellipse")]
    for tail, head, cost in np.column_stack(
        encoded_arcs(size, columns_of(network).topology.tails, columns_of(network).topology.heads)
    ).tolist():
        if (tail, head) in carrying:
            carrying.remove((tail, head))  # Of parallel arcs, one carries the flow.
            style = f"{BOLD}, arrowhead=normal"
        elif tail == source:
            continue
        else:
            style = FAINT
        lines.append(f"n{tail} -> n{head} [{style}" + (f', label=" {cost}", weight=20]' if cost else "]"))
    legend = {BOLD: "unit of flow", FAINT: "no flow", LEFT_OUT: "uncovered"}
    caption = f"Cost {-len(reached) // 2 + 1}. Unlabelled arcs cost 0; the source's idle arcs are not shown."
    return _graph(
        [*lines, *_in_ranks(size + np.flatnonzero(~columns_of(network).topology.is_inner), "same")], legend, caption
    )


def _leaves_named(network: Network[V], styles: list[str]) -> list[str]:
    return [
        style if is_inner else LEAF
        for style, is_inner in zip(styles, columns_of(network).topology.is_inner, strict=True)
    ]


def _label(name: Hashable) -> str:
    text = printable(str(name))
    return text if len(text) <= LONGEST_LABEL else text[:LONGEST_LABEL] + "..."


def _vertex(number: int, name: Hashable, style: str) -> str:
    return f"n{number} [label={quoted_label(_label(name))}, {style}]"


def _in_ranks(leaves: Iterable[int], rank: str) -> list[str]:
    aligned = " ".join(f"n{leaf}" for leaf in leaves)
    return ["graph [layout=dot, nodesep=0.24, ranksep=0.22, nslimit=20, mclimit=2]", f"{{ rank={rank}; {aligned} }}"]


def _graph(lines: list[str], legend: dict[str, str], caption: str = "") -> str:
    cells = "".join(f"{SWATCHES[style]}<TD>{meaning}&nbsp;&nbsp;&nbsp;</TD>" for style, meaning in legend.items())
    below = f'<TR><TD COLSPAN="{2 * len(legend)}">{caption}</TD></TR>' if caption else ""
    statements = [
        'graph [fontname="Helvetica", fontsize=12, pad=0.15]',
        f'label=<<TABLE BORDER="0" CELLPADDING="2"><TR><TD HEIGHT="4"></TD></TR><TR>{cells}</TR>{below}</TABLE>>',
        'node [fontname="Helvetica", fontsize=12, width=0, height=0, margin="0.06,0.03"]',
        'edge [fontname="Helvetica", fontsize=10, arrowhead=none, arrowsize=0.55]',
        *lines,
    ]
    return "digraph {\n" + "".join(f"  {statement};\n" for statement in statements) + "}\n"
