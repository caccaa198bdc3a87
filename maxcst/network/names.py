"""Vertices' names, made when they are asked for; and names for vertices that have none, or share one."""

from __future__ import annotations

import unicodedata
from collections.abc import Callable, Collection, Hashable, Iterable, Sequence
from contextlib import suppress
from functools import cache, cached_property
from itertools import repeat
from typing import TYPE_CHECKING, Any, Generic, TypeVar

import numpy as np

from ..errors import cite_few
from ..jit import COMPILED_FROM_ARCS
from .arrays import IntegerArray, Ints

if TYPE_CHECKING:
    import typing_extensions

    V = typing_extensions.TypeVar("V", bound=Hashable, default=Hashable)
else:
    V = TypeVar("V", bound=Hashable)


class NamePool:
    """Hands out names that no other vertex has."""

    def __init__(self, taken: Iterable[Hashable] = ()) -> None:
        self._taken = set(taken)
        self._copies: dict[str, int] = {}

    def claim(self, wish: str) -> str:
        """`wish` if it is free, else the first free one of `wish_2`, `wish_3`, ..."""
        name = wish
        while name in self._taken:
            self._copies[wish] = self._copies.get(wish, 1) + 1
            name = f"{wish}_{self._copies[wish]}"
        self._taken.add(name)
        return name


class Names(Generic[V]):
    """The distinct names of vertices 0, 1, ..., which `spell` makes for the vertices that are asked for."""

    def __init__(self, size: int, spell: Callable[[Ints], Iterable[V]], numbers: IntegerArray | None = None) -> None:
        self._size = size
        self._spell = spell
        self.numbers = numbers  # The names themselves, ascending, where they are integers.

    @staticmethod
    def from_list(names: Iterable[V]) -> Names[V]:
        """Wrap names that exist already."""
        every = tuple(names)
        known: Names[V] = Names(len(every), lambda vertices: map(every.__getitem__, vertices.tolist()))
        known.every = every
        return known

    @staticmethod
    def from_numbers(numbers: IntegerArray) -> Names[Any]:
        """Integer names."""
        return Names(len(numbers), lambda vertices: numbers[vertices].tolist(), numbers)

    @cached_property
    def every(self) -> tuple[V, ...]:
        """The names of all the vertices, in order."""
        return tuple(self._spell(np.arange(self._size)))

    def at(self, vertices: Ints) -> list[V]:
        """Return the names of these vertices. Asking for most of them makes all, so that each name is one object."""
        assert vertices.min(initial=0) >= 0, "the -1 that stands for no vertex has no name"
        if "every" in vars(self) or 4 * len(vertices) > 3 * self._size:
            return list(map(self.every.__getitem__, vertices.tolist()))
        return list(self._spell(vertices)) if len(vertices) else []

    def positions(self, names: Sequence[Any]) -> Ints:
        """The vertex that each name stands for, or -1."""
        if self.numbers is not None and set(map(type, names)) == {int}:
            with suppress(OverflowError):
                wanted = np.array(names, self.numbers.dtype)
                found = np.searchsorted(self.numbers[:-1], wanted)
                return np.where(self.numbers[found] == wanted, found, -1)
        try:
            return np.fromiter(map(self._positions.get, names, repeat(-1)), np.int64, len(names))
        except TypeError:
            return np.array([self._position_of_any(name) for name in names], np.int64)

    def subset(self, vertices: Ints) -> Names[V]:
        """The names of a network that keeps these vertices, which are ascending."""
        if len(vertices) == self._size:
            return self
        if self.numbers is not None:
            return Names.from_numbers(self.numbers[vertices])
        if "every" in vars(self) and len(vertices) < COMPILED_FROM_ARCS:
            return Names.from_list(self.at(vertices))
        return Names(len(vertices), lambda chosen: self.at(vertices[chosen]))

    def made_now(self) -> Names[V]:
        """Return the same names, which no longer need those of another network."""
        return Names.from_list(self.every) if self.numbers is None else self

    def with_new_names(self, wishes: Sequence[str]) -> Names[Any]:
        """Add an unused name for each wish. Numbered vertices get the next numbers, so that they still sort."""
        if self.numbers is not None and (last := int(self.numbers[-1])) < 2**62:
            return Names.from_numbers(np.append(self.numbers.astype(np.int64), last + 1 + np.arange(len(wishes))))
        made = cache(lambda: Names.from_list([*self.every, *new_names(self.every, wishes)]))
        return Names(self._size + len(wishes), lambda vertices: made().at(vertices))

    def __reduce__(self) -> tuple[Any, ...]:
        return Names.from_list, (self.every,)

    def __len__(self) -> int:
        return self._size

    def __getitem__(self, vertex: int) -> V:
        return self.at(np.array([vertex]))[0]

    @cached_property
    def _positions(self) -> dict[V, int]:
        return dict(zip(self.every, range(self._size), strict=True))

    def _position_of_any(self, name: Any) -> int:
        try:
            return self._positions.get(name, -1)
        except TypeError:
            return -1


def new_names(names: Sequence[Any], wishes: Sequence[str]) -> Iterable[Hashable]:
    """Give an unused name for each wish. Among integers, those are the next numbers."""
    if set(map(type, names)) == {int}:
        return range(max(names) + 1, max(names) + 1 + len(wishes))
    return map(NamePool(names).claim, wishes)


def loosely(name: object) -> str:
    """A name as text, without what tools often change: its letter case, blanks for underscores, and Unicode's form."""
    return unicodedata.normalize("NFD", unicodedata.normalize("NFD", str(name)).casefold()).replace("_", " ")


class Spellings(Generic[V]):
    """Some names, to be found by their own spelling or else by another ordinary one."""

    def __init__(self, names: Collection[V]) -> None:
        self._names = names

    def matches(self, name: Any) -> Sequence[V]:
        """Return the name itself if it is here, and else all that it could be. More than one is ambiguous."""
        with suppress(TypeError):
            if name in self._names:
                return [name]
        return self._alike.get(loosely(name), ())

    def hint(self, unknown: object, kind: str) -> str:
        """Say which names an ambiguous one could be, or else which names of that kind there are."""
        alike = self.matches(unknown)
        return f"it could be any of {cite_few(alike)}" if alike else f"its {kind} are {cite_few([*self._names], 5)}"

    @cached_property
    def _alike(self) -> dict[str, list[V]]:
        alike: dict[str, list[V]] = {}
        for name in self._names:
            alike.setdefault(loosely(name), []).append(name)
        return alike
