"""The two jobs that commands do on files: some work on each network, and eta in each window of a genome."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from numbers import Integral
from typing import Any, Generic, NamedTuple, TypeAlias, cast

from ..errors import ArgumentError, ParseError, VerificationError, collected_warnings, shown
from ..flow.engines import Engine
from ..formats.draft import Entries, Entry, Parsed
from ..formats.graphs.tree_sequence import tree_sequences
from ..formats.limits import Limits
from ..formats.newick.files import BURN_IN_ADVICE
from ..formats.newick.parser import fits_a_stack
from ..formats.reading import flaw_notes, parse_entry, scan
from ..formats.registry import READERS, InputFormat
from ..formats.text.source import Source
from ..jit import CHARACTERS_AN_ARC
from ..measures.genome import Spacing, checked_time, solved, taxa_of, windows_of
from ..measures.rooting import reroot, root_changes_eta
from ..network import Network, columns_of, network_of
from ..network.cutting import Cut, cut_down, names_in, warn_of_units
from ..network.genealogy import RECOMBINATION_PAIRS, Genealogy, described, untidy_note
from ..network.tidying import passing_note, suppressed
from ..proofs import Claim
from ..solver import eta, tidying_advice
from .files import ONCE_A_RUN, STACKED_CHARACTERS, Input, Job, Outcome, Result, Task, Together, file_label

ROOT_MATTERS = (
    "the root seems to be arbitrary, and another root can change eta here, and maybe in later networks; "
    "`maxcst measures --rootings` gives the range, and --outgroup sets the root if your outgroup descends from no "
    "reticulation"
)
_RECORDED = {"tidy": bool, "outgroups": list, "join_roots": bool, "burnin": int | str, "input_format": str | None}
_RECORDED_CUT = ("taxa", "min_support", "min_probability", "interval")


@dataclass(frozen=True)
class Reading:
    """How files become networks."""

    format: InputFormat | None
    join_roots: bool
    limits: Limits
    tidy: bool
    outgroups: tuple[str, ...]
    burnin: int | Fraction  # How many of each file's first networks are skipped, or what share.
    cut: Cut
    interval: tuple[float, float] | None  # The stretch of a tree sequence's genome that is kept.
    only: int | None = None  # The place of the one network that is wanted.
    tells_all: bool = False  # Whether every warning is wanted, and not only the first of its kind in a file.
    spares_lone_entries: bool = False  # Whether the burn-in is only for files that hold more than one network.

    def recorded(self) -> dict[str, Any]:
        """What a proof says of how its files were read."""
        burnin = self.burnin if isinstance(self.burnin, int) else str(self.burnin)
        values = self.tidy, self.outgroups, self.join_roots, burnin, self.format
        return dict(zip(_RECORDED, values, strict=True)) | self.recorded_cut()

    def recorded_cut(self) -> dict[str, Any]:
        """The cutting options that are given. The proof of a whole network has none of these keys."""
        values = self.cut.taxa, self.cut.min_support, self.cut.min_probability, self.interval
        return {key: value for key, value in zip(_RECORDED_CUT, values, strict=True) if value is not None}

    @staticmethod
    def stated_in(claim: Claim, given: Reading) -> Reading:
        """The reading that a line of a proof records, with the limits and the verbosity of the given one."""
        with suppress(LookupError, TypeError, ValueError, AttributeError, ZeroDivisionError):
            tidy, outgroups, join_roots, burnin, format = values = [claim.reading[key] for key in _RECORDED]
            taxa, min_support, min_probability, interval = map(claim.reading.get, _RECORDED_CUT)
            burnin = burnin if isinstance(burnin, int) else Fraction(*map(int, burnin.split("/")))
            cut = Cut(None if taxa is None else tuple(map(str, taxa)), min_support, min_probability, True)
            if interval is not None:
                left, right = interval
                interval = float(left), float(right)
            if all(map(isinstance, values, _RECORDED.values())) and format in (None, *READERS):
                rooted = tuple(map(str, outgroups))
                return Reading(
                    format, join_roots, given.limits, tidy, rooted, burnin, cut, interval, None, given.tells_all
                )
        raise VerificationError(f"{claim.place}: 'reading' is damaged: {shown(claim.reading)}")

    def prepared(self, network: Network[str]) -> Network[str]:
        """The network rooted and then cut, so that the outgroup need not be among the taxa that are kept."""
        if self.outgroups:
            network = reroot(network, *names_in(self.outgroups, columns_of(network).names))
        return network_of(cut_down(columns_of(network), self.cut)) if self.cut else network


def burnin_of(given: object) -> int | Fraction:
    """A caller's burn-in, as a count or as an exact share."""
    if isinstance(given, float) and 0 <= given < 1:
        return Fraction(str(given)) or 0
    if isinstance(given, Integral) and not isinstance(given, bool) and int(given) >= 0:
        return int(given)
    raise ArgumentError(f"burnin must be a count, such as 1000, or a share below 1, such as 0.1, not {shown(given)}")


class Finding(NamedTuple, Generic[Result]):
    """What some work makes of one network."""

    result: Result
    eta: int | None = None  # Where the result rests on it, so that the user can be told if it misleads.


Work: TypeAlias = Callable[[Network[str]], Finding[Result]]


@dataclass(frozen=True)
class Stackable:
    """Work that `batch/stacks.py` can also do on many small networks at once."""

    engine: Engine

    def fits_stack(self) -> bool:
        """Tell whether a stack can give all that these options ask for."""
        return True


class EachEntry(Job[Result]):
    """A job on every network or tree that a reader finds. The workers parse them."""

    def __init__(self, reading: Reading) -> None:
        self.reading = reading
        self.limits = reading.limits
        self._stacks = False

    def tasks(self, input: Input, source: Source) -> Iterator[Task | str]:
        """The networks that are wanted, unparsed, and the reader's notes."""
        reading = self.reading
        skipped = self._burnt_in(source)
        source.is_in_bulk = stacks = self._stacks and source.is_large
        place = 0
        for found in scan(source, reading.format, file_label(input.file)):
            if isinstance(found, str):
                if not (BURN_IN_ADVICE in found and (reading.burnin or reading.only)):
                    yield found
            elif isinstance(found, Entries):
                lines = found.lines.after(burnt := max(skipped - place, 0))
                if len(lines.bounds):
                    size = int(lines.bounds[-1, 2] - lines.bounds[0, 0])
                    piece = found._replace(lines=lines)
                    yield Task(input, place + burnt + 1, piece, size, source.position, (found.taxa or None,))
                place += len(found.lines.bounds)
            elif (place := place + 1) == reading.only or (place > skipped and reading.only is None):
                size, newick = (found.size, found.newick) if isinstance(found, Entry) else (0, None)
                is_small = stacks and size < STACKED_CHARACTERS and newick and fits_a_stack(newick)
                company = (newick.taxa or None,) if is_small and newick else None
                yield Task(input, place, found, size, source.position, company)
                if reading.only:
                    return
        if reading.only is not None:
            raise ArgumentError(f"there is no network {reading.only:,}, as it holds {place:,}")
        if 0 < place <= skipped:
            raise ArgumentError(f"a burn-in of {skipped:,} leaves none of its {place:,} {self.unit}s")

    def _burnt_in(self, source: Source) -> int:
        """How many networks the burn-in skips. That may need a first pass, to count them."""
        burnin = self.reading.burnin
        if isinstance(burnin, int) and not (burnin and self.reading.spares_lone_entries):
            return burnin
        total = 0
        counted = source.afresh()
        counted.is_in_bulk = source.is_large
        with suppress(ParseError):  # The second pass reports it.
            for found in scan(counted, self.reading.format, None):
                total += len(found.lines.bounds) if isinstance(found, Entries) else not isinstance(found, str)
                if isinstance(burnin, int) and total > 1:
                    return burnin
        return 0 if isinstance(burnin, int) else int(total * burnin)


class EachNetwork(EachEntry[Result]):
    """The job of doing some work on every network."""

    unit = "network"

    def __init__(self, reading: Reading, work: Work[Result]) -> None:
        super().__init__(reading)
        self.work = work
        self._advised: dict[str, str] = {}  # By topic, the latest file that had advice from this process.
        is_whole = not (reading.outgroups or reading.cut.taxa or reading.interval or reading.only)
        self._stacks = is_whole and isinstance(work, Stackable) and work.engine != "rustworkx" and work.fits_stack()

    def perform(self, task: Task) -> Outcome[Result]:
        """Parse one network, do the work on it, and gather what its owner should be told."""
        reading = self.reading
        file = task.input.file
        name = file_label(file)
        parsed = parse_entry(task.piece, name, reading.limits, reading.join_roots, reading.tidy, reading.interval)
        network = reading.prepared(parsed.network)
        outcome: Outcome[Result] = Outcome(file, task.place)
        if task.only_topic:
            written = eta(network) if task.only_topic == "tidy" else None
        else:
            with collected_warnings() as remarks:
                warn_of_units(columns_of(parsed.network), reading.cut)
                result, written = self.work(network)
            notes = (*parsed.notes, *(f"{name}: network {task.place}: {remark}" for remark in remarks))
            if task.is_for_messages:
                return outcome._replace(notes=notes)
            outcome = outcome._replace(result=result, notes=notes)
        advice = {}
        may_move_root = parsed.is_semi_directed and not reading.outgroups and task.only_topic != "tidy"
        if may_move_root and not self.has_advised(file, "root") and (words := self.advice_on_root(network)):
            advice["root"] = f"{name}: network {task.place}: {words}"
        if written is None or reading.tidy:
            advice |= zip(["tidy"], flaw_notes(parsed, name), strict=False)
        elif not self.has_advised(file, "tidy") and (words := self._tidying_advice(parsed, network, written)):
            advice["tidy"] = f"{name}: {f'network {task.place}: ' * (task.place > 1)}{words}"
        self.heed(outcome := outcome._replace(advice=tuple(advice.items())))
        return outcome

    def heed(self, outcome: Outcome[Result]) -> None:
        """Remember its advice, in a new dict, as another thread may be pickling the old one."""
        if outcome.advice:
            self._advised = self._advised | {topic: outcome.file for topic, _ in outcome.advice}

    def perform_together(self, tasks: list[Task]) -> Together[Any]:
        """Work on small networks as one stack."""
        from .stacks import outcomes_together

        return outcomes_together(cast("EachNetwork[Any]", self), tasks)

    def advice_on_root(self, network: Network[str]) -> str | None:
        """What to say of a network whose root seems to be arbitrary, if that matters."""
        return ROOT_MATTERS if root_changes_eta(columns_of(network)) else None

    def has_advised(self, file: str, topic: str) -> bool:
        """Whether more advice on this topic would not be shown, and so need not be looked for."""
        return not self.reading.tells_all and (
            self._advised.get(topic) == file or topic in self._advised.keys() & ONCE_A_RUN
        )

    def _tidying_advice(self, parsed: Parsed, network: Network[str], written: int) -> str | None:
        """Say how tidying would change eta. Suppressing vertices cannot raise it, but tidying a tree sequence can."""
        flaws = parsed.genealogy.flaws() if parsed.genealogy else {}
        if parsed.genealogy and flaws:
            cause = described(flaws)
            columns = parsed.genealogy.columns(tidy=True, as_text=True)[0]
        elif written and columns_of(network).topology.is_passing.any():
            cause = passing_note(columns_of(network))
            columns = suppressed(columns_of(parsed.network))
        else:
            return None
        try:
            tidied = eta(self.reading.prepared(network_of(columns)))
        except ArgumentError:  # Tidying drops a leaf that the options name, so --tidy could not be used.
            return None
        matters = tidied != written or flaws.keys() - {RECOMBINATION_PAIRS}
        return tidying_advice(cause, written, tidied) if matters else None


@dataclass(frozen=True)
class EachWindow(Job[tuple[str, dict[str, Any]]]):
    """The job of finding eta along the genome of every tree sequence. A result is the genome's name and a row."""

    spacing: Spacing
    max_time: float | None
    tidy: bool
    cut: Cut
    limits: Limits
    unit = "window"

    def tasks(self, input: Input, source: Source) -> Iterator[Task | str]:
        """Each window with the name of its genome, and notes on the file."""
        name = file_label(input.file)
        place = 0
        for number, ts in enumerate(tree_sequences(source), 1):
            whole = Genealogy.of(ts)
            if number == 1 and not self.tidy and (flaws := whole.flaws()):
                yield f"{name}: {untidy_note(flaws)}"
            if number == 2:
                yield f"{name}: it holds several tree sequences, whose windows follow in turn"
            self.limits.check("max_arcs", ts.num_edges, "edges")
            self.limits.check("max_vertices", ts.num_nodes, "nodes")
            interval = self.spacing.interval
            taxa = taxa_of(whole.within(*interval) if interval else whole, self.cut, self.tidy)
            spans = self.spacing.spans(ts)
            genome = name + f" ({number})" * (number > 1)
            for done, window in enumerate(windows_of(ts, whole, spans, checked_time(self.max_time), taxa), 1):
                place += 1
                size = CHARACTERS_AN_ARC * len(window.genealogy.parents)
                yield Task(input, place, (genome, window), size, source.position * done // len(spans))

    def perform(self, task: Task) -> Outcome[tuple[str, dict[str, Any]]]:
        """Solve one window."""
        genome, window = task.piece
        left, right = (int(end) if end.is_integer() else end for end in (window.left, window.right))
        row = {"file": task.input.file, "left": left, "right": right, "trees": window.trees}
        row |= zip(("vertices", "arcs", "eta"), solved(window, self.tidy), strict=True)
        return Outcome(task.input.file, task.place, (genome, row))
