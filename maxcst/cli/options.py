"""Options that several commands share, and the help, which lists them by their purpose."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from contextlib import nullcontext
from fractions import Fraction
from functools import wraps
from typing import Any

import click
from click.core import ParameterSource

from ..batch.jobs import Reading
from ..batch.trees import TreeEditing
from ..batch.workers import Workers
from ..errors import MaxcstError
from ..flow.engines import ENGINES
from ..formats.limits import DEFAULT_LIMITS, Limits
from ..formats.registry import READERS, InputFormat
from ..formats.text.source import open_source
from ..network.cutting import Cut
from .output import REPORTS
from .streams import tell

Command = Callable[..., None]

FILE_NAME = click.Path(readable=False)  # It lets a shell complete the name. Faults are reported by whoever opens it.

files_argument = click.argument("files", type=FILE_NAME, metavar="FILE...", nargs=-1, required=True)
format_option = click.option(
    "--format", type=click.Choice(list(REPORTS), case_sensitive=False), default="table", help="How rows are printed."
)
engine_option = click.option(
    "--engine",
    type=click.Choice(ENGINES),
    default="auto",
    help="By default, the amount of work decides. Below 2,500 arcs, both give the same answer.",
)
suppress_option = click.option(
    "--suppress", is_flag=True, help="Write without vertices of one parent and one child, summing their lengths."
)
plain_option = click.option(
    "--plain", is_flag=True, help="Write trees with only leaf names and lengths, as any reader of Newick takes them."
)
pendant_option = click.option(
    "--pendant-leaves",
    is_flag=True,
    help="Hang each leaf that has several parents from a new reticulation, as ape, PhyloZoo and toytree need.",
)
likeliest_option = click.option(
    "--likeliest",
    is_flag=True,
    help="Take the likeliest maximum subtree, as is done anyway, but refuse probabilities outside 0 to 1.",
)
coverage_option = click.option(
    "--coverage", is_flag=True, help="List the vertices that maximum subtrees never, sometimes and always cover."
)
_summary_option = click.option(
    "--summary", is_flag=True, help="Print one row that pools all networks, and counts the failures."
)
tidy_option = click.option(
    "--tidy",
    is_flag=True,
    help="Remove what only the file's notation adds: vertices of one parent and one child, and in a tree sequence "
    "paired recombination nodes and dead ends. Each sample becomes a leaf.",
)
unrooted_option = click.option(
    "--unrooted", is_flag=True, help="Ignore the roots, and compare splits in place of clades, as is right for SNaQ."
)
SHARED = {
    "Reading the input": "--input-format --join-roots --tidy --outgroup --burnin",
    "Cutting the network down": "--taxa --min-support --min-probability --interval",
    "Running": "--jobs --scheduler --engine --verbose --version --help",
    "Limits": "--time-limit --max-drawn --max-bytes --max-vertices --max-arcs --max-entity-size",
}
_HEADING_OF = {flag: heading for heading, flags in SHARED.items() for flag in flags.split()}


def time_limit_option(subject: str) -> Callable[[Command], Command]:
    """The option that bounds the time of an exact search."""
    description = f"Stop the search for {subject} after this long, and give only what is proved."
    seconds = click.FloatRange(0)
    return click.option("--time-limit", type=seconds, callback=usable_number, metavar="SECONDS", help=description)


def output_option(flag: str, description: str) -> Callable[[Command], Command]:
    """An option that names a further file to write."""
    return click.option(flag, type=FILE_NAME, metavar="OUT", help=description)


def usable_number(_context: click.Context, _option: click.Parameter, value: float | None) -> float | None:
    """Refuse an unusable number such as NaN, which click's ranges let through."""
    if value is not None and math.isnan(value):
        raise click.BadParameter("nan is not a usable number")
    return value


def worker_options(command: Command) -> Command:
    """Options on where the work runs, handed to the command as `workers`."""

    @click.option(
        "-j", "--jobs", type=click.IntRange(1), default=1, metavar="N", help="Work in N processes, at most one a core."
    )
    @click.option("--scheduler", metavar="ADDRESS", help="Work on the Dask cluster with this scheduler.")
    @wraps(command)
    def with_workers(jobs: int, scheduler: str | None, **rest: Any) -> None:
        if scheduler is not None and (jobs > 1 or not scheduler.strip()):
            raise click.UsageError("--scheduler needs an address, and cannot be combined with --jobs")
        command(workers=Workers(jobs, scheduler), **rest)

    return with_workers


def _burnin(_context: click.Context, _option: click.Parameter, text: str) -> int | Fraction:
    if re.fullmatch("[0-9]{1,18}", text):
        return int(text)
    share = re.fullmatch(r"([0-9]{0,9}\.?[0-9]{1,18}) ?(%?)", text)
    if share and (value := Fraction(share[1]) / (100 if share[2] else 1)) < 1:
        return value
    raise click.BadParameter(f"{text!r} is neither a count, such as 1000, nor a share below one, such as 0.1 or 10%")


def _limit_option(limit: str, description: str) -> Callable[[Command], Command]:
    flag = "--" + limit.replace("_", "-")
    default = getattr(DEFAULT_LIMITS, limit)
    return click.option(flag, type=click.IntRange(0), default=default, metavar="N", show_default=True, help=description)


def limit_options(command: Command) -> Command:
    """The bounds on any input, handed to the command as `limits`."""

    @_limit_option("max_bytes", "Largest file, after decompression.")
    @_limit_option("max_vertices", "Most vertices in one network.")
    @_limit_option("max_arcs", "Most arcs in one network.")
    @wraps(command)
    def with_limits(**given: Any) -> None:
        limits = Limits(**{limit: given.pop(limit) for limit in vars(DEFAULT_LIMITS) if limit in given})
        command(limits=limits, **given)

    return with_limits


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


def _threshold_option(attribute: str, metavar: str) -> Callable[[Command], Command]:
    return click.option(
        f"--min-{attribute}",
        type=click.FloatRange(0, math.inf, max_open=True),
        callback=usable_number,
        metavar=metavar,
        help=f"Remove the arcs into reticulations of lower {attribute}, but for each one's likeliest.",
    )


def cutting_options(command: Command) -> Command:
    """Options that cut each network down, handed to the command as `cut` and `interval`."""

    @click.option(
        "--taxa",
        multiple=True,
        callback=_taxa,
        metavar="A,B",
        help="Keep only these leaves and their ancestors. With @FILE, those that the file lists.",
    )
    @_threshold_option("support", "X")
    @_threshold_option("probability", "G")
    @click.option(
        "--interval", type=float, nargs=2, metavar="LEFT RIGHT", help="Keep this stretch of a tree sequence's genome."
    )
    @wraps(command)
    def with_cut(
        taxa: tuple[str, ...] | None, min_support: float | None, min_probability: float | None, **rest: Any
    ) -> None:
        if (interval := rest["interval"]) and not 0 <= interval[0] < interval[1] < math.inf:
            raise click.UsageError("--interval needs two positions from 0 up, the lower one first")
        command(cut=Cut(taxa, min_support, min_probability, has_typed_taxa=True), **rest)

    return with_cut


def reading_options(command: Command) -> Command:
    """Options on how files become networks, handed to the command as `reading`."""

    @click.option(
        "--input-format",
        type=click.Choice(list(READERS)),
        metavar="NAME",
        help=f"By default, the content decides. The names are {', '.join(READERS)}.",
    )
    @click.option("--join-roots", is_flag=True, help="Put one new root above several, which adds nothing to eta.")
    @tidy_option
    @click.option(
        "--outgroup",
        metavar="LEAF",
        multiple=True,
        help="Reroot each network on the arc to this leaf. For a clade, repeat the option or write A,B.",
    )
    @click.option(
        "--burnin",
        default="0",
        callback=_burnin,
        metavar="N",
        help="Skip each file's first N networks, or a share: 0.1 or 10%.",
    )
    @cutting_options
    @limit_options
    @_limit_option("max_entity_size", "Longest expansion of an XML entity.")
    @click.option("-v", "--verbose", is_flag=True, help="Show every message, and not only the first few of a file.")
    @wraps(command)
    def with_reading(
        input_format: InputFormat | None,
        join_roots: bool,
        tidy: bool,
        outgroup: tuple[str, ...],
        burnin: int | Fraction,
        cut: Cut,
        interval: tuple[float, float] | None,
        limits: Limits,
        verbose: bool,
        **rest: Any,
    ) -> None:
        click.get_current_context().meta["verbose"] = verbose
        command(
            reading=Reading(input_format, join_roots, limits, tidy, outgroup, burnin, cut, interval, None, verbose),
            **rest,
        )

    return with_reading


def _pattern(_context: click.Context, _option: click.Parameter, text: str | None) -> re.Pattern[str] | None:
    try:
        return None if text is None else re.compile(text)
    except (re.error, OverflowError, RecursionError) as error:
        raise click.BadParameter(f"{text!r} is no regular expression: {error}") from None


def tree_options(command: Command) -> Command:
    """Options on the user's own trees, handed to the command as `editing`, which holds the `reading` too."""

    @unrooted_option
    @click.option("--species", type=FILE_NAME, metavar="FILE", help="A map or table of each individual's species.")
    @click.option(
        "--species-pattern", callback=_pattern, metavar="REGEX", help="A leaf's species is this pattern's first group."
    )
    @click.option(
        "--collapse",
        type=click.FloatRange(0, math.inf, max_open=True),
        callback=usable_number,
        metavar="S",
        help="Contract the trees' branches of support below S, in the file's own units.",
    )
    @reading_options
    @wraps(command)
    def with_editing(
        unrooted: bool,
        species: str | None,
        species_pattern: re.Pattern[str] | None,
        collapse: float | None,
        reading: Reading,
        **rest: Any,
    ) -> None:
        if species is not None and (species_pattern or not species):
            raise click.UsageError("--species needs a file, and cannot be combined with --species-pattern")
        command(editing=TreeEditing(reading, unrooted, species, species_pattern, collapse), **rest)

    return with_editing


def row_options(command: Command) -> Command:
    """The options of every command that solves networks and prints a row for each."""
    return _summary_option(engine_option(worker_options(reading_options(command))))


def typed_flags(flags: str) -> list[str]:
    """Those of these options that the user typed. `flags` holds their names, with blanks between."""
    source_of = click.get_current_context().get_parameter_source
    return [flag for flag in flags.split() if source_of(flag[2:].replace("-", "_")) is ParameterSource.COMMANDLINE]


def warn_if_idle(is_idle: bool, flags: str, reason: str) -> None:
    """Say that those of these options which were given can have no effect."""
    for flag in typed_flags(flags) if is_idle else ():
        tell("warning", f"{flag} has no effect {reason}")


class Grouped(click.Command):
    """A command whose help has a section for each group of options."""

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        sections: dict[str, list[tuple[str, str]]] = {heading: [] for heading in ("Options", *SHARED)}
        for option in self.get_params(ctx):
            if isinstance(option, click.Option) and (record := option.get_help_record(ctx)):
                sections[_HEADING_OF.get(max(option.opts, key=len), "Options")].append(record)
        for heading, records in sections.items():
            if records:
                with formatter.section(heading):
                    formatter.write_dl(records, col_max=24)
