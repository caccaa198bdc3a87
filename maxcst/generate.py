"""Seeded random networks for tests and benchmarks.

Each function returns the arcs of a network as an (m, 2) int64 array. `size` is roughly its number of vertices.
Vertices are 0..n-1, shuffled, so that no solver profits from a lucky numbering.
"""

from __future__ import annotations

import random
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from .errors import ArgumentError, cite, whole_number
from .network.arrays import Ints, renumber

__all__ = ["band", "binary", "caterpillar", "dense", "reticulate", "rivals", "shuffled"]


def shuffled(arcs: ArrayLike, seed: int = 0) -> Ints:
    """Return `arcs` without parallel ones, with vertices renumbered and arcs reordered at random from `seed`.

    >>> maxcst.generate.shuffled([(10, 20), (10, 20), (10, 30)]).shape
    (2, 2)
    """
    draw = np.random.default_rng(seed)
    numbers, pairs = renumber(np.asarray(arcs))
    pairs = draw.permutation(len(numbers))[pairs]
    keys = np.unique(pairs[:, 0] * len(numbers) + pairs[:, 1])
    return np.column_stack(np.divmod(keys[draw.permutation(len(keys))], len(numbers)))


def binary(leaves: int, reticulations: int, seed: int = 0) -> Ints:
    """Return the arcs of a binary network with exactly this many `leaves` and `reticulations`.

    The network is grown from the leaves, and is not drawn uniformly from all such networks. It has no parallel arcs,
    and no vertex of one parent and one child. The same `seed` gives the same network. Raises ArgumentError for counts
    that no such network has.

    >>> maxcst.as_network(maxcst.generate.binary(10, 3))
    <Network: 25 vertices, 27 arcs, 10 leaves>
    """
    vertex = whole_number(leaves, "leaves", 1)
    splits = whole_number(reticulations, "reticulations")
    if vertex == 1 and splits < 2:
        raise ArgumentError("a binary network with one leaf needs at least 2 reticulations")
    draw = random.Random(whole_number(seed, "seed"))
    lineages = list(range(vertex))
    ends: list[int] = []
    while splits or len(lineages) > 1:
        # The two lineages above a reticulation must never be the last ones left, nor be merged with each other.
        if splits and (len(lineages) <= 2 or draw.random() < splits / (2 * splits + len(lineages) - 1)):
            ends += vertex, _take(lineages, draw)
            lineages += vertex, vertex
            splits -= 1
        else:
            one = _take(lineages, draw)
            while (other := _take(lineages, draw)) == one:
                lineages.append(other)
            ends += vertex, one, vertex, other
            lineages.append(vertex)
        vertex += 1
    return shuffled(np.array(ends).reshape(-1, 2), seed)


def reticulate(size: int, seed: int = 0, *, share: float = 0.5) -> Ints:
    """Return the arcs of a network of degrees up to 2, with reticulations in a given proportion.

    Reticulations are about `share` of reticulations plus leaves. The network is not strictly binary: most seeds give
    some vertices of one parent and one child, which raise eta, and `binary` gives none.

    `size` is roughly the number of vertices, and the same `seed` gives the same network. Raises ArgumentError unless
    `share` is from 0 to 1.

    >>> maxcst.as_network(maxcst.generate.reticulate(100))
    <Network: 99 vertices, 117 arcs, 25 leaves>
    """
    _check(size, seed)
    if not 0 <= share <= 1:
        raise ArgumentError(f"share must be from 0 to 1, not {cite(share)}")
    chance = share / (1 + share)
    leaves = max(2, int(size * (1 - share) / 2))
    return _grow_upwards(leaves, size, lambda width, draw: width < 3 or draw.random() < chance, seed)


def band(size: int, seed: int = 0) -> Ints:
    """Return the arcs of a deep band, about sqrt(size) lineages wide, over a few leaves. Its augmenting paths are long.

    Below a size of about 1,000, some seeds close the band early and give a far smaller network. `size` and `seed` are
    as for `reticulate`.

    >>> maxcst.as_network(maxcst.generate.band(1000))
    <Network: 999 vertices, 1,487 arcs, 7 leaves>
    """
    _check(size, seed)
    goal = max(4, int(size**0.5))
    leaves = max(2, goal // 4)
    return _grow_upwards(leaves, size, lambda width, draw: draw.random() < (0.7 if width < goal else 0.3), seed)


def dense(size: int, seed: int = 0) -> Ints:
    """Return the arcs of a network in which each vertex has one to four parents above it, and 5% are leaves.

    `size` and `seed` are as for `reticulate`.

    >>> maxcst.as_network(maxcst.generate.dense(100))
    <Network: 100 vertices, 222 arcs, 5 leaves>
    """
    _check(size, seed)
    draw = random.Random(int(seed))
    inner = size - max(1, size // 20)
    arcs = [
        (draw.randrange(child * 3 // 4, child), child) for child in range(1, inner) for _ in range(draw.randint(1, 4))
    ]
    arcs += [(draw.randrange(inner), leaf) for leaf in range(inner, size)]
    childless = set(range(inner)) - {parent for parent, _ in arcs}
    arcs += [(parent, draw.randrange(parent + 1, size)) for parent in sorted(childless)]
    return shuffled(arcs, seed)


def caterpillar(size: int, seed: int = 0) -> Ints:
    """Return the arcs of one long spine, about size / 2 deep, whose side arcs meet in pairs.

    `size` and `seed` are as for `reticulate`.

    >>> maxcst.as_network(maxcst.generate.caterpillar(100))
    <Network: 101 vertices, 125 arcs, 26 leaves>
    """
    _check(size, seed)
    rung = np.array([(0, 1), (0, 2), (1, 2), (2, 3), (1, 4)])
    return shuffled((4 * np.arange(max(2, size // 4))[:, None, None] + rung).reshape(-1, 2), seed)


def rivals(size: int, seed: int = 0) -> Ints:
    """Return the arcs of chains of every length, each a parent of every leaf, with leaves for only half of them.

    The degrees are high, and solving takes many phases. `size` and `seed` are as for `reticulate`.

    >>> maxcst.as_network(maxcst.generate.rivals(100))
    <Network: 113 vertices, 203 arcs, 7 leaves>
    """
    _check(size, seed)
    chains = int((2 * size) ** 0.5)
    ends = np.arange(chains + 1).cumsum()
    within = np.setdiff1d(np.arange(ends[-1]), ends)
    leaves = ends[-1] + 1 + np.arange(chains // 2)
    tails = np.concatenate([np.zeros(chains, np.int64), within, np.repeat(ends[1:], len(leaves))])
    heads = np.concatenate([ends[:-1] + 1, within + 1, np.tile(leaves, chains)])
    return shuffled(np.column_stack([tails, heads]), seed)


def _grow_upwards(leaves: int, size: int, splits: Callable[[int, random.Random], bool], seed: int) -> Ints:
    """From the leaves, each step splits one lineage (a reticulation) or merges two, until one is left."""
    draw = random.Random(int(seed))
    lineages = list(range(leaves))
    vertex = leaves
    ends: list[int] = []
    while len(lineages) > 1:
        if vertex + len(lineages) < size and splits(len(lineages), draw):
            ends += vertex, _take(lineages, draw)
            lineages += vertex, vertex
        else:
            ends += vertex, _take(lineages, draw), vertex, _take(lineages, draw)
            lineages.append(vertex)
        vertex += 1
    return shuffled(np.array(ends).reshape(-1, 2), seed)


def _take(lineages: list[int], draw: random.Random) -> int:
    chosen = draw.randrange(len(lineages))
    lineages[chosen], lineages[-1] = lineages[-1], lineages[chosen]
    return lineages.pop()


def _check(size: int, seed: int) -> None:
    whole_number(size, "size", 2)
    whole_number(seed, "seed")
