"""Pictures of answers: `draw` for files and notebooks, and `plot` for a user's own figure."""

from __future__ import annotations

import os
from collections.abc import Hashable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from ..errors import ArgumentError, InputTypeError, MaxcstError, MissingExtraError, cite
from ..extras import is_installed, require
from ..formats.graphs.dot import render
from ..formats.writing import check_output_path, replace_safely
from ..measures.location import Coverage
from ..network import V
from ..notes import Note, issue
from .axes import cleared_size, figure_of, paint
from .composing import compose
from .dot import flow_dot, scene_dot
from .figures import figure_bytes, own_settings, pyplot_figure
from .layout import Arrangement, layout_of
from .options import Options, Scale, View
from .scene import POINTS_AN_INCH, Scene
from .sketch import Backbone, Sketch, Subject, backbone_of

PICTURE_FORMATS = {".svg": "svg", ".png": "png", ".pdf": "pdf", ".dot": "dot", ".gv": "dot"}


@dataclass(frozen=True, repr=False)
class Picture:
    """A picture that shows itself in a notebook, and can be saved. `dot` is its Graphviz source. Made by `draw`."""

    dot: str
    _scene: Scene | None = field(default=None, init=False, compare=False)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the picture to `path` as SVG, PNG, PDF or DOT, as its extension says.

        All but DOT need the extra `plot` or `graphviz`, and raise MissingExtraError with neither. Raises
        ArgumentError for any other extension, and FileError if the file cannot be written.

        >>> maxcst.draw([("r", "a"), ("r", "b")]).save("picture.pdf")
        """
        content = content_of(self, picture_format(path))
        with replace_safely(path) as emit:
            emit(content)

    def _repr_svg_(self) -> str:
        return content_of(self, "svg").decode().replace("<svg ", '<svg style="max-width: 100%; height: auto" ', 1)

    def __repr__(self) -> str:
        return "<Picture: show it in a notebook, or save it>"


def draw(
    subject: Subject[V],
    path: str | os.PathLike[str] | None = None,
    *,
    view: View = "subtree",
    max_vertices: int | None = None,
    top_down: bool = False,
    scale: Scale | None = None,
    probabilities: bool | None = None,
    inner_labels: bool | None = None,
    size: tuple[float, float] | None = None,
    around: Hashable | None = None,
    tip_labels: bool = True,
    latest: float | None = None,
    unit: str | None = None,
    major: bool = False,
) -> Picture:
    """Return a Picture of `subject`, and save it too if there is a `path`.

    The subject is a network to solve, or a result of `solve`, `embed` or `nearest_tree`, whose tree is drawn in black.
    With `major`, that tree is a network's major tree. `view` is the "subtree", the "coverage" by all maximum subtrees,
    or the paper's "flow". `max_vertices` is how many vertices may be drawn, and `around` names a vertex whose
    neighbourhood alone is. `top_down` puts the root at the top, and `size` is a width and a height in inches.

    `scale` is "lengths" or "time". `latest` is the year at age 0, as a rule the youngest leaf's, for a calendar axis.
    `unit` names the axis's unit. `tip_labels` names the leaves. `probabilities` writes the inheritance probabilities,
    and `inner_labels` names all inner vertices if true and only the marked ones if false; by default both are shown
    where they are few. A warning says what is left off. docs/pictures.md shows each option.

    Raises ArgumentError if an option cannot be used or the network is too large to draw, and whatever `solve` and
    `Picture.save` raise.

    >>> picture = draw(maxcst.parse("((a:1,b:2):1,c:1);"), "tree.svg", scale="lengths", size=(4, 3))
    """
    options = Options(
        view, max_vertices, top_down, scale, probabilities, inner_labels, size, around, tip_labels, latest, unit, major
    )
    picture = picture_of(backbone_of(subject, options), options)
    if path is not None:
        picture.save(path)
    return picture


def plot(
    subject: Subject[V],
    ax: Any = None,
    *,
    view: Literal["subtree", "coverage"] = "subtree",
    max_vertices: int | None = None,
    top_down: bool = False,
    scale: Scale | None = None,
    probabilities: bool | None = None,
    inner_labels: bool | None = None,
    size: tuple[float, float] | None = None,
    around: Hashable | None = None,
    tip_labels: bool = True,
    latest: float | None = None,
    unit: str | None = None,
    major: bool = False,
) -> Any:
    """Draw `subject`, a network or a result, in the matplotlib Axes `ax`, and return the Axes.

    The picture is fitted to `ax` as it is now. With no `ax`, pyplot makes a figure of a fitting size, or of `size`
    inches. The other options and their errors are those of `draw`. Raises MissingExtraError without the extra
    `plot`, InputTypeError if `ax` is not one Axes, and ArgumentError for the flow view or for both `ax` and `size`.

    >>> from matplotlib.figure import Figure
    >>> left, right = Figure(figsize=(7, 3)).subplots(1, 2)
    >>> best = maxcst.solve(maxcst.parse("(((a)#H1)x,(#H1)y)r;"))
    >>> plot(best, ax=left) is left, plot(best, ax=right, view="coverage") is right
    (True, True)
    """
    require("matplotlib", "plot")
    from matplotlib.axes import Axes

    options = Options(
        view, max_vertices, top_down, scale, probabilities, inner_labels, size, around, tip_labels, latest, unit, major
    )
    if options.view == "flow":
        raise ArgumentError("Graphviz lays out the flow view, so only draw can make it")
    if not (ax is None or isinstance(ax, Axes)):
        raise InputTypeError(f"ax must be one matplotlib Axes, not {cite(ax)}")
    if ax is not None and size is not None:
        raise ArgumentError("give ax or size, not both, as an Axes has its size already")
    sketch = Sketch(backbone_of(subject, options), options)
    room = _points(options) if ax is None else cleared_size(ax)
    scene = _scene_with_warnings(sketch, layout_of(sketch), options, room)
    if ax is None:
        figure = pyplot_figure((scene.size.real / POINTS_AN_INCH, scene.size.imag / POINTS_AN_INCH))
        with own_settings():
            ax = figure.add_axes((0, 0, 1, 1))
    paint(scene, ax)
    return ax


def picture_of(backbone: Backbone, options: Options) -> Picture:
    """Make a picture. Graphviz cannot turn text, so a top-down picture gets its own page for DOT."""
    if options.view == "flow" and backbone.best:
        return Picture(flow_dot(backbone.best))
    sketch = Sketch(backbone, options)
    laid_out = sketch, layout_of(sketch), options, _points(options)
    scene = _scene_with_warnings(*laid_out)
    picture = Picture(scene_dot(compose(*laid_out, can_turn_text=False)[0] if options.top_down else scene))
    object.__setattr__(picture, "_scene", scene)
    return picture


def content_of(picture: Picture, format: str) -> bytes:
    """Return the bytes of the picture's file in this format. matplotlib draws it if it can, and otherwise Graphviz."""
    if format == "dot":
        return picture.dot.encode()
    if picture._scene and is_installed("matplotlib"):
        return figure_bytes(figure_of(picture._scene), format)
    if picture._scene and not is_installed("pygraphviz"):
        raise MissingExtraError(
            "drawing needs matplotlib (the extra 'plot'): python -m pip install matplotlib; "
            "Graphviz will do too: python -m pip install pygraphviz"
        )
    return render(picture.dot, format)


def notebook_svg(result: Any) -> str | None:
    """The picture of an answer or a coverage. None makes Jupyter fall back on the repr."""
    with suppress(MaxcstError):
        return (draw(result.network, view="coverage") if isinstance(result, Coverage) else draw(result))._repr_svg_()
    return None


def picture_format(path: str | os.PathLike[str]) -> str:
    """The format that a file name asks for."""
    check_output_path(path)
    if (extension := Path(path).suffix.lower()) not in PICTURE_FORMATS:
        raise ArgumentError(f"{os.fspath(path)}: a picture's name must end in one of {', '.join(PICTURE_FORMATS)}")
    return PICTURE_FORMATS[extension]


def _points(options: Options) -> complex | None:
    return None if options.size is None else complex(*options.size) * POINTS_AN_INCH


def _scene_with_warnings(sketch: Sketch, layout: Arrangement, options: Options, size: complex | None) -> Scene:
    scene, remarks = compose(sketch, layout, options, size)
    for remark in remarks:
        issue(Note("picture", remark))
    return scene
