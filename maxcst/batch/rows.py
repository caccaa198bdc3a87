"""Each command's columns, for a whole stack of networks. A question pickles, so that it can be put in a worker."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, Generic, NamedTuple, TypeAlias, TypeVar

import numpy as np

from ..errors import NotBinaryError, warn
from ..exact.deadline import proved_value
from ..flow.engines import Engine, minimum_cost_flow
from ..flow.problem import Flow, covered_by, etas_in
from ..formats.draft import Parsed
from ..formats.reading import parse
from ..formats.registry import Writer
from ..formats.writing import texts_of, warn_of_reticulate_leaves
from ..measures.ladder.classes import CLASSES, LAST_CLASSES, class_columns, objection, omnians
from ..measures.ladder.distances import orchard_distance
from ..measures.likelihood import major_arcs
from ..measures.location import location_columns, not_always_covered
from ..measures.rooting import eta_range
from ..measures.support.level import least_level
from ..measures.support.trails import TRAILS_APPLY, SupportCounts, count_supports, why_not_binary
from ..measures.tree_based import deviations
from ..network import Columns, Topology, network_of
from ..network.arrays import Floats, Ints, Mask, occurs
from ..network.probabilities import refuse_impossible
from ..network.stack import Stack, warn_of_each
from ..network.tidying import bare_tree, passing_note, reticulate_leaves, suppress_chains, with_pendant_leaves
from ..proofs import proof_body
from ..solver import likeliest_flow
from ..subtree import attach_paths, build_tree

Result = TypeVar("Result")
Cell: TypeAlias = str | int | float | bool | tuple[str, ...] | dict[int, int] | None
Row: TypeAlias = dict[str, Cell]
Cells: TypeAlias = dict[str, Any]  # By key, a list or an array with one cell for each row.


class Table(NamedTuple):
    """The rows of some networks of one file."""

    columns: Cells
    networks: int = 1
    offsets: Ints | None = None  # How far each row's network is from the first place. With None, it is 0.

    @staticmethod
    def of(*rows: Row) -> Table:
        """Make the table of one network's rows."""
        return Table({key: [row[key] for row in rows] for key in rows[0]})

    @property
    def length(self) -> int:
        """How many rows there are."""
        return len(next(iter(self.columns.values())))

    def cells(self, key: str) -> list[Cell]:
        """Return one column as plain Python values."""
        cells: list[Cell] = column.tolist() if isinstance(column := self.columns[key], np.ndarray) else column
        return cells

    def part(self, first: int, offsets: Ints) -> Table:
        """Keep the rows of the networks from `first` on, one for each of the offsets that they then have."""
        assert self.offsets is not None, "only the table of a stack is divided"
        span = slice(*self.offsets.searchsorted([first, first + len(offsets)]))
        columns = {key: column[span] for key, column in self.columns.items()}
        return Table(columns, len(offsets), offsets[self.offsets[span] - first])

    def without(self, *keys: str) -> Table:
        """Drop some columns."""
        return self._replace(columns={key: column for key, column in self.columns.items() if key not in keys})

    def with_place(self, file: str, place: int) -> Table:
        """Put two more columns first: the file, and each network's place there."""
        places = [place] * self.length if self.offsets is None else place + self.offsets
        return Table({"file": [file] * self.length, "index": places, **self.columns}, self.networks, self.offsets)


class Finding(NamedTuple, Generic[Result]):
    """What some work makes of a stack."""

    result: Result
    etas: Ints | None = None  # Where the result rests on them, so that the user can be told if they mislead.


@dataclass(frozen=True)
class Question:
    """What a command asks of every network. Its fields are the command's options."""

    engine: Engine

    def __call__(self, stack: Stack) -> Finding[Table]:
        cells = self.columns(stack)
        return Finding(Table(cells, len(stack), np.arange(len(stack))), cells.get("eta"))

    def columns(self, stack: Stack) -> Cells:
        """Give the columns in their order, with a cell for each network."""
        raise NotImplementedError

    def empty_table(self) -> Table:
        """Make a table with the question's columns, which are those of any network, and with no row."""
        return self(Parsed(parse("(a,b);"), []).as_stack()).result.part(0, np.arange(0)).with_place("", 0)


@dataclass(frozen=True)
class Solve(Question):
    """`maxcst solve`. The texts of a tree and a proof go in the columns `tree` and `proof`."""

    with_subtree: bool = True  # A summary needs only eta.
    with_coverage: bool = False
    is_strict: bool = False  # Whether a probability outside 0 to 1 is an error.
    writer: Writer | None = None
    is_suppressed: bool = False
    with_proof: bool = False

    def columns(self, stack: Stack) -> Cells:
        columns = stack.columns
        topology = columns.topology
        if self.is_strict:
            refuse_impossible(columns)
        flow = minimum_cost_flow(topology, self.engine)
        cells = _eta_columns(stack, flow)
        if not self.with_subtree:
            return cells
        needs_arcs = self.writer is not None or self.with_proof
        if needs_arcs:
            best, prices = likeliest_flow(columns, flow, self.engine)
            is_covered = covered_by(topology, best.successor)
            cells["uncovered"] = columns.named_in_each(~is_covered)
        else:
            cells["uncovered"] = self._uncovered(stack, flow, ~cells["tree_based"])
        if self.with_coverage:
            cells |= _coverage_columns(columns, flow)
        if self.writer:
            tree = columns.restrict(attach_paths(topology, best.successor, is_covered, prices))
            cells["tree"] = texts_of(
                stack.with_columns(suppress_chains(tree) if self.is_suppressed else tree), self.writer
            )
        if self.with_proof:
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


def _proof(columns: Columns[str], flow: Flow, prices: Floats | None, network: int) -> str:
    span = columns.topology.span(network)
    own_flow = flow.within(np.arange(span.start, span.stop))
    own_prices = None if prices is None else prices[slice(*columns.topology.first_arc[network : network + 2])]
    return proof_body(build_tree(network_of(columns.network_at(network)), own_flow, own_prices))


@dataclass(frozen=True)
class Where(Question):
    """`maxcst where`, which has any number of rows for a network."""

    only_taxa: bool = False  # A summary needs no more.

    def __call__(self, stack: Stack) -> Finding[Table]:
        flow = minimum_cost_flow(stack.columns.topology, self.engine)
        cells, networks = location_columns(stack.columns, flow, self.engine, self.only_taxa)
        return Finding(Table(cells, len(stack), networks), etas_in(stack.columns.topology, flow))


@dataclass(frozen=True)
class Measures(Question):
    """`maxcst measures`."""

    with_rootings: bool = False
    with_coverage: bool = False
    as_logs: bool = False
    with_least_level: bool = False
    time_limit: float | None = None

    def columns(self, stack: Stack) -> Cells:
        topology = stack.columns.topology
        flow = minimum_cost_flow(topology, self.engine)
        cells = _eta_columns(stack, flow)
        cells["p"] = deviations(topology, self.engine) if cells["eta"].any() else cells["eta"]
        for key, counts in zip(SupportCounts._fields, _support_counts(stack.columns), strict=True):
            if self.as_logs:
                cells[f"log10_{key}"] = [math.log10(count) if count else None for count in counts]
            else:
                cells[key] = counts
        if self.with_rootings:
            least, greatest = np.array(stack.each(lambda network: eta_range(network_of(network), self.engine))).T
            cells |= {"eta_least": least, "eta_greatest": greatest}
            cells |= {"weakly_tree_based": least == 0, "strongly_tree_based": greatest == 0}
        if self.with_coverage:
            cells |= _coverage_columns(stack.columns, flow)
        if self.with_least_level:
            cells["least_level"], lower, upper = _bound_columns(stack.each(self._level_bounds, ~cells["tree_based"]))
            if self.time_limit is not None:
                cells |= {"least_level_lower": lower, "least_level_upper": upper}
        return cells

    def _level_bounds(self, columns: Columns[str]) -> tuple[int, int]:
        try:
            found = least_level(network_of(columns), time_limit=self.time_limit)
        except NotBinaryError as error:
            if (level := int(columns.topology.blob_levels.max())) > 1:
                warn(f"the least level is blank: {error}")
            return 1, level
        return found.lower, found.upper


def _support_counts(columns: Columns[str]) -> list[list[int | None]]:
    def why_blank(network: int) -> str:
        cause = why_not_binary(columns.network_at(network), TRAILS_APPLY)
        return f"the counts are blank, and left out of any mean: {cause}"

    topology = columns.topology
    is_binary = topology.greatest(np.maximum(topology.parent_counts, topology.child_counts)) <= 2
    warn_of_each(~is_binary, why_blank)
    counts: list[list[int | None]] = count_supports(topology, is_binary).tolist()
    return counts


@dataclass(frozen=True)
class Classify(Question):
    """`maxcst classify`."""

    with_distances: bool = False
    time_limit: float | None = None
    with_witnesses: bool = False
    with_eta: bool = False

    def columns(self, stack: Stack) -> Cells:
        topology = stack.columns.topology
        cells = stack.outline() | class_columns(topology, self.engine)
        if self.with_distances:
            cells["p"] = deviations(topology, self.engine)
            cells["orchard_distance"], lower, upper = _bound_columns(
                stack.each(self._orchard_bounds, ~cells["orchard"])
            )
            cells["tree_child_distance"] = _tree_child_distances(topology)
            if self.time_limit is not None:
                cells |= {"orchard_lower": lower, "orchard_upper": upper}
        for name in CLASSES if self.with_witnesses else ():
            verdicts = stack.each(partial(objection, name=name, engine=self.engine), ~cells[name])
            cells[f"{name}_witness"] = [() if verdict is None else verdict.witness for verdict in verdicts]
        for key in (*LAST_CLASSES, *(f"{name}_witness" for name in LAST_CLASSES if self.with_witnesses)):
            cells[key] = cells.pop(key)
        if topology.is_passing.any():
            self._warn_of_passing(stack.columns, cells)
        if self.with_eta:
            cells["eta"] = etas_in(topology, minimum_cost_flow(topology, self.engine))
        return cells

    def _orchard_bounds(self, columns: Columns[str]) -> tuple[int, int]:
        try:
            found = orchard_distance(network_of(columns), time_limit=self.time_limit)
        except NotBinaryError as error:
            lower = max(deviations(columns.topology, self.engine).item(), 1)
            upper = _tree_child_distances(columns.topology).item()
            if lower < upper:
                warn(f"the orchard distance is blank: {error}")
            return lower, upper
        if found.distance is None:
            warn("the orchard distance is blank, as the time ran out; see its bounds")
        return found.lower, found.upper

    def _warn_of_passing(self, columns: Columns[str], cells: Cells) -> None:
        topology = suppress_chains(columns).topology
        tidied = class_columns(topology, self.engine) | {"tree_child_distance": _tree_child_distances(topology)}
        changes: dict[str, Mask] = {key: cells[key] != column for key, column in tidied.items() if key in cells}

        def words(network: int) -> str:
            changed = ", ".join(key for key, is_changed in changes.items() if is_changed[network])
            return f"{passing_note(columns.network_at(network))}, and --tidy would change {changed}"

        warn_of_each(np.any(list(changes.values()), axis=0), words)


def _tree_child_distances(topology: Topology) -> Ints:
    return topology.count(occurs(omnians(topology), topology.size))


@dataclass(frozen=True)
class Convert(Question):
    """`maxcst convert`, whose one column is each network's text."""

    writer: Writer
    is_major: bool
    is_suppressed: bool
    with_pendant_leaves: bool

    def columns(self, stack: Stack) -> Cells:
        columns = stack.columns
        if self.is_major:
            columns = bare_tree(columns, major_arcs(columns))
        elif self.is_suppressed:
            columns = suppress_chains(columns)
        if self.with_pendant_leaves and len(reticulate_leaves(columns)):
            return {"text": stack.with_columns(columns).each(lambda each: self.writer.text(with_pendant_leaves(each)))}
        warn_of_reticulate_leaves(columns, self.writer)
        return {"text": texts_of(stack.with_columns(columns), self.writer)}


def _eta_columns(stack: Stack, flow: Flow) -> Cells:
    etas = etas_in(stack.columns.topology, flow)
    return stack.outline() | {"eta": etas, "tree_based": etas == 0}


def _coverage_columns(columns: Columns[str], flow: Flow) -> Cells:
    sometimes, never = not_always_covered(columns.topology, flow)
    masks = {"never": never, "sometimes": sometimes, "always": ~(never | sometimes)}
    return {key: columns.named_in_each(mask) for key, mask in masks.items()}


def _bound_columns(bounds: Sequence[tuple[int, int] | None]) -> tuple[list[int | None], list[int], list[int]]:
    """Give the values that bounds prove, and the bounds, as columns. A network that needed no search has 0."""
    lower, upper = map(list, zip(*(each or (0, 0) for each in bounds), strict=True))
    return list(map(proved_value, lower, upper)), lower, upper
