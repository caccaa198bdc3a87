"""Where each vertex lies: a depth and a row at which the subtree never crosses itself, and a page that fits them.

Graphviz's layouts treat all arcs alike, and would tangle the subtree to spare the other arcs.
"""

from __future__ import annotations

import math
import random
from typing import NamedTuple

import numpy as np

from ..errors import ArgumentError
from ..jit import loop
from ..network.arrays import Floats, Ints, Mask
from .scene import POINTS_AN_INCH, Point, Points
from .sketch import Sketch

# The search for a good order is bounded in tries for each fork, and in tries times vertices.
TRIES_A_FORK = 120
MOST_WORK = 4_000_000
MOST_PAIRS = 20_000  # Of arcs that might cross. Past this, only the rows that they span are counted.
COST_OF_A_ROW = 0.25
COST_OF_A_RISE = 0.05  # For each row that a branch spans, on a time axis.
FIRST_TEMPERATURE = 1.5

# In points. The usual page fits within the margins of both A4 and US Letter.
PAGE_SIDE, PAGE_LENGTH = 7.2 * POINTS_AN_INCH, 10 * POINTS_AN_INCH
LARGEST_TEXT = 9.0
SMALLEST_TEXT = 5.0
UNNAMED_TEXT = 7.5  # For the other labels, where the leaves have no names.
LINE_SPACING = 1.2
LEAST_ROW = 13.5
MOST_ROW = 38
STEP = 30
LEAST_TREE = 190
MARGIN = 10
GAP = 4
LEAST_ROOM = 5
SHARE_OF_NAMES = 0.42


class Arrangement(NamedTuple):
    """Depths run from 0 at the root to 1. Each tip, whether a leaf or a dead end, has a whole-numbered row."""

    depths: Floats
    rows: Floats
    longest_path: int


def layout_of(sketch: Sketch) -> Arrangement:
    """With no scale, every arc leads onwards and the leaves stand level."""
    steps = _steps(sketch)
    onward = steps if sketch.positions is None else -sketch.positions if sketch.is_time else sketch.positions
    depths = (onward - onward.min()) / (np.ptp(onward) or 1)
    return Arrangement(depths, _Rows(sketch, depths).untangle(), int(steps.max()))


def _steps(sketch: Sketch) -> Floats:
    """Each vertex comes as early as it can, but one that an arrow starts from comes late, to keep the arrow short."""
    topology = sketch.topology
    steps = [0] * topology.size
    for arc in topology.arc_order.tolist():
        steps[topology.heads[arc]] = max(steps[topology.heads[arc]], steps[topology.tails[arc]] + 1)
    last = max((np.array(steps) + ~sketch.is_leaf).tolist())
    for vertex in topology.order[::-1].tolist():
        if sketch.is_leaf[vertex]:
            steps[vertex] = last
        elif sketch.starts_arrow[vertex]:
            steps[vertex] = min(steps[child] for child in topology.heads[topology.arcs_out.at(vertex)]) - 1
    return np.array(steps, np.float64)


@loop
def _add_to_parents(upwards: Ints, parents: Ints, shares: Floats, rows: Floats) -> None:
    for vertex in upwards:
        rows[parents[vertex]] += shares[vertex] * rows[vertex]


class _Rows:
    """The drawing's branches as a tree under one hidden top. An order of the tips gives every vertex its row."""

    def __init__(self, sketch: Sketch, depths: Floats) -> None:
        topology = sketch.topology
        top = topology.size
        self._parents = np.append(topology.tails, top)[sketch.branch_into]
        self._children: list[list[int]] = [[] for _ in range(top + 1)]
        for vertex in sketch.branch_into.argsort(kind="stable").tolist():
            self._children[self._parents[vertex]].append(vertex)
        self._upwards = topology.order[::-1].copy()
        self._is_ladder = sketch.is_time
        if self._is_ladder:  # With small clades first, tips of different dates form a staircase, which reads best.
            sizes = np.ones(top + 1)
            _add_to_parents(self._upwards, self._parents, np.ones(top), sizes)
            for children in self._children:
                children.sort(key=sizes.__getitem__)
        self._list_tips(top)
        # A vertex stands amid its children, but a covered one takes no notice of a dead end.
        weights = np.where(sketch.is_covered, 1, 1e-9)
        self._shares = weights / np.bincount(self._parents, weights)[self._parents]
        branches, others = sketch.is_branch, ~sketch.is_branch
        self._tails, self._heads = topology.tails[others], topology.heads[others]
        self._counts_crossings = len(self._tails) * (top + len(self._tails)) <= MOST_PAIRS
        self._depths = depths
        self._branch_ends = (topology.tails[branches], topology.heads[branches])

    def untangle(self) -> Floats:
        """Simulated annealing, from the first order, on the crossings of the other arcs and the rows they span."""
        best = tips = np.arange(float(len(self._tips)))
        ends = np.sort(self._first_tip[np.append(self._tails, self._heads)])
        has_end = np.searchsorted(ends, self._first_tip) < np.searchsorted(ends, self._last_tip)
        forks = [vertex for vertex, children in enumerate(self._children) if len(children) > 1 and has_end[vertex]]
        moves = [fork for fork in forks for _ in self._children[fork][1:]]
        draw = random.Random(0)
        tries = min(TRIES_A_FORK * len(moves), MOST_WORK // len(self._children))
        least = cost = self._cost(tips)
        for left in range(tries, 0, -1):
            tried = self._try_move(tips, draw.choice(moves), draw)
            if (found := self._cost(tried)) <= cost + FIRST_TEMPERATURE * left / tries * draw.expovariate(1):
                tips, cost = tried, found
                if cost < least - 1e-6:
                    best, least = tips, cost
        return self._rows(best)

    def _list_tips(self, top: int) -> None:
        """List the tips in order, so that the tips below a vertex are those from its first up to its last."""
        tips: list[int] = []
        waiting = [top]
        self._first_tip, self._last_tip = np.zeros((2, top + 1), np.int64)
        while waiting:
            self._first_tip[vertex := waiting.pop()] = len(tips)
            tips += [] if self._children[vertex] else [vertex]
            waiting += reversed(self._children[vertex])
        for vertex in (*self._upwards.tolist(), top):
            children = self._children[vertex]
            self._last_tip[vertex] = self._last_tip[children[-1]] if children else self._first_tip[vertex] + 1
        self._tips = np.array(tips)

    def _try_move(self, tips: Floats, fork: int, draw: random.Random) -> Floats:
        """The fork's whole clade mirrored, or two of its children exchanged."""
        moved = tips.copy()
        if draw.random() < 0.4:
            clade = moved[self._first_tip[fork] : self._last_tip[fork]]
            clade[:] = clade.min() + clade.max() - clade
            return moved
        pair = (moved[self._first_tip[child] : self._last_tip[child]] for child in draw.sample(self._children[fork], 2))
        upper, lower = sorted(pair, key=lambda clade: clade[0])
        start = upper.min()
        gap, end = lower.min(), lower.max()
        moved[(tips >= start + len(upper)) & (tips < gap)] += len(lower) - len(upper)
        upper += end + 1 - len(upper) - start
        lower += start - gap
        return moved

    def _rows(self, tips: Floats) -> Floats:
        rows = np.zeros(len(self._children))
        rows[self._tips] = tips
        _add_to_parents(self._upwards, self._parents, self._shares, rows)
        return rows[:-1]

    def _cost(self, tips: Floats) -> float:
        rows = self._rows(tips)
        span = COST_OF_A_ROW * float(np.abs(rows[self._tails] - rows[self._heads]).sum())
        parents, children = self._branch_ends
        if self._is_ladder:
            span += COST_OF_A_RISE * float(np.abs(rows[parents] - rows[children]).sum())
        if not self._counts_crossings:
            return span
        at = self._depths + 1j * rows
        starts, ends = at[self._tails], at[self._heads]
        all_starts = np.concatenate([starts, self._depths[parents] + 1j * rows[children]])
        all_ends = np.concatenate([ends, at[children]])
        is_across = _separates(starts, ends, all_starts, all_ends) & _separates(all_starts, all_ends, starts, ends).T
        return span + int(np.count_nonzero(is_across))


def _separates(starts: Points, ends: Points, other_starts: Points, other_ends: Points) -> Mask:
    """Return, for each line and each other segment, whether the segment's ends lie on opposite sides of the line."""
    origin = starts[:, None]
    turn = (ends - starts).conj()[:, None]
    is_between: Mask = ((other_starts - origin) * turn).imag * ((other_ends - origin) * turn).imag < -1e-12
    return is_between


class Page(NamedTuple):
    """The tree's root is at `origin`. It grows by `onward` to depth 1, and each row is `across` from the last."""

    size: Point
    origin: Point
    onward: Point
    across: Point
    text: float
    stagger: float  # How much further out every other name stands, where that is needed to give each the room.
    names_are_level: bool  # In a top-down picture, names run downwards unless they fit side by side.

    @property
    def weight(self) -> float:
        """How bold the lines can be."""
        return min(1, max(0.45, 0.3 + abs(self.across) / 16))


class Needs(NamedTuple):
    """What must fit beside the tree."""

    widest_name: float  # At a text size of 1, as is the next; 0 if no leaf is named.
    usual_inner_name: float
    before_root: float
    left: float
    below: float
    leaves: int


def page_for(layout: Arrangement, needs: Needs, size: Point | None, top_down: bool, can_turn_text: bool) -> Page:
    """Choose the page. With no size given, it stays within the usual one for as long as the names stay legible."""
    rows = round(layout.rows.max()) + 1
    widest = needs.widest_name
    spare = complex(needs.left + 2 * MARGIN, needs.below + 2 * MARGIN)
    spare_along, spare_across = (spare.imag, spare.real) if top_down else (spare.real, spare.imag)
    spare_along += needs.before_root + GAP
    level_row = (widest + 0.8) * LARGEST_TEXT
    room_for_level = (PAGE_SIDE if size is None else size.real) - spare_across
    is_level = top_down and widest > 0 and (not can_turn_text or rows * level_row <= room_for_level)
    if size is None:
        inner_name = needs.usual_inner_name * LARGEST_TEXT
        step = STEP if top_down else STEP + inner_name / 2
        tree = min(max(LEAST_TREE, step * layout.longest_path), PAGE_SIDE)
        row = min(max(LEAST_ROW, 0.7 * tree / rows), MOST_ROW)
        if top_down:
            row = max(row, level_row if is_level else 0, min(1.5 * inner_name, PAGE_SIDE / rows))
        across = rows * row if is_level else min(rows * row, PAGE_LENGTH - spare_across)
        # Long names in two columns would crowd out the tree, so they get one column on a longer page.
        most_columns = 2 if 2 * widest * SMALLEST_TEXT <= SHARE_OF_NAMES * PAGE_SIDE else 1
        if rows > 2 * needs.leaves and rows * SMALLEST_TEXT * LINE_SPACING < 1.2 * PAGE_LENGTH:
            most_columns = 1  # Most rows are dead ends, and a slightly longer page spares the few names two columns.
        across = max(across, rows * SMALLEST_TEXT * LINE_SPACING / most_columns * (1.001 if widest else 0.4))
        names = LARGEST_TEXT * LINE_SPACING if is_level else widest * _name_columns(across / rows) * LARGEST_TEXT
        least = LEAST_TREE + (0 if is_level else names * SMALLEST_TEXT / LARGEST_TEXT)
        along = max(min(tree + names, PAGE_SIDE - spare_along), least)
        size = complex(across + spare_across, along + spare_along)
        size = size if top_down else complex(size.imag, size.real)
    along, across = (size.imag, size.real) if top_down else (size.real, size.imag)
    along, across = along - spare_along, across - spare_across
    if min(along, across) < LEAST_ROOM:
        raise ArgumentError("the picture is too small to hold the network beside its legend; give it more room")
    row = min(across / rows, max(3 * MOST_ROW, level_row))
    columns = 1 if is_level or 2 * widest * SMALLEST_TEXT > 0.7 * along else _name_columns(row)
    if is_level:
        text = LARGEST_TEXT * min(1, row / level_row)
        names = text * LINE_SPACING
    elif not widest:
        text = UNNAMED_TEXT
        names = 0.0
        columns = 1
    else:
        by_width = max(SHARE_OF_NAMES * along, min(0.7 * along, columns * widest * SMALLEST_TEXT)) / (columns * widest)
        text = max(1, math.floor(10 * min(LARGEST_TEXT, columns * row / LINE_SPACING, by_width) + 1e-6) / 10)
        names = columns * widest * text + (columns - 1) * GAP
    tree = max(along - names, along / 4)
    first_row = (across - (rows - 1) * row) / 2
    corner = complex(needs.left + MARGIN, size.imag - MARGIN)
    stagger = (columns - 1) * (widest * text + GAP)
    if top_down:
        return Page(size, corner + first_row - 1j * needs.before_root, -1j * tree, row, text, stagger, is_level)
    return Page(size, corner + needs.before_root - 1j * first_row, tree, -1j * row, text, stagger, True)


def _name_columns(row: float) -> int:
    return 1 if row >= SMALLEST_TEXT * LINE_SPACING else 2
