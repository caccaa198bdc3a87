"""Many networks side by side, as one graph with many roots, so that one pass over arrays serves them all.

A lone network is a stack of one. So code that warns of a network, or refuses it, says which networks it means.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import chain, compress
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from ..errors import ArgumentError, MaxcstError
from ..notes import collected_notes, warn_of_each
from .arrays import Ints, Mask, occurs
from .columns import Attributes, Columns
from .names import Names
from .topology import Topology

if TYPE_CHECKING:
    from .genealogy import Genealogy

Result = TypeVar("Result")
MOST_STACKED_ARCS = 2_000  # Such a network is still ordinary once an edit has added arcs.


class Refusal(Exception):
    """Some of a stack's networks cannot be worked on. The others can, once these are taken out."""

    def __init__(self, errors: dict[int, MaxcstError]) -> None:
        self.errors = errors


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
    genealogy: Genealogy | None = None  # The tree sequence that a lone network was taken from as written.

    @staticmethod
    def of(networks: Sequence[Columns[Any]]) -> Stack:
        """Put ordinary networks side by side. Their names and numbers are gathered only when they are needed."""
        shapes = [each.topology for each in networks]
        first_vertex = np.cumsum([0, *(shape.size for shape in shapes)])
        offsets = first_vertex[:-1].repeat([len(shape.tails) for shape in shapes])
        tails = np.concatenate([shape.tails for shape in shapes]) + offsets
        heads = np.concatenate([shape.heads for shape in shapes]) + offsets
        size = int(first_vertex[-1])
        every = cache(lambda: Names.from_list(chain.from_iterable(each.names.every for each in networks)))
        columns = Columns(
            Topology(size, tails, heads, shapes[0].root, first_vertex),
            Names(size, lambda vertices: every().at(vertices)),
            Attributes.joined([each.arcs for each in networks], len(tails)),
            Attributes.joined([each.vertices for each in networks], size),
        )
        return Stack(columns, [each.title for each in networks], np.arange(len(networks)))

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
                with collected_notes() as notes:
                    answers[at] = question(self.columns.network_at(at, self.titles[at]))
            except MaxcstError as error:
                errors[at] = error
            for note in notes:
                warn_of_each(note.kind, [at], {at: note.words}.get)
        if errors:
            raise Refusal(errors)
        return answers

    def attempt(self, work: Callable[[Stack], Result]) -> tuple[Result | None, dict[int, MaxcstError]]:
        """Do some work on the networks that it does not refuse. Returns its result, and the others' errors by place."""
        stack = self
        errors: dict[int, MaxcstError] = {}
        while True:
            try:
                return work(stack), errors
            except Refusal as refusal:
                refused = refusal.errors
            except MaxcstError as error:
                if len(stack) > 1:
                    raise
                refused = {0: error}
            errors |= {int(stack.places[at]): error for at, error in refused.items()}
            if len(refused) == len(stack):
                return None, errors
            stack = stack.only(~occurs(np.array(list(refused)), len(stack)))

    def only(self, is_kept: Mask) -> Stack:
        """Return the stack of some of the networks, of which there must be one at least."""
        if is_kept.all():
            return self
        topology = self.columns.topology
        arcs = np.flatnonzero(np.repeat(is_kept, topology.arc_counts))
        columns = self.columns.restrict(arcs, topology.roots[is_kept])
        return Stack(columns, list(compress(self.titles, is_kept)), self.places[is_kept])
