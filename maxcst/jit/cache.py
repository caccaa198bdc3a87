"""What a kernel is made from, its machine code on disk, and the loader that runs that code without numba."""

from __future__ import annotations

import ctypes
import marshal
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib.util import find_spec, source_hash
from pathlib import Path
from types import CodeType, FunctionType
from typing import Any, NamedTuple

import llvmlite
import llvmlite.binding as llvm
import numpy as np

from .folders import folders_for

# The loader rests on numba's private parts, so it is used only where it is tested.
USES_LOADER = sys.platform == "linux" and llvm.get_process_triple().startswith("x86_64")

# Object files, one of which defines ENTRY. That takes a tuple of arguments, and returns a Python object.
# An empty list says that the kernel is left to numba's own cache.
MachineCode = list[bytes]
ENTRY = "maxcst_entry"
Runner = Callable[[tuple[Any, ...]], Any]
_ENTRY_TYPE = ctypes.PYFUNCTYPE(ctypes.py_object, ctypes.py_object)
_SETTINGS = ("BOUNDSCHECK", "CPU_FEATURES", "CPU_NAME", "ENABLE_AVX", "OPT")
_HASH_SIZE = len(source_hash(b""))


class Instruction(NamedTuple):
    """In a kernel's source, this stands for the function of that name in `compiler`."""

    name: str


class Source:
    """A function to be compiled, with all that it uses."""

    def __init__(self, function: Callable[..., Any], is_inlined: bool) -> None:
        self.function = function
        self.is_inlined = is_inlined
        self._digest = _digest(function.__code__.co_filename)  # The file may be replaced before the first call.

    def named_globals(self) -> dict[str, Any]:
        """Return the functions and constants that the source uses."""
        codes = [self.function.__code__]
        for code in codes:
            codes.extend(each for each in code.co_consts if isinstance(each, CodeType))
        known = self.function.__globals__
        found = {name: known[name] for code in codes for name in code.co_names if name in known}
        for name, value in found.items():
            if isinstance(value, FunctionType) and value.__globals__ is known:
                found[name] = _as_step(value)
        return found

    def ingredients(self) -> list[object]:
        """Return all that is compiled into the machine code: the kernels that it calls, and their constants."""
        sources = [self]
        found: list[object] = []
        for each in sources:
            found.append(each._digest)
            for value in each.named_globals().values():
                if isinstance(value, Source) and value not in sources:
                    sources.append(value)
                elif isinstance(value, np.ndarray | np.generic):
                    found.append((value.dtype, value.shape, value.tobytes()))
                elif isinstance(value, int | float | str | bytes | tuple):
                    found.append(value)
        return found


@cache
def _as_step(function: Callable[..., Any]) -> Source:
    """Return a plain function as its caller's kernel has it. So a `loop` can call it, compiled or not."""
    return Source(function, is_inlined=True)


class Slot:
    """The file for one kernel and one kind of arguments on this kind of machine.

    Code that is damaged, or left from other source, would crash or give wrong answers. So each file is signed.
    """

    def __init__(self, source: Source, kinds: str) -> None:
        function = source.function
        file = Path(function.__code__.co_filename)
        settings = [os.environ.get(f"NUMBA_{name}") for name in _SETTINGS]
        purpose = repr((str(file), function.__qualname__, kinds, _machine(), settings, USES_LOADER)).encode()
        self._name = f"{file.stem}.{function.__name__}.{source_hash(purpose).hex()}.kernel"
        self.stamp = purpose + repr((function.__code__.co_firstlineno, source.ingredients(), _tools())).encode()
        self._folders = folders_for(file)

    def read(self) -> MachineCode | None:
        """Return the stored code, if it is whole and up to date."""
        for folder in self._folders:
            with suppress(OSError):
                stored = (folder / self._name).read_bytes()
                if stored == self._sign(stored[_HASH_SIZE:]):
                    return list(marshal.loads(stored[_HASH_SIZE:]))
        return None

    def write(self, code: MachineCode) -> None:
        """Store the code if possible. Until the file is whole, its signature keeps other processes from using it."""
        if folder := self.writable_folder():
            with suppress(OSError):
                (folder / self._name).write_bytes(self._sign(marshal.dumps(code)))

    def writable_folder(self) -> Path | None:
        """Return the first folder in which the file may be written."""
        for folder in self._folders:
            with suppress(OSError):
                folder.mkdir(parents=True, exist_ok=True)
                file = folder / self._name
                if os.access(file if file.exists() else folder, os.W_OK):
                    return folder
        return None

    def _sign(self, content: bytes) -> bytes:
        return source_hash(self.stamp + content) + content


@cache
def _machine() -> tuple[object, ...]:
    """The computers of a cluster may share a cache, and have different processors."""
    features = ""
    with suppress(RuntimeError):
        features = llvm.get_host_cpu_features().flatten()
    return llvm.get_process_triple(), llvm.get_host_cpu_name(), features, sys.implementation.cache_tag


@cache
def _tools() -> tuple[object, ...]:
    """Return the versions of all that compiles. numba's is in a file, which is far quicker to read than to import."""
    files = sorted(Path(__file__).parent.glob("*.py"))
    if (numba := find_spec("numba")) and numba.origin:
        files += Path(numba.origin).parent.glob("_version.py")
    return sys.version, np.__version__, llvmlite.__version__, [_digest(str(file)) for file in files]


@cache
def _digest(file: str) -> bytes:
    """Return a hash of a source file. If the file cannot be read, no other run gets the same one."""
    try:
        return source_hash(Path(file).read_bytes())
    except OSError:
        return os.urandom(_HASH_SIZE)


def load(code: MachineCode) -> Runner:
    """Link the code into this process. Each kernel has an engine of its own, so that no names can clash."""
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), _target().create_target_machine(jit=True))
    for part in code:
        engine.add_object_file(llvm.ObjectFileRef.from_data(part))
    engine.finalize_object()
    entry = _ENTRY_TYPE(engine.get_function_address(ENTRY))
    engine.detach()  # The code must outlive this object.
    return entry


@cache
def _target() -> Any:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    llvm.add_symbol("_Py_NoneStruct", id(None))
    return llvm.Target.from_triple(llvm.get_process_triple())
