"""The work of `maxcst embed` and `maxcst trees`: the user's trees against networks, and the networks' own trees."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import islice
from typing import NamedTuple

from ..errors import ArgumentError, MaxcstError, MissingExtraError, UnsettledError, collected_warnings, listed, warn
from ..exact.deadline import deadline_after, has_passed
from ..formats.draft import Parsed
from ..formats.reading import parse_entry
from ..formats.registry import Writer
from ..formats.text.source import Source
from ..measures.rooting import reroot
from ..measures.your_trees.displayed import DisplayedTree, count_displayed_trees, displayed_trees
from ..measures.your_trees.embedding import Embedding, arcs_of, embedding_of, nearest_of
from ..measures.your_trees.taxa import Match, leaves_by_name, matched
from ..network import Columns, Network, columns_of, network_of
from ..network.cutting import Cut, cut_down, names_in
from ..network.stack import Remark, Stack
from ..network.tidying import bare_tree
from ..outputs import to_text
from .files import Input, Outcome, Task, file_label
from .jobs import EachAlone, EachEntry, Reading
from .rows import Cell, Finding, Result, Row, Table
from .summary import mean_of

_WEIGHT = re.compile(r"[^(]*?\[\s*&\s*W\s", re.IGNORECASE)
_ARBITRARY_ROOT = (
    "the root seems to be arbitrary, and it decides which rooted trees are displayed; --unrooted compares splits, "
    "and --outgroup sets the root"
)


class EachHost(EachAlone[Result]):
    """The job of doing some work on the trees within every network."""

    def __init__(self, reading: Reading, work: Callable[[Network[str]], Finding[Result]], is_unrooted: bool) -> None:
        super().__init__(reading, work)
        self._is_unrooted = is_unrooted

    def advice_on_root(self, stack: Stack) -> Remark | None:
        """A root changes the displayed trees even where it leaves eta alone."""
        return None if self._is_unrooted else Remark(stack.places, lambda _: _ARBITRARY_ROOT)


def with_distinct_taxa(network: Network[str]) -> Finding[Network[str]]:
    """The work of keeping a network in which trees are to be looked for."""
    leaves_by_name(columns_of(network), "the network")
    return Finding(network)


@dataclass(frozen=True)
class PairQuestion:
    """What `maxcst embed` asks of each pair of a network and a tree."""

    is_unrooted: bool
    with_nearest: bool
    is_summary: bool
    time_limit: float | None
    writer: Writer | None
    is_suppressed: bool

    def row(self, match: Match[str]) -> Row:
        """Answer for one pair. The text of the subtree, where it is wanted, goes in the column `tree`."""
        deadline = deadline_after(self.time_limit)
        fit = embedding_of(match, deadline)
        row: Row = fit.as_dict()
        near = None
        if self.with_nearest or self.is_summary:
            try:
                near = nearest_of(match, deadline, fit)
            except MissingExtraError as error:
                if self.with_nearest:
                    raise
                match.remarks["extra"] = f"`missing` is left out of the mean: {error}"
            missing = near.missing if near else None
            row |= {"missing": missing, "rf": near.rf if near and missing is not None else None}
        if self.time_limit is not None:
            row |= {"eta_lower": fit.eta_lower, "eta_upper": fit.eta_upper}
            row |= {"missing_lower": near.lower, "missing_upper": near.upper} if near else {}
        if self.writer:
            columns = columns_of(match.network)
            arcs = arcs_of(near if near and self.with_nearest else fit)
            shaped = bare_tree if self.is_suppressed else Columns.restrict
            row["tree"] = None if arcs is None else self.writer.text(shaped(columns, arcs))
        return row


class Host(NamedTuple):
    """A network in which trees are looked for, with the cells that say which it is."""

    network: Network[str]
    cells: Row


class EachTree(EachEntry[Result]):
    """A job on every tree of the user's own."""

    unit = "tree"

    def __init__(self, reading: Reading, is_unrooted: bool) -> None:
        super().__init__(replace(reading, format=None, outgroups=() if is_unrooted else reading.outgroups))

    def tasks(self, input: Input, source: Source) -> Iterator[Task | str]:
        """Find the trees, even in a file that holds networks too."""
        source.prefers_trees = True
        return super().tasks(input, source)

    def parse_tree(self, task: Task) -> Parsed:
        """Parse a tree, and root and cut it as the networks were."""
        parsed = parse_entry(task.piece, file_label(task.input.file), self.reading.limits, join_roots=False, tidy=False)
        return parsed._replace(network=_edit_like_network(parsed.network, self.reading))


class EachGiven(EachTree[Network[str]]):
    """The job of reading the trees."""

    def perform(self, task: Task) -> Outcome[Network[str]]:
        """Parse one tree."""
        parsed = self.parse_tree(task)
        return Outcome(task.input.file, task.place, parsed.network, notes=tuple(parsed.notes))


class EachPair(EachTree[Table]):
    """The job of looking for every tree in each of some networks."""

    def __init__(self, reading: Reading, hosts: list[Host], question: PairQuestion) -> None:
        super().__init__(reading, question.is_unrooted)
        self.hosts = hosts
        self.question = question

    def perform(self, task: Task) -> Outcome[Table]:
        """Parse one tree, and make a row for each network. A pair that fails costs only itself."""
        name = file_label(task.input.file)
        parsed = self.parse_tree(task)
        tree = columns_of(parsed.network)
        is_root_meant = bool(self.reading.outgroups)
        rows: list[Row] = []
        notes = list(parsed.notes)
        advice: dict[str, str] = {}
        if self.question.is_summary and task.piece.newick and _WEIGHT.match(task.piece.newick.text):
            advice["weights"] = f"{name}: the trees' weights [&W] are not used, so each tree counts once in the summary"
        errors = []
        for network, cells in self.hosts:
            which = " of ".join(map(str, cells.values()))
            pair = f"{self.label(task)}: network {which}: " if self.hosts[1:] else f"{self.label(task)}: "
            try:
                with collected_warnings() as remarks:
                    match = matched(network, tree, self.question.is_unrooted, is_root_meant)
                    rows.append({"name": tree.title, **cells} | self.question.row(match))
            except MaxcstError as error:
                errors.append(type(error)(f"{pair}{error}"))
                continue
            notes += (f"{pair}{remark}" for remark in remarks)
            advice = {topic: f"{pair}{words}" for topic, words in match.remarks.items()} | advice
        table = Table.of(*rows) if rows else None
        if errors[1:]:
            errors[0] = type(errors[0])(f"{errors[0]}; it fails with {len(errors) - 1:,} more networks too")
        return Outcome(
            task.input.file, task.place, table, next(iter(errors), None), tuple(notes), tuple(advice.items())
        )


class GivenOnce(NamedTuple):
    """The one tree that `maxcst draw --given` shows."""

    tree: Network[str]
    is_unrooted: bool
    is_root_meant: bool
    time_limit: float | None

    def embedded_in(self, network: Network[str]) -> Embedding[str]:
        """Look for the tree in a network."""
        match = matched(network, columns_of(self.tree), self.is_unrooted, self.is_root_meant)
        for remark in match.remarks.values():
            warn(remark, at_once=True)  # It may explain why the tree is not found.
        return embedding_of(match, deadline_after(self.time_limit))


def _edit_like_network(tree: Network[str], reading: Reading) -> Network[str]:
    """Root and cut the tree as the network was, as far as it has the taxa that the options name."""
    columns = columns_of(tree)
    leaves = leaves_by_name(columns, "the tree")
    if reading.outgroups:
        named = names_in(reading.outgroups, columns.names)
        if not (outgroups := [name for name in named if name in leaves]):
            raise ArgumentError(f"the tree cannot be rooted, as it lacks {listed(named)}; --unrooted needs no root")
        try:
            tree = reroot(tree, *outgroups)
        except ArgumentError:
            raise ArgumentError(
                f"the tree cannot be rooted, as no branch parts {listed(outgroups)} from the other taxa; "
                "name fewer outgroups, or give --unrooted in their place"
            ) from None
    if reading.cut.taxa and (taxa := [*filter(leaves.__contains__, names_in(reading.cut.taxa, columns.names))]):
        return network_of(cut_down(columns_of(tree), Cut(tuple(taxa))))
    return tree


def pool_trees(tables: Iterable[Table], networks: int, failures: Callable[[], int]) -> Iterator[Row]:
    """Pool the rows of all pairs into one. A pair that is not settled is counted apart, and never as a no."""
    tallies: dict[str, Counter[Cell]] = {key: Counter() for key in ("displayed", "based", "missing")}
    trees = 0
    for table in tables:
        trees += 1
        for key, tally in tallies.items():
            tally.update(table.cells(key))
    unknown = {f"{key}_unknown": tally.pop(None, 0) for key, tally in tallies.items()}
    means = dict(zip(("displayed_share", "based_share", "missing_mean"), map(mean_of, tallies.values()), strict=True))
    yield {"trees": trees, "networks": networks, **means, "failures": failures(), **unknown}


@dataclass(frozen=True)
class TreeListing:
    """The work of `maxcst trees`. Its rows are made only as they are printed, so it cannot run in a worker."""

    is_unrooted: bool
    is_count: bool
    top: int | None
    time_limit: float | None

    def __call__(self, network: Network[str]) -> Finding[Iterator[Row]]:
        deadline = deadline_after(self.time_limit)
        if self.is_count:
            count = count_displayed_trees(network, self.is_unrooted, time_limit=self.time_limit)
            return Finding(iter([columns_of(network).outline() | {"displayed_trees": count}]))
        trees = displayed_trees(network, self.is_unrooted, time_limit=self.time_limit)
        return Finding(_rows(islice(trees, self.top), deadline))


def _rows(trees: Iterator[DisplayedTree[str]], deadline: float) -> Iterator[Row]:
    for rank, each in enumerate(trees, 1):
        if rank > 1 and has_passed(deadline):
            raise UnsettledError(f"the time ran out, so only the likeliest {rank - 1:,} of its trees are listed")
        row: Row = {"name": each.network.name, "rank": rank, "probability": each.probability, "eta": each.eta}
        yield row | {"tree": to_text(each.tree).rstrip()}
