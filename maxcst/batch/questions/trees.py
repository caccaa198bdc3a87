"""The questions about the trees within each network: that of `trees`, and the networks that `embed` looks in."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any

from ...errors import UnsettledError, whole_number
from ...exact.deadline import deadline_after, has_passed
from ...formats.writing import writer_for
from ...measures.your_trees.displayed import count_displayed_trees, displayed_trees
from ...measures.your_trees.taxa import leaves_by_name
from ...network import columns_of, network_of
from ...network.rerooting import seem_semi_directed
from ...network.stack import Stack
from ...notes import collected_notes, warn
from ..pieces import file_label
from ..question import PLACE, Outcome, Parcel
from ..run import Run
from ..stacks import StackQuestion
from ..table import Cells, Column, Table
from .solve import OUTLINE

_ARBITRARY_ROOT = (
    "the root seems to be arbitrary, and it decides which rooted trees are displayed; --unrooted compares splits, "
    "and --outgroup sets the root"
)


@dataclass(kw_only=True, eq=False)
class Hosts(StackQuestion):
    """The question that only hands back each `network`, once it is known that trees can be looked for in it."""

    uses_stacks = False

    unrooted: bool = False

    def cells(self, stack: Stack) -> Cells:
        leaves_by_name(stack.columns)
        return {"network": [network_of(stack.columns)]}

    def advise_on_root(self, stack: Stack) -> None:
        """A root changes the displayed trees even where it leaves eta alone."""
        if not self.unrooted and seem_semi_directed(stack.columns).any():
            warn("root", _ARBITRARY_ROOT)


@dataclass(kw_only=True, eq=False)
class Trees(Hosts):
    """`trees`. A network may have trillions, so its rows are made only as they are taken."""

    COLUMNS = (
        *PLACE,
        Column("rank", int, "The tree's place among the network's trees.", unless="--count"),
        Column(
            "probability", float, "The summed probability of the choices of parents that give it.", unless="--count"
        ),
        Column("eta", int, "The fewest vertices that it leaves out.", unless="--count"),
        Column("tree", str, "The tree, in Newick.", unless="--count"),
        *(column._replace(when="--count") for column in OUTLINE[len(PLACE) :]),
        Column("displayed_trees", int, "How many trees there are.", when="--count"),
    )
    COUNTS = ()

    top: int | None = None
    count: bool = False
    plain: bool = False

    def rows(self, run: Run, source: Any) -> Iterator[Table]:
        self.top = None if self.top is None else whole_number(self.top, "top", 1)
        self.warn_if_idle(run, self.count, "--top --plain", "with --count")
        return super().rows(run, source)

    def cells(self, stack: Stack) -> Cells:
        network = network_of(stack.columns)
        if self.count:
            count = count_displayed_trees(network, self.unrooted, time_limit=self.time_limit)
            return stack.outline() | {"displayed_trees": [count]}
        return {"name": stack.titles, "trees": [displayed_trees(network, self.unrooted, time_limit=self.time_limit)]}

    def answer(self, parcel: Parcel) -> Iterator[Outcome]:
        (task,) = parcel.tasks
        deadline = deadline_after(self.time_limit)
        writer = writer_for("", "newick", self.plain)
        for outcome in super().answer(parcel):
            if self.count or not isinstance(outcome, Table):
                yield outcome
                continue
            (trees,) = outcome.cells.pop("trees")
            for rank, each in enumerate(islice(trees, self.top), 1):
                if rank > 1 and has_passed(deadline):
                    raise UnsettledError(
                        f"the time ran out, so only the likeliest {rank - 1:,} of its trees are listed"
                    )
                with collected_notes(file_label(task.file), f"network {task.place}") as notes:
                    text = writer.text(columns_of(each.tree)).rstrip()
                yield from notes
                row = Table.of({"rank": rank, "probability": each.probability, "eta": each.eta, "tree": text})
                yield Table(outcome.cells | row.cells, pieces=rank == 1)
