"""The numbers on an arc: what files and other libraries call them, and the payload that holds them in a PyDiGraph."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Container, Mapping, Sequence
from decimal import Decimal
from functools import lru_cache
from numbers import Real
from typing import Any, NamedTuple, NoReturn, Self

import numpy as np

from .arrays import Floats

ATTRIBUTES = {
    "length": ("length", "branchlength", "edgelength", "brlen"),
    "probability": ("probability", "gamma", "inheritance", "inheritanceprobability", "prob"),
    "support": ("support", "bootstrap"),
}
NUMBER: tuple[Any, ...] = (float, Real, Decimal)


class _Pair(NamedTuple):
    length: float | None = None
    probability: float | None = None


class ArcData(_Pair):
    """The payload of an edge in a network's graph: its branch length, inheritance probability and support, if known.

    `support` is an attribute and no item of the tuple, so the payload unpacks and compares as a pair.

    >>> length, probability = data = maxcst.ArcData(2.0, support=95.0)
    >>> data
    ArcData(length=2.0, probability=None, support=95.0)
    """

    support: float | None = None

    def __new__(
        cls, length: float | None = None, probability: float | None = None, support: float | None = None
    ) -> Self:
        data = tuple.__new__(cls, (length, probability))
        if support is not None:
            vars(data)["support"] = support
        return data

    def known(self) -> dict[str, float]:
        """Return those of the length and the probability that are not None, by name.

        >>> maxcst.ArcData(length=2.0).known()
        {'length': 2.0}
        """
        return {field: value for field, value in zip(self._fields, self, strict=True) if value is not None}

    def _replace(self, **changes: float | None) -> Self:
        return type(self)(**(self._asdict() | vars(self) | changes))

    __replace__ = _replace

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError("an ArcData cannot be changed, as a network shares it with the copies of its graph")

    def __delattr__(self, name: str) -> NoReturn:
        self.__setattr__(name, None)

    def __repr__(self) -> str:
        pair = super().__repr__()
        return pair if self.support is None else f"{pair[:-1]}, support={self.support!r})"


def plain_word(heading: str) -> str:
    """A heading without its case, blanks and punctuation."""
    return re.sub(r"[\W_]", "", heading.lower())


@lru_cache(maxsize=256)
def attribute_places(headings: tuple[object, ...]) -> dict[str, int]:
    """Where each attribute stands among the headings. Of two names for one, the earlier in the list wins."""
    words = [plain_word(heading) if isinstance(heading, str) else "" for heading in headings]
    return {
        attribute: words.index(name)
        for attribute, names in ATTRIBUTES.items()
        for name in reversed(names)
        if name in words
    }


def numbers_in(payloads: Sequence[Any], ignored: Container[str] = ()) -> dict[str, Floats]:
    """Read the numbers that payloads hold as keys or as attributes. Whatever is not a finite number is unknown."""
    columns = defaultdict[str, Floats](lambda: np.full(len(payloads), np.nan))
    for arc, payload in enumerate(payloads):
        if payload is None:
            continue
        is_mapping = isinstance(payload, dict | Mapping)  # The first test is far quicker.
        own = tuple(payload if is_mapping else getattr(payload, "__dict__", ()))
        kind: Any = None if is_mapping else type(payload)
        for attribute, key in _keys_of_numbers(kind, own):
            if attribute not in ignored:
                value = payload[key] if is_mapping else getattr(payload, key, None)
                if isinstance(value, NUMBER) and math.isfinite(value):
                    columns[attribute][arc] = value
    return columns


@lru_cache(maxsize=256)
def _keys_of_numbers(kind: type | None, own: tuple[Any, ...]) -> list[tuple[str, Any]]:
    """Pair each number with its key in a mapping, or with its name among an object's own attributes and its class's."""
    keys = own if kind is None else tuple(name for name in (*own, *dir(kind)) if not name.startswith("_"))
    return [(attribute, keys[place]) for attribute, place in attribute_places(keys).items()]
