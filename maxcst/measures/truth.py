"""What results share that are a yes or a no, with evidence."""

from __future__ import annotations

import numpy as np

from ..errors import MaxcstError


class Truth:
    """A result that equals True or False as its `__bool__` says, so that a filter such as `column == True` works.

    One whose truth is not known equals neither. Two results are equal only if their evidence is too.
    """

    def __bool__(self) -> bool:
        raise NotImplementedError

    def __eq__(self, other: object) -> bool:
        if isinstance(other, int | np.bool_):
            return bool(self._truth() == other)
        if isinstance(other, Truth):
            return self._evidence() == other._evidence()
        return NotImplemented

    def __hash__(self) -> int:
        return hash(self._truth())

    def _truth(self) -> bool | None:
        try:
            return bool(self)
        except MaxcstError:
            return None

    def _evidence(self) -> tuple[object, ...]:
        return (id(self),)
