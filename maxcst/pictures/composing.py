"""From a sketch and its layout to a scene: the legend and the ruler, the shapes of arcs, and the places of labels."""

from __future__ import annotations

import math
import re
import textwrap
from collections import Counter

import numpy as np

from ..errors import ArgumentError, cite
from ..network.arrays import Floats, Ints
from . import scene as marks
from .layout import GAP, LINE_SPACING, MARGIN, PAGE_SIDE, SMALLEST_TEXT, Arrangement, Needs, Page, page_for
from .options import Options
from .scene import Arc, Curve, Dot, Pen, Point, Points, Ruler, Scene, Text, Vertex, scaled_width, text_width
from .sketch import Sketch, label_of

SMALL_TEXT = 8.0
ILLEGIBLE_POINTS = 4
SWATCH = 3.6  # In text sizes, as is the next.
LEGEND_ROW = 1.6
WEAK_SUPPORT = 0.8  # Above this, an arc is not visibly paler.
RULER_BELOW, RULER_BESIDE = 30, 48
RULER_TITLES = {"time": "Age", "lengths": "Branch length from the root"}
_NUMBERS = "Numbers are the shares inherited from each parent."
# Every view leaves room for each of these, so that all views of a network get the same page.
_MARKS_OF_VIEWS = (["uncovered (00)"], ["sometimes covered (00)"], ["sometimes covered (00)", "never covered (00)"])
_YEARS = re.compile(r"\b(y(ea)?rs?|CE|AD|date)\b", re.IGNORECASE)

ARROWHEAD = 6
STUB = 11
BOLDER = 1.13
LEAST_MARKED_TEXT = 6.5
FEW_ARROWS = 12  # More than these are drawn paler, thinner and with smaller heads.
FEW_MARKED = 12  # More than these are drawn smaller.
PALEST = 0.2
NEAR = 2.0  # The gap between a label and what it names, in points.
FAR = (6, 10, 15, 21, 28)  # From these gaps a line leads to the label.
WAYS = (1j, -1j, -0.6 + 1j, 0.6 + 1j, -0.6 - 1j, 0.6 - 1j, -1 + 1j, 1 + 1j, -1 - 1j, 1 - 1j, 1, -1)
SHARES = np.array([0.5, 0.6, 0.4, 0.7, 0.3, 0.8, 0.2, 0.9, 0.1])  # Where along an arc its number may stand.

LINE, NAME, DOT = 1.0, 2.0, 8.0  # What it costs an arrow to run through a cell that holds each.
CLEARANCE = 0.8
MOST_CROSSED = 0.25  # The share of a leading line that may lie on other lines.
FINEST_CELL = 0.5
MOST_CELLS = 2_000_000
BOWS = (0, 1, -1, 2, -2, 3, -3, 4, -4)
MOST_BOW = 13
COST_OF_A_BOW = 1.2


def compose(
    sketch: Sketch, layout: Arrangement, options: Options, size: Point | None, can_turn_text: bool = True
) -> tuple[Scene, list[str]]:
    """Make the scene, whose legend names only what is drawn, and list what the user should be told about it."""
    notes = _notes(sketch)
    ruler_room = (RULER_BESIDE if options.top_down else 1j * RULER_BELOW) if options.scale else 0
    page, footer = _page_and_footer(sketch, layout, options.top_down, size, can_turn_text, ruler_room)
    corner = complex(1, footer + MARGIN / 2) + ruler_room  # The bottom left of what the legend and the ruler leave.
    drawn = _Placing(sketch, layout, page, corner)
    if not any(arc.label for arc in drawn.arcs) and _NUMBERS in notes:
        notes.remove(_NUMBERS)
    darkest = min({arc.pen for arc in drawn.arcs} - {marks.SUBTREE}, default=marks.OTHER_ARC)
    legend = _legend(sketch, darkest) | _marks(sketch, options)
    small, columns, lines, _ = _footer(list(legend.values()), notes, page.size.real - 2 * MARGIN)
    ruler = _ruler(sketch, options, page, footer)
    scene = Scene(page.size, page.weight, drawn.vertices, drawn.arcs, drawn.lines, ruler, legend, columns, lines, small)
    counts = " and ".join(f"{count:,} of the {kind}" for kind, count in drawn.crowded_out.items())
    remarks = sketch.remarks.copy()
    if counts:
        remarks.append(f"there is no room at this size for {counts}")
    if page.stagger > abs(page.onward) / 2:
        remarks.append("the names take most of the room; --no-tip-labels (tip_labels=False) hides them")
    if options.latest is not None and options.unit and not _YEARS.search(options.unit):
        remarks.append(f"the calendar takes the lengths as years, and the unit {cite(options.unit)} converts nothing")
    if (points := min((vertex.label.size for vertex in scene.vertices if vertex.label), default=9)) < ILLEGIBLE_POINTS:
        remarks.append(f"at this size the names are only {points:.2g} points high; give the picture more room")
    return scene, remarks


def _wrap_notes(notes: list[str], width: float, small: float) -> list[str]:
    """Fill lines with whole sentences, and break only one that is too long by itself."""
    lines: list[str] = []
    for note in notes:
        if lines and text_width(f"{lines[-1]} {note}", small) <= width:
            lines[-1] += f" {note}"
        else:
            lines += textwrap.wrap(note, max(20, int(len(note) * width / text_width(note, 0.95 * small))))
    return lines


def _footer(entries: list[str], notes: list[str], width: float) -> tuple[float, int, list[str], float]:
    """Fit a legend to a width. Return its text size, its columns, the lines of its notes and its height."""
    widths = [SWATCH + text_width(entry) for entry in entries] or [SWATCH]
    small = min(SMALL_TEXT, max(SMALLEST_TEXT + 1.5, width / sum(widths)))
    columns = len(widths) if small * sum(widths) <= width + 1 else max(1, int(width / small / max(widths)))
    lines = _wrap_notes(notes, width, small)
    height = LEGEND_ROW * math.ceil(len(entries) / columns) + LINE_SPACING * len(lines)
    return small, columns, lines, 2 + small * height


def _page_and_footer(
    sketch: Sketch, layout: Arrangement, top_down: bool, size: Point | None, can_turn_text: bool, ruler_room: Point
) -> tuple[Page, float]:
    """Choose the page, and the height of its footer."""
    entries = list(_legend(sketch, marks.OTHER_ARC).values())
    is_marked = (sketch.is_marked | ~sketch.is_covered).any()
    legends = [entries + each for each in _MARKS_OF_VIEWS] if is_marked else [entries]
    names = [text_width(sketch.names[leaf]) or 1 for leaf in np.flatnonzero(sketch.is_leaf).tolist()]
    is_top = (sketch.branch_into < 0) & (sketch.is_labelled | sketch.has_hidden_parent)
    top_name = max((text_width(sketch.names[top], SMALL_TEXT) for top in np.flatnonzero(is_top)), default=0)
    before_root = STUB if top_name and top_down else min(top_name, 60)
    is_named = sketch.is_labelled | ~sketch.is_covered
    inner_name = sum(text_width(sketch.names[vertex]) for vertex in np.flatnonzero(is_named)) / max(1, is_named.sum())
    widest_name = max(names, default=1) if sketch.names_leaves else 0
    needs = Needs(widest_name, inner_name, before_root, ruler_room.real, 0, len(names))
    usual = page_for(layout, needs, size, top_down, can_turn_text).size.real - 2 * MARGIN
    in_one_row = SMALL_TEXT * sum(SWATCH + text_width(entry) for entry in legends[-1])
    width = usual if size else max(usual, min(in_one_row, PAGE_SIDE - 2 * MARGIN))
    footer = max(_footer(entries, _notes(sketch), width)[-1] for entries in legends)
    needs = needs._replace(below=footer + ruler_room.imag)
    size = complex(width + 2 * MARGIN, page_for(layout, needs, size, top_down, can_turn_text).size.imag)
    return page_for(layout, needs, size, top_down, can_turn_text), footer


def _legend(sketch: Sketch, other_arc: Pen) -> dict[Pen | Dot, str]:
    is_marked = sketch.is_marked
    past_centre = 0 if sketch.centre is None else 1
    entries: list[tuple[Pen | Dot, str, object]] = [
        (marks.SUBTREE, sketch.tree_name, sketch.is_in_subtree.any()),
        (other_arc, "other arc", not sketch.is_in_subtree.all()),
        (marks.RETICULATION, "reticulation", (sketch.is_reticulation & ~is_marked)[past_centre:].any()),
        (marks.CENTRE, "centre", sketch.centre is not None and not is_marked[sketch.centre]),
        (marks.HIDDEN, "arcs not shown", (sketch.has_hidden_parent | sketch.has_hidden_child).any()),
    ]
    return {mark: meaning for mark, meaning, is_drawn in entries if is_drawn}


def _marks(sketch: Sketch, options: Options) -> dict[Pen | Dot, str]:
    left_out = "never covered" if options.view == "coverage" else "uncovered"
    entries = (
        (marks.SOMETIMES, "sometimes covered", sketch.is_sometimes),
        (marks.LEFT_OUT, left_out, sketch.is_left_out),
    )
    return {mark: f"{meaning} ({is_so.sum()})" for mark, meaning, is_so in entries if is_so.any()}


def _notes(sketch: Sketch) -> list[str]:
    notes = {
        _NUMBERS: not np.isnan(sketch.probabilities).all(),
        "Paler arcs have less support.": (sketch.supports[~sketch.is_in_subtree] < WEAK_SUPPORT).any(),
        "The black tree is not the major tree.": sketch.departs_from_major,
    }
    return [note for note, applies in notes.items() if applies]


def _ruler(sketch: Sketch, options: Options, page: Page, footer: float) -> Ruler | None:
    if sketch.positions is None or options.scale is None:
        return None
    low = float(sketch.positions.min())
    high = low + (float(np.ptp(sketch.positions)) or 1)
    ends = (high, low) if options.scale == "time" else (low, high)
    title = RULER_TITLES[options.scale]
    spelling = ",.8g"
    if options.latest is not None:
        ends = low, high = float(options.latest) - high, float(options.latest) - low
        if not low < high:
            raise ArgumentError("the network is too shallow for a calendar axis; its lengths must be in years")
        title = "Time" if options.unit else "Year"
        spelling = ".12g"
    rough = (high - low) / max(2, min(9, abs(page.onward) / 45))
    step = min(each for factor in (1, 2, 5, 10) if (each := factor * 10.0 ** math.floor(math.log10(rough))) >= rough)
    values = (step * np.arange(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)).tolist()
    start = complex(page.origin.real, footer + RULER_BELOW + MARGIN / 2)
    if options.top_down:
        start = complex(RULER_BESIDE + MARGIN / 2, page.origin.imag)
    title += f" ({label_of(options.unit)})" if options.unit else ""
    return Ruler(title, start, start + page.onward, ends, {value: format(value, spelling) for value in values})


class _Placing:
    """Places arcs and labels on a page. Each step takes the room that is left, so what matters most comes first."""

    def __init__(self, sketch: Sketch, layout: Arrangement, page: Page, corner: Point) -> None:
        self._sketch = sketch
        self._page = page
        self._at: list[Point] = (page.origin + layout.depths * page.onward + layout.rows * page.across + 0j).tolist()
        self._onward, self._across = page.onward / abs(page.onward), page.across / abs(page.across)
        self._small = min(page.text, max(SMALLEST_TEXT, 0.85 * page.text))
        self._space = _Space(corner, page.size - 1 - 1j)
        arrows = int(np.count_nonzero(~sketch.is_branch))
        self._strength = max(1.5 * PALEST, min(1, (FEW_ARROWS / max(1, arrows)) ** 0.36))
        self._marked = int(np.count_nonzero(sketch.is_marked))
        self._dots = list(map(self._dot, range(len(self._at))))
        self._labels: list[Text | None] = [None] * len(self._at)
        self.lines: list[tuple[Pen, Point, Point]] = []
        self.crowded_out: Counter[str] = Counter()

        named = np.flatnonzero(sketch.is_leaf & sketch.names_leaves).tolist()
        starts = {leaf: self._name_starts(leaf, round(layout.rows[leaf])) for leaf in named}
        for leaf in named:
            self._space.reserve(*self._name_box(leaf, starts[leaf][0]))
        self.arcs = self._shaped_arcs()
        for leaf in named:
            self._name_leaf(leaf, starts[leaf])
        is_marked = sketch.is_marked | (np.arange(len(self._at)) == sketch.centre)
        for vertex in np.flatnonzero(is_marked & ~sketch.is_leaf & sketch.names_marked).tolist():
            self._name_inner(vertex, is_marked=True)
        for arc in sorted(np.flatnonzero(~np.isnan(sketch.probabilities)).tolist(), key=sketch.is_branch.__getitem__):
            self.arcs[arc] = self._with_probability(self.arcs[arc], sketch.probabilities[arc])
        for vertex in np.flatnonzero(sketch.is_labelled & ~is_marked).tolist():
            self._name_inner(vertex, is_marked=False)
        self.vertices = list(map(Vertex, sketch.names, self._at, self._dots, self._labels))

    def _dot(self, vertex: int) -> Dot | None:
        sketch = self._sketch
        if sketch.is_marked[vertex]:
            dot = marks.LEFT_OUT if sketch.is_left_out[vertex] else marks.SOMETIMES
            if self._marked <= FEW_MARKED:
                return dot
            shrinking = max(0.5, (FEW_MARKED / self._marked) ** 0.25)
            return dot._replace(width=dot.width * shrinking / self._page.weight**0.5)
        if vertex == sketch.centre:
            return marks.CENTRE
        if sketch.is_reticulation[vertex]:
            return marks.RETICULATION._replace(width=marks.RETICULATION.width * self._strength**0.4)
        if self._strength < 1 and sketch.starts_arrow[vertex] and not sketch.is_labelled[vertex]:
            return None
        is_plain_fork = sketch.topology.child_counts[vertex] > 1 and not sketch.starts_arrow[vertex]
        return None if sketch.is_leaf[vertex] or (is_plain_fork and not sketch.is_labelled[vertex]) else marks.VERTEX

    def _radius(self, vertex: int) -> float:
        return scaled_width(dot, self._page.weight) / 2 if (dot := self._dots[vertex]) else 0

    def _shaped_arcs(self) -> list[Arc]:
        """Give each arc its shape. Short arrows have the least choice, so they choose first."""
        sketch = self._sketch
        arcs = list(map(self._elbow, range(len(sketch.is_branch))))
        for vertex, at in enumerate(self._at):
            self._add_stubs(vertex)
            if not sketch.is_leaf[vertex]:
                self._space.add_box(at, 2 * self._radius(vertex) * (1 + 1j))
        spans = [abs(arc.points[2] - arc.points[0]) for arc in arcs]
        for arc in sorted(np.flatnonzero(~sketch.is_branch).tolist(), key=spans.__getitem__):
            start, _, end = arcs[arc].points
            curve = start, self._space.add_curve(start, end, self._page.weight, self._onward), end
            head = max(2.5, ARROWHEAD * self._page.weight * self._strength**0.5)
            points, tip = _with_arrowhead(curve, self._radius(arcs[arc].head), head)
            self._space.add_box((points[2] + tip) / 2, head * (0.8 + 0.8j))
            arcs[arc] = arcs[arc]._replace(points=points, tip=tip)
        return arcs

    def _elbow(self, arc: int) -> Arc:
        tail, head = int(self._sketch.topology.tails[arc]), int(self._sketch.topology.heads[arc])
        start, end = self._at[tail], self._at[head]
        corner = start + ((end - start) / self._across).real * self._across
        if self._sketch.is_branch[arc]:
            self._space.add_line(start, corner)
            self._space.add_line(corner, end)
        pen = marks.SUBTREE if self._sketch.is_in_subtree[arc] else self._pen(arc)
        return Arc(tail, head, pen, (start, corner, end))

    def _pen(self, arc: int) -> Pen:
        """Arcs outside the subtree fade as they crowd, and as their support falls."""
        strength = self._strength
        if not math.isnan(support := self._sketch.supports[arc]):
            strength = PALEST + (strength**0.3 - PALEST) * round(support, 1)
        width = marks.OTHER_ARC.width * self._strength**0.35 / self._page.weight**0.4
        return Pen(marks.faded_colour(marks.BLUE, strength), width, is_dashed=self._strength > 0.85)

    def _add_stubs(self, vertex: int) -> None:
        """Add stubs for a vertex's hidden arcs. A stub slants where it would otherwise lie on an arc that is shown."""
        sketch = self._sketch
        at = self._at[vertex]
        above = -self._onward, sketch.has_hidden_parent, sketch.topology.parent_counts
        for way, is_hidden, drawn in (above, (self._onward, sketch.has_hidden_child, sketch.topology.child_counts)):
            if is_hidden[vertex]:
                way += 0.8 * self._across if drawn[vertex] else 0
                self.lines.append((marks.HIDDEN, at, end := at + (STUB + self._radius(vertex)) * way / abs(way)))
                self._space.add_line(at, end)

    def _name_starts(self, leaf: int, row: int) -> list[Point]:
        """List where a leaf's name may start, from the leaf's tip out to where the furthest leaf's name starts."""
        page = self._page
        gap = max(0.75 * GAP, self._radius(leaf) + 1.5) * self._onward
        furthest = page.origin + page.onward + row * page.across + gap
        if page.stagger:
            return [furthest + row % 2 * page.stagger * self._onward]
        nearest = self._at[leaf] + gap
        return list(np.linspace(nearest, furthest, int(abs(furthest - nearest) / GAP) + 2).tolist())

    def _name_box(self, leaf: int, start: Point) -> tuple[Point, Point]:
        width = text_width(self._sketch.names[leaf], self._page.text)
        height = 0.8 * self._page.text
        size = complex(width, height) if self._page.names_are_level else complex(height, width)
        return start + self._onward * (size.imag if self._onward.imag else size.real) / 2, size

    def _name_leaf(self, leaf: int, starts: list[Point]) -> None:
        """Place a leaf's name, which gives way to arrows by moving outwards."""
        page = self._page
        free = (each for each in starts if self._space.is_free(*self._name_box(leaf, each), 2 * NEAR))
        start = next(free, starts[-1])
        middle, size = self._name_box(leaf, start)
        self._space.add_box(middle, size)
        if abs(start - self._at[leaf]) > 2 * GAP:
            self.lines.append((marks.LEADER, self._at[leaf] + self._onward, start - self._onward))
        text = Text(self._sketch.names[leaf], start, page.text, starts="rightwards")
        if self._onward.imag:
            text = text._replace(at=middle, starts=None) if page.names_are_level else text._replace(starts="downwards")
        self._labels[leaf] = text

    def _name_inner(self, vertex: int, is_marked: bool) -> None:
        at = self._at[vertex]
        size = max(self._page.text, LEAST_MARKED_TEXT) if is_marked else self._small
        colour = marks.VERMILION if self._sketch.is_marked[vertex] else marks.CHARCOAL
        text = Text(self._sketch.names[vertex], at, size, colour, is_marked)
        self._labels[vertex] = self._place_label(text, [(at, way) for way in WAYS], self._radius(vertex), "inner names")

    def _with_probability(self, arc: Arc, probability: float) -> Arc:
        spelt = f"{probability:.3g}" if probability < 0.999 else f"{probability:.6g}"
        start, middle, end = arc.points
        if not arc.tip and self._page.weight < marks.CROWDED:  # It would be in doubt which branch is meant.
            self.crowded_out["probabilities"] += 1
            return arc
        points = on_curve(start, middle, end, SHARES) if arc.tip else middle + SHARES * (end - middle)
        way = end - (start if arc.tip else middle)
        normal = 1j * way / abs(way) if abs(way) > 1e-6 else self._across
        normal /= max(abs(normal.real), abs(normal.imag))
        anchors = [(point, side * normal) for point in points.tolist() for side in (1, -1)]
        anchors += [(complex(points[0]), way) for way in WAYS]
        text = Text(spelt, start, self._small, marks.INK if arc.pen == marks.SUBTREE else marks.BLUE)
        # A branch's number follows from the arrow's, so it is not worth a leading line.
        return arc._replace(label=self._place_label(text, anchors, 0, "probabilities", FAR if arc.tip else ()))

    def _place_label(
        self, text: Text, anchors: list[tuple[Point, Point]], radius: float, kind: str, far: tuple[int, ...] = FAR
    ) -> Text | None:
        """Set a label off from a point in one of the given ways. It shrinks before it moves away on a leading line."""
        least = min(text.size, max(SMALLEST_TEXT + 1 if text.is_bold else SMALLEST_TEXT, 0.8 * text.size))
        for gap, size in ((NEAR, text.size), (NEAR + 1, text.size), (NEAR, least), *((gap, least) for gap in far)):
            box = complex(text_width(text.text, size) * (BOLDER if text.is_bold else 1), 0.85 * size)
            leaders = [(point + way * radius, point + way * (radius + gap)) for point, way in anchors]
            to_middles = (complex(way.real * box.real, way.imag * box.imag) / 2 for _, way in anchors)
            middles = [end + shift for (_, end), shift in zip(leaders, to_middles, strict=True)]
            if (chosen := self._space.add_label(middles, box, leaders if gap in far else [])) is not None:
                if gap in far:
                    start, end = leaders[chosen]
                    short = end - anchors[chosen][1]  # The line stops a point before the letters.
                    self.lines.append((Pen(text.colour if text.is_bold else marks.GREY, 0.5), start, short))
                return text._replace(at=middles[chosen], size=size)
        self.crowded_out[kind] += 1
        return None


class _Space:
    """The page as a grid. A label covers no branch, arrow, vertex or other label."""

    def __init__(self, corner: Point, far_corner: Point) -> None:
        self._corner = corner
        size = far_corner - corner
        self._cell = max(FINEST_CELL, abs(size.real * size.imag / MOST_CELLS) ** 0.5)
        shape = max(1, int(size.real / self._cell) + 1), max(1, int(size.imag / self._cell) + 1)
        self._ink, self._wanted = np.zeros((2, *shape), np.float32)
        self._is_taken = np.zeros(shape, np.bool_)

    def add_line(self, start: Point, end: Point) -> None:
        """Mark an upright or level line, with a margin that arrows should keep out of."""
        span = end - start
        size = complex(abs(span.real), abs(span.imag))
        box = self._ink[self._box((start + end) / 2, size + 2 + 2j)]
        np.maximum(box, LINE, out=box)
        self._is_taken[self._box((start + end) / 2, size + 1 + 1j)] = True

    def add_box(self, middle: Point, size: Point) -> None:
        """Mark the box of a label or a vertex as taken."""
        box = self._box(middle, size)
        self._ink[box] = DOT
        self._is_taken[box] = True

    def reserve(self, middle: Point, size: Point) -> None:
        """Mark room for a name, which arrows avoid if they can."""
        self._wanted[self._box(middle, size)] = NAME

    def is_free(self, middle: Point, size: Point, margin: float = CLEARANCE) -> bool:
        """Whether nothing is drawn in this box or just beside it."""
        return not self._is_taken[self._box(middle, size + complex(margin, CLEARANCE))].any()

    def add_curve(self, start: Point, end: Point, weight: float, onward: Point) -> Point:
        """Mark the parabola that touches least, and return its control point.

        A vertex on its way would seem to be its end. In the `onward` direction the control point stays between the
        two ends, so that the arc never turns back in time.
        """
        span = end - start
        side = (1j * span / abs(span) if span else 1j) * float(np.clip(abs(span) / 8, 3 * weight, MOST_BOW * weight))
        shares = np.linspace(0, 1, int(abs(span) / self._cell) + 8)
        reach = abs((span / onward).real) / 2

        def control_for(bow: int) -> Point:
            shift = bow * side / onward
            return (start + end) / 2 + complex(min(max(shift.real, -reach), reach), shift.imag) * onward

        def cost(bow: int) -> float:
            cells = self._cells(points := on_curve(start, control_for(bow), end, shares))
            touched = float((self._ink[cells] + self._wanted[cells]).sum()) + DOT * self._outside(points)
            return touched * self._cell + COST_OF_A_BOW * bow**2

        control = control_for(min(BOWS, key=cost))
        for shift in (0, 1, -1, 1j, -1j):
            cells = self._cells(on_curve(start, control, end, shares) + shift * self._cell)
            self._ink[cells] = np.maximum(self._ink[cells], LINE)
        self._is_taken[self._cells(on_curve(start, control, end, np.linspace(0, 1, 3 * len(shares))))] = True
        return control

    def add_label(self, middles: list[Point], size: Point, leaders: list[tuple[Point, Point]]) -> int | None:
        """Put a label at the first of `middles` that is free. Return its index, or None if none is.

        Where each place has a leading line, that must pass no label or vertex, and hardly any line.
        """
        for rank, middle in enumerate(middles):
            if self.is_free(middle, size) and not self._outside(middle + np.array([size, -size]) / 2):
                if leaders:
                    cells = self._cells(np.linspace(*leaders[rank], 60, dtype=np.complex128)[6:])
                    if (self._ink[cells] == DOT).any() or self._is_taken[cells].mean() > MOST_CROSSED:
                        continue
                    self._is_taken[cells] = True
                self.add_box(middle, size)
                return rank
        return None

    def _outside(self, points: Points) -> int:
        places = (points - self._corner) / self._cell
        width, height = self._ink.shape
        x, y = places.real, places.imag
        return int(np.count_nonzero((x < 0) | (y < 0) | (x > width) | (y > height)))

    def _cells(self, points: Points) -> tuple[Ints, Ints]:
        places = (points - self._corner) / self._cell
        width, height = self._ink.shape
        return places.real.astype(int).clip(0, width - 1), places.imag.astype(int).clip(0, height - 1)

    def _box(self, middle: Point, size: Point) -> tuple[slice, slice]:
        (left, right), (bottom, top) = self._cells(middle + np.array([-size, size]) / 2)
        return slice(left, right + 1), slice(bottom, top + 1)


def on_curve(start: Point, control: Point, end: Point, shares: Floats) -> Points:
    """The points that lie these shares of the way along a parabola."""
    points: Points = (1 - shares) ** 2 * start + 2 * shares * (1 - shares) * control + shares**2 * end
    return points


def _with_arrowhead(curve: Curve, gap: float, head: float) -> tuple[Curve, Point]:
    """The curve cut back to make room for an arrowhead, and its tip, which stops `gap` short of the end."""
    start, control, end = curve
    shares = np.linspace(1, 0.2, 4 * int(abs(end - start)) + 40)
    points = on_curve(start, control, end, shares)
    tip, base = (int(np.append(np.abs(points[:-1] - end) >= reach, True).argmax()) for reach in (gap, gap + head))
    tip = min(tip, len(points) - 10)  # Even the shortest arrow has a direction.
    return (start, start + float(shares[base]) * (control - start), complex(points[base])), complex(points[tip])
