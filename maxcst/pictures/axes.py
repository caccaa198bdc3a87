"""A scene on a matplotlib Axes. Where there is a scale, the Axes' own coordinates are in its units."""

from __future__ import annotations

from collections import defaultdict
from typing import Any

import numpy as np

from .figures import LITERAL, new_figure, own_settings
from .layout import MARGIN
from .scene import CHARCOAL, CROWDED, INK, POINTS_AN_INCH, WHITE, Arc, Dot, Pen, Point, Ruler, Scene, Text, scaled_width

DASHES = (0, (3.2, 1.3))
SPACING = {"borderpad": 0.1, "columnspacing": 1.2, "handlelength": 1.8, "handletextpad": 0.5, "labelspacing": 0.4}


@own_settings()
def figure_of(scene: Scene) -> Any:
    """A figure of the scene's own size."""
    figure = new_figure((scene.size.real / POINTS_AN_INCH, scene.size.imag / POINTS_AN_INCH), "none")
    paint(scene, figure.add_axes((0, 0, 1, 1)))
    return figure


def cleared_size(axes: Any) -> Point:
    """The room in a user's panel, in points, once its frame is gone."""
    _clear_frame(axes)
    figure = axes.figure.figure  # The first may be a subfigure.
    if engine := figure.get_layout_engine():
        engine.execute(figure)
    return complex(axes.bbox.width, axes.bbox.height) * POINTS_AN_INCH / float(figure.dpi)


@own_settings()
def paint(scene: Scene, axes: Any) -> None:
    """Everything stays within the Axes' box, the legend and the scale included."""
    from matplotlib.patches import PathPatch
    from matplotlib.path import Path

    _clear_frame(axes)
    axes.set_facecolor(WHITE)  # The marks are made for a white page, whatever the user's style.
    ruler = scene.ruler
    paths: dict[tuple[Pen, bool], list[Any]] = defaultdict(list)
    for pen, *ends in scene.lines:
        paths[pen, False].append(Path(_on_axes(ends, ruler)))
    for arc in scene.arcs:
        codes = [Path.MOVETO, Path.CURVE3, Path.CURVE3] if arc.tip else None
        paths[arc.pen, False].append(Path(_on_axes(arc.points, ruler), codes))
        if arc.tip:
            paths[arc.pen, True].append(Path(_on_axes(_arrowhead(arc), ruler), closed=True))
    for (pen, is_filled), parts in paths.items():
        style = {"facecolor": pen.colour, "linewidth": 0} if is_filled else _line_style(pen, scene.weight)
        joined = Path.make_compound_path(*parts)
        axes.add_artist(PathPatch(joined, fill=is_filled, zorder=_height(pen), **style))
    places: dict[Dot, list[Point]] = defaultdict(list)
    for vertex in scene.vertices:
        if vertex.dot:
            places[vertex.dot].append(vertex.at)
    for dot, points in places.items():
        axes.plot(*_on_axes(points, ruler).T, zorder=2 + dot.width / 4, clip_on=False, **_dot_style(dot, scene.weight))
    for text in filter(None, [vertex.label for vertex in scene.vertices] + [arc.label for arc in scene.arcs]):
        _write(axes, text, *_on_axes([text.at], ruler)[0])
    _add_footer(scene, axes)
    if ruler:
        _add_ruler(scene, ruler, axes)
    (left, bottom), (right, top) = _on_axes([0, scene.size], ruler)
    axes.set(xlim=(left, right), ylim=(bottom, top))


def _height(pen: Pen) -> float:
    """Darker lines lie above paler ones, and so the tree lies above all."""
    return 2 - sum(bytes.fromhex(pen.colour[1:])) / 800


def _clear_frame(axes: Any) -> None:
    axes.set(xticks=[], yticks=[])
    axes.minorticks_off()
    axes.grid(False)
    axes.spines[:].set_visible(False)


def _on_axes(points: Any, ruler: Ruler | None) -> Any:
    """Convert points on the page to the coordinates of the Axes, with one row of x and y for each."""
    places = np.array(points, np.complex128).view(np.float64).reshape(-1, 2)
    if ruler:
        start, end = (each.imag if ruler.is_upright else each.real for each in (ruler.start, ruler.end))
        factor = (ruler.values[1] - ruler.values[0]) / (end - start)
        along = places[:, 1 if ruler.is_upright else 0]
        along[:] = along * factor + (ruler.values[0] - factor * start)
    return places


def _arrowhead(arc: Arc) -> list[Point]:
    base, tip = arc.points[2], arc.tip or 0
    return [tip, base + 0.4j * (tip - base), base - 0.4j * (tip - base), tip]


def _line_style(pen: Pen, weight: float) -> dict[str, Any]:
    dashes = DASHES if pen.is_dashed and weight >= CROWDED else "solid"
    return {"color": pen.colour, "linewidth": scaled_width(pen, weight), "linestyle": dashes}


def _dot_style(dot: Dot, weight: float) -> dict[str, Any]:
    width = scaled_width(dot, weight)
    rim = 0 if dot.edge == dot.fill else width / (9 if dot.edge == INK else 4.5)
    colours = {"markerfacecolor": dot.fill, "markeredgecolor": dot.edge, "linestyle": ""}
    return {"marker": "s" if dot.is_square else "o", "markersize": width - rim, "markeredgewidth": rim, **colours}


def _write(axes: Any, text: Text, x: float, y: float) -> None:
    rotation = -90 if text.starts == "downwards" else 0
    style = {"ha": "left", "rotation": rotation, "rotation_mode": "anchor"} if text.starts else {"ha": "center"}
    font = {"fontsize": text.size, "color": text.colour, "fontweight": "bold" if text.is_bold else "normal"}
    axes.text(x, y, text.text, va="center_baseline", in_layout=False, zorder=3.5, **font, **style, **LITERAL)


def _add_footer(scene: Scene, axes: Any) -> None:
    from matplotlib.lines import Line2D

    left = MARGIN / scene.size.real
    small = scene.small_text
    notes = {"transform": axes.transAxes, "fontsize": small, "color": CHARCOAL, "in_layout": False, **LITERAL}
    if scene.notes:
        axes.text(left, 3 / scene.size.imag, "\n".join(scene.notes), va="bottom", **notes)
    if not scene.legend:
        return
    styles = (
        _dot_style(mark, 0.9) if isinstance(mark, Dot) else _line_style(mark, scene.weight) for mark in scene.legend
    )
    corner = left, (4 + 1.2 * small * len(scene.notes)) / scene.size.imag
    handles = [Line2D([], [], **style) for style in styles]
    columns = min(len(handles), scene.legend_columns)
    meanings = list(scene.legend.values())
    legend = axes.legend(handles, meanings, loc=corner, ncols=columns, frameon=False, fontsize=small, **SPACING)
    legend.set_in_layout(False)


def _add_ruler(scene: Scene, ruler: Ruler, axes: Any) -> None:
    beside = ruler.start.real if ruler.is_upright else ruler.start.imag
    axis, spine = (axes.yaxis, axes.spines["left"]) if ruler.is_upright else (axes.xaxis, axes.spines["bottom"])
    spine.set(visible=True, position=("data", beside), linewidth=0.7, color=INK)
    spine.set_bounds(*sorted(ruler.values))
    axis.set_ticks(list(ruler.ticks), list(ruler.ticks.values()), fontsize=scene.small_text, **LITERAL)
    axis.set_tick_params(length=3, width=0.7, pad=2, colors=INK, direction="out", top=False, right=False)
    middle = (ruler.start + ruler.end) / 2
    along = {"y": middle.imag / scene.size.imag} if ruler.is_upright else {"x": middle.real / scene.size.real}
    axis.set_label_text(ruler.title, fontsize=scene.small_text, color=INK, **along, **LITERAL)
    axis.labelpad = 2
