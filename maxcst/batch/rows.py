"""The rows that commands print of one network. Each kind of work pickles, so that it can run in a worker."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ..errors import NotBinaryError, warn
from ..exact.deadline import proved
from ..flow.engines import eta_of, minimum_cost_flow
from ..flow.problem import Flow, eta_in
from ..formats.registry import Writer
from ..inputs import suppress
from ..measures.coverage import coverage_from
from ..measures.ladder.classes import CLASSES, LAST_CLASSES, classified, classify
from ..measures.ladder.distances import orchard_distance
from ..measures.ladder.structure import omnians
from ..measures.likelihood import likeliest_subtree
from ..measures.location import Location, locations
from ..measures.rooting import eta_range
from ..measures.support.counts import SupportCounts, support_counts
from ..measures.support.level import least_level
from ..measures.tree_based import deviation
from ..network import Network, columns_of
from ..network.arrays import Ints
from ..network.tidying import passing_note
from ..proofs import proof_body
from ..solver import plain_flow, solve
from .jobs import Finding, Stackable

Cell: TypeAlias = str | int | float | bool | tuple[str, ...] | dict[int, int] | None
Row: TypeAlias = dict[str, Cell]
LOCATION_KEYS = (*Location._fields, "support")


class Table(NamedTuple):
    """The rows of some consecutive networks of one file, as columns that are lists or arrays."""

    columns: dict[str, Any]
    networks: int = 1
    offsets: Ints | None = None  # Each row's network, counted from the first. With None, all are of the first.

    @staticmethod
    def of(*rows: Row, keys: Sequence[str] = ()) -> Table:
        """The table of one network's rows. `keys` names the columns where there may be no row."""
        return Table({key: [row[key] for row in rows] for key in keys or rows[0]})

    @property
    def length(self) -> int:
        """How many rows there are."""
        return len(next(iter(self.columns.values())))

    def cells(self, key: str) -> list[Cell]:
        """One column, as plain Python values."""
        cells: list[Cell] = column.tolist() if isinstance(column := self.columns[key], np.ndarray) else column
        return cells

    def placed(self, file: str, place: int) -> Table:
        """The table after two more columns: the file, and each network's place there."""
        places = [place] * self.length if self.offsets is None else place + self.offsets
        return Table({"file": [file] * self.length, "index": places, **self.columns}, self.networks, self.offsets)


@dataclass(frozen=True)
class SolvedRows(Stackable):
    """The work of `maxcst solve`. The texts of a tree and a proof go in the columns `tree` and `proof`."""

    with_subtree: bool = True  # A summary needs only eta.
    with_coverage: bool = False
    is_strict: bool = False  # Whether a probability outside 0 to 1 is an error.
    writer: Writer | None = None
    is_suppressed: bool = False
    with_proof: bool = False

    def fits_stack(self) -> bool:
        return not (self.is_strict or self.writer or self.with_proof)

    def __call__(self, network: Network[str]) -> Finding[Table]:
        if not self.with_subtree:
            eta = eta_of(columns_of(network).topology, self.engine)
            return Finding(Table.of(_eta_cells(network, eta)), eta)
        best = (likeliest_subtree if self.is_strict else solve)(network, self.engine)
        row: Row = best.as_dict()
        if self.with_coverage:
            row |= _coverage_cells(network, plain_flow(best, self.engine))
        if self.writer:
            row["tree"] = self.writer.text(columns_of(suppress(best.tree) if self.is_suppressed else best.tree))
        if self.with_proof:
            row["proof"] = proof_body(best)
        return Finding(Table.of(row), best.eta)


@dataclass(frozen=True)
class LocationRows(Stackable):
    """The work of `maxcst where`."""

    in_full: bool = True  # A summary needs only the taxa.

    def __call__(self, network: Network[str]) -> Finding[Table]:
        columns = columns_of(network)
        flow = minimum_cost_flow(columns.topology, self.engine)
        rows = map(Location.as_dict, locations(columns, flow))
        return Finding(Table.of(*rows, keys=LOCATION_KEYS), eta_in(columns.topology, flow))


@dataclass(frozen=True)
class MeasuresRows(Stackable):
    """The work of `maxcst measures`."""

    with_rootings: bool = False
    with_coverage: bool = False
    as_logs: bool = False
    with_least_level: bool = False
    time_limit: float | None = None

    def fits_stack(self) -> bool:
        return not (self.with_rootings or self.with_least_level)

    def __call__(self, network: Network[str]) -> Finding[Table]:
        topology = columns_of(network).topology
        eta = eta_in(topology, flow := minimum_cost_flow(topology, self.engine))
        row = _eta_cells(network, eta) | {"p": eta and deviation(network, self.engine).p}
        try:
            counts = support_counts(network)._asdict()
        except NotBinaryError as error:
            counts = dict.fromkeys(SupportCounts._fields)
            warn(f"the counts are blank, and left out of any mean: {error}")
        if self.as_logs:
            counts = {f"log10_{key}": log_of_count(count) for key, count in counts.items()}
        row |= counts
        if self.with_rootings:
            row["eta_least"], row["eta_greatest"] = etas = eta_range(network, self.engine)
            row |= {"weakly_tree_based": etas.weakly_tree_based, "strongly_tree_based": etas.strongly_tree_based}
        if self.with_coverage:
            row |= _coverage_cells(network, flow)
        if self.with_least_level:
            lower, upper = self._level_bounds(network) if eta else (0, 0)
            row["least_level"] = proved(lower, upper)
            if self.time_limit is not None:
                row |= {"least_level_lower": lower, "least_level_upper": upper}
        return Finding(Table.of(row), eta)

    def _level_bounds(self, network: Network[str]) -> tuple[int, int]:
        try:
            found = least_level(network, time_limit=self.time_limit)
        except NotBinaryError as error:
            if (level := classify(network, self.engine).level) > 1:
                warn(f"the least level is blank: {error}")
            return 1, level
        return found.lower, found.upper


@dataclass(frozen=True)
class ClassesRows(Stackable):
    """The work of `maxcst classify`."""

    with_distances: bool = False
    time_limit: float | None = None
    with_witnesses: bool = False
    with_eta: bool = False

    def fits_stack(self) -> bool:
        return not (self.with_distances or self.with_witnesses)

    def __call__(self, network: Network[str]) -> Finding[Table]:
        columns = columns_of(network)
        found, p = classified(columns, self.engine)
        row: Row = columns.outline() | found.as_dict()
        if self.with_distances:
            to_tree_child = len(omnians(columns.topology))
            lower, upper = (0, 0) if found.orchard else self._orchard_bounds(network, p, to_tree_child)
            row |= {"p": p, "orchard_distance": proved(lower, upper), "tree_child_distance": to_tree_child}
            if self.time_limit is not None:
                row |= {"orchard_lower": lower, "orchard_upper": upper}
        if self.with_witnesses:
            row |= {f"{name}_witness": getattr(found, name).witness for name in CLASSES}
        for key in (*LAST_CLASSES, *(f"{name}_witness" for name in LAST_CLASSES if self.with_witnesses)):
            row[key] = row.pop(key)
        if columns.topology.is_passing.any():
            tidied = suppress(network)
            cells = classify(tidied, self.engine).as_dict()
            cells["tree_child_distance"] = len(omnians(columns_of(tidied).topology))
            if changed := ", ".join(key for key, cell in cells.items() if row.get(key, cell) != cell):
                warn(f"{passing_note(columns)}, and --tidy would change {changed}")
        if not self.with_eta:
            return Finding(Table.of(row))
        eta = p and eta_of(columns.topology, self.engine)
        return Finding(Table.of(row | {"eta": eta}), eta)

    def _orchard_bounds(self, network: Network[str], p: int, to_tree_child: int) -> tuple[int, int]:
        try:
            found = orchard_distance(network, time_limit=self.time_limit)
        except NotBinaryError as error:
            if max(p, 1) < to_tree_child:
                warn(f"the orchard distance is blank: {error}")
            return max(p, 1), to_tree_child
        if found.distance is None:
            warn("the orchard distance is blank, as the time ran out; see its bounds")
        return found.lower, found.upper


def log_of_count(count: int | None) -> float | None:
    """Give the cell for a count's logarithm, which is blank if the count is blank or 0."""
    return math.log10(count) if count else None


def _eta_cells(network: Network[str], eta: int) -> Row:
    return columns_of(network).outline() | {"eta": eta, "tree_based": eta == 0}


def _coverage_cells(network: Network[str], flow: Flow) -> Row:
    classes = coverage_from(network, flow)
    return {"never": classes.never, "sometimes": classes.sometimes, "always": classes.always}
