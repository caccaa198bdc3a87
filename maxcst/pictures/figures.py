"""matplotlib's figures as files, in which text stays text. The user's own settings are left alone."""

from __future__ import annotations

import io
import warnings
from typing import Any

from ..extras import require

PNG_DPI, MOST_PIXELS = 200, 12_000
_TEXT_AS_TEXT = {"svg.fonttype": "none", "pdf.fonttype": 42, "svg.hashsalt": "maxcst", "savefig.bbox": None}
_NO_DATE: dict[str, dict[str, None]] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}, "png": {}}


def new_figure(inches: tuple[float, float], layout: str | None = None) -> Any:
    """One that pyplot does not know of, so that it needs no screen and is freed like any object."""
    require("matplotlib", "drawing")
    from matplotlib.figure import Figure

    return Figure(figsize=inches, layout=layout)


def figure_bytes(figure: Any, format: str) -> bytes:
    """The content of an SVG, PDF or PNG file. The same figure always gives the same bytes."""
    content, dpi = io.BytesIO(), min(PNG_DPI, MOST_PIXELS / max(figure.get_size_inches()))
    with require("matplotlib", "drawing").rc_context(_TEXT_AS_TEXT), warnings.catch_warnings():
        if format == "svg":  # Its viewer chooses the font.
            warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(content, format=format, dpi=dpi, metadata=_NO_DATE[format], facecolor="white")
    return content.getvalue()
