"""The table of ratios, as Markdown, and the plot. Each module lists its own rows as `RATIOS`."""

import re
from collections.abc import Collection
from itertools import groupby
from statistics import geometric_mean
from typing import NamedTuple


class Row(NamedTuple):
    """One figure, or one over another. Each value that `{}` takes in their names is a column.

    Of several names, the one with the least figure counts.
    """

    title: str
    above: str | tuple[str, ...]
    below: str | tuple[str, ...] = ()
    scale: float = 1
    mean_of: Collection[str] = ()


def figures_of(benchmarks):
    """The least time of `test_name[id]` as `name[id]`, and its `extra_info` as `name[id].key`."""
    figures = {}
    for each in benchmarks:
        name = each["fullname"].partition("::test_")[2]
        figures[name] = each["min"]
        figures |= {f"{name}.{key}": value for key, value in each["extra_info"].items()}
    return figures


def _matches(template, figures):
    pattern = re.compile(re.escape(template).replace(r"\{\}", "(?P<column>.+)"))
    found = filter(None, map(pattern.fullmatch, figures))
    return {match.groupdict().get("column", "Result"): figures[match.string] for match in found}


def _least(names, figures):
    """The least figure of each column in which all were measured."""
    found = [_matches(name, figures) for name in ([names] if isinstance(names, str) else names)]
    columns = [column for column in found[0] if all(column in each for each in found)]
    return {column: min(each[column] for each in found) for column in columns}


def _cells(row, figures):
    above = _least(row.above, figures)
    below = _least(row.below, figures) if row.below else dict.fromkeys(above, 1)
    cells = {column: row.scale * above[column] / below[column] for column in above if column in below}
    if row.mean_of and all(column in cells for column in row.mean_of):
        return {"Mean": geometric_mean(cells[column] for column in row.mean_of), **cells}
    return cells


def _rounded(value):
    return f"{value:,.0f}" if value >= 20 else f"{value:.1f}" if value >= 5 else f"{value:.2f}"


def table(rows, figures):
    """Yield its lines, with a new heading wherever the columns change."""
    filled = [(row.title, cells) for row in rows if (cells := _cells(row, figures))]
    for columns, alike in groupby(filled, key=lambda pair: list(pair[1])):
        yield f"| What is measured | {' | '.join(columns)} |"
        yield "|---" * (len(columns) + 1) + "|"
        for title, cells in alike:
            yield f"| {title} | {' | '.join(map(_rounded, cells.values()))} |"
        yield ""


def plot(figures, path):
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 4.5), layout="constrained")
    axes = figure.subplots()
    for solver, label, colour, marker in (
        ("treespace", "treespace-metrics", "#999999", "x"),
        ("library", "the strongest library", "#E69F00", "D"),
        ("rustworkx", "maxcst, rustworkx", "#56B4E9", "s"),
        ("compiled", "maxcst, compiled", "#0072B2", "o"),
    ):
        seconds = _matches(f"plotted[{{}}-{solver}]", figures)
        if not seconds:
            raise ValueError(f"--plot needs test_plotted, which did not time {label}")
        axes.loglog(list(map(int, seconds)), list(seconds.values()), color=colour, marker=marker, label=label)
    axes.set(xlabel="vertices (ret50)", ylabel="seconds from arcs to eta")
    axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig(path, dpi=110)
