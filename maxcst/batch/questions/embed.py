"""The question of `embed`: the user's own trees are read, edited, and looked for in each of some networks."""

from __future__ import annotations

import os
import re
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any, NamedTuple

from ...errors import ArgumentError, MaxcstError, MissingExtraError, UsageError, cite, cite_few
from ...exact.deadline import deadline_after, part_way
from ...formats.draft import Parsed
from ...formats.tables.species import read_species, species_map
from ...formats.text.source import Source
from ...formats.writing import check_output_path, writer_for
from ...inputs import concerns_a_tree
from ...measures.your_trees import embedding, taxa
from ...measures.your_trees.taxa import Match, Species
from ...network import Columns, Network, columns_of
from ...network.cutting import Cut, check_threshold, cut_down, names_in
from ...network.names import Names, Spellings, loosely
from ...network.rerooting import root_on_outgroups
from ...network.tidying import bare_tree
from ...notes import Note, collected_notes, warn
from ..pieces import Task, file_label
from ..question import FAILURES, PLACE, Outcome, Parcel, Question
from ..run import STANDARD_OUTPUT, FilePath, Run
from ..table import MEAN, SHARE, UNKNOWN, Column, Table, statistics_of
from .solve import UNCOVERED
from .trees import Hosts

UNASKED_SECONDS = 1.0  # No more is spent on a search that only advice needs.


@dataclass(kw_only=True, eq=False)
class GivenTrees(Question):
    """The question that only hands back each `tree` of the user's own, and that knows how to edit one."""

    UNIT = "tree"
    LACKING = "no tree"

    unrooted: bool = False
    species: Species | FilePath | None = None
    species_pattern: str | re.Pattern[str] | None = None
    collapse: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.species is not None and (self.species_pattern is not None or self.species == ""):
            raise UsageError("--species needs a file, and cannot be combined with --species-pattern")
        try:
            self._pattern = None if self.species_pattern is None else re.compile(self.species_pattern)
        except (re.error, OverflowError, RecursionError, TypeError) as error:
            raise UsageError(f"{cite(self.species_pattern)} is no regular expression: {error}") from None
        if self.collapse is not None:
            check_threshold("collapse", self.collapse)
        self.species_file = os.fsdecode(self.species) if isinstance(self.species, str | os.PathLike) else None
        if self.species is not None and not self.species_file:
            taxa.check_species(self.species)
        self.of_networks = self.reading
        self.reading = replace(self.reading, format=None, join_roots=False, tidy=False, interval=None)
        self._maps: Sequence[Any] = ()  # What the file of species could mean.
        self._known_names = frozenset[str]()  # These stay whole, even where their ends look like PAML's marks.

    def learn_taxa(self, networks: Iterable[Network[Any]]) -> None:
        """Learn the networks' taxa, and read the file of species, whose columns are told apart by them."""
        leaves = dict.fromkeys(name for network in networks for name in network.leaves)
        self._taxa = Spellings[Hashable](leaves)
        self._maps = read_species(self.species_file, self._taxa) if self.species_file else ()
        mapped = self.species if isinstance(self.species, Mapping) else ()
        self._known_names = frozenset(map(str, chain(leaves, mapped, *self._maps)))

    def tasks_in(self, file: str, source: Source) -> Iterator[Task | Note]:
        source.prefers_trees = True
        source.known_names = self._known_names
        return super().tasks_in(file, source)

    def tasks_for(self, held: Any, place: int) -> Iterable[Task | Note]:
        return filter(concerns_a_tree, super().tasks_for(held, place))

    def answer(self, parcel: Parcel) -> Iterator[Outcome]:
        (task,) = parcel.tasks
        parsed = self.reading.parse(task.piece, file_label(task.file))
        yield from filter(concerns_a_tree, parsed.notes)
        yield from self.answer_for(parsed, parcel)

    def answer_for(self, parsed: Parsed, parcel: Parcel) -> Iterator[Outcome]:
        """Work on one tree, as it is written."""
        yield Table.of({"tree": parsed})

    def edit(self, parsed: Parsed) -> Columns[Any]:
        """Name the species, root the tree, collapse its weak branches, and cut it as the network was."""
        tree = columns_of(parsed.network)
        taxa.check_is_tree(tree)
        if (species := self._species_of(parsed)) is not None:
            tree = taxa.assign_species(tree, species)
        if self.reading.outgroups and not self.unrooted:
            tree = self._rooted(tree)
        if self.collapse is not None:
            if taxa.lacks_supports(tree):
                warn("no supports", "--collapse leaves the tree as it is, as none of its branches has a support")
            tree = taxa.collapse_weak(tree, self.collapse, is_root_an_edge=self.unrooted)
        if self.reading.taxa and (leaves := self._leaves_of(tree, self.reading.taxa)):
            tree = cut_down(tree, Cut(leaves))
        return tree

    def match(self, network: Network[Any], tree: Columns[Any]) -> Match[Any]:
        """Pair the leaves of an edited tree with a network's."""
        return taxa.match_tree(network, tree, is_unrooted=self.unrooted, is_root_meant=bool(self.reading.outgroups))

    def _species_of(self, parsed: Parsed) -> Any:
        if pattern := self._pattern:
            return lambda name: ((found := pattern.search(str(name))) and found[min(pattern.groups, 1)]) or None
        if self._maps:
            return species_map(self._maps, parsed.network.leaves, self.species_file)
        return parsed.species if self.species is None else self.species

    def _rooted(self, tree: Columns[Any]) -> Columns[Any]:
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

    def _leaves_of(self, tree: Columns[Any], typed: Iterable[Hashable]) -> tuple[Hashable, ...]:
        """Name the tree's leaves of the taxa in some typed lists. Taxa that the network tells apart stay apart."""
        labels = taxa.leaf_labels(tree)

        def taxon(name: Hashable) -> Hashable:
            return tuple(self._taxa.matches(name)) or loosely(name)

        wanted = set(map(taxon, names_in(typed, Names.from_list(map(str, labels.values())))))
        return tuple(tree.names.every[leaf] for leaf, label in labels.items() if taxon(label) in wanted)


class Host(NamedTuple):
    """A network in which trees are looked for, and where it came from."""

    file: str | None
    place: int
    network: Network[Any]


def _bounds(name: str, flags: str) -> Iterator[Column]:
    for side in ("lower", "upper"):
        yield Column(f"{name}_{side}", int, "Proven bounds. What is not settled is blank.", when=flags)


@dataclass(kw_only=True, eq=False)
class Embed(GivenTrees):
    """`embed`, whose source is a pair: that of the networks, and that of the trees."""

    COLUMNS = (
        *PLACE,
        Column("network", int, "The network's place in its file."),
        Column("network_file", str, "That file, if NETWORK is a folder of several."),
        Column("shared", int, "How many taxa both have."),
        Column("displayed", bool, "Whether one parent for each reticulation can give the tree.", SHARE + UNKNOWN),
        Column("based", bool, "Whether it can be so with no vertex left out.", SHARE + UNKNOWN),
        Column("eta", int, "The fewest vertices that it leaves out."),
        Column("probability", float, "The summed probability of the choices that give it."),
        UNCOVERED,
        Column("missing", int, "The fewest of its clades that a displayed tree lacks.", MEAN + UNKNOWN, "--nearest"),
        Column("rf", int, "The Robinson-Foulds distance to that tree.", when="--nearest"),
        *_bounds("eta", "--time-limit"),
        *_bounds("missing", "--nearest --time-limit"),
    )
    COUNTS = (
        *(Column(name, int, "How many were compared.") for name in ("trees", "networks")),
        FAILURES,
        Column("uninformative", int, "The pairs that are left out, as they share too few taxa for trees to differ."),
    )
    SUMMARY_OPENING = (
        "trees networks displayed_share based_share missing_mean failures displayed_unknown based_unknown "
        "missing_unknown"
    )

    nearest: bool = False
    tree: FilePath | None = None
    suppress: bool = False
    plain: bool = False

    def columns(self) -> list[Column]:
        if self.summary:
            return list(self.COLUMNS)
        return [column for column in super().columns() if column.name != "network_file" or self._names_files]

    def tables(self, run: Run, source: Any) -> Iterator[Table]:
        networks, trees = source
        self.warn_if_idle(run, not self.tree, "--suppress --plain", "without --tree")
        self._writer = writer_for(check_output_path(self.tree), None, self.plain) if self.tree else None
        self.reading = replace(self.reading, spares_lone_entries=True)
        hosts = Hosts(reading=replace(self.of_networks, spares_lone_entries=True), unrooted=self.unrooted)
        self._hosts = [
            Host(*(table.values(name)[0] for name in ("file", "index", "network")))
            for table in hosts.rows(run, networks)
        ]
        self._names_files = len(run.inputs) > 1
        run.protect(self.species_file)
        if self._hosts:
            self.learn_taxa(host.network for host in self._hosts)
            yield from super().tables(run, trees)

    def rows(self, run: Run, source: Any) -> Iterator[Table]:
        add_trees = run.networks_to(self.tree, self._writer) if self.tree and self._writer else None
        tables = super().rows(run, source)
        written = 0
        unwritten = 0
        for table in tables if self.collapse is None else _once_supported(tables):
            if add_trees:
                texts = [text for text in table.cells["tree"] if text]
                written += len(texts)
                unwritten += table.length - len(texts)
                if texts:
                    add_trees(texts)
            yield table
        if add_trees and unwritten and not written and self.tree != STANDARD_OUTPUT:
            add_trees(["\n"])  # An earlier run's trees must not pass for this one's.
        if unwritten:
            words = f"--tree leaves out {unwritten:,} of the trees, which have no embedding; see --nearest"
            run.show(Note("unwritten", words))

    def pooled(self, run: Run, tables: Iterator[Table]) -> Iterator[Table]:
        """Pool the rows of all pairs into one, by the trees' weights."""
        row, uninformative = statistics_of(tables, self.COLUMNS)
        row |= {"trees": run.pieces, "networks": len(self._hosts), "failures": run.failures}
        yield Table.of(row | {"uninformative": uninformative})

    def answer_for(self, parsed: Parsed, parcel: Parcel) -> Iterator[Outcome]:
        """Make a row for each network. A pair that fails costs only itself."""
        (task,) = parcel.tasks
        name = file_label(task.file)
        with collected_notes(name, f"tree {task.place}") as notes:
            tree = self.edit(parsed)
        yield from notes
        has_supports = self.collapse is not None and columns_of(parsed.network).arcs.get("support") is not None
        common = {"file": task.file, "index": task.place, "name": tree.title, "has_supports": has_supports}
        rows = []
        errors = []
        for file, place, network in self._hosts:
            which = f"network {place}" + (f" of {file}" if self._names_files and file else "")
            pair = f"{which}: " if self._hosts[1:] else ""
            try:
                with collected_notes() as notes:
                    match = self.match(network, tree)
                    row = self.row(match)
                    if row["displayed"] is False and "unrooted" not in parcel.advised:
                        self._advise_on_root(network, tree)
            except MaxcstError as error:
                errors.append(type(error)(f"{pair}{error}"))
                continue
            for kind, words, *_ in notes:
                if kind == "guess":  # That is about the network.
                    yield Note(kind, words, file_label(file))
                else:
                    yield Note(kind, pair + words, name, f"tree {task.place}")
            weight = 1 if parsed.weight is None else parsed.weight
            row |= {"network": place, "network_file": file, "weight": weight if match.is_informative else None}
            rows.append(common | row)
        if errors:
            more = f"; it fails with {len(errors) - 1:,} more networks too" if errors[1:] else ""
            yield self.failure(task, type(errors[0])(f"{errors[0]}{more}"))
        if rows:
            yield Table.of(*rows)

    def row(self, match: Match[Any]) -> dict[str, Any]:
        """Answer for one pair. The cell `tree` holds the text of the subtree, where that is wanted."""
        deadline = deadline_after(self.time_limit)
        wants_nearest = self.nearest or self.summary
        near = embedding.listed_nearest(match, deadline)
        fit = embedding.embedding_of(match, part_way(deadline, 1 / 2) if wants_nearest else deadline, near)
        if not self.summary and self.tree != STANDARD_OUTPUT:
            embedding.warn_if_guessed(fit)
        if wants_nearest and (fit.displayed or not near):
            try:
                near = embedding.nearest_of(match, deadline, fit)
            except MissingExtraError as error:
                if self.nearest:
                    raise
                warn("no extra", f"`missing` is left out of the mean: {error}")
        row = fit.as_dict() | {"eta_lower": fit.eta_lower, "eta_upper": fit.eta_upper, "missing": None}
        if near:
            row |= near.as_dict() | {"missing_lower": near.lower, "missing_upper": near.upper}
        if self._writer:
            arcs = embedding.arcs_of(near if near and self.nearest else fit)
            shaped = bare_tree if self.suppress else Columns.restrict
            row["tree"] = None if arcs is None else self._writer.text(shaped(columns_of(fit.network), arcs))
        return row

    def _advise_on_root(self, network: Network[Any], tree: Columns[Any]) -> None:
        """Say so if only a root that the user has not chosen keeps a tree from being displayed."""
        if self.unrooted or self.reading.outgroups or taxa.sign_of_no_root(tree):
            return
        fits = False
        with collected_notes(), suppress(MaxcstError):
            match = taxa.match_tree(network, tree, is_unrooted=True)
            deadline = min(deadline_after(UNASKED_SECONDS), deadline_after(self.time_limit))
            near = embedding.listed_nearest(match, deadline)
            fits = match.is_informative and bool(embedding.embedding_of(match, deadline, near).displayed)
        if fits:
            warn("unrooted", f"the tree is not displayed as it is rooted, but is without its root; {taxa.WAYS_TO_ROOT}")


def _once_supported(tables: Iterator[Table]) -> Iterator[Table]:
    """Hold the rows back until some tree has a support, without which nothing has been collapsed."""
    held = []
    for table in tables:
        held.append(table)
        if table.cells["has_supports"][0]:
            return chain(held, tables)
    if held:
        raise ArgumentError("--collapse cannot apply, as no branch of any tree has a support")
    return tables
