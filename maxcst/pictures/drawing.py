"""Pictures of answers."""

from __future__ import annotations

import os
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..errors import ArgumentError, MaxcstError, listed, shown
from ..formats.atomic import check_output_path, replacing
from ..formats.objects import NetworkLike, as_network
from ..measures.coverage import Coverage, coverage
from ..network import V
from ..solver import solve
from ..subtree import CoveringSubtree, answer_of
from .rendering import MAX_VERTICES, NOTEBOOK_VERTICES, View, check_size, render
from .views import coverage_view, flow_view, subtree_view

PICTURE_FORMATS = {".svg": "svg", ".png": "png", ".pdf": "pdf", ".dot": "dot", ".gv": "dot"}


@dataclass(frozen=True, repr=False)
class Picture:
    """Shows itself in Jupyter. `dot` is its Graphviz source. Made by `draw`."""

    dot: str

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write SVG, PNG, PDF or DOT, as the extension says. All but DOT need the extra `graphviz`."""
        content = render(self.dot, picture_format(path))
        with replacing(path) as emit:
            emit(content)

    def _repr_svg_(self) -> str:
        return render(self.dot, "svg").decode()

    def __repr__(self) -> str:
        return "<Picture: show it in a notebook, or save it>"


def draw(
    subject: CoveringSubtree[V] | NetworkLike[V],
    path: str | os.PathLike[str] | None = None,
    *,
    view: View = "subtree",
    max_vertices: int | None = None,
) -> Picture:
    """A picture of an answer, or of a network, which is then solved. With a path, it is saved too.

    The views are the covering "subtree", the "coverage" by all maximum subtrees, and the paper's "flow".
    Unless `max_vertices` says otherwise, they take up to 1,000, 300 and 100 vertices.
    """
    if not isinstance(view, str) or view not in MAX_VERTICES:
        raise ArgumentError(f"there is no view {shown(view)}; choose from {listed(list(MAX_VERTICES))}")
    network = subject.network if isinstance(subject, CoveringSubtree) else as_network(subject)
    check_size(network, view, max_vertices)
    if view == "coverage":
        classes = coverage(network)
        picture = Picture(coverage_view(network, classes.sometimes, classes.never))
    else:
        best = subject if isinstance(subject, CoveringSubtree) else solve(network)
        picture = Picture(
            flow_view(network, best.paths) if view == "flow" else subtree_view(network, answer_of(best).arcs)
        )
    if path is not None:
        picture.save(path)
    return picture


def notebook_svg(result: Any) -> str | None:
    """The picture of an answer or a coverage. None makes Jupyter fall back on the repr."""
    with suppress(MaxcstError):
        if isinstance(result, Coverage):
            return draw(result.network, view="coverage", max_vertices=NOTEBOOK_VERTICES)._repr_svg_()
        return draw(result, max_vertices=NOTEBOOK_VERTICES)._repr_svg_()
    return None


def picture_format(path: str | os.PathLike[str]) -> str:
    """The format that a file name asks for."""
    check_output_path(path)
    if (extension := Path(path).suffix.lower()) not in PICTURE_FORMATS:
        raise ArgumentError(f"{os.fspath(path)}: a picture's name must end in one of {', '.join(PICTURE_FORMATS)}")
    return PICTURE_FORMATS[extension]
