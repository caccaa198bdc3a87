"""Floats as `repr` spells them, several times faster. Using this loads LLVM.

A float stands for an interval of reals. Scaled by a power of ten in exact integers, that interval's ends lose their
last digits for as long as a whole number is left between them. The nearest such number has the shortest spelling.
"""

from __future__ import annotations

import math

import numpy as np

from ...jit.kernels import Indices, kernel, shifted_product
from ...network.arrays import Floats
from .spans import MINUS, POINT, SMALL_E, START, STOP, ZERO, Bytes, Spans

SMALLEST, LARGEST = 1.1e-10, 9e14  # Between these, the scaled numbers fit 128 bits. Python spells the others.
WIDTH = 24
LEADING_BIT = 2**52  # A float leaves it out.
FIVES = 5 ** np.arange(28)


def decimals(values: Floats) -> Spans:
    """Spell each value as `repr` does. A NaN gets an empty word."""
    text = np.empty(WIDTH * len(values), np.uint8)
    bounds = np.zeros((len(values), 2), np.uint32)
    _spell_all(values, text, bounds)
    for at in np.flatnonzero((bounds[:, STOP] == 0) & (values == values)).tolist():
        word = repr(float(values[at])).encode()
        bounds[at] = WIDTH * at, WIDTH * at + len(word)
        text.data[WIDTH * at : WIDTH * at + len(word)] = word
    text.flags.writeable = False
    return Spans(text, bounds)


@kernel
def _spell_all(values: Floats, text: Bytes, bounds: Indices) -> None:
    for at in range(len(values)):
        size = abs(values[at])
        stop = WIDTH * (at + 1)
        if SMALLEST < size < LARGEST or size == 0:
            digits, places = _shortest_digits(size) if size else (0, 0)
            start = _spell(digits, places, 0 < size < 1e-4, text, stop)
            text[start - 1] = MINUS
            bounds[at, START], bounds[at, STOP] = start - (math.copysign(1.0, values[at]) < 0), stop


@kernel
def _shortest_digits(value: float) -> tuple[int, int]:
    """Return the shortest digits of a float as a whole number, and how many of them follow the point."""
    bits = int(np.float64(value).view(np.int64))  # math.frexp would call into numba, which the loader does without.
    units = LEADING_BIT + bits % LEADING_BIT
    exponent = (bits >> 52) - 1022
    places = 17 - int(np.floor(math.log10(value)))
    shift = 55 - exponent - places
    is_odd = units & 1
    low, is_low_exact = _scale(4 * units - 2 + (units == LEADING_BIT), places, shift)
    high, is_high_exact = _scale(4 * units + 2, places, shift)
    digits, is_exact = _scale(4 * units, places, shift)
    low = low + (is_odd or not is_low_exact)
    high = high - (is_odd and is_high_exact)
    dropped = 0
    while (low + 9) // 10 <= high // 10:
        is_exact = is_exact and dropped == 0
        dropped = digits % 10
        low, high = (low + 9) // 10, high // 10
        digits //= 10
        places -= 1
    digits += dropped > 5 or (dropped == 5 and (not is_exact or digits % 2 == 1))
    return min(max(digits, low), high), places


@kernel
def _scale(quarters: int, places: int, shift: int) -> tuple[int, bool]:
    return shifted_product(quarters, FIVES[places], shift), quarters & ((1 << shift) - 1) == 0


@kernel
def _spell(digits: int, places: int, has_exponent: bool, text: Bytes, at: int) -> int:
    """Write a number into `text` backwards from `at`, and return where it starts."""
    if has_exponent:
        following = 0
        rest = digits // 10
        while rest:
            following += 1
            rest //= 10
        power = places - following
        places = following
        at = at - 4
        text[at], text[at + 1], text[at + 2], text[at + 3] = SMALL_E, MINUS, ZERO + power // 10, ZERO + power % 10
    while places < 1 and not has_exponent:
        digits, places = 10 * digits, places + 1
    written = 0
    while digits or written <= places:
        if written == places > 0:
            at -= 1
            text[at] = POINT
        at -= 1
        text[at] = ZERO + digits % 10
        digits //= 10
        written += 1
    return at
