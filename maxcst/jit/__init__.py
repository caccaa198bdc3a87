"""When code is compiled. The modules inside say how, and importing them loads LLVM; importing this does not."""

from __future__ import annotations

import math
import os
import sys
from collections.abc import Callable
from functools import lru_cache, wraps
from typing import Any, TypeVar, cast

import numpy as np

from .folders import is_engine_stored

Function = TypeVar("Function", bound=Callable[..., Any])

# The change-over. From here on, the paper's method can take longer than loading compiled code does.
COMPILED_FROM_ARCS = 2_500
LARGE_INPUT = 500_000  # So many bytes repay the compiled readers, even if they have yet to be compiled.
# No array about an ordinary network is this long. Once LLVM is loaded, much shorter loops repay it.
LONG_LOOP = 8 * COMPILED_FROM_ARCS
LONG_LOOP_ONCE_LOADED = 300

# Work is counted in arcs that the paper's method solves, and not by the clock, so that a busy machine chooses alike.
WORK_OF_A_SOLVE = 15  # Beside its arcs.
WORK_OF_A_ROW = 100  # A network that a command parses and answers for alone, beside its arcs.
WORK_OF_LOADING = 15_000
WORK_OF_COMPILING = 200_000

# Each of these is called before a kernel is compiled, and is told whether the code can be kept for later runs.
before_compiling: list[Callable[[bool], None]] = []

_work_so_far = 0


def repays_compiling(arcs: int, solves: int = 1) -> bool:
    """Count some coming solves, of so many arcs in all, and tell whether the process's work repays compiled code.

    The answer only changes the speed, so a count that is lost between threads does no harm.
    """
    global _work_so_far
    _work_so_far += arcs + solves * WORK_OF_A_SOLVE
    return _work_so_far >= cost_of_starting()


def is_large_input(characters: int, work: int = 0) -> bool:
    """Whether the files of one run repay the compiled readers by themselves, whatever ran before."""
    return characters >= LARGE_INPUT or work >= max(WORK_OF_LOADING, cost_of_starting())


def cost_of_starting() -> float:
    """Estimate the work that it would take, from now, to have the compiled engine running."""
    if is_forbidden():
        return math.inf
    if _is_loaded():
        return 0
    return WORK_OF_LOADING if is_engine_stored() else WORK_OF_COMPILING


def is_forbidden() -> bool:
    """Whether the user has told numba not to compile."""
    return bool(os.environ.get("NUMBA_DISABLE_JIT", "").strip("0 "))


def is_long(steps: int) -> bool:
    """Whether a loop repays compiled code, which gives the same result."""
    return steps >= (LONG_LOOP_ONCE_LOADED if _is_loaded() else LONG_LOOP)


def _is_loaded() -> bool:
    return f"{__name__}.kernels" in sys.modules


def loop(function: Function) -> Function:
    """Compile a function over flat arrays if they are long, and otherwise interpret it, with the same result.

    It may call plain functions of its own module. The interpreter gets memory views, whose items are Python's numbers.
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
    if isinstance(argument, tuple):
        return tuple(map(_view, argument))
    if not isinstance(argument, np.ndarray):
        return argument
    return (argument if argument.flags.aligned else argument.copy()).data  # Dask's arrays can lie at any address.
