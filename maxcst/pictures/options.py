"""What a user can choose about a picture."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, fields
from numbers import Real
from typing import Any, Literal, get_args

from ..errors import ArgumentError, cite, cite_few, whole_number
from ..network import Topology

View = Literal["subtree", "coverage", "flow"]
Scale = Literal["lengths", "time"]
# Past these a picture cannot be read, and Graphviz takes many seconds over the flow.
MAX_VERTICES: dict[View, int] = {"subtree": 1000, "coverage": 1000, "flow": 100}
VERTICES_AROUND = 40
ARCS_A_VERTEX = 2
LAST_YEAR = 10**9
LEAST_INCHES, MOST_INCHES = 1, 200


@dataclass(frozen=True)
class Options:
    """The keyword arguments of `draw` and `plot`, once they are known to be usable."""

    view: View = "subtree"
    max_vertices: int | None = None
    top_down: bool = False
    scale: Scale | None = None
    probabilities: bool | None = None
    inner_labels: bool | None = None
    size: tuple[float, float] | None = None
    around: Hashable | None = None
    tip_labels: bool = True
    latest: float | None = None
    unit: str | None = None
    major: bool = False

    def __post_init__(self) -> None:
        for name, choices in (("view", get_args(View)), ("scale", (*get_args(Scale), None))):
            if not isinstance(value := getattr(self, name), str | None) or value not in choices:
                raise ArgumentError(f"there is no {name} {cite(value)}; choose from {cite_few(choices)}")
        if self.max_vertices is not None:
            whole_number(self.max_vertices, "max_vertices")
        if self.size is not None and not _is_size(self.size):
            raise ArgumentError(
                f"the size must be a width and a height from {LEAST_INCHES} to {MOST_INCHES} inches, "
                f"not {cite(self.size)}"
            )
        chosen = [field.name for field in fields(self)[2:] if getattr(self, field.name) is not field.default]
        if self.probabilities:
            chosen.remove("probabilities")  # Asking for them has always been allowed.
        if self.view == "flow" and chosen:
            raise ArgumentError(f"Graphviz lays out the flow view, which therefore does not take {cite_few(chosen)}")
        if self.latest is not None:
            if isinstance(self.latest, bool) or not (isinstance(self.latest, Real) and abs(self.latest) < LAST_YEAR):
                raise ArgumentError(f"latest must be a year, such as 2019.5, not {cite(self.latest)}")
            if self.scale == "lengths":
                raise ArgumentError("--latest (latest=) dates a time axis, so it cannot go with the scale of lengths")
            object.__setattr__(self, "scale", "time")
        if self.unit is not None and not (isinstance(self.unit, str) and self.unit.strip() and self.scale):
            raise ArgumentError("--unit (unit=) must be a word, such as years, and needs the axis of --scale (scale=)")

    @property
    def most_vertices(self) -> int:
        """The greatest number of vertices that may be drawn."""
        if self.max_vertices is not None:
            return self.max_vertices
        return MAX_VERTICES[self.view] if self.around is None else VERTICES_AROUND

    def check_size(self, topology: Topology) -> None:
        """Refuse a network that is too large to draw whole."""
        vertices = topology.size
        arcs = len(topology.tails)
        most = self.most_vertices
        if self.around is None and (vertices > most or arcs > ARCS_A_VERTEX * most):
            part = "" if self.view == "flow" else "draw a part with --around VERTEX (around=), or "
            raise ArgumentError(
                f"the network is too large to draw: it has {vertices:,} vertices and {arcs:,} arcs, and the limits are "
                f"{most:,} and {ARCS_A_VERTEX * most:,}; {part}raise them with --max-drawn (max_vertices=)"
            )


def _is_size(size: Any) -> bool:
    try:
        return len(size) == 2 and all(
            isinstance(side, Real) and LEAST_INCHES <= float(side) <= MOST_INCHES for side in size
        )
    except TypeError:
        return False
