"""When code is compiled. The modules inside say how, and importing them loads LLVM; importing this does not."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import lru_cache, wraps
from typing import Any, TypeVar, cast

import numpy as np

Function = TypeVar("Function", bound=Callable[..., Any])

# From here on, the rustworkx engine can take longer than loading compiled code does: see docs/performance.md.
COMPILED_FROM_ARCS = 2_500
# An input of so many bytes or networks repays that loading too, and then uses the compiled code.
LARGE_INPUT = 500_000
MANY_NETWORKS = 350
COMPILED_IN_COMPANY = 200
# No array about a network below that size is this long. Once LLVM is loaded, much shorter loops repay it.
LONG_LOOP = 8 * COMPILED_FROM_ARCS
LONG_LOOP_ONCE_LOADED = 300
CHARACTERS_AN_ARC = 20  # The size of input that has no text.

# Each of these is called before a kernel is compiled, and is told whether the code can be kept for later runs.
before_compiling: list[Callable[[bool], None]] = []

_IS_IN_LARGE_INPUT = ContextVar("is in a large input", default=False)


def is_large_input(characters: int, networks: int = 1) -> bool:
    """Whether all the files or networks of one run together repay loading compiled code."""
    return characters >= LARGE_INPUT or networks >= MANY_NETWORKS


@contextmanager
def in_input(is_large: bool) -> Iterator[None]:
    """Say whether the networks that are built within the block come from a large input."""
    token = _IS_IN_LARGE_INPUT.set(is_large)
    try:
        yield
    finally:
        _IS_IN_LARGE_INPUT.reset(token)


def is_large_network(arcs: int) -> bool:
    """Whether a network gets compiled code. Only sizes decide, so that one input always gives one tree."""
    return arcs >= (COMPILED_IN_COMPANY if _IS_IN_LARGE_INPUT.get() else COMPILED_FROM_ARCS)


def is_long(steps: int) -> bool:
    """Whether a loop repays compiled code, which gives the same result."""
    return steps >= (LONG_LOOP_ONCE_LOADED if f"{__name__}.kernels" in sys.modules else LONG_LOOP)


def loop(function: Function) -> Function:
    """For a function over flat arrays that calls no other: compiled if they are long, and otherwise interpreted.

    The result is the same either way. The interpreter gets memory views, whose items are plain Python numbers.
    """

    @lru_cache(1)
    def as_kernel() -> Function:
        from .kernels import kernel

        return kernel(function)

    @wraps(function)
    def run(*arguments: Any) -> Any:
        longest = max(len(each) for each in arguments if isinstance(each, np.ndarray))
        if is_long(longest):
            return as_kernel()(*arguments)
        return function(*map(_view, arguments))

    return cast("Function", run)


def _view(argument: Any) -> Any:
    if not isinstance(argument, np.ndarray):
        return argument
    return (argument if argument.flags.aligned else argument.copy()).data  # Dask's arrays can lie at any address.
