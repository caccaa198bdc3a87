"""The paper's flow network as DOT. It is no phylogeny, so Graphviz lays it out."""

from __future__ import annotations

from itertools import pairwise
from typing import Any

import numpy as np

from ..flow.encoding import flow_network
from ..formats.graphs.graphviz import quoted_label
from ..network import columns_of
from ..subtree import CoveringSubtree
from .dot import graph_text, legend_label, pen_style
from .scene import HIDDEN, INK, LEFT_OUT, SUBTREE, VERMILION
from .sketch import label_of

COVERED = f'shape=box, style=rounded, color="{INK}"'
UNCOVERED = f'shape=box, style=filled, fillcolor="{VERMILION}", fontcolor=white, fontname="Helvetica-Bold"'


def flow_dot(best: CoveringSubtree[Any]) -> str:
    """Return the flow network as DOT. The source has an arc to every in-half, but only those with flow are shown."""
    columns = columns_of(best.network)
    topology = columns.topology
    size = columns.topology.size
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
            lines.append(f"n{tail} -> n{head} [{pen_style(SUBTREE if has_flow else HIDDEN, 1.4)}, {pull}]")
    caption = f"Cost {best.cost}. Unlabelled arcs cost 0; the source's idle arcs are not shown."
    legend = legend_label({SUBTREE: "unit of flow", HIDDEN: "no flow", LEFT_OUT: "uncovered"}, 3, [caption], 12)
    return graph_text([legend, *lines])
