"""A network without its vertices of one parent and one child."""

from __future__ import annotations

import math
from itertools import count
from typing import Any

import numpy as np

from .network import ArcData, Network, V, assemble, kept_tags


def suppressed(network: Network[V]) -> Network[V]:
    """Replace each chain of such vertices with one arc. The root stays, so distances from it do too.

    Lengths are summed, and unknown if any part is. Known probabilities are multiplied.
    """
    size, tails, heads = len(network.vertices), network._tails, network._heads
    kept = (np.bincount(tails, minlength=size) != 1) | (network._parent_counts != 1)
    only_arc = dict(zip(tails[~kept[tails]].tolist(), np.flatnonzero(~kept[tails]).tolist(), strict=True))
    head_of: list[int] = heads.tolist()
    first_arcs = np.flatnonzero(kept[tails])
    ends, data = [], []
    for first in first_arcs.tolist():
        chain = [first]
        while head_of[chain[-1]] in only_arc:
            chain.append(only_arc[head_of[chain[-1]]])
        lengths = [length for arc in chain if (length := network._data[arc].length) is not None]
        shares = [share for arc in chain if (share := network._data[arc].probability) is not None]
        ends.append(head_of[chain[-1]])
        data.append(
            ArcData(sum(lengths) if len(lengths) == len(chain) else None, math.prod(shares) if shares else None)
        )
    position = kept.cumsum() - 1
    return assemble(
        network._named(kept),
        position[tails[first_arcs]],
        position[ends],
        data,
        network.name,
        tags=kept_tags(network, kept),
    )


def has_passing_vertices(network: Network[V]) -> bool:
    """Whether there is anything to suppress."""
    children = np.bincount(network._tails, minlength=len(network.vertices))
    return bool(((children == 1) & (network._parent_counts == 1)).any())


def with_pendant_leaves(network: Network[V]) -> Network[V]:
    """Each leaf that has several parents, moved below a new reticulation on an arc of length 0."""
    size = len(network.vertices)
    leaves = np.flatnonzero(~network._is_inner & (network._parent_counts > 1))
    above, moved = size + np.arange(len(leaves)), np.arange(size)
    moved[leaves] = above
    tags = {int(moved[vertex]): tag for vertex, tag in network._tags.items()}
    used = {*network.vertices, *tags.values()}
    unused = (name for number in count(1) if (name := f"H{number}") not in used)
    wishes = [
        tags[vertex] if tags.get(vertex, "") not in (*network.vertices, "") else next(unused)
        for vertex in above.tolist()
    ]
    length = 0.0 if any(each is not None for each in network.lengths) else None
    data = [*network._data, *[ArcData(length)] * len(leaves)]
    names: list[Any] = [*network.vertices, *wishes]
    return assemble(
        names, np.append(network._tails, above), np.append(moved[network._heads], leaves), data, network.name, tags=tags
    )
