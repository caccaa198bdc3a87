"""The numbers on arcs and vertices, as columns; and one list of what files and other libraries call them."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from functools import lru_cache, partial
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .arrays import Floats, Ints, none_for_nan

Column: TypeAlias = "NDArray[Any] | Callable[[], NDArray[Any] | None] | None"

ATTRIBUTES = {
    "length": ("length", "branchlength", "edgelength", "brlen"),
    "probability": ("probability", "gamma", "inheritance", "inheritanceprobability", "prob"),
    "support": ("support", "bootstrap"),
}
_BLANKS = {"f": np.nan, "b": False, "O": None}
# IQ-TREE puts several kinds of support in one label. The last is the bootstrap's.
IS_SUPPORT = re.compile(r"(?:[0-9.]+/)*([0-9]++\.?[0-9]*(?:e-[0-9]+)?|\.[0-9]+)", re.IGNORECASE).fullmatch


class Attributes:
    """Named columns with `size` rows. A column may be a function, which makes it when it is first needed."""

    def __init__(self, size: int, **columns: Column) -> None:
        self._size = size
        self._columns = columns

    def get(self, name: str) -> NDArray[Any] | None:
        """The column, not to be changed; or None if it would be blank throughout."""
        column = self._columns.get(name)
        if callable(column):
            column = self._columns[name] = column()
        if column is not None and column.dtype.kind == "f" and np.isnan(column[:1]).all() and np.isnan(column).all():
            column = self._columns[name] = None
        return column

    def floats(self, name: str) -> Floats:
        """A column of numbers, with NaN where they are unknown."""
        column = self.get(name)
        return np.full(self._size, np.nan) if column is None else column

    def as_list(self, name: str) -> list[Any]:
        """A column, with None where it is unknown."""
        if (column := self.get(name)) is None:
            return [None] * self._size
        return none_for_nan(column) if column.dtype.kind == "f" else list(column)

    def rows(self) -> Iterator[dict[str, float]]:
        """The known numbers of each arc, under the names that are written."""
        for values in zip(*map(self.as_list, ATTRIBUTES), strict=True):
            yield {name: value for name, value in zip(ATTRIBUTES, values, strict=True) if value is not None}

    def arrays(self) -> dict[str, NDArray[Any]]:
        """Every column that is not blank."""
        return {name: column for name in list(self._columns) if (column := self.get(name)) is not None}

    def at(self, rows: Ints) -> Attributes:
        """Take these rows, in this order. Row -1 is a blank one."""
        return Attributes(len(rows), **{name: self.column_at(name, rows) for name in list(self._columns)})

    def column_at(self, name: str, rows: Ints) -> Column:
        """Take these rows of one column, which is still not made if it has not been yet."""
        return partial(self._take, name, rows) if callable(self._columns.get(name)) else self._take(name, rows)

    def made_later(self, size: int, make: Callable[[], Attributes]) -> Attributes:
        """Return attributes with the same columns as these, whose rows are made only when one is needed."""
        return Attributes(size, **{name: partial(lambda name: make().get(name), name) for name in list(self._columns)})

    def with_blank_rows(self, count: int) -> Attributes:
        """Return these attributes with `count` blank rows at the end."""
        return self.at(np.append(np.arange(self._size), np.full(count, -1)))

    def with_columns(self, **columns: Column) -> Attributes:
        """Return these attributes with the given columns in place of their own."""
        return Attributes(self._size, **(self._columns | columns))

    def _take(self, name: str, rows: Ints) -> NDArray[Any] | None:
        if (column := self.get(name)) is None or not len(column):
            return None
        taken = column[rows]
        taken[rows < 0] = _BLANKS[column.dtype.kind]
        return taken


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
