"""`maxcst verify`."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

import click

from ...batch.files import Outcome, file_label
from ...batch.jobs import EachAlone, Reading
from ...batch.rows import Finding, Row
from ...errors import VerificationError
from ...network import Network, columns_of
from ...proofs import Claim, checked_eta, claims, digest
from .. import options
from ..output import print_rows
from ..run import Run, run_job
from ..streams import tell

_RECORDED_FLAGS = (
    "--tidy --outgroup --join-roots --burnin --input-format --taxa --min-support --min-probability --interval"
)


@click.command("verify", cls=options.Grouped)
@options.files_argument
@click.argument("proof", type=options.FILE_NAME)
@options.format_option
@options.reading_options
def command(files: tuple[str, ...], proof: str, format: str, reading: Reading) -> None:
    """Check the proof that `maxcst solve --proof` wrote for each network.

    Nothing is solved again. The files are read as the proof says that they were. The options for reading are needed
    only for a proof that was written from Python. The exit status is 1 if anything is not proved.

    \b
    Columns, for each network that is proved:
      file, index      The file, and the network's place in it, from 1.
      eta              The number that is proved.
      tidy, outgroups  How the network was tidied and rooted first.
      cut              The options that then cut it down, if any did.

    \b
    Example:
      maxcst solve network.nwk --proof proof.jsonl
      maxcst verify network.nwk proof.jsonl
    """
    every = list(claims(proof, reading.limits))
    if other := next((claim for claim in every if claim.reading != every[0].reading), None):
        raise VerificationError(f"{other.place}: this network was read in another way than the first; split the proof")
    if every[0].reading is not None:
        stated = Reading.stated_in(every[0], reading)
        is_other = stated != reading
        options.warn_if_idle(is_other, _RECORDED_FLAGS, "beside what the proof says")
        reading = stated
        if burnin := reading.burnin:
            skipped = f"{burnin:,}" if isinstance(burnin, int) else f"{float(100 * burnin):g}%"
            tell(
                "warning", f"the proof skips a burn-in, so the first {skipped} of each file's networks are not checked"
            )
    with run_job(files, EachAlone(reading, Finding)) as run:
        print_rows(_proved_rows(run, every, reading), format)


def _cut_text(reading: Reading) -> str | None:
    words = []
    for key, value in reading.recorded_cut().items():
        spelt = ",".join(value) if key == "taxa" else " ".join(map(str, value)) if key == "interval" else value
        words.append(f"{key}={spelt}")
    return "; ".join(words) or None


def _proved_rows(run: Run[Network[str]], every: list[Claim], reading: Reading) -> Iterator[Row]:
    """Check each network against the proof's line with its place and digest, whatever its file is called now."""
    waiting: dict[tuple[int, str], list[Claim]] = defaultdict(list)
    for claim in reversed(every):
        waiting[claim.index_in_file, claim.digest].append(claim)
    named = {claim.file for claim in every}
    digests = {claim.digest for claim in every}
    begun = set[str]()
    places = {(claim.file, claim.index_in_file) for claim in every}
    how: Row = {"tidy": reading.tidy, "outgroups": reading.outgroups, "cut": _cut_text(reading)}
    for file, place, network in run.results:
        columns = columns_of(network)
        try:
            if not (fitting := waiting[place, found := digest(columns)]):
                is_renamed = file not in named and found not in digests
                has_line = (every[0].file if is_renamed else file, place) in places
                cause = "is for another network, as the digests differ" if has_line else "has no line for it"
                raise VerificationError(f"the proof {cause}")
            claim = fitting.pop(next((at for at in range(-1, -len(fitting) - 1, -1) if fitting[at].file == file), -1))
            begun.add(claim.file)
            eta = checked_eta(columns, claim)
            yield {"file": file, "index": place, "eta": eta, **how}
        except VerificationError as error:
            run.console.add(Outcome(file, error=VerificationError(f"{file_label(file)}: network {place}: {error}")))
    left = [claim for fitting in waiting.values() for claim in fitting]
    if left and not run.failures():
        if lost := next((claim for claim in left if claim.file in begun), None):
            run.console.tell("error", f"{lost.place}: this is for a network {lost.index_in_file} that the file lacks")
        else:
            run.console.tell("warning", f"{len(left):,} lines of the proof are for other files, and are not checked")
