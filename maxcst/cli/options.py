"""Options that several commands share."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from contextlib import nullcontext
from fractions import Fraction
from functools import reduce
from typing import Any, TypeAlias

import click
from click.core import ParameterSource

from ..errors import MaxcstError
from ..flow.engines import ENGINES
from ..formats.limits import DEFAULT_LIMITS
from ..formats.registry import READERS
from ..formats.text.source import open_source
from .output import REPORTS
from .streams import tell

Option: TypeAlias = Callable[[Any], Any]

FILE_NAME = click.Path(readable=False)  # It lets a shell complete the name. Faults are reported by whoever opens it.
_THRESHOLD = click.FloatRange(0, math.inf, max_open=True)


def flag(name: str, description: str) -> Option:
    """Declare an option that takes no value."""
    return click.option(name, is_flag=True, help=description)


def output_option(name: str, description: str) -> Option:
    """Declare an option that names a further file to write."""
    return click.option(name, type=FILE_NAME, metavar="OUT", help=description)


def number_option(name: str, numbers: click.ParamType[Any], metavar: str, description: str) -> Option:
    """Declare an option that takes one of some numbers."""
    return click.option(name, type=numbers, callback=_usable_number, metavar=metavar, help=description)


def time_limit(subject: str) -> Option:
    """Declare the option that bounds the time of an exact search."""
    description = f"Stop the search for {subject} after this long, and give only what is proved."
    return number_option("--time-limit", click.FloatRange(0), "SECONDS", description)


def warn_if_idle(is_idle: bool, flags: str, reason: str) -> None:
    """Say that those of these options which were typed can have no effect. `flags` has blanks between them."""
    context = click.get_current_context()
    for option in context.command.params if is_idle else ():
        is_typed = context.get_parameter_source(str(option.name)) is ParameterSource.COMMANDLINE
        if is_typed and option.opts[0] in flags.split():
            tell("warning", f"{option.opts[0]} has no effect {reason}")


def _together(*options: Option) -> Option:
    return lambda command: reduce(lambda inner, option: option(inner), reversed(options), command)


def _limit(limit: str, description: str) -> Option:
    name = "--" + limit.replace("_", "-")
    default = getattr(DEFAULT_LIMITS, limit)
    return click.option(name, type=click.IntRange(0), default=default, metavar="N", show_default=True, help=description)


def _usable_number(_context: click.Context, _option: click.Parameter, value: float | None) -> float | None:
    """Refuse an unusable number such as NaN, which click's ranges let through."""
    if value is not None and math.isnan(value):
        raise click.BadParameter("nan is not a usable number")
    return value


def _burnin(_context: click.Context, _option: click.Parameter, text: str) -> int | Fraction:
    if re.fullmatch("[0-9]{1,18}", text):
        return int(text)
    share = re.fullmatch(r"([0-9]{0,9}\.?[0-9]{1,18}) ?(%?)", text)
    if share and (value := Fraction(share[1]) / (100 if share[2] else 1)) < 1:
        return value
    raise click.BadParameter(f"{text!r} is neither a count, such as 1000, nor a share below one, such as 0.1 or 10%")


def _taxa(_context: click.Context, _option: click.Parameter, given: tuple[str, ...]) -> tuple[str, ...] | None:
    """Lists of names, with each @FILE replaced by its lines. A list is split only once the leaves are known."""
    lists: list[str] = []
    for text in given:
        try:
            with open_source(text[1:], DEFAULT_LIMITS, text[1:]) if text.startswith("@") else nullcontext() as source:
                lines = [line.strip() for line in (source.lines() if source else [text])]
        except MaxcstError as error:
            raise click.BadParameter(str(error)) from None
        if not (lines := [line for line in lines if line.strip(",;\t ")]):
            raise click.BadParameter(f"{text!r} names no taxon")
        lists += lines
    return tuple(lists) or None


files = click.argument("source", type=FILE_NAME, metavar="FILE...", nargs=-1, required=True)
report = click.option(
    "--format",
    "report",
    type=click.Choice(list(REPORTS), case_sensitive=False),
    default="table",
    help="How rows are printed.",
)
files_and_format = _together(files, report)
engine = click.option(
    "--engine",
    type=click.Choice(ENGINES),
    default="auto",
    help="By default, the amount of work decides. Below 2,500 arcs, both give the same answer.",
)
plain = flag("--plain", "Write trees with only leaf names and lengths, as any reader of Newick takes them.")
suppress_and_plain = _together(
    flag("--suppress", "Write without vertices of one parent and one child, summing their lengths."), plain
)
likeliest = flag(
    "--likeliest", "Take the likeliest maximum subtree, as is done anyway, but refuse probabilities outside 0 to 1."
)
coverage = flag("--coverage", "List the vertices that maximum subtrees never, sometimes and always cover.")
unrooted = flag("--unrooted", "Ignore the roots, and compare splits in place of clades, as is right for SNaQ.")
workers = _together(
    click.option(
        "-j", "--jobs", type=click.IntRange(1), default=1, metavar="N", help="Work in N processes, at most one a core."
    ),
    click.option("--scheduler", metavar="ADDRESS", help="Work on the Dask cluster with this scheduler."),
)
_WEAK_ARCS = "Remove the arcs into reticulations of lower {}, but for each one's likeliest."
reading_of_genomes = _together(
    flag(
        "--tidy",
        "Remove what only the file's notation adds: vertices of one parent and one child, and in a tree sequence "
        "paired recombination nodes and dead ends. Each sample becomes a leaf.",
    ),
    click.option(
        "--taxa",
        multiple=True,
        callback=_taxa,
        metavar="A,B",
        help="Keep only these leaves and their ancestors. With @FILE, those that the file lists.",
    ),
    number_option("--min-support", _THRESHOLD, "X", _WEAK_ARCS.format("support")),
    number_option("--min-probability", _THRESHOLD, "G", _WEAK_ARCS.format("probability")),
    click.option(
        "--interval", type=float, nargs=2, metavar="LEFT RIGHT", help="Keep this stretch of a tree sequence's genome."
    ),
    _limit("max_bytes", "Largest file, after decompression."),
    _limit("max_vertices", "Most vertices in one network."),
    _limit("max_arcs", "Most arcs in one network."),
    click.option("-v", "--verbose", is_flag=True, help="Show every message, and not only the first few of a file."),
)
reading = _together(
    click.option(
        "--input-format",
        "format",
        type=click.Choice(list(READERS)),
        metavar="NAME",
        help=f"By default, the content decides. The names are {', '.join(READERS)}.",
    ),
    flag("--join-roots", "Put one new root above several, which adds nothing to eta."),
    click.option(
        "--outgroup",
        "outgroups",
        metavar="LEAF",
        multiple=True,
        help="Reroot each network on the arc to this leaf. For a clade, repeat the option or write A,B.",
    ),
    click.option(
        "--burnin",
        default="0",
        callback=_burnin,
        metavar="N",
        help="Skip each file's first N networks, or a share: 0.1 or 10%.",
    ),
    reading_of_genomes,
    _limit("max_entity_size", "Longest expansion of an XML entity."),
)
given_trees = _together(
    unrooted,
    click.option("--species", type=FILE_NAME, metavar="FILE", help="A map or table of each individual's species."),
    click.option("--species-pattern", metavar="REGEX", help="A leaf's species is this pattern's first group."),
    number_option(
        "--collapse", _THRESHOLD, "S", "Contract the trees' branches of support below S, in the file's units."
    ),
    reading,
)
rows = _together(
    flag("--summary", "Print one row that pools all networks, and counts the failures."), engine, workers, reading
)
