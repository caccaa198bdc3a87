"""Many networks side by side, as one graph with many roots, so that one pass over arrays serves them all.

A lone network is a stack of one. So code that warns of a network, or refuses it, does so here by a mask of networks.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from functools import partial
from itertools import compress
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

import numpy as np

from ..errors import ArgumentError, MaxcstError, collected_warnings, warn
from .arrays import Ints, Mask, occurs
from .columns import Columns

if TYPE_CHECKING:
    from .genealogy import Genealogy

Result = TypeVar("Result")
MOST_STACKED_ARCS = 2_000  # Such a network is still ordinary once an edit has added arcs.


class Remark(NamedTuple):
    """Something to say of some of a stack's networks. It is worded only for those that the user is told of."""

    networks: Ints
    words: Callable[[int], str | None]  # Advice may find, on a closer look, that there is nothing to say.


class Refusal(Exception):
    """Some of a stack's networks cannot be worked on. The others can, once these are taken out."""

    def __init__(self, errors: dict[int, MaxcstError]) -> None:
        self.errors = errors


_REMARKS: ContextVar[list[Remark]] = ContextVar("remarks")


@contextmanager
def collected_remarks() -> Iterator[list[Remark]]:
    """Gather all that is said of a stack's networks within the block. A plain warning is about a stack of one."""
    token = _REMARKS.set(remarks := list[Remark]())
    try:
        with collected_warnings() as warnings:
            yield remarks
        remarks += (_remark_on(0, warning) for warning in warnings)
    finally:
        _REMARKS.reset(token)


def _remark_on(network: int, words: str) -> Remark:
    return Remark(np.array([network]), lambda _: words)


def warn_of_each(is_meant: Mask, words: Callable[[int], str]) -> None:
    """Warn of the chosen networks, in the words that each one's number gives."""
    if len(is_meant) > 1:
        _REMARKS.get().append(Remark(np.flatnonzero(is_meant), words))
    elif is_meant[0]:
        warn(words(0))


def refuse_each(is_refused: Mask, cause: Callable[[int], str]) -> None:
    """Raise a lone network's ArgumentError, or a Refusal with that of each chosen network."""
    if is_refused.any():
        errors: dict[int, MaxcstError] = {at: ArgumentError(cause(at)) for at in np.flatnonzero(is_refused).tolist()}
        raise Refusal(errors) if len(is_refused) > 1 else errors[0]


@dataclass(frozen=True)
class Stack:
    """The columns of some networks, and what their files said of each."""

    columns: Columns[Any]
    titles: list[str | None]
    places: Ints  # Each network's number among those that were to be read together.
    is_semi_directed: Mask  # Whether its root seems to be arbitrary.
    genealogy: Genealogy | None = None  # The tree sequence that a lone network was taken from as written.

    def __len__(self) -> int:
        return len(self.titles)

    def with_columns(self, columns: Columns[Any]) -> Stack:
        """Return the stack of the same networks after an edit."""
        return self if columns is self.columns else replace(self, columns=columns)

    def outline(self) -> dict[str, Any]:
        """Give the name and sizes of each network, under the keys of a row."""
        topology = self.columns.topology
        leaves = topology.count(~topology.is_inner)
        return {"name": self.titles, "vertices": topology.sizes, "arcs": topology.arc_counts, "leaves": leaves}

    def each(self, question: Callable[[Columns[Any]], Result], is_asked: Mask | None = None) -> list[Result | None]:
        """Put a hard or rare question to the networks one by one. One that is not asked has the answer None."""
        answers: list[Result | None] = [None] * len(self)
        errors = {}
        for at in range(len(self)) if is_asked is None else np.flatnonzero(is_asked).tolist():
            try:
                with collected_warnings() as warnings:
                    answers[at] = question(self.columns.network_at(at, self.titles[at]))
            except MaxcstError as error:
                errors[at] = error
            _REMARKS.get().extend(map(partial(_remark_on, at), warnings))
        if errors:
            raise Refusal(errors)
        return answers

    def attempt(self, work: Callable[[Stack], Result]) -> tuple[Result | None, Ints, dict[int, MaxcstError]]:
        """Do some work on the networks that it does not refuse. Returns its result, their places, and the errors."""
        stack = self
        errors: dict[int, MaxcstError] = {}
        while True:
            try:
                return work(stack), stack.places, errors
            except Refusal as refusal:
                refused = refusal.errors
            except MaxcstError as error:
                if len(stack) > 1:
                    raise
                refused = {0: error}
            errors |= {int(stack.places[at]): error for at, error in refused.items()}
            if len(refused) == len(stack):
                return None, stack.places[:0], errors
            stack = stack.only(~occurs(np.array(list(refused)), len(stack)))

    def only(self, is_kept: Mask) -> Stack:
        """Return the stack of some of the networks, of which there must be one at least."""
        if is_kept.all():
            return self
        topology = self.columns.topology
        arcs = np.flatnonzero(np.repeat(is_kept, topology.arc_counts))
        columns = self.columns.restrict(arcs, topology.roots[is_kept])
        return Stack(
            columns, list(compress(self.titles, is_kept)), self.places[is_kept], self.is_semi_directed[is_kept]
        )
