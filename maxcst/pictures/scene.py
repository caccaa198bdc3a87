"""A finished picture as plain marks, which matplotlib and DOT both follow. Places are complex numbers, in points."""

from __future__ import annotations

from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

Point = complex
Curve = tuple[Point, Point, Point]
Points = NDArray[np.complex128]
POINTS_AN_INCH = 72
CROWDED = 0.6  # A scene of less weight than this has no room for dashes, or for numbers among its lines.
# From Okabe and Ito's palette for colour-blind readers. Each distinction is made by shape or weight too.
VERMILION, BLUE, GREEN, PURPLE, ORANGE, SKY = "#D55E00", "#0072B2", "#009E73", "#CC79A7", "#E69F00", "#56B4E9"
INK, CHARCOAL, GREY, WHITE = "#111111", "#444444", "#8A8A8A", "#FFFFFF"


class Pen(NamedTuple):
    """How a line is drawn. Widths are for a roomy picture, and shrink with the scene's `weight`."""

    colour: str
    width: float
    is_dashed: bool = False


class Dot(NamedTuple):
    """How a vertex is drawn."""

    fill: str
    edge: str
    width: float
    is_square: bool = False


SUBTREE = Pen(INK, 1.7)
OTHER_ARC = Pen(BLUE, 1.1, True)
HIDDEN = Pen(GREY, 0.9, True)
LEADER = Pen("#B5B5B5", 0.45)
VERTEX = Dot(INK, INK, 3.2)
RETICULATION = Dot(BLUE, BLUE, 4.2)
CENTRE = Dot(GREEN, INK, 9)
LEFT_OUT, SOMETIMES = Dot(VERMILION, INK, 8.5, True), Dot(WHITE, VERMILION, 8)
PICKED_OUT = (LEFT_OUT, SOMETIMES, CENTRE)


class Text(NamedTuple):
    """A label, placed by its middle. If `starts` is set, it is placed by its start instead, and may run downwards."""

    text: str
    at: Point
    size: float
    colour: str = INK
    is_bold: bool = False
    starts: Literal["rightwards", "downwards"] | None = None


class Vertex(NamedTuple):
    """A vertex as it is drawn. One with no dot is only the end of a line."""

    name: str
    at: Point
    dot: Dot | None
    label: Text | None


class Arc(NamedTuple):
    """An elbow through three points; or, with a `tip`, a parabola by them that ends in an arrowhead."""

    tail: int
    head: int
    pen: Pen
    points: Curve
    tip: Point | None = None
    label: Text | None = None


class Ruler(NamedTuple):
    """A scale that runs from `start` to `end`, where it has the two `values`."""

    title: str
    start: Point
    end: Point
    values: tuple[float, float]
    ticks: dict[float, str]

    @property
    def is_upright(self) -> bool:
        """Whether the scale stands beside a top-down picture."""
        return self.start.real == self.end.real

    def place(self, value: float) -> Point:
        """Where a value lies."""
        return self.start + (self.end - self.start) * (value - self.values[0]) / (self.values[1] - self.values[0])


class Scene(NamedTuple):
    """All the marks of a picture. The origin is the bottom left corner, where the legend stands above its notes."""

    size: Point
    weight: float
    vertices: list[Vertex]
    arcs: list[Arc]
    lines: list[tuple[Pen, Point, Point]]  # Leaders to names, and stubs of hidden arcs.
    ruler: Ruler | None
    legend: dict[Pen | Dot, str]
    legend_columns: int
    notes: list[str]
    small_text: float  # The size of the legend, its notes and the ruler's text.


def faded_colour(colour: str, strength: float) -> str:
    """Mix a colour with white. Unlike a transparent one, it does not darken where many arcs cross."""
    return "#" + "".join(f"{round(255 - strength * (255 - part)):02X}" for part in bytes.fromhex(colour[1:]))


def scaled_width(mark: Pen | Dot, weight: float) -> float:
    """Scale a mark's width by the weight. Vertices that are picked out hardly shrink, so that they stay distinct."""
    return mark.width * (max(weight, 0.75) if mark in PICKED_OUT else weight)


_NARROW = dict.fromkeys("ijlIJ'", 0.3) | dict.fromkeys("ftr .,:;/|\\-()[]!", 0.38) | dict.fromkeys("_csz", 0.53)
_WIDE = dict.fromkeys("mwMW%@#&+=<>~^", 0.95) | dict.fromkeys("ABCDGHKNOQRUVXZ", 0.74)


def text_width(text: str, size: float = 1) -> float:
    """Estimate a text's width in DejaVu Sans, which is wider than most.

    The real font is not known until it is shown.
    """
    return size * sum(_NARROW.get(each) or _WIDE.get(each) or (1 if each > "\u0500" else 0.635) for each in text)
