"""Every option that says how a source becomes networks, and what a proof records of them."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction
from numbers import Integral
from typing import Any

from ..errors import ArgumentError, InputTypeError, UsageError, VerificationError, cite
from ..formats.draft import Parsed
from ..formats.limits import DEFAULT_LIMITS, Limits, check_limits
from ..formats.reading import parse_entry
from ..formats.registry import InputFormat, check_format
from ..inputs import cut_of
from ..inputs import suppress as suppress_chains
from ..network import Columns, Network
from ..network.cutting import Cut, cut_down
from ..network.genealogy import Genealogy
from ..network.rerooting import root_on_outgroups
from ..proofs import Claim

_RECORDED = {"tidy": bool, "outgroups": list, "join_roots": bool, "burnin": int | str, "input_format": str | None}
_RECORDED_CUT = ("taxa", "min_support", "min_probability", "interval")


@dataclass(kw_only=True)
class Reading:
    """How a source becomes networks. The options are checked and put in one form when it is made."""

    format: InputFormat | None = None
    join_roots: bool = False
    tidy: bool = False
    outgroups: Iterable[Hashable] = ()
    burnin: float | Fraction = 0  # How many of each file's first networks are skipped, or what share.
    taxa: Iterable[Hashable] | None = None
    min_support: float | None = None
    min_probability: float | None = None
    interval: tuple[float, float] | None = None  # The stretch of a tree sequence's genome that is kept.
    limits: Limits = DEFAULT_LIMITS
    verbose: bool = False  # Whether every note is wanted, and not only the first of its kind about a file.
    has_typed_taxa: bool = field(default=False, compare=False)  # Then each of `taxa` may be a list, such as "A,B".
    only: int | None = None  # The place of the one network that is wanted.
    spares_lone_entries: bool = False  # Whether the burn-in is only for files that hold more than one network.

    def __post_init__(self) -> None:
        check_format(self.format)
        check_limits(self.limits)
        if isinstance(self.outgroups, bytes) or not isinstance(self.outgroups, Iterable):
            raise InputTypeError(f"outgroups must be a list of leaves, not {cite(self.outgroups)}")
        self.outgroups = (self.outgroups,) if isinstance(self.outgroups, str) else tuple(self.outgroups)
        self.burnin = _exact_burnin(self.burnin)
        self.interval = None if self.interval is None else _checked_interval(self.interval)
        cut = cut_of(self.taxa, self.min_support, self.min_probability)
        self.cut: Cut = replace(cut, has_typed_taxa=self.has_typed_taxa)
        self.taxa = cut.taxa

    def skipped_of(self, count: int) -> int:
        """Tell how many of a file's `count` networks the burn-in skips."""
        if self.spares_lone_entries and count == 1:
            return 0
        return self.burnin if isinstance(self.burnin, int) else int(count * self.burnin)

    def parse(self, piece: Any, name: str | None) -> Parsed:
        """Make the network of a file's entry, or of what a caller holds."""
        is_tidied = self.tidy and not self.interval
        if isinstance(piece, Network):
            parsed = Parsed(suppress_chains(piece) if is_tidied else piece, [])
        elif isinstance(piece, Genealogy):
            parsed = Parsed.of(piece, is_tidied, as_text=False)
        else:
            parsed = parse_entry(piece, name, self.limits, join_roots=self.join_roots, tidy=is_tidied)
        if not self.interval:
            return parsed
        if parsed.genealogy is None:
            raise ArgumentError("--interval needs a tree sequence, and this network has no positions along a genome")
        return Parsed.of(parsed.genealogy.within(*self.interval), self.tidy, as_text=name is not None)

    def edit(self, columns: Columns[Any]) -> Columns[Any]:
        """Root the networks and then cut them, so that the outgroup need not be among the taxa that are kept."""
        if outgroups := tuple(self.outgroups):
            are_typed = all(isinstance(name, str) for name in outgroups)
            columns = root_on_outgroups(columns, outgroups, are_typed=are_typed)
        return cut_down(columns, self.cut)

    def record(self) -> dict[str, Any]:
        """Give what a proof says of how its files were read."""
        burnin = self.burnin if isinstance(self.burnin, int) else str(self.burnin)
        values = bool(self.tidy), list(map(str, self.outgroups)), bool(self.join_roots), burnin, self.format
        return dict(zip(_RECORDED, values, strict=True)) | self.recorded_cut()

    def recorded_cut(self) -> dict[str, Any]:
        """Give the cutting options that are set. The proof of a whole network has none of these keys."""
        thresholds = {f"min_{attribute}": float(least) for attribute, least in self.cut.thresholds().items()}
        given = {"taxa": self.taxa and list(map(str, self.taxa)), **thresholds, "interval": self.interval}
        return {key: value for key, value in given.items() if value is not None}

    def as_stated_in(self, claim: Claim) -> Reading:
        """Return the reading that a line of a proof records, with the limits and the verbosity of this one."""
        with suppress(LookupError, TypeError, ValueError, AttributeError, ZeroDivisionError):
            stated = {key: claim.reading[key] for key in _RECORDED}
            format = stated.pop("input_format")
            if all(isinstance(stated[key], _RECORDED[key]) for key in stated):
                stated |= {key: claim.reading.get(key) for key in _RECORDED_CUT}
                if isinstance(stated["burnin"], str):
                    stated["burnin"] = Fraction(*map(int, stated["burnin"].split("/")))
                for key in ("outgroups", "taxa"):
                    stated[key] = stated[key] and list(map(str, stated[key]))
                return replace(self, format=format, has_typed_taxa=True, **stated)
        raise VerificationError(f"{claim.place}: 'reading' is damaged: {cite(claim.reading)}")


def _exact_burnin(given: Any) -> int | Fraction:
    if isinstance(given, float | Fraction) and 0 <= given < 1:
        return Fraction(str(given)) or 0
    if isinstance(given, Integral) and not isinstance(given, bool) and int(given) >= 0:
        return int(given)
    raise ArgumentError(f"burnin must be a count, such as 1000, or a share below 1, such as 0.1, not {cite(given)}")


def _checked_interval(given: Any) -> tuple[float, float]:
    with suppress(TypeError, ValueError):
        left, right = given
        if 0 <= left < right < math.inf:
            return float(left), float(right)
    raise UsageError("--interval needs two positions from 0 up, the lower one first")
