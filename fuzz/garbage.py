"""Memory that the package allocates unfilled holds garbage, so that reading it fails every time, and not by luck."""

import sys

import numpy as np


def fill_empty_arrays():
    """Every byte gets its top bit, so a number is no index into any array here, and a text is not UTF-8."""
    import numba  # noqa: F401  It must know numpy's own `empty` before that is replaced.

    real, random = np.empty, np.random.default_rng(0)

    def empty(*arguments, **options):
        array = real(*arguments, **options)
        if sys._getframe(1).f_globals["__name__"].startswith("maxcst."):
            array.reshape(-1).view(np.uint8)[:] = random.integers(0x80, 0xFF, array.nbytes, np.uint8)
        return array

    np.empty = empty
