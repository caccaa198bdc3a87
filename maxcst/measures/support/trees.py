"""Listing, sampling and ranking support trees. A support tree is one free choice in each zig-zag trail."""

from __future__ import annotations

import heapq
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import accumulate, count, pairwise, product
from typing import Generic, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ...errors import ArgumentError, whole_number
from ...inputs import NetworkLike, as_columns
from ...network import Columns, Network, V, network_of
from ...network.arrays import Floats
from ...network.probabilities import refuse_impossible, surprisals, warn_of_guesses
from .trails import CROWN, M_FENCE, W_FENCE, trails_of

# The trails in which a tree departs from the likeliest, last first: (trail, rank of its choice, the rest).
Departures: TypeAlias = "tuple[int, int, Departures] | None"


@dataclass(frozen=True)
class RankedTree(Generic[V]):
    """A support tree, and the natural log of the product of its inheritance probabilities."""

    tree: Network[V]
    log_probability: float


class _Choices(Generic[V]):
    """Choice 0 takes a trail's arcs 0, 2, 4, ... and an M-fence's last. Each next choice swaps some arcs in or out.

    In a crown that is all of them, and in an M-fence two more at a time, from its end.
    """

    def __init__(self, columns: Columns[V]) -> None:
        kinds, first, arcs = trails = trails_of(columns)
        lengths = np.diff(first)
        trail = np.repeat(np.arange(len(kinds)), lengths)
        place = np.arange(len(arcs)) - first[trail]
        kind = kinds[trail]
        to_end = lengths[trail] - 1 - place
        self.columns = columns
        self.exist = W_FENCE not in kinds
        self.first = trails.fewest_arcs()
        ways = np.select([kinds == CROWN, kinds == M_FENCE], [2, lengths // 2], 1)
        is_swapped = (kind == CROWN) | ((kind == M_FENCE) & (place > 0) & (to_end > 0))
        self.ways = ways[ways > 1]  # The number of choices in each trail that has several.
        # For each arc that can be swapped: which such trail it is in, and from which choice on it is swapped.
        self.arcs = arcs[is_swapped]
        self.trail = ((ways > 1).cumsum() - 1)[trail[is_swapped]]
        self.step = np.where(kind == CROWN, 1, (to_end + 1) // 2)[is_swapped]

    def tree(self, choices: ArrayLike) -> Network[V]:
        chosen = self.first.copy()
        chosen[self.arcs[self.step <= np.asarray(choices, np.int64)[self.trail]]] ^= True
        return network_of(self.columns.restrict(np.flatnonzero(chosen)))

    def totals(self, costs: Floats) -> list[list[float]]:
        """For each trail, what each choice costs beyond choice 0."""
        bounds = np.append(0, self.ways.cumsum())
        change = np.where(self.first, -costs, costs)[self.arcs]
        steps = np.bincount(bounds[self.trail] + self.step, change, bounds[-1]).tolist()
        return [list(accumulate(steps[start:stop])) for start, stop in pairwise(bounds.tolist())]


def support_trees(network: NetworkLike[V]) -> Iterator[Network[V]]:
    """Yield every spanning tree of `network` that has exactly its leaves, lazily and in linear time each.

    Raises NotBinaryError if a vertex has more than two parents or two children.

    >>> [maxcst.to_text(tree).strip() for tree in support_trees(maxcst.parse("((a,b#H1)p,(b#H1,c)q)r;"))]
    ['((a)p,(b,c)q)r;', '((a,b)p,(c)q)r;']
    """
    choices = _Choices(as_columns(network))
    return map(choices.tree, product(*map(range, choices.ways.tolist())) if choices.exist else ())


def sample_support_trees(network: NetworkLike[V], size: int, *, seed: int | None = None) -> Iterator[Network[V]]:
    """Yield `size` support trees of `network`, drawn independently and uniformly, in linear time each.

    The same `seed` gives the same trees. Raises ArgumentError if the network is not tree-based. Raises NotBinaryError
    if a vertex has more than two parents or two children.

    >>> len(set(sample_support_trees(maxcst.parse("((a,(b)#H1),(#H1,c));"), 50, seed=1)))
    2
    """
    choices = _Choices(as_columns(network))
    draws = range(whole_number(size, "size"))
    if not choices.exist:
        raise ArgumentError("the network is not tree-based, so it has no support tree to draw")
    random = np.random.default_rng(seed if seed is None else whole_number(seed, "seed"))
    return (choices.tree(random.integers(choices.ways)) for _ in draws)


def likeliest_support_trees(network: NetworkLike[V], k: int) -> list[RankedTree[V]]:
    """Return the `k` likeliest support trees of `network`, or all if there are fewer, best first.

    Probabilities follow the rule of `inheritance_costs`. Takes O(n log n + k n + k log k).

    Each is a `RankedTree`. Raises NotBinaryError if a vertex has more than two parents or two children.

    >>> ranked = likeliest_support_trees(maxcst.parse("((a,(b)#H1:::0.7),(#H1,c));"), 2)
    >>> [round(each.log_probability, 2) for each in ranked]
    [-0.36, -1.2]
    """
    choices = _Choices(as_columns(network))
    ranks = range(whole_number(k, "k"))
    if not choices.exist:
        return []
    refuse_impossible(choices.columns)
    warn_of_guesses(choices.columns)
    costs = surprisals(choices.columns)
    best_first = zip(ranks, cheapest_combinations(choices.totals(costs)), strict=False)
    first_cost = float(costs[choices.first].sum())
    return [RankedTree(choices.tree(picked), min(0.0, -first_cost - cost)) for _, (cost, picked) in best_first]


def cheapest_combinations(totals: list[list[float]]) -> Iterator[tuple[float, list[int]]]:
    """One index into each list, in order of the sum. Each combination follows from exactly one that is no dearer."""
    ranked = [sorted(range(len(costs)), key=costs.__getitem__) for costs in totals]
    extra = [[costs[choice] - costs[order[0]] for choice in order] for costs, order in zip(totals, ranked, strict=True)]
    by_regret = sorted(range(len(totals)), key=lambda trail: extra[trail][1])
    ticket = count()
    heap: list[tuple[float, int, Departures]] = [(sum(map(min, totals)), next(ticket), None)]
    while heap:
        cost, _, departures = heapq.heappop(heap)
        picked = [order[0] for order in ranked]
        link = departures
        while link:
            place, rank, link = link
            picked[by_regret[place]] = ranked[by_regret[place]][rank]
        yield cost, picked
        place, rank, rest = departures or (-1, 0, None)
        here = extra[by_regret[place]] if departures else []
        if rank + 1 < len(here):
            heapq.heappush(heap, (cost + (here[rank + 1] - here[rank]), next(ticket), (place, rank + 1, rest)))
        if place + 1 < len(by_regret):
            regret = extra[by_regret[place + 1]][1]
            heapq.heappush(heap, (cost + regret, next(ticket), (place + 1, 1, departures)))
            if rank == 1:
                heapq.heappush(heap, (cost + (regret - here[1]), next(ticket), (place + 1, 1, rest)))
