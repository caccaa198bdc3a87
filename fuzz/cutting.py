"""Cutting and tidying against their definitions, taken a sentence at a time, on lists of arcs."""

import warnings
from collections import Counter
from itertools import pairwise, product

import pytest
from hypothesis import strategies as st

import maxcst


def _paths(arcs, start, ends):
    """Every path from the start to one of the ends, as its vertices."""
    paths, waiting = [], [(start,)]
    while waiting:
        path = waiting.pop()
        paths += [path] * (path[-1] in ends)
        waiting += [(*path, child) for child in {child for parent, child, _ in arcs if parent == path[-1]}]
    return paths


def _is_passing(arcs, vertex):
    return [sum(arc[end] == vertex for arc in arcs) for end in (0, 1)] == [1, 1]


def literal_cut(root, arcs, removed, taxa):
    """The root, and the arcs as (parent, child, length)."""
    leaves = {root, *(child for _, child, _ in arcs)} - {parent for parent, _, _ in arcs}
    rest = [arc for place, arc in enumerate(arcs) if place not in removed]
    paths = _paths(rest, root, taxa or leaves)
    if taxa:
        root = [vertex for vertex in paths[0] if all(vertex in path for path in paths)][-1]
    kept = {vertex for path in paths for vertex in path[path.index(root) :]}
    rest = [arc for arc in rest if arc[0] in kept and arc[1] in kept]
    for vertex in kept:
        if _is_passing(rest, vertex) and not _is_passing(arcs, vertex):
            (above,), (below,) = ([arc for arc in rest if arc[end] == vertex] for end in (1, 0))
            rest = [arc for arc in rest if vertex not in arc[:2]] + [(above[0], below[1], above[2] + below[2])]
    return root, Counter(rest)


def cutting(case, draw, tally):
    if not case.arcs:
        return
    arcs = [(str(parent), str(child), float(draw(st.integers(0, 9)))) for parent, child in case.arcs]
    into = [[place for place, arc in enumerate(arcs) if arc[1] == child] for child in {arc[1] for arc in arcs}]
    events = [places for places in into if len(places) > 1]
    shares = [draw(st.sampled_from([0.1, 0.2, 0.3, 0.4, 0.5, 0.7])) for _ in arcs]
    supports = [draw(st.sampled_from([None, 0.1, 0.5, 0.9])) for _ in arcs]
    rows = (f"{a},{b},{c},{d},{e or ''}\n" for (a, b, c), d, e in zip(arcs, shares, supports, strict=True))
    network = maxcst.parse("parent,child,length,probability,support\n" + "".join(rows))
    taxa = draw(st.none() | st.sets(st.sampled_from(network.leaves), min_size=1))
    least_support, least_share = (draw(st.sampled_from([None, 0.2, 0.5, 0.9])) for _ in range(2))
    if least_support and events and not any(supports[place] for places in events for place in places):
        with pytest.raises(maxcst.ArgumentError, match="has a support"):
            maxcst.subnetwork(network, taxa, least_support, least_share)
        return

    def is_weak(place):
        return shares[place] < (least_share or 0) or (supports[place] or 1) < (least_support or 0)

    removals = []  # For each reticulation, the arcs that go under each choice among its likeliest parents.
    for places in events:
        likeliest = [place for place in places if shares[place] == max(shares[each] for each in places)]
        stays = [place for place in likeliest if not is_weak(place)] or likeliest
        removals.append({frozenset(place for place in places if is_weak(place) and place != kept) for kept in stays})
    cut = maxcst.subnetwork(network, taxa, least_support, least_share)
    found = cut.root, Counter((*arc, length) for arc, length in zip(cut.arcs, cut.lengths, strict=True))
    assert any(found == literal_cut(network.root, arcs, set().union(*each), taxa) for each in product(*removals))
    assert set(cut.leaves) == (taxa or set(network.leaves))
    maxcst.solve(cut).verify()
    tally["cut"] += len(cut.arcs) < len(arcs)


def literal_holds_to(network):
    """For each listed vertex, the last support before the first threshold that takes it off the list."""
    supports = sorted(set(network.supports) - {None})
    found = {each.vertex: None for each in maxcst.locate(network)}
    parents = Counter(child for _, child in network.arcs)
    if any(parents[arc[1]] > 1 and each is not None for arc, each in zip(network.arcs, network.supports, strict=True)):
        for last, threshold in pairwise([*supports, supports[-1] + 1]):
            with warnings.catch_warnings(action="ignore"):  # The last threshold may look like a percentage.
                classes = maxcst.coverage(maxcst.subnetwork(network, min_support=threshold))
            for vertex in found.keys() - {*classes.sometimes, *classes.never}:
                found[vertex] = last if found[vertex] is None else found[vertex]
    return found


def holds_to(case, draw, tally):
    if not case.arcs:
        return
    supports = st.sampled_from(["", 0, 0.1, 0.2, 0.3, 0.5, 0.7, 0.9, 1])
    shares = st.sampled_from(draw(st.sampled_from([[""], ["", 0.2, 0.5, 0.7]])))
    rows = (f"{parent},{child},{draw(shares)},{draw(supports)}\n" for parent, child in case.arcs)
    network = maxcst.parse("parent,child,probability,support\n" + "".join(rows))
    found = {each.vertex: each.holds_to for each in maxcst.locate(network)}
    assert found == literal_holds_to(network)
    tally["held"] += any(found.values())


def tidied_numbers(case, draw, _tally):
    """A chain becomes one arc, with its lowest support; but a leaf's or a reticulation's arc keeps only its own."""
    if not case.arcs:
        return
    arcs = [(str(parent), str(child), draw(st.sampled_from([None, 10.0, 50.0, 90.0]))) for parent, child in case.arcs]
    expected = Counter()
    for parent, child, support in arcs:
        if not _is_passing(arcs, parent):
            end, supports = child, [support]
            while _is_passing(arcs, end):
                ((_, end, below),) = (arc for arc in arcs if arc[0] == end)
                supports.append(below)
            is_clade = sum(arc[1] == end for arc in arcs) == 1 and any(arc[0] == end for arc in arcs)
            expected[parent, end, next(filter(None, supports[::-1]), None) if is_clade else supports[-1]] += 1
    text = "parent,child,support\n" + "".join(f"{parent},{child},{support or ''}\n" for parent, child, support in arcs)
    tidied = maxcst.parse(text, tidy=True)
    assert Counter((*arc, support) for arc, support in zip(tidied.arcs, tidied.supports, strict=True)) == expected
