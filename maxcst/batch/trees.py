"""The work of `maxcst embed` and `maxcst trees`: the user's trees against networks, and the networks' own trees."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import chain, compress, islice
from typing import Any, NamedTuple

from ..errors import ArgumentError, MaxcstError, MissingExtraError, UnsettledError, cite_few, collected_warnings, warn
from ..exact.deadline import deadline_after, has_passed, part_way
from ..formats.draft import Parsed
from ..formats.reading import parse_entry
from ..formats.registry import Writer
from ..formats.tables.species import read_species, species_map
from ..formats.text.source import Source
from ..formats.text.spelling import REPEATED_LEAVES
from ..measures.your_trees.displayed import DisplayedTree, count_displayed_trees, displayed_trees, parts_of
from ..measures.your_trees.embedding import Embedding, arcs_of, embedding_of, nearest_of, refutation_of
from ..measures.your_trees.taxa import (
    WAYS_TO_ROOT,
    Match,
    Species,
    assign_species,
    check_is_tree,
    collapse_weak,
    cut_to_shared,
    lacks_supports,
    leaf_labels,
    leaves_by_name,
    match_tree,
)
from ..network import Columns, Network, columns_of, network_of
from ..network.cutting import Cut, cut_down, names_in
from ..network.names import Names, Spellings, loosely
from ..network.probabilities import ROUNDING_OF_ONE, has_probabilities, with_other_guesses
from ..network.rerooting import root_on_outgroups
from ..network.stack import Remark, Stack
from ..network.tidying import bare_tree
from .files import Input, Outcome, Task, file_label
from .jobs import EachAlone, EachEntry, Reading
from .rows import Cell, Finding, Result, Row, Table
from .summary import mean_of

UNASKED_SECONDS = 1.0  # No more is spent on a search that only advice needs.
GUESSED = (
    "some reticulations have no inheritance probabilities, so their parents get equal shares; "
    "`probability`, and any order by it, rests on that guess"
)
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
    leaves_by_name(columns_of(network))
    return Finding(network)


@dataclass(frozen=True)
class PairQuestion:
    """What `maxcst embed` asks of each pair of a network and a tree."""

    with_nearest: bool
    is_summary: bool
    time_limit: float | None
    writer: Writer | None
    is_suppressed: bool

    def row(self, match: Match[str]) -> Row:
        """Answer for one pair. The text of the subtree, where it is wanted, goes in the column `tree`."""
        deadline = deadline_after(self.time_limit)
        refutation = None if self.writer else refutation_of(match, deadline)
        wants_nearest = self.with_nearest or self.is_summary
        fit = Embedding(match.network, match.shared, False, 0.0)
        if not refutation:
            fit = embedding_of(match, part_way(deadline, 1 / 2) if wants_nearest else deadline)
        row: Row = fit.as_dict()
        near = None
        if wants_nearest:
            try:
                near = refutation or nearest_of(match, deadline, fit)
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
            columns = columns_of(fit.network)
            arcs = arcs_of(near if near and self.with_nearest else fit)
            shaped = bare_tree if self.is_suppressed else Columns.restrict
            row["tree"] = None if arcs is None else self.writer.text(shaped(columns, arcs))
        return row


class Host(NamedTuple):
    """A network in which trees are looked for, with its file and the cells that say which it is."""

    network: Network[str]
    file: str
    cells: Row


@dataclass(frozen=True)
class TreeEditing:
    """What is done to each of the user's trees before it is looked for."""

    reading: Reading
    is_unrooted: bool
    species_file: str | None
    species_pattern: re.Pattern[str] | None
    collapse: float | None
    taxa: Spellings[Hashable] = field(default_factory=partial(Spellings[Hashable], ()))  # Those of the networks.
    maps: Sequence[Any] = ()  # What the file of species could mean.

    def knowing_taxa_of(self, networks: Iterable[Network[str]]) -> TreeEditing:
        """Learn the networks' taxa, and read the file of species, whose columns are told apart by them."""
        taxa = Spellings[Hashable](dict.fromkeys(name for network in networks for name in network.leaves))
        return replace(self, taxa=taxa, maps=read_species(self.species_file, taxa) if self.species_file else ())

    def edit(self, parsed: Parsed, remarks: dict[str, str]) -> Columns[str]:
        """Name the species, root the tree, collapse its weak branches, and cut it as the network was."""
        tree = columns_of(parsed.network)
        check_is_tree(tree)
        if (species := self._species(parsed)) is not None:
            tree = assign_species(tree, species, remarks)
        if self.reading.outgroups and not self.is_unrooted:
            tree = self._root(tree)
        if self.collapse is not None:
            if lacks_supports(tree):
                remarks["supports"] = "--collapse leaves the tree as it is, as none of its branches has a support"
            tree = collapse_weak(tree, self.collapse, self.is_unrooted, remarks)
        if self.reading.cut.taxa and (leaves := self._leaves_of(tree, self.reading.cut.taxa)):
            tree = cut_down(tree, Cut(leaves))
        return tree

    def match(self, network: Network[str], tree: Columns[str]) -> Match[str]:
        """Pair the leaves of an edited tree with a network's."""
        return match_tree(network, tree, self.is_unrooted, bool(self.reading.outgroups))

    def _species(self, parsed: Parsed) -> Species | None:
        if pattern := self.species_pattern:
            return lambda name: ((found := pattern.search(name)) and found[min(pattern.groups, 1)]) or None
        return species_map(self.maps, parsed.network.leaves, self.species_file) if self.maps else parsed.species

    def _root(self, tree: Columns[str]) -> Columns[str]:
        if not (outgroups := self._leaves_of(tree, self.reading.outgroups)):
            named = cite_few(names_in(self.reading.outgroups, tree.names))
            raise ArgumentError(f"the tree cannot be rooted, as it lacks {named}; --unrooted needs no root")
        try:
            return root_on_outgroups(tree, outgroups, are_typed=False)
        except ArgumentError:
            raise ArgumentError(
                f"the tree cannot be rooted, as no branch parts {cite_few(outgroups)} from the other taxa; "
                "name fewer outgroups, or give --unrooted in their place"
            ) from None

    def _leaves_of(self, tree: Columns[str], typed: Sequence[Hashable]) -> tuple[str, ...]:
        """Name the tree's leaves of the taxa in some typed lists. Taxa that the network tells apart stay apart."""
        labels = leaf_labels(tree)

        def taxon(name: Hashable) -> Hashable:
            return tuple(self.taxa.matches(name)) or loosely(name)

        wanted = set(map(taxon, names_in(typed, Names.from_list(labels.values()))))
        return tuple(tree.names.every[leaf] for leaf, label in labels.items() if taxon(label) in wanted)


class EachTree(EachEntry[Result]):
    """A job on every tree of the user's own."""

    unit = "tree"
    known_names: frozenset[str] = frozenset()  # These stay whole, even where their ends look like PAML's marks.

    def tasks(self, input: Input, source: Source) -> Iterator[Task | str]:
        """Find the trees, even in a file that holds networks too."""
        source.prefers_trees = True
        source.known_names = self.known_names
        return super().tasks(input, source)

    def parse_tree(self, task: Task) -> Parsed:
        """Parse one tree as it is written. Leaves that share a name are individuals, or else an error later."""
        parsed = parse_entry(task.piece, file_label(task.input.file), self.limits, join_roots=False, tidy=False)
        return parsed._replace(notes=[note for note in parsed.notes if REPEATED_LEAVES not in note])


class EachGiven(EachTree[Parsed]):
    """The job of reading the trees."""

    def perform(self, task: Task) -> Outcome[Parsed]:
        """Parse one tree."""
        parsed = self.parse_tree(task)
        return Outcome(task.input.file, task.place, parsed, notes=tuple(parsed.notes))


class EachPair(EachTree[Table]):
    """The job of looking for every tree in each of some networks.

    Its rows end in columns that are not for printing: `weight`, `is_informative`, `has_supports`, and `guessed_in`,
    which is the network's file if the row is the first whose probability rests on a guess about that file.
    """

    def __init__(self, editing: TreeEditing, hosts: list[Host], question: PairQuestion) -> None:
        super().__init__(replace(editing.reading, format=None))
        self.editing = editing.knowing_taxa_of(host.network for host in hosts)
        self.known_names = frozenset(chain(*(host.network.leaves for host in hosts), *self.editing.maps))
        self.hosts = hosts
        self.question = question
        self._guessed_in = frozenset[str]()

    def perform(self, task: Task) -> Outcome[Table]:
        """Parse one tree, and make a row for each network. A pair that fails costs only itself."""
        parsed = self.parse_tree(task)
        tree = self.editing.edit(parsed, remarks := dict[str, str]())
        advice = {topic: f"{self.label(task)}: {words}" for topic, words in remarks.items()}
        notes = list(parsed.notes)
        weight = 1 if parsed.weight is None else parsed.weight
        has_supports = self.editing.collapse is not None and columns_of(parsed.network).arcs.get("support") is not None
        rows: list[Row] = []
        errors = []
        for network, file, cells in self.hosts:
            which = " of ".join(map(str, cells.values()))
            pair = f"{self.label(task)}: network {which}: " if self.hosts[1:] else f"{self.label(task)}: "
            try:
                with collected_warnings() as warnings:
                    match = self.editing.match(network, tree)
                    row = {"name": tree.title, **cells} | self.question.row(match)
            except MaxcstError as error:
                errors.append(type(error)(f"{pair}{error}"))
                continue
            row["guessed_in"] = None
            if file not in self._guessed_in and self._rests_on_guess(match, row["probability"]):
                self._guessed_in |= {file}
                row["guessed_in"] = file
            rows.append(row | {"weight": weight, "is_informative": match.is_informative, "has_supports": has_supports})
            notes += (f"{pair}{warning}" for warning in warnings)
            is_in_doubt = row["displayed"] is False and "unrooted" not in match.remarks
            if is_in_doubt and not self.has_advised(task.input.file, "unrooted") and self._fits_unrooted(network, tree):
                match.remarks["unrooted"] = (
                    f"the tree is not displayed as it is rooted, but is without its root; {WAYS_TO_ROOT}"
                )
            advice = {topic: f"{pair}{words}" for topic, words in match.remarks.items()} | advice
        table = Table.of(*rows) if rows else None
        if errors[1:]:
            errors[0] = type(errors[0])(f"{errors[0]}; it fails with {len(errors) - 1:,} more networks too")
        return Outcome(
            task.input.file, task.place, table, next(iter(errors), None), tuple(notes), tuple(advice.items())
        )

    def _rests_on_guess(self, match: Match[str], probability: Cell) -> bool:
        """Whether a probability is printed that other guesses would change, or might if there is no time to see."""
        if self.question.is_summary or not isinstance(probability, float) or not 0 < probability < 1 - ROUNDING_OF_ONE:
            return False
        match = cut_to_shared(match)
        columns = columns_of(match.network)
        if not has_probabilities(columns):
            return True
        if "other guesses" not in columns.workings:
            columns.workings["other guesses"] = with_other_guesses(columns)
        if (other := columns.workings["other guesses"]) is None:
            return False
        with collected_warnings(), suppress(MaxcstError):
            fit = embedding_of(match._replace(network=network_of(other)), deadline_after(self.question.time_limit))
            return not math.isclose(fit.probability or 0, probability)
        return True

    def _fits_unrooted(self, network: Network[str], tree: Columns[str]) -> bool:
        """Whether only a root that the user has not chosen keeps a tree from being displayed."""
        if self.editing.is_unrooted or self.reading.outgroups:
            return False
        with collected_warnings(), suppress(MaxcstError):
            match = match_tree(network, tree, is_unrooted=True)
            seconds = min(UNASKED_SECONDS, math.inf if self.question.time_limit is None else self.question.time_limit)
            deadline = deadline_after(seconds)
            may_fit = match.is_informative and not refutation_of(match, deadline)
            return may_fit and bool(embedding_of(match, deadline).displayed)
        return False


class GivenOnce(NamedTuple):
    """The one tree that `maxcst draw --given` shows."""

    parsed: Parsed
    editing: TreeEditing
    time_limit: float | None

    def embedded_in(self, network: Network[str]) -> Embedding[str]:
        """Look for the tree in a network."""
        tree = self.editing.knowing_taxa_of([network]).edit(self.parsed, remarks := dict[str, str]())
        if "supports" in remarks:
            raise ArgumentError("--collapse cannot apply, as no branch of the tree has a support")
        match = self.editing.match(network, tree)
        for remark in (remarks | match.remarks).values():
            warn(remark, at_once=True)  # It may explain why the tree is not found.
        return embedding_of(match, deadline_after(self.time_limit))


def once_supported(tables: Iterator[Table]) -> Iterator[Table]:
    """Hold the rows back until some tree has a support, without which nothing has been collapsed."""
    held = []
    for table in tables:
        held.append(table)
        if table.columns["has_supports"][0]:
            return chain(held, tables)
    if held:
        raise ArgumentError("--collapse cannot apply, as no branch of any tree has a support")
    return tables


def pool_trees(tables: Iterable[Table], networks: int, failures: Callable[[], int]) -> Iterator[Row]:
    """Pool the rows of all pairs into one, by the trees' weights. A pair that is not settled never counts as a no."""
    tallies: dict[str, Counter[Cell]] = {key: Counter() for key in ("displayed", "based", "missing")}
    unknown = dict.fromkeys(tallies, 0)
    trees = 0
    uninformative = 0
    for table in tables:
        trees += 1
        is_informative = table.columns["is_informative"]
        uninformative += is_informative.count(False)
        for key, tally in tallies.items():
            for cell in compress(table.cells(key), is_informative):
                if cell is None:
                    unknown[key] += 1
                else:
                    tally[cell] += table.columns["weight"][0]
    row: Row = {"trees": trees, "networks": networks}
    row |= zip(("displayed_share", "based_share", "missing_mean"), map(mean_of, tallies.values()), strict=True)
    row |= {"failures": failures(), **{f"{key}_unknown": count for key, count in unknown.items()}}
    yield row | {"uninformative": uninformative}


@dataclass(frozen=True)
class TreeListing:
    """The work of `maxcst trees`. Its rows are made only as they are printed, so it cannot run in a worker.

    With the rows, it tells whether they rest on guessed probabilities.
    """

    is_unrooted: bool
    is_count: bool
    top: int | None
    time_limit: float | None
    writer: Writer

    def __call__(self, network: Network[str]) -> Finding[tuple[Iterator[Row], bool]]:
        deadline = deadline_after(self.time_limit)
        if self.is_count:
            count = count_displayed_trees(network, self.is_unrooted, time_limit=self.time_limit)
            return Finding((iter([columns_of(network).outline() | {"displayed_trees": count}]), False))
        trees = displayed_trees(network, self.is_unrooted, time_limit=self.time_limit)
        is_guessed = self._rests_on_guess(columns_of(network), deadline)
        return Finding((_rows(islice(trees, self.top), self.writer, deadline), is_guessed))

    def _rests_on_guess(self, columns: Columns[str], deadline: float) -> bool:
        """Whether a part's trees that other guesses would change are listed, or could together overtake one that is."""
        parts = parts_of(columns, self.is_unrooted)
        if not has_probabilities(columns):
            return any(part.trees[1:] for part in parts.parts)
        if (other := with_other_guesses(columns)) is None:
            return False
        others = parts_of(other, self.is_unrooted)
        with suppress(UnsettledError):
            for part, twin in zip(parts.parts, others.parts, strict=True):
                pairs = [(part.options[tree], others.options(twin, deadline)[tree]) for tree in part.trees]
                changed = [own.probability for own, new in pairs if not math.isclose(own.probability, new.probability)]
                if changed and sum(changed) >= pairs[: self.top][-1][0].probability:
                    return True
            return False
        return True


def _rows(trees: Iterator[DisplayedTree[str]], writer: Writer, deadline: float) -> Iterator[Row]:
    for rank, each in enumerate(trees, 1):
        if rank > 1 and has_passed(deadline):
            raise UnsettledError(f"the time ran out, so only the likeliest {rank - 1:,} of its trees are listed")
        row: Row = {"name": each.network.name, "rank": rank, "probability": each.probability, "eta": each.eta}
        yield row | {"tree": writer.text(columns_of(each.tree)).rstrip()}
