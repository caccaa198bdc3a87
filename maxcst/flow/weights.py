"""Vertex weights and arc costs as whole numbers, so that the engines always end and `verify` is exact."""

from __future__ import annotations

import math
from collections.abc import Mapping
from decimal import Decimal
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..errors import ArgumentError, InputTypeError, cite
from ..network import Columns, Topology, V
from ..network.arrays import Floats, Ints, occurs
from ..notes import warn
from .problem import Costs, cheapest_arcs_into

# No sum of weights passes this, so rustworkx's floating-point distances stay exact.
LARGEST_TOTAL = 2**50
# At any size, the largest cost spans this many steps at least, unless all together would pass the second number.
STEPS_OF_LARGEST_COST = 2**37
LARGEST_TOTAL_COST = 2**57


class Objective(NamedTuple):
    """A tree pays `left_out` for each vertex that it misses and `arc` for each arc that it uses."""

    left_out: NDArray[Any]  # Python's own integers, where they may not fit 64 bits.
    arc: Ints

    def as_costs(self, topology: Topology) -> Costs:
        """Price the assignment. A path's start hangs from its cheapest parent, so a covered vertex always pays that."""
        low = cheapest_arcs_into(topology, self.arc)
        return Costs(self.left_out - low, self.arc - low[topology.heads])


def weight_objective(columns: Columns[V], vertex_weights: Mapping[V, float]) -> Objective:
    """Turn a user's vertex weights into a whole-number objective. A missing vertex weighs 1."""
    topology = columns.topology
    given = _numbers(vertex_weights, "vertex_weights")
    vertices = list(vertex_weights)
    if len(negative := np.flatnonzero(given < 0)):
        vertex = vertices[negative[0]]
        raise ArgumentError(f"vertex_weights gives {cite(vertex)} the negative weight {cite(vertex_weights[vertex])}")
    positions = columns.names.positions(vertices)
    if len(absent := np.flatnonzero(positions < 0)):
        raise ArgumentError(f"the network has no vertex {cite(vertices[absent[0]])}")
    weights = np.ones(topology.size)
    weights[positions] = given
    # Every tree covers the root and the leaves, so their weights need not use up any precision.
    weights[~topology.is_inner] = weights[topology.root] = 0
    grid = _on_grid(weights, LARGEST_TOTAL)
    warn_of_lost(weights, grid, "vertex_weights")
    return Objective(grid, np.zeros(len(topology.tails), np.int64))


def costs_by_arc(columns: Columns[V], arc_costs: Mapping[tuple[V, V], float]) -> Floats:
    """Turn a user's costs into one number for each arc. A missing arc costs 0, and parallel arcs cost the same."""
    given = _numbers(arc_costs, "arc_costs")
    pairs = list(arc_costs)
    found = columns.arc_positions(pairs)
    if len(absent := np.flatnonzero(found < 0)):
        raise ArgumentError(f"arc_costs has a cost for {cite(pairs[absent[0]])}, which is not an arc of the network")
    costs = np.zeros(len(columns.topology.tails))
    costs[found] = given
    return costs[columns.topology.first_parallel]


def whole_costs(topology: Topology, costs: Floats) -> Ints:
    """Put each network's costs on its own grid, which is no coarser for a large one than for some hundred vertices."""
    magnitudes = _Magnitudes.of(costs, topology.first_arc)
    spreads = np.ceil(magnitudes.sums(magnitudes.values / magnitudes.largest[magnitudes.networks]))
    fine = np.minimum(STEPS_OF_LARGEST_COST * spreads, LARGEST_TOTAL_COST)
    shifts = magnitudes.shifts(np.maximum(LARGEST_TOTAL // topology.sizes, fine))
    return _rounded(costs, shifts.repeat(topology.arc_counts))


def least_of_parallel(topology: Topology, prices: Floats) -> Floats:
    """Give parallel arcs the least of their prices, as costs that are given by the arcs' ends must have it."""
    # Only these can be parallel, and sorting so few is faster than `Topology.first_parallel`.
    arcs = np.flatnonzero(topology.enters_reticulation)
    _, pairs = np.unique(topology.heads[arcs] * topology.size + topology.tails[arcs], return_inverse=True)
    least = np.full(len(arcs), np.inf)
    np.minimum.at(least, pairs, prices[arcs])
    costs = prices.copy()
    costs[arcs] = least[pairs]
    return costs


def cost_objective(topology: Topology, costs: Ints) -> Objective:
    """Make an objective in which leaving a vertex out outweighs all arc costs, the surcharges included."""
    dearest = 64 * len(costs) * int(np.abs(costs).max(initial=0)) + 64
    return Objective(np.full(topology.size, dearest, object), costs)


def cost_objective_of_version_1(topology: Topology, costs: Floats) -> Objective:
    """The coarser grid on which certificates from version 1 were made, and must still be checked."""
    grid = _on_grid(costs, LARGEST_TOTAL // topology.size)
    return Objective(np.full(topology.size, np.abs(grid).sum() + 1), grid)


def warn_of_lost(values: Floats, grid: Ints, argument: str) -> None:
    """Warn of values that round to 0 on the grid, as they are then ignored."""
    if lost := np.count_nonzero(values) - np.count_nonzero(grid):
        warn("lost weights", f"{lost:,} of the {argument} are too small beside the rest to tell from 0, and count as 0")


def _numbers(given: Mapping[Any, float], argument: str) -> Floats:
    if not isinstance(given, Mapping):
        raise InputTypeError(f"{argument} must be a mapping, such as a dict, not {cite(given)}")
    if not all(issubclass(kind, Real | Decimal | np.bool_) for kind in set(map(type, given.values()))):
        key = next(key for key, value in given.items() if not isinstance(value, Real | Decimal | np.bool_))
        raise InputTypeError(f"{argument} gives {cite(key)} the value {cite(given[key])}, which is not a number")
    try:
        numbers = np.fromiter(given.values(), np.float64, len(given))
    except (OverflowError, ValueError):
        numbers = np.fromiter(map(_float_or_nan, given.values()), np.float64, len(given))
    if len(wrong := np.flatnonzero(~np.isfinite(numbers))):
        key = list(given)[wrong[0]]
        raise ArgumentError(f"{argument} gives {cite(key)} a value that is not a finite floating-point number")
    return numbers


def _float_or_nan(value: float) -> float:
    try:
        return float(value)
    except (OverflowError, ValueError):
        return math.nan


class _Magnitudes(NamedTuple):
    """The magnitudes of those values that are not 0, network by network."""

    values: Floats
    networks: Ints
    largest: Floats  # Of each network.

    @staticmethod
    def of(values: Floats, starts: Ints) -> _Magnitudes:
        places = np.flatnonzero(values != 0)
        bounds = places.searchsorted(starts)
        networks = np.arange(len(starts) - 1).repeat(bounds[1:] - bounds[:-1])
        magnitudes = np.abs(values[places])
        largest = np.zeros(len(starts) - 1)
        np.maximum.at(largest, networks, magnitudes)
        return _Magnitudes(magnitudes, networks, largest)

    def sums(self, terms: Floats) -> Floats:
        """Add up each network's terms, which are 1 at most. A stored certificate holds only on the very same grid.

        So the sums are rounded just once: the coarse parts add up exactly, and the rest is far too small to err.
        """
        coarse = np.rint(terms * 2**24) / 2**24
        count = len(self.largest)
        sums = np.bincount(self.networks, coarse, count) + np.bincount(self.networks, terms - coarse, count)
        return sums.astype(np.float64)

    def shifts(self, budgets: Floats | int) -> Ints:
        """Find the power of two at which each network's sum is about its budget. Whole numbers that fit get 0."""
        exponents = np.frexp(self.largest)[1]  # Scaling by these first keeps the sums from overflowing.
        totals = self.sums(np.ldexp(self.values, -exponents[self.networks]))
        shifts: Ints = np.frexp(budgets / np.maximum(totals, 0.5))[1] - 1 - exponents  # Only empty sums are lower.
        has_fractions = occurs(self.networks[self.values != np.rint(self.values)], len(shifts))
        shifts[~has_fractions & (shifts > 0)] = 0
        return shifts


def _on_grid(values: Floats, budget: int) -> Ints:
    """Scale one network's values by a power of two and round them, so that their magnitudes sum to about `budget`."""
    return _rounded(values, _Magnitudes.of(values, np.array([0, len(values)])).shifts(budget))


def _rounded(values: Floats, shifts: Ints) -> Ints:
    grid: Ints = np.rint(np.ldexp(values, shifts)).astype(np.int64)
    return grid
