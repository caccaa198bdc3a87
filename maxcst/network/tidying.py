"""The same history with fewer or more of the vertices that only a notation needs."""

from __future__ import annotations

from functools import cache
from itertools import count
from typing import Any

import numpy as np

from ..errors import cite_few
from ..jit import loop
from .arrays import Floats, Ints, Mask, occurs
from .columns import Attributes, Columns
from .names import V


def suppress_chains(columns: Columns[V], chosen: Mask | None = None) -> Columns[V]:
    """Replace each chain of vertices of one parent and one child, or of the chosen ones among them, with one arc."""
    topology = columns.topology
    chosen = topology.is_passing if chosen is None else chosen
    if not chosen.any():
        return columns
    first = np.flatnonzero(~chosen[topology.tails])
    onward = np.where(chosen, topology.last_arc_out, -1)[topology.heads]
    last = first.copy()
    _follow_chains(onward, last)
    heads = topology.heads[last]

    @cache  # Most questions need no numbers, and those of a large input have not been parsed yet.
    def numbers() -> Attributes:
        lengths, shares, supports = map(columns.arcs.floats, ("length", "probability", "support"))
        sums = lengths[first]
        products = shares[first]
        supported = first.copy()
        _combine_numbers(onward, lengths, shares, supports == supports, supported, sums, products)
        # A clade's support must not slide down onto a leaf or a reticulation's arc.
        supported = np.where(topology.is_inner[heads] & (topology.parent_counts[heads] == 1), supported, last)
        return columns.arcs.at(supported).with_columns(length=sums, probability=products)

    index = columns.arcs.column_at("index", np.where(first == last, first, -1))
    arcs = columns.arcs.made_later(len(first), numbers).with_columns(index=index)
    return columns.rewire(topology.tails[first], heads, arcs)


@loop
def _follow_chains(onward: Ints, last: Ints) -> None:
    for chain in range(len(last)):
        while onward[last[chain]] >= 0:
            last[chain] = onward[last[chain]]


@loop
def _combine_numbers(
    onward: Ints, lengths: Floats, shares: Floats, has_support: Mask, supported: Ints, sums: Floats, products: Floats
) -> None:
    """Find each chain's lowest arc with a support, its length, and the product of its known probabilities."""
    for chain in range(len(supported)):
        arc = onward[supported[chain]]
        while arc >= 0:
            sums[chain] += lengths[arc]
            if shares[arc] == shares[arc]:
                products[chain] = shares[arc] * (products[chain] if products[chain] == products[chain] else 1.0)
            if has_support[arc]:
                supported[chain] = arc
            arc = onward[arc]


def bare_tree(columns: Columns[V], arcs: Ints) -> Columns[V]:
    """The tree that a covering subtree displays: its arcs without probabilities, passing vertices or a stem."""
    tails, heads = columns.topology.tails[arcs], columns.topology.heads[arcs]
    tree = suppress_chains(columns.rewire(tails, heads, columns.arcs.with_columns(probability=None).at(arcs)))
    topology = tree.topology
    has_stem = (topology.child_counts[topology.roots] == 1) & (topology.sizes > 2)
    if not has_stem.any():
        return tree
    stems = topology.last_arc_out[topology.roots[has_stem]]
    roots = topology.roots.copy()
    roots[has_stem] = topology.heads[stems]
    return tree.restrict(np.delete(np.arange(len(topology.tails)), stems), roots)


def passing_note(columns: Columns[Any]) -> str:
    """What to say of the vertices that tidying would remove. One that the file names may be a real ancestor."""
    is_unnamed = columns.vertices.get("is_unnamed")
    is_passing = columns.topology.is_passing
    names = columns.names_where(is_passing if is_unnamed is None else is_passing & ~is_unnamed)
    named = [name for name in names if not str(name).isdigit()]
    among = f" (--tidy would remove the named {'ancestors' if named[1:] else 'ancestor'} {cite_few(named, 5)})"
    return "some vertices have one parent and one child" + (among if named else "")


def reticulate_leaves(columns: Columns[V]) -> Ints:
    """The leaves that have several parents."""
    return np.flatnonzero(~columns.topology.is_inner & (columns.topology.parent_counts > 1))


def with_pendant_leaves(columns: Columns[V]) -> Columns[Any]:
    """Each leaf that has several parents, moved below a new reticulation on an arc of length 0."""
    topology = columns.topology
    leaves = reticulate_leaves(columns)
    if not len(leaves):
        return columns
    above = topology.size + np.arange(len(leaves))
    moved = np.arange(topology.size)
    moved[leaves] = above
    tags = columns.vertices.as_list("tag")
    names = set(columns.names.every)
    used = {*names, *tags}
    unused = (name for number in count(1) if (name := f"H{number}") not in used)
    kept = [tags[leaf] if tags[leaf] not in names else None for leaf in leaves.tolist()]
    wishes = [tag or next(unused) for tag in kept]
    arcs = columns.arcs.without_index(moved[topology.heads] != topology.heads).with_blank_rows(len(leaves))
    if (lengths := columns.arcs.get("length")) is not None:
        arcs = arcs.with_columns(length=np.append(lengths, np.zeros(len(leaves))))
    return columns.rewire(
        np.append(topology.tails, above), np.append(moved[topology.heads], leaves), arcs, None, wishes
    )


def with_leaves_on(columns: Columns[V], arcs: Ints) -> Columns[Any]:
    """A new leaf hung from the middle of each of these arcs."""
    topology = columns.topology
    added = len(arcs)
    if not added:
        return columns
    middles = topology.size + np.arange(added)
    tails = topology.tails.copy()
    tails[arcs] = middles
    data = columns.arcs.without_index(occurs(arcs, len(tails))).with_blank_rows(2 * added)
    if (lengths := columns.arcs.get("length")) is not None:
        halved = lengths.copy()
        halved[arcs] /= 2
        data = data.with_columns(length=np.concatenate([halved, halved[arcs], np.full(added, np.nan)]))
    wishes = [f"{kind}{number}" for kind in ("attachment", "new_leaf") for number in range(1, added + 1)]
    tails = np.concatenate([tails, topology.tails[arcs], middles])
    return columns.rewire(tails, np.concatenate([topology.heads, middles, middles + added]), data, None, wishes)
