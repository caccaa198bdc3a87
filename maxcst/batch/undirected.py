"""The job of `maxcst solve --undirected`, and the row that it makes of each graph."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import rustworkx as rx

from ..errors import UnsettledError, collected_warnings, warn
from ..exact.deadline import deadline_after
from ..formats.newick.writer import plain_text
from ..formats.reading import parse_graph
from ..formats.registry import Writer
from ..formats.text.source import Source
from ..measures.undirected import UndirectedSubtree, distinct_edges, subtree_of
from ..network import Columns
from ..network.cutting import names_in
from ..network.foreign import from_pairs
from .files import Input, Outcome, Task, file_label
from .jobs import EachEntry, Reading
from .rows import Row, Table


class EachGraph(EachEntry[Table]):
    """The job of solving every graph. With `is_pooled`, one whose time runs out is a failure, as it has no eta."""

    unit = "network"

    def __init__(self, reading: Reading, time_limit: float | None, writer: Writer | None, is_pooled: bool) -> None:
        super().__init__(reading)
        self.time_limit = time_limit
        self.writer = writer
        self.is_pooled = is_pooled

    def tasks(self, input: Input, source: Source) -> Iterator[Task | str]:
        """The graphs that are wanted, unparsed, and the reader's notes."""
        source.is_undirected = True
        return super().tasks(input, source)

    def perform(self, task: Task) -> Outcome[Table]:
        """Parse one graph and solve it."""
        name = file_label(task.input.file)
        graph, notes = parse_graph(task.piece, name, self.limits)
        typed = self.reading.cut.taxa
        taxa = typed and names_in(typed, graph.names)
        with collected_warnings() as remarks:
            best = subtree_of(graph, taxa, deadline_after(self.time_limit))
            if best.eta is None:
                unsettled = f"the time ran out, and eta is at least {best.lower:,} and at most {best.upper:,}"
                if self.is_pooled:
                    raise UnsettledError(unsettled)
                warn(unsettled)
            text = self.writer and self.writer.text(_directed_tree(best, self.writer.text is plain_text))
        row: Row = {
            "name": graph.title,
            "vertices": len(graph.names),
            "edges": len(distinct_edges(graph)),
            "taxa": len(best.taxa),
            "eta": best.eta,
            "tree_based": False if best.lower else None if best.upper else True,
            "uncovered": best.uncovered,
        }
        if self.time_limit is not None:
            row |= {"eta_lower": best.lower, "eta_upper": best.upper}
        if text:
            row["tree"] = text
        notes += [f"{self.label(task)}: {remark}" for remark in remarks]
        return Outcome(task.input.file, task.place, Table.of(row), notes=tuple(notes))


def _directed_tree(subtree: UndirectedSubtree[str], is_plain: bool) -> Columns[Any]:
    """Direct the tree away from a vertex of the most edges, so that its leaves stay leaves."""
    tree: rx.PyGraph[str, None] = rx.PyGraph()
    names = list(dict.fromkeys([*(end for edge in subtree.edges for end in edge), *subtree.taxa]))
    number = dict(zip(names, tree.add_nodes_from(names), strict=True))
    tree.add_edges_from_no_data([(number[one], number[other]) for one, other in subtree.edges])
    taxa = set(subtree.taxa)
    root = max(range(len(names)), key=tree.degree)
    arcs: list[tuple[Any, Any]] = [(names[tail], names[head]) for tail, head in rx.dfs_edges(tree, root)]
    # A plain tree names only its leaves, so a taxon that has children hangs from a new vertex in its place.
    moved = {tail: (tail,) for tail, _ in arcs if is_plain and tail in taxa}
    arcs = [(moved.get(tail, tail), moved.get(head, head)) for tail, head in arcs]
    return from_pairs([*arcs, *zip(moved.values(), moved, strict=True)], names, {}, False)
