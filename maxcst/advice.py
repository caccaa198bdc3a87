"""Networks are solved as written. Where that makes eta mislead, the user is told what tidying would give."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from .errors import warn
from .flow.engines import Engine, eta_of, minimum_cost_flow
from .flow.problem import etas_in
from .network import Columns
from .network.arrays import Ints
from .network.genealogy import RECOMBINATION_PAIRS, Genealogy, describe_flaws, untidy_note
from .network.stack import Remark, Stack
from .network.tidying import passing_note, suppress_chains


def warn_if_untidy(genealogy: Genealogy, written: int, engine: Engine) -> None:
    """Give the eta of the tidied tree sequence too, if that is another network than the one that was solved."""
    if flaws := genealogy.flaws():
        tidied = eta_of(genealogy.columns(tidy=True, as_text=False)[0].topology, engine)
        warn(_both_etas(describe_flaws(flaws), written, tidied))


def advice_on_tidying(
    read: Stack, edit: Callable[[Columns[Any]], Columns[Any]], solved: Columns[Any], etas: Ints | None, engine: Engine
) -> Remark | None:
    """Say how tidying would change eta. Suppressing vertices cannot raise it, but tidying a tree sequence can.

    `edit` made `solved` of the networks that were `read`. Without their `etas`, only a tree sequence's flaws are named.
    """
    flaws = read.genealogy.flaws() if read.genealogy else {}
    if etas is None:
        return Remark(np.array([0]), lambda _: untidy_note(flaws)) if flaws else None
    if read.genealogy and flaws:
        tidy = read.genealogy.columns(tidy=True, as_text=True)[0]
    elif etas.any() and solved.topology.is_passing.any():
        tidy = suppress_chains(read.columns)
    else:
        return None

    def etas_after_edit(stack: Stack) -> Ints:
        topology = edit(stack.columns).topology
        return etas_in(topology, minimum_cost_flow(topology, engine))

    # A network is refused if tidying drops what the options name, and then --tidy could not be used.
    found, places, _ = read.with_columns(tidy).attempt(etas_after_edit)
    if found is None:
        return None
    tidied = etas.copy()
    tidied[read.places.searchsorted(places)] = found
    is_telling = (tidied != etas) | bool(flaws.keys() - {RECOMBINATION_PAIRS})
    return Remark(
        np.flatnonzero(is_telling),
        lambda at: _both_etas(
            describe_flaws(flaws) if flaws else passing_note(solved.network_at(at)), etas[at], tidied[at]
        ),
    )


def _both_etas(cause: str, written: int, tidied: int) -> str:
    return f"{cause}: eta is {written:,} as written, and {tidied:,} with --tidy (tidy=True)"
