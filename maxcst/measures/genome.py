"""Along a genome: eta in each window of a tree sequence, and a covering subtree that is handed back to tskit."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from numbers import Real
from typing import Any, Literal, NamedTuple

import numpy as np

from ..errors import ArgumentError, InputTypeError, cite
from ..flow.engines import eta_of
from ..inputs import genealogy_of, is_tree_sequence
from ..jit import repays_compiling
from ..network import columns_of
from ..network.arrays import Floats, Ints, group_by
from ..network.cutting import Cut, cut_down
from ..network.genealogy import SAMPLE, Edges, Genealogy, node_number
from ..notes import warn
from ..subtree import CoveringSubtree, answer_of

USUAL_WINDOWS = 50
MOST_WINDOWS = 10_000_000


class Window(NamedTuple):
    """All that is needed to solve one window, and no larger than it."""

    left: float
    right: float
    trees: int
    genealogy: Genealogy  # Only the nodes on the window's edges.
    lone_samples: int
    taxa: Ints | None = None  # The nodes to cut it down to. Its genealogy then holds those that are lone samples too.


class Spacing(NamedTuple):
    """Where a command's windows lie: evenly, or between listed breakpoints; and in one stretch, or the whole genome."""

    size: float | None
    step: float | None
    breakpoints: str | Sequence[float] | Floats | None
    interval: tuple[float, float] | None

    def spans(self, ts: Any) -> Floats:
        """A row for each window of this tree sequence, with its left and right end."""
        left, right = self.interval or (0, ts.sequence_length)
        if (ends := self.breakpoints) is None:
            if not (self.size or self.interval) and ts.num_edges:
                left, right = ts.edges_left.min(), ts.edges_right.max()
            return _spans_of(ts, _even_spans(left, right, self.size, self.step))
        spans = _spans_of(ts, ends.split(",") if isinstance(ends, str) and "," in ends else ends).clip(left, right)
        inside = spans[spans[:, 0] < spans[:, 1]]
        if not len(inside):
            raise ArgumentError("no window of --breakpoints overlaps --interval")
        return inside


def eta_windows(
    ts: Any,
    windows: Sequence[float] | Sequence[tuple[float, float]] | Floats | Literal["trees", "sites"] | None,
    max_time: float | None = None,
    tidy: bool = False,
) -> Ints:
    """Return an array with the eta of the edges of the tree sequence `ts` in each window, their roots joined.

    `windows` holds increasing breakpoints, as for tskit's statistics, or else a (left, right) pair for each window,
    so that they can overlap. `max_time` keeps the edges whose parent is no older.
    The time taken follows the number of edges in the windows. Where `ts` has no edges, a window gets 0, with a warning.

    `tidy` first removes the vertices that only the notation adds. Raises InputTypeError if `ts` is not tskit's, and
    ArgumentError for windows that do not increase along the genome.

    >>> import msprime
    >>> ts = msprime.sim_ancestry(5, sequence_length=100, recombination_rate=0.1, random_seed=1)
    >>> int(eta_windows(ts, "trees", tidy=True).max())
    0
    """
    if (whole := genealogy_of(ts)) is None:
        raise InputTypeError(f"eta_windows takes a tskit TreeSequence, not {cite(ts)}; tskit.load reads one")
    check_max_time(max_time)
    spans = _spans_of(ts, windows)
    if gaps := lengths_with_edges(ts, spans, "an eta of 0 there means nothing")[1]:
        warn("no edges", gaps)
    for note in () if tidy else whole.notes_on_flaws():
        warn(note.kind, note.words)
    return np.array([solve_window(window, tidy)[2] for window in windows_of(ts, whole, spans, max_time)], np.int64)


def check_max_time(max_time: object) -> None:
    """Refuse a bound on the parents' ages that is no number."""
    if max_time is not None and not (isinstance(max_time, Real) and max_time == max_time):
        raise ArgumentError(f"max_time must be a number, not {cite(max_time)}")


def lengths_with_edges(ts: Any, spans: Floats, consequence: str) -> tuple[Floats, str | None]:
    """How much of each window has any edge, whatever its age; and what to tell the user if some have none."""
    edges = Edges.of(ts)
    ends = np.append(0, edges.stretches())  # Gaps and stretches alternate between these.
    so_far = np.cumsum(np.diff(ends, prepend=0) * (np.arange(len(ends)) % 2 == 0))
    lengths = np.diff(np.interp(spans, ends, so_far)).ravel()
    empty = spans[lengths == 0]
    if not len(empty):
        return lengths, None
    where = f"{len(empty):,} of the {len(spans):,} windows, first at {empty[0, 0]:,.15g}"
    return lengths, f"there are no edges in {where}, so {consequence}; {edges.note_on_nearest(empty[0, 0])}"


def _spans_of(ts: Any, windows: Any) -> Floats:
    """A row for each window with its left and right end, once both are known to increase along the genome."""
    try:
        ends = np.array(ts.parse_windows(windows) if windows is None or isinstance(windows, str) else windows, float)
    except (TypeError, ValueError):
        ends = np.zeros(0)
    spans = np.column_stack([ends[:-1], ends[1:]]) if ends.ndim == 1 else ends
    if spans.shape[1:] != (2,) or not len(spans):
        raise ArgumentError(
            f"windows must be two or more breakpoints, (left, right) pairs, 'trees' or 'sites', not {cite(windows)}"
        )
    is_increasing = (spans[:, 0] < spans[:, 1]).all() and (spans[:-1] <= spans[1:]).all()
    if not (is_increasing and spans[0, 0] >= 0 and spans[-1, 1] <= ts.sequence_length):
        what = "breakpoints" if ends.ndim == 1 else "the windows' left and right ends"
        raise ArgumentError(f"{what} must increase, and lie from 0 to the genome's length, {ts.sequence_length:,}")
    return spans


def _even_spans(left: float, right: float, size: float | None, step: float | None) -> Floats:
    """The last window is the first that reaches the right end, where it is cut short."""
    length = right - left
    size = size or length / USUAL_WINDOWS
    stride = step or size
    # A window starts only inside the stretch, and only where the one before it ends inside it.
    starts = min(length, length - size + stride) / stride
    if starts > MOST_WINDOWS:
        raise ArgumentError(f"--{'step' if step else 'size'} {stride:g} would make more than {MOST_WINDOWS:,} windows")
    places = np.arange(math.ceil(max(1, round(starts, 9))))
    lefts = left + stride * places
    rights = left + stride * (places + 1) if stride == size else lefts + size
    if rights[-1] > right - size * 1e-9:
        rights[-1] = right
    return np.column_stack([lefts, rights])


def taxa_of(genealogy: Genealogy, cut: Cut, tidy: bool) -> Ints | None:
    """The nodes of a cut's taxa. A cut that cannot apply to the genealogy is refused here, and not in each window."""
    if not cut:
        return None
    rest = cut_down(genealogy.columns(tidy=tidy, as_text=True)[0], cut)
    if cut.taxa is None:
        return None
    nodes = len(genealogy.times)
    return np.unique([node_number(name, nodes) % (nodes + 1) for name in rest.names_where(~rest.topology.is_inner)])


def windows_of(
    ts: Any, whole: Genealogy, spans: Floats, max_time: float | None, taxa: Ints | None = None
) -> Iterator[Window]:
    """A sweep over `ts` and its genealogy. Each edge joins the current ones in its first window, until its last."""
    count = len(spans)
    lefts, rights = spans.T
    edges = np.argsort(ts.edges_parent, kind="stable")  # The order of a genealogy's arcs.
    parents, children = ts.edges_parent[edges], ts.edges_child[edges]
    arc_of = np.cumsum((np.diff(parents, prepend=-1) != 0) | (np.diff(children, prepend=-1) != 0)) - 1
    first = np.searchsorted(rights, ts.edges_left[edges], "right")
    last = np.searchsorted(lefts, ts.edges_right[edges]) - 1
    is_kept = (first <= last) & (whole.times[parents] <= (np.inf if max_time is None else max_time))
    repays_compiling(int((last - first + 1)[is_kept].sum()), count)  # If so, no window need take the paper's method.
    starts, joining = group_by(np.where(is_kept, first, count), count + 1)
    places = ts.breakpoints(as_array=True)
    trees = np.searchsorted(places, rights) - np.searchsorted(places, lefts, "right") + 1
    current = joining[:0]
    for window in range(count):
        current = np.append(current[last[current] >= window], joining[starts[window] : starts[window + 1]])
        current.sort(kind="stable")
        arcs = arc_of[current]
        arcs = arcs[np.diff(arcs, prepend=-1) != 0]
        part, kept = (whole.part(arcs), None) if taxa is None else _part_with_taxa(whole, arcs, taxa)
        left, right = spans[window].tolist()
        yield Window(left, right, int(trees[window]), part, ts.num_samples - part.sample_count, kept)


def _part_with_taxa(whole: Genealogy, arcs: Ints, taxa: Ints) -> tuple[Genealogy, Ints]:
    """The part, with the taxa that are samples on none of its arcs added; and the taxa by its own numbers."""
    part = whole.part(arcs)
    nodes = np.union1d(whole.parents[arcs], whole.children[arcs])
    lone = taxa[~np.isin(taxa, nodes) & (whole.flags[taxa] & SAMPLE > 0)]
    part = replace(part, times=np.append(part.times, whole.times[lone]), flags=np.append(part.flags, whole.flags[lone]))
    return part, np.flatnonzero(np.isin(np.append(nodes, lone), taxa))


def solve_window(window: Window, tidy: bool) -> tuple[int, int, int]:
    """Return a window's numbers of vertices and arcs, and its eta.

    A sample that is on no edge hangs from the added root, and adds nothing to eta.
    """
    genealogy = window.genealogy
    lone = window.lone_samples
    if window.taxa is not None and not len(window.taxa):
        return 0, 0, 0
    if window.taxa is None and (not len(genealogy.parents) or (tidy and not genealogy.sample_count)):
        return (lone + 1, lone, 0) if lone > 1 else (lone, 0, 0)
    columns, joined = genealogy.columns(tidy=tidy, as_text=False)
    topology = columns.topology
    if window.taxa is None:
        # Below a new root, an old one with one child is a vertex that tidying suppresses.
        has_new_root = lone > 0 and not joined and not (tidy and topology.child_counts[topology.root] == 1)
        added = lone + 1 if has_new_root else lone
    else:
        leaves = np.array(columns.names_where(~topology.is_inner))
        # Tidying gives a sample that has children a leaf of its own, whose number is a whole round of the nodes higher.
        leaves = leaves[np.isin(leaves % (len(genealogy.times) + 1), window.taxa)]
        topology = cut_down(columns, Cut(tuple(leaves.tolist()))).topology
        added = 0
    return topology.size + added, len(topology.tails) + added, eta_of(topology, "auto")


def to_tskit(best: CoveringSubtree[Any], ts: Any) -> Any:
    """Return `best`, an answer of `solve` for the tree sequence `ts`, as a tree sequence of one tree on the same nodes.

    An added root is no node, so its children become the tree's roots. Its number, `ts.num_nodes`, is the one that
    tskit gives its own virtual root. Uncovered nodes are on no edge. Sites, mutations and migrations are left out.

    Raises InputTypeError for arguments of other types, and ArgumentError if the answer is not for `ts`.

    >>> import msprime
    >>> ts = msprime.sim_ancestry(5, sequence_length=100, recombination_rate=0.1, random_seed=1)
    >>> one = to_tskit(maxcst.solve(ts), ts)
    >>> one.num_trees, one.num_nodes == ts.num_nodes
    (1, True)
    """
    if not isinstance(best, CoveringSubtree) or not is_tree_sequence(ts):
        raise InputTypeError(f"to_tskit takes an answer of solve and a TreeSequence, not {cite(best)} and {cite(ts)}")
    columns = columns_of(best.network)
    arcs = answer_of(best).arcs
    count = ts.num_nodes
    nodes = np.array([node_number(name, count) for name in columns.names.every])
    is_node = nodes < count
    ages = columns.vertices.get("age")
    if nodes.min() < 0 or (ages is not None and not np.array_equal(ages[is_node], ts.nodes_time[nodes[is_node]])):
        raise ArgumentError("the answer is not for this tree sequence: its vertices are not these nodes")
    parents, children = nodes[columns.topology.tails[arcs]], nodes[columns.topology.heads[arcs]]
    is_edge = (parents < count) & (children < count)
    parents, children = parents[is_edge].astype(np.int32), children[is_edge].astype(np.int32)
    if (ts.nodes_time[parents] <= ts.nodes_time[children]).any():
        raise ArgumentError("tskit cannot hold this subtree, as an arc leads to an older node; was it rerooted?")
    tables = ts.dump_tables()
    for table in (tables.sites, tables.mutations, tables.migrations):
        table.clear()
    tables.edges.drop_metadata()
    tables.edges.set_columns(np.zeros(len(parents)), np.full(len(parents), ts.sequence_length), parents, children)
    tables.sort()
    return tables.tree_sequence()
