"""Words that stay where they stand in a text until somebody asks for them. Using this loads LLVM."""

from __future__ import annotations

import ctypes
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...jit.kernels import Indices, byte, kernel, step
from ...network.arrays import Floats

Bytes = NDArray[np.uint8]

START, STOP = range(2)
LONGEST_TEXT = 2**32 - 2
NEWLINE, PLUS, MINUS, POINT, ZERO, NINE, SMALL_E = b"\n+-.09e"
SMALL = 32  # The bit that makes a letter lower case.
HASHED = np.uint64(1 << 63)  # Marks a key that is not the word itself.
MIXER = np.uint64(0x9E3779B97F4A7C15)
EACH_BYTE = np.uint64(0x0101010101010101)

_utf8_of = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.POINTER(ctypes.c_ssize_t))(
    ("PyUnicode_AsUTF8AndSize", ctypes.pythonapi)
)


class Spans(NamedTuple):
    """Word i is `text[bounds[i, START]:bounds[i, STOP]]`. An empty one is absent, and none holds a line end."""

    text: Bytes
    bounds: Indices

    def at(self, rows: Any) -> Spans:
        """Return the words at these rows."""
        return Spans(self.text, self.bounds.take(rows, axis=0))

    def is_given(self) -> NDArray[np.bool_]:
        """Return a mask of the words that are not empty."""
        is_given: NDArray[np.bool_] = self.bounds[:, STOP] > self.bounds[:, START]
        return is_given

    def words(self) -> list[str]:
        """Return the words as strings."""
        return str(self._lines().data, "utf-8").split("\n")[:-1]

    def floats(self) -> Floats | None:
        """Exactly what `float` makes of each word, NaN for an absent one, and None if all are."""
        if not len(given := self.is_given().nonzero()[0]):
            return None
        values = np.full(len(self.bounds), np.nan)
        values[given] = np.fromstring(self.at(given)._lines().tobytes(), sep="\n")
        return values

    def number_words(self) -> tuple[Indices, Indices]:
        """A number for each word, which equal words share, in order of appearance; and where each number is first."""
        count = len(self.bounds)
        keys = np.empty(count, np.uint64)
        slots = np.zeros(1 << (count * 3 // 2 + 1).bit_length(), np.uint32)
        numbers, firsts = np.empty(count, np.uint32), np.empty(count, np.uint32)
        _make_keys(self.text, self.bounds, keys)
        return numbers, firsts[: _number(self.text, self.bounds, keys, slots, numbers, firsts)]

    def _lines(self) -> Bytes:
        lines = np.empty(int((self.bounds[:, STOP] - self.bounds[:, START]).sum()) + len(self.bounds), np.uint8)
        _copy_as_lines(self.text, self.bounds, lines)
        return lines


def bytes_of(text: str | bytes) -> Bytes:
    """The string's own UTF-8, which ends in a zero. For ASCII that is no copy, and a large network's text is large."""
    if isinstance(text, bytes):
        return np.asarray(_Borrowed(text, np.frombuffer(text, np.uint8).ctypes.data, len(text) + 1))
    size = ctypes.c_ssize_t()
    address = _utf8_of(text, ctypes.byref(size))
    return np.asarray(_Borrowed(text, address, size.value + 1))


class _Borrowed:
    """A view of a string's bytes. An array made from it keeps it alive, and it keeps the string alive."""

    def __init__(self, owner: str | bytes, address: int, size: int) -> None:
        self.owner = owner
        self.__array_interface__ = {"version": 3, "shape": (size,), "typestr": "|u1", "data": (address, True)}


@step
def end_of_digits(text: Bytes, at: Any) -> Any:
    """Where the digits that start here end. The text must end in something else."""
    while ZERO <= byte(text, at) <= NINE:
        at += 1
    return at


@step
def end_of_number(text: Bytes, start: Any) -> Any:
    """Where a decimal number that is surely finite ends; `start` if none starts there."""
    first = start + (byte(text, start) == MINUS or byte(text, start) == PLUS)
    at = end_of_digits(text, first)
    digits = at - first
    if byte(text, at) == POINT:
        at = end_of_digits(text, at + 1)
        digits = at - first - 1
    if not 0 < digits < 200:
        return start
    if byte(text, at) | SMALL != SMALL_E:
        return at
    is_small = byte(text, at + 1) == MINUS
    first = at + 1 + (is_small or byte(text, at + 1) == PLUS)
    at = end_of_digits(text, first)
    return at if 0 < at - first <= 2 + is_small else start


@step
def are_equal(text: Bytes, bounds: Indices, one: Any, other: Any) -> bool:
    """Whether the words numbered `one` and `other` have the same bytes."""
    start, other_start = np.int64(bounds[one, START]), np.int64(bounds[other, START])
    size = np.int64(bounds[one, STOP]) - start
    is_equal = size == np.int64(bounds[other, STOP]) - other_start
    while is_equal and size:
        size -= 1
        is_equal = byte(text, start + size) == byte(text, other_start + size)
    return bool(is_equal)


@kernel
def _make_keys(text: Bytes, bounds: Indices, keys: NDArray[np.uint64]) -> None:
    """A word of up to eight bytes is its own key, as no byte of it is zero. A longer one is hashed."""
    for word in range(len(bounds)):
        start, stop = np.int64(bounds[word, START]), np.int64(bounds[word, STOP])
        key = np.uint64(0)
        for at in range(start, min(stop, start + 8)):
            key = key << np.uint64(8) | np.uint64(byte(text, at))
        for at in range(start + 8, stop):
            key *= MIXER
            key = (key ^ key >> np.uint64(29) ^ np.uint64(byte(text, at))) | HASHED
        keys[word] = key


@kernel
def _number(
    text: Bytes, bounds: Indices, keys: NDArray[np.uint64], slots: Indices, numbers: Indices, firsts: Indices
) -> int:
    """Number the distinct words with an open-addressed hash table.

    Invariant: a slot holds a number plus one, and `keys[:count]` are the keys of those numbers.
    """
    count = 0
    for word in range(len(keys)):
        key = keys[word]
        mixed = (key ^ key >> np.uint64(32)) * MIXER
        slot = (mixed ^ mixed >> np.uint64(32)) * MIXER >> np.uint64(31) & np.uint64(len(slots) - 1)
        while slots[slot]:
            known = np.uint32(slots[slot] - 1)
            if keys[known] == key and (key < HASHED or are_equal(text, bounds, firsts[known], word)):
                break
            slot = (slot + np.uint64(1)) & np.uint64(len(slots) - 1)
        if not slots[slot]:
            keys[count] = key
            firsts[count] = word
            slots[slot] = count + 1
            count += 1
        numbers[word] = slots[slot] - 1
    return count


@kernel
def _copy_as_lines(text: Bytes, bounds: Indices, lines: Bytes) -> None:
    written = 0
    for word in range(len(bounds)):
        for at in range(bounds[word, START], bounds[word, STOP]):
            lines[np.uint64(written)] = text[at]
            written += 1
        lines[written] = NEWLINE
        written += 1
