"""`maxcst verify`."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import Any

import click

from ...batch.survey import Finding, Reading, file_label
from ...batch.workers import Workers
from ...errors import VerificationError, shown
from ...formats.registry import READERS
from ...network import Network, columns_of
from ...proofs import Claim, checked_eta, claims, digest
from .. import options
from ..report import Row, print_rows
from ..run import Run, running

_RECORDED = {"tidy": bool, "outgroups": list, "join_roots": bool, "burnin": int | str, "input_format": str | None}


@click.command("verify")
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

    \b
    Example:
      maxcst solve network.nwk --proof proof.jsonl
      maxcst verify network.nwk proof.jsonl
    """
    every = list(claims(proof, reading.limits))
    if other := next((claim for claim in every if claim.reading != every[0].reading), None):
        raise VerificationError(f"{other.place}: this network was read in another way than the first; split the proof")
    if every[0].reading is not None:
        stated = _stated(every[0], reading)
        is_other = stated != reading
        options.warn_if_idle(
            is_other, "--tidy --outgroup --join-roots --burnin --input-format", "beside what the proof says"
        )
        reading = stated
    with running(files, reading, Workers(), _as_it_is) as run:
        print_rows(_proved(run, every, reading), format)


def recorded(reading: Reading) -> dict[str, Any]:
    """What a proof says of how its files were read."""
    burnin = reading.burnin if isinstance(reading.burnin, int) else str(reading.burnin)
    return dict(
        zip(_RECORDED, (reading.tidy, reading.outgroups, reading.join_roots, burnin, reading.format), strict=True)
    )


def _stated(claim: Claim, reading: Reading) -> Reading:
    try:
        tidy, outgroups, join_roots, burnin, format = values = [claim.reading[key] for key in _RECORDED]
        burnin = burnin if isinstance(burnin, int) else Fraction(*map(int, burnin.split("/")))
        if all(map(isinstance, values, _RECORDED.values())) and format in (None, *READERS):
            rooted = tuple(map(str, outgroups))
            return replace(reading, tidy=tidy, outgroups=rooted, join_roots=join_roots, burnin=burnin, format=format)
    except (LookupError, TypeError, ValueError, AttributeError, ZeroDivisionError):
        pass
    raise VerificationError(f"{claim.place}: 'reading' is damaged: {shown(claim.reading)}")


def _as_it_is(network: Network[str]) -> Finding[Network[str]]:
    return Finding(network)


def _proved(run: Run[Network[str]], every: list[Claim], reading: Reading) -> Iterator[Row]:
    """A line belongs to the network of its place and digest, whatever its file is called now."""
    waiting: dict[tuple[int, str], list[Claim]] = defaultdict(list)
    for claim in reversed(every):
        waiting[claim.index_in_file, claim.digest].append(claim)
    named, digests, begun = {claim.file for claim in every}, {claim.digest for claim in every}, set[str]()
    places = {(claim.file, claim.index_in_file) for claim in every}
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
            yield {"file": file, "index": place, "eta": eta, "tidy": reading.tidy, "outgroups": reading.outgroups}
        except VerificationError as error:
            run.console.report_error(file, f"{file_label(file)}: network {place}: {error}")
    left = [claim for fitting in waiting.values() for claim in fitting]
    if left and not run.failures():
        if lost := next((claim for claim in left if claim.file in begun), None):
            run.console.tell("error", f"{lost.place}: this is for a network {lost.index_in_file} that the file lacks")
        else:
            run.console.tell("warning", f"{len(left):,} lines of the proof are for other files, and are not checked")
