"""Functions that run as machine code. numba is imported only to compile one that is not yet in the cache."""

from __future__ import annotations

import pickle
from collections.abc import Callable, Hashable
from functools import update_wrapper
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from ..errors import MaxcstError
from . import Function, before_compiling, cache, is_forbidden
from .cache import Instruction, Runner, Source

# Unsigned indices spare numba its test for negative ones.
Indices = NDArray[np.uint32]

LINE = 16  # Indices in a cache line.
_LAYOUT_FLAGS = 0x503  # Whether an array is in C or Fortran order, aligned, and writeable.
_LARGEST_SIGNED = 2**63 - 1


class Kernel(Source):
    """A function that has machine code for each kind of arguments that it has been given."""

    def __init__(self, function: Callable[..., Any], is_inlined: bool) -> None:
        super().__init__(function, is_inlined)
        update_wrapper(self, function)
        self._runners: dict[Hashable, Runner] = {}

    def __call__(self, *arguments: Any) -> Any:
        kinds = tuple(map(_kind, arguments))
        if (run := self._runners.get(kinds)) is None:
            run = self._runners.setdefault(kinds, self._load_or_compile(repr(kinds), arguments))
        result = run(arguments)
        if type(result) is bytes:  # That is how machine code hands back an exception.
            error, words, _ = pickle.loads(result)
            raise error(*words or ())
        return result

    def _load_or_compile(self, kinds: str, arguments: tuple[Any, ...]) -> Runner:
        # The interpreter cannot stand in: its arithmetic on numpy's integers overflows where numba's does not.
        if is_forbidden():
            raise MaxcstError("this job needs compiled code, which NUMBA_DISABLE_JIT forbids; unset that variable")
        slot = cache.Slot(self, kinds)
        if code := slot.read():
            return cache.load(code)
        is_new = code is None
        is_kept = not is_new or slot.writable_folder() is not None
        if is_new:
            for tell in before_compiling:
                tell(is_kept)
        from . import compiler

        if is_new and cache.USES_LOADER and (code := compiler.machine_code(self, arguments)):
            slot.write(code)
            return cache.load(code)
        dispatcher = compiler.numba_dispatcher(self, arguments, slot.stamp if is_kept else None)
        if is_new:
            slot.write([])
        return lambda arguments: dispatcher(*arguments)


def _kind(argument: Any) -> object:
    """Arguments of one kind have one type in numba."""
    if isinstance(argument, np.ndarray):
        return argument.dtype, argument.ndim, argument.flags.num & _LAYOUT_FLAGS
    if isinstance(argument, tuple):
        return type(argument), *map(_kind, argument)
    return np.uint64 if type(argument) is int and argument > _LARGEST_SIGNED else type(argument)


def kernel(function: Function) -> Function:
    """Compile on first use, release the GIL, and cache on disk if there is somewhere to write.

    The function takes arrays, numbers, None and tuples of those, by position. It returns None, numbers or plain tuples.
    """
    return cast("Function", Kernel(function, is_inlined=False))


def step(function: Function) -> Function:
    """Compile a function that only kernels call. It is inlined there, and does not test for division by zero."""
    return cast("Function", Kernel(function, is_inlined=True))


def aligned_zeros(*lengths: int) -> list[Indices]:
    """Arrays cut from one block, each on a cache line of its own.

    numpy asks for huge pages only for large blocks. With separate arrays, eta takes up to twice as long.
    """
    block = np.zeros(sum(lengths) + LINE * (len(lengths) + 1), np.uint32)
    start = -block.ctypes.data // block.itemsize % LINE
    arrays = []
    for length in lengths:
        arrays.append(block[start : start + length])
        start += length + -length % LINE
    return arrays


# Starts loading array[row] into the cache. A row outside the array is harmless.
prefetch: Callable[[NDArray[Any], Any], None] = cast("Any", Instruction("prefetch"))
bit_length: Callable[[Any], int] = cast("Any", Instruction("bit_length"))
# text[at], without the test for a negative index that would double the cost of a scan.
byte: Callable[[NDArray[np.uint8], Any], int] = cast("Any", Instruction("byte"))
# text[at:at + 8] as one number, with the first byte lowest.
eight_bytes: Callable[[NDArray[np.uint8], Any], Any] = cast("Any", Instruction("eight_bytes"))
