"""matplotlib's figures, and the charts of eta. Text stays text, and of the user's settings only the fonts apply."""

from __future__ import annotations

import io
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import accumulate
from typing import Any

from ..errors import printable
from ..extras import require
from ..notes import warn
from .scene import BLUE, GREEN, ORANGE, PURPLE, SKY, VERMILION

PNG_DPI = 300
MOST_PIXELS = 12_000
_TEXT_AS_TEXT = {"svg.fonttype": "none", "pdf.fonttype": 42, "svg.hashsalt": "maxcst"}
_FONTS = ("font.family", "font.serif", "font.sans-serif", "font.monospace", "font.cursive", "font.fantasy")
LITERAL = {"parse_math": False, "usetex": False}  # A `$` or a backslash in a name is only that.
_NO_DATE: dict[str, dict[str, None]] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}, "png": {}}

COLOURS = (BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY)
MOST_BARS = 60
MOST_SETS = 15
LABEL_CHARACTERS = 45


@contextmanager
def own_settings() -> Iterator[None]:
    """Within the block matplotlib has its default style, so that a dark one or LaTeX cannot spoil a figure."""
    matplotlib = require("matplotlib", "drawing")
    from matplotlib import style

    fonts = {key: matplotlib.rcParams[key] for key in _FONTS}
    with style.context(["default", fonts | _TEXT_AS_TEXT]):
        yield


def pyplot_figure(inches: tuple[float, float]) -> Any:
    """Make a figure that pyplot shows, or that can at least be saved where the chosen backend is not installed."""
    from matplotlib import pyplot

    try:
        return pyplot.figure(figsize=inches, layout="none")
    except ImportError as error:
        warn("backend", f"matplotlib's backend cannot be loaded, so the figure can be saved but not shown: {error}")
        pyplot.switch_backend("agg")
        return pyplot.figure(figsize=inches, layout="none")


def new_figure(inches: tuple[float, float], layout: str) -> Any:
    """Make a figure that pyplot does not know of, so that it needs no screen and is freed like any object."""
    from matplotlib.figure import Figure

    return Figure(figsize=inches, layout=layout)


def figure_bytes(figure: Any, format: str) -> bytes:
    """The content of an SVG, PDF or PNG file. The same figure always gives the same bytes."""
    content = io.BytesIO()
    dpi = min(PNG_DPI, MOST_PIXELS / max(figure.get_size_inches()))
    with own_settings(), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        figure.savefig(content, format=format, dpi=dpi, metadata=_NO_DATE[format], facecolor="white")
    if format != "svg" and any("Glyph" in str(each.message) for each in caught):  # An SVG's viewer chooses the font.
        advice = "write SVG, or set matplotlib's font.family"
        warn("font", f"the font lacks some letters of the names, which are drawn as boxes; {advice}")
    return content.getvalue()


@own_settings()
def eta_along_genome(genomes: Mapping[str, Sequence[tuple[float, float, int | None]]]) -> Any:
    """Chart eta by position. A genome gives each window's left end, right end and eta, which is None in a gap."""
    axes = _axes((6.5, 2.8), "Position along the genome", "Eta in the window")
    lines = []
    for place, windows in enumerate(genomes.values()):
        lefts, rights, etas = zip(*windows, strict=True)
        style = {"color": COLOURS[place % len(COLOURS)], "linewidth": 1.4, "clip_on": False, "zorder": 3}
        if lefts[1:] == rights[:-1]:
            lines += axes.step([*lefts, rights[-1]], [*etas, etas[-1]], where="post", **style)
        else:  # Windows that overlap or leave gaps are drawn at their middles. One with no neighbour needs a dot.
            middles = [(left + right) / 2 for left, right, _ in windows]
            lines += axes.plot(middles, etas, marker="." if None in etas or not etas[1:] else "", **style)
        if None in etas:  # Flanks stay in view, and the axis steps aside so that it cannot pass for an eta of 0.
            axes.update_datalim([(lefts[0], 0), (rights[-1], 0)])
            axes.spines["bottom"].set_position(("outward", 8))
    axes.margins(x=0)
    axes.set_ylim(0, max(1, axes.get_ylim()[1]))
    axes.yaxis.get_major_locator().set_params(integer=True)
    axes.xaxis.set_major_formatter("{x:,.10g}")
    axes.xaxis.get_major_locator().set_params(nbins=6)
    if len(genomes) > 1:
        for text in axes.legend(lines, map(printable, genomes), frameon=False, fontsize=8).get_texts():
            text.set(**LITERAL)
    return axes.figure


@own_settings()
def eta_distribution(counts: Mapping[int, int]) -> Any:
    """How many networks have each eta. Where eta spreads widely, a bar takes several values."""
    low, high = min(counts), max(counts)
    total = sum(counts.values())
    step = (high - low) // MOST_BARS + 1
    axes = _axes((4.5, 2.8), "Eta" if step == 1 else f"Eta, in steps of {step:,}", f"Networks, of {total:,}")
    edges = [start - 0.5 for start in range(low, high + step + 1, step)]
    axes.hist(list(counts), edges, weights=list(counts.values()), color=BLUE, rwidth=0.85)
    axes.set_xlim(edges[0] - (0.25 if low == 0 else 1), edges[-1] + 1)
    for axis in (axes.xaxis, axes.yaxis):
        axis.get_major_locator().set_params(integer=True)
        axis.set_major_formatter("{x:,.0f}")
    return axes.figure


@own_settings()
def taxa_shares(taxa: Sequence[Sequence[object]], shares: Sequence[float]) -> Any:
    """Chart the sets of taxa that are most often below a vertex which is left out. They come commonest first."""
    labels = [_set_label(list(map(str, names))) for names in taxa[:MOST_SETS]]
    up = f"The commonest {MOST_SETS} of {len(taxa):,} sets" if len(taxa) > MOST_SETS else "Taxa"
    inches = min(7.2, 3.6 + 0.075 * max(map(len, labels), default=0)), max(1.6, 0.8 + 0.24 * len(labels))
    axes = _axes(inches, "Share of the networks that are not tree-like there", up)
    bars = axes.barh(range(len(labels)), shares[:MOST_SETS], color=BLUE, height=0.7)
    axes.bar_label(bars, fmt="%.2g", padding=2, fontsize=8)
    axes.set_yticks(range(len(labels)), labels, fontsize=8, **LITERAL)
    axes.set(xlim=(0, 1), ylim=(max(1, len(labels)) - 0.4, -0.6))
    axes.xaxis.label.set_fontsize(9)
    axes.yaxis.label.set_fontsize(9)
    return axes.figure


def _set_label(names: Sequence[str]) -> str:
    lengths = accumulate(len(name) + 2 for name in names)
    count = max(1, sum(length <= LABEL_CHARACTERS for length in lengths))
    label = printable(", ".join(names[:count]))
    label = label if len(label) <= LABEL_CHARACTERS else label[:LABEL_CHARACTERS] + "..."
    return f"{label} and {len(names) - count:,} more" if len(names) > count else label


def _axes(inches: tuple[float, float], across: str, up: str) -> Any:
    axes = new_figure(inches, "constrained").subplots()
    axes.spines[["top", "right"]].set_visible(False)
    axes.set(xlabel=across, ylabel=up)
    return axes
