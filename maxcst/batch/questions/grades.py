"""The questions of `measures` and `classify`, which grade each network by more than its eta."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ...errors import NotBinaryError
from ...exact.deadline import proved_value
from ...extras import require
from ...flow.engines import minimum_cost_flow
from ...measures.ladder.classes import CLASSES, class_columns, objection, omnians
from ...measures.ladder.distances import orchard_distance
from ...measures.rooting import eta_range
from ...measures.support.level import least_level
from ...measures.support.trails import TRAILS_APPLY, SupportCounts, count_supports, why_not_binary
from ...measures.tree_based import deviations
from ...network import Columns, Topology, network_of
from ...network.arrays import Ints, Mask, indices_of, occurs
from ...network.stack import Stack
from ...network.tidying import passing_note, suppress_chains
from ...notes import warn, warn_of_each
from ..run import Run
from ..stacks import StackQuestion
from ..table import MEAN, MEAN_LOG, SHARE, SPREAD, UNKNOWN, Cells, Column, Table
from .solve import COVERAGE, ETA, ETA_FIRST, OUTLINE, TREE_BASED, coverage_cells, eta_cells

_COUNTS = {
    "support_trees": "How many trees in it have all its vertices, and exactly its leaves.",
    "support_networks": "How many sets of arcs do that, trees or not.",
    "minimal": "How many of those have no arc to spare.",
    "minimum": "How many of those have the fewest arcs.",
}
_P = Column("p", int, "The fewest new leaves that make it tree-based.", SPREAD)


def _bounds(name: str, flag: str) -> Iterator[Column]:
    for side in ("lower", "upper"):
        yield Column(f"{name}_{side}", int, "Proven bounds on that search.", MEAN, f"{flag} --time-limit")


@dataclass(kw_only=True, eq=False)
class Measures(StackQuestion):
    """`measures`."""

    COLUMNS = (
        *(*OUTLINE, ETA, TREE_BASED, _P),
        *(Column(name, int, help, MEAN_LOG, unless="--log10") for name, help in _COUNTS.items()),
        *(Column(f"log10_{name}", float, "The counts' logarithms, blank for 0.", when="--log10") for name in _COUNTS),
        Column("eta_least", int, "Eta at the best root.", SPREAD, "--rootings"),
        Column("eta_greatest", int, "Eta at the worst root.", SPREAD, "--rootings"),
        Column("weakly_tree_based", bool, "Whether some rooting is tree-based.", SHARE, "--rootings"),
        Column("strongly_tree_based", bool, "Whether every rooting is.", SHARE, "--rootings"),
        *COVERAGE,
        Column("least_level", int, "The least level of a support network.", MEAN + UNKNOWN, "--least-level"),
        *_bounds("least_level", "--least-level"),
    )
    SUMMARY_OPENING = ETA_FIRST

    rootings: bool = False
    log10: bool = False
    least_level: bool = False
    coverage: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        self.log10 = self.log10 and not self.summary  # A summary has logarithms in any case.

    def rows(self, run: Run, source: Any) -> Iterator[Table]:
        self.warn_if_idle(run, not self.least_level, "--time-limit", "without --least-level")
        return super().rows(run, source)

    def cells(self, stack: Stack) -> Cells:
        topology = stack.columns.topology
        flow = minimum_cost_flow(topology, self.engine)
        cells = eta_cells(stack, flow)
        cells["p"] = deviations(topology, self.engine) if cells["eta"].any() else cells["eta"]
        for name, counts in zip(SupportCounts._fields, _support_counts(stack.columns), strict=True):
            cells[name] = counts
            if self.log10:
                cells[f"log10_{name}"] = [math.log10(count) if count else None for count in counts]
        if self.rootings:
            least, greatest = np.array(stack.each(lambda network: eta_range(network_of(network), self.engine))).T
            cells |= {"eta_least": least, "eta_greatest": greatest}
            cells |= {"weakly_tree_based": least == 0, "strongly_tree_based": greatest == 0}
        if self.coverage:
            cells |= coverage_cells(stack.columns, flow)
        if self.least_level:
            cells |= _bound_cells("least_level", "least_level", stack.each(self._level_bounds, ~cells["tree_based"]))
        return cells

    def _level_bounds(self, columns: Columns[Any]) -> tuple[int, int]:
        try:
            found = least_level(network_of(columns), time_limit=self.time_limit)
        except NotBinaryError as error:
            if (level := int(columns.topology.blob_levels.max())) > 1:
                warn("level not binary", f"the least level is blank: {error}")
            return 1, level
        return found.lower, found.upper


def _support_counts(columns: Columns[Any]) -> list[list[int | None]]:
    def why_blank(network: int) -> str:
        cause = why_not_binary(columns.network_at(network), TRAILS_APPLY)
        return f"the counts are blank, and left out of any mean: {cause}"

    topology = columns.topology
    is_binary = topology.greatest(np.maximum(topology.parent_counts, topology.child_counts)) <= 2
    warn_of_each("counts not binary", indices_of(~is_binary), why_blank)
    counts: list[list[int | None]] = count_supports(topology, is_binary).tolist()
    return counts


# Each class, what it means, and what shows that a network is not in it.
_CLASSES = {
    "tree_child": ("Every inner vertex has a child that is no reticulation.", "A vertex that has no such child."),
    "normal": ("It is tree-child, and no arc is a shortcut past a path.", "That vertex, or the ends of a shortcut."),
    "stack_free": ("No reticulation has another as its only child.", "A reticulation and its only child."),
    "visible": ("Each reticulation is on all paths to some leaf.", "A reticulation that every leaf has a path around."),
    "orchard": ("Picking cherries reduces it to one leaf.", "The reticulations at which picking comes to a stop."),
    "tree_based": ("Its eta is 0.", "Inner vertices that outnumber their children."),
    "time_consistent": (
        "Each reticulation's parents can have lived at one time.",
        "Reticulations that cannot all be dated.",
    ),
    "galled": (
        "No reticulation is inside the cycle of another. A galled tree has a level of 0 or 1 too.",
        "A reticulation inside the cycle of a later one.",
    ),
}
_VERDICTS = [Column(name, bool, meaning, SHARE) for name, (meaning, _) in _CLASSES.items()]
_WITNESSES = [Column(f"{name}_witness", tuple, shows, when="--witnesses") for name, (_, shows) in _CLASSES.items()]


@dataclass(kw_only=True, eq=False)
class Classify(StackQuestion):
    """`classify`."""

    COLUMNS = (
        *OUTLINE,
        Column("reticulations", int, "How many arcs must go to leave a tree. A tree has 0.", MEAN),
        Column("level", int, "The most of those in one tangle of cycles (a blob).", MEAN),
        *_VERDICTS[:6],
        _P._replace(pool=MEAN, when="--distances"),
        Column("orchard_distance", int, "The fewest that make it orchard, if proved.", MEAN + UNKNOWN, "--distances"),
        Column("tree_child_distance", int, "The fewest that make it tree-child.", MEAN, "--distances"),
        *_bounds("orchard", "--distances"),
        *_WITNESSES[:6],
        *_VERDICTS[6:],  # The places of those above are promised.
        *_WITNESSES[6:],
    )

    distances: bool = False
    witnesses: bool = False

    def rows(self, run: Run, source: Any) -> Iterator[Table]:
        self.warn_if_idle(run, not self.distances, "--time-limit", "without --distances")
        self.warn_if_idle(run, self.summary, "--witnesses", "on a summary")
        if self.distances:
            require("highspy", "--distances")
        return super().rows(run, source)

    def cells(self, stack: Stack) -> Cells:
        topology = stack.columns.topology
        cells = stack.outline() | class_columns(topology, self.engine)
        if self.distances:
            cells["p"] = deviations(topology, self.engine)
            cells |= _bound_cells("orchard_distance", "orchard", stack.each(self._orchard_bounds, ~cells["orchard"]))
            cells["tree_child_distance"] = _tree_child_distances(topology)
        for name in CLASSES if self.witnesses else ():
            verdicts = stack.each(partial(objection, name=name, engine=self.engine), ~cells[name])
            cells[f"{name}_witness"] = [() if verdict is None else verdict.witness for verdict in verdicts]
        if topology.is_passing.any():
            self._warn_of_passing(stack.columns, cells)
        return cells

    def _orchard_bounds(self, columns: Columns[Any]) -> tuple[int, int]:
        try:
            found = orchard_distance(network_of(columns), time_limit=self.time_limit)
        except NotBinaryError as error:
            lower = max(deviations(columns.topology, self.engine).item(), 1)
            upper = _tree_child_distances(columns.topology).item()
            if lower < upper:
                warn("orchard not binary", f"the orchard distance is blank: {error}")
            return lower, upper
        if found.distance is None:
            warn("blank distance", "the orchard distance is blank, as the time ran out; see its bounds")
        return found.lower, found.upper

    def _warn_of_passing(self, columns: Columns[Any], cells: Cells) -> None:
        topology = suppress_chains(columns).topology
        tidied = class_columns(topology, self.engine) | {"tree_child_distance": _tree_child_distances(topology)}
        changes: dict[str, Mask] = {name: cells[name] != column for name, column in tidied.items() if name in cells}

        def wording(network: int) -> str:
            changed = ", ".join(name for name, is_changed in changes.items() if is_changed[network])
            return f"{passing_note(columns.network_at(network))}, and --tidy would change {changed}"

        warn_of_each("passing", indices_of(np.any(list(changes.values()), axis=0)), wording)


def _tree_child_distances(topology: Topology) -> Ints:
    return topology.count(occurs(omnians(topology), topology.size))


def _bound_cells(name: str, stem: str, bounds: Sequence[tuple[int, int] | None]) -> Cells:
    """Give the values that bounds prove, and the bounds. A network that needed no search has 0."""
    lower, upper = map(list, zip(*(each or (0, 0) for each in bounds), strict=True))
    return {name: list(map(proved_value, lower, upper)), f"{stem}_lower": lower, f"{stem}_upper": upper}
