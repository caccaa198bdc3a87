"""The question of `solve`: eta and a maximum covering subtree, of rooted networks or of any graphs."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import rustworkx as rx

from ...errors import UnsettledError, UsageError
from ...exact.deadline import deadline_after
from ...flow.engines import minimum_cost_flow
from ...flow.problem import Flow, covered_by, etas_in
from ...formats.draft import CHARACTERS_AN_ARC
from ...formats.reading import parse_graph
from ...formats.text.source import Source
from ...formats.writing import check_output_path, texts_of, writer_for
from ...inputs import as_graph
from ...measures.location import not_always_covered
from ...measures.undirected import UndirectedSubtree, distinct_edges, subtree_of
from ...network import Columns, network_of
from ...network.arrays import Floats, Mask
from ...network.cutting import names_in
from ...network.foreign import from_pairs
from ...network.probabilities import refuse_impossible
from ...network.stack import Stack
from ...network.tidying import suppress_chains
from ...network.validation import Graph
from ...notes import Note, collected_notes, warn
from ...pictures.figures import eta_distribution
from ...proofs import proof_body, proof_line
from ...solver import likeliest_flow
from ...subtree import attach_paths, build_tree
from ..pieces import Task, file_label
from ..question import PLACE, Outcome, Parcel
from ..run import STANDARD_OUTPUT, FilePath, Run
from ..stacks import StackQuestion
from ..table import MEAN_LENGTH, SHARE, SPREAD, Cells, Column, Table

SIZE = "How many of these it has."
OUTLINE = (*PLACE, *(Column(name, int, SIZE) for name in ("vertices", "arcs", "leaves")))
ETA = Column("eta", int, "The fewest vertices that a covering subtree leaves out.", SPREAD)
TREE_BASED = Column("tree_based", bool, "Whether eta is 0.", SHARE)
UNCOVERED = Column("uncovered", tuple, "The vertices that this subtree leaves out.")
COVERAGE = tuple(
    Column(name, tuple, "The vertices that none, some or all maximum subtrees cover.", MEAN_LENGTH, "--coverage")
    for name in ("never", "sometimes", "always")
)
ETA_FIRST = "networks tree_based_share eta_min eta_median eta_mean eta_max eta_counts failures"
_NEED_A_ROOT = (
    "--proof --suppress --likeliest --coverage --engine --join-roots --tidy --outgroup --min-support "
    "--min-probability --interval"
)


def solve_question(*, undirected: bool, **options: Any) -> Solve:
    """Make the question for rooted networks, or else that for graphs."""
    return SolveUndirected(**options) if undirected else Solve(**options)


@dataclass(kw_only=True, eq=False)
class Solve(StackQuestion):
    """`solve`. The cells `tree` and `proof` hold the texts for those files."""

    COLUMNS = (*OUTLINE, ETA, TREE_BASED, UNCOVERED, *COVERAGE)
    SUMMARY_OPENING = ETA_FIRST

    tree: FilePath | None = None
    proof: FilePath | None = None
    plot: FilePath | None = None
    suppress: bool = False
    plain: bool = False
    likeliest: bool = False
    coverage: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        written = [os.path.realpath(check_output_path(path)) for path in (self.tree, self.proof, self.plot) if path]
        if self.proof == STANDARD_OUTPUT or len(set(written)) < len(written):
            raise UsageError("--proof, --tree and --plot each need a file of their own")
        self.writer = writer_for(self.tree, None, self.plain) if self.tree else None

    def rows(self, run: Run, source: Any) -> Iterator[Table]:
        is_rooted = not isinstance(self, SolveUndirected)
        self.warn_if_idle(run, is_rooted, "--time-limit", "without --undirected, as a rooted network needs no search")
        self.warn_if_idle(run, not self.tree, "--plain", "without --tree")
        reason = "without --tree; to solve without such vertices, use --tidy"
        self.warn_if_idle(run, not self.tree, "--suppress", reason)
        reason = "on a summary, as every maximum subtree has the same eta"
        self.warn_if_idle(run, self.summary and not (self.tree or self.proof), "--likeliest", reason)
        add_trees = run.networks_to(self.tree, self.writer) if self.tree and self.writer else None
        add_proofs = run.text_to(self.proof) if self.proof else None
        save = run.chart_to(self.plot) if self.plot else None
        etas = Counter[int]()
        for table in super().rows(run, source):
            if add_trees:
                add_trees(table.cells["tree"])
            if add_proofs:
                lines = zip(*map(table.values, ("proof", "file", "index")), strict=True)
                record = self.reading.record()
                add_proofs("".join(proof_line(body, file, place, record) for body, file, place in lines))
            if save:
                etas.update(eta for eta in table.values("eta") if eta is not None)
            yield table
        if save and etas:
            save(eta_distribution(etas))

    def cells(self, stack: Stack) -> Cells:
        columns = stack.columns
        topology = columns.topology
        if self.likeliest:
            refuse_impossible(columns)
        flow = minimum_cost_flow(topology, self.engine)
        cells = eta_cells(stack, flow) | (coverage_cells(columns, flow) if self.coverage else {})
        if not (self.writer or self.proof):
            return cells if self.summary else cells | {"uncovered": self._uncovered(stack, flow, ~cells["tree_based"])}
        best, prices = likeliest_flow(columns, flow, self.engine)
        is_covered = covered_by(topology, best.successor)
        cells["uncovered"] = columns.named_in_each(~is_covered)
        if self.writer:
            tree = columns.restrict(attach_paths(topology, best.successor, is_covered, prices))
            cells["tree"] = texts_of(stack.with_columns(suppress_chains(tree) if self.suppress else tree), self.writer)
        if self.proof:
            cells["proof"] = [_proof(columns, best, prices, network) for network in range(len(stack))]
        return cells

    def _uncovered(self, stack: Stack, flow: Flow, has_any: Mask) -> list[tuple[str, ...]]:
        """Name what each network's tree leaves out. Where that is nothing, no tree need be chosen."""
        cells: list[tuple[str, ...]] = [()] * len(stack)
        if has_any.any():
            columns = stack.only(has_any).columns
            vertices = np.flatnonzero(stack.columns.topology.spread(has_any))
            best, _ = likeliest_flow(columns, flow.within(vertices), self.engine, only_uncovered=True)
            names = columns.named_in_each(~covered_by(columns.topology, best.successor))
            for network, uncovered in zip(np.flatnonzero(has_any).tolist(), names, strict=True):
                cells[network] = uncovered
        return cells


def eta_cells(stack: Stack, flow: Flow) -> Cells:
    """Give the cells of `OUTLINE`, `ETA` and `TREE_BASED`."""
    etas = etas_in(stack.columns.topology, flow)
    return stack.outline() | {"eta": etas, "tree_based": etas == 0}


def coverage_cells(columns: Columns[Any], flow: Flow) -> Cells:
    """Give the cells of `COVERAGE`."""
    sometimes, never = not_always_covered(columns.topology, flow)
    masks = {"never": never, "sometimes": sometimes, "always": ~(never | sometimes)}
    return {name: columns.named_in_each(mask) for name, mask in masks.items()}


def _proof(columns: Columns[Any], flow: Flow, prices: Floats | None, network: int) -> str:
    span = columns.topology.span(network)
    own_flow = flow.within(np.arange(span.start, span.stop))
    own_prices = None if prices is None else prices[slice(*columns.topology.first_arc[network : network + 2])]
    return proof_body(build_tree(network_of(columns.network_at(network)), own_flow, own_prices))


class SolveUndirected(Solve):
    """`solve --undirected`. In a summary, a graph whose time runs out is a failure, as it has no eta."""

    COLUMNS = (
        *PLACE,
        Column("vertices", int, SIZE),
        *(Column(name, int, "These take the place of arcs and leaves (--undirected).") for name in ("edges", "taxa")),
        *(ETA, TREE_BASED, UNCOVERED),
        *(Column(name, int, "Proven bounds on eta.", when="--time-limit") for name in ("eta_lower", "eta_upper")),
    )
    uses_stacks = False

    def __post_init__(self) -> None:
        if flags := self.given(_NEED_A_ROOT):
            raise UsageError(f"{flags[0]} is for rooted networks, and cannot be combined with --undirected")
        super().__post_init__()

    def tasks_in(self, file: str, source: Source) -> Iterator[Task | Note]:
        source.is_undirected = True
        return super().tasks_in(file, source)

    def tasks_for(self, held: Any, place: int) -> Iterable[Task | Note]:
        with collected_notes(place=f"network {place}") as notes:
            graph = replace(as_graph(held), arcs=None, vertices=None)
        return [*notes, Task(None, place, graph, CHARACTERS_AN_ARC * len(graph.tails))]

    def answer(self, parcel: Parcel) -> Iterator[Outcome]:
        (task,) = parcel.tasks
        name = file_label(task.file)
        graph = task.piece
        if not isinstance(graph, Graph):
            graph, notes = parse_graph(task.piece, name, self.reading.limits)
            yield from notes
        cut = self.reading.cut
        taxa = names_in(cut.taxa, graph.names) if cut.taxa and cut.has_typed_taxa else cut.taxa
        with collected_notes(name, f"network {task.place}") as notes:
            best = subtree_of(graph, taxa, deadline_after(self.time_limit))
            if best.eta is None:
                unsettled = f"the time ran out, and eta is at least {best.lower:,} and at most {best.upper:,}"
                if self.summary:
                    raise UnsettledError(unsettled)
                warn("blank eta", unsettled)
            text = self.writer and self.writer.text(_directed_tree(best, is_plain=self.plain))
        yield from notes
        row = {"file": task.file, "index": task.place, "name": graph.title, "tree": text, "uncovered": best.uncovered}
        row |= {"vertices": len(graph.names), "edges": len(distinct_edges(graph)), "taxa": len(best.taxa)}
        row |= {"eta": best.eta, "eta_lower": best.lower, "eta_upper": best.upper}
        yield Table.of(row | {"tree_based": False if best.lower else None if best.upper else True})


def _directed_tree(subtree: UndirectedSubtree[str], *, is_plain: bool) -> Columns[Any]:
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
    return from_pairs([*arcs, *zip(moved.values(), moved, strict=True)], names, {}, join_roots=False)
