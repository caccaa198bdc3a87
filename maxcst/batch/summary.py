"""Many rows as one summary row, in memory that does not grow with the sample."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from itertools import accumulate
from numbers import Real
from typing import Any

import numpy as np

from ..measures.support.trails import SupportCounts
from .rows import Row, Table

_SPREAD = ("eta", "p", "eta_least", "eta_greatest")
_MAY_BE_UNKNOWN = ("orchard_distance", "least_level")
_NOT_POOLED = ("index", "vertices", "arcs", "edges", "leaves", "taxa", "eta_lower", "eta_upper")
_LISTS = ("never", "sometimes", "always")


def summarise(tables: Iterable[Table], failures: Callable[[], int], has_eta: bool) -> Iterator[Row]:
    """Pool all rows into one: eta's distribution, the failures, and then the spreads, shares and means of the rest."""
    tallies: dict[str, Counter[Any]] = defaultdict(Counter)
    networks = 0
    for table in tables:
        networks += table.networks
        for key, column in table.columns.items():
            if key in _LISTS:
                tallies[key].update(map(len, column))
            elif key in SupportCounts._fields:
                # Counts differ by orders of magnitude, and their logarithms rounded so take few values.
                tallies[key].update(round(math.log10(count), 3) if count else None for count in column)
            elif key in _MAY_BE_UNKNOWN or (isinstance(column[0], Real | np.bool_) and key not in _NOT_POOLED):
                tallies[key].update(table.cells(key))
    summary: Row = {"networks": networks}
    if has_eta:
        summary["tree_based_share"] = mean_of(tallies.pop("tree_based", Counter()))
        summary |= _spread("eta", tallies.pop("eta", Counter()))
    summary["failures"] = failures()
    for key, tally in tallies.items():
        if key in _SPREAD and has_eta:
            summary |= _spread(key, tally)
        elif key in _MAY_BE_UNKNOWN:
            unknown = tally.pop(None, 0)
            summary |= {f"{key}_mean": mean_of(tally), f"{key}_unknown": unknown}
        elif key in SupportCounts._fields:
            del tally[None]
            summary[f"log10_{key}_mean"] = mean_of(tally)
        else:
            summary[f"{key}_share" if isinstance(next(iter(tally)), bool) else f"{key}_mean"] = mean_of(tally)
    yield summary


def mean_of(tally: Counter[Any]) -> float | None:
    """The mean of the values that were tallied, if any were."""
    return sum(value * count for value, count in tally.items()) / tally.total() if tally.total() else None


def _spread(key: str, tally: Counter[int]) -> Row:
    counts = dict(sorted(tally.items()))
    values = list(counts)
    up_to = list(accumulate(counts.values()))
    middles = ((tally.total() - 1) // 2, tally.total() // 2)
    return {
        f"{key}_min": min(values, default=None),
        f"{key}_median": sum(values[bisect_right(up_to, rank)] for rank in middles) / 2 if values else None,
        f"{key}_mean": mean_of(tally),
        f"{key}_max": max(values, default=None),
        f"{key}_counts": counts,
    }


def pool_by_taxa(tables: Iterable[Table]) -> Table:
    """For each set of taxa, how many networks have a vertex above just that set which is not always covered."""
    counts = Counter[tuple[str, ...]]()
    total = 0
    for table in tables:
        networks = [0] * table.length if table.offsets is None else table.offsets.tolist()
        counts.update(taxa for _, taxa in set(zip(networks, table.columns["taxa"], strict=True)) if taxa)
        total += table.networks
    taxa = sorted(counts, key=lambda taxa: (-counts[taxa], len(taxa), taxa))
    found = list(map(counts.__getitem__, taxa))
    return Table({"taxa": taxa, "networks": np.array(found, int), "share": [count / total for count in found]})
