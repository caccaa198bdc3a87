"""Networks are solved as written. Where that makes eta mislead, the user is told what tidying would give."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from .flow.engines import Engine, minimum_cost_flow
from .flow.problem import etas_in
from .network import Columns
from .network.arrays import Ints, indices_of
from .network.genealogy import RECOMBINATION_PAIRS, describe_flaws
from .network.stack import Stack
from .network.tidying import passing_note, suppress_chains
from .notes import warn, warn_of_each


def advise_on_tidying(
    read: Stack, edit: Callable[[Columns[Any]], Columns[Any]], solved: Columns[Any], etas: Ints | None, engine: Engine
) -> None:
    """Say how tidying would change eta. Suppressing vertices cannot raise it, but tidying a tree sequence can.

    `edit` made `solved` of the networks that were `read`. Without their `etas`, only a tree sequence's flaws are named.
    """
    if etas is None:
        for note in read.genealogy.notes_on_flaws() if read.genealogy else ():
            warn(note.kind, note.words)
        return
    flaws = read.genealogy.flaws() if read.genealogy else {}
    if read.genealogy and flaws:
        tidy = read.genealogy.columns(tidy=True, as_text=True)[0]
    elif etas.any() and solved.topology.is_passing.any():
        tidy = suppress_chains(read.columns)
    else:
        return

    tidied = etas.copy()

    def solve_again(stack: Stack) -> None:
        topology = edit(stack.columns).topology
        tidied[read.places.searchsorted(stack.places)] = etas_in(topology, minimum_cost_flow(topology, engine))

    # A network is refused if tidying drops what the options name, and then --tidy could not be used.
    _, refused = read.with_columns(tidy).attempt(solve_again)
    if len(refused) == len(read):
        return
    is_telling = (tidied != etas) | bool(flaws.keys() - {RECOMBINATION_PAIRS})

    def both_etas(network: int) -> str:
        cause = describe_flaws(flaws) if flaws else passing_note(solved.network_at(network))
        return f"{cause}: eta is {etas[network]:,} as written, and {tidied[network]:,} with --tidy (tidy=True)"

    warn_of_each("tidy", indices_of(is_telling), both_etas)
