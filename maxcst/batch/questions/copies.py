"""The questions that hand each network on: as text for `convert`, and to be held against its proof for `verify`."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from ...errors import MaxcstError, VerificationError
from ...formats.registry import OutputFormat
from ...formats.writing import texts_of, warn_of_reticulate_leaves, writer_for
from ...measures.likelihood import major_arcs
from ...network import columns_of, network_of
from ...network.stack import Stack
from ...network.tidying import bare_tree, reticulate_leaves, suppress_chains, with_pendant_leaves
from ...notes import Note
from ...proofs import Claim, checked_eta, claims, digest
from ..pieces import Failure, Task
from ..question import PLACE
from ..run import FilePath, Run
from ..stacks import StackQuestion
from ..table import Cells, Column, Table

_RECORDED_FLAGS = (
    "--tidy --outgroup --join-roots --burnin --input-format --taxa --min-support --min-probability --interval"
)


@dataclass(kw_only=True, eq=False)
class Convert(StackQuestion):
    """`convert`, which has no rows."""

    output: FilePath
    to: OutputFormat | None = None
    major: bool = False
    suppress: bool = False
    plain: bool = False
    pendant_leaves: bool = False

    def tables(self, run: Run, source: Any) -> Iterator[Table]:
        reason = "with --major, as a major tree has no such vertices"
        self.warn_if_idle(run, self.major, "--suppress --pendant-leaves", reason)
        reason = "with --plain, as a tree has no reticulation"
        self.warn_if_idle(run, self.plain and not self.major, "--pendant-leaves", reason)
        self.writer = writer_for(self.output, self.to, self.plain)
        add = run.networks_to(self.output, self.writer)
        for table in self.rows(run, source):
            add(table.cells["text"])
        yield from ()

    def cells(self, stack: Stack) -> Cells:
        columns = stack.columns
        if self.major:
            columns = bare_tree(columns, major_arcs(columns))
        elif self.suppress:
            columns = suppress_chains(columns)
        if self.pendant_leaves and len(reticulate_leaves(columns)):
            return {"text": stack.with_columns(columns).each(lambda each: self.writer.text(with_pendant_leaves(each)))}
        warn_of_reticulate_leaves(columns, self.writer)
        return {"text": texts_of(stack.with_columns(columns), self.writer)}


@dataclass(kw_only=True, eq=False)
class Verify(StackQuestion):
    """`verify`. The workers only read the networks, as the proof stays in this process."""

    COLUMNS = (
        *PLACE[:2],
        Column("eta", int, "The number that is proved."),
        Column("tidy", bool, "Whether the network was tidied first."),
        Column("outgroups", tuple, "The leaves on which it was rooted."),
        Column("cut", str, "The options that then cut it down, if any did."),
    )
    uses_stacks = False

    proof: FilePath

    def cells(self, stack: Stack) -> Cells:
        return {"network": [network_of(stack.columns)]}

    def rows(self, run: Run, source: Any) -> Iterator[Table]:
        """Check each network against the proof's line with its place and digest, whatever its file is called now."""
        every = self._claims(run)
        waiting: dict[tuple[int, str], list[Claim]] = defaultdict(list)
        for claim in reversed(every):
            waiting[claim.index_in_file, claim.digest].append(claim)
        named = {claim.file for claim in every}
        digests = {claim.digest for claim in every}
        places = {(claim.file, claim.index_in_file) for claim in every}
        begun = set[str]()
        how = {"tidy": self.reading.tidy, "outgroups": self.reading.outgroups, "cut": self._cut_text()}
        for table in super().rows(run, source):
            (file,), (place,), (network,) = map(table.values, ("file", "index", "network"))
            try:
                found = digest(columns_of(network))
                if not (fitting := waiting[place, found]):
                    is_renamed = str(file) not in named and found not in digests
                    has_line = (every[0].file if is_renamed else str(file), place) in places
                    cause = "is for another network, as the digests differ" if has_line else "has no line for it"
                    raise VerificationError(f"the proof {cause}")
                own = (at for at in reversed(range(len(fitting))) if fitting[at].file == str(file))
                claim = fitting.pop(next(own, -1))
                begun.add(claim.file)
                yield Table.of({"file": file, "index": place, "eta": checked_eta(columns_of(network), claim), **how})
            except MaxcstError as error:
                run.report(self.failure(Task(file, place, None, 0), error))
        left = [claim for fitting in waiting.values() for claim in fitting]
        if left and not run.failures:
            if lost := next((claim for claim in left if claim.file in begun), None):
                words = f"{lost.place}: this is for a network {lost.index_in_file} that the file lacks"
                run.report(Failure(None, VerificationError(words)))
            else:
                run.show(
                    Note("unchecked", f"{len(left):,} lines of the proof are for other files, and are not checked")
                )

    def _claims(self, run: Run) -> list[Claim]:
        """Read the proof, and take over the reading that it records."""
        every = list(claims(self.proof, self.reading.limits))
        if other := next((claim for claim in every if claim.reading != every[0].reading), None):
            cause = "this network was read in another way than the first; split the proof"
            raise VerificationError(f"{other.place}: {cause}")
        if every[0].reading is not None:
            stated = self.reading.as_stated_in(every[0])
            self.warn_if_idle(run, stated != self.reading, _RECORDED_FLAGS, "beside what the proof says")
            self.reading = stated
            if burnin := stated.burnin:
                skipped = f"{burnin:,}" if isinstance(burnin, int) else f"{float(100 * burnin):g}%"
                words = f"the proof skips a burn-in, so the first {skipped} of each file's networks are not checked"
                run.show(Note("unchecked", words))
        return every

    def _cut_text(self) -> str | None:
        words = []
        for key, value in self.reading.recorded_cut().items():
            spelt = ",".join(value) if key == "taxa" else " ".join(map(str, value)) if key == "interval" else value
            words.append(f"{key}={spelt}")
        return "; ".join(words) or None
